//! Finding the delay between two recordings of one sound.
//!
//! `cuts` mutes the clicks that both have at the same moment. `cross_spectrum` then gives a
//! correlation in which every frequency counts by how well the two agree there, not by its level, so
//! that even a bass note has a narrow peak. Each likely peak is measured again with the recordings
//! shifted to match it. `colour` takes out of the best one the part of its delay that is only a
//! difference in tone.

#[cfg(feature = "plugin")]
pub mod agreement;
mod colour;
mod cross_spectrum;
mod cuts;
#[cfg(test)]
mod tests;

use cross_spectrum::CrossSpectrum;

/// The longest delay that is looked for, either way.
pub const REACH_MS: f64 = 100.0;
/// So that a peak at the very end of the reach still has two sides.
const MARGIN_MS: f64 = 2.0;
/// −80 dBFS, which is above 16-bit dither.
pub const SILENCE: f32 = 1e-4;
/// Anything nearer than this to a higher peak is that peak's own ringing.
const PEAK_SPACING_MS: f64 = 0.25;
const MOST_PEAKS: usize = 5;
/// Of the best peak's height. Lower ones are not offered.
const LIKELY_SHARE: f64 = 0.2;
/// In unrelated recordings, chance alone raises a peak to about 5 times the curve's RMS.
const LEAST_PROMINENCE: f64 = 8.0;
/// About that of a direct sound 18 dB below its reverberation.
const LEAST_HEIGHT: f64 = 0.15;
/// Two recordings whose plain correlation gets this high have the same sound in them.
const ALIKE_HEIGHT: f64 = 0.5;
/// A sound is steady if its correlation with itself, at some later time, gets this high.
const STEADY_HEIGHT: f64 = 0.98;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Peak {
    /// The delay that puts the track in line with the reference. Below 0 the track is the later one.
    pub delay_frames: f64,
    /// From −1 to 1. Below 0 the two have opposite polarity.
    pub height: f64,
}

impl Peak {
    pub fn is_inverted(self) -> bool {
        self.height < 0.0
    }
}

/// The correlation against delay.
pub struct Correlation {
    first_frame: f64,
    step_frames: f64,
    heights: Vec<f32>,
}

impl Correlation {
    pub fn points(&self) -> impl Iterator<Item = Peak> {
        self.heights.iter().enumerate().map(|(index, &height)| Peak {
            delay_frames: self.first_frame + index as f64 * self.step_frames,
            height: height.into(),
        })
    }

    /// Of either sign, the highest first.
    fn peaks(&self, most: usize, spacing_frames: f64) -> Vec<Peak> {
        let points: Vec<Peak> = self.points().collect();
        let is_top = |three: &&[Peak]| {
            three[1].height.abs() > three[0].height.abs().max(three[2].height.abs() - 1e-12)
        };
        let mut tops: Vec<Peak> = points.windows(3).filter(is_top).map(|three| three[1]).collect();
        tops.sort_by(|first, second| second.height.abs().total_cmp(&first.height.abs()));
        apart(tops, most, spacing_frames)
    }

    fn rms(&self) -> f64 {
        let energy: f64 = self.points().map(|point| point.height.powi(2)).sum();
        (energy / self.heights.len() as f64).sqrt()
    }
}

/// The first few that are not close to an earlier one.
fn apart(peaks: Vec<Peak>, most: usize, spacing_frames: f64) -> Vec<Peak> {
    let mut kept: Vec<Peak> = Vec::new();
    for peak in peaks {
        let is_clear =
            |other: &Peak| (other.delay_frames - peak.delay_frames).abs() > spacing_frames;
        if kept.len() < most && kept.iter().all(is_clear) {
            kept.push(peak);
        }
    }
    kept
}

pub struct Alignment {
    /// The direct sound, and then the other likely ones, such as reflections.
    pub peaks: Vec<Peak>,
    #[cfg_attr(not(feature = "plugin"), expect(dead_code, reason = "only the editor draws it"))]
    pub correlation: Correlation,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Refusal {
    BothSilent,
    TrackSilent,
    ReferenceSilent,
    Unrelated,
    /// A steady tone, or anything else that repeats exactly within the reach.
    ManyFits,
}

impl Refusal {
    /// Given whether the track has any sound, and the reference.
    pub fn for_silence(have_sound: [bool; 2]) -> Option<Self> {
        match have_sound {
            [false, false] => Some(Self::BothSilent),
            [false, true] => Some(Self::TrackSilent),
            [true, false] => Some(Self::ReferenceSilent),
            [true, true] => None,
        }
    }
}

/// A peak, measured with the recordings shifted to match it.
struct Candidate {
    peak: Peak,
    /// Its height without the reflections that can be accounted for, from 0 to 1. By this the direct
    /// sound wins even over a reflection that is somewhat louder.
    fit: f64,
}

/// Both are finite, and begin at the same moment. It takes a fraction of a second.
pub fn find(track: &[f32], reference: &[f32], sample_rate_hz: f64) -> Result<Alignment, Refusal> {
    let has_sound = |samples: &[f32]| samples.iter().any(|it| (it - samples[0]).abs() > SILENCE);
    Refusal::for_silence([track, reference].map(has_sound)).map_or(Ok(()), Err)?;
    let frames_of = |ms: f64| ms * sample_rate_hz / 1000.0;
    let (reach, spacing) = (frames_of(REACH_MS + MARGIN_MS), frames_of(PEAK_SPACING_MS));
    let gains = cuts::gains([track, reference], sample_rate_hz);
    let shifted_by =
        |frames: f64| CrossSpectrum::new([track, reference], &gains, sample_rate_hz, frames);

    let unshifted = shifted_by(0.0);
    let sharp = unshifted.correlation(reach);
    let sharp_peaks = sharp.peaks(MOST_PEAKS, spacing);
    // A sound that repeats shows how many delays it fits only in the plain correlation.
    let plain_peaks = unshifted.plain_correlation(reach).peaks(3, spacing);
    let height = |peaks: &[Peak], place: usize| peaks.get(place).map_or(0.0, |it| it.height.abs());
    let are_alike = height(&plain_peaks, 0) > ALIKE_HEIGHT;
    // The start or end of a tone would otherwise pick one of the delays that it fits.
    let with_itself = CrossSpectrum::new([track; 2], &gains, sample_rate_hz, 0.0);
    let repeats = with_itself.plain_correlation(reach).peaks(2, spacing);
    if are_alike && height(&repeats, 1) > STEADY_HEIGHT {
        return Err(Refusal::ManyFits);
    }

    let measure = |rough: Peak| {
        let spectrum = shifted_by(rough.delay_frames);
        let direct = spectrum.direct_peak_near(rough.delay_frames);
        let height = spectrum.height_at(direct.delay_frames);
        Candidate { peak: Peak { height, ..direct }, fit: direct.height.abs() }
    };
    let rough_peaks = apart([&sharp_peaks[..], &plain_peaks].concat(), usize::MAX, spacing);
    let mut candidates: Vec<Candidate> = rough_peaks.into_iter().map(measure).collect();
    candidates.sort_by(|first, second| second.fit.total_cmp(&first.fit));

    let [best, rival] = [0, 1].map(|place| candidates.get(place).map_or(0.0, |it| it.fit));
    if !is_clear_winner(best, rival, height(&sharp_peaks, 0) / sharp.rms()) {
        return Err(if are_alike { Refusal::ManyFits } else { Refusal::Unrelated });
    }

    let direct = candidates[0].peak;
    let spectrum = shifted_by(direct.delay_frames);
    let mut peaks: Vec<Peak> = candidates.iter().map(|it| it.peak).collect();
    peaks.retain(|peak| peak.height.abs() >= LIKELY_SHARE * direct.height.abs());
    peaks[1..].sort_by(|first, second| second.height.abs().total_cmp(&first.height.abs()));
    peaks[0] = colour::without_colour(&spectrum, direct);
    let peaks = apart(peaks, MOST_PEAKS, spacing);
    Ok(Alignment { peaks, correlation: spectrum.correlation(reach) })
}

fn is_clear_winner(fit: f64, rivals_fit: f64, prominence: f64) -> bool {
    // Next to an exact copy, even a close rival is plainly wrong. A poor fit must stand alone, since
    // unrelated drums give one for each pair of hits that happen to lie close.
    let stands_alone = rivals_fit < 0.7 * fit || 1.0 - rivals_fit > 1.5 * (1.0 - fit) + 0.02;
    // A sound with nothing but bass has too few independent peaks for one to be prominent.
    let is_beyond_chance = fit > 0.8 || (fit > LEAST_HEIGHT && prominence > LEAST_PROMINENCE);
    stands_alone && is_beyond_chance
}
