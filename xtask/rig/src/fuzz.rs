//! A mutation fuzzer for anything that takes bytes.

use fastrand::Rng;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::{Duration, Instant};

/// With it set, a fuzzer runs for that long from a fresh seed. Without, it is a quick seeded test.
pub const SECONDS_VARIABLE: &str = "POLYSPEED_FUZZ_SECONDS";

const TOKENS: [&str; 30] = [
    "0",
    "-1",
    "1e39",
    "-1e999",
    "1e-46",
    "4294967296",
    "99999999999999999999",
    "NaN",
    "inf",
    "null",
    "true",
    "\"",
    "\\",
    "{",
    "}",
    "[",
    ",",
    ";",
    ":",
    ".",
    "/",
    "\t",
    "\n",
    "\r",
    "\0",
    "×",
    "−",
    " st",
    "%",
    "\u{feff}",
];

/// Feeds mutations of `samples` to `check`, which returns whether the input was accepted. Accepted
/// inputs are mutated further.
pub fn run(samples: &[&[u8]], quick_cases: usize, mut check: impl FnMut(&[u8]) -> bool) {
    let duration = std::env::var(SECONDS_VARIABLE)
        .ok()
        .map(|seconds| Duration::from_secs_f64(seconds.parse().unwrap()));
    let mut random = Rng::with_seed(duration.map_or(1, |_| fastrand::u64(..)));
    let mut pool: Vec<Vec<u8>> =
        samples.iter().cycle().take(64).map(|sample| sample.to_vec()).collect();
    let (start, mut cases, mut accepted) = (Instant::now(), 0, 0);
    while duration.map_or(cases < quick_cases, |duration| start.elapsed() < duration) {
        let mut input = pool[random.usize(..pool.len())].clone();
        for _ in 0..random.usize(1..4) {
            let donor = &pool[random.usize(..pool.len())];
            mutate(&mut input, donor, &mut random);
        }
        let outcome = catch_unwind(AssertUnwindSafe(|| check(&input)));
        if outcome.unwrap_or_else(|_| panic!("the input was b\"{}\"", input.escape_ascii())) {
            accepted += 1;
            let place = random.usize(32..pool.len());
            pool[place] = input;
        }
        cases += 1;
    }
    println!("{cases} cases, of which {accepted} were accepted");
    assert!(
        accepted > 0 && accepted < cases,
        "the mutations should be neither all good nor all bad"
    );
}

fn mutate(input: &mut Vec<u8>, donor: &[u8], random: &mut Rng) {
    let start = random.usize(..=input.len());
    let end = input.len().min(start + random.usize(..4));
    let replacement = match random.u8(..12) {
        0 => return input.truncate(start),
        1 | 2 => Vec::new(),
        3 | 4 => vec![random.u8(..); end - start],
        5 | 6 => {
            donor[random.usize(..=donor.len())..].iter().copied().take(random.usize(..24)).collect()
        }
        7 | 8 => vec![random.u8(b'0'..=b'9'); end - start],
        _ => TOKENS[random.usize(..TOKENS.len())].into(),
    };
    input.splice(start..end, replacement);
    input.truncate(1 << 14);
}
