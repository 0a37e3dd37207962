//! Nothing that a host does brings it down: automation, windows, state, activation and instances,
//! all at once.
#![cfg(target_os = "linux")]

use fastrand::Rng;
use rig::live::child::{Display, in_child, threads};
use rig::live::track::Track;
use rig::live::{BLOCK, Event, Format, Library};
use std::time::Duration;

const SAMPLE_RATES: [f64; 4] = [44_100.0, 48_000.0, 96_000.0, 22_050.0];
/// Each has a UI thread and a loading of the library to itself.
const SESSIONS: u64 = 3;
const STEPS: usize = 80;

fn play(track: &mut Track, random: &mut Rng) {
    let (parameters, rate) = (track.plugin.parameters(), track.plugin.parameter("Rate"));
    let (hz, mut random) = (random.choice(SAMPLE_RATES).unwrap(), random.fork());
    track.play(hz, move |events| {
        for frame in (0..BLOCK as u32).step_by(64) {
            let parameter = if random.bool() { &rate } else { random.choice(&parameters).unwrap() };
            let (id, value) = (parameter.id, random.f64() * parameter.max);
            events.push(match parameter.is_modulatable && random.u8(..8) == 0 {
                true => Event::Modulation { frame, id, amount: value - 0.5 },
                false => Event::Value { frame, id, value },
            });
            let (channel, key) = (random.i16(0..16), random.i16(30..80));
            events.push(Event::Note { frame, channel, key, is_on: random.bool() });
        }
    });
}

fn session(format: Format, random: &mut Rng) -> Library {
    let (before, library) = (threads(), Library::load(format));
    let (mut tracks, mut states) = (Vec::<Track>::new(), Vec::new());
    for _ in 0..STEPS {
        if tracks.len() < 2 || (tracks.len() < 4 && random.u8(..8) == 0) {
            tracks.push(Track::new(library.instance()));
            play(tracks.last_mut().unwrap(), random);
        }
        let index = random.usize(..tracks.len());
        let track = &mut tracks[index];
        match (random.u8(..12), track.frame.is_some()) {
            (0, _) => drop(tracks.swap_remove(index)),
            (1, _) => play(track, random),
            (2, _) => states.push(track.plugin.save()),
            (3, _) => {
                random.choice(&states).into_iter().for_each(|it| assert!(track.plugin.load(it)))
            }
            (_, false) => assert!(track.open(random.bool().then(|| 0.75 + random.f64()))),
            (4..7, true) => track.close(),
            (7, true) => track.plugin.set_scale(0.75 + random.f64()),
            // Some hosts destroy their own window first.
            (8, true) => {
                track.frame = None;
                std::thread::sleep(Duration::from_millis(random.u64(..40)));
                track.plugin.destroy_view();
            }
            (_, true) => {
                let size = track.plugin.resize([random.u32(1..1600), random.u32(1..1200)]);
                track.window().resize(size);
            }
        }
        std::thread::sleep(Duration::from_millis(random.u64(..40).saturating_sub(15)));
        tracks.iter().for_each(Track::idle);
    }
    assert!(tracks[0].open(None));
    assert!(tracks.iter().all(|track| track.edits().is_empty()), "automation made an edit");
    random.shuffle(&mut tracks);
    drop(tracks);
    assert_eq!(threads(), before, "a thread outlived the last instance");
    library
}

fn stress(format: Format) {
    let log = in_child("stress", Display::Usual, || {
        for seed in 0..SESSIONS {
            // The system keeps a library loaded while a thread that has used it lives.
            let ui = std::thread::spawn(move || session(format, &mut Rng::with_seed(seed)));
            drop(ui.join().unwrap());
            let mapped = std::fs::read_to_string("/proc/self/maps").unwrap();
            let is_ours = |line: &str| line.ends_with("olyspeed.so") || line.ends_with(".clap");
            assert!(!mapped.lines().any(is_ours), "the library is still loaded");
        }
    });
    log.into_iter().for_each(|log| assert!(!log.contains("panicked"), "{log}"));
}

#[test]
fn a_clap_host_survives_everything_at_once() {
    stress(Format::Clap);
}

#[test]
fn a_vst3_host_survives_everything_at_once() {
    stress(Format::Vst3);
}
