//! A lock for the audio thread. No thread ever sleeps on the lock itself, so letting go of it makes
//! no system call.

use std::sync::{Mutex, MutexGuard, TryLockError};

pub struct TryLock<T>(Mutex<T>);

impl<T> TryLock<T> {
    pub fn new(value: T) -> Self {
        let lock = Self(Mutex::new(value));
        // On macOS a mutex allocates when it is first used.
        drop(lock.try_lock());
        lock
    }

    /// Not for the audio thread.
    pub fn wait(&self) -> MutexGuard<'_, T> {
        loop {
            match self.try_lock() {
                Some(guard) => return guard,
                None => std::thread::sleep(std::time::Duration::from_micros(100)),
            }
        }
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
