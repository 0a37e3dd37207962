//! Which slots are worth their cost.

use super::survey::Entry;
use std::cmp::Ordering;

#[derive(Clone, Copy)]
pub struct Priced<'a> {
    pub entry: &'a Entry,
    /// For one frame.
    pub ns: f64,
    /// Its SNR on the user's audio, if slots are being judged by that and not by theory.
    pub measured_db: Option<f64>,
}

impl Priced<'_> {
    /// In theory it is the modified SNR, or at 1x, where there is none, the worst spur. Like modified
    /// SNR, that gives a kernel no credit for spurs that are quiet only because it has lost the treble.
    pub fn rated_db(&self) -> f64 {
        let by_spur = || -self.entry.worst_spur_db - self.entry.treble_loss_db().max(0.0);
        self.measured_db.or(self.entry.modified_snr_db).unwrap_or_else(by_spur)
    }

    /// What the slot really delivers: no more than the f32 path allows.
    pub fn delivered_db(&self) -> f64 {
        self.measured_db.unwrap_or_else(|| self.rated_db().min(-self.entry.worst_spur_db))
    }

    /// Cheapest first; and of those that cost the same, the cleanest.
    fn by_cost(&self, other: &Self) -> Ordering {
        self.ns.total_cmp(&other.ns).then_with(|| other.rated_db().total_cmp(&self.rated_db()))
    }
}

pub fn cheapest_above<'a>(points: &[Priced<'a>], snr_db: f64) -> Option<Priced<'a>> {
    // A measured figure counts treble loss as error, but one from theory does not.
    let is_flat = |it: &Priced| it.measured_db.is_some() || it.entry.slot.is_transparent();
    let qualifies = |it: &Priced| is_flat(it) && it.delivered_db() >= snr_db;
    points.iter().copied().filter(qualifies).min_by(Priced::by_cost)
}

/// The places in `points` of those that no cheaper one beats, cheapest first.
pub fn best(points: &[Priced]) -> Vec<usize> {
    let mut order: Vec<usize> = (0..points.len()).collect();
    order.sort_by(|&first, &second| points[first].by_cost(&points[second]));
    let mut best_db = f64::NEG_INFINITY;
    order.retain(|&index| {
        let point @ Priced { entry, measured_db, .. } = points[index];
        // Without its pre-emphasis, an oversampled slot is cheaper only by being dull.
        let is_dull = entry.modified_snr_db.is_some() && !entry.slot.is_emphasised();
        let improves = (measured_db.is_some() || !is_dull) && point.rated_db() > best_db;
        if improves {
            best_db = point.rated_db();
        }
        improves
    });
    order
}
