//! `cargo xtask bench [limits|peers|sweep|scaling|library|render]... [--docs]`: speed and memory, through the built CLAP.

mod comparison;
mod library;
mod limits;
mod peers;
mod plots;
mod render;
mod scaling;
mod sweep;
mod targets;
mod timing;

use std::process::ExitCode;
use targets::Targets;

const SPEEDS: [f64; 3] = [0.75, 1.5, 3.0];
const SECTIONS: [&str; 6] = ["limits", "peers", "sweep", "scaling", "library", "render"];

fn main() -> ExitCode {
    let (flags, named): (Vec<String>, Vec<String>) =
        std::env::args().skip(1).partition(|argument| argument.starts_with("--"));
    if let Some(unknown) = named.iter().find(|name| !SECTIONS.contains(&name.as_str())) {
        eprintln!("There is no benchmark `{unknown}`. There are: {}.", SECTIONS.join(", "));
        return ExitCode::FAILURE;
    }
    let wants = |section: &str| named.is_empty() || named.iter().any(|name| name == section);
    let (mut targets, draws) = (Targets::default(), flags.iter().any(|flag| flag == "--docs"));
    #[cfg(target_arch = "x86_64")]
    if !is_x86_feature_detected!("avx512f") {
        println!(
            "This processor has no AVX-512, so the figures with and without it are of one path."
        );
    }
    if wants("limits") {
        limits::light(&mut targets);
        limits::worst_block(&mut targets);
    }
    if wants("peers") {
        let entries = comparison::run(&mut targets);
        if draws {
            plots::draw(&entries).expect("cannot draw the plots");
        }
    }
    if wants("sweep") {
        let curves = sweep::run(&mut targets);
        if draws {
            plots::draw_sweep(&curves).expect("cannot draw the plot");
        }
    }
    if wants("scaling") {
        scaling::run(&mut targets);
    }
    if wants("library") {
        library::run();
    }
    if wants("render") {
        render::run(&mut targets);
    }
    if targets.report() { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
