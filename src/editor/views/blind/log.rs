//! The record of a blind test: all that someone else would need to repeat it.

use super::level_match::LevelMatch;
use crate::analysis::abx::Test;
use crate::analysis::phases;
use crate::editor::fair_speed;
use crate::editor::setup::Setup;
use crate::editor::theme::SLOT_NAMES;
use crate::plugin::controls::Control;
use crate::plugin::held_loop::{Origin, file_name};
use crate::plugin::link::Link;
use crate::plugin::params::Parameters;
use polyspeed_engine::internals::SettingsInternals;
use polyspeed_resample::internals::AnySlot;
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};
use time::UtcDateTime;

/// What may change during a test, since it tells nothing of which slot X is.
#[derive(Clone)]
pub struct Conditions {
    speed: f64,
    /// In words: the source, and the sample rate.
    audio: String,
    /// In words: which slot is turned down, and how far.
    trim: String,
}

impl Conditions {
    pub fn now(parameters: &Parameters, link: &Link, level_match: &LevelMatch) -> Self {
        let seen = link.observation();
        // Keys and pitch bend set the speed too, and only the engine knows of them.
        let settings = seen.map_or_else(|| parameters.settings(), |it| it.settings);
        let source = Control::Source.spec().print(parameters.value(Control::Source));
        let held_loop = &parameters.held_loop;
        let hold = match held_loop.passage().and_then(|_| held_loop.origin()) {
            _ if !settings.hold => String::new(),
            Some(Origin { path, span }) => {
                format!(
                    ", holding {:.3} s to {:.3} s of “{}”",
                    span.start,
                    span.end(),
                    file_name(&path)
                )
            }
            None => ", held".to_owned(),
        };
        let rate = seen.map_or("unknown".to_owned(), |it| format!("{} Hz", it.sample_rate_hz));
        Self {
            speed: settings.speed(),
            audio: format!("Source {source}{hold}, sample rate {rate}"),
            trim: level_match.trim(),
        }
    }
}

/// All the conditions that one trial had.
struct Trial {
    slowest: f64,
    fastest: f64,
    /// Each audio and trim that was not the first.
    others: Vec<String>,
}

pub struct Log {
    began: UtcDateTime,
    first: Conditions,
    /// The lines about the slots and their levels.
    slots: String,
    trials: Vec<Trial>,
}

impl Log {
    pub fn begin(setup: &Setup, level_match: &LevelMatch, first: Conditions) -> Self {
        let [a, b] = [0, 1].map(|it| describe(it, &setup.slots[it], setup.anti_alias[it]));
        let unfair = setup
            .too_few_phases()
            .map(|it| format!("\nThat speed is unfair: a slot reads {}.", phases::print(it)));
        let slots = format!("{}\n{a}\n{b}\n{}", unfair.unwrap_or_default(), level_match.describe());
        Self { began: UtcDateTime::now(), first, slots, trials: Vec::new() }
    }

    /// `trial` counts from 0, and never goes back.
    pub fn note(&mut self, trial: usize, Conditions { speed, audio, trim }: Conditions) {
        let untouched = || Trial { slowest: speed, fastest: speed, others: Vec::new() };
        self.trials.resize_with(trial + 1, untouched);
        let trial = &mut self.trials[trial];
        (trial.slowest, trial.fastest) = (trial.slowest.min(speed), trial.fastest.max(speed));
        for (words, first) in [(audio, &self.first.audio), (trim, &self.first.trim)] {
            if words != *first && !trial.others.contains(&words) {
                trial.others.push(words);
            }
        }
    }

    pub fn summary(&self) -> String {
        let (date, (hour, minute, _)) = (self.began.date(), self.began.as_hms());
        format!(
            "Polyspeed ABX test, begun on {date} at {hour:02}:{minute:02} UTC\n{}, speed {}{}",
            self.first.audio,
            fair_speed::print(self.first.speed),
            self.slots
        )
    }

    pub fn text(&self, test: &Test) -> String {
        format!("{}\n{}", self.summary(), test.log(|trial| self.changes_in(trial)))
    }

    /// How a trial differed from the test's beginning.
    fn changes_in(&self, trial: usize) -> String {
        let Some(Trial { slowest, fastest, others }) = self.trials.get(trial) else {
            return String::new();
        };
        let caution =
            if phases::too_few_for_any(*slowest).is_some() { ", unfair to some slots" } else { "" };
        let [first, slowest, fastest] =
            [self.first.speed, *slowest, *fastest].map(fair_speed::print);
        let speeds = match slowest == fastest {
            true => (slowest != first).then(|| format!("speed {slowest}{caution}")),
            false => Some(format!("speeds from {slowest} to {fastest}")),
        };
        speeds.iter().chain(others).map(|change| format!("; {change}")).collect()
    }

    /// Writes a new file, and returns a sentence on how that went.
    pub fn save(&self, test: &Test, folder: Option<&Path>) -> String {
        let Some(folder) = folder else {
            return "There is no home folder to save in. Copy the log instead.".to_owned();
        };
        let mut number = 1;
        loop {
            let path = folder.join(format!("Polyspeed ABX {} {number}.txt", self.began.date()));
            let file = std::fs::File::create_new(&path);
            match file.and_then(|mut file| file.write_all(self.text(test).as_bytes())) {
                Ok(()) => return format!("Saved as {}", path.display()),
                Err(error) if error.kind() == ErrorKind::AlreadyExists => number += 1,
                Err(error) => {
                    return format!(
                        "Cannot write {}: {error}. Copy the log instead.",
                        path.display()
                    );
                }
            }
        }
    }
}

/// Documents, or else the home folder.
pub fn usual_folder() -> Option<PathBuf> {
    let home = std::env::home_dir()?;
    Some(Some(home.join("Documents")).filter(|it| it.is_dir()).unwrap_or(home))
}

/// The figure tells apart two custom kernels of one size.
fn describe(index: usize, slot: &AnySlot, anti_alias: bool) -> String {
    let rating = slot.modified_snr_db().map(|db| format!(", modified SNR {db:.1} dB"));
    let [pre_emphasis, anti_alias] =
        [slot.pre_emphasis, anti_alias].map(|it| if it { "on" } else { "off" });
    let (name, title, rating) = (SLOT_NAMES[index], slot.title(), rating.unwrap_or_default());
    format!("{name}: {title}, pre-emphasis {pre_emphasis}, Anti-alias {anti_alias}{rating}")
}
