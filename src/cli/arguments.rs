//! Parsers for the arguments that several commands share.

use crate::Oversampling;

/// A whole number, with or without an "x".
pub fn ratio(typed: &str) -> Option<usize> {
    typed.trim().trim_end_matches(['x', 'X', '×']).trim().parse().ok()
}

pub fn oversampling(typed: &str) -> Result<Oversampling, &'static str> {
    let found = Oversampling::ALL
        .into_iter()
        .find(|oversampling| Some(oversampling.ratio()) == ratio(typed));
    found.ok_or("the ratios are 1, 2, 4, 8, 16 and 32")
}
