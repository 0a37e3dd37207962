//! A lock for the audio thread. It can only be tried, so no thread ever sleeps on it, and letting go
//! of it makes no system call.

use std::sync::{Mutex, MutexGuard, TryLockError};

pub struct TryLock<T>(Mutex<T>);

impl<T> TryLock<T> {
    pub fn new(value: T) -> Self {
        let lock = Self(Mutex::new(value));
        // On macOS a mutex allocates when it is first used.
        drop(lock.try_lock());
        lock
    }

    /// A panic while it was held does not spoil it.
    pub fn try_lock(&self) -> Option<MutexGuard<'_, T>> {
        match self.0.try_lock() {
            Ok(guard) => Some(guard),
            Err(TryLockError::Poisoned(poisoned)) => Some(poisoned.into_inner()),
            Err(TryLockError::WouldBlock) => None,
        }
    }
}
