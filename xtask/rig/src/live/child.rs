//! Runs a test again in a process of its own, with a display to itself, so that its end can be judged.

use super::Format;
use std::io::{Read, Seek};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

const VARIABLE: &str = "POLYSPEED_TEST_CHILD";
/// A child that is still running by now has hung.
const PATIENCE: Duration = Duration::from_secs(240);

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Display {
    Usual,
    WithoutOpenGl,
    None,
}

/// Runs `test` for each format. Returns what each logged, once it has ended well with no panic.
pub fn in_each_format(display: Display, test: impl Fn(Format)) -> Vec<String> {
    let run = |format| {
        let log = in_child(&format!("{format:?}"), display, || test(format))?;
        assert!(!log.contains("panicked"), "{format:?} panicked:\n{log}");
        Some(log)
    };
    [Format::Clap, Format::Vst3].into_iter().filter_map(run).collect()
}

/// In the parent, returns the child's stderr once it has exited with 0. `case` tells calls apart.
pub fn in_child(case: &str, display: Display, test: impl FnOnce()) -> Option<String> {
    if let Ok(chosen) = std::env::var(VARIABLE) {
        (chosen == case).then(test);
        return None;
    }
    let name = std::thread::current().name().expect("a test's thread has its name").to_owned();
    let mut log = tempfile::tempfile().unwrap();
    let mut command = Command::new(std::env::current_exe().unwrap());
    command.args([&name, "--exact", "--nocapture", "--include-ignored"]).env(VARIABLE, case);
    command.stdout(Stdio::null()).stderr(log.try_clone().unwrap());
    let _screen = super::frame::reserve_screen(display, &mut command);
    let (mut child, start) = (command.spawn().unwrap(), Instant::now());
    while child.try_wait().unwrap().is_none() && start.elapsed() < PATIENCE {
        std::thread::sleep(Duration::from_millis(20));
    }
    let _ = child.kill();
    let (status, mut said) = (child.wait().unwrap(), Vec::new());
    log.rewind().and_then(|()| log.read_to_end(&mut said)).unwrap();
    let said = String::from_utf8_lossy(&said).into_owned();
    assert!(status.success(), "{case} ended with {status} after {:?}:\n{said}", start.elapsed());
    Some(said)
}

/// The names of this process's threads, but for the graphics driver's and those that have ended.
#[cfg(target_os = "linux")]
pub fn threads() -> Vec<String> {
    const EXITING: u64 = 4;
    let name = |task: std::fs::DirEntry| {
        let status = std::fs::read_to_string(task.path().join("stat")).ok()?;
        let (name, rest) = status.split_once('(')?.1.rsplit_once(") ")?;
        let flags: u64 = rest.split(' ').nth(6)?.parse().unwrap();
        (flags & EXITING == 0 && !name.starts_with("llvmpipe")).then(|| name.to_owned())
    };
    let tasks = std::fs::read_dir("/proc/self/task").unwrap().flatten();
    let mut names: Vec<_> = tasks.filter_map(name).collect();
    names.sort();
    names
}
