//! Finds hits in the meter's energies. Times here are in its steps of a millisecond.
//!
//! A view has a hit when its energy is well above all that it had just before. A steady tone or a
//! beating chord comes back to its earlier peaks, so it has none. Noise does pass its recent peaks
//! by chance, so the energy must also be far above its average.

use super::meter::{BASS, Meter, VIEWS, Views, WHOLE};
use crate::input::marks::Marks;
use crate::input::tape::LENGTH_MS;
use crate::settings::HitBand;
use crate::units::{MAX_LOOK_AHEAD_MS, SampleRate, gain_from_db};
use fearless_simd::{Simd, f32x4, mask32x4, prelude::*};
use polyspeed_resample::internals::Frame;

/// The longest that a rise may take.
const RISE_STEPS: usize = 6;
/// What a rise is compared with: a whole period of the lowest note, before the rise.
const PAST_STEPS: usize = 44;
const KEPT_STEPS: usize = 64;
/// A hit is known by this long after it begins.
const DECISION_MS: f64 = RISE_STEPS as f64 + 1.0;
/// No hit follows another sooner.
pub const SHORTEST_SPACING_MS: f64 = 50.0;
/// The energy must be this many times the past's peak.
const OVER_PEAK: f32 = 2.0;
/// For each view, it must also be this many times the slow average, or this many times the past's.
/// The fewer samples a view has in a step, the more its noise wanders.
const OVER_AVERAGE: [[f32; 2]; VIEWS] = [[24.0, 120.0], [9.0, 30.0], [3.5, 6.0]];
const AVERAGE_STEPS: f32 = 200.0;
/// And at least this share of the whole, or it would be masked.
const AUDIBLE_SHARE: Views = [0.1, 0.0, 0.001, 0.0];
/// The steps by which each view's filter is late.
const LATE_STEPS: [usize; VIEWS] = [1, 0, 0];
/// After this much digital silence the averages are 200 dB down, so the detector may idle.
const FORGOTTEN_MS: f64 = 50.0 * AVERAGE_STEPS as f64;
/// The square of a drum's peak, over its energy.
const CREST: f32 = 3.0;

pub struct Detector {
    sample_rate: SampleRate,
    meter: Meter,
    history: History,
    threshold_db: f64,
    least_energy: f32,
    /// The frame of the host's last start.
    song_start: i64,
    /// How much digital silence it has heard since the last block with sound.
    silent_frames: i64,
    /// No hit may begin before this frame.
    earliest_hit: i64,
    /// The frame at which each begins.
    pub hits: Marks,
}

struct History {
    /// A ring, in which each entry is the mean energy of a step and the one before.
    energies: [Views; KEPT_STEPS],
    newest: usize,
    last_step: Views,
    averages: Views,
}

impl Detector {
    pub fn new(sample_rate: SampleRate) -> Self {
        Self {
            sample_rate,
            meter: Meter::new(sample_rate),
            history: History::SILENT,
            threshold_db: 0.0,
            least_energy: CREST.recip(),
            song_start: 0,
            silent_frames: 0,
            earliest_hit: 0,
            hits: Marks::new(((LENGTH_MS + MAX_LOOK_AHEAD_MS) / SHORTEST_SPACING_MS) as usize + 1),
        }
    }

    pub fn reset(&mut self) {
        self.begin_song(0);
        self.hits.clear();
    }

    /// Call at a start of the host. What came before counts as silence, so that every pass over a song
    /// has the same hits.
    pub fn begin_song(&mut self, frame: i64) {
        self.meter.reset();
        self.silent_frames = 0;
        (self.history, self.song_start, self.earliest_hit) = (History::SILENT, frame, frame);
    }

    #[inline(always)]
    pub fn tune(&mut self, band: HitBand, threshold_db: f64) {
        if std::mem::replace(&mut self.meter.band, band) != band {
            // That band's filters may still hold old sound, which must die away before it idles.
            self.silent_frames = 0;
        }
        if threshold_db != self.threshold_db {
            self.threshold_db = threshold_db;
            self.least_energy = gain_from_db(2.0 * threshold_db) as f32 / CREST;
        }
    }

    /// Every hit that begins before this frame is known, once the frames before `end` have been heard.
    pub fn known_until(&self, end: i64) -> i64 {
        end - self.sample_rate.frames(DECISION_MS)
    }

    /// Hears a block that begins at frame `start`. It has no NaN or infinity.
    #[inline(always)]
    pub fn listen<S: Simd>(&mut self, simd: S, block: &[Frame], start: i64) {
        let Self { meter, history, hits, earliest_hit, .. } = self;
        // A song's first block may take in the last frames before it.
        let old_frames = (self.song_start - start).clamp(0, block.len() as i64);
        let (block, start) = (&block[old_frames as usize..], start + old_frames);
        self.silent_frames =
            if is_silent(block) { self.silent_frames + block.len() as i64 } else { 0 };
        if self.silent_frames > self.sample_rate.frames(FORGOTTEN_MS) {
            return meter.skip_silence(block.len());
        }
        let (step_frames, spacing) =
            (meter.step_frames, self.sample_rate.frames(SHORTEST_SPACING_MS));
        meter.measure(
            simd,
            block,
            #[inline(always)]
            |end, energies| {
                history.add(energies);
                let rising = history.rising_views(simd, self.least_energy);
                if !rising.any_true() {
                    return;
                }
                let views = (0..VIEWS).filter(|view| rising.to_bitmask() >> view & 1 == 1);
                let ages = views.filter_map(|view| history.age_of_hit(view));
                let hit = ages.max().map(|age| start + end as i64 - (age * step_frames) as i64);
                // The filters' lateness can put a hit on the song's first frame a little before it.
                let slack = (LATE_STEPS[BASS] * step_frames) as i64;
                if let Some(hit) = hit.filter(|hit| hit + slack >= *earliest_hit) {
                    let hit = hit.max(*earliest_hit);
                    hits.add(hit);
                    *earliest_hit = hit + spacing;
                }
            },
        );
    }
}

/// Nearly all sound shows in the first frame. The rest is looked at in a way that vectorises.
#[inline(always)]
fn is_silent(block: &[Frame]) -> bool {
    let bits = |bits, sample: &f32| bits | sample.abs().to_bits();
    block.first().is_none_or(|frame| *frame == [0.0; 2])
        && block.as_flattened().iter().fold(0, bits) == 0
}

impl History {
    const SILENT: Self =
        Self { energies: [[0.0; _]; _], newest: 0, last_step: [0.0; _], averages: [0.0; _] };

    #[inline(always)]
    fn add<S: Simd>(&mut self, step: f32x4<S>) {
        let load = |views: Views| f32x4::simd_from(step.simd, views);
        self.newest = (self.newest + 1) % KEPT_STEPS;
        self.energies[self.newest] = ((step + load(self.last_step)) * 0.5).into();
        // The rise itself is left out. The floor keeps it from turning denormal.
        let change = (load(self.at(RISE_STEPS)) - load(self.averages)) / AVERAGE_STEPS;
        self.averages = (load(self.averages) + change).max(1e-20).into();
        self.last_step = step.into();
    }

    #[inline(always)]
    fn at(&self, age: usize) -> Views {
        self.energies[(self.newest + KEPT_STEPS - age) % KEPT_STEPS]
    }

    /// The views that are loud enough for a hit, and well above a few of their past steps. At nearly
    /// every step there is none, which spares a look at the whole of the past.
    #[inline(always)]
    fn rising_views<S: Simd>(&self, simd: S, least_energy: f32) -> mask32x4<S> {
        let load = |views: Views| f32x4::simd_from(simd, views);
        let mut least = (load(AUDIBLE_SHARE) * self.averages[WHOLE]).max(least_energy);
        for age in [0, 1, 3, 6] {
            least = least.max(load(self.at(RISE_STEPS + age)) * OVER_PEAK);
        }
        load(self.at(0)).simd_gt(least)
    }

    /// How many steps ago a hit began, if this rising view has one now.
    fn age_of_hit(&self, view: usize) -> Option<usize> {
        let (now, average) = (self.at(0)[view], self.averages[view]);
        let past = (RISE_STEPS..RISE_STEPS + PAST_STEPS).map(|age| self.at(age)[view]);
        let (peak, sum) = past.fold((0.0_f32, 0.0), |(peak, sum), it| (peak.max(it), sum + it));
        // Where the whole is mostly rumble, it wanders as much as the bass does.
        let bass_share = if view == WHOLE { (self.averages[BASS] / average).min(1.0) } else { 0.0 };
        let [over_slow, over_past] = [0, 1].map(|index| {
            let own = OVER_AVERAGE[view][index];
            own + bass_share * (OVER_AVERAGE[BASS][index] - own)
        });
        // The slow average lags behind a sound that has only just begun.
        let recent = sum / PAST_STEPS as f32;
        let stands_out = now > over_slow * average.max(recent) || now > over_past * recent;
        let begun = peak.max(now / 100.0);
        let rise = (0..RISE_STEPS).take_while(|age| self.at(*age)[view] > begun).count();
        (now > OVER_PEAK * peak && stands_out).then(|| (rise + LATE_STEPS[view]).min(RISE_STEPS))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use fearless_simd::Fallback;
    use polyspeed_resample::internals::BLOCK;

    #[test]
    fn a_hit_after_a_long_silence_is_found_at_the_start_of_its_step() {
        // Its steps have 44 frames, so they drift against the blocks.
        let mut detector = Detector::new(SampleRate::new(44_100.0));
        detector.tune(HitBand::Full, -36.0);
        let steps = [100, 12_345, 30_001];
        let sample = |frame: i64| {
            let has_begun = |step: &i64| (44 * step..44 * step + 2000).contains(&frame);
            // A tone at half the sample rate has no bass, whose filter would be late.
            if steps.iter().any(has_begun) { [0.5, -0.5][frame as usize % 2] } else { 0.0 }
        };
        for start in (0..44 * 30_100).step_by(BLOCK) {
            let block: [Frame; BLOCK] = std::array::from_fn(|it| [sample(start + it as i64); 2]);
            detector.listen(Fallback::new(), &block, start);
        }
        let hits = std::iter::successors(Some(0), |hit| detector.hits.first_after(*hit));
        assert_eq!(Vec::from_iter(hits.skip(1)), steps.map(|step| 44 * step));
    }
}
