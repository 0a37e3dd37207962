//! Numbers and text within the bytes of a file.

/// The unsigned number of `width` bytes at `at`, or 0 if the bytes end first.
pub fn little(bytes: &[u8], at: usize, width: usize) -> u64 {
    field(bytes, at, width).iter().rev().fold(0, |value, byte| value << 8 | u64::from(*byte))
}

/// As [`little`], with the most significant byte first.
pub fn big(bytes: &[u8], at: usize, width: usize) -> u64 {
    field(bytes, at, width).iter().fold(0, |value, byte| value << 8 | u64::from(*byte))
}

/// Empty if the bytes end first.
pub fn field(bytes: &[u8], at: usize, width: usize) -> &[u8] {
    rest(bytes, at).get(..width).unwrap_or_default()
}

pub fn rest(bytes: &[u8], at: usize) -> &[u8] {
    bytes.get(at..).unwrap_or_default()
}

pub fn until_zero(bytes: &[u8]) -> Vec<u8> {
    bytes.iter().copied().take_while(|byte| *byte != 0).collect()
}

/// Up to the first zero. Older programs write their own code page where newer ones write UTF-8.
pub fn text(bytes: &[u8]) -> String {
    String::from_utf8(until_zero(bytes))
        .unwrap_or_else(|other| encoding_rs::WINDOWS_1252.decode(other.as_bytes()).0.into_owned())
}

pub fn position(bytes: &[u8], pattern: &[u8]) -> Option<usize> {
    bytes.windows(pattern.len()).position(|window| window == pattern)
}

/// Little-endian, and 32 bits each.
pub fn words<const N: usize>(values: [u64; N]) -> Vec<u8> {
    values.map(|value| u32::try_from(value).unwrap_or(u32::MAX).to_le_bytes()).concat()
}
