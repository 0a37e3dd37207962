//! The parameters as hosts and scripts see them, which no release may change, and typed values.

use rig::Plugin;

/// Each number's name, then what it shows at the bottom, the middle and the top of its travel, and by default.
const NUMBERS: [(&str, [&str; 4]); 21] = [
    ("Rate", ["-4×", "1×", "4×", "1×"]),
    ("Inertia", ["0 ms", "250 ms", "2000 ms", "20 ms"]),
    ("Stop Time", ["10 ms", "1009 ms", "8000 ms", "600 ms"]),
    ("Start Time", ["10 ms", "1009 ms", "8000 ms", "200 ms"]),
    ("Max Lag", ["50 ms", "2044 ms", "16000 ms", "8000 ms"]),
    ("Splice", ["40 ms", "285 ms", "2000 ms", "80 ms"]),
    ("Delay", ["0 ms", "250 ms", "2000 ms", "0 ms"]),
    ("Fine", ["-32 samples", "0 samples", "32 samples", "0 samples"]),
    ("Difference Gain", ["0 dB", "70 dB", "140 dB", "0 dB"]),
    ("Sine Frequency", ["20 Hz", "2518 Hz", "20000 Hz", "1000 Hz"]),
    ("Mix", ["0 %", "50 %", "100 %", "100 %"]),
    ("Output", ["-24 dB", "-6 dB", "12 dB", "0 dB"]),
    ("Pitch", ["-24 st", "0 st", "24 st", "0 st"]),
    ("Loop Length", ["50 ms", "1044 ms", "8000 ms", "2000 ms"]),
    ("Wow", ["0 ct", "25 ct", "100 ct", "0 ct"]),
    ("Wow Frequency", ["0.1 Hz", "2.59 Hz", "20 Hz", "0.6 Hz"]),
    ("Flutter", ["0 ct", "12.5 ct", "50 ct", "0 ct"]),
    ("Smooth", ["1 ms", "13.3 ms", "50 ms", "5 ms"]),
    ("Keep Bass", ["Off", "264.3 Hz", "1000 Hz", "Off"]),
    ("Stop Curve", ["-100 %", "0 %", "100 %", "0 %"]),
    ("Hit Threshold", ["-60 dB", "-30 dB", "0 dB", "-36 dB"]),
];
const KERNELS: &str = "Drop-sample, Linear, B-spline 4p3o, B-spline 6p5o, Lagrange 4p3o, Lagrange 6p5o, Hermite 4p3o, Hermite 6p3o, \
    Hermite 6p5o, Osculating 4p5o, Osculating 6p5o, Watte 4p2o, Parabolic 4p2o, Optimal 2p3o, Optimal 4p2o, Optimal 4p3o, Optimal 4p4o, \
    Optimal 6p4o, Optimal 6p5o, Minimax 6p5o, Minimax 8p7o";
const RATIOS: &str = "1x, 2x, 4x, 8x, 16x, 32x";
const PATTERNS: &str = "Off, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, \
    22, 23, 24, 25, 26, 27, 28, 29, 30, 31, 32, 33, 34, 35, 36";
const NOTES: &str = "Nearest, Free, 1/64, 1/32 triplet, 1/64 dotted, 1/32, 1/16 triplet, 1/32 dotted, 1/16, 1/8 triplet, \
    1/16 dotted, 1/8, 1/4 triplet, 1/8 dotted, 1/4, 1/2 triplet, 1/4 dotted, 1/2, 1 bar triplet, 1/2 dotted, 1 bar, \
    2 bars triplet, 1 bar dotted, 2 bars, 3 bars, 4 bars";
const BASELINES: &str = "Off, Gaussian 4, Sinc 8, Sinc 16, Sinc 32, Sinc 64";
const SWITCH: &str = "Off, On";
/// Each choice's name, its values in order, and its default.
const CHOICES: [(&str, &str, &str); 39] = [
    ("Tape Stop", SWITCH, "Off"),
    ("Resync", "Auto, Beat, Bar, Off", "Auto"),
    ("Catch Up", SWITCH, "Off"),
    ("Delay Change", "Glide, Fade", "Glide"),
    ("A Kernel", KERNELS, "Minimax 8p7o"),
    ("B Kernel", KERNELS, "Linear"),
    ("A Oversampling", RATIOS, "2x"),
    ("B Oversampling", RATIOS, "1x"),
    ("A Pre-emphasis", SWITCH, "On"),
    ("B Pre-emphasis", SWITCH, "Off"),
    ("Anti-alias", SWITCH, "On"),
    ("Listen", "A, B, Difference", "A"),
    ("Source", "Input, Sine, Sweep, Noise, Demo", "Input"),
    ("Bypass", SWITCH, "Off"),
    ("Hold", SWITCH, "Off"),
    ("Sync", SWITCH, "Off"),
    ("Pattern", PATTERNS, "Off"),
    ("Pattern Start", "Now, 1/16, Beat, Bar", "Now"),
    ("Pattern Clock", "Song, Trigger", "Song"),
    ("Keys", "Off, Patterns, Pitch", "Off"),
    ("A Custom", SWITCH, "Off"),
    ("B Custom", SWITCH, "Off"),
    ("Look Ahead", "Off, 20 ms, 100 ms, 500 ms, 1 s, 2 s, 4 s", "Off"),
    ("Hits", "Ignore, Keep, Resync", "Keep"),
    ("Hit Source", "Input, Sidechain", "Input"),
    ("Hit Band", "Full, Low, Mid, High", "Full"),
    ("Gaps", "Live, Silent", "Live"),
    ("Pattern Trigger", "Off, Hits", "Off"),
    ("Pattern Play", "Loop, Once", "Loop"),
    ("Level Pattern", PATTERNS, "Off"),
    ("Loop Note", NOTES, "Nearest"),
    ("Delay Note", NOTES, "Nearest"),
    ("Stop Note", NOTES, "Nearest"),
    ("Start Note", NOTES, "Nearest"),
    ("A Baseline", BASELINES, "Off"),
    ("B Baseline", BASELINES, "Off"),
    ("A Anti-alias", "Shared, Off", "Shared"),
    ("B Anti-alias", "Shared, Off", "Shared"),
    ("Polarity", "Normal, Inverted", "Normal"),
];

#[test]
fn names_ranges_curves_orders_and_defaults_are_as_released() {
    let mut plugin = Plugin::inactive(2);
    assert_eq!(plugin.parameters.len(), NUMBERS.len() + CHOICES.len());
    for (name, shown) in NUMBERS {
        assert_eq!(
            [0.0, 0.5, 1.0, plugin.parameter(name).default].map(|value| plugin.print(name, value)),
            shown,
            "{name}"
        );
    }
    assert_eq!([0.25, 0.75].map(|value| plugin.print("Rate", value)), ["-0.25×", "1.75×"]);
    for (name, values, default) in CHOICES {
        let listed: Vec<String> = (0..=plugin.parameter(name).max as u32)
            .map(|index| plugin.print(name, index.into()))
            .collect();
        assert_eq!(
            (listed.join(", "), plugin.shown(name)),
            (values.to_owned(), default.to_owned()),
            "{name}"
        );
    }
    assert!(
        plugin
            .parameters
            .iter()
            .all(|parameter| parameter.is_automatable == (parameter.name != "Look Ahead")
                && parameter.is_bypass == (parameter.name == "Bypass"))
    );
}

#[test]
fn typed_values_are_read_as_people_type_them() {
    let mut plugin = Plugin::inactive(2);
    let cases: [(&str, &str, &[&str]); _] = [
        (
            "Rate",
            "0.5×",
            &[
                "0.5",
                ".5",
                "0.5x",
                "0.5 X",
                "0,5×",
                "x0.5",
                "50%",
                "50 %",
                "1/2",
                "-12 st",
                "−12ST",
                "–1200 cents",
                " 0.5\u{a0}× ",
                "０．５",
            ],
        ),
        ("Rate", "1.4983×", &["+700 ct", "7 semitones"]),
        ("Rate", "-0.25×", &["−1/4", "-25%"]),
        ("Rate", "1.08×", &["+8%", "+ 8,0 %", "＋８％"]),
        ("Rate", "1×", &["+0%"]),
        ("Rate", "1.25×", &["+25%"]),
        ("Rate", "0.26×", &["+26%"]),
        ("Rate", "4×", &["9"]),
        ("Delay", "250 ms", &["250", "250ms", "250 MS", "0.25 s", "0,25s", "1/4 sec"]),
        ("Max Lag", "1500 ms", &["1.5 s", "1,5 S", "1 500", "1,500 ms", "1,500.0", "1.500,0"]),
        ("Sine Frequency", "10000 Hz", &["10k", "10 kHz", "10,000 Hz", "1e4"]),
        ("Fine", "-0.5 samples", &["−0,5", "-1/2 sample"]),
        ("Output", "-6 dB", &["-6", "−6 DB", "-6.0db"]),
        ("Pitch", "-0.5 st", &["-50 ct", "-.5"]),
        ("A Kernel", "B-spline 4p3o", &["b-spline 4P3O", "bspline-4p3o", "BSPLINE4p3o"]),
        ("A Oversampling", "16x", &["16", "16 X", "16×", "x16"]),
        ("Hold", "On", &["on", "ON", "1", "true"]),
        ("Pattern", "12", &["12", " 12 "]),
        ("Keep Bass", "Off", &["off", "0", "0 Hz"]),
        ("Keep Bass", "20 Hz", &["20", "0.02 kHz"]),
    ];
    for (name, meant, spellings) in cases {
        for typed in spellings {
            assert_eq!(
                plugin.read(name, typed).map(|value| plugin.print(name, value)).as_deref(),
                Some(meant),
                "{name}: {typed}"
            );
        }
    }
}

#[test]
fn text_that_is_not_a_value_is_refused() {
    let mut plugin = Plugin::inactive(2);
    for name in plugin.names() {
        for typed in [
            "",
            " ",
            "fast",
            "NaN",
            "inf",
            "1/0",
            "1e999",
            "1.2.3",
            "--1",
            "12 apples",
            "3.2 x y",
            "1,2,3",
            "1 1/2",
        ] {
            assert_eq!(plugin.read(&name, typed), None, "{name}: {typed}");
        }
    }
    assert_eq!(
        [
            ("Pattern", "-2"),
            ("Pattern", "1.2"),
            ("Rate", "5 ms"),
            ("Delay", "3 dB"),
            ("A Oversampling", "3.2"),
            ("A Oversampling", "-2")
        ]
        .map(|(name, typed)| plugin.read(name, typed)),
        [None; 6]
    );
}

#[test]
fn every_value_that_is_printed_reads_back() {
    let mut plugin = Plugin::inactive(2);
    for name in plugin.names() {
        for step in 0..=2003 {
            let printed =
                plugin.print(&name, plugin.parameter(&name).max * f64::from(step) / 2003.0);
            let value = plugin
                .read(&name, &printed)
                .unwrap_or_else(|| panic!("{name} cannot read {printed}"));
            assert_eq!(plugin.print(&name, value), printed, "{name}");
        }
    }
}
