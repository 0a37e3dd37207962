//! `polyspeed render --pattern`.

use crate::common::program::Desk;
use crate::common::*;
use rig::meter::{assert_below, assert_close, difference_db};
use rig::signal::{self, lag_frames, ramp};

#[test]
fn a_pattern_by_name_or_number_is_rendered_as_the_plugin_plays_it() {
    let (desk, input) = (Desk::new(), signal::noise(1, ms(4000.0)));
    desk.put_wav("in.wav", 48_000, &input);
    for (typed, number) in [("half-time", "1"), ("REVERSE", "2"), ("16", "16"), ("Swing1/8", "28")]
    {
        let rendered = desk.render(&format!("in.wav --pattern {typed} --tempo 133.3"));
        let played =
            song(133.3, &[("Pattern", number), ("Gaps", "Silent")]).run_compensated(&input);
        assert_below(difference_db(&rendered, &played), -120.0, typed);
    }
}

#[test]
fn a_pattern_that_leads_reverses_the_bar_that_is_playing() {
    let desk = Desk::new();
    desk.put_wav("in.wav", 48_000, &ramp(ms(4000.0)));
    desk.put("ahead.txt", "Polyspeed pattern 2\nlag: 0 -1\nlag: 1 1\n");
    let output = desk.render("in.wav --pattern ahead.txt --tempo 120");
    assert_eq!(output.len(), ms(4000.0));
    for (at_ms, lag_ms) in [(500.0, -1000.0), (1500.0, 1000.0), (2500.0, -1000.0)] {
        assert_close(lag_frames(&output, ms(at_ms)), lag_ms * 48.0, 1.0, at_ms);
    }
}

#[test]
fn a_pattern_file_loads_however_an_editor_saved_it_and_rate_acts_on_its_result() {
    let (desk, text) = (Desk::new(), "\u{feff}Polyspeed pattern 1\r\nlag: 0 0\r\nlag: 1 1/4\r\n");
    desk.put_wav("in.wav", 48_000, &ramp(65_536));
    let utf16 = |bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<_>>();
    for bytes in [text.as_bytes().to_vec(), utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)] {
        desk.put("mine.txt", bytes);
        let output = desk.render("in.wav --pattern mine.txt --tempo 120 --rate 0.5");
        assert_eq!(output.len(), 131_072);
        assert_close(lag_frames(&output, 80_000), 80_000.0 * (1.0 - 0.5 * 0.75), 1.0, "slow");
    }
    let backwards = desk.render("in.wav --pattern mine.txt --tempo 120 --rate -1");
    assert_close(lag_frames(&backwards, 25_535), 25_535.0 - 0.75 * 40_000.0, 1.0, "backwards");
}

#[test]
fn a_pattern_is_read_as_it_was_typed_and_a_line_given_twice_is_named() {
    let desk = Desk::new();
    desk.put_wav("in.wav", 48_000, &ramp(ms(2000.0)));
    desk.put("plain.txt", "Polyspeed pattern 1\nlag: 0 0 bend -1/32\nlag: 1 1/2");
    let typed = "Polyspeed pattern 1\nlength: 2 bars\nlag: 0 0 bend –1/32\nlag: 1 ½ # half time";
    desk.put("typed.txt", format!("{typed}\nlength: 1 bar"));
    let warning = "typed.txt: line 5 gives the length again, and replaces line 2";
    desk.warns("render in.wav out.wav --tempo 120 --pattern typed.txt", warning);
    let plain = desk.render_samples("in.wav --tempo 120 --pattern plain.txt").1;
    assert!(desk.read_wav("out.wav").1 == plain);
}

#[test]
fn every_channel_of_a_compressed_file_gets_the_pattern() {
    let desk = Desk::new();
    let spec = hound::WavSpec {
        channels: 3,
        sample_rate: 48_000,
        bits_per_sample: 16,
        sample_format: hound::SampleFormat::Int,
    };
    let mut writer = hound::WavWriter::create(desk.path("three.wav"), spec).unwrap();
    let sample = |frame: usize, channel: usize| (frame / 4 + 1000 * channel) as i16;
    (0..90_000).for_each(|index| writer.write_sample(sample(index / 3, index % 3)).unwrap());
    writer.finalize().unwrap();
    desk.succeeds("render three.wav three.flac");
    let (spec, samples) = desk.render_samples("three.flac --pattern stutter --tempo 120");
    assert_eq!((spec.channels, samples.len()), (3, 90_000));
    let wanted = [0, 1, 2].map(|channel| f32::from(sample(5999, channel)) / 32_768.0);
    assert_eq!(samples[89_997..], wanted);
}

#[test]
fn what_is_wrong_with_a_pattern_or_its_tempo_is_named() {
    let desk = Desk::new();
    desk.put_wav("in.wav", 48_000, &ramp(1000));
    desk.put("cut.txt", "Polyspeed pattern 1\nlag: 0 0\nlag: 1/2 3");
    desk.put("newer.txt", "Polyspeed pattern 3");
    desk.put("huge.txt", vec![b'#'; 2 << 20]);
    for (flags, cause) in [
        ("--pattern halftim", "one of: Half time, Reverse"),
        ("--pattern none.txt", "cannot read the pattern none.txt"),
        ("--pattern cut.txt", "line 3: the value must be from 0 to 2"),
        ("--pattern newer.txt", "newer Polyspeed"),
        ("--pattern huge.txt", "larger than 1 MiB"),
        ("--pattern 1 --tempo 0", "beats a minute"),
        ("--tempo 120", "--pattern"),
    ] {
        desk.refuses(&format!("render in.wav out.wav {flags}"), cause);
    }
    desk.warns("render in.wav out.wav --pattern 1", "120 BPM");
}
