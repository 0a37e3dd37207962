//! `cargo xtask bench [SECTION]... [--docs]`: the speed and memory of the built CLAP, the library
//! and the program.

mod comparison;
mod conversion;
mod library;
mod limits;
mod peers;
mod plots;
mod render;
mod scaling;
mod spurs;
mod sweep;
mod table;
mod targets;
mod timing;
mod voices;

use std::process::ExitCode;
use targets::Targets;

const SPEEDS: [f64; 3] = [0.75, 1.5, 3.0];
const SECTIONS: [&str; 8] =
    ["limits", "peers", "sweep", "scaling", "voices", "stream", "library", "render"];

fn rewrites_docs() -> bool {
    std::env::args().any(|argument| argument == "--docs")
}

fn main() -> ExitCode {
    let named: Vec<_> = std::env::args().skip(1).filter(|it| !it.starts_with("--")).collect();
    if let Some(unknown) = named.iter().find(|name| !SECTIONS.contains(&name.as_str())) {
        eprintln!("There is no benchmark `{unknown}`. There are: {}.", SECTIONS.join(", "));
        return ExitCode::FAILURE;
    }
    let wants = |section: &str| named.is_empty() || named.iter().any(|name| name == section);
    let (mut targets, draws) = (Targets::default(), rewrites_docs());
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
        sweep::soxr_at_its_top_speed();
        if draws {
            plots::draw_sweep(&curves).expect("cannot draw the plot");
        }
    }
    if wants("scaling") {
        scaling::run(&mut targets);
    }
    if wants("voices") {
        voices::run(&mut targets);
    }
    if wants("stream") {
        conversion::run(&mut targets);
    }
    if wants("library") {
        library::run();
    }
    if wants("render") {
        render::run(&mut targets);
    }
    if targets.report() { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
