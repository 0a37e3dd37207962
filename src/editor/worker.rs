//! The editor's thread for analysis. It runs while the window is open, and is joined when it closes.

use super::errands::{Errand, Errands, Results};
use super::listener::{Listener, Live};
use super::setup::Setup;
use super::survey::{Ratings, Survey};
use crate::plugin::link::Link;
use crate::plugin::params::Parameters;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::JoinHandle;
use std::time::Duration;

const IDLE_WAIT: Duration = Duration::from_millis(15);

/// The latest of everything that the worker works out.
#[derive(Clone, Default)]
pub struct Findings {
    pub live: Option<Arc<Live>>,
    pub ratings: Ratings,
    pub errands: Results,
}

#[derive(Default)]
struct Shared {
    findings: Findings,
    errand: Errand,
}

pub struct Worker {
    shared: Arc<Mutex<Shared>>,
    /// Dropping the sender stops the thread.
    thread: Option<(mpsc::Sender<()>, JoinHandle<()>)>,
}

impl Worker {
    pub fn start(parameters: Arc<Parameters>, link: Arc<Link>) -> std::io::Result<Self> {
        let (shared, (stop, stopped)) = (Arc::<Mutex<Shared>>::default(), mpsc::channel());
        let its_share = Arc::clone(&shared);
        let thread = std::thread::Builder::new()
            .name("polyspeed-editor".to_owned())
            .spawn(move || work(&parameters, &link, &its_share, &stopped))?;
        Ok(Self { shared, thread: Some((stop, thread)) })
    }

    pub fn findings(&self) -> Findings {
        lock(&self.shared).findings.clone()
    }

    /// It stands until the next.
    pub fn ask_for(&self, errand: Errand) {
        lock(&self.shared).errand = errand;
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        if let Some((stop, thread)) = self.thread.take() {
            drop(stop);
            let _ = thread.join();
        }
    }
}

fn work(parameters: &Parameters, link: &Link, shared: &Mutex<Shared>, stopped: &Receiver<()>) {
    let (mut listener, mut survey, mut errands) =
        (Listener::new(), Survey::new(), Errands::default());
    let mut findings = Findings::default();
    loop {
        let Findings { live, ratings, errands: results } = &mut findings;
        listener.update(link, (Setup::of(parameters), parameters.settings().source), live);
        let errand = lock(shared).errand;
        let is_busy = survey.step(parameters, ratings)
            | errands.step(errand, (parameters, link), (&listener, ratings), results);
        lock(shared).findings = findings.clone();
        let wait = if is_busy { IDLE_WAIT / 5 } else { IDLE_WAIT };
        if stopped.recv_timeout(wait) != Err(RecvTimeoutError::Timeout) {
            return;
        }
    }
}

fn lock(shared: &Mutex<Shared>) -> MutexGuard<'_, Shared> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}
