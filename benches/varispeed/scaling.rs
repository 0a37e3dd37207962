//! How the cost changes with automation, the number of instances, block size, lag and idleness.

use crate::peers::Soxr;
use crate::table::{Table, figure};
use crate::timing::{
    BLOCK, Contender, PATHS, SAMPLE_RATE, TURN_FRAMES, Track, Turn, noise, ns_per_frame,
    on_each_path, race,
};
use crate::{SPEEDS, Targets};

const INSTANCES: usize = 100;
const AUTOMATION_FRAMES: usize = 32;

/// Of each instance, in a turn of many.
const BLOCKS: usize = 16;

/// A turn's speeds, which waver by a percent.
fn wavering(speed: f64) -> impl Iterator<Item = f64> {
    let dip = |step: usize| 0.01 * (std::f64::consts::PI * step as f64 / 256.0).sin().powi(2);
    (0..TURN_FRAMES / AUTOMATION_FRAMES).map(move |step| speed * (1.0 - dip(step)))
}

fn automated<'a>(speed: f64) -> Turn<'a> {
    let mut track = Track::new(&[("Rate", &speed.to_string())]);
    let id = track.plugin.parameter("Rate").id;
    let values: Vec<f64> =
        wavering(speed).map(|it| track.plugin.read("Rate", &it.to_string()).unwrap()).collect();
    Box::new(move || {
        for (step, value) in values.iter().enumerate() {
            track.plugin.automate(track.plugin.frame + step * AUTOMATION_FRAMES, id, *value);
        }
        track.play(TURN_FRAMES)
    })
}

fn automated_soxr<'a>(speed: f64) -> Turn<'a> {
    let (mut soxr, speeds) = (Soxr::variable(2, speed), wavering(speed).collect::<Vec<_>>());
    let (input, mut output) = (noise(2), [0.0; 2 * AUTOMATION_FRAMES]);
    Box::new(move || {
        ns_per_frame(TURN_FRAMES, || {
            for speed in &speeds {
                soxr.glide_to(*speed, AUTOMATION_FRAMES);
                soxr.play(&input, &mut output);
            }
        })
    })
}

fn many<'a>(speed: f64) -> Turn<'a> {
    // Out of step, so that every turn has its share of splices.
    let track = |index: usize| {
        let mut track = Track::new(&[("Rate", &speed.to_string())]);
        track.play(2 * index * BLOCK);
        track
    };
    let mut tracks: Vec<Track> = (0..INSTANCES).map(track).collect();
    let mut round =
        move || tracks.iter_mut().map(|track| track.play(BLOCK)).sum::<f64>() / INSTANCES as f64;
    Box::new(move || (0..BLOCKS).map(|_| round()).sum::<f64>() / BLOCKS as f64)
}

/// Each with buffers of its own, as a track has.
fn many_soxrs<'a>(speed: f64) -> Turn<'a> {
    let track = |_| (Soxr::variable(2, speed), noise(2), vec![0.0; 2 * BLOCK]);
    let mut tracks: Vec<_> = (0..INSTANCES).map(track).collect();
    let mut round =
        move || tracks.iter_mut().for_each(|(soxr, input, output)| _ = soxr.play(input, output));
    Box::new(move || ns_per_frame(BLOCKS * INSTANCES * BLOCK, || (0..BLOCKS).for_each(|_| round())))
}

fn beside_soxr(targets: &mut Targets) {
    const GOAL: f64 = 2.5;
    let [best_path, avx2] = PATHS.map(|path| format!("Rate automated every 32 frames, {path}"));
    let mut rows =
        [best_path, avx2, "100 instances".into()].map(|case| (case, vec![GOAL.to_string()]));
    for (speed, floors) in
        [(0.75, [3.0, 2.5, 3.0]), (1.06, [1.6, 1.3, 1.6]), (1.5, [1.6, 1.3, 1.6])]
    {
        let [best_path, avx2] = on_each_path(|| automated(speed));
        let ns = race(vec![best_path, avx2, automated_soxr(speed), many(speed), many_soxrs(speed)]);
        let ratios = [ns[2] / ns[0], ns[2] / ns[1], ns[4] / ns[3]];
        for ((case, cells), (ratio, floor)) in rows.iter_mut().zip(ratios.into_iter().zip(floors)) {
            let what = format!("{speed}×: times soxr, with {case}");
            cells.push(targets.at_least(&what, ratio, GOAL).with_floor(floor).cell(figure));
        }
    }
    let heading = ["Times as fast as soxr, used the same way", "Target", "0.75×", "1.06×", "1.5×"];
    let mut table = Table::new("scaling", &heading);
    rows.into_iter().for_each(|(case, cells)| table.row(case, cells));
    table.publish();
}

pub fn run(targets: &mut Targets) {
    beside_soxr(targets);
    SPEEDS.into_iter().for_each(|speed| against_steady(speed, targets));

    // None of these patterns runs faster than 1×.
    let pattern = |number| Track::new(&[("Pattern", number)]);
    let cases = vec![
        ("at rest", Track::new(&[]), [0.5, 0.5]),
        (
            "bypassed with Rate at 1.5×",
            Track::new(&[("Rate", "1.5"), ("Bypass", "On")]),
            [0.4, 0.5],
        ),
        ("with the pattern Half time", pattern("1"), [1.5, 1.5]),
        ("with the pattern Stutter", pattern("4"), [1.5, 0.8]),
    ];
    compare("0.75×", Track::new(&[("Rate", "0.75")]), cases, targets);
    let reverse = vec![("with the pattern Reverse", pattern("2"), [1.5, 1.5])];
    compare("−1×", Track::new(&[("Rate", "-1")]), reverse, targets);
}

fn against_steady(speed: f64, targets: &mut Targets) {
    let rate = ("Rate", &*speed.to_string());
    let mut small_blocks = Track::new(&[rate]);
    small_blocks.block = 32;
    let mut lagging = Track::new(&[rate, ("Delay", "2000"), ("Max Lag", "16000")]);
    lagging.play((30.0 * SAMPLE_RATE) as usize);
    let mut silent = Track::new(&[rate]);
    silent.input.iter_mut().for_each(|channel| channel.fill(0.0));
    silent.play((30.0 * SAMPLE_RATE) as usize);
    let cases = vec![
        ("in 32-frame blocks", small_blocks, [1.5, 1.6]),
        ("with a long lag", lagging, [1.1, 1.15]),
        ("with a silent tape", silent, [1.0 / 3.0, 0.36]),
        ("in mono", Track::mono(&[rate]), [0.7, 0.9]),
    ];
    compare(&format!("{speed}×"), Track::new(&[rate, ("Max Lag", "500")]), cases, targets);
}

/// Each case has a name, and the goal and the floor for its cost as a share of `steady`.
fn compare(speed: &str, steady: Track, cases: Vec<(&str, Track, [f64; 2])>, targets: &mut Targets) {
    let limits: Vec<_> = cases.iter().map(|(name, _, limit)| (*name, *limit)).collect();
    let tracks = std::iter::once(steady).chain(cases.into_iter().map(|(_, track, _)| track));
    let ns = race(tracks.map(Track::turn).collect());
    for ((name, [goal, floor]), case_ns) in limits.into_iter().zip(&ns[1..]) {
        let what = format!("cost against a steady {speed}: {name}");
        targets.at_most(&what, case_ns / ns[0], goal).with_floor(floor);
    }
}
