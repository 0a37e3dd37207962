use crate::design::any_kernel::{AnyKernel, Shape};
use crate::design::custom::CustomKernel;
use crate::kernel::baseline::Baseline;
use crate::kernel::{Kernel, Oversampling};

/// One way of reading audio between its samples.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Slot {
    /// The interpolator.
    pub kernel: Kernel,
    /// The ratio at which it reads.
    pub oversampling: Oversampling,
    /// Makes up for the kernel's treble loss.
    ///
    /// **At 1x it does nothing for Parabolic, Optimal and Minimax kernels**, the default among them.
    /// They fall too low near Nyquist for any filter, so there they sound dull. Give them 2x or more.
    pub pre_emphasis: bool,
}

impl Default for Slot {
    /// Minimax 8p7o at 2x with pre-emphasis, which adds nothing above −140 dB.
    fn default() -> Self {
        Self::CLEAN
    }
}

impl Slot {
    pub(crate) const CLEAN: Self =
        Self { kernel: Kernel::Minimax8p7o, oversampling: Oversampling::X2, pre_emphasis: true };
}

/// A [`Slot`] whose kernel may be custom, or a baseline.
#[derive(Clone, Debug, PartialEq)]
#[doc(hidden)]
pub struct AnySlot {
    pub kernel: AnyKernel,
    pub oversampling: Oversampling,
    pub pre_emphasis: bool,
}

impl From<Slot> for AnySlot {
    fn from(slot: Slot) -> Self {
        Self::new(slot, None)
    }
}

impl From<Baseline> for AnySlot {
    fn from(baseline: Baseline) -> Self {
        let kernel = AnyKernel::Baseline(baseline);
        Self { kernel, oversampling: Oversampling::X1, pre_emphasis: false }
    }
}

impl AnySlot {
    /// `custom` takes the place of the slot's own kernel.
    pub fn new(slot: Slot, custom: Option<&CustomKernel>) -> Self {
        let kernel = custom.cloned().map_or(AnyKernel::Listed(slot.kernel), AnyKernel::Custom);
        Self { kernel, oversampling: slot.oversampling, pre_emphasis: slot.pre_emphasis }
    }

    /// Whether pre-emphasis is on, and has an effect.
    pub fn is_emphasised(&self) -> bool {
        self.pre_emphasis && self.kernel.takes_pre_emphasis(self.oversampling)
    }

    /// Whether it is meant to be flat, and so passes whole samples at 1× as they are. Any other
    /// slot keeps its colour there.
    pub fn is_transparent(&self) -> bool {
        self.oversampling != Oversampling::X1 && self.is_emphasised()
    }

    /// Whether it is meant to be flat, but its custom kernel cannot be made so at this ratio.
    pub fn lacks_pre_emphasis(&self) -> bool {
        self.oversampling != Oversampling::X1 && self.pre_emphasis && !self.is_emphasised()
    }

    /// The same sound, with a pre-emphasis that has no effect turned off.
    pub fn effective(self) -> Self {
        Self { pre_emphasis: self.is_emphasised(), ..self }
    }
}

#[doc(hidden)]
impl AnySlot {
    /// Such as `Optimal 6p5o at 4x`.
    pub fn title(&self) -> String {
        format!("{} at {}", self.kernel.name(), self.oversampling.name())
    }

    pub fn shape(&self) -> Shape {
        self.kernel.shape(self.oversampling)
    }

    pub fn modified_snr_db(&self) -> Option<f64> {
        let Shape::Polynomial(polynomial) = self.shape() else { return None };
        crate::kernel::snr::modified_snr_db(&polynomial, self.oversampling.ratio())
    }

    /// At the kernel's own ratio, with pre-emphasis. A kernel for 1x is used as it stands.
    pub fn made_for(kernel: &CustomKernel) -> Self {
        let oversampling = kernel.oversampling();
        let pre_emphasis = oversampling != Oversampling::X1;
        Self { kernel: AnyKernel::Custom(kernel.clone()), oversampling, pre_emphasis }
    }

    /// What the kernel alone loses at the top of the passband.
    pub fn treble_loss_db(&self) -> f64 {
        let turns = crate::design::PASSBAND_EDGE / self.oversampling.ratio() as f64;
        let gain = self.shape().gain(std::f64::consts::TAU * turns);
        -20.0 * gain.abs().max(f64::EPSILON).log10()
    }
}
