//! A kernel as JSON or source code, ready to paste.

use crate::design::quality_db;
use crate::design::search::problem::gain_between_bands_db;
use polyspeed_resample::internals::{Polynomial, pre_emphasis_taps};
use serde_json::{Value, json};

/// A kernel with its figures at the ratio that it is for.
pub struct Design {
    pub polynomial: Polynomial,
    pub ratio: usize,
    /// At 1x, the share of the sample rate that its figure holds up to.
    pub band: f64,
    quality_db: f64,
    /// Taps at the oversampled rate. A kernel for 1x is used as it stands, and has none.
    pre_emphasis: Option<Vec<f64>>,
}

/// The numbers that source code computes with.
#[derive(Clone, Copy, PartialEq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub enum Precision {
    /// 64 bits
    #[cfg_attr(feature = "cli", value(alias = "f64"))]
    Double,
    /// 32 bits, which serve up to about 140 dB
    #[cfg_attr(feature = "cli", value(alias = "f32", alias = "single"))]
    Float,
}

impl Design {
    pub fn new(polynomial: Polynomial, ratio: usize, band: f64) -> Self {
        Self {
            ratio,
            band,
            quality_db: quality_db(&polynomial, ratio, band),
            pre_emphasis: (ratio > 1).then(|| pre_emphasis_taps(&polynomial, ratio)),
            polynomial,
        }
    }

    fn gain_between_bands_db(&self) -> f64 {
        gain_between_bands_db(&self.polynomial, self.ratio)
    }
}

/// A design in one language.
struct Source<'a> {
    design: &'a Design,
    precision: Precision,
    /// Begins a line of comment.
    marker: &'a str,
    /// Ends a 32-bit number.
    float_suffix: &'a str,
}

impl Source<'_> {
    /// Such as `6p5o_2x`. Both precisions can stand in one program.
    fn stem(&self) -> String {
        let ending = if self.precision == Precision::Float { "_f32" } else { "" };
        format!("{}_{}x{ending}", self.design.polynomial.size_name(), self.design.ratio)
    }

    fn number(&self, value: f64) -> String {
        match self.precision {
            Precision::Double => format!("{value:?}"),
            Precision::Float => format!("{:?}{}", value as f32, self.float_suffix),
        }
    }

    fn comment(&self, text: &str) -> String {
        let line = |line| format!("{} {line}", self.marker).trim_end().to_owned() + "\n";
        text.lines().map(line).collect()
    }

    /// `declare` makes an array of a name, a length and its lines of numbers.
    fn pre_emphasis(&self, declare: impl Fn(String, usize, String) -> String) -> String {
        let Some(taps) = &self.design.pre_emphasis else { return String::new() };
        let text = format!(
            "The kernel dulls the treble, and this FIR filter makes up for it. Run it over the {}x\n\
             oversampled signal, or convolve it into the oversampling filter. It delays by {} samples\n\
             at that rate.",
            self.design.ratio,
            taps.len() / 2,
        );
        let name = format!("PRE_EMPHASIS_{}", self.stem().to_uppercase());
        let lines = taps.iter().map(|tap| format!("    {},\n", self.number(*tap))).collect();
        format!("{}{}\n\n", self.comment(&text), declare(name, taps.len(), lines))
    }

    fn function_comment(&self) -> String {
        let Design { polynomial, ratio, band, quality_db, .. } = self.design;
        let (points, order) = (polynomial.points, polynomial.order());
        let purpose = match ratio {
            1 => format!(
                "audio as it is, with no oversampling or pre-emphasis.\n\
                 Worst error from an ideal delay, up to {band} of the sample rate: {:.1} dB.",
                -quality_db
            ),
            _ => format!(
                "audio that is oversampled {ratio}x and pre-emphasised.\n\
                 Modified SNR: {quality_db:.1} dB. Highest gain between the bands: {:+.1} dB.",
                self.design.gain_between_bands_db()
            ),
        };
        self.comment(&format!(
            "A {points}-point interpolator of order {order} for {purpose}\n\
             \n\
             `y` holds {points} consecutive samples. The result is the signal `x` of the way from `y[{}]` to\n\
             `y[{}]`, for `x` from 0 to 1. Single precision serves up to about 140 dB.",
            points / 2 - 1,
            points / 2,
        ))
    }

    /// The body, with `declare` starting each local, and then the expression for the result.
    fn body(&self, declare: &str) -> (String, String) {
        let polynomial = &self.design.polynomial;
        let (pairs, order) = (polynomial.points / 2, polynomial.order());
        let mut lines = Vec::new();
        for (name, sign) in [("sum", '+'), ("difference", '-')].into_iter().take(order + 1) {
            lines.extend((0..pairs).map(|pair| {
                format!("{name}{pair} = y[{}] {sign} y[{}]", pairs + pair, pairs - 1 - pair)
            }));
        }
        for (power, weights) in polynomial.z_form.iter().enumerate() {
            let name = if power % 2 == 0 { "sum" } else { "difference" };
            let terms: Vec<String> = weights
                .iter()
                .enumerate()
                .map(|(pair, weight)| format!("{} * {name}{pair}", self.number(*weight)))
                .collect();
            lines.push(format!("c{power} = {}", terms.join("\n        + ").replace("+ -", "- ")));
        }
        if order > 0 {
            lines.push(format!("z = x - {}", self.number(0.5)));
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

pub fn json(design: &Design) -> String {
    let Design { polynomial, ratio, band, quality_db, pre_emphasis } = design;
    let mut object =
        json!({ "points": polynomial.points, "order": polynomial.order(), "oversampling": ratio });
    if *ratio == 1 {
        object["band"] = json!(band);
        object["worst_error_db"] = json!(-quality_db);
    } else {
        object["modified_snr_db"] = json!(quality_db);
        object["gain_between_bands_db"] = json!(design.gain_between_bands_db());
    }
    object["z_form"] = json!(polynomial.z_form);
    pre_emphasis.iter().for_each(|taps| object["pre_emphasis"] = json!(taps));
    format!("{object:#}\n")
}

/// The band that [`json`] wrote for a kernel for 1x.
pub fn band_in(json: &[u8]) -> Option<f64> {
    let object: Value = serde_json::from_str(&crate::text::decode(json)).ok()?;
    object["band"].as_f64().filter(|band| super::delay_error::BANDS.contains(band))
}

pub fn rust(design: &Design, precision: Precision) -> String {
    let source = Source { design, precision, marker: "///", float_suffix: "" };
    let real = if precision == Precision::Float { "f32" } else { "f64" };
    let taps = source.pre_emphasis(|name, count, taps| {
        format!("pub const {name}: [{real}; {count}] = [\n{taps}];")
    });
    let (body, result) = source.body("let");
    let unused = if design.polynomial.order() == 0 { "_" } else { "" };
    format!(
        "{taps}{}pub fn interpolate_{}(y: &[{real}; {}], {unused}x: {real}) -> {real} {{\n{body}    {result}\n}}\n",
        source.function_comment(),
        source.stem(),
        design.polynomial.points,
    )
}

/// A header for C99 or C++, which any number of files may include.
pub fn c(design: &Design, precision: Precision) -> String {
    let source = Source { design, precision, marker: "//", float_suffix: "f" };
    let real = if precision == Precision::Float { "float" } else { "double" };
    let taps = source.pre_emphasis(|name, count, taps| {
        format!("static const {real} {name}[{count}] = {{\n{taps}}};")
    });
    let (body, result) = source.body(&format!("const {real}"));
    let unused = if design.polynomial.order() == 0 { "    (void)x;\n" } else { "" };
    // Two kernels of one size have one name. With one guard too, the second would be skipped in
    // silence, so the guard has a hash of the weights: 32-bit FNV-1a.
    let step = |hash: u32, byte| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193);
    let hash = body.bytes().fold(0x811c_9dc5, step);
    let guard = format!("POLYSPEED_{}_{hash:08X}_H", source.stem().to_uppercase());
    format!(
        "#ifndef {guard}\n#define {guard}\n\n{taps}{}static inline {real} interpolate_{}(const {real} y[{}], {real} x) {{\n{unused}{body}    return {result};\n}}\n\n#endif\n",
        source.function_comment(),
        source.stem(),
        design.polynomial.points,
    )
}
