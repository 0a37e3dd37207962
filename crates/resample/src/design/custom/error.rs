use super::flatten::NotFlat;
use std::fmt;

/// Why a [`CustomKernel`](super::CustomKernel) was refused. It prints as one line that names the cause.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct KernelError(pub(super) String);

impl KernelError {
    pub(super) fn not_flat(cause: NotFlat, ratio: usize) -> Self {
        let cause = match cause {
            NotFlat::Null(share) => format!("falls below −40 dB at {share:.2} of the sample rate"),
            NotFlat::TooUneven => "is too uneven".to_owned(),
        };
        Self(format!("no pre-emphasis can make this kernel flat at {ratio}x: its response {cause}"))
    }
}

impl fmt::Display for KernelError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.0)
    }
}

impl std::error::Error for KernelError {}
