//! Align, with a second track on the sidechain. That track is the first one later and inverted, and
//! Polyspeed is then turned back to Normal, so the two cancel in the export if the delay is right.

use super::launch::Launch;
use super::{Ardour, RECORDING};
use crate::desktop::Desktop;
use crate::release::Built;
use crate::wav;
use anyhow::{Result, ensure};
use rig::{Frame, editor_map as map, meter, microphones};
use std::path::Path;
use std::time::{Duration, Instant};

const SECONDS: usize = 40;
const DELAY_FRAMES: f64 = 351.37;
const PATIENCE: Duration = Duration::from_secs(60);

pub fn check(built: &Built) -> Result<()> {
    // Ardour sends the sidechain late by the whole latency, so it is tried with Look Ahead too.
    for (look_ahead, notches) in [("off", 0), ("at 500 ms", 3)] {
        let null_db = align_and_export(built, notches)?;
        let report = format!(
            "With Look Ahead {look_ahead}, Align found the polarity, and a delay at which speech \
             cancels to {null_db:.0} dB in the export"
        );
        // An error of 0.01 sample would leave about −60 dB of this recording.
        ensure!(null_db < -65.0, report);
        println!("{report}.");
    }
    Ok(())
}

/// Returns the level of the export, against that of one track.
fn align_and_export(built: &Built, look_ahead_notches: usize) -> Result<f64> {
    let ardour = Ardour::set_up(built, "ardour-align")?;
    let speech = wav::read(Path::new(RECORDING))?;
    let near: Vec<f32> = speech.iter().map(|it| it[0]).cycle().take(SECONDS * 48_000).collect();
    let far = microphones::echoes(&near, &[(DELAY_FRAMES, -1.0)]);
    let [near, far] =
        [near, far].map(|it| it.into_iter().map(|it| [it; 2]).collect::<Vec<Frame>>());
    let [near_file, far_file] = ["near.wav", "far.wav"].map(|name| ardour.home.join(name));
    wav::write(&near_file, 48_000, &near)?;
    wav::write(&far_file, 48_000, &far)?;
    let seconds = SECONDS.to_string();
    ardour.make_session("align.lua", &[near_file.as_ref(), far_file.as_ref(), seconds.as_ref()])?;

    let desktop = Desktop::start(1)?;
    let launch = Launch::new(&ardour, &desktop)?;
    launch.open(0)?;
    if look_ahead_notches > 0 {
        launch.scroll_editor(map::LOOK_AHEAD, look_ahead_notches)?;
    }
    launch.click_editor(map::ALIGN)?;
    launch.host.press("space")?;
    launch.click_editor(map::LISTEN_AND_ALIGN)?;
    let start = Instant::now();
    while ardour.saved_values("Polarity")? != [1.0] && start.elapsed() < PATIENCE {
        launch.host.press("ctrl+s")?;
    }
    launch.host.photograph()?;
    ensure!(ardour.saved_values("Polarity")? == [1.0], "Align did not set Polarity");
    launch.click_editor(map::POLARITY_NORMAL)?;
    launch.host.press("space")?;
    launch.quit()?;

    let (exported, middle) = (ardour.export()?, 48_000..(SECONDS - 1) * 48_000);
    ensure!(exported.len() >= middle.end, "the export is too short");
    // Both mono tracks are on the left alone. An export of exact silence would prove nothing.
    let left: Vec<Frame> = exported[middle.clone()].iter().map(|frame| [frame[0]; 2]).collect();
    ensure!(left.iter().any(|frame| frame[0] != 0.0), "the export is empty");
    Ok(meter::db(meter::rms(&left) / meter::rms(&near[middle])))
}
