//! `cargo xtask test --daw`: the built plugins in real hosts, driven as a user would.

mod application;
mod ardour;
mod jack;
mod qtractor;
mod standalone;

use crate::release;
use anyhow::{Result, ensure};

const HOSTS: [&str; 7] = [
    "ardour",
    "ardour-patterns",
    "ardour-ahead",
    "ardour-align",
    "ardour-typing",
    "qtractor",
    "standalone",
];

/// With no names, every host is run.
pub fn run(names: &[&str]) -> Result<()> {
    ensure!(names.iter().all(|name| HOSTS.contains(name)), "the hosts are {}", HOSTS.join(", "));
    for name in if names.is_empty() { &HOSTS } else { names } {
        match *name {
            "ardour" => ardour::with_rate_lane(&release::build()?)?,
            "ardour-patterns" => ardour::with_patterns(&release::build()?)?,
            "ardour-typing" => ardour::with_typing(&release::build()?)?,
            "ardour-ahead" => ardour::with_look_ahead(&release::build()?)?,
            "ardour-align" => ardour::with_two_microphones(&release::build()?)?,
            "qtractor" => qtractor::run(&release::build()?)?,
            _ => standalone::run(&release::build_standalone()?)?,
        }
    }
    Ok(())
}
