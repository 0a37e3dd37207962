//! `cargo xtask demo`.

use crate::release;
use crate::{desktop, project, system, wav};
use anyhow::Result;
use rig::{Frame, Playhead, Plugin, meter, signal};
use serde_json::Value;
use std::process::Command;

const SAMPLE_RATE: u32 = 48_000;
/// Seconds and rate: as recorded, a dive, back in time, up a fifth, backwards, and a stop.
const RATE_CURVE: [(f64, f64); 12] = [
    (0.0, 1.0),
    (2.0, 1.0),
    (3.0, 0.6),
    (5.5, 0.6),
    (5.9, 1.0),
    (8.0, 1.0),
    (8.5, 1.5),
    (11.0, 1.5),
    (12.0, -0.84),
    (13.5, -0.84),
    (14.0, 0.84),
    (16.0, 0.0),
];
/// Each by its number, with the name of its file.
const PATTERNS: [(&str, &str); 5] = [
    ("1", "half-time"),
    ("2", "reverse"),
    ("16", "spin-back"),
    ("20", "scratch-fill"),
    ("23", "roll"),
];
/// Each with the name of its file.
const ON_MUSIC: [(&str, &[(&str, &str)]); 3] = [
    ("faster-spliced", &[("Rate", "1.12")]),
    ("faster-ahead", &[("Rate", "1.12"), ("Look Ahead", "2 s")]),
    ("pitched-in-time", &[("Pitch", "3 st"), ("Hits", "Resync"), ("Look Ahead", "100 ms")]),
];
const AUTOMATION_STEP_FRAMES: usize = 256;

pub fn run() -> Result<()> {
    let built = release::build()?;
    rig::host::use_bundle(&built.clap);
    let folder = project::scratch("demo")?;
    let table: Value = serde_json::from_str(&system::output(
        Command::new(&built.program).args(["table", "--format", "json"]),
    )?)?;

    println!("\nThe demo loop, played through the built CLAP with Rate automated:");
    for (listen, file) in [("A", "a.wav"), ("B", "b.wav"), ("Difference", "difference.wav")] {
        let mut plugin = Plugin::new(SAMPLE_RATE.into(), &[("Source", "Demo"), ("Listen", listen)]);
        let (output, _) = play(&mut plugin, signal::silence);
        wav::write(&folder.join(file), SAMPLE_RATE, &output)?;
        if listen == "Difference" {
            println!("  Difference: {:.1} dBFS RMS", meter::db(meter::rms(&output)));
            continue;
        }
        let (kernel, ratio) = (
            plugin.shown(&format!("{listen} Kernel")),
            plugin.shown(&format!("{listen} Oversampling")),
        );
        let snr = modified_snr_db(&table, &kernel, &ratio)
            .map_or("not defined at 1x".to_owned(), |db| format!("{db:.1} dB"));
        // Timed on an input, so that synthesising the loop is not counted.
        let timing = || {
            play(&mut Plugin::new(SAMPLE_RATE.into(), &[("Listen", listen)]), |frames| {
                signal::noise(1, frames)
            })
            .1
        };
        let ns = [(); 3].map(|()| timing()).into_iter().fold(f64::INFINITY, f64::min);
        let core_percent = ns * f64::from(SAMPLE_RATE) * 1e-7;
        println!(
            "  {listen}: {kernel} at {ratio}: modified SNR {snr}; CPU {ns:.1} ns per frame, {core_percent:.2} % of one core"
        );
    }
    println!("\nThe same loop through patterns, each from its second bar:");
    for (number, name) in PATTERNS {
        let file = format!("{name}.wav");
        wav::write(&folder.join(&file), SAMPLE_RATE, &play_pattern(number))?;
        println!("  Pattern {number}: {file}");
    }
    println!("\nThe same loop, faster and in time:");
    for (name, settings) in ON_MUSIC {
        let mut plugin =
            Plugin::new(SAMPLE_RATE.into(), &[&[("Source", "Demo")], settings].concat());
        let output = plugin.run_compensated(&signal::silence(plugin.frames(10.0)));
        wav::write(&folder.join(format!("{name}.wav")), SAMPLE_RATE, &output)?;
        let words: Vec<_> =
            settings.iter().map(|(name, value)| format!("{name} {value}")).collect();
        println!("  {}: {name}.wav", words.join(", "));
    }
    println!("\nWAV files: a.wav, b.wav, difference.wav and those in {}", folder.display());
    println!("Bundles:   {}\n           {}", built.clap.display(), built.vst3.display());
    println!("`cargo xtask install` puts the bundles where your DAW finds them.");

    if cfg!(target_os = "linux")
        && std::env::var_os("DISPLAY").is_none_or(|display| display.is_empty())
    {
        println!("There is no display, so the editor stays shut.");
    } else if let Err(error) = open_editor() {
        println!("The editor could not be opened: {error:#}");
    }
    Ok(())
}

fn open_editor() -> Result<()> {
    system::provide(&desktop::WINDOW_LIBRARIES)?;
    let program = release::build_standalone()?;
    println!("Opening the editor; close its window to finish.");
    system::run(&mut Command::new(program))
}

/// Returns the output, and the nanoseconds that each frame took.
fn play(plugin: &mut Plugin, input: impl Fn(usize) -> Vec<Frame>) -> (Vec<Frame>, f64) {
    for pair in RATE_CURVE.windows(2) {
        let [(from, rate), (to, next_rate)] =
            [pair[0], pair[1]].map(|(seconds, rate)| (plugin.frames(seconds), rate));
        for frame in (from..to).step_by(AUTOMATION_STEP_FRAMES) {
            plugin.set_at(
                frame,
                "Rate",
                &(rate + (next_rate - rate) * (frame - from) as f64 / (to - from) as f64)
                    .to_string(),
            );
        }
    }
    let input = input(plugin.frames(RATE_CURVE[RATE_CURVE.len() - 1].0));
    let output = plugin.run_compensated(&input);
    (output, plugin.busy.as_nanos() as f64 / plugin.frame as f64)
}

fn play_pattern(number: &str) -> Vec<Frame> {
    let settings = [("Source", "Demo"), ("Pattern Start", "Bar")];
    let mut plugin = Plugin::new(SAMPLE_RATE.into(), &settings);
    plugin.playhead = Some(Playhead::playing(120.0));
    plugin.set_at(plugin.frames(1.0), "Pattern", number);
    plugin.run_compensated(&signal::silence(plugin.frames(10.0)))
}

fn modified_snr_db(table: &Value, kernel: &str, ratio: &str) -> Option<f64> {
    let key = |name: &str| name.to_lowercase().replace(['-', ' '], "");
    let is_slot = |row: &&Value| {
        row["kernel"].as_str().map(key) == Some(key(kernel))
            && format!("{}x", row["oversampling"]) == ratio
    };
    table.as_array()?.iter().find(is_slot)?["modified_snr_db"].as_f64()
}
