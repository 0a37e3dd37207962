//! Kernels from outside the catalogue: reading and checking them.

mod error;
#[doc(hidden)]
pub mod file;
pub mod flatten;
#[cfg(test)]
pub mod tests;

pub use error::KernelError;

use super::bank::KernelFilters;
use crate::kernel::{Oversampling, Polynomial, response, snr};
use std::fmt;
use std::ops::RangeInclusive;
use std::sync::Arc;

/// Without pre-emphasis, nothing else stands between this gain and the listener.
const DC_GAIN: RangeInclusive<f64> = 0.1..=10.0;
/// Terms that add up to more than this cancel each other, and lose the digits that 32-bit floats have.
const MAX_TERMS: f64 = 200.0;

/// A kernel of your own, of up to 10 points and the ninth order, with its filters for every ratio.
///
/// Clones share their filters. See [`Resampler::with_custom_kernel`](crate::Resampler::with_custom_kernel).
#[derive(Clone)]
pub struct CustomKernel(Arc<Prepared>);

struct Prepared {
    polynomial: Polynomial,
    ratio: usize,
    /// By ratio.
    filters: [KernelFilters; Oversampling::ALL.len()],
}

impl CustomKernel {
    /// Reads the JSON that `polyspeed design` writes, in UTF-8 or UTF-16. Any figures in it are
    /// ignored. This designs filters, so it is not for an audio thread.
    pub fn from_json(json: impl AsRef<[u8]>) -> Result<Self, KernelError> {
        let (polynomial, ratio) = file::read(json.as_ref())?;
        Self::new(polynomial, ratio)
    }

    pub(crate) fn new(polynomial: Polynomial, ratio: usize) -> Result<Self, KernelError> {
        check_size(&polynomial)?;
        let emphases = Oversampling::ALL.map(|it| flatten::for_each_band(&polynomial, it.ratio()));
        let own = Oversampling::nearest(ratio);
        // A kernel for 1x is used as it stands, so it need not take pre-emphasis anywhere.
        if let (2.., Err(cause)) = (ratio, &emphases[own as usize]) {
            return Err(KernelError::not_flat(*cause, own.ratio()));
        }
        let filters = Oversampling::ALL.map(|oversampling| {
            let emphasis = emphases[oversampling as usize].as_deref().unwrap_or_default();
            KernelFilters::design(&polynomial, oversampling.ratio(), emphasis)
        });
        Ok(Self(Arc::new(Prepared { polynomial, ratio, filters })))
    }

    /// The ratio that it was designed for, or the nearest that there is. A kernel for 1x is meant
    /// for a slot with no pre-emphasis.
    pub fn oversampling(&self) -> Oversampling {
        Oversampling::nearest(self.0.ratio)
    }

    /// As [`Kernel::response`](crate::Kernel::response), which here is the same at every ratio.
    pub fn response(&self, radians: f64) -> f64 {
        response::gain(&self.0.polynomial, radians)
    }

    /// As [`Kernel::modified_snr_db`](crate::Kernel::modified_snr_db).
    pub fn modified_snr_db(&self, oversampling: Oversampling) -> Option<f64> {
        snr::modified_snr_db(&self.0.polynomial, oversampling.ratio())
    }

    pub(crate) fn polynomial(&self) -> &Polynomial {
        &self.0.polynomial
    }

    pub(crate) fn filters(&self, oversampling: Oversampling) -> &KernelFilters {
        &self.0.filters[oversampling as usize]
    }

    /// The one that it was designed for, from 1 to 64.
    pub(crate) fn ratio(&self) -> usize {
        self.0.ratio
    }

    /// The least JSON that reads back as this very kernel, on one line.
    pub(crate) fn to_json(&self) -> String {
        serde_json::json!({ "oversampling": self.0.ratio, "z_form": self.0.polynomial.z_form })
            .to_string()
    }

    /// Whether dropping this clone frees the filters.
    pub(crate) fn is_last_clone(&self) -> bool {
        Arc::strong_count(&self.0) == 1
    }
}

fn check_size(polynomial: &Polynomial) -> Result<(), KernelError> {
    let most = |(power, weights): (usize, &Vec<f64>)| {
        2.0 * weights.iter().map(|weight| weight.abs()).sum::<f64>() * 0.5_f64.powi(power as i32)
    };
    let terms: f64 = polynomial.z_form.iter().enumerate().map(most).sum();
    if !(..=MAX_TERMS).contains(&terms) {
        return Err(KernelError(format!(
            "its weights are too large: their terms can add up to {terms:.1e}, and the most is {MAX_TERMS}"
        )));
    }
    let gain = response::gain(polynomial, 0.0);
    if !DC_GAIN.contains(&gain.abs()) {
        let size = if gain.abs() > 1.0 { "too large" } else { "too small to be made flat" };
        return Err(KernelError(format!(
            "its gain at 0 Hz is {gain:.3}, which is {size}: scale the weights to make it about 1"
        )));
    }
    Ok(())
}

impl PartialEq for CustomKernel {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
            || (self.ratio(), self.polynomial()) == (other.ratio(), other.polynomial())
    }
}

impl fmt::Debug for CustomKernel {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = formatter.debug_struct("CustomKernel");
        fields
            .field("oversampling", &self.ratio())
            .field("z_form", &self.polynomial().z_form)
            .finish()
    }
}
