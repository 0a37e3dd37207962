//! The sampler and the stream, as a program uses them.

#[cfg(feature = "rodio")]
mod rodio_source;
mod sampler;
mod stream;

use assert_no_alloc::{AllocDisabler, assert_no_alloc, violation_count};

#[global_allocator]
static ALLOCATOR: AllocDisabler = AllocDisabler;

fn without_allocating(work: impl FnOnce()) {
    let before = violation_count();
    assert_no_alloc(work);
    assert_eq!(violation_count(), before, "it allocated or freed");
}

#[test]
fn everything_can_be_sent_to_another_thread_and_shared() {
    use polyspeed_resample::{Mixer, SamplerError, Sound, Stream, StreamError, Voice};
    fn is_send_and_sync<T: Send + Sync>() {}
    is_send_and_sync::<(Sound, Voice, Mixer, SamplerError, Stream, StreamError)>();
}

#[test]
#[should_panic = "it allocated or freed"]
fn an_allocation_is_noticed() {
    without_allocating(|| drop(std::hint::black_box(Box::new(1))));
}
