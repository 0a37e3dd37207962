use super::anti_alias::Decimator;
use super::*;
use crate::design::any_kernel::AnyKernel;
use crate::design::band::TOP_SPEED;
use crate::design::custom::tests::b_spline;
use crate::resample::recording::Excerpt;
use crate::resample::simd::available_levels;
use crate::resample::units::fixed;
use crate::{Kernel, Oversampling};
use std::hint::black_box;
use std::time::Instant;

fn noise(frames: usize) -> Vec<Frame> {
    let mut random = fastrand::Rng::with_seed(7);
    (0..frames).map(|_| [random.f32() - 0.5, random.f32() - 0.5]).collect()
}

/// The catalogue, and custom kernels of the largest size and of the lowest order.
fn every_kernel() -> impl Iterator<Item = AnyKernel> {
    let level = crate::CustomKernel::from_json(r#"{"oversampling": 2, "z_form": [[0.45, 0.05]]}"#);
    let customs = [b_spline(10, 2), level.unwrap()].map(AnyKernel::Custom);
    Kernel::ALL.map(AnyKernel::Listed).into_iter().chain(customs)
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
        for speed in [0.07, -0.61, 1.0, 1.27, 2.2, -4.3] {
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
            }
        }
    }
}

#[test]
fn every_vector_path_decimates_as_the_plain_one_does() {
    let frames = noise(16 * BLOCK);
    let mut expected = None;
    for (name, level) in available_levels() {
        let mut decimator = Decimator::new(level);
        let mut out = [[SILENCE; BLOCK]; 8];
        for (phases, out) in frames.as_chunks::<BLOCK>().0.as_chunks::<2>().0.iter().zip(&mut out) {
            decimator.add_to(&Reads(*phases), BLOCK, out);
        }
        assert_same(
            name,
            out.as_flattened(),
            expected.get_or_insert(out).as_flattened(),
            "decimator",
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
        let polynomial = slot.polynomial();
        let expected: [Frame; BLOCK] = std::array::from_fn(|index| {
            let position = 50.123 + 0.77 * index as f64;
            let weighted = |channel: usize, frame: usize| {
                f64::from(frames[frame][channel]) * polynomial.impulse(position - frame as f64, 0)
            };
            [0, 1].map(|channel| {
                (0..frames.len()).map(|frame| weighted(channel, frame)).sum::<f64>() as f32
            })
        });
        assert_same("the reader", &reads.0[0], &expected, slot);
    }
}

/// The most multiply-adds that the vector unit does in a nanosecond, with nothing to load or wait for.
#[inline(always)]
fn peak_rate<S: fearless_simd::Simd>(simd: S) -> f64 {
    use fearless_simd::prelude::*;
    const ROUNDS: usize = 2000;
    let (factor, mut sums) =
        black_box((S::f32s::splat(simd, 0.5), [S::f32s::splat(simd, 1.0); 12]));
    let start = Instant::now();
    for _ in 0..ROUNDS {
        for sum in &mut sums {
            *sum = sum.mul_add(factor, factor);
        }
    }
    black_box(sums);
    (ROUNDS * sums.len() * S::f32s::LEN) as f64 / start.elapsed().as_nanos() as f64
}

#[test]
#[ignore = "a benchmark: `cargo xtask bench` runs it"]
fn bench_fir_against_the_peak_rate() {
    const CALLS: usize = 8;
    let (bank, input, slot) = (Bank::shared(), noise(400), crate::Settings::default().a);
    let FirstFilter::Doubling(first) = bank.first_filter(
        bank.listed(slot.kernel, slot.oversampling),
        slot.oversampling,
        true,
        Band::FULL,
    ) else {
        unreachable!()
    };
    let mut out = [[SILENCE; BLOCK]; 3];
    println!("\nFIR: median share of the peak multiply-add rate");
    for (name, level) in available_levels()
        .into_iter()
        .filter(|(name, _)| matches!(*name, "avx2" | "avx512" | "neon"))
    {
        let share = |multiply_adds: usize, filter: &mut dyn FnMut()| {
            let mut shares = [(); 1001].map(|()| {
                let (peak, start) = (dispatch!(level, simd => peak_rate(simd)), Instant::now());
                (0..CALLS).for_each(|_| filter());
                100.0 * (CALLS * multiply_adds) as f64 / start.elapsed().as_nanos() as f64 / peak
            });
            shares.sort_by(f64::total_cmp);
            shares[shares.len() / 2]
        };
        let doubling = share(56 * first.taps.len() * 4, &mut || {
            fir::filter(level, &first.taps, &input, 56, black_box(out.as_flattened_mut()))
        });
        let taps = &bank.decimator[0];
        let halving = share(BLOCK * taps.len() * 2, &mut || {
            fir::add_filtered_block(level, taps, &input, black_box(&mut out[0]))
        });
        println!("  {name:<8}first filter {doubling:.0} %, anti-alias filter {halving:.0} %");
    }
}
