//! Routes wires through the channel between two rows of boxes, track by track.

use std::ops::RangeInclusive;

/// A horizontal segment on one of the channel's tracks: a jog, in channel routing.
#[derive(Clone, Copy, Debug)]
pub struct Jog {
    pub track: u16,
    pub to: u16,
}

fn between(a: u16, b: u16) -> RangeInclusive<u16> {
    a.min(b)..=a.max(b)
}

/// The jogs that take each wire from its upper column to its lower one.
pub fn route(ends: &[(u16, u16)]) -> Vec<Vec<Jog>> {
    let (mut columns, goals): (Vec<u16>, Vec<u16>) = ends.iter().copied().unzip();
    let mut routes = vec![Vec::new(); ends.len()];
    let mut track = 0;
    while columns != goals {
        let mut taken: Vec<RangeInclusive<u16>> = Vec::new();
        for (wire, to) in moves(&columns, &goals) {
            let stretch = between(columns[wire], to);
            let overlaps = |other: &RangeInclusive<u16>| {
                other.start() <= stretch.end() && stretch.start() <= other.end()
            };
            if !taken.iter().any(overlaps) {
                taken.push(stretch);
                columns[wire] = to;
                routes[wire].push(Jog { track, to });
            }
        }
        track += 1;
    }
    routes
}

/// The wires that may go across now, and where to.
fn moves(columns: &[u16], goals: &[u16]) -> Vec<(usize, u16)> {
    let pending = || (0..columns.len()).filter(|&wire| columns[wire] != goals[wire]);
    let free = || pending().filter(|&wire| !columns.contains(&goals[wire]));
    // To cross a wire that has yet to move may be to cross it twice.
    let is_clear = |&wire: &usize| {
        let stretch = between(columns[wire], goals[wire]);
        !pending().any(|other| other != wire && stretch.contains(&columns[other]))
    };
    let clear = free().filter(is_clear);
    let mut wires: Vec<usize> = clear.collect();
    if wires.is_empty() {
        wires.extend(free());
    }
    if !wires.is_empty() {
        return wires.into_iter().map(|wire| (wire, goals[wire])).collect();
    }
    // Each stands in another's way, so one steps aside.
    let is_spare = |column: &u16| !columns.contains(column) && !goals.contains(column);
    let aside = |wire: usize| Some((wire, (columns[wire]..u16::MAX).find(is_spare)?));
    pending().take(1).filter_map(aside).collect()
}
