#![doc = include_str!("../README.md")]
#![warn(missing_docs)]
#![forbid(unsafe_code)]

mod fields;
#[doc(hidden)]
mod input;
#[doc(hidden)]
mod metadata;
#[doc(hidden)]
mod output;
mod reader;
#[doc(hidden)]
mod spool;

pub use reader::{ReadError, Reader};

/// What `polyspeed render` needs: reading in any order, metadata, and writing. It is not part of
/// this crate's interface, and may change in any release.
#[doc(hidden)]
pub mod internals {
    pub use crate::input::Input;
    pub use crate::metadata::{Change, Metadata, Timing};
    pub use crate::output::{Bits, Container, Format, Length, Quantiser};
    pub use crate::spool::Spool;
}
