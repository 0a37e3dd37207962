//! `polyspeed render`: what it plays.

use crate::common::SPECTRUM_FRAMES;
use crate::common::program::Desk;
use rig::meter::{
    assert_below, assert_close, db, difference, difference_db, line_db, peak, rms, strongest_line,
};
use rig::{Frame, signal};

const FRAMES: usize = 48_000;

fn desk_with_chord() -> Desk {
    let desk = Desk::new();
    desk.put_wav("in.wav", 48_000, &signal::chord(FRAMES));
    desk
}

/// Compares the output with the chord at `position` for each frame, away from the file's ends.
#[track_caller]
fn assert_plays(output: &[Frame], frames: std::ops::Range<usize>, position: impl Fn(f64) -> f64) {
    let wanted: Vec<Frame> =
        frames.clone().map(|frame| signal::chord_at(position(frame as f64))).collect();
    assert_below(difference_db(&output[frames], &wanted), -110.0, "the error");
}

#[test]
fn a_rate_scales_the_length_with_no_latency_in_either_direction() {
    let desk = desk_with_chord();
    for (rate, speed) in
        [("1", 1.0), ("2", 2.0), ("-12__st", 0.5), ("3/4", 0.75), ("-1", -1.0), ("−150%", -1.5_f64)]
    {
        let output = desk.render(&format!("in.wav --rate {rate}"));
        assert_eq!(output.len() as f64, FRAMES as f64 / speed.abs(), "{rate}");
        let start = if speed < 0.0 { FRAMES as f64 - 1.0 } else { 0.0 };
        assert_plays(&output, 500..output.len() - 500, |frame| start + speed * frame);
    }
}

#[test]
fn a_small_percentage_with_a_plus_is_a_pitch_fader_and_doubtful_ones_warn() {
    let desk = desk_with_chord();
    for (rate, speed, warning) in [
        ("+8%", 1.08, ""),
        ("+0%", 1.0, ""),
        ("+25__%", 1.25, ""),
        ("+50%", 0.5, "write 150%"),
        ("+100%", 1.0, ""),
        ("-8%", -0.08, "write 92%"),
        ("-50%", -0.5, ""),
        ("20%", 0.2_f64, ""),
    ] {
        desk.warns(&format!("render --force in.wav out.wav --rate {rate}"), warning);
        let frames = desk.read_wav("out.wav").1.len() / 2;
        assert_eq!(frames as f64, (FRAMES as f64 / speed.abs()).ceil(), "{rate}");
    }
}

#[test]
fn a_curve_in_samples_counts_those_of_the_output() {
    let desk = desk_with_chord();
    desk.put("stop.csv", "time (samples),rate\n0,1\n2400,0\n");
    assert_eq!(desk.render("in.wav --curve stop.csv --sample-rate 96k").len(), 2400);
}

#[test]
fn a_delay_is_fractional_in_ms_or_samples() {
    let desk = desk_with_chord();
    for (delay, frames) in [("0.25__samples", 0.25), ("2,51ms", 120.48), ("-3smp", -3.0_f64)] {
        let output = desk.render(&format!("in.wav --delay {delay}"));
        assert_eq!(output.len() as f64, (FRAMES as f64 + frames).ceil());
        assert_plays(&output, 500..FRAMES - 500, |frame| frame - frames);
    }
}

#[test]
fn a_curve_is_joined_linearly_and_ends_where_the_head_leaves_or_stops() {
    let desk = desk_with_chord();
    desk.put("turn.txt", "0 1\n0.8 -1\n");
    let output = desk.render("in.wav --curve turn.txt");
    assert_close(output.len() as f64, 0.8 * 48_000.0, 2.0, "it leaves by the start");
    for frames in [500..17_000, 22_000..37_900] {
        assert_plays(&output, frames, |frame| frame - frame * frame / 38_400.0);
    }
    assert_below(peak(&output[19_300..19_400]), 0.02, "where it turns");

    desk.put("stop.txt", "0 2\n0.25 2\n0.5 0\n");
    let output = desk.render("in.wav --curve stop.txt");
    assert_eq!(output.len(), 24_000);
    assert_plays(&output, 500..11_000, |frame| 2.0 * frame);
    desk.put("runs on.txt", "0.5 1\n0.5 0.25\n");
    assert_eq!(desk.render("in.wav --curve runs__on.txt").len(), 24_000 + 96_000);
}

#[test]
fn conversion_between_any_sample_rates_is_clean_at_full_level_and_in_time() {
    let desk = Desk::new();
    let cases = [
        (44_100, 48_000, 1.0),
        (48_000, 44_100, 1.0),
        (8000, 768_000, 1.0),
        (768_000, 8000, 1.0),
        (768_000, 8000, 4.0),
        (192_000, 44_100, 0.5),
        (96_000, 11_025, 1.0),
    ];
    for (from, to, rate) in cases {
        let speed = rate * f64::from(from) / f64::from(to);
        let frames = (2.5 * SPECTRUM_FRAMES as f64 * speed) as usize + 1000;
        // The top of the passband; then just past Nyquist, or an image's worst case when converting up.
        for (share, passes) in [(0.4535, true), (if speed > 1.0 { 0.502 } else { 0.497 }, false)] {
            let frequency = share / speed.max(1.0);
            desk.put_wav("in.wav", from, &signal::tone(frequency, frames));
            let (spec, samples) =
                desk.render_samples(&format!("in.wav --sample-rate {to} --rate {rate}"));
            let output: &[Frame] = samples.as_chunks().0;
            assert_eq!(
                (spec.sample_rate, output.len()),
                (to, (frames as f64 / speed - 1e-6).ceil() as usize)
            );
            let (first, played) = ((output.len() - SPECTRUM_FRAMES) / 2, frequency * speed);
            let middle = &output[first..][..SPECTRUM_FRAMES];
            assert_below(
                strongest_line(middle, Some(played).filter(|played| *played < 0.5)).1,
                -140.0,
                (from, to, rate, share),
            );
            if passes {
                assert_close(line_db(middle, played), 0.0, 0.005, (from, to, rate));
                assert_below(
                    difference_db(
                        middle,
                        &signal::tone(played, output.len())[first..][..SPECTRUM_FRAMES],
                    ),
                    -70.0,
                    (from, to, rate),
                );
            }
        }
    }
}

#[test]
fn the_slot_flags_choose_the_interpolator() {
    let desk = Desk::new();
    let input = signal::noise(1, 1000);
    desk.put_wav("in.wav", 48_000, &input);
    let halfway =
        desk.render("in.wav --rate 0.5 --kernel Linear --oversampling 1x --no-pre-emphasis");
    assert!((0..999).all(|frame| {
        (halfway[2 * frame + 1][0] - (input[frame][0] + input[frame + 1][0]) / 2.0).abs() < 1e-7
    }));
    let every_other = desk.render(
        "in.wav --rate 2 --kernel drop-sample --oversampling 1 --no-pre-emphasis --no-anti-alias",
    );
    assert!(every_other.iter().eq(input.iter().step_by(2)));
}

#[test]
fn integers_are_dithered_and_clipping_is_reported() {
    let desk = desk_with_chord();
    let exact = desk.render("in.wav");
    for bits in [16, 24] {
        // Rounding and triangular dither together leave half a step, RMS.
        let noise = rms(&difference(&desk.render(&format!("in.wav --bits {bits}")), &exact));
        assert_close(db(noise), db(0.5 / 2_f64.powi(bits - 1)), 0.2, bits);
    }
    desk.put_wav(
        "loud.wav",
        48_000,
        &signal::tone(0.01, 4000)
            .iter()
            .map(|frame| frame.map(|sample| 3.0 * sample))
            .collect::<Vec<_>>(),
    );
    let warning = |flags: &str| {
        String::from_utf8(desk.polyspeed(&format!("render --force {flags} out.wav")).stderr)
            .unwrap()
    };
    assert!(
        warning("loud.wav --bits 16").contains("clipped")
            && warning("loud.wav").is_empty()
            && warning("in.wav --bits 16").is_empty()
    );
    assert_eq!(peak(&desk.render("loud.wav --bits 24")), 1.0);
}
