//! `polyspeed render` keeps what a studio's file carries.

use crate::common::program::Desk;
use crate::common::riff::{body, chunk, find, noise_wav, word, words};

const IXML: &str = "<BWFXML><NOTE>Café &amp; co</NOTE><SPEED><FILE_SAMPLE_RATE>48000</FILE_SAMPLE_RATE>\
    <AUDIO_BIT_DEPTH>16</AUDIO_BIT_DEPTH><TIMESTAMP_SAMPLE_RATE>48000</TIMESTAMP_SAMPLE_RATE>\
    <TIMESTAMP_SAMPLES_SINCE_MIDNIGHT_HI>0</TIMESTAMP_SAMPLES_SINCE_MIDNIGHT_HI>\
    <TIMESTAMP_SAMPLES_SINCE_MIDNIGHT_LO>3000000000</TIMESTAMP_SAMPLES_SINCE_MIDNIGHT_LO></SPEED>\
    <SYNC_POINT><SYNC_POINT_TYPE>RELATIVE</SYNC_POINT_TYPE><SYNC_POINT_LOW>2400</SYNC_POINT_LOW>\
    </SYNC_POINT><ASWG><tempo>120</tempo></ASWG></BWFXML>";

/// 4,800 frames at 120 BPM and middle C, with a loop from 1000 to 3999, a cue and a region.
fn desk() -> Desk {
    let data = u32::from_le_bytes(*b"data");
    let mut bext = [b"Take 3".to_vec(), vec![0; 596]].concat();
    bext[338..348].copy_from_slice(&[&3_000_000_000_u64.to_le_bytes()[..], &[2, 0]].concat());
    let labels = [
        chunk(b"labl", b"\x01\0\0\0Drop\0"),
        chunk(b"ltxt", b"\x02\0\0\0\x58\x02\0\0rgn \0\0\0\0\0\0\0\0"),
    ];
    let chunks = [
        chunk(b"smpl", &words(&[0, 0, 20_833, 60, 0, 0, 0, 1, 0, 7, 1, 1000, 3999, 0, 0])),
        chunk(b"inst", &[60, 0, 0, 55, 127, 1, 127]),
        chunk(b"LIST", &[&b"adtl"[..], &labels.concat()].concat()),
        chunk(b"cue ", &words(&[2, 1, 2400, data, 0, 0, 2400, 2, 600, data, 0, 0, 600])),
        chunk(b"acid", &words(&[2, 0x8000_003c, 0, 2, 0x4_0004, 120_f32.to_bits()])),
        chunk(b"bext", &bext),
        chunk(b"iXML", IXML.as_bytes()),
    ];
    let desk = Desk::new();
    desk.put("in.wav", noise_wav(4800, &chunks.concat()));
    desk
}

#[track_caller]
fn render(desk: &Desk, flags: &str, warning: &str) -> Vec<u8> {
    desk.warns(&format!("render --force {flags} out.wav"), warning);
    desk.bytes("out.wav")
}

fn fields<const N: usize>(wav: &[u8], name: &[u8; 4], indexes: [usize; N]) -> [u32; N] {
    indexes.map(|index| word(body(wav, name).unwrap(), index))
}

#[test]
fn with_nothing_to_do_every_chunk_comes_through_wav_and_flac() {
    let desk = desk();
    let input = desk.bytes("in.wav");
    desk.warns("render in.wav a.flac", "");
    desk.tool("flac", "--silent --decode --keep-foreign-metadata a.flac -o restored.wav");
    for output in [
        render(&desk, "in.wav --bits 16", ""),
        render(&desk, "a.flac --bits 16", ""),
        desk.bytes("restored.wav"),
    ] {
        for name in [b"smpl", b"inst", b"LIST", b"cue ", b"acid", b"bext", b"iXML", b"data"] {
            assert!(body(&output, name) == body(&input, name), "{}", name.escape_ascii());
        }
    }
    for (program, arguments) in
        [("sox", "out.wav -n"), ("ffprobe", "-v warning out.wav"), ("ffprobe", "-v warning a.flac")]
    {
        assert_eq!(desk.command(program, arguments).output().unwrap().stderr, b"", "{arguments}");
    }
}

#[test]
fn positions_tempo_and_pitch_follow_the_change() {
    let desk = desk();
    for (flags, looped, cue, region, note, tempo) in [
        ("--rate 0.5", [2000, 7999], 4800, [1200, 1200], 48, 60.0_f32),
        ("--rate 2", [500, 1999], 1200, [300, 300], 72, 240.0),
        ("--sample-rate 96k", [2000, 7999], 4800, [1200, 1200], 60, 120.0),
        ("--delay 100smp", [1100, 4099], 2500, [700, 600], 60, 120.0),
        ("--rate -1", [800, 3799], 2399, [3600, 600], 60, 120.0),
    ] {
        let wav = render(&desk, &format!("in.wav {flags}"), "");
        assert_eq!(
            fields(&wav, b"smpl", [3, 4, 10, 11, 12]),
            [note, 0, 1, looped[0], looped[1]],
            "{flags}"
        );
        assert_eq!(fields(&wav, b"cue ", [6, 12]), [cue, region[0]], "{flags}");
        assert_eq!(word(&wav[find(&wav, b"ltxt")..], 3), region[1], "{flags}");
        assert_eq!(
            fields(&wav, b"acid", [1, 3, 5]),
            [0x8000_0000 | note, 2, tempo.to_bits()],
            "{flags}"
        );
        assert_eq!(body(&wav, b"inst").unwrap(), [note as u8, 0, 0, note as u8 - 5, 127, 1, 127]);
        find(&wav, format!("<SYNC_POINT_LOW>{cue}<").as_bytes());
        find(&wav, format!("<tempo>{tempo}<").as_bytes());
    }
    let wav = render(&desk, "in.wav --rate -25ct", "");
    let [note, fraction] = fields(&wav, b"smpl", [3, 4]);
    assert_eq!((note, fraction.abs_diff(3 << 30) < 9), (59, true));
    assert_eq!(body(&wav, b"inst").unwrap()[..2], [60, 25]);
}

#[test]
fn a_time_stamp_keeps_its_time_of_day_and_stale_loudness_is_cleared() {
    let wav = render(&desk(), "in.wav --sample-rate 96k", "");
    let bext = body(&wav, b"bext").unwrap();
    assert_eq!(
        (&bext[..6], &bext[338..346]),
        (&b"Take 3"[..], &6_000_000_000_u64.to_le_bytes()[..])
    );
    assert_eq!(bext[412..422], [0xff, 0x7f].repeat(5));
    let wanted = [
        ("48000", "96000"),
        (">16<", ">32<"),
        ("HI>0<", "HI>1<"),
        ("3000000000", "1705032704"),
        ("2400", "4800"),
    ];
    let wanted = wanted.iter().fold(IXML.to_owned(), |xml, (old, new)| xml.replace(old, new));
    assert_eq!(std::str::from_utf8(body(&wav, b"iXML").unwrap()).unwrap(), wanted);
    assert_eq!(fields(&wav, b"smpl", [2]), [10_417]);
}

#[test]
fn what_cannot_follow_is_dropped_with_a_warning() {
    let desk = desk();
    desk.put("step.txt", "0 1\n0.025 1\n0.025 0.5");
    desk.put("stop.txt", "0 1\n0.03 1\n0.03 0");
    let said = |flags: &str| {
        String::from_utf8(desk.polyspeed(&format!("render --force in.wav out.wav {flags}")).stderr)
            .unwrap()
    };
    assert!(said("--curve step.txt").contains("dropped: loop points, root note, tempo"));
    let wav = desk.bytes("out.wav");
    assert_eq!(fields(&wav, b"cue ", [6, 12]), [3600, 600]);
    assert!([b"smpl", b"inst", b"acid"].iter().all(|name| body(&wav, name).is_none()));
    assert!(said("--curve stop.txt").contains("outside the output were dropped: 2"));
    assert_eq!(fields(&desk.bytes("out.wav"), b"cue ", [0, 1]), [1, 2]);
    let wav = render(&desk, "in.wav --delay -1500smp", "outside the output were dropped: 2");
    assert_eq!((fields(&wav, b"cue ", [0, 6]), fields(&wav, b"smpl", [7])), ([1, 900], [0]));
    render(&desk, "in.wav --rate 0.02", "root note would be outside");
}

#[test]
fn markers_and_loops_are_read_from_aiff_caf_flac_and_ogg() {
    let desk = desk();
    // FFmpeg would copy the time stamp as a text tag, which a change of rate drops with a warning.
    desk.tool("ffmpeg", "-v error -i in.wav a.aiff -map_metadata -1 a.caf -map_metadata -1 -metadata LOOPSTART=1000 -metadata LOOPLENGTH=3000 -metadata BPM=120 -map_chapters -1 a.ogg");
    let big = |name: &[u8], width: usize, body: &[u8]| {
        [name, &body.len().to_be_bytes()[8 - width..], body].concat()
    };
    let aiff = [
        desk.bytes("a.aiff"),
        big(b"MARK", 4, b"\0\x02\0\x01\0\0\x03\xe8\x02in\0\0\x02\0\0\x0f\xa0\x03out"),
        big(b"INST", 4, b"\x3c\0\0\x7f\x01\x7f\0\0\0\x01\0\x01\0\x02\0\0\0\0\0\0"),
    ];
    desk.put("a.aiff", big(b"FORM", 4, &aiff.concat()[8..]));
    let marker = |kind: &[u8], frame: f64| [kind, &frame.to_be_bytes(), &[0; 16]].concat();
    let markers = [vec![0, 0, 0, 0, 0, 0, 0, 2], marker(b"slbg", 1000.0), marker(b"slen", 4000.0)];
    desk.put("a.caf", [desk.bytes("a.caf"), big(b"mark", 8, &markers.concat())].concat());
    for name in ["a.caf", "a.ogg", "a.aiff"] {
        assert_eq!(
            fields(&render(&desk, &format!("{name} --rate 2"), ""), b"smpl", [11, 12]),
            [500, 1999],
            "{name}"
        );
    }
    assert_eq!(fields(&desk.bytes("out.wav"), b"smpl", [3]), [72]);
    assert_eq!(fields(&render(&desk, "a.ogg --rate 2", ""), b"acid", [5]), [240_f32.to_bits()]);

    desk.put("sheet.cue", "FILE \"in.wav\" WAVE\nTRACK 01 AUDIO\nINDEX 01 00:00:00\nTRACK 02 AUDIO\nINDEX 01 00:00:03\n");
    desk.tool("flac", "--silent --cuesheet sheet.cue in.wav");
    assert_eq!(fields(&render(&desk, "in.flac --rate 2", ""), b"cue ", [0, 6, 12]), [2, 0, 960]);
}

#[test]
fn a_loop_in_ogg_is_held_against_the_real_length() {
    let desk = Desk::new();
    desk.put("in.wav", noise_wav(48_000, &[]));
    desk.tool(
        "ffmpeg",
        "-v error -i in.wav -metadata LOOPSTART=1000 -metadata BPM=120 open.ogg \
         -metadata LOOPSTART=1000 -metadata LOOPLENGTH=90000 long.ogg \
         -metadata LOOPSTART=90000 -metadata LOOPLENGTH=1000 late.ogg",
    );
    for (name, warning) in [("open.ogg", ""), ("long.ogg", "was shortened")] {
        assert_eq!(fields(&render(&desk, name, warning), b"smpl", [11, 12]), [1000, 47_999]);
    }
    assert!(body(&render(&desk, "late.ogg", "were dropped: 1"), b"smpl").is_none());

    desk.warns("render open.ogg a.flac --gain -12", "");
    desk.tool("flac", "--silent --decode --keep-foreign-metadata a.flac -o restored.wav");
    let wav = desk.bytes("restored.wav");
    assert_eq!((fields(&wav, b"acid", [3]), fields(&wav, b"fact", [0])), ([2], [48_000]));
    assert_eq!(body(&wav, b"data").unwrap().len(), 3 * 48_000);
}

#[test]
fn title_and_artist_come_from_every_format_as_they_were_typed() {
    let desk = Desk::new();
    desk.put("in.wav", noise_wav(4800, &[]));
    let outputs = ["a.wav", "a.flac", "a.ogg", "a.mp3", "a.m4a", "a.caf", "-write_id3v2 1 a.aiff"];
    let tagged =
        outputs.map(|output| format!("-metadata title=音__=1+1 -metadata artist=Björk {output}"));
    desk.tool("ffmpeg", &format!("-v error -i in.wav {}", tagged.join(" ")));
    for (input, output) in
        outputs.iter().flat_map(|input| [(input, "out.wav"), (input, "out.flac")])
    {
        let input = input.rsplit(' ').next().unwrap();
        desk.succeeds(&format!("render --force {input} {output} --rate 2"));
        assert_eq!(
            desk.probe("format_tags=title,artist", output)
                .lines()
                .collect::<std::collections::BTreeSet<_>>(),
            ["Björk", "音 =1+1"].into(),
            "{input}"
        );
    }
}

#[test]
fn every_artist_is_kept() {
    let desk = Desk::new();
    desk.put("in.wav", noise_wav(4800, &[]));
    desk.tool("flac", "--silent --tag ARTIST=Ella --tag artist=Louis in.wav");
    desk.succeeds("render in.flac out.wav");
    assert_eq!(desk.probe("format_tags=artist", "out.wav"), "Ella; Louis");
}

#[test]
fn a_tag_in_an_old_code_page_keeps_its_bytes_in_wav_and_becomes_unicode_in_flac() {
    let (desk, tags) = (Desk::new(), [&b"INFO"[..], &chunk(b"IART", b"Bj\xf6rk\0")].concat());
    desk.put("in.wav", noise_wav(4800, &chunk(b"LIST", &tags)));
    assert_eq!(body(&render(&desk, "in.wav", ""), b"LIST"), Some(&tags[..]));
    desk.succeeds("render in.wav out.flac");
    assert_eq!(desk.probe("format_tags=artist", "out.flac"), "Björk");
}
