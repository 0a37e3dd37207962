//! A virtual X11 display for one child process.

use super::child::Display;
use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};

/// The child has the screen until the result is dropped.
pub fn reserve_screen(display: Display, child: &mut Command) -> Option<Server> {
    let server = (display != Display::None).then(|| Server::start(display));
    child.env_remove("DISPLAY").envs(server.iter().map(|server| ("DISPLAY", &server.name)));
    if display == Display::WithoutOpenGl {
        child.env("__EGL_VENDOR_LIBRARY_FILENAMES", "");
    }
    server
}

pub struct Server {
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
