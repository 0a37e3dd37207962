//! WAV files put together and taken apart by hand, from the format's specification.

pub fn words(values: &[u32]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_le_bytes()).collect()
}

pub fn word(bytes: &[u8], index: usize) -> u32 {
    u32::from_le_bytes(*bytes[4 * index..].first_chunk().unwrap())
}

pub fn find(bytes: &[u8], pattern: &[u8]) -> usize {
    let place = bytes.windows(pattern.len()).position(|window| window == pattern);
    place.unwrap_or_else(|| panic!("there is no {}", pattern.escape_ascii()))
}

pub fn chunk(name: &[u8; 4], body: &[u8]) -> Vec<u8> {
    [name, &words(&[body.len() as u32])[..], body, &[0][..body.len() % 2]].concat()
}

/// A 44-byte header, 16-bit mono noise at 48 kHz, and then `trailer`.
pub fn noise_wav(frames: usize, trailer: &[u8]) -> Vec<u8> {
    let mut samples = vec![0; 2 * frames];
    fastrand::Rng::with_seed(1).fill(&mut samples);
    let format = chunk(b"fmt ", &words(&[0x1_0001, 48_000, 96_000, 0x10_0002]));
    chunk(b"RIFF", &[b"WAVE", &format[..], &chunk(b"data", &samples), trailer].concat())
}

/// The body of a chunk. Every size and every byte of padding in the file must be right.
#[track_caller]
pub fn body<'a>(wav: &'a [u8], name: &[u8; 4]) -> Option<&'a [u8]> {
    assert_eq!(
        (&wav[..4], word(wav, 1) as usize + 8, &wav[8..12]),
        (&b"RIFF"[..], wav.len(), &b"WAVE"[..])
    );
    let (mut rest, mut found) = (&wav[12..], None);
    while !rest.is_empty() {
        let (body, after) = rest[8..].split_at(word(rest, 1) as usize);
        found = found.or(rest.starts_with(name).then_some(body));
        rest = after.strip_prefix(&[0][..body.len() % 2]).expect("a chunk lacks its padding");
    }
    found
}
