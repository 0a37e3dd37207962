use super::delay_error::{USUAL_BAND, worst_error_db};
use super::listing::{self, Design, Precision};
use crate::{Audio, CustomKernel, Kernel, Oversampling, Resampler, Slot};
use polyspeed_resample::internals::{CustomKernelInternals, KernelInternals, PASSBAND_EDGE};
use rig::kernel::gain_of;
use std::f64::consts::TAU;
use std::process::Command;

pub fn b_spline(points: usize, ratio: usize) -> CustomKernel {
    CustomKernel::from_json(rig::kernel::b_spline_json(points, ratio)).unwrap()
}

fn design_of(kernel: &CustomKernel) -> Design {
    Design::new(kernel.polynomial().clone(), kernel.ratio(), USUAL_BAND)
}

fn exported(kernel: &CustomKernel) -> String {
    listing::json(&design_of(kernel))
}

#[test]
fn a_listed_kernel_comes_back_from_its_exported_json() {
    for kernel in &Kernel::ALL[1..] {
        for oversampling in &Oversampling::ALL {
            let polynomial = kernel.polynomial(*oversampling);
            let json =
                listing::json(&Design::new(polynomial.clone(), oversampling.ratio(), USUAL_BAND));
            let read = CustomKernel::from_json(json).unwrap();
            assert_eq!((read.polynomial(), read.oversampling()), (&polynomial, *oversampling));
        }
    }
}

#[test]
fn linear_interpolation_has_the_error_that_mathematics_gives() {
    // It is worst halfway between two samples, where a tone is scaled by cos(ω/2).
    for band in [0.01, 0.3, 0.49] {
        let expected = rig::meter::db(1.0 - (TAU * band / 2.0).cos());
        let actual = worst_error_db(&Kernel::Linear.polynomial(Oversampling::X1), band);
        rig::meter::assert_close(actual, expected, 1e-6, band);
    }
}

#[test]
fn fuzz_exported_kernels() {
    let designs = [b_spline(10, 2), b_spline(4, 3), b_spline(2, 1)].map(|kernel| exported(&kernel));
    rig::fuzz::run(&designs.each_ref().map(String::as_bytes), 1500, |bytes| {
        let Ok(kernel) = CustomKernel::from_json(bytes) else { return false };
        assert!(!exported(&kernel).contains("null"), "a figure is not finite");
        true
    });
}

/// What the resampler reads a quarter of the way between the middle two of these points.
fn read_raw(kernel: &CustomKernel, points: &[f32]) -> f64 {
    let slot = Slot { oversampling: Oversampling::X1, pre_emphasis: false, ..Slot::default() };
    let mut resampler =
        Resampler::new(1, slot, 0.0..=1.0).unwrap().with_custom_kernel(kernel).unwrap();
    resampler.seek((points.len() / 2) as f64 - 0.75).unwrap();
    let mut output = [0.0];
    resampler.process(Audio::interleaved(points), &[0.0], &mut output).unwrap();
    output[0].into()
}

#[test]
fn exported_rust_and_c_compile_and_give_what_the_resampler_does() {
    const POINTS: [f32; 10] = [0.25, -0.75, 0.5, 0.875, -0.25, 0.125, -0.625, 1.0, -0.5, 0.375];
    let files = [
        include_str!("../../tests/fixtures/kernel-10p9o-2x.json"),
        include_str!("../../tests/fixtures/kernel-10p3o-2x.json"),
        r#"{"oversampling": 2, "z_form": [[0.55, -0.05]]}"#,
    ];
    let listed =
        Kernel::ALL[1..].iter().map(|it| CustomKernel::new(it.polynomial(Oversampling::X4), 4));
    let kernels: Vec<_> =
        listed.chain(files.map(CustomKernel::from_json)).map(Result::unwrap).collect();
    let (mut rust, mut rust_main, mut c, mut c_main) =
        <(String, String, String, String)>::default();
    for (index, kernel) in kernels.iter().enumerate() {
        let design = design_of(kernel);
        let stem = format!("{}_{}x", design.polynomial.size_name(), design.ratio);
        // Kernels of one size have one name.
        let rename = |code: String| {
            code.replace(&stem, &index.to_string())
                .replace(&stem.to_uppercase(), &index.to_string())
        };
        let y = format!("{:?}", &POINTS[..design.polynomial.points]);
        rust += &rename(listing::rust(&design, Precision::Double));
        rust_main += &format!(
            "print!(\"{{}}\", interpolate_{index}(&{y}, 0.25)); for tap in PRE_EMPHASIS_{index} {{ print!(\" {{tap}}\"); }} println!();\n"
        );
        c += &rename(listing::c(&design, Precision::Double));
        c_main += &format!(
            "printf(\"%.17g\", interpolate_{index}((double[]){{{}}}, 0.25)); for (unsigned i = 0; i < sizeof PRE_EMPHASIS_{index} / sizeof(double); i++) printf(\" %.17g\", PRE_EMPHASIS_{index}[i]); puts(\"\");\n",
            y.trim_matches(['[', ']'])
        );
    }
    let folder = tempfile::tempdir().unwrap();
    for (compiler, flags, source) in [
        ("rustc", "-D warnings main.rs", format!("{rust}fn main() {{\n{rust_main}}}\n")),
        (
            "cc",
            "-std=c99 -Wall -Wextra -Werror main.c",
            format!("#include <stdio.h>\n{c}int main(void) {{\n{c_main}}}\n"),
        ),
    ] {
        std::fs::write(folder.path().join(flags.rsplit(' ').next().unwrap()), source).unwrap();
        let built = Command::new(compiler)
            .current_dir(&folder)
            .args(flags.split(' '))
            .args(["-o", "main"])
            .output()
            .unwrap();
        assert!(built.status.success(), "{}", String::from_utf8_lossy(&built.stderr));
        let printed =
            String::from_utf8(Command::new(folder.path().join("main")).output().unwrap().stdout)
                .unwrap();
        assert_eq!(printed.lines().count(), kernels.len());
        for (line, kernel) in printed.lines().zip(&kernels) {
            let numbers: Vec<f64> = line.split(' ').map(|it| it.parse().unwrap()).collect();
            let ours = read_raw(kernel, &POINTS[..kernel.polynomial().points]);
            assert!(
                (numbers[0] - ours).abs() < 1e-6,
                "{compiler}: {} for {ours}, {kernel:?}",
                numbers[0]
            );
            for share in [0.0, 0.17, 0.35, PASSBAND_EDGE] {
                let radians = TAU * share / kernel.ratio() as f64;
                let gain = gain_of(&numbers[1..], radians) * kernel.response(radians);
                assert!(
                    (20.0 * gain.log10()).abs() < 0.005,
                    "{compiler}: {gain} at {share}, {kernel:?}"
                );
            }
        }
    }
}
