use super::anti_alias::Decimator;
use super::*;
use crate::design::PASSBAND_EDGE;
use crate::design::any_kernel::AnyKernel;
use crate::design::band::TOP_SPEED;
use crate::design::custom::tests::b_spline;
use crate::design::decimator::DECIMATOR_REACH;
use crate::resample::recording::Excerpt;
use crate::resample::simd::available_levels;
use crate::resample::units::fixed;
use crate::{Kernel, Oversampling};

fn noise(frames: usize) -> Vec<Frame> {
    let mut random = fastrand::Rng::with_seed(7);
    (0..frames).map(|_| [random.f32() - 0.5, random.f32() - 0.5]).collect()
}

/// The catalogue, the baselines, and custom kernels of the largest size and of the lowest order.
fn every_kernel() -> impl Iterator<Item = AnyKernel> {
    let level = crate::CustomKernel::from_json(r#"{"oversampling": 2, "z_form": [[0.45, 0.05]]}"#);
    let customs = [b_spline(10, 2), level.unwrap()].map(AnyKernel::Custom);
    let baselines = crate::kernel::baseline::Baseline::ALL.map(AnyKernel::Baseline);
    Kernel::ALL.map(AnyKernel::Listed).into_iter().chain(customs).chain(baselines)
}

fn assert_same(name: &str, actual: &[Frame], expected: &[Frame], what: impl std::fmt::Debug) {
    let pairs = actual.as_flattened().iter().zip(expected.as_flattened());
    let worst = pairs.map(|(actual, expected)| (actual - expected).abs()).fold(0.0, f32::max);
    assert!(
        expected.as_flattened().iter().any(|sample| sample.abs() > 0.01),
        "nothing was read: {what:?}"
    );
    assert!(worst < 2e-6, "{name} is {worst:e} from the plain path: {what:?}");
}

struct LeftOnly<'a>(&'a Excerpt<'a>);

impl Recording for LeftOnly<'_> {
    fn copy(&self, start: i64, out: &mut [Frame]) {
        self.0.copy(start, out);
    }

    fn borrow(&self, start: i64, count: usize, spare: usize) -> Option<&[Frame]> {
        self.0.borrow(start, count, spare)
    }

    fn is_mono(&self) -> bool {
        true
    }
}

fn left(frames: &[Frame]) -> Vec<Frame> {
    frames.iter().map(|frame| [frame[0]; 2]).collect()
}

#[test]
fn every_vector_path_reads_as_the_plain_one_does() {
    let frames = noise(2000);
    let tape = Excerpt { start: 0, frames: &frames };
    let mut readers: Vec<_> = available_levels()
        .into_iter()
        .map(|(name, level)| (name, Reader::new(level, TOP_SPEED)))
        .collect();
    for (kernel, oversampling) in
        every_kernel().flat_map(|kernel| Oversampling::ALL.map(|ratio| (kernel.clone(), ratio)))
    {
        for speed in [0.07, -0.61, 1.0, 1.03, 1.27, 2.2, -4.3] {
            let slot = &AnySlot { kernel: kernel.clone(), oversampling, pre_emphasis: true };
            let (path, route) = (
                Path::steady(1000, fixed(0.3), fixed(speed)),
                Route::cheapest(speed.abs(), speed.abs()),
            );
            let mut expected = None;
            for (name, reader) in &mut readers {
                let mut reads = Reads::SILENT;
                assert!(reader.read(&tape, &path, slot, route, &mut reads));
                let expected = expected.get_or_insert(reads.clone());
                assert_same(name, reads.0.as_flattened(), expected.0.as_flattened(), (slot, speed));
                assert!(reader.read(&LeftOnly(&tape), &path, slot, route, &mut reads));
                let [mono, stereo] = [&reads, &*expected].map(|it| left(it.0.as_flattened()));
                assert_same(name, &mono, &stereo, (slot, speed, "mono"));
            }
        }
    }
}

/// `frames` has a block of each phase in turn.
fn decimated(level: Level, frames: &[Frame], is_mono: impl Fn(usize) -> bool) -> Vec<Frame> {
    let mut decimator = Decimator::new(level);
    let block = |(index, phases): (usize, &[[Frame; BLOCK]; 2])| {
        let mut out = [SILENCE; BLOCK];
        decimator.add_to(&Reads(*phases), BLOCK, is_mono(index), &mut out);
        out
    };
    frames.as_chunks().0.as_chunks().0.iter().enumerate().flat_map(block).collect()
}

#[test]
fn every_vector_path_decimates_as_the_plain_one_does() {
    let frames = noise(32 * BLOCK);
    let expected = decimated(Level::fallback(), &frames, |_| false);
    for (name, level) in available_levels() {
        assert_same(name, &decimated(level, &frames, |_| false), &expected, "stereo");
        let in_turns = decimated(level, &frames, |block| block % 8 < 5);
        assert_same(name, &left(&in_turns), &left(&expected), "mono and stereo in turns");
    }
}

#[test]
fn the_anti_alias_filter_is_a_pure_delay_in_the_passband_and_stops_all_that_would_fold_back() {
    // The mean over many heights leaves the filter without the rounding of its sums.
    let heights: Vec<f32> = (0..64).map(|step| 1.0 + step as f32 / 67.0).collect();
    let impulse_responses = [0, 1].map(|phase| {
        let mut mean = [0.0; 5 * BLOCK];
        for &height in &heights {
            let mut frames = [SILENCE; 10 * BLOCK];
            frames[phase * BLOCK] = [height; 2];
            for (mean, [tap, _]) in mean.iter_mut().zip(decimated(Level::new(), &frames, |_| false))
            {
                *mean += f64::from(tap) / f64::from(height) / heights.len() as f64;
            }
        }
        assert!(mean[Decimator::MEMORY_FRAMES + 1..].iter().all(|tap| *tap == 0.0));
        mean
    });
    for frequency in (0..=4000).map(|step| f64::from(step) / 4000.0) {
        let (mut real, mut imaginary) = (0.0, 0.0);
        for (phase, response) in impulse_responses.iter().enumerate() {
            for (frame, tap) in response.iter().enumerate() {
                let late = frame as f64 + 0.5 * phase as f64 - DECIMATOR_REACH as f64;
                let (sin, cos) = (std::f64::consts::TAU * frequency * late).sin_cos();
                (real, imaginary) = (real + tap * cos, imaginary + tap * sin);
            }
        }
        let (wanted, limit_db) = match frequency {
            ..=0.3 => (1.0, -135.0),
            ..=PASSBAND_EDGE => (1.0, -78.0),
            ..0.5 => (0.0, 0.0),
            _ => (0.0, -148.0),
        };
        rig::meter::assert_below(
            rig::meter::db(imaginary.hypot(real - wanted)),
            limit_db,
            frequency,
        );
    }
}

#[test]
fn at_1x_a_kernel_is_its_impulse_response_over_the_raw_samples() {
    let frames = noise(200);
    let mut reader = Reader::new(Level::new(), 1.0);
    for kernel in every_kernel() {
        let slot = &AnySlot { kernel, oversampling: Oversampling::X1, pre_emphasis: false };
        let mut reads = Reads::SILENT;
        let path = Path::steady(50, fixed(0.123), fixed(0.77));
        reader.read(&Excerpt { start: 0, frames: &frames }, &path, slot, Route::Direct, &mut reads);
        let shape = slot.shape();
        let expected: [Frame; BLOCK] = std::array::from_fn(|index| {
            let position = 50.123 + 0.77 * index as f64;
            let weighted = |channel: usize, frame: usize| {
                f64::from(frames[frame][channel]) * shape.impulse(position - frame as f64, 0)
            };
            [0, 1].map(|channel| {
                (0..frames.len()).map(|frame| weighted(channel, frame)).sum::<f64>() as f32
            })
        });
        assert_same("the reader", &reads.0[0], &expected, slot);
    }
}
