//! `polyspeed render` decodes MP3 as FFmpeg does.

mod stream;

use crate::common::program::Desk;
use crate::reading::{assert_same, by_ffmpeg, floats, patched};
use stream::{BLOCKS, SAMPLE_RATES, STEREO_MODES, stream};

#[test]
fn every_kind_of_block_and_stereo_mode_decodes_as_in_ffmpeg_or_is_refused_by_name() {
    let desk = Desk::new();
    for sample_rate in SAMPLE_RATES {
        let (mut names, mut inputs, mut outputs) = (Vec::new(), String::new(), String::new());
        for blocks in BLOCKS {
            for (mode, bits) in STEREO_MODES {
                let name = format!("{sample_rate}-{}-{mode}.mp3", blocks.name);
                desk.put(&name, stream(sample_rate, bits, blocks));
                if sample_rate < 32_000 && blocks.name.contains("mixed") {
                    desk.refuses(&format!("render {name} new.wav"), "mixed blocks below 32 kHz");
                    continue;
                }
                inputs += &format!(" -i {name}");
                outputs += &format!(" -map {} -f f32le {name}.raw", names.len());
                names.push(name);
            }
        }
        desk.tool("ffmpeg", &format!("-v error{inputs}{outputs}"));
        // At 24 kHz FFmpeg begins one band at line 330. Symphonia and libsndfile begin it at 332.
        let limit_db = if sample_rate == 24_000 { -30.0 } else { -105.0 };
        for name in names {
            let theirs = floats(&desk.bytes(&format!("{name}.raw")));
            let peak = theirs.iter().fold(0.0, |peak, sample| sample.abs().max(peak));
            assert!(peak > 0.02, "{name}");
            desk.warns(&format!("render --force {name} out.wav"), "");
            let limit_db = limit_db + 20.0 * f64::from(peak).log10();
            assert_same(&desk.read_wav("out.wav").1, &theirs, limit_db, &name);
        }
    }
}

/// At 128 kbit/s and 48 kHz every frame has 384 bytes, and 1,152 samples in each channel.
fn noise() -> (Desk, Vec<u8>) {
    let desk = Desk::new();
    desk.put_wav("in.wav", 48_000, &rig::signal::noise(1, 48_000));
    desk.tool("ffmpeg", "-v error -i in.wav -write_xing 0 -id3v2_version 0 a.mp3");
    let mp3 = desk.bytes("a.mp3");
    (desk, mp3)
}

#[test]
fn frames_whose_data_was_cut_away_are_silent_and_the_rest_keep_their_place() {
    let (desk, mp3) = noise();
    desk.put("cut.mp3", &mp3[10 * 384..]);
    let (ours, whole) = (desk.render_samples("cut.mp3").1, by_ffmpeg(&desk, "a.mp3"));
    assert!(ours[..2 * 1152].iter().all(|sample| *sample == 0.0));
    assert_same(&ours[4 * 2304..], &whole[14 * 2304..], -100.0, "after the cut");
}

#[test]
fn a_frame_that_claims_more_than_it_can_hold_is_damage() {
    let (desk, mp3) = noise();
    // These bytes hold the first block's length, and its count of pairs.
    for (at, bytes) in [(6, &[0x0f, 0xff][..]), (8, &[0xff])] {
        desk.put("damaged.mp3", patched(&mp3, 10 * 384 + at, bytes));
        desk.refuses("render damaged.mp3 new.wav", "damaged at 0:00.240");
    }
}
