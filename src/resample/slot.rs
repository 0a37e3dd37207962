use crate::kernel::{Kernel, Oversampling};

/// One way of reading audio between its samples.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Slot {
    /// The interpolator.
    pub kernel: Kernel,
    /// The ratio at which it reads.
    pub oversampling: Oversampling,
    /// Makes up for the kernel's treble loss.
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

    /// Whether it is meant to be flat, and so passes whole samples at 1× as they are. Any other
    /// slot keeps its colour there.
    pub(crate) fn is_transparent(self) -> bool {
        self.pre_emphasis && self.oversampling != Oversampling::X1
    }

    /// The same sound, with a pre-emphasis that has no effect turned off.
    pub(crate) fn effective(self) -> Self {
        Self {
            pre_emphasis: self.pre_emphasis && self.kernel.takes_pre_emphasis(self.oversampling),
            ..self
        }
    }
}
