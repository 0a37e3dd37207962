//! Catching a system call on one thread, with Linux's system call user dispatch.

use std::sync::atomic::{AtomicU8, Ordering};

const SET_DISPATCH: i32 = 59;
/// The kernel's own page of code reads the clock, by a system call on some machines.
const CLOCK_CODE_BYTES: libc::c_ulong = 0x4000;

/// The process ends with SIGSYS if `action` makes a system call, as waiting for a lock does.
pub fn forbidden(action: impl FnOnce()) {
    let is_blocked = AtomicU8::new(1);
    // SAFETY: the switch outlives the dispatch.
    unsafe {
        let clock = libc::getauxval(libc::AT_SYSINFO_EHDR);
        let refusal =
            libc::prctl(SET_DISPATCH, 1_u64, clock, CLOCK_CODE_BYTES, is_blocked.as_ptr());
        assert_eq!(refusal, 0, "this check needs Linux 5.11 or later");
        action();
        is_blocked.store(0, Ordering::SeqCst);
        libc::prctl(SET_DISPATCH, 0_u64, 0_u64, 0_u64, 0_u64);
    }
}
