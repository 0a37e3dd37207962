//! No clicks: nothing done to a 220 Hz tone at −6 dBFS adds a peak above −80 dBFS beyond 6 kHz.

mod found;
mod scene;
mod search;

use rig::meter::{assert_below, peak};
use scene::{click, render};
use std::time::Instant;

const LIMIT_DB: f64 = -80.0;
const QUICK_SCENES: u64 = 300;

#[test]
fn no_scene_that_once_clicked_does_so_again() {
    for scene in found::SCENES {
        let output = render(scene);
        assert!(peak(&output) > 0.01, "{scene:?} is silent");
        assert_below(click(&output).1, LIMIT_DB, scene);
    }
}

/// Under `cargo xtask fuzz` it goes on through the seeds until its time is up.
#[test]
fn fuzz_random_scenes_for_clicks() {
    let seconds = std::env::var(rig::fuzz::SECONDS_VARIABLE).ok().map(|it| it.parse().unwrap());
    let start = Instant::now();
    let goes_on = |seed: &u64| {
        seconds.map_or(*seed < QUICK_SCENES, |seconds: f64| start.elapsed().as_secs_f64() < seconds)
    };
    let (mut scenes, mut sounding, mut clicking) = (0, 0, 0);
    for scene in (0..).take_while(goes_on).map(search::random_scene) {
        let output = render(&scene);
        (scenes, sounding) = (scenes + 1, sounding + usize::from(peak(&output) > 0.01));
        if click(&output).1 > LIMIT_DB {
            let scene = search::shrink(scene, LIMIT_DB);
            let (frame, level_db) = click(&render(&scene));
            println!("{level_db:.1} dBFS at frame {frame}: &{scene:?},");
            clicking += 1;
        }
    }
    println!("{clicking} of {scenes} scenes clicked");
    assert!(clicking == 0 && sounding > scenes * 9 / 10);
}
