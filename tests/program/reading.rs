//! `polyspeed render` gives the audio that other decoders give, or names why it cannot.

use crate::common::program::Desk;
use crate::common::riff::{chunk, find, noise_wav, words};
use rig::meter::assert_below;
use std::io::{Seek, SeekFrom, Write};

const FRAMES: usize = 14_400;
const EXACT: f64 = -300.0;

/// Writes `in.wav`, with another tone in each channel, and clicks that call for short blocks.
fn put_tones(desk: &Desk, channels: u16, sample_rate: u32, frames: usize) {
    let spec = hound::WavSpec {
        channels,
        sample_rate,
        bits_per_sample: 32,
        sample_format: hound::SampleFormat::Int,
    };
    let mut writer = hound::WavWriter::create(desk.path("in.wav"), spec).unwrap();
    for frame in 0..frames {
        for channel in 1..=channels {
            let click = if frame % 5000 == 4000 { 0.3 } else { 0.0 };
            let sample = 0.6 * (0.013 * f64::from(channel) * frame as f64).sin() + click;
            writer.write_sample((sample * f64::from(i32::MAX)) as i32).unwrap();
        }
    }
    writer.finalize().unwrap();
}

fn desk() -> Desk {
    let desk = Desk::new();
    put_tones(&desk, 2, 48_000, FRAMES);
    desk
}

fn encode(desk: &Desk, options_and_name: &str) {
    desk.tool("ffmpeg", &format!("-v error -y -i in.wav {options_and_name}"));
}

pub fn floats(bytes: &[u8]) -> Vec<f32> {
    bytes.as_chunks().0.iter().map(|sample| f32::from_le_bytes(*sample)).collect()
}

pub fn by_ffmpeg(desk: &Desk, name: &str) -> Vec<f32> {
    desk.tool("ffmpeg", &format!("-v error -y -i {name} -f f32le decoded.raw"));
    floats(&desk.bytes("decoded.raw"))
}

fn by_libsndfile(desk: &Desk, name: &str) -> Vec<f32> {
    desk.tool("sndfile-convert", &format!("-float32 -endian=little {name} decoded.raw"));
    floats(&desk.bytes("decoded.raw"))
}

#[track_caller]
pub fn assert_same(ours: &[f32], theirs: &[f32], limit_db: f64, what: &str) {
    assert_eq!(ours.len(), theirs.len(), "{what}");
    let error =
        ours.iter().zip(theirs).map(|(ours, theirs)| (ours - theirs).abs()).fold(0.0, f32::max);
    assert_below(20.0 * f64::from(error).max(1e-20).log10(), limit_db, what);
}

/// It must give these samples, and this warning or none.
#[track_caller]
fn assert_reads(desk: &Desk, name: &str, samples: &[f32], warning: &str) {
    desk.warns(&format!("render --force {name} out.wav"), warning);
    assert_same(&desk.read_wav("out.wav").1, samples, EXACT, name);
}

#[test]
fn every_encoding_decodes_as_in_ffmpeg() {
    let desk = desk();
    let cases = [
        (
            "wav",
            "pcm_u8 pcm_s16le pcm_s24le pcm_s32le pcm_s64le pcm_f32le pcm_f64le pcm_alaw pcm_mulaw",
            EXACT,
        ),
        ("wav", "adpcm_ms adpcm_ima_wav", EXACT),
        (
            "aifc",
            "pcm_s8 pcm_u8 pcm_s16be pcm_s16le pcm_s24be pcm_s32be pcm_f32be pcm_f64be pcm_alaw pcm_mulaw",
            EXACT,
        ),
        (
            "caf",
            "pcm_s8 pcm_s16be pcm_s16le pcm_s24be pcm_s24le pcm_s32be pcm_f32le pcm_f64be pcm_alaw pcm_mulaw alac",
            EXACT,
        ),
        ("m4a", "alac", EXACT),
        ("mov", "alac", EXACT),
        ("oga", "flac", EXACT),
        ("mp3", "libmp3lame", -90.0),
    ];
    for (extension, codecs, limit_db) in cases {
        let name = |codec| format!("{codec}.{extension}");
        let each = |arguments: &dyn Fn(usize, &'static str) -> String| {
            codecs
                .split(' ')
                .enumerate()
                .map(|(index, codec)| arguments(index, codec))
                .collect::<Vec<_>>()
                .join(" ")
        };
        // FFmpeg is slow to start, so it does them all at once.
        encode(&desk, &each(&|_, codec| format!("-c:a {codec} {}", name(codec))));
        let inputs = each(&|_, codec| format!("-i {}", name(codec)));
        let outputs = each(&|index, codec| format!("-map {index} -f f32le {codec}.raw"));
        desk.tool("ffmpeg", &format!("-v error -y {inputs} {outputs}"));
        for codec in codecs.split(' ') {
            desk.warns(&format!("render --force {} out.wav", name(codec)), "");
            let theirs = floats(&desk.bytes(&format!("{codec}.raw")));
            assert_same(&desk.read_wav("out.wav").1, &theirs, limit_db, &name(codec));
        }
    }
}

#[test]
fn lossless_files_of_every_depth_and_width_equal_their_source() {
    let desk = Desk::new();
    for (channels, bits, sample_rate) in [
        (1, 8, 8000),
        (2, 16, 44_100),
        (2, 24, 768_000),
        (1, 32, 48_000),
        (2, 32, 96_000),
        (3, 32, 48_000),
        (8, 24, 48_000),
    ] {
        put_tones(&desk, channels, sample_rate, FRAMES);
        desk.tool("sox", &format!("-D in.wav -b {bits} source.wav"));
        desk.tool("flac", "--silent --force --lax --channel-map=none source.wav");
        assert_reads(&desk, "source.flac", &desk.render_samples("source.wav").1, "");
    }
}

#[test]
fn what_libsndfile_and_alsa_write_is_read_exactly() {
    let desk = Desk::new();
    put_tones(&desk, 2, 48_000, FRAMES + 1);
    desk.tool("sox", "-D in.wav -b 24 24.wav");
    let samples = desk.render_samples("24.wav").1;
    for flags in [
        "-alac24 24.wav a.caf",
        "-alac32 24.wav b.caf",
        "-endian=little -pcm24 24.wav a.aif",
        "-pcm32 24.wav a.rf64",
    ] {
        desk.tool("sndfile-convert", flags);
        assert_reads(&desk, flags.rsplit(' ').next().unwrap(), &samples, "");
    }
    // 24 bits in four bytes: at the top as the specification has it, or at the bottom.
    for scale in [2_f32.powi(31), 2_f32.powi(23)] {
        let audio =
            words(&samples.iter().map(|sample| (sample * scale) as i32 as u32).collect::<Vec<_>>());
        let format = chunk(b"fmt ", &words(&[0x2_0001, 48_000, 384_000, 0x18_0008]));
        desk.put(
            "a.wav",
            chunk(b"RIFF", &[b"WAVE", &format[..], &chunk(b"data", &audio)].concat()),
        );
        assert_reads(&desk, "a.wav", &samples, "");
    }
}

#[test]
fn each_speaker_gets_its_own_channel_and_name() {
    let desk = Desk::new();
    let cases = [
        (1, "mono", "mono"),
        (2, "stereo", "stereo"),
        (3, "3.0", "3.0"),
        (4, "quad", "4.0"),
        (5, "5.0", "5.0"),
        (6, "5.1", "5.1"),
        (7, "6.1", "6.1(back)"),
        (8, "7.1", "7.1(wide)"),
    ];
    for (channels, xiph, apple) in cases {
        put_tones(&desk, channels, 48_000, FRAMES);
        let [as_xiph, as_apple] =
            [xiph, apple].map(|layout| format!("-af channelmap=channel_layout={layout}"));
        encode(&desk, &format!("{as_xiph} a.ogg {as_xiph} a.flac {as_apple} -c:a alac a.m4a"));
        for (name, layout, limit_db) in
            [("a.ogg", xiph, -100.0), ("a.flac", xiph, EXACT), ("a.m4a", apple, EXACT)]
        {
            let (ours, theirs) = (desk.render_samples(name).1, by_ffmpeg(&desk, name));
            let what = format!("{layout} {name}");
            assert_eq!(ours.len(), FRAMES * usize::from(channels), "{what}");
            // FFmpeg does not trim a short Vorbis file's end as libvorbis does.
            let common = ours.len().min(theirs.len());
            assert_same(&ours[..common], &theirs[..common], limit_db, &what);
            assert!(
                channels < 3 || desk.probe("stream=channel_layout", "rendered.wav") == layout,
                "{what}"
            );
        }
    }
    put_tones(&desk, 6, 48_000, FRAMES);
    encode(&desk, "a.caf");
    desk.render_samples("a.caf");
    assert_eq!(desk.probe("stream=channel_layout", "rendered.wav"), "5.1");
}

#[test]
fn vorbis_begins_and_ends_as_in_libvorbis() {
    let desk = desk();
    put_tones(&desk, 2, 48_000, 10 * FRAMES);
    encode(&desk, "-page_duration 100000 whole.ogg -c:a vorbis -strict -2 native.ogg");
    desk.tool("ffmpeg", "-v error -i whole.ogg -ss 0.5 -t 2 -c copy part.ogg");
    for name in ["whole.ogg", "native.ogg", "part.ogg"] {
        assert_same(&desk.render_samples(name).1, &by_libsndfile(&desk, name), -100.0, name);
    }
}

#[test]
fn aac_comes_without_the_encoders_delay_and_padding() {
    let desk = desk();
    encode(
        &desk,
        "-aac_pns 0 -b:a 256k a.m4a -aac_pns 0 -b:a 256k -use_editlist 0 -movflags +use_metadata_tags unedited.m4a",
    );
    let ours = desk.render_samples("a.m4a").1;
    assert_same(&ours, &by_ffmpeg(&desk, "a.m4a")[..2 * FRAMES], -100.0, "with an edit list");

    // As Apple's encoder does it: no edit list, but a tag with the delay, padding and length.
    let mut file = desk.bytes("unedited.m4a");
    let big_box =
        |name: &[u8], body: &[u8]| [&(body.len() as u32 + 8).to_be_bytes(), name, body].concat();
    let value =
        format!("\0\0\0\x01\0\0\0\0 00000000 00000400 00000064 {:016X} 00000000", FRAMES - 100);
    let parts =
        [(b"mean", "\0\0\0\0com.apple.iTunes"), (b"name", "\0\0\0\0iTunSMPB"), (b"data", &value)];
    let tag = big_box(b"----", &parts.map(|(name, body)| big_box(name, body.as_bytes())).concat());
    let (movie, tags) = (find(&file, b"moov") - 4, find(&file, b"udta") - 4);
    file.truncate(tags);
    file.extend(big_box(
        b"udta",
        &big_box(b"meta", &[&[0; 4][..], &big_box(b"ilst", &tag)].concat()),
    ));
    let movie_bytes = (file.len() - movie) as u32;
    file[movie..movie + 4].copy_from_slice(&movie_bytes.to_be_bytes());
    desk.put("apple.m4a", file);
    assert_reads(&desk, "apple.m4a", &ours[..2 * (FRAMES - 100)], "");

    // The same packets in CAF, whose table of them gives the delay and the length.
    desk.tool("ffmpeg", "-v error -i a.m4a -map 0 -c copy -f data packets");
    let sizes: Vec<u16> = desk
        .probe("packet=size", "a.m4a")
        .lines()
        .map(|size| size.parse::<u16>().unwrap())
        .collect();
    let mut table = [sizes.len(), FRAMES, 1024 << 32].map(usize::to_be_bytes).concat();
    table.extend(sizes.iter().flat_map(|size| [0x80 | (size >> 7) as u8, *size as u8 & 0x7f]));
    let format = [
        &48_000_f64.to_be_bytes()[..],
        b"aac ",
        &[0, 0, 1024, 2, 0].map(u32::to_be_bytes).concat(),
    ]
    .concat();
    let chunks = [
        (b"desc", format),
        (b"pakt", table),
        (b"data", [vec![0; 4], desk.bytes("packets")].concat()),
    ];
    let chunks = chunks.map(|(name, body)| [&name[..], &body.len().to_be_bytes(), &body].concat());
    desk.put("a.caf", [&b"caff\0\x01\0\0"[..], &chunks.concat()].concat());
    assert_reads(&desk, "a.caf", &ours, "");
}

/// Joins files without encoding them again.
fn join(desk: &Desk, parts: &[&str], name: &str) {
    desk.put("parts.txt", parts.iter().map(|part| format!("file {part}\n")).collect::<String>());
    desk.tool("ffmpeg", &format!("-v error -y -f concat -i parts.txt -c copy {name}"));
}

#[test]
fn an_m4a_with_odd_timestamps_is_read_to_its_last_packet() {
    let desk = desk();
    encode(&desk, "-aac_pns 0 a.m4a -aac_pns 0 -af asetpts='PTS+gte(T,0.1)*0.3/TB' gap.m4a");
    join(&desk, &["a.m4a"; 5], "joined.m4a");
    for (name, warning) in [("joined.m4a", "timestamps overlap"), ("gap.m4a", "leave a gap")] {
        // FFmpeg leaves the last packet's padding in.
        let theirs = by_ffmpeg(&desk, name);
        let padding = FRAMES.next_multiple_of(1024) - FRAMES;
        desk.warns(&format!("render --force {name} out.wav"), warning);
        let (ours, end) = (desk.read_wav("out.wav").1, theirs.len() - 2 * padding);
        assert_eq!(ours.len(), end, "{name}");
        // Decoders differ at a seam, so the last clip is compared.
        let last_clip = end - 2 * FRAMES..end;
        assert_same(&ours[last_clip.clone()], &theirs[last_clip], -90.0, name);
    }
}

#[test]
fn an_m4a_that_ffmpeg_converted_from_another_format_is_no_oddity() {
    let desk = Desk::new();
    for sample_rate in [8000, 22_050, 44_100, 96_000] {
        put_tones(&desk, 2, sample_rate, 4 * FRAMES);
        let names = ["a.ogg", "a.opus", "a.mp3", "a.webm", "a.mka"];
        encode(&desk, &names.join(" "));
        let inputs = names.map(|name| format!("-i {name}")).join(" ");
        let outputs: String = (0..5).map(|at| format!(" -map {at} {}.m4a", names[at])).collect();
        desk.tool("ffmpeg", &format!("-v error -y {inputs}{outputs}"));
        names.iter().for_each(|name| desk.warns(&format!("render --force {name}.m4a out.wav"), ""));
    }
}

#[test]
fn an_aac_configuration_is_read_past_stray_flags_or_refused_for_its_true_cause() {
    let desk = desk();
    encode(&desk, "-aac_pns 0 a.m4a");
    let (m4a, samples) = (desk.bytes("a.m4a"), desk.render_samples("a.m4a").1);
    // Five bits of profile, four of sample rate, four of speakers, and three flags.
    let at = find(&m4a, b"\x11\x90\x56\xe5");
    for flags in 1..=3 {
        desk.put("odd.m4a", patched(&m4a, at, &[0x11, 0x90 | flags]));
        assert_reads(&desk, "odd.m4a", &samples, "");
    }
    for (configuration, cause) in [
        (&b"\x11\x94"[..], "frames of 960 samples"),
        (b"\x11\xb0", "more than two channels"),
        (b"\x09\x90", "a profile other than AAC-LC"),
        (b"\x2b\x11\x88\0\0", "HE-AAC"),
        (b"\x13\x10\x56\xe5\x98", "HE-AAC"),
    ] {
        desk.put("odd.m4a", patched(&m4a, at, configuration));
        desk.refuses("render odd.m4a new.wav", cause);
    }
}

#[test]
fn a_change_of_format_within_an_m4a_is_named() {
    let desk = desk();
    put_tones(&desk, 2, 48_000, 4 * FRAMES);
    encode(
        &desk,
        "a.m4a -ar 44100 rate.m4a -ac 1 mono.m4a -c:a aac a.mka -c:a aac -ar 44100 rate.mka \
         -c:a alac alac.m4a -c:a alac -ac 1 mono_alac.m4a",
    );
    for (parts, cause) in [
        (["a.mka", "rate.mka"], "sample rate changes from 48000 to 44100 Hz"),
        (["rate.mka", "a.mka"], "sample rate changes from 44100 to 48000 Hz"),
        (["a.m4a", "mono.m4a"], "channels changes from 2 to 1"),
        (["mono.m4a", "a.m4a"], "channels changes from 1 to 2"),
        (["alac.m4a", "mono_alac.m4a"], "channels changes from 2 to 1"),
        (["mono_alac.m4a", "alac.m4a"], "channels changes from 1 to 2"),
    ] {
        join(&desk, &parts, "joined.m4a");
        desk.refuses("render joined.m4a new.wav", cause);
    }
    // From M4A, FFmpeg times every packet for the first rate, so that only the seam shows.
    for parts in [["a.m4a", "rate.m4a"], ["rate.m4a", "a.m4a"]] {
        join(&desk, &parts, "joined.m4a");
        desk.warns("render --force joined.m4a out.wav", "different sample rates");
    }
    // Timestamps rounded to milliseconds are no oddity.
    desk.tool("ffmpeg", "-v error -i rate.mka -c copy rounded.m4a");
    desk.warns("render --force rounded.m4a out.wav", "");
}

#[test]
fn vorbis_joined_or_cut_without_encoding_is_read() {
    let desk = Desk::new();
    desk.tool("sox", "-n -r 44100 -c 2 in.wav synth 1 sine 440 gain -6");
    encode(&desk, "a.ogg");
    join(&desk, &["a.ogg"; 10], "joined.ogg");
    let one = desk.render_samples("a.ogg").1;
    desk.warns("render joined.ogg out.wav", "");
    let ours = desk.read_wav("out.wav").1;
    assert!(ours.len() >= 10 * one.len());
    assert_same(&ours[..80_000], &one[..80_000], EXACT, "its start");
    // Up to a block of padding may follow.
    let ending = &one[one.len() - 40_000..];
    assert!(ours.windows(ending.len()).rev().take(2 * 2048).any(|window| window == ending));

    desk.tool("ffmpeg", "-v error -ss 0.3 -i a.ogg -c copy cut.ogg");
    assert_reads(&desk, "cut.ogg", &one[..2 * 30_870], "past the length that it gives");
}

pub fn patched(bytes: &[u8], at: usize, new: &[u8]) -> Vec<u8> {
    [&bytes[..at], new, &bytes[at + new.len()..]].concat()
}

#[test]
fn a_wav_is_read_whole_whatever_its_sizes_and_tags_say() {
    let desk = Desk::new();
    let tags = chunk(b"LIST", &[b"INFO", &chunk(b"INAM", b"metadata\0")[..]].concat());
    let (plain, tagged) = (noise_wav(4800, &[]), noise_wav(4800, &tags));
    desk.put("a.wav", &plain);
    let samples = desk.render_samples("a.wav").1;
    let sized = |wav: &[u8], outer, audio| {
        patched(&patched(wav, 4, &words(&[outer])), 40, &words(&[audio]))
    };
    let tags_first =
        |length| [&plain[..36], &patched(&tags, 4, &words(&[length])), &plain[36..]].concat();
    for (wav, warning) in [
        (sized(&plain, 996, 960), "gives 960 bytes of audio, but it holds 9600"),
        (sized(&plain, 36, 0), "gives 0 bytes"),
        (sized(&plain, 9636, 961), "gives 961 bytes"),
        (sized(&tagged, 996, 960), "but it holds 9600"),
        (sized(&plain, 9636, 9644), "gives 9644 bytes"),
        (sized(&tagged, u32::MAX, u32::MAX), ""),
        (sized(&plain, 9628, 9600), "wrong size"),
        (sized(&plain, 1 << 20, 9600), "wrong size"),
        (tagged[..tagged.len() - 5].to_vec(), "damaged tags"),
        ([&plain[..], &[0; 468]].concat(), "stray bytes"),
        ([&plain[..], &[0; 8192]].concat(), "stray bytes"),
        ([&plain[..], &[0x9c; 300]].concat(), "stray bytes"),
        ([&noise_wav(4800, &chunk(b"odd ", &[1; 8]))[..], &[0x9c; 3000]].concat(), "stray bytes"),
        (sized(&plain, 8036, 8000), "gives 8000 bytes"),
        (sized(&plain, 0x7fff_f024, 0x7fff_f000), ""),
        (sized(&plain, 0x8000_0024, 0x8000_0000), ""),
        ([&plain[..], b"TAG", &[b' '; 125]].concat(), ""),
        ([b"ID3\x03\0\0\0\0\0\x04\0\0\0\0", &plain[..]].concat(), ""),
        (tags_first(7), "damaged chunk"),
        (tags_first(100), "damaged chunk"),
        (tags_first(1 << 30), "damaged chunk"),
    ] {
        desk.put("a.wav", wav);
        assert_reads(&desk, "a.wav", &samples, warning);
    }
    desk.put("cut.wav", sized(&plain, 0x7e80_0024, 0x7e80_0000));
    desk.refuses("render cut.wav new.wav", "cut off");
    desk.put("two.wav", plain.repeat(2));
    desk.refuses("render two.wav joined.wav", "joined end to end");
}

#[test]
fn stale_headers_in_other_formats_lose_nothing() {
    let desk = desk();
    encode(&desk, "a.aiff a.caf -rf64 always a.wav -c:a adpcm_ima_wav ima.wav");
    for (name, mark, offset, stale, warning) in [
        ("a.aiff", b"COMM", 10, &[0, 0, 0, 9][..], "gives 9 frames"),
        ("a.aiff", b"SSND", 4, &[0, 0, 0, 48], "gives 48 bytes"),
        ("a.caf", b"data", 8, &[0, 0, 0, 44], "gives 44 bytes"),
        ("a.caf", b"data", 4, &[0xff; 8], ""),
        ("a.wav", b"ds64", 16, &[40, 0, 0, 0], "gives 40 bytes"),
        ("ima.wav", b"fact", 8, &[9, 0, 0, 0], ""),
        ("ima.wav", b"RIFF", 4, &[100, 0, 0, 0], "wrong size"),
    ] {
        let whole = desk.bytes(name);
        desk.put("stale", patched(&whole, find(&whole, mark) + offset, stale));
        assert_reads(&desk, "stale", &desk.render_samples(name).1, warning);
    }
}

#[test]
fn sizes_that_wrapped_round_at_4_gib_lose_nothing() {
    let desk = Desk::new();
    let wav = noise_wav(4800, &[]);
    desk.put("end.wav", &wav);
    let mut sparse = std::fs::File::create(desk.path("long.wav")).unwrap();
    sparse.write_all(&wav[..44]).unwrap();
    sparse.seek(SeekFrom::Current(1 << 32)).unwrap();
    sparse.write_all(&wav[44..]).unwrap();
    desk.put("back.txt", "0 -1\n0.1 -1\n0.1 0");
    let end = desk.render_samples("end.wav --curve back.txt").1;
    assert_reads(&desk, "long.wav --curve back.txt", &end, "wrapped round");
}

#[test]
fn a_flac_is_believed_by_its_frames() {
    let desk = desk();
    put_tones(&desk, 2, 48_000, 4 * FRAMES);
    encode(&desk, "-metadata title=Whole a.flac");
    let (flac, samples) = (desk.bytes("a.flac"), desk.render_samples("a.flac").1);
    for cut in ["-t 0.5", "-ss 0.3", "-ss 0.3 -t 0.5"] {
        desk.tool("ffmpeg", &format!("-v error -y -i a.flac {cut} -c copy cut.flac"));
        assert_reads(&desk, "cut.flac", &by_ffmpeg(&desk, "cut.flac"), "header gives 57600 frames");
    }
    let cut = desk.bytes("cut.flac");
    desk.put("padded.flac", [&cut[..], &[0; 100]].concat());
    assert_eq!(desk.render_samples("padded.flac").1, desk.render_samples("cut.flac").1);
    desk.put("broken.flac", [&cut[..], b"\xff\xf8\0"].concat());
    desk.refuses("render broken.flac new.wav", "cut off");
    for (bytes, copies, warning) in [
        (patched(&flac, 22, &[0, 0, 0, 9]), 1, "header gives 9 frames"),
        (patched(&flac, 43, &[0x7f]), 1, "tags are damaged"),
        (patched(&flac, 46, &[0xff; 4]), 1, ""),
        ([b"ID3\x03\0\0\0\0\0\x01 too long", &flac[..]].concat(), 1, "stray bytes before"),
        ([&flac[..], &[0; 100]].concat(), 1, "stray bytes after"),
        (flac.repeat(2), 2, "joined end to end"),
    ] {
        desk.put("odd.flac", bytes);
        assert_reads(&desk, "odd.flac", &samples.repeat(copies), warning);
    }
    let [second, third] = [1, 2].map(|number| {
        let first = &flac[find(&flac, b"\xff\xf8")..];
        let starts = |header: &[u8]| header[..3] == first[..3] && header[4] == number;
        flac.windows(5).position(starts).unwrap()
    });
    for bytes in [
        patched(&flac, second, b"lost"),
        patched(&flac, second + 99, b"lost"),
        [&flac[..second], &flac[third..]].concat(),
    ] {
        desk.put("damaged.flac", bytes);
        desk.refuses("render damaged.flac new.wav", "damaged");
    }
}

/// A frame of 16-bit mono at 48 kHz, with its samples as they are. `first` counts samples.
fn flac_frame(is_flagged: bool, first: usize, samples: &[i16]) -> Vec<u8> {
    let checksum = |bytes: &[u8], polynomial: u16| {
        let step = |sum: u16, _| (sum << 1) ^ ((sum >> 15) * polynomial);
        bytes.iter().fold(0, |sum, byte| (0..8).fold(sum ^ u16::from(*byte) << 8, step))
    };
    let mut frame = vec![0xff, 0xf8 | u8::from(is_flagged), 0x7a, 0x08];
    // The number is coded as UTF-8 is.
    frame.extend(char::from_u32(first as u32).unwrap().to_string().bytes());
    frame.extend((samples.len() as u16 - 1).to_be_bytes());
    frame.extend([checksum(&frame, 0x0700).to_be_bytes()[0], 0x02]);
    frame.extend(samples.iter().flat_map(|sample| sample.to_be_bytes()));
    frame.extend(checksum(&frame, 0x8005).to_be_bytes());
    frame
}

#[test]
fn flac_blocks_of_varying_size_are_read_with_or_without_their_flag() {
    let (desk, ramp) = (Desk::new(), Vec::from_iter(0..4032_i16));
    let samples: Vec<f32> = ramp.iter().map(|sample| f32::from(*sample) / 32_768.0).collect();
    let head =
        [&b"fLaC\x80\0\0\x22\0\x10\x09\0\0\0\0\0\0\0\x0b\xb8\0\xf0\0\0\x0f\xc0"[..], &[0; 16]];
    for is_flagged in [false, true] {
        let mut frames = [0..1152, 1152..1168, 1168..1728, 1728..4032]
            .map(|part| flac_frame(is_flagged, part.start, &ramp[part]));
        desk.put("a.flac", [head.concat(), frames.concat()].concat());
        desk.tool("flac", "--silent --test a.flac");
        assert_reads(&desk, "a.flac", &samples, "");
        desk.put("bare.flac", frames.concat());
        desk.refuses("render bare.flac new.wav", "FLAC with no header");
        frames[1].clear();
        desk.put("lost.flac", [head.concat(), frames.concat()].concat());
        desk.refuses("render lost.flac new.wav", "audio is missing at 0:00.024");
    }
}

#[test]
fn a_chain_of_ogg_streams_is_read_whole_and_a_lost_page_is_refused() {
    let desk = desk();
    encode(&desk, "-page_duration 50000 a.ogg -q:a 1 b.ogg -c:a libopus a.opus");
    let (a, b) = (desk.bytes("a.ogg"), desk.bytes("b.ogg"));
    let samples = ["a.ogg", "b.ogg", "b.ogg"].map(|name| desk.render_samples(name).1).concat();
    desk.put("chain.ogg", [&a[..], &b, &b].concat());
    assert_reads(&desk, "chain.ogg", &samples, "");
    desk.put("mixed.ogg", [a.clone(), desk.bytes("a.opus")].concat());
    desk.refuses("render mixed.ogg new.wav", "Opus");

    let pages: Vec<usize> = (0..a.len()).filter(|at| a[*at..].starts_with(b"OggS")).collect();
    let mut damaged = vec![
        [&a[..pages[3]], &a[pages[4]..]].concat(),
        [&b[..], &patched(&a, 0, b"lost")].concat(),
    ];
    damaged.extend(
        pages[1..].iter().flat_map(|page| [0, 40].map(|at| patched(&a, page + at, b"lost"))),
    );
    for bytes in damaged {
        desk.put("damaged.ogg", bytes);
        desk.refuses("render damaged.ogg new.wav", "damaged");
    }
}

#[test]
fn a_change_of_format_within_a_file_is_refused_by_name() {
    let desk = desk();
    for extension in ["flac", "ogg", "mp3"] {
        encode(&desk, &format!("a.{extension} -ar 44100 rate.{extension} -ac 1 mono.{extension}"));
        for (other, cause) in [
            ("rate", "sample rate changes from 48000 to 44100 Hz"),
            ("mono", "channels changes from 2 to 1"),
        ] {
            let [first, second] =
                ["a", other].map(|name| desk.bytes(&format!("{name}.{extension}")));
            let bare = if extension == "flac" { find(&second, b"\xff\xf8") } else { 0 };
            for from in [0, bare] {
                desk.put("joined", [&first, &second[from..]].concat());
                desk.refuses("render joined new.wav", cause);
            }
        }
    }
}

#[test]
fn damage_to_an_mp3_or_m4a_is_never_passed_over_in_silence() {
    let desk = desk();
    encode(
        &desk,
        "a.mp3 -write_xing 0 bare.mp3 -metadata title=T a.m4a -movflags +faststart early.m4a",
    );
    for name in ["a.mp3", "bare.mp3"] {
        let mp3 = desk.bytes(name);
        // At 128 kbit/s and 48 kHz every frame is 384 bytes long.
        desk.put(name, patched(&mp3, mp3.len() - 5 * 384, &[0; 384]));
    }
    desk.refuses("render a.mp3 new.wav", "damaged");
    desk.warns("render bare.mp3 out.wav", "384 bytes within it");
    for name in ["a.m4a", "early.m4a"] {
        let whole = desk.bytes(name);
        desk.put("cut.m4a", &whole[..whole.len() * 3 / 4]);
        desk.refuses("render cut.m4a new.wav", "cut off");
    }
    let m4a = desk.bytes("a.m4a");
    desk.put("tags.m4a", patched(&m4a, find(&m4a, b"ilst") - 4, &[0, 0, 0, 3]));
    assert_reads(&desk, "tags.m4a", &desk.render_samples("a.m4a").1, "tags are damaged");
}

#[test]
fn another_format_is_named_with_a_command_that_converts_it() {
    let desk = desk();
    let cases = [
        ("a.opus", "Opus"),
        ("a.w64", "Wave64"),
        ("a.wma", "WMA"),
        ("a.wv", "WavPack"),
        ("a.mka", "Matroska"),
        ("a.au", "Sun AU"),
        ("a.ac3", "AC-3"),
        ("a.aac", "ADTS"),
        ("-write_mpeg2 1 b.aac", "ADTS"),
        ("a.mp2", "MP2"),
        ("a.ts", "transport stream"),
        ("-c:a libmp3lame a.wav", "MP3 or MP2 in WAV"),
        ("-c:a adpcm_ima_qt a.aifc", "ima4"),
        ("-c:a pcm_s16le a.mov", "neither AAC nor ALAC"),
        ("-ac 6 a.m4a", "more than two channels"),
    ];
    encode(&desk, &cases.map(|(output, _)| output).join(" "));
    for (output, format) in cases {
        desk.refuses(&format!("render {} new.wav", output.rsplit(' ').next().unwrap()), format);
    }
    let message = String::from_utf8(desk.polyspeed("render a.opus new.wav").stderr).unwrap();
    let (program, arguments) = message.split('`').nth(1).unwrap().split_once(' ').unwrap();
    desk.tool(program, &arguments.replace("FILE", "a.opus"));
    assert_eq!(desk.render("converted.wav").len(), FRAMES);
}

#[test]
fn every_format_plays_the_same_samples_backwards() {
    let desk = desk();
    put_tones(&desk, 2, 48_000, 5 * FRAMES);
    encode(&desk, "a.flac a.ogg a.mp3 a.m4a");
    desk.put("scratch.txt", "0 2\n0.6 2\n0.7 -3\n1 -3\n1.1 4");
    for name in ["in.wav", "a.flac", "a.ogg", "a.mp3", "a.m4a"] {
        let forwards = desk.render(name);
        assert!(
            desk.render(&format!("{name} --rate -1")).iter().eq(forwards.iter().rev()),
            "{name}"
        );
        desk.refuses(&format!("render {name} new.wav --delay -9s"), "leaves the file");
        desk.refuses(&format!("render {name} new.wav --rate 1e-6"), "more than a week");
        desk.put_wav("decoded.wav", 48_000, &forwards);
        for flags in ["--curve scratch.txt", "--rate 1.5 --delay -1s"] {
            assert!(
                desk.render(&format!("{name} {flags}"))
                    == desk.render(&format!("decoded.wav {flags}")),
                "{name} {flags}"
            );
        }
    }
}
