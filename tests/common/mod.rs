#![allow(dead_code, reason = "each test program uses its own part")]

pub mod program;
pub mod riff;

use polyspeed::{Kernel, Oversampling};
use rig::meter::{assert_close, db, peak};
use rig::signal::{HIT_FRAMES, drums, silence};
use rig::{Frame, Playhead, Plugin};

pub const RATE: f64 = 48_000.0;
pub const PASSBAND_EDGE: f64 = 0.4535;
/// Enough for a spectrum that shows −170 dB.
pub const SPECTRUM_FRAMES: usize = 8192;
/// Puts slot B on a clean kernel too.
pub const CLEAN_B: [(&str, &str); 3] =
    [("B Kernel", "Optimal 6p5o"), ("B Oversampling", "4x"), ("B Pre-emphasis", "On")];

pub fn ms(milliseconds: f64) -> usize {
    (milliseconds * RATE / 1000.0).round() as usize
}

/// Plays `input` with these settings from the start, and these changes at times in milliseconds.
/// The output is lined up with the input.
pub fn play(
    settings: &[(&str, &str)],
    changes: &[(f64, &str, &str)],
    input: &[Frame],
) -> Vec<Frame> {
    let mut plugin = Plugin::new(RATE, settings);
    changes.iter().for_each(|(time, name, value)| plugin.set_at(ms(*time), name, value));
    plugin.run_compensated(input)
}

/// Records 2.5 s of `input` at 1×, and returns a stretch at `speed` that has no jump in it.
pub fn between_jumps(plugin: &mut Plugin, speed: f64, input: &[Frame]) -> Vec<Frame> {
    plugin.reset();
    plugin.set_all(&[("Rate", "1"), ("Inertia", "0"), ("Splice", "2000")]);
    // Long enough for the cheapest route to have taken over.
    let change = input.len() - SPECTRUM_FRAMES - plugin.frames(0.1);
    plugin.set_at(plugin.frame + change, "Rate", &speed.to_string());
    plugin.run(input).split_off(input.len() - SPECTRUM_FRAMES)
}

pub const BETWEEN_JUMPS_FRAMES: usize = 120_000;

pub fn use_slot(
    plugin: &mut Plugin,
    kernel: Kernel,
    oversampling: Oversampling,
    pre_emphasis: bool,
) {
    plugin.set_all(&[
        ("A Kernel", kernel.name()),
        ("A Oversampling", oversampling.name()),
        ("A Pre-emphasis", &pre_emphasis.to_string()),
    ]);
}

pub fn oversampled_slots() -> impl Iterator<Item = (Kernel, Oversampling)> {
    Kernel::ALL
        .into_iter()
        .flat_map(|kernel| Oversampling::ALL[1..].iter().map(move |&ratio| (kernel, ratio)))
}

/// Schedules a random value for one of `names`, about every `spacing` frames.
pub fn automate_randomly(
    plugin: &mut Plugin,
    names: &[String],
    random: &mut fastrand::Rng,
    frames: usize,
    spacing: usize,
) {
    let mut frame = plugin.frame;
    while frame < plugin.frame + frames {
        let parameter = plugin.parameter(&names[random.usize(..names.len())]);
        let value = match random.u8(..8) {
            0 => 0.0,
            1 => parameter.max,
            2 | 3 => parameter.default,
            _ => random.f64() * parameter.max,
        };
        plugin.automate(frame, parameter.id, value);
        frame += random.usize(..2 * spacing);
    }
}

/// That a hit of [`drums`] begins at this frame, within 1 ms, and has its peak within 1 dB.
#[track_caller]
pub fn assert_hit(output: &[Frame], frame: usize, what: impl std::fmt::Debug) {
    let (hit, early) = (drums([0], HIT_FRAMES), ms(1.5));
    let heard = &output[frame - early..frame + ms(8.0)];
    assert_close(db(peak(heard) / peak(&hit)), 0.0, 1.0, ("the peak", frame, &what));
    let onset = |frames: &[Frame]| frames.iter().position(|frame| frame[0] > 0.3).unwrap() as f64;
    assert_close(
        onset(heard) - early as f64,
        onset(&hit),
        ms(1.0) as f64,
        ("the time", frame, what),
    );
}

pub fn clap_state(json: &str) -> Vec<u8> {
    [&(json.len() as u64).to_le_bytes(), json.as_bytes()].concat()
}

/// The plugin's state, without the length that stands before it.
pub fn saved_json(plugin: &mut Plugin) -> serde_json::Value {
    serde_json::from_slice(&plugin.save()[8..]).unwrap()
}

/// Replaces a pattern, by way of the saved state.
pub fn draw(plugin: &mut Plugin, number: usize, text: &str) {
    put_field(plugin, &format!("pattern-{number:02}"), text);
}

/// Loads the plugin's own state, with this field set.
pub fn put_field(plugin: &mut Plugin, name: &str, text: &str) {
    let mut state = saved_json(plugin);
    state["fields"][name] = text.into();
    assert!(plugin.load(&clap_state(&state.to_string())));
}

/// With the host playing from the top.
pub fn song(tempo_bpm: f64, settings: &[(&str, &str)]) -> Plugin {
    let mut plugin = Plugin::new(RATE, settings);
    plugin.playhead = Some(Playhead::playing(tempo_bpm));
    plugin
}

pub fn then_silence(input: &[Frame], frames: usize) -> Vec<Frame> {
    [input, &silence(frames)].concat()
}

/// A row of the paper's summary table.
pub struct Printed {
    pub kernel: Kernel,
    pub oversampling: Oversampling,
    pub snr_db: f64,
    pub multiplications: usize,
    pub operations: usize,
}

/// The kernel and the numbers on each line of a table of the paper's figures.
pub fn paper_rows(table: &str) -> impl Iterator<Item = (Kernel, Vec<f64>)> {
    table.lines().filter(|line| !line.starts_with('#')).map(|line| {
        let mut cells = line.split_whitespace();
        let id = cells.next().unwrap();
        (
            Kernel::ALL.into_iter().find(|kernel| kernel.id() == id).unwrap(),
            cells.map(|cell| cell.parse().unwrap()).collect(),
        )
    })
}

pub fn printed_figures() -> Vec<Printed> {
    let each_ratio = |(kernel, cells): (Kernel, Vec<f64>)| {
        let (multiplications, operations) = (cells[0] as usize, cells[1] as usize);
        (1..6).map(move |index| Printed {
            kernel,
            oversampling: Oversampling::ALL[index],
            snr_db: cells[1 + index],
            multiplications,
            operations,
        })
    };
    paper_rows(include_str!("../paper/summary.txt")).flat_map(each_ratio).collect()
}
