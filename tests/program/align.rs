//! `polyspeed render --align`.

use crate::common::program::Desk;
use rig::meter::{assert_below, assert_close, db, difference, rms};
use rig::{Frame, microphones as mic, signal};

fn stereo(samples: &[f32]) -> Vec<Frame> {
    samples.iter().map(|sample| [*sample; 2]).collect()
}

/// The number of samples in what was printed.
fn samples_in(said: &str) -> f64 {
    said.split(" samples").next().unwrap().rsplit(' ').next().unwrap().parse().unwrap()
}

#[test]
fn a_file_is_put_in_line_from_either_side_even_after_a_long_silence() {
    let (desk, hz) = (Desk::new(), 16_000);
    let sound = [vec![0.0; 12 * hz as usize], mic::drums(1, hz.into(), 2 * hz as usize)].concat();
    let near = mic::filtered(&sound, |cycles| (1.0 + (cycles / 0.3).powi(32)).recip().into());
    let [near, far] = [&near, &mic::echoes(&near, &[(160.25, -1.0)])].map(|it| stereo(it));
    desk.put_wav("near.wav", hz, &near);
    desk.put_wav("far.wav", hz, &far);
    for (input, reference, wanted, direction) in
        [("near", "far", &far, "Delay"), ("far", "near", &near, "Advance")]
    {
        let said =
            desk.succeeds(&format!("render --force {input}.wav out.wav --align {reference}.wav"));
        assert!(
            said.starts_with(&format!("{direction}: 10.01")) && said.contains("3.435 m (11.27 ft)"),
            "{said}"
        );
        assert!(said.contains("Polarity: inverted"), "{said}");
        assert_close(samples_in(&said), 160.25, 0.01, input);
        let (output, end) = (desk.read_wav("out.wav").1, near.len() - 1000);
        let left = difference(&output.as_chunks().0[..end], &wanted[..end]);
        assert_below(db(rms(&left) / rms(&wanted[..end])), -70.0, input);
    }
}

#[test]
fn a_copy_that_is_late_by_whole_samples_is_moved_bit_for_bit() {
    let (desk, near) = (Desk::new(), stereo(&mic::voice(1, 48_000.0, 60_000)));
    let far = [signal::silence(77), near.clone()].concat();
    desk.put_wav("near.wav", 48_000, &near);
    desk.put_wav("far.wav", 48_000, &far);
    assert!(
        desk.render("near.wav --align far.wav") == far
            && desk.render("far.wav --align near.wav") == near
    );
}

#[test]
fn the_reference_may_have_another_sample_rate() {
    let desk = Desk::new();
    desk.put_wav("near.wav", 48_000, &stereo(&mic::drums(1, 48_000.0, 96_000)));
    desk.succeeds("render near.wav far.wav --delay 100.25__samples --sample-rate 44100");
    for (input, reference, samples) in [("near", "far", 100.25), ("far", "near", 100.25 * 0.918_75)]
    {
        let said =
            desk.succeeds(&format!("render --force {input}.wav out.wav --align {reference}.wav"));
        assert_close(samples_in(&said), samples, 0.01, input);
    }
}

#[test]
fn what_cannot_be_aligned_is_refused_with_the_reason() {
    let desk = Desk::new();
    for (name, hz, frames) in [
        ("in", 8000, stereo(&mic::drums(1, 8000.0, 24_000))),
        ("other", 8000, stereo(&mic::voice(2, 8000.0, 24_000))),
        ("quiet", 8000, signal::silence(24_000)),
        ("tone", 8000, signal::tone(0.0551, 24_000)),
    ] {
        desk.put_wav(&format!("{name}.wav"), hz, &frames);
    }
    for (arguments, cause) in [
        ("in.wav out.wav --align other.wav", "unrelated"),
        ("in.wav out.wav --align quiet.wav", "quiet.wav is silent"),
        ("quiet.wav out.wav --align in.wav", "quiet.wav is silent"),
        ("tone.wav out.wav --align tone.wav", "steady tone"),
        ("in.wav out.wav --align missing.wav", "cannot read missing.wav"),
        ("in.wav other.wav --align other.wav --force", "also an input"),
        ("in.wav out.wav --align in.wav --rate 2", "cannot be used with"),
    ] {
        desk.refuses(&format!("render {arguments}"), cause);
    }
}

#[test]
fn delay_reads_a_distance() {
    let desk = Desk::new();
    desk.put_wav("in.wav", 48_000, &signal::chord(1000));
    assert!(
        desk.render("in.wav --delay 343__cm")
            == [signal::silence(480), signal::chord(1000)].concat()
    );
}
