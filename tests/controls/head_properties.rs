//! What holds for the head under any automation, block sizes, transport and tempo edits together.

use crate::common::*;
use polyspeed::LATENCY_FRAMES;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rig::meter::{click_db, peak};
use rig::{Frame, Playhead, Plugin, signal};

const FRAMES: usize = 120_000;
const HEAD_CONTROLS: [&str; 18] = [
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
    "Hits",
    "Gaps",
];

const HOLD_CONTROLS: [&str; 3] = ["Hold", "Loop Length", "Sync"];

/// What a user does to the host.
#[derive(Clone, Copy, Debug)]
enum Edit {
    StartOrStop,
    Locate {
        seconds: f64,
    },
    /// Hosts keep either the seconds or the beats, and work the other out anew.
    Tempo {
        bpm: f64,
        keeps_seconds: bool,
    },
}

impl Edit {
    fn apply(self, playhead: &mut Playhead) {
        match self {
            Self::StartOrStop => playhead.playing = !playhead.playing,
            Self::Locate { seconds } => playhead.locate(seconds),
            Self::Tempo { bpm, keeps_seconds } => {
                playhead.tempo_bpm = Some(bpm);
                match keeps_seconds {
                    true => playhead.locate(playhead.seconds),
                    false => playhead.seconds = playhead.beats * 60.0 / bpm,
                }
            }
        }
    }
}

#[derive(Clone, Debug)]
struct Take {
    automation_seed: u64,
    spacing: usize,
    blocks: Vec<usize>,
    edits: Vec<(usize, Edit)>,
}

fn takes() -> impl Strategy<Value = Take> {
    let edit = prop_oneof![
        Just(Edit::StartOrStop),
        (0.0..100.0).prop_map(|seconds| Edit::Locate { seconds }),
        (50.0..200.0, any::<bool>())
            .prop_map(|(bpm, keeps_seconds)| Edit::Tempo { bpm, keeps_seconds }),
    ];
    let edits = prop::collection::vec((0..FRAMES, edit), 0..10);
    (any::<u64>(), 20..8000_usize, prop::collection::vec(1..2000_usize, 1..5), edits).prop_map(
        |(automation_seed, spacing, blocks, edits)| Take {
            automation_seed,
            spacing,
            blocks,
            edits,
        },
    )
}

impl Take {
    /// A minute into the song, with these controls automated.
    fn prepare(&self, controls: &[&str]) -> Plugin {
        let mut plugin = Plugin::new(RATE, &[("Loop Length", "300")]);
        plugin.blocks = self.blocks.clone();
        plugin.playhead =
            Some(Playhead { seconds: 60.0, beats: 150.0, ..Playhead::playing(150.0) });
        let names: Vec<String> = controls.iter().map(|name| name.to_string()).collect();
        let random = &mut fastrand::Rng::with_seed(self.automation_seed);
        automate_randomly(&mut plugin, &names, random, FRAMES - 20_000, self.spacing);
        plugin
    }

    /// Hosts report an edit at the start of a block, so the input is cut there.
    fn run(&self, plugin: &mut Plugin, input: &[Frame]) -> Vec<Frame> {
        let (mut edits, mut output) = (self.edits.clone(), Vec::new());
        edits.sort_by_key(|(frame, _)| *frame);
        for (frame, edit) in edits {
            output.extend(plugin.run(&input[output.len()..frame]));
            edit.apply(plugin.playhead.as_mut().unwrap());
        }
        output.extend(plugin.run(&input[output.len()..]));
        output
    }

    fn play(&self, input: &[Frame]) -> (Plugin, Vec<Frame>) {
        let mut plugin = self.prepare(&[&HEAD_CONTROLS[..], &HOLD_CONTROLS].concat());
        let output = self.run(&mut plugin, input);
        (plugin, output)
    }

    /// The plugin after the take, with every control back at its default.
    fn play_and_restore(&self) -> Plugin {
        let (mut plugin, _) = self.play(&signal::noise(1, FRAMES));
        for index in 0..plugin.parameters.len() {
            let (id, default) = (plugin.parameters[index].id, plugin.parameters[index].default);
            plugin.automate(plugin.frame, id, default);
        }
        plugin
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 64, rng_seed: RngSeed::Fixed(1), failure_persistence: None, max_shrink_iters: 50, ..ProptestConfig::default() })]

    /// The tape is written well ahead of live, so a head that passed it would play a higher level.
    #[test]
    fn the_head_is_never_further_ahead_of_live_than_fine_allows(take in takes()) {
        let (_, output) = take.play(&signal::ramp(FRAMES));
        let output = &output[LATENCY_FRAMES..];
        let least_lag = (0..output.len()).map(|frame| signal::lag_frames(output, frame)).fold(0.0, f64::min);
        prop_assert!(least_lag > -34.0, "{least_lag}");
    }

    #[test]
    fn a_steady_level_never_overshoots(take in takes()) {
        prop_assert!(peak(&take.play(&vec![[0.5; 2]; FRAMES]).1[1000..]) < 0.5 * 1.01);
    }

    #[test]
    fn block_sizes_make_no_difference(take in takes()) {
        let (input, other) = (signal::noise(1, FRAMES), Take { blocks: vec![128], ..take.clone() });
        prop_assert!(take.play(&input).1 == other.play(&input).1);
    }

    #[test]
    fn controls_that_are_not_heard_change_no_sample(take in takes()) {
        let (input, mut plugin) = (signal::noise(1, FRAMES), take.prepare(&[&HEAD_CONTROLS[..], &HOLD_CONTROLS].concat()));
        let idle = ["Sine Frequency", "Difference Gain", "B Kernel"].map(str::to_owned);
        automate_randomly(&mut plugin, &idle, &mut fastrand::Rng::with_seed(1), FRAMES, 30);
        prop_assert!(take.run(&mut plugin, &input) == take.play(&input).1);
    }

    #[test]
    fn a_tone_never_clicks(take in takes()) {
        // At default Inertia. The tone fades in, as its own onset would count as a click.
        let controls = HEAD_CONTROLS.iter().chain(&HOLD_CONTROLS).filter(|name| **name != "Inertia");
        let mut tone = signal::tone(220.0 / RATE, FRAMES);
        for (index, frame) in tone[..2000].iter_mut().enumerate() {
            *frame = frame.map(|sample| sample * (index as f32 / 2000.0 * std::f32::consts::FRAC_PI_2).sin().powi(2));
        }
        let output = take.run(&mut take.prepare(&controls.copied().collect::<Vec<_>>()), &tone);
        // A long Delay and a Tape Stop can leave a take with nothing to hear.
        prop_assume!(peak(&output) > 0.01);
        let click = click_db(&output, 6000.0 / RATE);
        prop_assert!(click < -80.0, "{click}");
    }

    #[test]
    fn once_hold_is_off_nothing_from_before_a_relocation_is_heard(take in takes(), held_for in prop_oneof![Just(0), 0..5000_usize], rate in prop::sample::select(&["1", "0.5", "2", "-1"])) {
        let (mut plugin, _) = take.play(&signal::noise(1, FRAMES));
        // Not near standstill, where the filters take longer than this to leave the cut behind.
        plugin.set_all(&[("Resync", "Auto"), ("Rate", rate), ("Pitch", "0"), ("Tape Stop", "Off")]);
        plugin.set_at(FRAMES + held_for, "Hold", "Off");
        plugin.playhead = Some(Playhead { seconds: 500.0, beats: 1000.0, ..Playhead::playing(120.0) });
        let output = plugin.run_compensated(&signal::silence(ms(2500.0)));
        prop_assert_eq!(peak(&output[held_for + ms(15.0)..]), 0.0);
    }

    #[test]
    fn whatever_happened_the_defaults_bring_back_the_dry_track(take in takes()) {
        // A glide that is under way keeps the Inertia that it began with, and then Wow has to unwind.
        let input = signal::noise(2, ms(6000.0));
        let output = take.play_and_restore().run_compensated(&input);
        prop_assert!(output[ms(5700.0)..] == input[ms(5700.0)..]);
    }

    #[test]
    fn whatever_happened_half_time_is_on_the_beat(take in takes()) {
        let mut plugin = take.play_and_restore();
        plugin.set_all(&[("Rate", "0.5"), ("Resync", "Beat")]);
        plugin.playhead.as_mut().unwrap().playing = true;
        plugin.run(&signal::silence(ms(6000.0)));
        let Playhead { beats, tempo_bpm, .. } = plugin.playhead.unwrap();
        let frame_of = |beat: f64| ((beats.ceil() + beat - beats) * RATE * 60.0 / tempo_bpm.unwrap()).ceil() as usize;
        let hits = [1.0, 2.0].map(frame_of);
        let output = plugin.run_compensated(&signal::drums(hits, hits[1] + ms(50.0)));
        hits.into_iter().for_each(|hit| assert_hit(&output, hit, tempo_bpm));
    }
}
