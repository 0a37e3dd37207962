//! Align in the built plugin, in each format, with a real pointer and a sidechain.
#![cfg(target_os = "linux")]

use rig::live::child::{Display, in_each_format};
use rig::live::track::Track;
use rig::live::{BLOCK, Buffers, Library};
use rig::{editor_map as map, microphones as mic};
use std::sync::{Arc, Mutex};

const HZ: f64 = 44_100.0;
const LOOP_FRAMES: usize = 1000 * BLOCK;
const LATENCY_FRAMES: usize = 320;

#[test]
fn one_click_makes_the_track_null_against_the_sidechain_and_one_undo_takes_it_back() {
    in_each_format(Display::Usual, |format| {
        let drums = mic::drums(1, HZ, LOOP_FRAMES).repeat(3);
        let near = mic::filtered(&drums, |cycles| (1.0 + (cycles / 0.35).powi(40)).recip().into());
        let far = mic::echoes(&near, &[(4321.37, -1.0)]);
        // For each block, the energy of the output's error, and that of the sidechain.
        let energies = Arc::new(Mutex::new(Vec::new()));
        let (library, noted) = (Library::load(format), Arc::clone(&energies));
        let (mut track, mut played) = (Track::new(library.instance()), 0);
        let mut events = vec![track.plugin.set("Sync", "On")];
        track.play_with(HZ, move |processor, audio| {
            let start = LOOP_FRAMES + played % LOOP_FRAMES;
            played += BLOCK;
            audio.iter_mut().for_each(|channel| channel.copy_from_slice(&near[start..][..BLOCK]));
            let mut side = far[start..][..BLOCK].to_vec();
            let channels = audio.each_mut().map(|channel| channel.as_mut_ptr());
            let buffers = Buffers {
                inputs: Some(&channels),
                sidechain: Some(&[side.as_mut_ptr(); 2]),
                outputs: Some(&channels),
                frames: BLOCK,
            };
            // SAFETY: every channel is a block long.
            assert!(unsafe { processor.call(&std::mem::take(&mut events), buffers) }.is_success);
            let pairs = audio[0].iter().zip(&far[start - LATENCY_FRAMES..]);
            let sums = pairs.fold([0.0; 2], |[error, level], (output, wanted)| {
                [error + (output - wanted).powi(2), level + wanted.powi(2)]
            });
            noted.lock().unwrap().push(sums);
        });
        let null_db = || {
            let energies = energies.lock().unwrap();
            let sum =
                |which: usize| energies.iter().rev().take(200).map(|it| it[which]).sum::<f32>();
            10.0 * (sum(0) / sum(1)).log10()
        };
        track.open_and_wait(None);
        let values = || {
            let names = ["Delay", "Fine", "Polarity", "Delay Note"];
            names.map(|name| track.plugin.value(track.plugin.parameter(name).id))
        };
        let before = values();
        assert!(null_db() > 0.0);
        [map::ALIGN, map::LISTEN_AND_ALIGN].into_iter().for_each(|place| track.click(place));
        // An error of 0.01 sample would leave about −50 dB of these drums.
        track.wait_for("the null", || null_db() < -65.0);
        assert!(values().iter().zip(before).all(|(now, before)| *now != before));
        track.act("key ctrl+z");
        track.wait_for("undo", || values() == before);
    });
}
