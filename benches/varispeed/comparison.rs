//! The default slot beside its peers: cost with splices included, and the worst spur between them.

use crate::timing::{BLOCK, Contender, SAMPLE_RATE, Track, peer_turn, race, without_avx512};
use crate::{SPEEDS, Targets, peers};
use rig::meter::strongest_line;
use rig::{Frame, Plugin, signal};

/// Across the whole band, so that above 1× some must be removed.
const TONES: [f64; 8] = [0.0227, 0.1113, 0.1531, 0.2287, 0.3119, 0.3671, 0.4161, 0.4535];
const SPECTRUM_FRAMES: usize = 8192;
const CLEAN_DB: f64 = -140.0;

pub struct Entry {
    pub name: &'static str,
    pub speed: f64,
    pub ns: f64,
    pub spur_db: f64,
}

fn worst_spur_db(speed: f64, mut play: impl FnMut(&[Frame]) -> Vec<Frame>) -> f64 {
    let spurs = TONES.map(|frequency| {
        let output = play(&signal::tone(frequency, 120_000));
        strongest_line(
            &output[output.len() - SPECTRUM_FRAMES..],
            Some(frequency * speed).filter(|played| *played < 0.5),
        )
        .1
    });
    spurs.into_iter().fold(f64::NEG_INFINITY, f64::max)
}

fn through_plugin(speed: f64, input: &[Frame]) -> Vec<Frame> {
    let mut plugin = Plugin::new(SAMPLE_RATE, &[("Splice", "2000")]);
    plugin.set_at(input.len() - 2 * SPECTRUM_FRAMES, "Rate", &speed.to_string());
    plugin.run(input)
}

fn through_peer(peer: &mut dyn Contender, mut input: &[Frame]) -> Vec<Frame> {
    let mut blocks = vec![[[0.0; 2]; BLOCK]; 2 * SPECTRUM_FRAMES / BLOCK];
    for block in &mut blocks {
        input = &input[peer.play(input.as_flattened(), block.as_flattened_mut())..];
    }
    blocks.into_flattened()
}

pub fn run(targets: &mut Targets) -> Vec<Entry> {
    println!(
        "\nStereo, 44.1 kHz, 256-frame blocks\n{:<26}{:>6}{:>14}{:>15}{:>12}",
        "", "speed", "ns per frame", "worst spur dB", "× our time"
    );
    let mut all = Vec::new();
    for speed in SPEEDS {
        let settings = [("Rate", &*speed.to_string())];
        let ours = ["Polyspeed", "Polyspeed, no AVX-512"]
            .into_iter()
            .zip([Track::new(&settings).turn(), without_avx512(|| Track::new(&settings)).turn()]);
        let (names, turns): (Vec<_>, Vec<_>) = ours
            .chain(peers::all(speed).into_iter().map(|(name, peer)| (name, peer_turn(peer, 2))))
            .unzip();
        let our_spur_db = || worst_spur_db(speed, |input| through_plugin(speed, input));
        let peer_spurs = (0..names.len() - 2).map(|index| {
            worst_spur_db(speed, |input| through_peer(&mut *peers::all(speed)[index].1, input))
        });
        let spurs = [our_spur_db(), without_avx512(our_spur_db)].into_iter().chain(peer_spurs);
        let entries: Vec<Entry> = names
            .iter()
            .zip(race(turns))
            .zip(spurs)
            .map(|((name, ns), spur_db)| Entry { name, speed, ns, spur_db })
            .collect();
        for Entry { name, ns, spur_db, .. } in &entries {
            println!("{name:<26}{speed:>6}{ns:>14.1}{spur_db:>15.1}{:>12.2}", ns / entries[0].ns);
        }

        let ours = &entries[0];
        for Entry { name, spur_db, .. } in &entries[..2] {
            targets.at_most(&format!("{speed}×: worst spur in dB, {name}"), *spur_db, CLEAN_DB);
        }
        let clean_peers = entries[2..].iter().filter(|peer| peer.spur_db <= CLEAN_DB);
        if let Some(peer) = clean_peers.min_by(|first, second| first.ns.total_cmp(&second.ns)) {
            targets.at_least(
                &format!("{speed}×: speed against the fastest clean peer ({})", peer.name),
                peer.ns / ours.ns,
                4.0,
            );
        }
        all.extend(entries);
    }
    all
}
