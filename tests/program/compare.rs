//! `polyspeed compare`, and `plot` of several kernels.

use crate::common::program::Desk;
use polyspeed::{Kernel, Oversampling};
use rig::meter::{assert_close, db, difference, rms};
use rig::{Frame, signal};
use serde_json::Value;

const LINEAR_AT_4X: &str = r#"{"oversampling": 4, "z_form": [[0.5], [1]]}"#;

fn ranking(desk: &Desk, arguments: &str) -> Vec<Value> {
    serde_json::from_str(&desk.succeeds(&format!("compare {arguments} --format json"))).unwrap()
}

fn snr_db(rows: &[Value], kernel: &str, ratio: u64) -> f64 {
    let row = rows.iter().find(|row| row["kernel"] == kernel && row["oversampling"] == ratio);
    row.unwrap_or_else(|| panic!("{kernel} at {ratio}x is missing"))["snr_db"].as_f64().unwrap()
}

fn drums(seconds: f64) -> Vec<Frame> {
    let frames = (48_000.0 * seconds) as usize;
    let hits = signal::drums((1000..frames - signal::HIT_FRAMES).step_by(11_025), frames);
    let chord = rig::music::chord(48_000.0, frames);
    hits.iter().zip(chord).map(|(hit, chord)| [0, 1].map(|it| hit[it] + chord[it])).collect()
}

#[test]
fn its_snr_is_that_of_a_null_of_two_renders() {
    let desk = Desk::new();
    desk.put("=mine.json", LINEAR_AT_4X);
    // The longer file is sampled, and not played whole.
    for (seconds, flags, tolerance_db) in [
        (1.0, "--rate 0.84", 0.05),
        (1.0, "--rate 1.51 --no-anti-alias", 0.05),
        (1.0, "--rate 0.84 --no-pre-emphasis", 0.05),
        (40.0, "--rate 1.19", 1.0),
    ] {
        desk.put_wav("in.wav", 48_000, &drums(seconds));
        let rows = ranking(&desk, &format!("in.wav {flags} --oversampling 1 --kernel =mine.json"));
        let rate = flags.split(" --no-").next().unwrap();
        let exact = desk.render(&format!("in.wav {rate} --oversampling 8"));
        for (kernel, ratio) in [("hermite-4p3o", 1), ("sinc-16", 1), ("=mine.json", 4)] {
            let played =
                desk.render(&format!("in.wav {flags} --kernel {kernel} --oversampling {ratio}"));
            let null_db = db(rms(&exact) / rms(&difference(&played, &exact)));
            assert_close(snr_db(&rows, kernel, ratio), null_db, tolerance_db, (flags, kernel));
        }
    }
}

#[test]
fn it_ranks_every_kernel_at_every_ratio_and_the_baselines() {
    let desk = Desk::new();
    desk.put_wav("in.wav", 48_000, &drums(0.3));
    let rows = ranking(&desk, "in.wav");
    assert_eq!(rows.len(), 21 * 6 + 5);
    assert!(
        rows.is_sorted_by(|first, second| first["snr_db"].as_f64() >= second["snr_db"].as_f64())
    );
    assert!(rows.iter().all(|row| row["ns_per_frame"].as_f64() > Some(0.0)));
    // Each doubling of the ratio takes 6 dB off the images of a step.
    let [at_8x, at_16x] = [8, 16].map(|ratio| snr_db(&rows, "drop-sample", ratio));
    assert_close(at_16x - at_8x, db(2.0), 0.5, "Drop-sample");
    assert!(snr_db(&rows, "minimax-8p7o", 2) > 120.0);
}

#[test]
fn it_warns_of_an_unfair_speed_and_refuses_what_cannot_be_compared() {
    let desk = Desk::new();
    desk.put_wav("in.wav", 48_000, &drums(0.1));
    desk.put_wav("silence.wav", 48_000, &signal::silence(4800));
    desk.put("notes.txt", "This is no audio, however long it goes on.");
    desk.warns("compare in.wav --oversampling 2 --rate -12__st", "only 1 phase between its points");
    desk.warns("compare in.wav --oversampling 2 --rate 1.5", "try --rate 1.51");
    desk.warns("compare in.wav --oversampling 2 --rate -0.51", "");
    desk.warns("plot --kernel sinc-8 --rate 0.75 --output k.svg", "try --rate 0.76");
    desk.refuses("compare silence.wav", "silent");
    desk.refuses("compare notes.txt", "cannot read notes.txt");
    desk.refuses("compare in.wav --rate 0", "from 0.01 to 4");
    desk.refuses(
        "render in.wav out.wav --kernel sinc-8 --oversampling 2",
        "leave out --oversampling",
    );
}

#[test]
fn a_plot_takes_several_kernels_and_draws_a_sweep_through_each() {
    let desk = Desk::new();
    desk.put("a&b.json", LINEAR_AT_4X);
    let kernels = "--kernel hermite-4p3o --kernel sinc-16 --kernel a&b.json";
    desk.succeeds(&format!("plot {kernels} --oversampling 1,1,4 --output k.svg"));
    let svg = String::from_utf8(desk.bytes("k.svg")).unwrap();
    for words in [
        "Hermite 4p3o at 1x",
        "Sinc 16",
        "(a&amp;b.json): modified SNR 33.8 dB",
        "tape&apos;s sample rate",
    ] {
        assert!(svg.contains(words), "{words}");
    }
    assert_eq!(svg.matches("crispEdges").count(), 3);
    desk.refuses(&format!("plot {kernels} --oversampling 1,2 --output k.svg"), "one for each");
}

#[test]
fn a_table_at_1x_shows_the_treble_that_a_kernel_loses() {
    let table = Desk::new().succeeds("table --oversampling 1 --format json");
    let rows: Vec<Value> = serde_json::from_str(&table).unwrap();
    let loss_db = |kernel: &str| {
        rows.iter().find(|row| row["kernel"] == kernel).unwrap()["treble_loss_db"].as_f64().unwrap()
    };
    let gain = Kernel::Optimal4p4o.response(Oversampling::X1, std::f64::consts::TAU * 0.4535);
    assert_close(loss_db("optimal-4p4o"), -db(gain.abs()), 0.01, "made for 2x");
    assert_close(loss_db("sinc-64"), 0.0, 0.01, "flat over the passband");
}
