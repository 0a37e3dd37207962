//! Frames of the tape at which something happens, such as hits.

use std::collections::VecDeque;

/// Oldest first. When it is full, the oldest is forgotten.
pub struct Marks(VecDeque<i64>);

impl Marks {
    pub fn new(capacity: usize) -> Self {
        Self(VecDeque::with_capacity(capacity))
    }

    pub fn clear(&mut self) {
        self.0.clear();
    }

    /// `frame` is later than any before.
    pub fn add(&mut self, frame: i64) {
        if self.0.len() == self.0.capacity() {
            self.0.pop_front();
        }
        self.0.push_back(frame);
    }

    pub fn newest(&self) -> Option<i64> {
        self.0.back().copied()
    }

    #[inline]
    pub fn first_after(&self, frame: i64) -> Option<i64> {
        self.newest().filter(|newest| *newest > frame)?;
        self.0.get(self.0.partition_point(|mark| *mark <= frame)).copied()
    }

    #[inline]
    pub fn last_up_to(&self, frame: i64) -> Option<i64> {
        if self.newest()? <= frame {
            return self.newest();
        }
        self.0.get(self.0.partition_point(|mark| *mark <= frame).checked_sub(1)?).copied()
    }
}
