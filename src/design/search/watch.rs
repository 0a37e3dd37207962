//! How a search shows its progress, and is stopped.

use super::problem::Shape;
use polyspeed_resample::internals::Polynomial;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// The best kernel so far.
#[derive(Clone)]
#[cfg_attr(not(feature = "plugin"), allow(dead_code))]
pub struct Step {
    pub shape: Shape,
    pub polynomial: Polynomial,
    /// On the search's own grid, which is a little coarser than the true measure's.
    pub snr_db: f64,
    pub round: usize,
    pub most_rounds: usize,
}

/// Any thread may pull it. The search then returns within milliseconds, with what it has.
#[derive(Clone, Default)]
pub struct Brake(Arc<AtomicBool>);

impl Brake {
    #[cfg(feature = "plugin")]
    pub fn pull(&self) {
        self.0.store(true, Relaxed);
    }

    pub fn is_pulled(&self) -> bool {
        self.0.load(Relaxed)
    }
}

pub struct Watch<'a> {
    pub brake: Brake,
    pub report: &'a mut dyn FnMut(Step),
}
