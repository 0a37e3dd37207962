//! The part of saved state that is not a parameter: named fields of text.

use super::held_loop::{self, HeldLoop, Origin};
use super::patterns::Patterns;
use super::words::Words;
use crate::Pattern;
use polyspeed_engine::internals::PATTERNS;
use std::collections::BTreeMap;
use std::sync::atomic::{AtomicU32, Ordering};

/// Raise it when a stored value changes meaning, and migrate the older formats in `state.rs`.
pub const FORMAT_VERSION: u32 = 4;
pub const FORMAT_FIELD: &str = "format";
const LOOP_FIELD: &str = "loop";
const ORIGIN_FIELD: &str = "loop-file";
const WINDOW_FIELD: &str = "window";

/// The editor's size in points. Zero until it has been opened.
#[derive(Default)]
pub struct WindowSize([AtomicU32; 2]);

impl WindowSize {
    pub fn get(&self) -> Option<[u32; 2]> {
        Some(self.0.each_ref().map(|side| side.load(Ordering::Relaxed)))
            .filter(|size| !size.contains(&0))
    }

    pub fn set(&self, size: [u32; 2]) {
        self.0.iter().zip(size).for_each(|(side, points)| side.store(points, Ordering::Relaxed));
    }
}

pub fn basic_fields(window_size: &WindowSize) -> BTreeMap<String, String> {
    let window = window_size
        .get()
        .map(|[width, height]| (WINDOW_FIELD.to_owned(), format!("{width}x{height}")));
    [(FORMAT_FIELD.to_owned(), FORMAT_VERSION.to_string())].into_iter().chain(window).collect()
}

pub fn read_window(fields: &BTreeMap<String, String>, window_size: &WindowSize) {
    let sides = fields.get(WINDOW_FIELD).and_then(|size| size.split_once('x'));
    let size = sides.and_then(|(width, height)| Some([width.parse().ok()?, height.parse().ok()?]));
    window_size.set(size.unwrap_or_default());
}

fn pattern_field(index: usize) -> String {
    format!("pattern-{:02}", index + 1)
}

/// All of them, so that a later factory cannot change a project.
pub fn pattern_fields(patterns: &Patterns) -> impl Iterator<Item = (String, String)> {
    (0..PATTERNS).map(|index| (pattern_field(index), patterns.get(index).to_string()))
}

/// Format 1 has none. One that is missing or damaged is the factory's, and the user is told.
pub fn read_patterns(fields: &BTreeMap<String, String>, patterns: &Patterns, notice: &Words) {
    let (mut all, mut damage) = (Pattern::factory(), None);
    for (index, pattern) in all.iter_mut().enumerate() {
        match fields.get(&pattern_field(index)).map(|text| text.parse()) {
            Some(Ok(stored)) => *pattern = stored,
            Some(Err(error)) => damage = damage.or(Some((index + 1, error))),
            None => {}
        }
    }
    if let Some((number, error)) = damage {
        let words = format!(
            "The project's pattern {number} could not be read, so the factory's is in its place: {error}."
        );
        notice.report(words);
    }
    patterns.set_each(all.into_iter().enumerate());
}

/// The loop, while Hold is on, and the file that the last passage came from.
pub fn loop_fields(held_loop: &HeldLoop, is_held: bool) -> impl Iterator<Item = (String, String)> {
    let audio = held_loop.get().filter(|_| is_held);
    let audio = audio.map(|audio| (LOOP_FIELD.to_owned(), held_loop::print(&audio)));
    let origin = held_loop.origin().map(|it| (ORIGIN_FIELD.to_owned(), it.print()));
    audio.into_iter().chain(origin)
}

/// State that has Hold on and no loop leaves alone any loop that is held already.
pub fn read_loop(
    fields: &BTreeMap<String, String>,
    held_loop: &HeldLoop,
    is_held: bool,
    notice: &Words,
) {
    let audio = fields.get(LOOP_FIELD).and_then(|text| held_loop::read(text));
    if audio.is_none() && fields.contains_key(LOOP_FIELD) {
        notice.report("The project's held loop is damaged, and was left out.".into());
    }
    if audio.is_some() || !is_held {
        let origin = fields.get(ORIGIN_FIELD).and_then(|text| Origin::read(text));
        held_loop.set(audio, origin);
    }
}
