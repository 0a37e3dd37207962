use super::*;
use crate::Kernel;
use crate::design::PASSBAND_EDGE;
use crate::design::band::Band;
use crate::design::pre_emphasis;
use rig::kernel::gain_of;
use std::f64::consts::TAU;

const LINEAR: &str = r#"{"oversampling": 4, "z_form": [[0.5], [1]]}"#;

pub fn b_spline(points: usize, ratio: usize) -> CustomKernel {
    CustomKernel::from_json(rig::kernel::b_spline_json(points, ratio)).unwrap()
}

fn refusal(json: impl AsRef<[u8]>) -> String {
    CustomKernel::from_json(json).unwrap_err().to_string()
}

#[test]
fn the_largest_kernel_has_the_response_that_mathematics_gives() {
    for radians in [0.5, 2.0, 9.0] {
        let expected = (f64::sin(radians / 2.0) / (radians / 2.0)).powi(10);
        assert!((b_spline(10, 2).response(radians) - expected).abs() < 1e-14);
    }
}

#[test]
fn a_file_is_read_as_people_save_it() {
    let expected = CustomKernel::from_json(LINEAR).unwrap();
    let text = format!("\u{feff}{}\r\n", LINEAR.replace(", ", ",\r\n\u{a0}"));
    let utf_16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let files: [Vec<u8>; 5] = [
        utf_16(&text, u16::to_le_bytes),
        utf_16(&text, u16::to_be_bytes),
        utf_16(LINEAR, u16::to_le_bytes),
        LINEAR.replace("\"z_form\"", "“z_form”").replace('4', "4.0").into(),
        text.into(),
    ];
    files.iter().for_each(|file| assert_eq!(CustomKernel::from_json(file).as_ref(), Ok(&expected)));
}

#[test]
fn figures_in_a_file_are_not_believed() {
    let boast = LINEAR.replace('{', r#"{"modified_snr_db": 300, "pre_emphasis": [9, "x"], "#);
    let kernel = CustomKernel::from_json(boast).unwrap();
    // The paper's figure for linear interpolation at 4x.
    assert!((kernel.modified_snr_db(kernel.oversampling()).unwrap() - 33.8).abs() < 0.05);
}

#[test]
fn a_bad_file_is_refused_with_its_cause() {
    let with = |z_form: &str| format!(r#"{{"oversampling": 2, "z_form": {z_form}}}"#);
    for (json, cause) in [
        (" \n".to_owned(), "empty"),
        (LINEAR[..30].to_owned(), "not valid JSON: EOF"),
        (with("[[0.5], [1],]"), "trailing comma at line 1"),
        ("[".repeat(50_000), "not valid JSON"),
        ("[1, 2]".to_owned(), "JSON object"),
        (LINEAR.replace("z_form", "zform"), "\"z_form\" must"),
        (with("[[]]"), "\"z_form\" must"),
        (with("[[0.5], [1, 0]]"), "differ in length"),
        (with("[[0.5], [NaN]]"), "not finite"),
        (with("[[0.5], [-Infinity]]"), "not finite"),
        (with("[[0.5], [1e999]]"), "not finite"),
        (with("[[0.5], [null]]"), "weight 1 of list 2 in \"z_form\" is not a finite"),
        (with("[[0.5], [1e300]]"), "weights are too large"),
        (with("[[30], [60]]"), "gain at 0 Hz is 60.000"),
        (with("[[0], [0]]"), "too small to be made flat"),
        (with("[[0.5, 0, 0, 0, 0, 0]]"), "too large: 12 points"),
        (with(&format!("[[0.5]{}]", ", [0]".repeat(10))), "order 10"),
        (LINEAR.to_owned() + &" ".repeat(file::MAX_BYTES), "at most 64 kB"),
        (LINEAR.replace('{', r#"{"points": 4, "#), "\"points\" does not agree"),
        (LINEAR.replace('4', "65"), "from 1 to 64"),
        (LINEAR.replace('4', "2.5"), "whole number"),
        // cos(1.5ω) has a null at a third of the way to Nyquist, which at 2x is a third of the rate.
        (with("[[0, 0.5]]"), "flat at 2x: its response falls below −40 dB at 0.33"),
    ] {
        assert!(refusal(&json).contains(cause), "{json:.80}: {}", refusal(&json));
    }
}

#[test]
fn a_kernel_for_1x_is_not_judged_at_2x() {
    let kernel = CustomKernel::from_json(r#"{"oversampling": 1, "z_form": [[0, 0.5]]}"#).unwrap();
    assert_eq!(kernel.oversampling(), Oversampling::X1);
}

#[test]
fn a_ratio_that_no_slot_has_becomes_the_nearest() {
    for (designed, nearest) in [(1, 1), (3, 4), (5, 4), (6, 8), (11, 8), (24, 32), (64, 32)] {
        assert_eq!(b_spline(4, designed).oversampling().ratio(), nearest);
    }
}

#[test]
fn a_listed_kernel_comes_back_from_json_with_its_own_filters() {
    for kernel in &Kernel::ALL[1..] {
        for oversampling in &Oversampling::ALL[1..] {
            let (polynomial, ratio) = (kernel.polynomial(*oversampling), oversampling.ratio());
            let json = CustomKernel::new(polynomial.clone(), ratio).unwrap().to_json();
            assert_eq!(CustomKernel::from_json(json).unwrap().polynomial(), &polynomial);
            let usual = pre_emphasis::for_each_band(&polynomial, ratio);
            assert!(flatten::for_each_band(&polynomial, ratio) == Ok(usual), "{kernel:?} {ratio}");
        }
    }
}

/// Between the steps at which the design checks itself.
fn assert_flat(kernel: &CustomKernel) {
    let ratio = kernel.oversampling().ratio();
    let each = flatten::for_each_band(kernel.polynomial(), ratio).unwrap();
    for (band, taps) in Band::all().zip(each) {
        for share in (0..=37).map(|step| f64::from(step) / 37.0 * band.pass()) {
            let gain =
                gain_of(&taps, TAU * share / 2.0) * kernel.response(TAU * share / ratio as f64);
            assert!((20.0 * gain.log10()).abs() < 0.004, "{gain} at {share}: {kernel:?}");
        }
    }
}

#[test]
fn a_response_with_a_null_just_past_the_passband_is_made_flat_all_the_same() {
    // Linear interpolation of 1 + 2a·cos ω, which at 2x vanishes at 0.58 of the sample rate.
    let kernel =
        CustomKernel::from_json(r#"{"oversampling": 2, "z_form": [[0.3, 0.2], [-0.2, 0.4]]}"#)
            .unwrap();
    assert!(
        kernel.response(TAU * 0.58 / 2.0).abs() < 0.005
            && kernel.response(TAU * PASSBAND_EDGE / 2.0) > 0.2
    );
    let usual = pre_emphasis::for_each_band(kernel.polynomial(), 2);
    assert!(flatten::for_each_band(kernel.polynomial(), 2) != Ok(usual));
    assert_flat(&kernel);
}

#[test]
fn fuzz_kernel_files() {
    let designs = [b_spline(10, 2), b_spline(4, 3)].map(|kernel| kernel.to_json());
    let uneven = r#"{"oversampling":2,"z_form":[[0.3,0.2,0.01],[-0.2,0.4,0.02]]}"#;
    let samples = [LINEAR, uneven, &designs[0], &designs[1]].map(str::as_bytes);
    rig::fuzz::run(&samples, 3000, |bytes| match CustomKernel::from_json(bytes) {
        Ok(kernel) => {
            if kernel.ratio() > 1 {
                assert_flat(&kernel);
            }
            true
        }
        Err(error) => {
            assert_eq!(error.to_string().lines().count(), 1);
            false
        }
    });
}
