//! What holds for the head under any automation, block sizes and transport.

mod common;

use common::*;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rig::{Frame, Playhead, Plugin, signal};

const FRAMES: usize = 120_000;
const HEAD_CONTROLS: [&str; 16] = [
    "Rate",
    "Pitch",
    "Inertia",
    "Tape Stop",
    "Stop Time",
    "Start Time",
    "Max Lag",
    "Splice",
    "Resync",
    "Catch Up",
    "Delay",
    "Fine",
    "Delay Change",
    "Wow",
    "Wow Frequency",
    "Flutter",
];

#[derive(Clone, Debug)]
struct Session {
    automation_seed: u64,
    spacing: usize,
    blocks: Vec<usize>,
    /// The frame, whether the host then plays, and from which second.
    transport: Vec<(usize, bool, f64)>,
}

fn sessions() -> impl Strategy<Value = Session> {
    let transport = prop::collection::vec((0..FRAMES, any::<bool>(), 0.0..100.0), 0..5);
    (any::<u64>(), 20..8000_usize, prop::collection::vec(1..2000_usize, 1..5), transport).prop_map(
        |(automation_seed, spacing, blocks, transport)| Session {
            automation_seed,
            spacing,
            blocks,
            transport,
        },
    )
}

impl Session {
    /// Hosts report a jump at the start of a block, so the input is cut there.
    fn play(&self, extra_controls: &[&str], input: &[Frame]) -> (Plugin, Vec<Frame>) {
        let mut plugin = Plugin::new(RATE, &[]);
        plugin.blocks = self.blocks.clone();
        let names: Vec<String> =
            HEAD_CONTROLS.iter().chain(extra_controls).map(|name| name.to_string()).collect();
        automate_randomly(
            &mut plugin,
            &names,
            &mut fastrand::Rng::with_seed(self.automation_seed),
            FRAMES - 20_000,
            self.spacing,
        );
        let mut changes = self.transport.clone();
        changes.sort_by_key(|(frame, ..)| *frame);
        let mut output = Vec::new();
        for (frame, playing, seconds) in changes {
            output.extend(plugin.run(&input[output.len()..frame]));
            plugin.playhead = Some(Playhead {
                playing,
                seconds,
                beats: 2.5 * seconds,
                ..Playhead::playing(150.0)
            });
        }
        output.extend(plugin.run(&input[output.len()..]));
        (plugin, output)
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 64, rng_seed: RngSeed::Fixed(1), failure_persistence: None, max_shrink_iters: 50, ..ProptestConfig::default() })]

    /// Unwritten tape would read as silence in one block size and as audio in another, or as a dip.
    #[test]
    fn a_steady_level_never_overshoots_and_the_future_is_never_heard(session in sessions(), cut in 1000..FRAMES) {
        let input = vec![[0.5; 2]; FRAMES];
        let (_, output) = session.play(&["Hold", "Loop Length"], &input);
        // A start cuts the tape off, and that edge rings by up to 14 %, in a slot that loses no treble.
        prop_assert!(rig::meter::peak(&output) < 0.5 * 1.3);
        let (_, cut_short) = session.play(&["Hold", "Loop Length"], &then_silence(&input[..cut], FRAMES - cut));
        prop_assert!(output[..cut + 64] == cut_short[..cut + 64] || cut + 64 > FRAMES);
    }

    #[test]
    fn block_sizes_make_no_difference(session in sessions()) {
        let input = signal::noise(1, FRAMES);
        let other = Session { blocks: vec![128], ..session.clone() };
        let extra = ["Hold", "Loop Length", "Sync"];
        prop_assert!(rig::meter::difference_db(&session.play(&extra, &input).1, &other.play(&extra, &input).1) < -120.0);
    }

    #[test]
    fn whatever_happened_the_defaults_bring_it_back_in_time(session in sessions()) {
        let (mut plugin, _) = session.play(&["Hold", "Loop Length"], &signal::noise(1, FRAMES));
        for index in 0..plugin.parameters.len() {
            plugin.automate(plugin.frame, plugin.parameters[index].id, plugin.parameters[index].default);
        }
        // A glide that is under way keeps the Inertia that it began with, and then Wow has to unwind.
        let input = signal::chord(ms(6000.0));
        let output = plugin.run_compensated(&input);
        prop_assert!(rig::meter::difference_db(&output[ms(5700.0)..ms(5900.0)], &input[ms(5700.0)..ms(5900.0)]) < -120.0);
    }
}
