//! What cannot be seen from outside the bundle: allocation, and the link to the editor.

use super::controls::{Control, SLOT_CONTROLS, SPECS};
use super::link::Link;
use super::params::Parameters;
use super::processor::{Channels, Processor};
use super::*;
use crate::analysis::cost::{Costs, Stopwatch};
use crate::design::tests::b_spline;
use assert_no_alloc::{AllocDisabler, assert_no_alloc, violation_count};
use polyspeed_engine::internals::Audition;
use rig::{Frame, meter, signal};

#[global_allocator]
static ALLOCATOR: AllocDisabler = AllocDisabler;

/// The plugin without its wrapper, as its audio thread sees it.
pub struct Bench(Processor);

impl Bench {
    pub fn new() -> Self {
        let mut plugin = Processor::default();
        plugin.start(48_000.0, false).unwrap();
        Self(plugin)
    }

    /// As a host does after a change of Look Ahead.
    pub fn restart(&mut self) {
        self.0.start(48_000.0, false).unwrap();
    }

    pub fn parameters(&self) -> Arc<Parameters> {
        Arc::clone(&self.0.instance.parameters)
    }

    pub fn instance(&self) -> Arc<Instance> {
        Arc::clone(&self.0.instance)
    }

    pub fn link(&self) -> Arc<Link> {
        Arc::clone(&self.0.instance.link)
    }

    fn move_to(&self, control: Control, travel: f32) {
        self.0.instance.parameters.move_to(control, travel);
    }

    pub fn set(&self, control: Control, typed: &str) {
        self.move_to(
            control,
            self.0.instance.parameters.travel_of(control, control.spec().read(typed).unwrap()),
        );
    }

    pub fn press_key(&self, key: u8) {
        self.0.instance.notes.push(super::notes::KeyEvent::from_midi([0x90, key, 100]).unwrap());
    }

    fn process(&mut self, block: &mut [Frame], transport: &Transport) {
        let mut planar = [[0.0; 256]; 2];
        block
            .iter()
            .enumerate()
            .for_each(|(index, frame)| [planar[0][index], planar[1][index]] = *frame);
        let [left, right] = planar.each_mut().map(|channel| &mut channel[..block.len()]);
        self.0.run(Channels { left, right: Some(right), sidechain: None }, Some(transport));
        block
            .iter_mut()
            .enumerate()
            .for_each(|(index, frame)| *frame = [planar[0][index], planar[1][index]]);
    }

    pub fn restart_at(&mut self, sample_rate_hz: f64, is_in_ardour: bool) {
        self.0.start(sample_rate_hz, is_in_ardour).unwrap();
    }

    /// In mono. The audio thread's part must not allocate.
    pub fn play_with_sidechain(&mut self, track: &[f32], sidechain: &[f32]) {
        let mut track = track.to_vec();
        assert_no_alloc(|| {
            for (left, side) in track.chunks_mut(256).zip(sidechain.chunks(256)) {
                self.0.run(Channels { left, right: None, sidechain: Some([side; 2]) }, None);
            }
        });
        assert_eq!(violation_count(), 0);
    }

    pub fn play(&mut self, mut frames: Vec<Frame>) -> Vec<Frame> {
        frames.chunks_mut(256).for_each(|block| self.process(block, &Transport::default()));
        frames
    }
}

fn with_everything_moving(editor_is_open: bool) -> Vec<Frame> {
    let (mut bench, mut frames, mut random) =
        (Bench::new(), signal::noise(1, 400_000), fastrand::Rng::with_seed(1));
    if editor_is_open {
        bench.link().editor_opened();
    }
    assert_no_alloc(|| {
        for (index, block) in frames.chunks_mut(64).enumerate() {
            // Every parameter on every block at first; then seldom enough for glides and loops to end.
            for spec in SPECS {
                if index < 2000 || random.usize(..300) == 0 {
                    bench.move_to(spec.control, random.f32());
                }
            }
            let seconds = (index % 1500) as f64 * 64.0 / 48_000.0;
            let mut report = Transport::default();
            report.playing = true;
            report.seconds = Some(seconds);
            report.beats = Some(2.0 * seconds);
            report.tempo_bpm = Some(120.0);
            bench.process(block, &report);
        }
        bench.0.reset();
    });
    assert_eq!(violation_count(), 0);
    assert_eq!(
        bench.link().observation().is_some(),
        editor_is_open,
        "analysis runs only for an open editor"
    );
    frames
}

#[test]
fn nothing_allocates_while_every_parameter_moves_and_the_editor_changes_no_sample() {
    let shut = with_everything_moving(false);
    assert!(meter::rms(&shut) > 0.01 && with_everything_moving(true) == shut);
}

#[test]
fn a_pattern_edited_while_it_plays_arrives_with_no_allocation_and_no_click() {
    let (mut bench, mut frames) = (Bench::new(), signal::tone(220.0 / 48_000.0, 200_000));
    let (parameters, factory) = (bench.parameters(), crate::Pattern::factory());
    bench.link().editor_opened();
    bench.set(Control::Pattern, "36");
    for (index, block) in frames.chunks_mut(200).enumerate() {
        // A point is dragged, and then whole patterns are pasted over each other.
        let dragged = || format!("Polyspeed pattern 1\nlag: 0 0\nlag: 1 {}", index as f64 / 400.0);
        match index {
            ..500 => parameters.patterns.set(35, dragged().parse().unwrap()),
            _ => parameters.patterns.set(35, factory[index / 3 % 36].clone()),
        }
        assert_no_alloc(|| bench.process(block, &Transport::default()));
    }
    assert_eq!(violation_count(), 0);
    assert!(meter::rms(&frames[2000..]) > 0.15 && parameters.patterns.revision() > 500);
    meter::assert_below(meter::click_db(&frames[2000..], 0.125), -80.0, "the edits");
}

#[test]
fn the_editor_is_told_what_plays_what_waits_and_where_the_head_is() {
    let mut bench = Bench::new();
    bench.link().editor_opened();
    bench.set(Control::Pattern, "1");
    bench.set(Control::PatternStart, "Bar");
    bench.play(signal::noise(1, 24_000));
    bench.set(Control::Pattern, "Off");
    bench.play(signal::noise(1, 24_000));
    let seen = bench.link().observation().unwrap();
    assert_eq!((seen.patterns.playing, seen.patterns.waiting), (Some(0), Some(None)));
    meter::assert_close(seen.patterns.phase, seen.front_frame as f64 / 96_000.0, 1e-9, "phase");
    meter::assert_close(seen.lag_frames, seen.front_frame as f64 / 2.0, 0.01, "lag");
    assert_eq!(seen.speed, 0.5);
}

#[test]
fn in_a_blind_test_the_switch_sounds_the_same_whichever_slot_follows() {
    let after_switch = |plays_b| {
        let (mut bench, tone) = (Bench::new(), signal::tone(220.0 / 48_000.0, 8192));
        [
            (Control::BKernel, "Optimal 6p5o"),
            (Control::BOversampling, "4x"),
            (Control::BPreEmphasis, "On"),
            (Control::Rate, "0.84"),
        ]
        .iter()
        .for_each(|(control, typed)| bench.set(*control, typed));
        bench.link().set_audition(Some(Audition { plays_b: false, switches: 1, b_over_a: 1.0 }));
        bench.play(tone[..4096].to_vec());
        bench.link().set_audition(Some(Audition { plays_b, switches: 2, b_over_a: 1.0 }));
        bench.play(tone[4096..].to_vec())
    };
    let (same, other) = (after_switch(false), after_switch(true));
    assert!(same != other && meter::peak(&same[850..1200]) == 0.0);
    meter::assert_below(meter::difference_db(&same, &other), -110.0, "the two switches");
    meter::assert_below(meter::click_db(&other, 0.125), -80.0, "the dip");
}

#[test]
fn at_rest_a_blind_test_plays_each_slot_as_listen_does() {
    let input = signal::noise(1, 8192);
    let heard = |listen: &str, audition: Option<Audition>| {
        let mut bench = Bench::new();
        bench.set(Control::BKernel, "B-spline 4p3o");
        bench.set(Control::Listen, listen);
        bench.link().set_audition(audition);
        bench.play(input.clone())
    };
    let [a, b] = [false, true]
        .map(|plays_b| heard("A", Some(Audition { plays_b, switches: 1, b_over_a: 1.0 })));
    assert!(a == heard("A", None) && b == heard("B", None) && a != b);
}

#[test]
fn fuzz_typed_values() {
    let samples = [
        "0,5×",
        "-12 st",
        "1/2",
        "1.5 s",
        "10,000 Hz",
        "B-spline 4p3o",
        "16x",
        "On",
        "+700 ct",
        "1e3",
    ]
    .map(str::as_bytes);
    rig::fuzz::run(&samples, 5000, |bytes| {
        let typed = String::from_utf8_lossy(bytes);
        let values = SPECS.iter().filter_map(|spec| Some((spec, spec.read(&typed)?)));
        values
            .inspect(|(spec, value)| {
                assert!(
                    spec.range().contains(value) && spec.read(&spec.print(*value)).is_some(),
                    "{}",
                    spec.name
                )
            })
            .count()
            > 0
    });
}

#[test]
fn custom_kernels_change_under_the_audio_thread_with_no_click_allocation_or_free() {
    let (mut bench, mut frames) = (Bench::new(), signal::tone(220.0 / 48_000.0, 40_000));
    bench.link().editor_opened();
    bench.set(Control::Rate, "0.84");
    bench.set(Control::AOversampling, "8x");
    let (parameters, mut random) = (bench.parameters(), fastrand::Rng::with_seed(2));
    let unchanged = {
        let mut bench = Bench::new();
        bench.set(Control::Rate, "0.84");
        bench.play(frames.clone())
    };
    for block in frames.chunks_mut(100) {
        let kernel = b_spline(2 * random.usize(2..=5), random.usize(2..5));
        match random.u8(..5) {
            0 => parameters.kernels.set([(0, None)]),
            1 => parameters.kernels.set([(0, Some(kernel.clone())), (1, Some(kernel))]),
            2 => parameters.kernels.set([(0, Some(kernel))]),
            3 => bench.move_to(Control::ACustom, random.f32() + 0.3),
            _ => {}
        }
        assert_no_alloc(|| bench.process(block, &Transport::default()));
    }
    assert_eq!(violation_count(), 0);
    meter::assert_below(meter::click_db(&frames[2000..], 0.125), -80.0, "the changes");
    meter::assert_below(meter::difference_db(&frames, &unchanged), -110.0, "the tone");
    assert!(frames != unchanged);
}

/// The quickest of many turns, in ns per frame: as the editor shows it, and in the whole plugin.
fn costs_ns<const COUNT: usize>(benches: &mut [Bench; COUNT], speed: f64) -> [(f64, f64); COUNT] {
    let (mut costs, mut stopwatch) = (Costs::new(speed), Stopwatch::new());
    let slots = benches.each_ref().map(|bench| bench.parameters().slots()[0].clone());
    let (input, mut whole) = (signal::noise(1, 256), [f64::INFINITY; COUNT]);
    for _ in 0..1000 {
        costs.time(&mut stopwatch, slots.iter().map(|slot| (slot, true)));
        for (bench, quickest) in benches.iter_mut().zip(&mut whole) {
            for _ in 0..3 {
                let [mut left, mut right] =
                    [0, 1].map(|side| input.iter().map(|it| it[side]).collect::<Vec<_>>());
                let start = std::time::Instant::now();
                bench.0.run(
                    Channels { left: &mut left, right: Some(&mut right), sidechain: None },
                    None,
                );
                *quickest = quickest.min(start.elapsed().as_nanos() as f64 / input.len() as f64);
            }
        }
    }
    std::array::from_fn(|index| (costs.ns_per_frame(&slots[index], true).unwrap(), whole[index]))
}

#[test]
#[ignore = "a benchmark: `cargo xtask bench` runs it"]
fn bench_the_editors_costs_against_the_plugins() {
    println!("\nSlot cost in ns per frame: as the editor shows it / the whole plugin");
    for speed in [0.75, 1.5, 3.0] {
        let slots = [
            ("Linear", "1x", "Off", None),
            ("Minimax 8p7o", "2x", "On", None),
            ("Linear", "2x", "On", Some(b_spline(8, 2))),
            ("Minimax 8p7o", "8x", "On", None),
            ("Linear", "8x", "On", Some(b_spline(8, 8))),
            ("Linear", "2x", "On", Some(b_spline(10, 2))),
        ];
        let mut benches = slots.map(|(listed, oversampling, pre_emphasis, custom)| {
            let mut bench = Bench::new();
            for (control, typed) in
                SLOT_CONTROLS[0].into_iter().zip([listed, oversampling, pre_emphasis, "On"])
            {
                bench.set(control, typed);
            }
            bench.parameters().kernels.set([(0, custom)]);
            bench.set(Control::Rate, &speed.to_string());
            bench.play(signal::noise(1, 48_000));
            bench
        });
        let costs = costs_ns(&mut benches, speed);
        // The cheapest slot tells what the rest of the plugin takes.
        let rest = costs[0].1 - costs[0].0;
        for (bench, (shown, whole)) in benches.iter().zip(costs) {
            let (title, ratio) = (bench.parameters().slots()[0].title(), (shown + rest) / whole);
            println!(
                "  {speed:<4}  {title:<20}{shown:6.1} /{whole:6.1}   with the rest, {ratio:.2} of it"
            );
            assert!((0.85..1.15).contains(&ratio));
        }
        for listed in [1, 3] {
            let ratio = costs[listed + 1].1 / costs[listed].1;
            println!(
                "  {speed:<4}  a custom 8p7o costs {ratio:.2} times the listed one (limit 1.1)"
            );
            assert!(ratio <= 1.1);
        }
    }
}
