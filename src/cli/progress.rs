//! Progress on standard error: a bar on a terminal, and elsewhere a line every few seconds.

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use std::time::{Duration, Instant};

const LINE_INTERVAL: Duration = Duration::from_secs(3);
const BAR_INTERVAL: Duration = Duration::from_millis(80);
const STEPS: u64 = 1000;

pub struct Progress {
    task: &'static str,
    bar: ProgressBar,
    last_shown: Instant,
}

impl Progress {
    pub fn new(task: &'static str) -> Self {
        Self {
            task,
            bar: ProgressBar::new(STEPS).with_prefix(task).with_finish(ProgressFinish::AndClear),
            last_shown: Instant::now(),
        }
    }

    /// `share` is from 0 to 1, if it is known how much there is to do.
    pub fn show(&mut self, share: Option<f64>, detail: &str) {
        if self.last_shown.elapsed()
            < if self.bar.is_hidden() { LINE_INTERVAL } else { BAR_INTERVAL }
        {
            return;
        }
        self.last_shown = Instant::now();
        if self.bar.is_hidden() {
            let percent =
                share.map(|share| format!(" {:.0} %", 100.0 * share.min(1.0))).unwrap_or_default();
            return super::report(&format!("{}{percent} {detail}", self.task));
        }
        let template = if share.is_some() {
            "{prefix} {bar:30} {percent:>3} % {msg}"
        } else {
            "{prefix} {spinner} {msg}"
        };
        self.bar.set_style(ProgressStyle::with_template(template).expect("the template is valid"));
        self.bar.set_position((share.unwrap_or(0.0) * STEPS as f64) as u64);
        self.bar.set_message(detail.to_owned());
    }
}
