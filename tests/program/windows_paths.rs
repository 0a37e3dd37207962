//! The program with Windows's own paths, and its ways with files.
#![cfg(windows)]

use crate::common::program::Desk;
use rig::meter::{assert_close, strongest_line};
use rig::signal;
use std::os::windows::fs::OpenOptionsExt;

fn desk() -> Desk {
    let desk = Desk::new();
    desk.put_wav("in.wav", 48_000, &signal::tone(0.02, 9600));
    desk
}

/// With spaces as [`Desk`] takes them.
fn absolute(desk: &Desk, name: &str) -> String {
    desk.path(name).to_str().unwrap().replace(' ', "__")
}

#[track_caller]
fn assert_at_half_speed(desk: &Desk, name: &str) {
    let frames = desk.read_wav(name).1.as_chunks().0.to_vec();
    assert_eq!(frames.len(), 19_200, "{name}");
    assert_close(strongest_line(&frames, None).0, 0.01, 1e-5, name);
}

#[test]
fn every_form_of_path_is_read_and_written() {
    let desk = desk();
    std::fs::create_dir(desk.path("My Music")).unwrap();
    let folder = absolute(&desk, "My Music");
    let (drive, from_root) = folder.split_at(2);
    let forms = [
        folder.clone(),
        folder.replace('\\', "/"),
        folder.to_uppercase(),
        format!(r"\\?\{folder}"),
        from_root.to_owned(),
        format!("{drive}My__Music"),
        r".\My__Music\..\My__Music".to_owned(),
    ];
    std::fs::copy(desk.path("in.wav"), desk.path(r"My Music\in.wav")).unwrap();
    for (index, form) in forms.iter().enumerate() {
        desk.succeeds(&format!(r"render {form}\in.wav {form}\{index}.wav --rate 0.5"));
        assert_at_half_speed(&desk, &format!(r"My Music\{index}.wav"));
    }
}

#[test]
fn names_in_other_scripts_are_kept_in_files_and_in_messages() {
    let desk = desk();
    for name in ["Größe", "Пример", "音楽", "موسيقى", "🎹"] {
        std::fs::create_dir(desk.path(name)).unwrap();
        std::fs::copy(desk.path("in.wav"), desk.path(&format!(r"{name}\{name}.WAV"))).unwrap();
        desk.put(&format!("{name}.txt"), "0 0.5\r\n");
        desk.succeeds(&format!(r"render {name}\{name}.WAV {name}.wav --curve {name}.txt"));
        assert_at_half_speed(&desk, &format!("{name}.wav"));
        desk.refuses(&format!("render in.wav {name}.wav"), &format!("{name}.wav already exists"));
    }
}

#[test]
fn a_path_of_more_than_260_characters_works() {
    let (desk, folder) = (desk(), vec!["folder".repeat(10); 5].join(r"\"));
    std::fs::create_dir_all(desk.path(&folder)).unwrap();
    let output = format!(r"{folder}\out.wav");
    desk.succeeds(&format!("render in.wav {} --rate 2", absolute(&desk, &output)));
    desk.succeeds(&format!("render in.wav {output} --rate 0.5 --force"));
    assert_at_half_speed(&desk, &output);
}

#[test]
fn the_input_is_not_overwritten_under_another_spelling() {
    let desk = desk();
    let input = desk.bytes("in.wav");
    for same in ["IN.WAV".to_owned(), format!(r"\\?\{}", absolute(&desk, "in.wav"))] {
        desk.refuses(&format!("render in.wav {same} --force"), "also an input");
    }
    assert_eq!(desk.bytes("in.wav"), input);
}

#[test]
fn an_output_that_cannot_be_written_is_refused_and_nothing_is_left_behind() {
    let desk = desk();
    desk.refuses("render in.wav what?.wav", "cannot write what?.wav");
    desk.refuses(r"render in.wav missing\out.wav", "does not exist");

    // As a DAW holds a file that it plays.
    desk.put("held.wav", "precious");
    let held = std::fs::File::options().read(true).share_mode(0).open(desk.path("held.wav"));
    desk.refuses("render in.wav held.wav --force", "held.wav");
    drop(held.unwrap());
    assert_eq!(desk.bytes("held.wav"), b"precious");
}
