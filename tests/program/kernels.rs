//! `polyspeed table`, `design` and `plot`.

use crate::common::printed_figures;
use crate::common::program::Desk;
use polyspeed::{Engine, Kernel, LATENCY_FRAMES, Oversampling, Settings, Slot};
use rig::meter::{assert_below, assert_close};
use serde_json::Value;
use std::f64::consts::TAU;

fn json(arguments: &str) -> Value {
    serde_json::from_str(&Desk::new().succeeds(arguments)).unwrap()
}

fn number(object: &Value, name: &str) -> f64 {
    object[name].as_f64().unwrap_or_else(|| panic!("no {name} in {object}"))
}

#[test]
fn the_table_has_every_row_and_experiment_agrees_with_theory_and_the_paper() {
    let table = json("table --format json");
    let rows = table.as_array().unwrap();
    assert_eq!(rows.len(), 21 * 5);
    for row in rows {
        let modified = number(row, "modified_snr_db");
        if modified < 200.0 || !row["measured_snr_db"].is_null() {
            assert_close(number(row, "measured_snr_db"), modified, 0.5, row);
        }
        // Unweighted and over a narrower band, a spur is never worse than the modified SNR says.
        assert_below(number(row, "worst_spur_db"), -modified.min(140.0) + 1.0, row);
        assert!(number(row, "ns_per_frame") > 0.0);
    }
    for printed in printed_figures() {
        let row = rows
            .iter()
            .find(|row| {
                row["kernel"] == printed.kernel.id()
                    && row["oversampling"] == printed.oversampling.ratio()
            })
            .unwrap();
        assert_close(number(row, "modified_snr_db"), printed.snr_db, 0.2, row);
        assert!(
            row["operations"] == printed.operations
                && row["multiplications"] == printed.multiplications
        );
    }
}

#[test]
fn at_100_db_the_fewest_operations_are_chapter_7s_picks() {
    let table = json("table --format json --min-snr 100");
    let rows = table.as_array().unwrap();
    assert!(
        rows.iter().all(|row| number(row, "modified_snr_db") >= 100.0)
            && rows.is_sorted_by_key(|row| number(row, "ns_per_frame"))
    );
    for (ratio, pick) in [
        (2, "optimal-6p5o"),
        (4, "optimal-4p4o"),
        (8, "optimal-4p3o"),
        (16, "optimal-4p2o"),
        (32, "parabolic-4p2o"),
    ] {
        let papers = rows.iter().filter(|row| {
            row["oversampling"] == ratio && !row["kernel"].as_str().unwrap().starts_with("minimax")
        });
        assert_eq!(papers.min_by_key(|row| row["operations"].as_u64()).unwrap()["kernel"], pick);
    }
}

#[test]
fn text_and_csv_have_the_same_columns() {
    let columns = "kernel,oversampling,modified_snr_db,measured_snr_db,worst_spur_db,multiplications,operations,ns_per_frame";
    let [csv, text] = ["csv", "text"]
        .map(|format| Desk::new().succeeds(&format!("table --min-snr 250dB --format {format}")));
    assert!(
        csv.starts_with(columns)
            && csv.lines().all(|line| line.split(',').count() == 8)
            && csv.contains("optimal-6p5o,32,257.")
    );
    assert_eq!(
        text.lines().next().unwrap().split_whitespace().collect::<Vec<_>>().join(","),
        columns
    );
    assert_eq!(text.lines().count(), csv.lines().count());
}

fn request(kernel: Kernel, ratio: usize) -> String {
    let size = kernel.id().as_bytes().split_last_chunk::<4>().unwrap().1;
    format!(
        "design --points {} --order {} --oversampling {ratio}",
        size[0] as char, size[2] as char
    )
}

#[test]
fn minimax_matches_or_beats_every_optimal_row_below_200_db() {
    for printed in printed_figures()
        .iter()
        .filter(|row| row.kernel.id().starts_with("optimal") && row.snr_db < 200.0)
    {
        let design = json(&request(printed.kernel, printed.oversampling.ratio()));
        assert_below(printed.snr_db - 0.1, number(&design, "modified_snr_db"), &design);
        assert_below(number(&design, "gain_between_bands_db"), 6.03, &design);
    }
    for (kernel, snr_db) in
        [(Kernel::Optimal4p4o, 71.9), (Kernel::Minimax6p5o, 113.3), (Kernel::Minimax8p7o, 158.0)]
    {
        assert_below(snr_db, number(&json(&request(kernel, 2)), "modified_snr_db"), kernel);
    }
}

#[test]
fn differential_evolution_reaches_the_paper_at_2x_and_repeats_from_its_seed() {
    for printed in printed_figures().iter().filter(|row| {
        row.kernel.id().starts_with("optimal") && row.oversampling == Oversampling::X2
    }) {
        let design = json(&(request(printed.kernel, 2) + " --method de --seed 5"));
        assert_below(printed.snr_db - 0.3, number(&design, "modified_snr_db"), &design);
    }
    let [first, again, other] = [7, 7, 8].map(|seed| {
        json(&format!("design --points 4 --order 3 --oversampling 2 --method de --seed {seed}"))
    });
    assert!(first == again && first != other);
}

#[test]
fn json_gives_one_list_for_each_power_with_the_inner_pair_first() {
    let design = json("design --points 4 --order 2 --oversampling 4");
    let z_form: Vec<Vec<f64>> = serde_json::from_value(design["z_form"].clone()).unwrap();
    assert!(
        design["points"] == 4
            && design["order"] == 2
            && design["oversampling"] == 4
            && z_form.len() == 3
    );
    // Averaged over z, a constant signal comes through unchanged, and mostly from the inner pair.
    let [inner, outer] = [0, 1].map(|pair| 2.0 * (z_form[0][pair] + z_form[2][pair] / 12.0));
    assert_close(inner + outer, 1.0, 1e-12, &design);
    assert!(inner > 0.5 && z_form.iter().all(|weights| weights.len() == 2));
}

/// Each prints the result for a fixed set of points, then the pre-emphasis taps.
const RUST_MAIN: &str = r#"fn main() {
    println!("{}", interpolate_6p5o_2x(&[0.3, -0.8, 0.5, 0.9, -0.2, 0.1], 0.25));
    PRE_EMPHASIS_6P5O_2X.iter().for_each(|tap| println!("{tap}"));
}"#;
const C_MAIN: &str = r#"#include <stdio.h>
int main(void) {
    const double y[6] = {0.3, -0.8, 0.5, 0.9, -0.2, 0.1};
    printf("%.17g\n", interpolate_6p5o_2x(y, 0.25));
    for (unsigned i = 0; i < sizeof PRE_EMPHASIS_6P5O_2X / sizeof(double); i++) printf("%.17g\n", PRE_EMPHASIS_6P5O_2X[i]);
}"#;

#[test]
fn the_rust_and_c_listings_compile_and_agree_with_the_engine() {
    // At 1x the engine runs the 2x design on the raw samples.
    let mut settings = Settings::default();
    (settings.a, settings.fine_samples) = (
        Slot { kernel: Kernel::Minimax6p5o, oversampling: Oversampling::X1, pre_emphasis: false },
        -0.25,
    );
    let (mut engine, mut samples) = (Engine::new(48_000.0).unwrap(), [0.0; 400]);
    samples[..6].copy_from_slice(&[0.3, -0.8, 0.5, 0.9, -0.2, 0.1]);
    engine.set(&settings);
    engine.process_mono(&mut samples);

    let desk = Desk::new();
    for (format, main, compiler, flags) in [
        ("rust", RUST_MAIN, "rustc", "-D warnings main.rs"),
        ("c", C_MAIN, "cc", "-std=c99 -Wall -Wextra -Werror main.c"),
    ] {
        desk.put(
            flags.rsplit(' ').next().unwrap(),
            desk.succeeds(&format!("{} --format {format}", request(Kernel::Minimax6p5o, 2))) + main,
        );
        desk.tool(compiler, &format!("{flags} -o kernel"));
        let printed: Vec<f64> = desk
            .tool(desk.path("kernel").to_str().unwrap(), "")
            .lines()
            .map(|line| line.parse().unwrap())
            .collect();
        assert_close(printed[0], samples[LATENCY_FRAMES + 2].into(), 1e-5, format);
        let taps = &printed[1..];
        for radians in [0.0, 0.7, 1.5] {
            let gain: f64 = taps
                .iter()
                .enumerate()
                .map(|(index, tap)| {
                    tap * (radians * (index as f64 - (taps.len() / 2) as f64)).cos()
                })
                .sum();
            assert_close(
                gain * Kernel::Minimax6p5o.response(Oversampling::X2, radians),
                1.0,
                1e-4,
                (format, radians),
            );
        }
    }
}

/// The worst error of tones up to `band`, in dB, straight from the JSON's formula.
fn delay_error_db(design: &Value, band: f64) -> f64 {
    let z_form: Vec<Vec<f64>> = serde_json::from_value(design["z_form"].clone()).unwrap();
    let error = |radians: f64, x: f64, phase: f64| {
        let (y, mut result) = (|time: f64| (radians * time + phase).cos(), 0.0);
        for (power, weights) in (0..).zip(&z_form) {
            for (pair, weight) in (0..).map(f64::from).zip(weights) {
                let pair = y(pair + 1.0) + (-1.0_f64).powi(power) * y(-pair);
                result += weight * pair * (x - 0.5).powi(power);
            }
        }
        result - y(x)
    };
    let steps = || (0..=200).map(|step| f64::from(step) / 200.0);
    let places = steps().flat_map(|share| steps().map(move |x| (TAU * band * share, x)));
    let errors =
        places.map(|(radians, x)| error(radians, x, 0.0).hypot(error(radians, x, TAU / 4.0)));
    rig::meter::db(errors.fold(0.0, f64::max))
}

#[test]
fn a_design_for_1x_has_the_least_worst_error_and_says_what_it_is() {
    // Halfway between two samples, one weight w reads 2w·cos(ω/2), so none can do better than this.
    let edge = (TAU * 0.3 / 2.0).cos();
    let two_points = json("design --points 2 --order 5 --oversampling 1 --band 0.3");
    let least_db = rig::meter::db((1.0 - edge) / (1.0 + edge));
    assert_close(delay_error_db(&two_points, 0.3), least_db, 0.02, &two_points);

    for (points, order, band) in [(4, 3, 0.3), (6, 5, 0.45), (8, 2, 0.05), (10, 9, 0.1)] {
        let design = json(&format!(
            "design --points {points} --order {order} --oversampling 1x --band {band}"
        ));
        let error_db = delay_error_db(&design, band);
        assert_close(number(&design, "worst_error_db"), error_db, 0.05, &design);
        assert!(design["oversampling"] == 1 && design.get("pre_emphasis").is_none(), "{design}");
        // At an optimum of a convex measure, no small change of one weight helps.
        for (power, step) in (0..=order).flat_map(|power| [(power, -0.5), (power, 0.5)]) {
            let mut changed = design.clone();
            let weight = &mut changed["z_form"][power][0];
            *weight = (weight.as_f64().unwrap() + step * 10_f64.powf(error_db / 20.0)).into();
            assert_below(error_db - 0.1, delay_error_db(&changed, band), &changed);
        }
    }
}

#[test]
fn a_design_for_1x_is_rendered_as_it_was_designed() {
    let desk = Desk::new();
    desk.put("k.json", desk.succeeds("design --points 6 --order 3 --band 0.4"));
    desk.tool("sox", "-n -r 48000 -e float in.wav synth 0.1 whitenoise vol 0.3");
    for (name, flag) in [("usual", ""), ("plain", " --no-pre-emphasis")] {
        desk.succeeds(&format!("render in.wav {name}.wav --rate 0.7 --kernel k.json{flag}"));
    }
    assert!(desk.bytes("usual.wav") == desk.bytes("plain.wav"));
}

#[test]
fn by_quality_it_finds_the_smallest_size_that_is_good_enough() {
    // In the paper at 2x, 4p2o reaches 45.1 dB and 4p3o 65.9 dB; at 4x, 4p2o reaches 64.6 dB.
    for (flag, ratio, order) in [("", 2, 3), (" --oversampling 4", 4, 2)] {
        let design = json(&format!("design --min-snr 60dB{flag}"));
        assert!(
            design["points"] == 4 && design["order"] == order && design["oversampling"] == ratio
        );
    }
    assert_below(delay_error_db(&json("design --min-snr 40 --band 25%"), 0.25), -40.0, "at 1x");
}

#[test]
fn a_listed_kernel_is_written_with_the_papers_figure() {
    let design = json("design --kernel optimal-4p4o --oversampling 4");
    assert_close(number(&design, "modified_snr_db"), 101.1, 0.05, &design);
    let design = json("design --kernel linear --oversampling 1");
    assert!(design["z_form"] == serde_json::json!([[0.5], [1.0]]) && design["oversampling"] == 1);
}

#[test]
fn two_files_that_each_include_the_c_twice_link_in_either_precision() {
    let desk = Desk::new();
    let export = |arguments: &str| desk.succeeds(&format!("design --kernel {arguments}"));
    desk.put("double.h", export("lagrange-4p3o --oversampling 4 --format c"));
    desk.put("float.h", export("lagrange-4p3o --oversampling 4 --format c --precision float"));
    desk.put("plain.h", export("linear --oversampling 1 --format c --precision float"));
    let includes = ["double", "float", "plain"].map(|it| format!("#include \"{it}.h\"\n"));
    let includes = includes.concat().repeat(2);
    // Lagrange reads a cubic exactly: these are 1, 2, 3 and 4 cubed, and 2.25 cubed is 11.390625.
    let other = "float other(void) { const float y[] = {1, 8, 27, 64}; return interpolate_4p3o_4x_f32(y, 0.25f); }";
    let main = "#include <stdio.h>
        float other(void);
        int main(void) {
            const double y[] = {1, 8, 27, 64};
            return printf(\"%.4f %.9f\", (double)other(), interpolate_4p3o_4x(y, 0.25)) < 0;
        }";
    desk.put("other.c", format!("{includes}{other}\n"));
    desk.put("main.c", format!("{includes}{main}\n"));
    let strict = "-Wall -Wextra -Wpedantic -Wdouble-promotion -Wconversion -Werror";
    desk.tool("cc", &format!("-std=c99 {strict} main.c other.c -o kernel"));
    assert_eq!(desk.tool(desk.path("kernel").to_str().unwrap(), ""), "11.3906 11.390625000");

    let main =
        "fn main() { print!(\"{:.4}\", interpolate_4p3o_4x_f32(&[1.0, 8.0, 27.0, 64.0], 0.25)) }";
    desk.put(
        "main.rs",
        export("lagrange-4p3o --oversampling 4 --format rust --precision f32") + main,
    );
    desk.tool("rustc", "-D warnings main.rs -o kernel");
    assert_eq!(desk.tool(desk.path("kernel").to_str().unwrap(), ""), "11.3906");

    let guard = |id| export(&format!("{id} --format c")).lines().next().unwrap().to_owned();
    assert_ne!(guard("lagrange-4p3o"), guard("hermite-4p3o"), "one would hide the other");
}

#[test]
fn an_impossible_request_gets_one_line() {
    let desk = Desk::new();
    desk.refuses("design --points 5 --order 3 --oversampling 2", "--points must be");
    desk.refuses("design --points -2 --order 3 --oversampling 2", "--points must be");
    desk.refuses("design --points 4 --order 10 --oversampling 2", "--order must be");
    desk.refuses("design --points 4 --order 3 --oversampling 1", "not defined");
    desk.refuses("design --points 4 --order 3 --oversampling 2 --method magic", "minimax, de");
    desk.refuses("design --points 4 --order 3 --oversampling 2 --band 0.3", "--band is for");
    desk.refuses("design --points 4 --order 3 --band 15kHz", "share of the sample rate");
    desk.refuses("design --points 4 --order 3 --band 0.3 --method de", "--oversampling 2 or more");
    desk.refuses("design --points 4 --oversampling 2", "give a size");
    desk.refuses("design --min-snr 100 --band 0.45", "narrower band");
    desk.refuses("design --min-snr 100 --points 4", "cannot be used with");
    desk.refuses("design --kernel drop-sample", "no polynomial");
    desk.refuses("design --kernel optimal-4p4o --oversampling 3", "has weights only for");
    desk.refuses("table --min-snr NaN", "decibels");
    desk.refuses("plot --kernel sinc --oversampling 2 --output k.svg", "optimal-6p5o");
    desk.refuses("plot --kernel linear --oversampling 3 --output k.svg", "the ratios are");
    desk.refuses("plot --kernel linear --oversampling 2 --output missing/k.svg", "does not exist");
}

#[test]
fn a_plot_shows_the_papers_figure_and_replaces_only_an_earlier_plot() {
    let desk = Desk::new();
    for (slot, words) in [
        ("optimal-6p5o --oversampling 2", "111.4 dB"),
        ("drop-sample --oversampling 1x", "not defined at 1x"),
    ] {
        desk.succeeds(&format!("plot --kernel {slot} --output k.svg"));
        let svg = String::from_utf8(desk.bytes("k.svg")).unwrap();
        assert!(
            svg.starts_with("<svg") && svg.contains(words) && svg.contains("<polyline"),
            "{slot}"
        );
    }
    desk.put("drawing.svg", "<svg/>");
    desk.refuses("plot --kernel linear --oversampling 2 --output drawing.svg", "--force");
}
