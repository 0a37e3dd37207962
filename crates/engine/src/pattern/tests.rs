use super::Pattern;
use super::curve::{Curve, Lane, MAX_POINTS, Point};

fn phases() -> impl Iterator<Item = f64> {
    (0..960).map(|step| f64::from(step) / 960.0)
}

#[test]
fn the_first_five_patterns_are_their_formulas() {
    type Lag = fn(f64) -> f64;
    let formulas: [(&str, Lag); 5] = [
        ("Half time", |u| u / 2.0),
        ("Reverse", |u| 2.0 * u),
        ("Stop at the end", |u| 2.0 * (u - 0.75).max(0.0).powi(2)),
        ("Stutter", |u| (8.0 * u).floor() / 8.0),
        ("Double time", |u| 1.0 - u),
    ];
    for (pattern, (name, lag)) in Pattern::factory().iter().zip(formulas) {
        assert_eq!((pattern.name(), pattern.length.beats(3.0)), (name, 3.0));
        assert_eq!(pattern.level, Curve::at_rest(Lane::Level));
        assert!(phases().all(|u| (pattern.lag.value(u) - lag(u)).abs() < 1e-12), "{name}");
    }
}

#[test]
fn every_factory_pattern_can_be_played_and_reads_back_from_its_text() {
    let factory = Pattern::factory();
    assert!(factory.len() == 36 && factory.iter().filter(|it| !it.name().is_empty()).count() >= 24);
    for pattern in factory {
        let speed = |u| 1.0 - pattern.lag.stretch_at(u).1.slope(u);
        assert!(phases().all(|u| speed(u).abs() <= 4.0), "{}", pattern.name());
        assert_eq!(pattern.to_string().parse(), Ok(pattern));
    }
}

#[test]
fn any_points_make_a_curve_that_stays_in_its_lane_and_reads_back_exactly() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..300 {
        let count = [0, 1, 2, 7, 30, 600][random.usize(..6)];
        let mut phase = 0.0;
        let point = |_| {
            phase += [0.0, random.f64() * 3.0 / f64::from(count)][random.usize(..2)];
            Point { phase, value: 3.0 * random.f64() - 0.5, bend: 4.0 * random.f64() - 2.0 }
        };
        let mut pattern = Pattern::empty();
        pattern.lag = Curve::new(Lane::Lag, (0..count).map(point));
        pattern.rename(" # two\nlines: lag: 1 1\r\u{0}é ");
        assert!(pattern.lag.points().len() <= MAX_POINTS);
        assert!(phases().all(|u| (-1.0 - 1e-9..=2.0 + 1e-9).contains(&pattern.lag.value(u))));
        assert_eq!(pattern.to_string().parse(), Ok(pattern));
    }
}

#[test]
fn a_pattern_typed_by_hand_is_read_and_a_wrong_one_names_its_fault() {
    let typed =
        "\u{feff}# Mine\r\npolyspeed Pattern 1\r\n\r\nName : Half time\r\nLAG:\t0 0\r\nlag: 1 0,5";
    assert_eq!(typed.parse(), Ok(Pattern::factory().remove(0)));
    let crowded = "lag: 0 0\n".repeat(MAX_POINTS + 1);
    for (body, message) in [
        ("length: 5/7", "line 2: the length “5/7” is not one of 1/16"),
        ("lag: 0 0\nlag: 1/2 1", "line 3: lag ends before a phase of 1"),
        ("lag: 0 0\nlag: 1 2.5", "line 3: the value must be from 0 to 2"),
        ("level: 0 1\nlevel: 1 1\nlevel: 1/2 1", "line 4: phases must run in order"),
        ("lag: 0 nan", "line 2: “nan” is not a number"),
        ("speed: 2", "line 2: “speed: 2” is not a name"),
        (&crowded, "at most 512 points"),
    ] {
        let error = format!("Polyspeed pattern 1\n{body}").parse::<Pattern>().unwrap_err();
        assert!(error.to_string().contains(message), "{error}");
    }
    assert!("Polyspeed pattern 3".parse::<Pattern>().unwrap_err().to_string().contains("newer"));
}

#[test]
fn any_dash_glyph_or_comment_reads_as_its_plain_form() {
    let read = |body: &str| format!("Polyspeed pattern 2 # mine\n{body}").parse::<Pattern>();
    let lag = |value: &str| read(&format!("lag: 0 0\nlag: 1 {value}"));
    for dash in "‐‑‒–—―−﹘﹣－".chars() {
        assert_eq!(lag(&format!("{dash}1/32")), Ok(lag("-0.03125").unwrap()), "{dash}");
    }
    for (typed, plain) in [
        ("½", "0.5"),
        ("–⅜", "-0.375"),
        ("1¾", "1.75"),
        ("1⁄16", "0.0625"),
        ("\u{a0}０．５\u{200b}", "0.5"),
        ("1/2 # half time: 1 2", "0.5"),
        ("1/2// half time\n// The end", "0.5"),
    ] {
        assert_eq!(lag(typed), Ok(lag(plain).unwrap()), "{typed}");
    }
    assert!(["0.1½", "½5", "1/½", "½½", "1 ½"].iter().all(|typed| lag(typed).is_err()));
    assert_eq!(read("length： ⅛\ttriplet # fast").unwrap().length.name(), "1/8 triplet");
    assert_eq!(read("name: Fill #2 – ½ // end").unwrap().name(), "Fill #2 – ½ // end");
}

/// Looking back over the digits at each of them would take many minutes.
#[test]
fn a_megabyte_of_digits_is_refused() {
    let text = format!("Polyspeed pattern 1\nlag: 0 {}", "1".repeat(1 << 20));
    assert!(text.parse::<Pattern>().unwrap_err().to_string().contains("not a number"));
}

#[test]
fn a_line_that_is_given_twice_is_named() {
    let text = "Polyspeed pattern 1\nlength: 2 bars\nlag: 0 0\nlevel: 0 0\nlag: 1 ½\nlag: 1 0.5\n\
        level: 1 1\nLENGTH: 1 bar";
    let warnings = [
        "line 6 repeats the point of line 5",
        "line 8 gives the length again, and replaces line 2",
    ];
    assert_eq!(super::text::repeats(text), warnings);
    assert_eq!(text.parse::<Pattern>().unwrap().length.name(), "1 bar");
    assert!(Pattern::factory().iter().all(|it| super::text::repeats(&it.to_string()).is_empty()));
}

#[test]
fn fuzz_patterns() {
    let texts: Vec<_> = Pattern::factory().iter().skip(10).map(Pattern::to_string).collect();
    let samples: Vec<_> = texts.iter().map(String::as_bytes).collect();
    rig::fuzz::run(&samples, 5000, |bytes| {
        let Ok(pattern) = String::from_utf8_lossy(bytes).parse::<Pattern>() else { return false };
        assert!([0.0, 0.3, 1.0].iter().all(|u| (-1.1..2.1).contains(&pattern.lag.value(*u))));
        assert_eq!(pattern.to_string().parse(), Ok(pattern));
        true
    });
}
