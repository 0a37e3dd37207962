//! A custom kernel is a kernel like the others: in the plugin, the resampler and the program.

use crate::common::program::Desk;
use crate::common::*;
use polyspeed::{Audio, CustomKernel, Oversampling, ResampleError, Resampler, Slot};
use rig::meter::{assert_below, assert_close, click_db, db, line_db, strongest_line};
use rig::{Plugin, signal};
use std::f64::consts::TAU;

/// As the first release's `design` wrote them.
const LARGEST: &str = include_str!("../fixtures/kernel-10p9o-2x.json");
const LARGEST_AT_32X: &str = include_str!("../fixtures/kernel-10p9o-32x.json");
/// Its passband is far from level.
const UNEVEN: &str = include_str!("../fixtures/kernel-10p3o-2x.json");
const LINEAR: &str = r#"{"oversampling": 3, "z_form": [[0.5], [1]]}"#;
/// Of order 0, with a null that lies in the passband at 2x, but not at its own ratio.
const STEPPED: &str = r#"{"oversampling": 8, "z_form": [[0, 0.5]]}"#;

const SPEED: f64 = 0.7371;

/// Saved state with these settings, and this kernel in slot A.
fn state_with(kernel: &str, settings: &[(&str, &str)]) -> Vec<u8> {
    let mut plugin = Plugin::new(RATE, settings);
    plugin.run(&signal::silence(1));
    put_field(&mut plugin, "a-custom-kernel", kernel);
    plugin.save()
}

fn plugin_with(kernel: &str, settings: &[(&str, &str)]) -> Plugin {
    let mut plugin = Plugin::new(RATE, &[]);
    assert!(plugin.load(&state_with(kernel, &[&[("A Custom", "On")], settings].concat())));
    plugin
}

#[test]
fn it_is_flat_and_its_strongest_image_is_as_predicted_at_every_ratio() {
    for json in [LARGEST, LARGEST_AT_32X, UNEVEN, LINEAR] {
        let (kernel, mut plugin) = (CustomKernel::from_json(json).unwrap(), plugin_with(json, &[]));
        for frequency in [0.0913, 0.4297] {
            let input = signal::tone(frequency, BETWEEN_JUMPS_FRAMES);
            for oversampling in Oversampling::ALL {
                let is_flat = oversampling >= kernel.oversampling()
                    || json == LINEAR && oversampling != Oversampling::X1;
                plugin.set_all(&[
                    ("A Oversampling", oversampling.name()),
                    ("A Pre-emphasis", &is_flat.to_string()),
                ]);
                let radians = TAU * frequency / oversampling.ratio() as f64;
                let gain = |radians: f64| kernel.response(radians).abs();
                let images = (1..=12).flat_map(|band| {
                    [-radians, radians].map(|it| gain(TAU * f64::from(band) + it))
                });
                let boost = if is_flat { gain(radians).recip() } else { 1.0 };
                let predicted = db(images.fold(0.0, f64::max) * boost);

                let (output, what) = (
                    between_jumps(&mut plugin, SPEED, &input),
                    (&json[..40], oversampling, frequency),
                );
                if is_flat {
                    assert_close(line_db(&output, frequency * SPEED), 0.0, 0.005, what);
                }
                let (_, measured) = strongest_line(&output, Some(frequency * SPEED));
                if predicted >= -135.0 {
                    assert_close(measured, predicted, 1.0, what);
                } else {
                    assert_below(measured, -134.0, what);
                }
            }
        }
    }
}

#[test]
fn it_stays_flat_and_clean_above_1x() {
    for (json, limit_db) in [(LARGEST, -140.0), (UNEVEN, -65.0)] {
        let mut plugin = plugin_with(json, &[]);
        for speed in [1.07, 1.23, 1.51, 2.03, 2.77, -3.9] {
            let frequency = 0.45 / f64::abs(speed);
            let output =
                between_jumps(&mut plugin, speed, &signal::tone(frequency, BETWEEN_JUMPS_FRAMES));
            assert_close(line_db(&output, 0.45), 0.0, 0.005, speed);
            assert_below(strongest_line(&output, Some(0.45)).1, limit_db, speed);
        }
    }
}

#[test]
fn it_is_saved_with_the_project_and_in_force_from_the_first_frame() {
    let settings = [("Rate", "0.84"), ("A Oversampling", "4x")];
    let (saved, input) = (plugin_with(LINEAR, &settings).save(), signal::noise(1, 4000));
    let listed = play(&[&settings[..], &[("A Kernel", "Linear")]].concat(), &[], &input);
    for is_loaded_first in [true, false] {
        let mut plugin = Plugin::inactive(2);
        assert!(!is_loaded_first || plugin.load(&saved));
        assert!(plugin.activate(RATE));
        assert!(is_loaded_first || plugin.load(&saved));
        assert!(plugin.run_compensated(&input) == listed);
        plugin.reset();
        assert!(plugin.run_compensated(&input) == listed);
    }
}

#[test]
fn it_passes_whole_samples_untouched() {
    let input = signal::noise(1, 4000);
    assert!(plugin_with(LARGEST, &[]).run_compensated(&input) == input);
}

#[test]
fn a_damaged_or_unused_one_leaves_the_listed_kernel_playing() {
    let (settings, input) = ([("Rate", "0.84")], signal::noise(1, 4000));
    let listed = play(&settings, &[], &input);
    assert!(
        plugin_with(&LINEAR.replace("0.5", "1e999"), &settings).run_compensated(&input) == listed
    );
    assert!(
        plugin_with(LINEAR, &[("Rate", "0.84"), ("A Custom", "Off")]).run_compensated(&input)
            == listed
    );

    let mut plugin = plugin_with(LINEAR, &settings);
    assert!(plugin.load(&Plugin::new(RATE, &[]).save()));
    assert!(
        !String::from_utf8_lossy(&plugin.save()).contains("z_form"),
        "the last project's stayed"
    );
}

#[test]
fn switching_or_replacing_it_does_not_click() {
    let settings = [("Rate", "0.84"), ("A Custom", "On")];
    let (mut plugin, input) = (plugin_with(LARGEST, &settings), signal::tone(220.0 / RATE, 24_000));
    for (frame, name, value) in
        [(3001, "A Custom", "Off"), (3200, "A Custom", "On"), (7000, "A Oversampling", "32x")]
    {
        plugin.set_at(frame, name, value);
    }
    let mut output = plugin.run(&input[..12_000]);
    assert!(
        plugin.load(&state_with(UNEVEN, &[&settings[..], &[("A Oversampling", "8x")]].concat()))
    );
    output.extend(plugin.run(&input[12_000..]));
    assert_below(click_db(&output[2000..], 6000.0 / RATE), -80.0, "the changes");
}

#[test]
fn the_resampler_takes_one_and_says_where_it_cannot_be_flat() {
    let with = |json: &str, slot: Slot| {
        Resampler::new(2, slot, 0.0..=1.0)?
            .with_custom_kernel(&CustomKernel::from_json(json).unwrap())
    };
    let (input, mut output) = (signal::tone(0.4, 10_000), signal::silence(SPECTRUM_FRAMES));
    for oversampling in &Oversampling::ALL[1..] {
        let mut resampler =
            with(LARGEST, Slot { oversampling: *oversampling, ..Slot::default() }).unwrap();
        resampler.seek(500.0).unwrap();
        // No more than it asks for.
        let needed = resampler.input_needed(&[SPEED], output.len()).unwrap();
        let piece = input[needed.start as usize..needed.end as usize].as_flattened();
        let piece = Audio::interleaved(piece).starting_at(needed.start);
        resampler.process(piece, &[SPEED], output.as_flattened_mut()).unwrap();
        assert_close(line_db(&output, 0.4 * SPEED), 0.0, 0.005, oversampling);
        assert_below(strongest_line(&output, Some(0.4 * SPEED)).1, -140.0, oversampling);
    }
    assert_eq!(
        with(STEPPED, Slot::default()).err(),
        Some(ResampleError::NotFlat(Oversampling::X2))
    );
    assert!(with(STEPPED, Slot { pre_emphasis: false, ..Slot::default() }).is_ok());
}

#[test]
fn plot_takes_what_design_writes_at_its_own_ratio_or_the_nearest() {
    let desk = Desk::new();
    desk.put("mine.json", desk.succeeds("design --points 4 --order 3 --oversampling 4"));
    desk.put("linear.json", LINEAR);
    // The paper's figures for linear interpolation.
    for (flags, title, figure) in [
        ("mine.json", "Custom 4p3o at 4x", "modified SNR 89."),
        ("linear.json", "Custom 2p1o at 4x", "33.8 dB"),
        ("linear.json --oversampling 8", "Custom 2p1o at 8x", "47.0 dB"),
    ] {
        desk.succeeds(&format!("plot --kernel {flags} --output k.svg"));
        let svg = String::from_utf8(desk.bytes("k.svg")).unwrap();
        assert!(svg.contains(title) && svg.contains(figure), "{flags}");
    }
    desk.put("kernel.svg", LINEAR);
    desk.refuses("plot --kernel kernel.svg --output kernel.svg --force", "the kernel's own file");
    desk.refuses("plot --kernel linear --output new.svg", "needs --oversampling");
    desk.refuses("plot --kernel missing.json --output new.svg", "no such file");
    desk.refuses("plot --kernel . --output new.svg", "cannot read");
    for (json, cause) in [
        (LINEAR[..20].to_owned(), "not valid JSON"),
        (LINEAR.replace("0.5", "NaN"), "not finite"),
        (" ".repeat(1 << 20), "too large"),
        (STEPPED.replace('8', "2"), "no pre-emphasis can make this kernel flat"),
    ] {
        desk.put("bad.json", json);
        desk.refuses("plot --kernel bad.json --output new.svg", cause);
    }
}

#[test]
fn render_takes_a_file_at_its_own_ratio_or_the_nearest() {
    let desk = Desk::new();
    desk.put_wav("in.wav", 48_000, &signal::noise(1, 3000));
    desk.put("linear.json", LINEAR);
    let render = |flags: &str| desk.render(&format!("in.wav --rate 0.84 --kernel {flags}"));
    assert!(render("linear.json") == render("linear --oversampling 4"));
    assert!(render("linear.json --oversampling 2") == render("linear"));
    assert!(render("linear.json") != render("linear"));
    let with_pattern = |kernel: &str| render(&format!("{kernel} --pattern 1 --tempo 120"));
    assert!(with_pattern("linear.json") == with_pattern("linear --oversampling 4"));

    desk.put("stepped.json", STEPPED);
    desk.put("cut.json", &LINEAR[..20]);
    desk.refuses("render in.wav out.wav --kernel stepped.json --oversampling 2", "flat at 2x");
    desk.refuses("render in.wav out.wav --kernel cut.json", "not valid JSON");
    desk.refuses("render in.wav linear.json --kernel linear.json --force", "also an input");
}

/// The first block of this language in the manual's page on designing.
fn from_the_manual(language: &str) -> &'static str {
    let (_, rest) =
        include_str!("../../docs/design.md").split_once(&format!("```{language}")).unwrap();
    rest.split_once("```").unwrap().0
}

#[test]
fn the_manuals_json_is_the_hermite_kernel() {
    let kernel = CustomKernel::from_json(from_the_manual("json")).unwrap();
    for radians in [0.3, 2.0, 7.0] {
        let expected = polyspeed::Kernel::Hermite4p3o.response(Oversampling::X4, radians);
        assert_close(kernel.response(radians), expected, 1e-14, radians);
    }
}

#[test]
fn the_manuals_program_reaches_120_db() {
    const MAIN: &str = r#"#include <stdio.h>
#include <stdlib.h>
int main(int count, char **words) {
    static double in[8000], prepared[2 * (8000 + MARGIN)];
    for (int i = 0; i < 8000; i++) in[i] = 0.5 * sin(6.283185307179586 * atof(words[count - 1]) * i);
    prepare(in, 8000, prepared);
    for (int i = 0; i < 8192; i++) printf("%.12g\n", read_at(prepared, 500 + 0.7371 * i));
}"#;
    let desk = Desk::new();
    let command = from_the_manual("sh").trim().strip_prefix("polyspeed ").unwrap();
    let (arguments, file) = command.split_once(" > ").unwrap();
    desk.put(file, desk.succeeds(arguments));
    assert!(String::from_utf8_lossy(&desk.bytes(file)).contains("Modified SNR: 139.5 dB"));
    desk.put("main.c", [from_the_manual("c"), MAIN].concat());
    desk.tool("cc", "-std=c99 -Wall -Wextra -Werror main.c -o main -lm");
    for frequency in [0.0227, 0.2837, PASSBAND_EDGE] {
        let printed = desk.tool(desk.path("main").to_str().unwrap(), &frequency.to_string());
        let output: Vec<rig::Frame> = printed.lines().map(|it| [it.parse().unwrap(); 2]).collect();
        assert_close(line_db(&output, frequency * SPEED), 0.0, 0.005, frequency);
        assert_below(strongest_line(&output, Some(frequency * SPEED)).1, -120.0, frequency);
    }
}
