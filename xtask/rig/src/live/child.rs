//! Runs a test again in a process of its own, on a virtual display, so that its end can be judged.

use super::Format;
use std::io::{BufRead, BufReader, Read, Seek};
use std::process::{Child, Command, Stdio};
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
    command.env_remove("DISPLAY").stdout(Stdio::null()).stderr(log.try_clone().unwrap());
    let server = (display != Display::None).then(|| Server::start(display));
    command.envs(server.iter().map(|server| ("DISPLAY", &server.name)));
    if display == Display::WithoutOpenGl {
        command.env("__EGL_VENDOR_LIBRARY_FILENAMES", "");
    }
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

struct Server {
    process: Child,
    name: String,
}

impl Server {
    fn start(display: Display) -> Self {
        let mut command = Command::new("Xvfb");
        command.args("-displayfd 1 -nolisten tcp -noreset -screen 0 2560x1700x24".split(' '));
        if display == Display::WithoutOpenGl {
            command.args(["-extension", "GLX"]);
        }
        let process = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn();
        let mut process = process.expect("Xvfb is installed, as `cargo xtask test` would do");
        let number = BufReader::new(process.stdout.take().unwrap()).lines().next();
        Self { process, name: format!(":{}", number.expect("Xvfb starts").unwrap()) }
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        // SAFETY: the process is our child, not yet waited for. Asked so, it removes its lock file.
        unsafe { libc::kill(self.process.id() as i32, libc::SIGTERM) };
        let _ = self.process.wait();
    }
}

/// The names of this process's threads, but for the graphics driver's and those that have ended.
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
