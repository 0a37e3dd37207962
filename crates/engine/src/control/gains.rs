//! A gain over one block. Where an `Option` holds it, `None` is full level, which costs nothing.

use polyspeed_resample::internals::BLOCK;

/// The gain at the frame before the block, and then at each of its frames, as a path has its
/// positions. The anti-alias route reads between frames, and so needs the gain on both sides.
pub type Gains = [f32; BLOCK + 1];

pub const FULL: Gains = [1.0; BLOCK + 1];
pub const SILENT: Gains = [0.0; BLOCK + 1];

#[inline(always)]
pub fn scale(gains: &mut Option<Gains>, by: impl IntoIterator<Item = f32>) {
    gains.get_or_insert(FULL).iter_mut().zip(by).for_each(|(gain, by)| *gain *= by);
}

#[inline(always)]
pub fn product<const N: usize>(factors: [Option<&Gains>; N], weight: Option<f32>) -> Option<Gains> {
    if weight.is_none() && factors.iter().all(Option::is_none) {
        return None;
    }
    let mut product = weight.map(|weight| [weight; BLOCK + 1]);
    for gains in factors.into_iter().flatten() {
        scale(&mut product, gains.iter().copied());
    }
    product
}

/// Adds the product of `factors` to a sum, which is `None` while it is empty.
#[inline(always)]
pub fn add_product<const N: usize>(sum: &mut Option<Gains>, factors: [Option<&Gains>; N]) {
    let product = product(factors, None).unwrap_or(FULL);
    sum.get_or_insert(SILENT).iter_mut().zip(product).for_each(|(sum, gain)| *sum += gain);
}
