/// What a [`Stream`](super::Stream) takes and gives: `f32` or `f64`. It works in `f32` either way,
/// so an `f64` keeps only 24 bits, even between equal rates.
///
/// For integers, wrap the buffer in one of [`audioadapter_buffers::number_to_float`]'s adapters.
/// They clip at full scale, and add no dither.
pub trait Sample: Copy + sealed::Float {}

impl Sample for f32 {}
impl Sample for f64 {}

pub(super) mod sealed {
    pub trait Float {
        fn to_single(self) -> f32;
        fn from_single(sample: f32) -> Self;
    }

    impl Float for f32 {
        #[inline(always)]
        fn to_single(self) -> f32 {
            self
        }

        #[inline(always)]
        fn from_single(sample: f32) -> Self {
            sample
        }
    }

    impl Float for f64 {
        #[inline(always)]
        fn to_single(self) -> f32 {
            self as f32
        }

        #[inline(always)]
        fn from_single(sample: f32) -> Self {
            sample.into()
        }
    }
}
