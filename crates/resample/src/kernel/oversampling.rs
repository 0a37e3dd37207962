/// How many times the tape's sample rate is raised before the kernel reads it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[allow(missing_docs, reason = "the names say it all")]
pub enum Oversampling {
    X1,
    X2,
    X4,
    X8,
    X16,
    X32,
}

impl Oversampling {
    /// Every ratio, lowest first.
    pub const ALL: [Self; 6] = [Self::X1, Self::X2, Self::X4, Self::X8, Self::X16, Self::X32];

    /// The ratio as a number, from 1 to 32.
    pub fn ratio(self) -> usize {
        1 << self.doublings()
    }

    /// The name that people see, such as `4x`.
    pub fn name(self) -> &'static str {
        ["1x", "2x", "4x", "8x", "16x", "32x"][self as usize]
    }

    /// Of two that are as near, the higher, which keeps audio within a kernel's passband.
    pub(crate) fn nearest(ratio: usize) -> Self {
        let nearest = Self::ALL.into_iter().rev().min_by_key(|it| it.ratio().abs_diff(ratio));
        nearest.unwrap_or(Self::X2)
    }

    pub(crate) fn doublings(self) -> usize {
        self as usize
    }
}
