//! `cargo xtask bench [limits|peers|sweep|scaling|library|render]... [--docs]`: speed and memory, through the built CLAP.

mod comparison;
mod library;
mod limits;
mod peers;
mod plots;
mod render;
mod scaling;
mod sweep;
mod timing;

use std::process::ExitCode;

const SPEEDS: [f64; 3] = [0.75, 1.5, 3.0];
const SECTIONS: [&str; 6] = ["limits", "peers", "sweep", "scaling", "library", "render"];

/// Each a line to print, and whether it was met.
#[derive(Default)]
struct Targets(Vec<(String, bool)>);

impl Targets {
    fn at_most(&mut self, what: &str, measured: f64, limit: f64) {
        self.0.push((format!("{measured:>8.2}  at most {limit:<7.2}  {what}"), measured <= limit));
    }

    fn at_least(&mut self, what: &str, measured: f64, limit: f64) {
        self.0.push((format!("{measured:>8.2}  at least {limit:<6.2}  {what}"), measured >= limit));
    }
}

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
    println!();
    targets
        .0
        .iter()
        .for_each(|(line, met)| println!("{:<7}{line}", if *met { "met" } else { "MISSED" }));
    if targets.0.iter().all(|(_, met)| *met) { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
