//! The other varispeeds. Each is built for a range of speeds and then tuned, as a varispeed would be. The C
//! libraries are loaded at run time, so nothing links them.

use crate::timing::{BLOCK, Contender};
use libloading::Library;
use rubato::audioadapter_buffers::direct::InterleavedSlice;
use rubato::{
    Async, Fft, FixedAsync, FixedSync, Resampler, SincInterpolationParameters,
    SincInterpolationType, WindowFunction,
};
use std::ffi::{c_char, c_int, c_long, c_uint, c_ulong, c_void};
use std::ptr::{null, null_mut};

pub const MAX_SPEED: f64 = 4.0;

/// In stereo.
pub fn all(speed: f64) -> Vec<(&'static str, Box<dyn Contender>)> {
    vec![
        ("soxr, variable rate", Box::new(Soxr::variable(2, speed))),
        ("libsamplerate, best", Box::new(LibSampleRate::new(0, speed))),
        ("libsamplerate, medium", Box::new(LibSampleRate::new(1, speed))),
        ("rubato, sinc 256", Box::new(Rubato::new(2, speed))),
    ]
}

/// A function of a C library, which stays loaded for good.
///
/// # Safety
/// `F` must be the function's true type.
unsafe fn function<F: Copy>(library: &str, name: &str) -> F {
    let file = if cfg!(target_os = "linux") {
        format!("lib{library}.so.0").into()
    } else {
        libloading::library_filename(library)
    };
    // SAFETY: loading these libraries runs no code that could do harm, and the caller vouches for `F`.
    unsafe {
        let library = Box::leak(Box::new(
            Library::new(&file)
                .unwrap_or_else(|error| panic!("please install {}: {error}", file.display())),
        ));
        *library.get::<F>(name).unwrap()
    }
}

#[repr(C)]
struct SoxrQuality([f64; 4], *mut c_void, c_ulong);
type SoxrProcess = unsafe extern "C" fn(
    *mut c_void,
    *const f32,
    usize,
    *mut usize,
    *mut f32,
    usize,
    *mut usize,
) -> *const c_char;

type SoxrSetSpeed = unsafe extern "C" fn(*mut c_void, f64, usize) -> *const c_char;

pub struct Soxr {
    state: *mut c_void,
    process: SoxrProcess,
    set_speed: SoxrSetSpeed,
    channels: usize,
    speed: f64,
    owed_frames: f64,
}

impl Soxr {
    pub fn variable(channels: usize, speed: f64) -> Self {
        const HIGH_QUALITY: c_ulong = 4;
        const VARIABLE_RATE: c_ulong = 32;
        let mut soxr = Self::new(channels, MAX_SPEED, HIGH_QUALITY, VARIABLE_RATE);
        soxr.glide_to(speed, 0);
        soxr
    }

    /// Its speed can never change.
    pub fn fixed(channels: usize, speed: f64) -> Self {
        const VERY_HIGH_QUALITY: c_ulong = 6;
        Self::new(channels, speed, VERY_HIGH_QUALITY, 0)
    }

    fn new(channels: usize, speed: f64, recipe: c_ulong, flags: c_ulong) -> Self {
        type Quality = unsafe extern "C" fn(c_ulong, c_ulong) -> SoxrQuality;
        type Create = unsafe extern "C" fn(
            f64,
            f64,
            c_uint,
            *mut *const c_char,
            *const c_void,
            *const SoxrQuality,
            *const c_void,
        ) -> *mut c_void;
        // SAFETY: the types and calls are those of soxr.h.
        unsafe {
            let quality = function::<Quality>("soxr", "soxr_quality_spec")(recipe, flags);
            let create = function::<Create>("soxr", "soxr_create");
            let state = create(speed, 1.0, channels as _, null_mut(), null(), &quality, null());
            assert!(!state.is_null());
            let (process, set_speed) =
                (function("soxr", "soxr_process"), function("soxr", "soxr_set_io_ratio"));
            Self { state, process, set_speed, channels, speed, owed_frames: 0.0 }
        }
    }

    pub fn glide_to(&mut self, speed: f64, frames: usize) {
        self.speed = speed;
        // SAFETY: the state is live.
        assert!(unsafe { (self.set_speed)(self.state, speed, frames) }.is_null());
    }
}

impl Contender for Soxr {
    fn play(&mut self, input: &[f32], output: &mut [f32]) -> usize {
        // It takes all the input that it is offered, so it is offered what is missing of one block.
        let (mut taken, mut output) = (0, output);
        while !output.is_empty() {
            let (input, frames) = (&input[taken * self.channels..], output.len() / self.channels);
            self.owed_frames += self.speed * frames as f64;
            let offered = (self.owed_frames as usize).min(input.len() / self.channels);
            let (mut used, mut made) = (0, 0);
            // SAFETY: the lengths are those of the buffers.
            let error = unsafe {
                let (from, to) = (input.as_ptr(), output.as_mut_ptr());
                (self.process)(self.state, from, offered, &mut used, to, frames, &mut made)
            };
            assert!(error.is_null() && !input.is_empty());
            self.owed_frames -= used as f64;
            (taken, output) = (taken + used, &mut output[made * self.channels..]);
        }
        taken
    }
}

#[repr(C)]
struct SrcData {
    input: *const f32,
    output: *mut f32,
    /// Input and output frames offered, then used.
    frames: [c_long; 4],
    end_of_input: c_int,
    ratio: f64,
}

struct LibSampleRate {
    state: *mut c_void,
    process: unsafe extern "C" fn(*mut c_void, *mut SrcData) -> c_int,
    speed: f64,
}

impl LibSampleRate {
    fn new(converter: c_int, speed: f64) -> Self {
        // SAFETY: the types and calls are those of samplerate.h.
        unsafe {
            let state = function::<unsafe extern "C" fn(c_int, c_int, *mut c_int) -> *mut c_void>(
                "samplerate",
                "src_new",
            )(converter, 2, &mut 0);
            assert!(!state.is_null());
            Self { state, process: function("samplerate", "src_process"), speed }
        }
    }
}

impl Contender for LibSampleRate {
    fn play(&mut self, input: &[f32], output: &mut [f32]) -> usize {
        let frames = [input.len(), output.len(), 0, 0].map(|samples| (samples / 2) as c_long);
        let mut data = SrcData {
            input: input.as_ptr(),
            output: output.as_mut_ptr(),
            frames,
            end_of_input: 0,
            ratio: self.speed.recip(),
        };
        // SAFETY: the lengths are those of the buffers.
        assert_eq!(unsafe { (self.process)(self.state, &mut data) }, 0);
        data.frames[2] as usize
    }
}

pub struct Rubato(Box<dyn Resampler<f32>>);

impl Rubato {
    pub fn new(channels: usize, speed: f64) -> Self {
        let parameters = SincInterpolationParameters::new(256, WindowFunction::BlackmanHarris2)
            .oversampling_factor(256)
            .interpolation(SincInterpolationType::Cubic);
        let mut resampler =
            Async::new_sinc(1.0, MAX_SPEED, &parameters, BLOCK, channels, FixedAsync::Output)
                .unwrap();
        rubato::Adjustable::set_resample_ratio(&mut resampler, speed.recip(), false).unwrap();
        Self(Box::new(resampler))
    }

    /// Its FFT resampler, as its manual sets it up. The ratio can never change.
    pub fn fft(channels: usize, from_hz: u32, to_hz: u32) -> Self {
        let (from, to) = (from_hz as usize, to_hz as usize);
        Self(Box::new(Fft::new(from, to, BLOCK, channels, FixedSync::Output).unwrap()))
    }
}

impl Contender for Rubato {
    fn play(&mut self, input: &[f32], output: &mut [f32]) -> usize {
        let channels = self.0.nbr_channels();
        let input = InterleavedSlice::new(input, channels, input.len() / channels).unwrap();
        let mut output = InterleavedSlice::new_mut(output, channels, BLOCK).unwrap();
        self.0.process_into_buffer(&input, &mut output, None).unwrap().0
    }
}
