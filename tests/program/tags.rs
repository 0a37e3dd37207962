//! `polyspeed render` carries every text tag, or says why not.

use crate::common::program::Desk;
use crate::common::riff::{body, chunk, noise_wav};

fn desk() -> Desk {
    let desk = Desk::new();
    desk.put("in.wav", noise_wav(4800, &[]));
    desk
}

/// As `NAME=value`, in order.
#[track_caller]
fn carried(desk: &Desk, input_and_flags: &str, warning: &str) -> Vec<String> {
    desk.warns(&format!("render --force {input_and_flags} out.flac"), warning);
    let listed = desk.tool("metaflac", "--no-utf8-convert --export-tags-to=- out.flac");
    let mut tags: Vec<String> = listed.lines().map(str::to_owned).collect();
    tags.sort();
    tags
}

fn put_flac(desk: &Desk, tags: &[&str]) {
    let tags: String =
        tags.iter().map(|tag| format!(" --tag={}", tag.replace(' ', "__"))).collect();
    desk.tool("flac", &format!("--silent --force --no-utf8-convert{tags} in.wav"));
}

/// Version 2.3, from frames that each begin with their encoding: 0 for Latin-1, or 1 for UTF-16.
fn id3(frames: &[(&[u8; 4], &[u8])]) -> Vec<u8> {
    let frame = |(name, body): &(&[u8; 4], &[u8])| {
        [&name[..], &(body.len() as u32).to_be_bytes(), &[0, 0], body].concat()
    };
    let frames: Vec<u8> = frames.iter().flat_map(frame).collect();
    let size = [(frames.len() >> 7) as u8, frames.len() as u8 & 0x7f];
    [&b"ID3\x03\0\0\0\0"[..], &size, &frames].concat()
}

#[test]
fn flac_keeps_every_tag_and_so_does_a_wav_between() {
    let tags = [
        "ALBUMARTIST=Band",
        "CATALOGNUMBER=X = 1",
        "COMMENT=Note",
        "COMPOSER=Dvořák",
        "DISCNUMBER=2",
        "ISRC=XX0000000001",
        "LYRICS=La la",
        "MY OWN=東京",
        "TITLE=AC/DC",
        "TRACKNUMBER=3",
        "TRACKTOTAL=12",
    ];
    let desk = desk();
    put_flac(&desk, &tags);
    assert_eq!(carried(&desk, "in.flac --rate 2 --gain -12", ""), tags);
    desk.warns("render in.flac between.wav", "");
    assert_eq!(carried(&desk, "between.wav --gain -12", ""), tags);
    // What `INFO` has no name for is in ID3, under the names that other programs know.
    desk.put("a.id3", body(&desk.bytes("between.wav"), b"id3 ").unwrap());
    desk.tool("ffmpeg", "-v error -i in.wav -id3v2_version 0 a.mp3");
    desk.put("b.mp3", [desk.bytes("a.id3"), desk.bytes("a.mp3")].concat());
    let shown = desk.probe("format_tags=album_artist,composer,disc,TSRC", "b.mp3");
    assert_eq!(shown, "Band\nDvořák\n2\nXX0000000001");
    assert_eq!(desk.probe("format_tags=track", "between.wav"), "3");
}

#[test]
fn an_albums_tags_come_from_every_format_as_ffmpeg_writes_them() {
    let desk = desk();
    let given = "album=A album_artist=Band artist=AC/DC comment=Note composer=C copyright=Ours \
        date=2001 disc=2 genre=Dub title=T track=3";
    let wanted = "ALBUM=A ALBUMARTIST=Band ARTIST=AC/DC COMMENT=Note COMPOSER=C COPYRIGHT=Ours \
        DATE=2001 DISCNUMBER=2 GENRE=Dub TITLE=T TRACKNUMBER=3";
    let outputs = [
        "a.flac",
        "a.ogg",
        "a.mp3",
        "-id3v2_version 3 -write_id3v1 1 b.mp3",
        "a.m4a",
        "-movflags use_metadata_tags b.m4a",
        "a.caf",
        "-write_id3v2 1 a.aiff",
    ];
    let metadata = format!("-metadata {}", given.replace(' ', " -metadata "));
    let tagged = outputs.map(|output| format!("{metadata} {output}")).join(" ");
    desk.tool("ffmpeg", &format!("-v error -i in.wav {tagged}"));
    for name in outputs.map(|output| output.rsplit(' ').next().unwrap()) {
        assert_eq!(carried(&desk, &format!("{name} --gain -12"), "").join(" "), wanted, "{name}");
    }
}

#[test]
fn quicktimes_tags_and_itunes_numbers_are_read() {
    let desk = desk();
    desk.tool(
        "ffmpeg",
        "-v error -i in.wav -metadata title=T -metadata artist=Björk a.mov \
         -metadata track=3/12 -metadata tmpo=96 -metadata compilation=1 a.m4a",
    );
    assert_eq!(carried(&desk, "a.mov --gain -12", ""), ["ARTIST=Björk", "TITLE=T"]);
    let wanted = ["BPM=192", "COMPILATION=1", "TRACKNUMBER=3/12"];
    assert_eq!(carried(&desk, "a.m4a --rate 2 --gain -12", ""), wanted);
}

#[test]
fn tags_at_the_end_of_a_file_are_read_and_the_fuller_one_wins() {
    let desk = desk();
    desk.tool("ffmpeg", "-v error -i in.wav -id3v2_version 0 a.mp3");
    let item = b"\x05\0\0\0\0\0\0\0Title\0Whole";
    let sizes = crate::common::riff::words(&[2000, item.len() as u32 + 32, 1, 0, 0, 0]);
    let version_1 = [format!("TAG{:30}{:30}{:64}", "Who", "Me", "").as_bytes(), b"\xff"].concat();
    for name in ["a.mp3", "in.wav"] {
        desk.put("b", [&desk.bytes(name)[..], item, b"APETAGEX", &sizes, &version_1].concat());
        assert_eq!(carried(&desk, "b --gain -12", ""), ["ARTIST=Me", "TITLE=Whole"], "{name}");
    }
}

#[test]
fn an_old_code_page_is_guessed_with_a_warning_and_western_text_is_left_alone() {
    let desk = desk();
    desk.tool("ffmpeg", "-v error -i in.wav -id3v2_version 0 a.mp3");
    for (bytes, title, warning) in [
        (&b"\x93\x8c\x8b\x9e"[..], "東京", "Shift_JIS"),
        (b"\xc3\xf0\xf3\xef\xef\xe0 \xea\xf0\xee\xe2\xe8", "Группа крови", "windows-1251"),
        (b"\xbc\xad\xbf\xef\xc0\xc7 \xb9\xe3", "서울의 밤", "EUC-KR"),
        (b"Cora\xe7\xe3o", "Coração", ""),
        (b"Gr\xf6\xdfe", "Größe", ""),
        (b"Sigur R\xf3s", "Sigur Rós", ""),
        (b"Rock \x92n\x92 roll", "Rock ’n’ roll", ""),
        (b"It\x92s", "It’s", ""),
        (b"Bj\xc3\xb6rk", "Björk", ""),
    ] {
        let info =
            chunk(b"LIST", &[b"INFO", &chunk(b"INAM", &[bytes, b"\0"].concat())[..]].concat());
        desk.put("b.wav", noise_wav(4800, &info));
        desk.put(
            "b.mp3",
            [id3(&[(b"TIT2", &[b"\0", bytes].concat())]), desk.bytes("a.mp3")].concat(),
        );
        for name in ["b.wav --gain -12", "b.mp3 --gain -12"] {
            assert_eq!(carried(&desk, name, warning), [format!("TITLE={title}")], "{name}");
        }
    }
}

#[test]
fn a_tempo_or_a_key_under_any_name_follows_the_change_or_is_named() {
    let desk = desk();
    put_flac(&desk, &["BPM=120 bpm", "TEMPO=120", "fBPM=120,0", "INITIALKEY=Am", "KEY=Am"]);
    let warning = "untrue were dropped: INITIALKEY, KEY";
    assert_eq!(carried(&desk, "in.flac --rate 1.25 --gain -12", warning), ["BPM=150"]);

    let tags = ["BPM=120-128", "LENGTH=100", "TEMPO=Allegro"];
    put_flac(&desk, &tags);
    assert_eq!(carried(&desk, "in.flac --gain -12", ""), tags);
    let warning = "untrue were dropped: BPM, LENGTH, TEMPO";
    assert!(carried(&desk, "in.flac --rate 2 --gain -12", warning).is_empty());
}

#[test]
fn a_date_that_id3_keeps_in_two_parts_comes_whole() {
    let desk = desk();
    desk.tool("ffmpeg", "-v error -i in.wav -id3v2_version 3 -metadata date=2001-05-06 a.mp3");
    assert_eq!(carried(&desk, "a.mp3 --gain -12", ""), ["DATE=2001-05-06"]);
}

#[test]
fn a_tag_that_is_dropped_is_named() {
    let desk = desk();
    let [key, gain, title] = ["INITIALKEY=Am", "REPLAYGAIN_TRACK_GAIN=-3 dB", "TITLE=T"];
    put_flac(&desk, &[key, gain, title]);
    assert_eq!(carried(&desk, "in.flac", ""), [key, gain, title]);
    let warning = "untrue were dropped: REPLAYGAIN_TRACK_GAIN";
    assert_eq!(carried(&desk, "in.flac --rate 0.5 --gain -12", warning), [key, title]);
    let warning = "untrue were dropped: INITIALKEY, REPLAYGAIN_TRACK_GAIN";
    assert_eq!(carried(&desk, "in.flac --rate 2st --gain -12", warning), [title]);

    let audio = desk.bytes("in.wav");
    for (frame, warning) in [
        ((b"TXXX", &b"\0Qualit\xe9\0Bonne"[..]), "cannot hold were dropped: QUALITÉ"),
        ((b"TXXX", b"\0a=b\0c"), "cannot hold were dropped: A=B"),
        ((b"TXXX", b"\0LOOPSTART\x00100"), "untrue were dropped: LOOPSTART"),
        ((b"SYLT", b"\0eng\x02\x01\0La\0\0\0\0\x09"), "timed lyrics"),
        ((b"TALB", b"\x09A"), "damaged ID3 tags"),
        ((b"TALB", b""), "damaged ID3 tags"),
    ] {
        desk.put("b.wav", [id3(&[frame, (b"TIT2", b"\0T")]), audio.clone()].concat());
        assert_eq!(carried(&desk, "b.wav --rate 2 --gain -12", warning), [title]);
    }
}
