//! `polyspeed render`: the samples and the file that it writes.

use crate::common::program::Desk;
use crate::common::riff::{body, noise_wav, word, words};
use rig::meter::{assert_close, db, peak, rms};
use rig::signal;

#[test]
fn with_nothing_to_do_or_a_whole_delay_the_samples_are_bit_exact() {
    let desk = Desk::new();
    desk.put("16.wav", noise_wav(40_001, &[]));
    desk.tool("sox", "-R -r 48000 -n -b 24 -c 3 24.wav synth 40001s whitenoise");
    let odd_floats = [[-0.0, 1e-30], [1e-42, 3e7]];
    desk.put_wav("32f.wav", 48_000, &[signal::noise(1, 40_001), odd_floats.to_vec()].concat());
    desk.put("steady.txt", "0 1\n1 1");
    for (bits, frame_bytes) in [("16", 2), ("24", 9), ("32f", 8)] {
        let input = desk.bytes(&format!("{bits}.wav"));
        let input = body(&input, b"data").unwrap();
        for (flags, delay) in [
            ("--sample-rate 48k", 0_isize),
            ("--curve steady.txt", 0),
            ("--rate 2 --sample-rate 96k", 0),
            ("--delay 37smp", 37),
            ("--delay 0.0625ms", 3),
            ("--delay -5smp", -5),
        ] {
            desk.warns(&format!("render --force {bits}.wav out.wav --bits {bits} {flags}"), "");
            let (added, skipped) = (delay.max(0) as usize, (-delay).max(0) as usize);
            let wanted = [&vec![0; added * frame_bytes], &input[skipped * frame_bytes..]].concat();
            assert!(body(&desk.bytes("out.wav"), b"data") == Some(&wanted), "{bits} {flags}");
        }
    }
    let samples = desk.render_samples("16.wav").1;
    assert!(desk.render_samples("16.wav --bits 24").1 == samples);
    assert!(desk.render_samples("16.wav --bits 16 --guard").1 == samples);
}

#[test]
fn a_flac_holds_the_samples_that_a_wav_would() {
    let desk = Desk::new();
    desk.put("16.wav", noise_wav(10_001, &[]));
    desk.tool("ffmpeg", "-v error -i 16.wav -af pan=5.1(side)|c0=c0|c4=0.5*c0 six.wav");
    desk.put_wav("in.wav", 44_100, &signal::chord(10_000));
    for (flags, bits) in [
        ("16.wav", 16),
        ("six.wav", 16),
        ("in.wav --rate 0.7", 24),
        ("in.wav --sample-rate 768k --bits 16", 16),
        ("in.wav --delay -9999smp", 24),
    ] {
        desk.warns(&format!("render --force {flags} out.FLAC"), "");
        desk.tool("flac", "--silent --force --warnings-as-errors --decode out.FLAC -o decoded.wav");
        let as_wav = if flags.contains("--bits") {
            flags.to_owned()
        } else {
            format!("{flags} --bits {bits}")
        };
        assert!(desk.read_wav("decoded.wav") == desk.render_samples(&as_wav), "{flags}");
    }
    desk.succeeds("render six.wav six.flac");
    assert_eq!(desk.probe("stream=channel_layout", "six.flac"), "5.1(side)");
    desk.refuses("render in.wav new.flac --bits 32f", "cannot hold floats");
    desk.tool("sox", "16.wav -c 9 nine.wav");
    desk.refuses("render nine.wav new.flac", "up to 8 channels");
}

#[test]
fn gain_scales_and_guard_lowers_just_enough() {
    let desk = Desk::new();
    desk.put_wav("in.wav", 48_000, &signal::tone(0.01, 40_000));
    let level = |flags: &str| rms(&desk.render(&format!("in.wav {flags}")));
    assert_close(db(level("--gain -4,5dB") / level("--guard")), -4.5, 1e-4, "the gain");
    desk.warns("render in.wav out.wav --bits 16 --gain +9", "clipped, with a peak of +2.98 dBFS");
    for (flags, step) in [
        ("16", 2_f64.powi(-15)),
        ("16 --no-dither", 2_f64.powi(-15)),
        ("24", 2_f64.powi(-23)),
        ("32f", 0.0),
    ] {
        let flags = format!("in.wav --gain 9 --guard --bits {flags}");
        desk.warns(&format!("render --force {flags} out.wav"), "lowered the level by 2.98 dB");
        let output = desk.render(&flags);
        assert_eq!(output.len(), 40_000);
        assert_close(peak(&output), 1.0 - step, step + 1e-9, &flags);
        assert_close(db(rms(&output)), db(0.5_f64.sqrt()), 0.001, &flags);
    }
    // Its peaks lie between its samples, so only the output shows them.
    desk.put_wav("between.wav", 48_000, &[[1.0; 2], [1.0; 2], [-1.0; 2], [-1.0; 2]].repeat(1000));
    desk.warns("render between.wav out.flac --rate 0.5 --guard", "lowered the level by 3.");
    desk.refuses("render in.wav new.wav --gain loud", "expected decibels");
}

#[test]
fn without_dither_each_sample_is_rounded() {
    let desk = Desk::new();
    let input = signal::chord(5000);
    desk.put_wav("in.wav", 48_000, &input);
    let rounded = input
        .iter()
        .map(|frame| frame.map(|sample| (sample * 32_768.0).round_ties_even() / 32_768.0));
    assert!(desk.render("in.wav --bits 16 --no-dither").into_iter().eq(rounded));
}

#[test]
fn the_wav_follows_its_specification_and_others_read_it_without_a_warning() {
    let desk = Desk::new();
    for (channels, speakers) in [(1, 0x4), (2, 0x3), (6, 0x3f)] {
        desk.tool(
            "sox",
            &format!("-r 48000 -n -b 16 -c {channels} in.wav synth 1001s sine 440 gain -6"),
        );
        for (flag, bits, coding) in [("16", 16, 1), ("24", 24, 1), ("32f", 32, 3)] {
            desk.succeeds(&format!("render --force in.wav out.wav --bits {flag}"));
            let (wav, frame_bytes) = (desk.bytes("out.wav"), channels * bits / 8);
            let is_extensible = channels > 2 || bits == 24;
            let tag = if is_extensible { 0xfffe } else { coding };
            let mut format = words(&[
                channels << 16 | tag,
                48_000,
                48_000 * frame_bytes,
                bits << 16 | frame_bytes,
            ]);
            if is_extensible {
                format.extend(words(&[
                    bits << 16 | 22,
                    speakers,
                    coding,
                    0x10_0000,
                    0xaa00_0080,
                    0x719b_3800,
                ]));
            } else if coding == 3 {
                format.extend([0, 0]);
            }
            assert_eq!(body(&wav, b"fmt "), Some(&format[..]));
            assert_eq!(body(&wav, b"fact").map(|fact| word(fact, 0)), (tag != 1).then_some(1001));
            assert_eq!(body(&wav, b"data").unwrap().len() as u32, 1001 * frame_bytes);

            for (program, arguments) in [
                ("sox", "out.wav -n"),
                ("ffprobe", "-v warning out.wav"),
                ("sndfile-info", "out.wav"),
            ] {
                let output = desk.command(program, arguments).output().unwrap();
                let said = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
                // Each of these two is said of every such file that follows the specification.
                let is_unavoidable = |line: &str| {
                    (is_extensible && coding == 3 && line.contains("missing extended part of fmt"))
                        || (frame_bytes % 2 == 1 && line.contains("should be an even number"))
                };
                let is_warning = |line: &&str| {
                    program != "sndfile-info" || line.contains("**") || line.contains("should")
                };
                let warnings: Vec<&str> =
                    said.lines().filter(is_warning).filter(|line| !is_unavoidable(line)).collect();
                assert!(
                    output.status.success() && warnings.is_empty(),
                    "{program} {channels} {flag}: {said}"
                );
            }
        }
    }
}
