//! A line of text that only the editor reads.

use std::sync::{Mutex, PoisonError};

#[derive(Default)]
pub struct Words(Mutex<String>);

impl Words {
    pub fn get(&self) -> String {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    pub fn set(&self, words: String) {
        *self.0.lock().unwrap_or_else(PoisonError::into_inner) = words;
    }

    /// As `set`, with the same line in the log.
    pub fn report(&self, words: String) {
        nice_plug::nice_error!("Polyspeed: {words}");
        self.set(words);
    }
}
