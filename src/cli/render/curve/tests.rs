use super::file::parse;

const SAMPLE_RATE: f64 = 1000.0;

/// The rates at 0, 1.5 and 3 seconds.
fn rates(bytes: &[u8]) -> [f64; 3] {
    let (curve, _) = parse(bytes, SAMPLE_RATE)
        .unwrap_or_else(|error| panic!("{}: {error:#}", bytes.escape_ascii()));
    [0.0, 1.5, 3.0].map(curve.follower_from(0.0))
}

const SPELLINGS: [&str; 24] = [
    "0 1\n1.5 0.5\n3 -0.25\n",
    "0,1\r\n1.5,0.5\r\n3,-0.25",
    "time,rate\r0, 1\r1.5, 0.5\r3, -0.25\r",
    "\u{feff}Zeit;Tempo\r\n0;1\r\n1,5;0,5\r\n3;−0,25\r\n;\r\n",
    "sep=;\n\"t\";\"rate\";\n\"0\";\"100%\";\n\"1,5\";\"50 %\";\n\"3\";\"-25%\";\n",
    "\"0\",\"1\"\n\"1,5\",\"0,5\"\n\"3\",\"-0,25\"\n",
    "seconds\trate\n0\t1\n1,5\t0,5\n3\t-0,25\n",
    "# a comment\n\n  0     1x\n 1.5 s  -12 st\n 3000 ms -1/4\n",
    "0 1\n1,5 0,5\n3 -0,25\n",
    "Rate,Time (ms)\n1,0\n0.5,1500\n-0.25,3000\n",
    "time,rate,note\n0,1,start\n1.5,0.5,2\n3,-2.5E-01,\n",
    "0,0 1,0\n1,5 0,5\n3,0 -0,25\n",
    ",time,rate\n0,0.0,1.0\n1,1.5,0.5\n2,3.0,-0.25\n",
    "t,speed (%)\n0,100\n1.5,50\n3,-25\n",
    ",Speed curve,\n,time,rate\n,s,-\n,0,1\n,1.5,0.5\n,3,-0.25\n",
    "time (min),rate\n0,1\n0.025,0.5\n0.05,-0.25\n",
    "time [minutes] rate\n0 1\n0.025 0.5\n0.05 -0.25\n",
    "Rate;Samples\n1;0\n0,5;1500\n-0,25;3000\n",
    "time,rate\nmin,\n0,1\n0.025,0.5\n0.05,-0.25\n",
    "time,rate,samples,bar\n0,1,0,1\n1.5,0.5,7,2\n3,-0.25,9,3\n",
    "0:00 1\n0:01.5 0.5\n0:00:03 -0.25\n",
    "time (min:sec);rate\n00:00,0;1\n00:01,5;0,5\n00:03,0;-0,25\n",
    "0 min 1\n1500 samples 0.5\n0.05 min -0.25\n",
    "Four bars of speed\ntime rate\n0 1\n1.5 0.5\n3 -0.25\n",
];

#[test]
fn a_curve_is_read_however_a_spreadsheet_saves_it() {
    for text in SPELLINGS {
        assert_eq!(rates(text.as_bytes()), [1.0, 0.5, -0.25], "{text}");
        for (mark, to_bytes) in [
            ("\u{feff}", u16::to_le_bytes as fn(u16) -> [u8; 2]),
            ("\u{feff}", u16::to_be_bytes),
            ("", u16::to_le_bytes),
        ] {
            let utf16: Vec<u8> = format!("{mark}{}", text.trim_start_matches('\u{feff}'))
                .encode_utf16()
                .flat_map(to_bytes)
                .collect();
            assert_eq!(rates(&utf16), [1.0, 0.5, -0.25], "{text}");
        }
    }
    assert_eq!(rates(b"Dur\xe9e;Vitesse\n0;2\xd7\n"), [2.0; 3]);
}

#[test]
fn a_faulty_curve_is_refused_with_its_line() {
    let cases = [
        ("", "empty"),
        ("time,rate\n", "empty"),
        ("0 1\n1\n", "line 2: expected a time and a rate"),
        ("0,1\n1,5,0,5\n", "line 2: expected a time and a rate, but there are 4"),
        ("0 1\n\n2 1\n1 1\n", "line 4: the time 1 s is earlier"),
        ("-1 1\n", "line 1: the time -1 s"),
        ("0,1\n#DIV/0!,2\n", "line 2: \"#DIV/0!\" is not a time"),
        ("n,a,b\n0,0,1\n", "head the two columns"),
        ("0 5\n", "line 1: the rate 5 is outside"),
        ("0;1\n1;NaN\n", "line 2: \"NaN\" is not a rate"),
        ("bars,rate\n1,1\n", "\"bars\" is in bars"),
        ("time (beats);rate\n1;1\n", "is in beats"),
        ("time,BPM\n0,2\n", "is in bpm"),
        ("0:61 1\n", "\"0:61\" is not a time"),
        ("0:00:01:12 1\n", "is not a time"),
        ("samples;rate\n2,400;1\n", "thousands or decimals"),
        ("samples;rate\n48.000;1\n", "thousands or decimals"),
        ("PK\x03\x04\0\0", "not a text file"),
    ];
    for (text, cause) in cases {
        let error = format!(
            "{:#}",
            parse(text.as_bytes(), SAMPLE_RATE)
                .err()
                .unwrap_or_else(|| panic!("{text:?} was accepted"))
        );
        assert!(error.contains(cause), "{text:?}: {error}");
    }
}

#[test]
fn a_heading_may_give_an_interval_and_a_clock_may_give_hours() {
    for text in [
        "time,octaves\n0,-1",
        "t;Pitch (oct)\n0;-1",
        "time,transpose\n0,-12",
        "time,transpose (cents)\n0,-1200",
    ] {
        assert_eq!(rates(text.as_bytes()), [0.5; 3], "{text}");
    }
    for (time, seconds) in [("1:02.5", 62.5), ("90:00", 5400.0), ("1:01:02.5", 3662.5)] {
        let (curve, _) = parse(format!("0 1\n{time} 0").as_bytes(), SAMPLE_RATE).unwrap();
        assert_eq!(curve.end_seconds(-1.0..1e6), seconds);
    }
}

#[test]
fn what_may_be_misread_is_read_as_ever_with_a_warning() {
    for (text, rate, warning) in [
        ("time,pitch\n0,-2", -2.0, "\"pitch\" is not known, so it was read as a rate"),
        (
            "time (days),rate\n0,2",
            2.0,
            "\"time (days)\" is not known, so it was read as time in seconds",
        ),
        ("0 +8%", 0.08, "line 1: +8% plays at 0.08×; for a pitch fader's +8 %, write 108%"),
        ("time,%\n0,-8", -0.08, "write 92%"),
        ("0 -50%", -0.5, ""),
        ("Zeit (s),Playback speed (x)\n0,2", 2.0, ""),
    ] {
        let warnings = parse(text.as_bytes(), SAMPLE_RATE).unwrap().1.concat();
        assert_eq!(rates(text.as_bytes()), [rate; 3], "{text}");
        assert!(
            warnings.contains(warning) && warnings.is_empty() == warning.is_empty(),
            "{text}: {warnings}"
        );
    }
}

#[test]
fn a_title_or_a_word_that_qualifies_a_name_is_no_unit() {
    for (head, separator, warning) in [
        ("Sample curve", ' ', "\"Sample\" may be part of a title"),
        ("Two bars slowdown", ' ', "\"bars\" may be part of a title"),
        ("Speed over minutes", ' ', "is not known"),
        ("Minutes speed test", ' ', "read as time in seconds"),
        ("sample time,rate", ',', "\"sample time\" is not known"),
        ("frame time,rate", ',', "\"frame time\" is not known"),
        ("time,frame rate", ',', "\"frame rate\" is not known"),
    ] {
        let text = format!("{head}\n0{separator}1\n1.5{separator}0.5\n3{separator}-0.25");
        assert_eq!(rates(text.as_bytes()), [1.0, 0.5, -0.25], "{head}");
        let warnings = parse(text.as_bytes(), SAMPLE_RATE).unwrap().1.concat();
        assert!(warnings.contains(warning), "{head}: {warnings}");
    }
}

#[test]
fn a_column_of_seconds_is_preferred_and_a_clock_follows_its_heading() {
    for (text, seconds) in [
        ("time (beats),seconds,rate\n0,0,1\n4,2,0", 2.0),
        ("time (h:mm),rate\n0:00,1\n0:01,0", 60.0),
        ("time (hh:mm),rate\n0:00,1\n1:30,0", 5400.0),
        ("time (h:mm:ss),rate\n0:00,1\n0:01,0", 1.0),
        ("time (min),rate,note\n0,1,\n1,0,", 60.0),
    ] {
        let (curve, warnings) = parse(text.as_bytes(), SAMPLE_RATE).unwrap();
        assert_eq!((curve.end_seconds(-1.0..1e6), warnings), (seconds, vec![]), "{text}");
    }
}

#[test]
fn fuzz_curve_parser() {
    rig::fuzz::run(&SPELLINGS.map(str::as_bytes), 20_000, |bytes| {
        let Ok((curve, _)) = parse(bytes, SAMPLE_RATE) else { return false };
        assert!(
            [0.0, 0.7, 2.0, 1e6]
                .map(curve.follower_from(0.0))
                .iter()
                .all(|rate| rate.abs() <= 4.0 + 1e-9)
        );
        assert!(curve.end_seconds(-0.001..10.0) >= 0.0);
        true
    });
}
