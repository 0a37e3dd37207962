use super::folder::Folder;
use super::*;
use crate::design::tests::b_spline;
use polyspeed_engine::internals::PatternInternals;
use polyspeed_engine::internals::{Curve, Lane, Point};

fn random_parameters(seed: u64) -> Parameters {
    let (parameters, mut random) = (Parameters::default(), fastrand::Rng::with_seed(seed));
    SPECS.iter().for_each(|spec| parameters.move_to(spec.control, random.f32()));
    let mut pattern = Pattern::empty();
    pattern.rename("[end]");
    *pattern.curve_mut(Lane::Lag) = Curve::new(Lane::Lag, [Point::new(random.f64(), random.f64())]);
    parameters.patterns.set(35, pattern);
    parameters.kernels.set([(seed as usize % 2, Some(b_spline(10, 1 + seed as usize % 64)))]);
    parameters
}

fn in_folder() -> (tempfile::TempDir, Folder) {
    let home = tempfile::tempdir().unwrap();
    let folder = Folder(home.path().join("Presets"));
    (home, folder)
}

#[test]
fn any_settings_and_patterns_come_back_from_their_text() {
    for parameters in (0..100).map(random_parameters) {
        let saved = Preset::of(&parameters);
        let read: Preset = saved.to_string().parse().unwrap();
        assert!(read.is_in_force(&parameters) && !read.is_in_force(&Parameters::default()));
        assert_eq!(read.kernels, parameters.kernels.get());
        for ((control, before), (_, after)) in saved.values.iter().zip(&read.values) {
            let is_same = *before as f32 == *after as f32;
            assert!(
                is_same || control.spec().print(*after) == "Off",
                "{control:?}: {before} {after}"
            );
        }
    }
}

#[test]
fn a_preset_of_format_1_opens_whole() {
    let preset: Preset =
        include_str!("../../../tests/fixtures/preset-format-1.txt").parse().unwrap();
    for expected in [(Control::Rate, 0.75), (Control::Pattern, 33.0), (Control::KeepBass, 120.0)] {
        assert!(preset.values.contains(&expected), "{expected:?}");
    }
    assert_eq!(preset.kernels, [None, Some(b_spline(2, 4))]);
    let pattern = &preset.patterns[32];
    assert_eq!(
        (pattern.name(), pattern.lag().value(0.5), pattern.level().value(0.75)),
        ("Dive", 0.125, 0.5)
    );
}

#[test]
fn any_name_stays_text_and_inside_the_folder() {
    let ((home, folder), preset) = (in_folder(), Preset::of(&random_parameters(1)));
    let names = [
        "../up",
        "/etc/x",
        "a\\b:c*?\"<>|",
        "..",
        ".hidden",
        "NUL",
        "com1.x",
        "100% %41",
        "日本語 é",
        "x.txt",
    ];
    for name in names {
        assert_eq!(folder.save(name, &preset).unwrap().name, name);
        assert_eq!(folder.find(name).unwrap().read().unwrap().patterns, preset.patterns);
    }
    assert_eq!(
        (home.path().read_dir().unwrap().count(), folder.0.read_dir().unwrap().count()),
        (1, names.len())
    );
    assert!(folder.save(" \n", &preset).unwrap_err().contains("needs a name"));
    assert!(folder.save(&"🎹".repeat(80), &preset).unwrap_err().contains("too long"));

    let renamed = folder.rename(&folder.find("nul").unwrap(), "Nul").unwrap();
    assert_eq!(folder.find("NUL"), Some(renamed.clone()));
    renamed.delete().unwrap();
    assert_eq!(folder.list().len(), names.len() - 1);
}

#[test]
fn a_file_loads_as_text_editors_save_it_and_a_damaged_one_names_its_fault() {
    let ((_home, folder), parameters) = (in_folder(), random_parameters(2));
    let saved = folder.save("Mine", &Preset::of(&parameters)).unwrap();
    let file = folder.0.join("Mine.txt");
    let text = std::fs::read_to_string(&file).unwrap();
    let load = |bytes: &[u8]| std::fs::write(&file, bytes).map(|()| saved.read()).unwrap();
    let windows = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    let utf16 =
        |order: fn(u16) -> [u8; 2]| windows.encode_utf16().flat_map(order).collect::<Vec<_>>();
    let ansi = encoding_rs::WINDOWS_1252.encode(&text).0.into_owned();
    for bytes in
        [windows.clone().into_bytes(), utf16(u16::to_le_bytes), utf16(u16::to_be_bytes), ansi]
    {
        assert!(load(&bytes).unwrap().is_in_force(&parameters));
    }
    for (damaged, message) in [
        (text[..text.find("[pattern 9]").unwrap()].to_owned(), "cut short"),
        (text.replacen("preset 3", "preset 4", 1), "format 4, from a newer Polyspeed"),
        (text.replacen("Inertia: ", "Inertia: x", 1), "line 3: “x"),
        (text.replacen("Inertia", "Inertio", 1), "no control called “Inertio”"),
        (text.replacen("[pattern 36]", "[pattern 37]", 1), "is not a section"),
        (text.replacen("lag: 1 1/2", "lag: 1 9", 1), "from 0 to 2"),
        (text.replacen("z_form", "form", 1), "A Custom Kernel was refused: \"z_form\" must"),
        (String::new(), "does not begin with"),
        (" ".repeat(9 << 20), "larger than 8 MB"),
    ] {
        let error = load(damaged.as_bytes()).unwrap_err();
        assert!(error.contains(message) && error.starts_with("“Mine”"), "{error}");
    }
}

#[test]
fn a_save_that_fails_leaves_nothing_behind() {
    let ((_home, folder), preset) = (in_folder(), Preset::of(&random_parameters(3)));
    std::fs::create_dir_all(folder.0.join("Taken.txt/inside")).unwrap();
    assert!(folder.save("Taken", &preset).unwrap_err().contains("could not be saved"));
    assert_eq!(folder.0.read_dir().unwrap().count(), 1);
}

#[test]
fn fuzz_presets() {
    let sample = include_bytes!("../../../tests/fixtures/preset-format-1.txt");
    rig::fuzz::run(&[sample], 3000, |bytes| {
        let Ok(preset) = crate::text::decode(bytes).parse::<Preset>() else { return false };
        assert!(
            preset.values.iter().all(|(control, value)| control.spec().range().contains(value))
        );
        assert_eq!(preset.to_string().parse::<Preset>().unwrap().patterns, preset.patterns);
        true
    });
}

#[test]
fn formats_2_and_3_open_whole_and_format_1_keeps_its_old_sound() {
    use crate::plugin::controls::Control::*;
    let shown = |text: &str, controls: &[Control]| -> Vec<String> {
        let values = text.parse::<Preset>().unwrap().values;
        let values = values.into_iter().filter(|(control, _)| controls.contains(control));
        values.map(|(control, value)| control.spec().print(value)).collect()
    };
    let newer = include_str!("../../../tests/fixtures/preset-format-2.txt");
    let controls = [LookAhead, Hits, HitThreshold, Gaps, LevelPattern, LoopNote];
    assert_eq!(shown(newer, &controls), ["2 s", "Resync", "-20 dB", "Live", "30", "1 bar dotted"]);
    assert!(newer.contains(&newer.parse::<Preset>().unwrap().patterns[1].to_string()));
    let added = [ABaseline, BBaseline, AAntiAlias, BAntiAlias, Polarity];
    assert_eq!(shown(newer, &added), ["Off", "Off", "Shared", "Shared", "Normal"]);
    let newest = include_str!("../../../tests/fixtures/preset-format-3.txt");
    assert_eq!(shown(newest, &added), ["Sinc 32", "Gaussian 4", "Shared", "Off", "Inverted"]);
    let older = include_str!("../../../tests/fixtures/preset-format-1.txt");
    assert_eq!(shown(older, &[Hits, Gaps]), ["Ignore", "Silent"]);
}
