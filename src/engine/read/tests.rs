use super::anti_alias::Decimator;
use super::*;
use crate::engine::simd::available_levels;
use crate::engine::tape::Excerpt;
use crate::engine::units::fixed;
use crate::{Kernel, Oversampling};

fn noise(frames: usize) -> Vec<Frame> {
    let mut random = fastrand::Rng::with_seed(7);
    (0..frames).map(|_| [random.f32() - 0.5, random.f32() - 0.5]).collect()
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
        .map(|(name, level)| (name, Reader::new(level, 4.4)))
        .collect();
    for (kernel, oversampling) in
        Kernel::ALL.into_iter().flat_map(|kernel| Oversampling::ALL.map(|ratio| (kernel, ratio)))
    {
        for speed in [0.07, -0.61, 1.0, 1.27, 2.2, -4.3] {
            let slot = Slot { kernel, oversampling, pre_emphasis: true };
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
    for kernel in Kernel::ALL {
        let slot = Slot { kernel, oversampling: Oversampling::X1, pre_emphasis: false };
        let mut reads = Reads::SILENT;
        let path = Path::steady(50, fixed(0.123), fixed(0.77));
        reader.read(&Excerpt { start: 0, frames: &frames }, &path, slot, Route::Direct, &mut reads);
        let polynomial = kernel.polynomial(Oversampling::X1);
        let expected: [Frame; BLOCK] = std::array::from_fn(|index| {
            let position = 50.123 + 0.77 * index as f64;
            let weighted = |channel: usize, frame: usize| {
                f64::from(frames[frame][channel]) * polynomial.impulse(position - frame as f64, 0)
            };
            [0, 1].map(|channel| {
                (0..frames.len()).map(|frame| weighted(channel, frame)).sum::<f64>() as f32
            })
        });
        assert_same("the reader", &reads.0[0], &expected, kernel);
    }
}
