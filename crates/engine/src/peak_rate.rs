//! A benchmark of the engine against the most that the processor's vector unit can do.

use fearless_simd::dispatch;
use polyspeed_resample::Slot;
use polyspeed_resample::internals::{Band, Bank, KernelInternals, Route, simd};
use std::hint::black_box;
use std::time::Instant;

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
fn bench_the_engine_against_the_peak_rate() {
    const FRAMES: usize = 4096;
    let (bank, slot) = (Bank::shared(), Slot::default());
    let kernel = bank.listed(slot.kernel, slot.oversampling);
    let kernel_work = slot.kernel.polynomial(slot.oversampling).multiplications();
    let taps = &bank.decimator;
    let decimator_taps: usize =
        taps.broad.iter().chain(&taps.edge).chain([&taps.edge_band]).map(Vec::len).sum();
    let level = simd::chosen_level();
    let mut random = fastrand::Rng::with_seed(7);
    println!("\n speed  multiply-adds per frame  ns at the peak rate  times that, in all");
    for speed in [0.75, 1.069, 2.0, 4.0] {
        let (band, rest) = match Route::cheapest(speed, speed) {
            Route::Direct => (Band::FULL, kernel_work),
            Route::AntiAliased(band) => (band, 2 * kernel_work + decimator_taps),
        };
        let first_taps = bank.first_filter(kernel, slot.oversampling, true, band).taps();
        let work = 2.0 * (speed * first_taps as f64 + rest as f64);
        let mut engine = crate::Engine::new(44_100.0).unwrap();
        engine.set(&crate::Settings { rate: speed, ..Default::default() });
        let mut turns = [(); 301].map(|()| {
            let [mut left, mut right] = [(); 2].map(|()| [(); FRAMES].map(|()| random.f32() - 0.5));
            let (least_ns, start) =
                (work / dispatch!(level, simd => peak_rate(simd)), Instant::now());
            engine.process_stereo(&mut left, &mut right);
            (start.elapsed().as_nanos() as f64 / FRAMES as f64 / least_ns, least_ns)
        });
        turns.sort_by(|first, second| first.0.total_cmp(&second.0));
        let (times, least_ns) = turns[turns.len() / 2];
        println!("{speed:>6}{work:>25.0}{least_ns:>21.1}{times:>20.1}");
    }
}
