//! The built plugin's whole `process` never allocates or frees, wrapper included.
//!
//! The plugin has an allocator of its own, which ends in the C library's. This program defines
//! those functions itself, so the loader binds the plugin to them.
#![cfg(all(target_os = "linux", target_env = "gnu"))]

use crate::playing::*;
use rig::live::{BLOCK, Event, Library, MAX_EVENTS};
use std::cell::Cell;
use std::ffi::{c_int, c_void};

thread_local! {
    static CALLS: Cell<usize> = const { Cell::new(0) };
}

macro_rules! counted {
    ($($name:ident => $own:ident($($argument:ident: $type:ty),*) $(-> $result:ty)?;)+) => {$(
        #[unsafe(no_mangle)]
        unsafe extern "C" fn $name($($argument: $type),*) $(-> $result)? {
            unsafe extern "C" {
                fn $own($($argument: $type),*) $(-> $result)?;
            }
            CALLS.set(CALLS.get() + 1);
            // SAFETY: it is the same function, by the C library's other name for it.
            unsafe { $own($($argument),*) }
        }
    )+};
}

counted! {
    malloc => __libc_malloc(size: usize) -> *mut c_void;
    calloc => __libc_calloc(count: usize, size: usize) -> *mut c_void;
    realloc => __libc_realloc(memory: *mut c_void, size: usize) -> *mut c_void;
    memalign => __libc_memalign(alignment: usize, size: usize) -> *mut c_void;
    free => __libc_free(memory: *mut c_void);
}

#[unsafe(no_mangle)]
unsafe extern "C" fn posix_memalign(
    place: *mut *mut c_void,
    alignment: usize,
    size: usize,
) -> c_int {
    const NO_MEMORY: c_int = 12;
    // SAFETY: the caller gives room for a pointer.
    unsafe {
        *place = memalign(alignment, size);
        if (*place).is_null() { NO_MEMORY } else { 0 }
    }
}

fn calls_in(action: impl FnOnce()) -> usize {
    let before = CALLS.get();
    action();
    CALLS.get() - before
}

#[test]
fn no_block_allocates_even_with_every_parameter_automated_at_every_frame() {
    for format in FORMATS {
        let library = Library::load(format);
        let plugin = library.instance();
        let (parameters, mut processor) = (plugin.parameters(), plugin.processor());
        assert!(processor.set_up(RATE));
        assert!(calls_in(|| assert!(processor.set_active(true))) > 10, "the check sees the plugin");
        let (mut random, mut events) =
            (fastrand::Rng::with_seed(1), Vec::with_capacity(MAX_EVENTS));
        let mut loudest = 0.0_f32;
        for (index, samples) in noise(1.0, 400).into_iter().enumerate() {
            events.clear();
            // Densely at first; then seldom enough for glides and loops to end.
            for frame in (0..BLOCK as u32).step_by(if index < 20 { 1 } else { BLOCK }) {
                for parameter in &parameters {
                    if index < 20 || random.u8(..60) == 0 {
                        let (id, value) = (parameter.id, random.f64() * parameter.max);
                        events.push(Event::Value { frame, id, value });
                    }
                }
                events.push(Event::Note {
                    frame,
                    channel: 0,
                    key: random.i16(36..72),
                    is_on: random.bool(),
                });
            }
            if index % 100 == 50 {
                assert!(plugin.load(&plugin.save()));
            }
            let mut audio = [samples; 2];
            let calls = calls_in(|| {
                (index % 100 == 0).then(|| processor.reset());
                processor.process(&events, &mut audio);
            });
            assert_eq!(calls, 0, "{format:?}, block {index}");
            loudest = loudest.max(peak(&audio[0]));
        }
        assert!(loudest > 0.1);
    }
}
