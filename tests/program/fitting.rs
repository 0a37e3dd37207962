//! `polyspeed render`: to a length, to a tempo, and for several files.

use crate::common::program::Desk;
use crate::common::riff::{body, noise_wav, word};
use rig::signal;

fn desk() -> Desk {
    let desk = Desk::new();
    desk.put_wav("in.wav", 48_000, &signal::chord(48_000));
    desk
}

#[test]
fn a_duration_gives_that_length_to_the_frame() {
    let desk = desk();
    assert!(desk.render("in.wav --duration 0:02") == desk.render("in.wav --rate 0.5"));
    assert!(desk.render("in.wav --duration 1") == desk.render("in.wav"));
    // An Ogg file's header gives no length, and an MP3's frames hold more than its audio.
    desk.tool("ffmpeg", "-v error -i in.wav a.ogg a.mp3");
    for (flags, frames) in [
        ("in.wav --duration 0:00.7", 33_600),
        ("in.wav --duration 0,25", 12_000),
        ("in.wav --duration 0m1.3s --sample-rate 44.1k", 57_330),
        ("in.wav --duration 0.01__min --delay 300ms", 28_800),
        ("in.wav --duration 12345__samples --delay -0.5s", 12_345),
        ("a.ogg --duration 333ms", 15_984),
        ("a.mp3 --duration 1.1s --pattern 1 --tempo 97", 52_800),
    ] {
        assert_eq!(desk.render(flags).len(), frames, "{flags}");
    }
    assert!(desk.render("a.ogg --duration 2") == desk.render("a.ogg --rate 0.5"));
}

#[test]
fn a_tempo_changes_from_the_flag_or_else_from_the_file_and_is_stated_in_the_output() {
    let desk = desk();
    desk.tool("ffmpeg", "-v error -i in.wav -metadata BPM=96 a.flac");
    for (name, flags, rate) in
        [("in.wav", "--tempo 160", "0.8"), ("a.flac", "", "4/3"), ("a.flac", "--tempo 64bpm", "2")]
    {
        let by_rate = desk.render(&format!("{name} --rate {rate}"));
        assert!(desk.render(format!("{name} --to-tempo 128 {flags}").trim()) == by_rate, "{name}");
        let wav = desk.bytes("rendered.wav");
        assert_eq!(f32::from_bits(word(body(&wav, b"acid").unwrap(), 5)), 128.0);
    }
}

#[test]
fn what_cannot_be_fitted_is_refused_with_what_to_do() {
    let desk = desk();
    for (flags, cause) in [
        ("--duration 0.1", "the shortest --duration is 0.250 s"),
        ("--duration 0", "above 0"),
        ("--duration 4__bars", "such as 0:30"),
        ("--duration 1000h", "more than a week"),
        ("--duration 1 --delay -2s", "skips the whole file"),
        ("--duration 1 --rate 2", "cannot be used with"),
        ("--duration 1 --to-tempo 90", "cannot be used with"),
        ("--to-tempo 128", "in.wav states no tempo; give it with --tempo"),
        ("--to-tempo 128 --tempo 30", "a rate of 4.27"),
        ("--tempo 128", "use --to-tempo"),
        ("--rate 128bpm", "use --to-tempo 128"),
        ("--rate 0:30", "use --duration"),
        ("--rate -1 st", "“st” is one name too many"),
    ] {
        desk.refuses(&format!("render in.wav out.wav {flags}"), cause);
    }
}

#[test]
fn several_inputs_get_a_loop_that_renders_each() {
    for (files, folder) in [
        ("a.wav it's__b.wav c.wav", "rendered"),
        ("a.wav it's__b.wav c.wav slow__ones/", "slow ones"),
        ("*.wav out.wav", "rendered"),
        (". slow/", "slow"),
    ] {
        let (desk, names) = (Desk::new(), ["a.wav", "it's b.wav", "c.wav"]);
        names.iter().for_each(|name| desk.put(name, noise_wav(100, &[])));
        let arguments = format!("render --rate -12__st --guard {files} --bits=16");
        desk.refuses(&arguments, "one file at a time");
        // A program that the environment names is the one for Windows, whose loop is for PowerShell.
        if cfg!(unix) && std::env::var(rig::PROGRAM_VARIABLE).is_err() {
            let message = String::from_utf8(desk.polyspeed(&arguments).stderr).unwrap();
            let program = crate::common::program::program();
            let shell_loop = message.split('`').nth(1).unwrap();
            desk.put("loop.sh", format!("polyspeed() {{ '{program}' \"$@\"; }}\n{shell_loop}"));
            desk.tool("sh", "-e loop.sh");
            for (spec, samples) in names.map(|name| desk.read_wav(&format!("{folder}/{name}"))) {
                assert_eq!((spec.bits_per_sample, samples.len()), (16, 200), "{files}");
            }
        }
    }
}

#[test]
fn the_loop_goes_through_just_the_audio_files_that_were_meant() {
    let desk = Desk::new();
    std::fs::create_dir(desk.path("empty")).unwrap();
    desk.refuses("render empty out/", "empty is a folder with no audio files");
    let kicks = Vec::from_iter((10..23).map(|number| format!("kick{number}.flac")));
    kicks.iter().for_each(|name| desk.put(name, ""));
    desk.put("take.AIF", "");
    desk.refuses("render . out/", "*.AIF");
    desk.refuses("render . out/", "*.flac");
    let many = format!("render {} out/", kicks.join(" "));
    desk.refuses(&many, "*.flac");
    desk.put("snare.flac", "");
    desk.refuses(&many, "kick22.flac");
    desk.refuses("render . slow", " slow;");
}

#[test]
fn no_advice_leads_to_the_loss_of_a_file() {
    let desk = Desk::new();
    ["a.wav", "a.aiff", "b.wav"].iter().for_each(|name| desk.put(name, noise_wav(100, &[])));
    desk.refuses("render a.wav b.wav", "It is the output, not a second input");
    let message =
        String::from_utf8(desk.polyspeed("render a.wav a.aiff b.wav out/").stderr).unwrap();
    // The first is a POSIX shell's, and the second PowerShell's.
    assert!(message.contains("\"$name.wav\"") || message.contains("$($f.Name).wav"), "{message}");
}
