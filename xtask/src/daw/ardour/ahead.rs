//! Look Ahead, a sidechain and a frozen bar, each exported from a session that was saved and reopened.

use super::Ardour;
use super::launch::Launch;
use crate::desktop::Desktop;
use crate::release::Built;
use crate::wav;
use anyhow::{Result, ensure};
use rig::{Frame, editor_map, meter, signal};

/// Frames, at 120 BPM.
const BAR: usize = 96_000;
const FRAMES: usize = 6 * BAR;
/// Ardour moves a lane once in each block, and Inertia follows.
const ALLOWANCE_FRAMES: f64 = 1100.0;
const LATENCY_MS: f64 = 320.0 / 48.0;
const KICKS: [usize; 3] = [70_001, 150_000, 300_300];

/// `look_ahead` is a place in that parameter's list.
fn export(built: &Built, scene: &str, look_ahead: usize, track: &[Frame]) -> Result<Vec<Frame>> {
    let ardour = Ardour::set_up(built, &format!("ardour-{scene}"))?;
    let [audio, kicks] = ["track.wav", "kicks.wav"].map(|name| ardour.home.join(name));
    wav::write(&audio, 48_000, track)?;
    wav::write(&kicks, 48_000, &signal::drums(KICKS, FRAMES))?;
    ardour.make_session("ahead.lua", &[audio.as_os_str(), kicks.as_os_str(), scene.as_ref()])?;
    if look_ahead > 0 {
        // Ardour shows scripts only the parameters that can be automated, so this takes the editor.
        let desktop = Desktop::start(1)?;
        let launch = Launch::new(&ardour, &desktop)?;
        launch.open(0)?;
        launch.scroll_editor(editor_map::LOOK_AHEAD, look_ahead)?;
        launch.host.photograph()?;
        launch.quit()?;
    }
    let exported = ardour.export()?;
    ensure!(exported.len() >= FRAMES, "the export is too short");
    // The mono track is on the left alone.
    Ok(exported.into_iter().map(|frame| [frame[0]; 2]).collect())
}

pub fn check(built: &Built) -> Result<()> {
    let ramp = signal::ramp(FRAMES);
    let output = export(built, "lanes", 4, &ramp)?;
    let null_db = meter::difference_db(&output[1000..BAR - 2000], &ramp[1000..BAR - 2000]);
    let (lead, lag) =
        (-signal::lag_frames(&output, 2 * BAR), signal::lag_frames(&output, 4 * BAR + BAR / 2));
    let report = format!(
        "With Look Ahead at 1 s: at rest it differs from the track by {null_db:.0} dBFS. After a bar \
         at 1.25× the head leads by {lead:.0} frames, and halfway through Half time it lags by {lag:.0}"
    );
    let quarter = (BAR / 4) as f64;
    ensure!(
        null_db < -130.0
            && (lead - quarter).abs() < ALLOWANCE_FRAMES / 4.0
            && (lag - quarter).abs() < 2.0,
        report
    );
    println!("{report}.");

    let output = export(built, "sidechain", 2, &vec![[0.25; 2]; FRAMES])?;
    let dips = |frame: &usize| output[frame - 1][0] >= 0.125 && output[*frame][0] < 0.125;
    let dips: Vec<_> = (1000..FRAMES - 1000).filter(dips).collect();
    let off_ms = dips.iter().zip(KICKS).map(|(dip, kick)| (*dip as f64 - kick as f64) / 48.0);
    let report = format!(
        "Kicks on the sidechain ducked the track at {:.1?} ms from each",
        off_ms.clone().collect::<Vec<_>>()
    );
    // Ardour times a sidechain at the plugin's output, so Look Ahead cannot foresee its hits.
    let latest_ms = 12.0 + LATENCY_MS;
    ensure!(
        dips.len() == KICKS.len() && off_ms.clone().all(|ms| (0.0..latest_ms).contains(&ms)),
        report
    );
    println!("{report}.");

    let output = export(built, "freeze", 0, &ramp)?;
    // The loop is the bar before the moment at which the script pressed Hold, somewhere in the fourth.
    let start = -signal::lag_frames(&output, 1000);
    let is_loop = |frame: usize| {
        (frame as f64 - signal::lag_frames(&output, frame) - start - (frame % BAR) as f64).abs()
            < 1.0
    };
    let report = format!(
        "A bar that was frozen, saved and reopened was exported from frame {start:.0} of the track"
    );
    ensure!(start >= (2 * BAR) as f64 && (1000..FRAMES).step_by(BAR / 8).all(is_loop), report);
    println!("{report}.");
    Ok(())
}
