//! A design on a thread of its own. Dropping the job cancels it, and joins the thread.

use crate::analysis::candidate::{Candidate, Portrait};
use crate::design::search::cheapest::Wish;
use crate::design::search::problem::Shape;
use crate::design::search::watch::{Brake, Step, Watch};
use crate::design::search::{cheapest, evolution, minimax};
use crate::plugin::link::Link;
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

/// Evolution has thousands of rounds, and drawing one takes longer than making it.
const REPORT_INTERVAL: Duration = Duration::from_millis(80);
/// The command line's, so that both give the same kernel.
const SEED: u64 = 1;

#[derive(Clone, Copy)]
pub enum Request {
    Minimax(Shape),
    Evolution(Shape),
    Cheapest(Wish),
}

/// The best kernel so far.
pub struct Progress {
    pub portrait: Portrait,
    pub papers: Option<Portrait>,
    pub round: usize,
    pub most_rounds: usize,
}

pub enum News {
    Progress(Box<Progress>),
    Done(Box<Candidate>),
    Failed(String),
}

/// Only the latest news is kept.
#[derive(Default)]
struct Mailbox(Mutex<Option<News>>);

impl Mailbox {
    fn swap(&self, news: Option<News>) -> Option<News> {
        std::mem::replace(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner), news)
    }
}

pub struct Job {
    brake: Brake,
    mailbox: Arc<Mailbox>,
    thread: Option<JoinHandle<()>>,
}

impl Job {
    pub fn start(request: Request, link: Arc<Link>) -> std::io::Result<Self> {
        let (brake, mailbox) = (Brake::default(), Arc::new(Mailbox::default()));
        let (its_brake, its_mailbox) = (brake.clone(), Arc::clone(&mailbox));
        let thread = std::thread::Builder::new()
            .name("polyspeed-design".to_owned())
            .spawn(move || run(request, its_brake, &link, &its_mailbox))?;
        Ok(Self { brake, mailbox, thread: Some(thread) })
    }

    pub fn take_news(&self) -> Option<News> {
        let has_ended = self.thread.as_ref().is_none_or(JoinHandle::is_finished);
        let cause = match self.brake.is_pulled() {
            true => "The window was closed, so the design was cancelled.",
            false => "The solver failed.",
        };
        self.mailbox.swap(None).or_else(|| has_ended.then(|| News::Failed(cause.to_owned())))
    }
}

impl Drop for Job {
    fn drop(&mut self) {
        self.brake.pull();
        if let Some(thread) = self.thread.take() {
            let _ = thread.join();
        }
    }
}

fn run(request: Request, brake: Brake, link: &Link, mailbox: &Mailbox) {
    let send = |news| _ = mailbox.swap(Some(news));
    let mut reported: Option<Instant> = None;
    let mut report = |Step { shape, polynomial, round, most_rounds, .. }: Step| {
        // Some hosts close a window by hiding it.
        if link.is_hidden() {
            brake.pull();
        } else if reported.is_none_or(|then| then.elapsed() >= REPORT_INTERVAL) {
            let name = format!("Custom {}", polynomial.size_name());
            let portrait = Portrait::new(&name, &polynomial, shape.ratio, shape.band);
            let papers = Portrait::of_the_papers(&polynomial, shape.ratio, shape.band);
            send(News::Progress(Box::new(Progress { portrait, papers, round, most_rounds })));
            reported = Some(Instant::now());
        }
    };
    let watch = &mut Watch { brake: brake.clone(), report: &mut report };
    let found = match request {
        Request::Minimax(shape) => Ok((minimax::design(shape, watch), shape.ratio)),
        Request::Evolution(shape) => Ok((evolution::design(shape, SEED, watch), shape.ratio)),
        Request::Cheapest(wish) => cheapest::design(wish, watch),
    };
    let (Request::Minimax(Shape { band, .. })
    | Request::Evolution(Shape { band, .. })
    | Request::Cheapest(Wish { band, .. })) = request;
    if !brake.is_pulled() {
        send(found.map_or_else(News::Failed, |(kernel, ratio)| {
            News::Done(Box::new(Candidate::designed(kernel, ratio, band)))
        }));
    }
}
