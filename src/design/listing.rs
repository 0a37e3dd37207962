//! A kernel as JSON or source code, ready to paste.

use crate::design::search::problem::gain_between_bands_db;
use polyspeed_resample::internals::pre_emphasis_taps;
use polyspeed_resample::internals::{Polynomial, snr};
use serde_json::json;

/// A kernel with its figures at the ratio that it is for.
pub struct Design {
    pub polynomial: Polynomial,
    pub ratio: usize,
    pub modified_snr_db: f64,
    pub gain_between_bands_db: f64,
    /// Taps at the oversampled rate.
    pre_emphasis: Vec<f64>,
}

impl Design {
    /// A kernel for 1x is given as for 2x, the least at which its figures are defined.
    pub fn new(polynomial: Polynomial, ratio: usize) -> Self {
        let ratio = ratio.max(2);
        Self {
            ratio,
            modified_snr_db: snr::worst_image(&polynomial, ratio).snr_db,
            gain_between_bands_db: gain_between_bands_db(&polynomial, ratio),
            pre_emphasis: pre_emphasis_taps(&polynomial, ratio),
            polynomial,
        }
    }

    fn name(&self) -> String {
        format!("interpolate_{}_{}x", self.polynomial.size_name(), self.ratio)
    }

    fn taps_name(&self) -> String {
        self.name().replace("interpolate", "pre_emphasis").to_uppercase()
    }

    fn taps(&self) -> String {
        self.pre_emphasis.iter().map(|tap| format!("    {tap:?},\n")).collect()
    }

    fn taps_comment(&self, marker: &str) -> String {
        let text = format!(
            "The kernel dulls the treble, and this FIR filter makes up for it. Run it over the {}x\n\
             oversampled signal, or convolve it into the oversampling filter. It delays by {} samples\n\
             at that rate.",
            self.ratio,
            self.pre_emphasis.len() / 2,
        );
        comment(marker, &text)
    }

    fn function_comment(&self, marker: &str) -> String {
        let Self { ratio, modified_snr_db, gain_between_bands_db, .. } = self;
        let (points, order) = (self.polynomial.points, self.polynomial.order());
        let text = format!(
            "A {points}-point interpolator of order {order} for audio that is oversampled {ratio}x and pre-emphasised.\n\
             Modified SNR: {modified_snr_db:.1} dB. Highest gain between the bands: {gain_between_bands_db:+.1} dB.\n\
             \n\
             `y` holds {points} consecutive samples. The result is the signal `x` of the way from `y[{}]` to\n\
             `y[{}]`, for `x` from 0 to 1. Single precision serves up to about 140 dB.",
            points / 2 - 1,
            points / 2,
        );
        comment(marker, &text)
    }

    /// The body, with `declare` starting each local, and then the expression for the result.
    fn body(&self, declare: &str) -> (String, String) {
        let (pairs, order) = (self.polynomial.points / 2, self.polynomial.order());
        let mut lines = Vec::new();
        for (name, sign) in [("sum", '+'), ("difference", '-')].into_iter().take(order + 1) {
            lines.extend((0..pairs).map(|pair| {
                format!("{name}{pair} = y[{}] {sign} y[{}]", pairs + pair, pairs - 1 - pair)
            }));
        }
        for (power, weights) in self.polynomial.z_form.iter().enumerate() {
            let name = if power % 2 == 0 { "sum" } else { "difference" };
            let terms: Vec<String> = weights
                .iter()
                .enumerate()
                .map(|(pair, weight)| format!("{weight:?} * {name}{pair}"))
                .collect();
            lines.push(format!("c{power} = {}", terms.join("\n        + ").replace("+ -", "- ")));
        }
        if order > 0 {
            lines.push("z = x - 0.5".to_owned());
        }
        let nest = |inner: String, power| {
            if power + 1 == order {
                format!("{inner} * z + c{power}")
            } else {
                format!("({inner}) * z + c{power}")
            }
        };
        let horner = (0..order).rev().fold(format!("c{order}"), nest);
        (lines.iter().map(|line| format!("    {declare} {line};\n")).collect(), horner)
    }
}

fn comment(marker: &str, text: &str) -> String {
    text.lines().map(|line| format!("{marker} {line}").trim_end().to_owned() + "\n").collect()
}

pub fn json(design: &Design) -> String {
    let object = json!({
        "points": design.polynomial.points,
        "order": design.polynomial.order(),
        "oversampling": design.ratio,
        "modified_snr_db": design.modified_snr_db,
        "gain_between_bands_db": design.gain_between_bands_db,
        "z_form": design.polynomial.z_form,
        "pre_emphasis": design.pre_emphasis,
    });
    format!("{object:#}\n")
}

pub fn rust(design: &Design) -> String {
    let (body, result) = design.body("let");
    let unused = if design.polynomial.order() == 0 { "_" } else { "" };
    format!(
        "{}pub const {}: [f64; {}] = [\n{}];\n\n{}pub fn {}(y: &[f64; {}], {unused}x: f64) -> f64 {{\n{body}    {result}\n}}\n",
        design.taps_comment("///"),
        design.taps_name(),
        design.pre_emphasis.len(),
        design.taps(),
        design.function_comment("///"),
        design.name(),
        design.polynomial.points,
    )
}

pub fn c(design: &Design) -> String {
    let (body, result) = design.body("const double");
    let unused = if design.polynomial.order() == 0 { "    (void)x;\n" } else { "" };
    format!(
        "{}const double {}[{}] = {{\n{}}};\n\n{}double {}(const double y[{}], double x) {{\n{unused}{body}    return {result};\n}}\n",
        design.taps_comment("//"),
        design.taps_name(),
        design.pre_emphasis.len(),
        design.taps(),
        design.function_comment("//"),
        design.name(),
        design.polynomial.points,
    )
}
