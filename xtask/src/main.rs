//! Building, testing and shipping Polyspeed: `cargo xtask help`.

mod bundle;
mod checks;
mod cross;
mod daw;
mod demo;
mod desktop;
mod install;
mod minimax;
mod package;
mod project;
mod release;
mod screenshot;
mod system;
mod wav;

use anyhow::{Result, bail};

const HELP: &str = "\
cargo xtask <task>

  demo                 Build, play the demo loop into WAV files, and open the editor
  install, uninstall   Put the plugins in this user's CLAP and VST3 folders, or take them out
  install FOLDER       Install the plugins that are in FOLDER, without building
  bundle polyspeed --release
                       Build the plugins into target/bundled
  bundle-universal polyspeed --release
                       The same on a Mac, for Intel and Apple Silicon at once
  package              Make one archive of the plugins, the program and the licences
  package --windows    The same for Windows, as a zip, built on Linux

  test                 Install what the checks need, and run them all
  test --daw [HOST]... Test in real hosts: ardour, ardour-patterns, ardour-ahead,
                       ardour-align, ardour-typing, qtractor, standalone
  test --windows       Test the Windows zip under Wine
  test --arm           Test the NEON code under qemu
  bench [NAME]...      Measure speed and memory; with --docs, also rewrite the plots and tables in docs/
  fuzz [MINUTES]       Fuzz the text, curve and file parsers and state loading (3 minutes each)
  soak [HOURS]         Run the engine under random automation (24 hours of audio)
  cross-check          Type-check it for Windows with MSVC, and for Apple Silicon

  minimax              Design the Minimax kernels again, into crates/resample/src/kernel/minimax.rs
  screenshot [FOLDER]  Remake the README's screenshot; or every view at every size, into FOLDER";

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let arguments: Vec<&str> = arguments.iter().map(String::as_str).collect();
    let here = std::env::current_dir()?;
    std::env::set_current_dir(project::root())?;
    match arguments[..] {
        ["demo"] => demo::run(),
        ["install"] => install::build_and_install(),
        ["install", folder] if !folder.starts_with('-') => {
            install::install_from(&here.join(folder))
        }
        ["uninstall"] => install::uninstall(),
        ["package"] => package::run().map(drop),
        ["package", "--windows"] => package::for_windows(&cross::windows::toolchain()?).map(drop),
        ["test"] => checks::all(),
        ["test", "--windows"] => cross::windows::test(),
        ["test", "--arm"] => cross::arm::test(),
        ["test", "--daw", ref hosts @ ..] => daw::run(hosts),
        ["bench", ref rest @ ..] => checks::bench(rest),
        ["fuzz", ref minutes @ ..] if minutes.len() < 2 => {
            checks::fuzz(minutes.first().unwrap_or(&"3"))
        }
        ["soak", ref hours @ ..] if hours.len() < 2 => checks::soak(hours.first().unwrap_or(&"24")),
        ["cross-check"] => cross::check::run(),
        ["minimax"] => minimax::run(),
        ["screenshot"] => screenshot::for_readme(),
        ["screenshot", folder] => screenshot::gallery(folder.as_ref()),
        ["bundle" | "bundle-universal" | "known-packages", ..] => bundle::run(&arguments),
        [] | ["help" | "--help" | "-h"] => {
            println!("{HELP}");
            Ok(())
        }
        _ => bail!("there is no task `{}`\n\n{HELP}", arguments.join(" ")),
    }
}
