//! Progress on standard error: a bar on a terminal, and elsewhere a line every few seconds.

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use std::time::{Duration, Instant};

const LINE_INTERVAL: Duration = Duration::from_secs(3);
const STEPS: u64 = 1000;

pub struct Progress {
    task: &'static str,
    bar: ProgressBar,
    last_line: Instant,
}

impl Progress {
    pub fn new(task: &'static str) -> Self {
        Self {
            task,
            bar: ProgressBar::new(STEPS).with_prefix(task).with_finish(ProgressFinish::AndClear),
            last_line: Instant::now(),
        }
    }

    /// `share` is from 0 to 1, if it is known how much there is to do.
    pub fn show(&mut self, share: Option<f64>, detail: &str) {
        if !self.bar.is_hidden() {
            let template = if share.is_some() {
                "{prefix} {bar:30} {percent:>3} % {msg}"
            } else {
                "{prefix} {spinner} {msg}"
            };
            self.bar
                .set_style(ProgressStyle::with_template(template).expect("the template is valid"));
            self.bar.set_position((share.unwrap_or(0.0) * STEPS as f64) as u64);
            self.bar.set_message(detail.to_owned());
        } else if self.last_line.elapsed() >= LINE_INTERVAL {
            self.last_line = Instant::now();
            let percent =
                share.map(|share| format!(" {:.0} %", 100.0 * share.min(1.0))).unwrap_or_default();
            super::report(&format!("{}{percent} {detail}", self.task));
        }
    }
}
