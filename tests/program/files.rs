//! `polyspeed render`: files as they really come, and care with them. FFmpeg makes the inputs.

use crate::common::program::Desk;
use rig::meter::{assert_below, assert_close, db, difference, rms, strongest_line};
use rig::{Frame, signal};

const FRAMES: usize = 44_100;

fn desk() -> Desk {
    let desk = Desk::new();
    desk.put_wav("in.wav", 44_100, &signal::chord(FRAMES));
    desk
}

fn encode(desk: &Desk, options: &str, name: &str) {
    desk.tool("ffmpeg", &format!("-v error -y -i in.wav -metadata title=Täst {options} {name}"));
}

#[track_caller]
fn assert_reads(desk: &Desk, name: &str, error_limit_db: f64) {
    let output = desk.render(name);
    assert_eq!(output.len(), FRAMES, "{name}");
    assert_below(
        db(rms(&difference(&output, &signal::chord(FRAMES))[2000..FRAMES - 2000])),
        error_limit_db,
        name,
    );
}

#[test]
fn every_format_and_depth_is_read_whole_and_in_time() {
    let desk = desk();
    let cases = [
        ("pcm_u8", "wav", -45.0),
        ("pcm_s16le", "WAV", -90.0),
        ("pcm_s24le", "wav", -120.0),
        ("pcm_s32le", "wav", -120.0),
        ("pcm_s64le", "wav", -120.0),
        ("pcm_f64le", "wav", -120.0),
        ("pcm_mulaw", "wav", -45.0),
        ("pcm_s16le -rf64 always", "wav", -90.0),
        ("pcm_s16le -write_bext 1", "wav", -90.0),
        ("pcm_s8", "aif", -45.0),
        ("pcm_s16be -write_id3v2 1", "AIFF", -90.0),
        ("pcm_s24be", "aiff", -120.0),
        ("pcm_s16le", "aifc", -90.0),
        ("pcm_f32be", "aifc", -120.0),
        ("pcm_f64be", "aifc", -120.0),
        ("flac", "flac", -120.0),
        ("flac -sample_fmt s16", "Flac", -90.0),
        ("libmp3lame -b:a 320k", "mp3", -35.0),
        ("libmp3lame -q:a 0 -write_id3v1 1", "mp3", -35.0),
        ("libvorbis -q:a 8", "ogg", -35.0),
    ];
    for (index, (codec, extension, error_limit_db)) in cases.into_iter().enumerate() {
        let name = format!("{index}__Пример__音.{extension}");
        encode(&desk, &format!("-c:a {codec}"), &name);
        assert_reads(&desk, &name, error_limit_db);
    }
}

#[test]
fn lengths_left_unset_by_a_pipe_and_odd_chunks_are_no_trouble() {
    let desk = desk();
    for format in ["wav", "aiff", "flac", "ogg"] {
        desk.put(
            "piped",
            desk.command("ffmpeg", &format!("-v error -i in.wav -f {format} -"))
                .output()
                .unwrap()
                .stdout,
        );
        assert_reads(&desk, "piped", -30.0);
    }
    let wav = desk.bytes("in.wav");
    let data = wav.windows(4).position(|name| name == b"data").unwrap();
    for length in [0, 0x7fff_f000_u32] {
        let length = length.to_le_bytes();
        desk.put(
            "unset.wav",
            [b"RIFF", &length, &wav[8..data + 4], &length, &wav[data + 8..]].concat(),
        );
        assert_reads(&desk, "unset.wav", -120.0);
    }
    for odd_chunk in [&b"note\x03\0\0\0abc\0"[..], b"note\x03\0\0\0abc"] {
        desk.put("odd.wav", [&wav[..12], odd_chunk, &wav[12..], b"LIST\x04\0\0\0INFO"].concat());
        assert_reads(&desk, "odd.wav", -120.0);
    }
}

fn put_channels(desk: &Desk, channels: u16) {
    let spec = hound::WavSpec {
        channels,
        sample_rate: 48_000,
        bits_per_sample: 24,
        sample_format: hound::SampleFormat::Int,
    };
    let mut writer = hound::WavWriter::create(desk.path("many.wav"), spec).unwrap();
    let tones: Vec<_> =
        (1..=channels).map(|channel| signal::tone(0.01 * f64::from(channel), 3000)).collect();
    (0..3000).for_each(|frame| {
        tones.iter().for_each(|tone| writer.write_sample((tone[frame][0] * 8e6) as i32).unwrap())
    });
    writer.finalize().unwrap();
}

#[test]
fn up_to_32_channels_keep_their_order() {
    let desk = Desk::new();
    for channels in [1, 5, 32] {
        put_channels(&desk, channels);
        let (spec, samples) = desk.render_samples("many.wav --rate 0.5");
        assert_eq!((spec.channels, samples.len()), (channels, 6000 * usize::from(channels)));
        for channel in 0..usize::from(channels) {
            let frames: Vec<Frame> = samples[channel..]
                .iter()
                .step_by(channels.into())
                .map(|&sample| [sample; 2])
                .collect();
            assert_close(
                strongest_line(&frames, None).0,
                0.005 * (channel + 1) as f64,
                1e-5,
                channel,
            );
        }
    }
    put_channels(&desk, 33);
    desk.refuses("render many.wav out.wav", "33 channels");
}

#[test]
fn a_bad_input_gets_one_line_that_names_the_cause() {
    let desk = desk();
    desk.put("empty.wav", "");
    desk.put("letter.wav", "Dear reader, this is not audio.\n".repeat(100));
    desk.put_wav("no frames.wav", 44_100, &[]);
    desk.refuses("render missing.wav out.wav", "no such file");
    desk.refuses("render empty.wav out.wav", "empty");
    desk.refuses("render letter.wav out.wav", "not a WAV");
    desk.refuses("render no__frames.wav out.wav", "no audio");
    desk.refuses("render . out.wav", "folder");
    for name in ["cut.wav", "cut.aiff", "cut.flac", "cut.mp3", "cut.ogg"] {
        encode(&desk, "-threads 1", name);
        let whole = desk.bytes(name);
        for length in [30, whole.len() * 3 / 4] {
            desk.put(name, &whole[..length]);
            desk.refuses(&format!("render {name} out.wav"), "cut off");
        }
    }
}

#[test]
fn a_bad_request_gets_one_line_that_names_the_cause() {
    let desk = desk();
    desk.put("still.txt", "0 0\n5 0\n");
    desk.put("wrong.txt", "0 1\n1 fast\n");
    let cases = [
        ("--rate 0", "rate of 0"),
        ("--curve still.txt", "rate of 0"),
        ("--rate 4.5", "outside -4 to 4"),
        ("--rate quick", "expected a rate"),
        ("--curve wrong.txt", "line 2"),
        ("--curve missing.txt", "missing.txt"),
        ("--curve still.txt --rate 2", "cannot be used"),
        ("--sample-rate 4000", "8000 to 768000"),
        ("--bits 12", "32f"),
        ("--delay soon", "expected a time"),
        ("--delay 1,024smp", "thousands or decimals"),
        ("--rate 0.000001", "more than a week"),
    ];
    cases
        .iter()
        .for_each(|(flags, cause)| desk.refuses(&format!("render in.wav out.wav {flags}"), cause));
    desk.refuses("render in.wav out.mp3", "should end in .wav");
    desk.refuses("render in.wav missing/out.wav", "does not exist");
}

#[test]
fn nothing_is_overwritten_without_force_and_the_input_never_is() {
    let desk = desk();
    let input = desk.bytes("in.wav");
    desk.put("out.wav", "precious");
    desk.put("cut.wav", &input[..5000]);
    std::fs::hard_link(desk.path("in.wav"), desk.path("link.wav")).unwrap();
    desk.refuses("render in.wav out.wav", "--force");
    desk.refuses("render cut.wav out.wav --force", "cut off");
    assert_eq!(desk.bytes("out.wav"), b"precious");
    for same in ["in.wav", "./in.wav", "link.wav"] {
        desk.refuses(&format!("render in.wav {same} --force"), "also an input");
    }
    desk.succeeds("render in.wav out.wav --force");
    assert!(desk.bytes("in.wav") == input && desk.bytes("out.wav").starts_with(b"RIFF"));
}

/// Sends a signal to a long render, whose caller has set what is done with that signal.
#[cfg(unix)]
fn exit_code_after(
    desk: &Desk,
    signal: libc::c_int,
    disposition: libc::sighandler_t,
) -> Option<i32> {
    use std::os::unix::process::CommandExt;
    let mut command = desk.command(
        env!("CARGO_BIN_EXE_polyspeed"),
        "render in.wav out.wav --rate 0.005 --oversampling 32 --bits 16",
    );
    let set_disposition = move || {
        // SAFETY: no handler is installed.
        unsafe { libc::signal(signal, disposition) };
        Ok(())
    };
    // SAFETY: `signal` may be called between `fork` and `exec`.
    let mut render = unsafe { command.pre_exec(set_disposition) }.spawn().unwrap();
    while desk.files().len() == 1 && render.try_wait().unwrap().is_none() {
        std::thread::yield_now();
    }
    // SAFETY: it takes no pointers, and the id is that of our own child.
    assert_eq!(unsafe { libc::kill(render.id() as libc::pid_t, signal) }, 0);
    render.wait().unwrap().code()
}

#[test]
#[cfg(unix)]
fn a_signal_ends_a_render_and_leaves_nothing_behind_unless_the_caller_ignores_it() {
    for signal in [libc::SIGINT, libc::SIGTERM, libc::SIGHUP] {
        let desk = desk();
        assert_eq!(exit_code_after(&desk, signal, libc::SIG_DFL), Some(1));
        assert_eq!(desk.files(), ["in.wav"]);
        assert_eq!(exit_code_after(&desk, signal, libc::SIG_IGN), Some(0));
        assert_eq!(desk.files(), ["in.wav", "out.wav"]);
    }
}

#[test]
fn whole_files_whose_length_is_a_guess_or_whose_end_is_odd_are_played_to_the_end() {
    let desk = Desk::new();
    // Dense and then sparse, so that a length guessed from the first frames is far too short.
    desk.put_wav(
        "in.wav",
        44_100,
        &[signal::noise(1, FRAMES), signal::tone(0.005, 9 * FRAMES)].concat(),
    );
    let frames = |name: &str| desk.render(name).len() as f64;
    let whole = 10.0 * FRAMES as f64;
    encode(&desk, "-q:a 2 -write_xing 0", "untagged.mp3");
    assert_close(frames("untagged.mp3"), whole, 2400.0, "with no length tag");
    encode(&desk, "-q:a 2", "one.mp3");
    desk.put("two.mp3", desk.bytes("one.mp3").repeat(2));
    assert_close(frames("two.mp3"), 2.0 * whole, 4800.0, "two joined");
    encode(&desk, "-threads 1", "plain.flac");
    desk.put("tagged.flac", [&desk.bytes("plain.flac")[..], b"TAG", &[b' '; 125]].concat());
    assert_eq!(frames("tagged.flac"), whole);
    encode(&desk, "-threads 1", "whole.ogg");
    desk.tool("ffmpeg", "-v error -i whole.ogg -ss 2 -t 5 -c copy part.ogg");
    assert_close(
        frames("part.ogg"),
        5.0 * FRAMES as f64,
        FRAMES as f64,
        "cut out without encoding",
    );
}

#[test]
fn the_speaker_layout_is_kept() {
    let desk = desk();
    for (layout, name) in
        [("mono", "a.wav"), ("quad", "b.wav"), ("7.1", "c.wav"), ("5.1", "d.flac")]
    {
        encode(&desk, &format!("-af aformat=channel_layouts={layout}"), name);
        // A plain header, which mono floats have, names no speakers.
        desk.render_samples(&format!(
            "{name} --bits {}",
            if layout == "mono" { "24" } else { "32f" }
        ));
        assert_eq!(desk.probe("stream=channel_layout", "rendered.wav"), layout);
    }
}
