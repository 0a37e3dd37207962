//! The default slot beside its peers: cost with splices included, and the worst spur between them.

use crate::spurs::{self, CLEAN_DB};
use crate::table::{Table, decibels, figure, list};
use crate::timing::{Track, Turn, on_each_path, peer_turn, race};
use crate::{SPEEDS, Targets, peers};

pub struct Entry {
    pub name: &'static str,
    pub speed: f64,
    pub ns: f64,
    pub spur_db: f64,
}

/// The plugin on each path, and then the peers.
pub fn contenders<'a>(speed: f64) -> (Vec<&'static str>, Vec<Turn<'a>>) {
    let ours = on_each_path(|| Track::new(&[("Rate", &speed.to_string())]).turn());
    let others = peers::all(speed).into_iter().map(|(name, peer)| (name, peer_turn(peer, 2)));
    ["Polyspeed", "Polyspeed, no AVX-512"].into_iter().zip(ours).chain(others).unzip()
}

fn entries_at(speed: f64, targets: &mut Targets) -> Vec<Entry> {
    let (names, turns) = contenders(speed);
    let peer_spurs = (0..names.len() - 2)
        .map(|index| spurs::of_peer(speed, || peers::all(speed).swap_remove(index).1));
    let spurs = on_each_path(|| spurs::of_plugin(speed)).into_iter().chain(peer_spurs);
    let entry = |((name, ns), spur_db)| Entry { name, speed, ns, spur_db };
    let entries: Vec<Entry> = names.into_iter().zip(race(turns)).zip(spurs).map(entry).collect();

    for Entry { name, spur_db, .. } in &entries[..2] {
        targets.at_most(&format!("{speed}×: worst spur in dB, {name}"), *spur_db, CLEAN_DB);
    }
    let clean_peers = entries[2..].iter().filter(|peer| peer.spur_db <= CLEAN_DB);
    if let Some(peer) = clean_peers.min_by(|first, second| first.ns.total_cmp(&second.ns)) {
        let what = format!("{speed}×: speed against the fastest clean peer ({})", peer.name);
        targets.at_least(&what, peer.ns / entries[0].ns, 4.0);
    }
    entries
}

pub fn run(targets: &mut Targets) -> Vec<Entry> {
    let by_speed = SPEEDS.map(|speed| entries_at(speed, targets));
    let times = format!("ns per frame at {}", list(SPEEDS.map(|speed| format!("{speed}×"))));
    let mut table = Table::new("peers", &["", &times, "Times our cost", "Worst spur, dB"]);
    for (index, Entry { name, .. }) in by_speed[0].iter().enumerate() {
        let cell = |of: fn(&Entry, &Entry) -> String| {
            list(by_speed.iter().map(|it| of(&it[index], &it[0])))
        };
        let times = cell(|own, ours| figure(own.ns / ours.ns));
        table.row(
            name,
            [cell(|own, _| figure(own.ns)), times, cell(|own, _| decibels(own.spur_db))],
        );
    }
    table.publish();
    by_speed.into_iter().flatten().collect()
}
