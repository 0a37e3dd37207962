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

impl Slot {
    /// The same sound, with a pre-emphasis that has no effect turned off.
    pub(crate) fn effective(self) -> Self {
        Self {
            pre_emphasis: self.pre_emphasis && self.kernel.takes_pre_emphasis(self.oversampling),
            ..self
        }
    }
}
