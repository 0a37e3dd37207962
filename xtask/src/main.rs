//! Building, testing and shipping Polyspeed: `cargo xtask help`.

mod checks;
mod cross_check;
mod daw;
mod demo;
mod desktop;
mod install;
mod minimax;
mod package;
mod project;
mod screenshot;
mod system;
mod wav;

use anyhow::{Result, bail, ensure};

const HELP: &str = "\
cargo xtask <task>

  demo                 Build, play the demo loop into WAV files, and open the editor
  install, uninstall   Put the plugins in this user's CLAP and VST3 folders, or take them out
  bundle polyspeed --release
                       Build the plugins into target/bundled
  package              Make one archive of the plugins, the program and the licences

  test                 Install what the checks need, and run them all
  test --daw [HOST]... Test in real hosts: ardour, ardour-patterns, qtractor, standalone
  bench [NAME]...      Measure speed and memory; with --docs, also redraw the plots in docs/
  fuzz [MINUTES]       Fuzz the text, curve and file parsers and state loading (3 minutes each)
  soak [HOURS]         Run the engine under random automation (24 hours of audio)
  cross-check          Check that it compiles for Windows and Apple Silicon

  minimax              Design the Minimax kernels again, into src/kernel/minimax.rs
  screenshot [FOLDER]  Remake the README's screenshot; or every view at every size, into FOLDER";

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let arguments: Vec<&str> = arguments.iter().map(String::as_str).collect();
    std::env::set_current_dir(project::root())?;
    match arguments[..] {
        ["demo"] => demo::run(),
        ["install"] => install::install(),
        ["uninstall"] => install::uninstall(),
        ["package"] => package::run().map(drop),
        ["test"] => checks::all(),
        ["test", "--daw", ref hosts @ ..] => daw::run(hosts),
        ["bench", ref rest @ ..] => checks::bench(rest),
        ["fuzz", ref minutes @ ..] if minutes.len() < 2 => {
            checks::fuzz(minutes.first().unwrap_or(&"3"))
        }
        ["soak", ref hours @ ..] if hours.len() < 2 => checks::soak(hours.first().unwrap_or(&"24")),
        ["cross-check"] => cross_check::run(),
        ["minimax"] => minimax::run(),
        ["screenshot"] => screenshot::for_readme(),
        ["screenshot", folder] => screenshot::gallery(folder.as_ref()),
        ["bundle" | "bundle-universal" | "known-packages", ..] => {
            ensure!(
                !arguments.iter().any(|it| it.contains("standalone") || *it == "--all-features"),
                "the `standalone` feature is for the program alone: it makes the framework post \
                 tasks from a plugin's audio thread"
            );
            nice_plug_xtask::main_with_args("cargo xtask", arguments.into_iter().map(str::to_owned))
        }
        [] | ["help" | "--help" | "-h"] => {
            println!("{HELP}");
            Ok(())
        }
        _ => bail!("there is no task `{}`\n\n{HELP}", arguments.join(" ")),
    }
}
