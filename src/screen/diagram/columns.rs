//! Gives each box, and each end of a wire, its column.

use std::ops::RangeInclusive;

use super::layers::{Layering, Link};
use super::{LOOP_WIDTH, Shape};

/// How often each vertex is drawn towards its neighbours.
const ROUNDS: usize = 12;

/// Wires meet a box this far from each other, and from its corners.
const PITCH: u16 = 2;

/// Columns beyond those of the fullest row, in which wires can straighten.
const SLACK: u16 = 2;

/// How far a box may move to straighten a wire.
const NUDGE: u16 = 4;

#[derive(Debug)]
pub struct Placed {
    pub lefts: Vec<u16>,
    pub widths: Vec<u16>,
    /// With the loop that a box may have, and the gap to the next vertex.
    rooms: Vec<u16>,
    /// The upper and lower column of each link.
    pub ends: Vec<Vec<(u16, u16)>>,
}

pub fn place(shape: &Shape, layering: &Layering) -> Placed {
    let sides = layering.neighbours();
    let width_of = |vertex: usize| {
        let wires = sides[0][vertex].len().max(sides[1][vertex].len()) as u16;
        let label = shape.labels.get(vertex);
        label.map_or(1, |label| (label + 4).max(PITCH * wires + 3))
    };
    let room_of = |vertex: usize| {
        let has_loop = shape.arcs.contains(&(vertex, vertex));
        width_of(vertex) + 1 + if has_loop { LOOP_WIDTH } else { 0 }
    };
    let mut placed = Placed {
        lefts: vec![0; layering.vertices],
        widths: (0..layering.vertices).map(width_of).collect(),
        rooms: (0..layering.vertices).map(room_of).collect(),
        ends: Vec::new(),
    };
    let length = |layer: &Vec<usize>| layer.iter().map(|&vertex| placed.rooms[vertex]).sum();
    let width = layering.layers.iter().map(length).max().unwrap_or(0) + SLACK;

    for round in 0..ROUNDS {
        for layer in &layering.layers {
            let neighbours = |vertex: usize| sides.iter().flat_map(move |side| &side[vertex]);
            let targets = layer.iter().map(|&vertex| {
                let centres = neighbours(vertex).map(|&other| placed.centre(other));
                let centre = mean(centres.filter(|_| round > 0)).unwrap_or(f32::from(width) / 2.0);
                let half = f32::from(placed.widths[vertex]) / 2.0;
                (centre - half, placed.rooms[vertex])
            });
            let lefts = line_up(&targets.collect::<Vec<_>>(), 0, width);
            for (&vertex, left) in layer.iter().zip(lefts) {
                placed.lefts[vertex] = left;
            }
        }
    }
    for _ in 0..2 {
        for arc in 0..shape.arcs.len() {
            placed.straighten(shape, layering, arc, width);
        }
        for (depth, layer) in layering.layers.iter().enumerate() {
            for &vertex in layer.iter().filter(|&&vertex| vertex < shape.labels.len()) {
                placed.nudge(layering, depth, vertex, width);
            }
        }
    }
    placed.ends = layering.links.iter().map(|it| placed.attach(it)).collect();
    placed
}

impl Placed {
    fn centre(&self, vertex: usize) -> f32 {
        f32::from(self.lefts[vertex]) + f32::from(self.widths[vertex]) / 2.0
    }

    /// The columns at which a wire can meet a vertex.
    fn reach(&self, vertex: usize) -> RangeInclusive<u16> {
        let (left, width) = (self.lefts[vertex], self.widths[vertex]);
        let margin = PITCH.min(width - 1);
        left + margin..=left + width - 1 - margin
    }

    /// Where a vertex can begin, without pushing another aside.
    fn free_range(&self, layer: &[usize], vertex: usize, width: u16) -> RangeInclusive<u16> {
        let before = layer.iter().take_while(|&&other| other != vertex).last();
        let after = layer.iter().skip_while(|&&other| other != vertex).nth(1);
        let least = before.map_or(0, |&other| self.lefts[other] + self.rooms[other]);
        least..=after.map_or(width, |&other| self.lefts[other]) - self.rooms[vertex]
    }

    /// Moves a box by a few columns, if that saves a wire its bends.
    fn nudge(&mut self, layering: &Layering, depth: usize, vertex: usize, width: u16) {
        let (present, free_range) = (
            self.lefts[vertex],
            self.free_range(&layering.layers[depth], vertex, width),
        );
        let near = free_range.filter(|left| left.abs_diff(present) <= NUDGE);
        let best = near.min_by_key(|&left| {
            self.lefts[vertex] = left;
            let channels = layering.links[depth.saturating_sub(1)..=depth].iter();
            let ends = channels.flat_map(|links| self.attach(links));
            (
                ends.filter(|(upper, lower)| upper != lower).count(),
                left.abs_diff(present),
            )
        });
        self.lefts[vertex] = best.unwrap_or(present);
    }

    /// Has a wire pass as many rows as it can in one column.
    fn straighten(&mut self, shape: &Shape, layering: &Layering, arc: usize, width: u16) {
        let mut runs: Vec<(Vec<usize>, u16, u16)> = Vec::new();
        for (links, layer) in layering.links.iter().zip(&layering.layers[1..]) {
            let passes = |link: &&Link| link.arc == arc && link.lower >= shape.labels.len();
            let Some(vertex) = links.iter().find(passes).map(|link| link.lower) else {
                continue;
            };
            let (least, most) = self.free_range(layer, vertex, width).into_inner();
            match runs.last_mut() {
                Some((run, low, high)) if least <= *high && most >= *low => {
                    run.push(vertex);
                    (*low, *high) = (least.max(*low), most.min(*high));
                }
                _ => runs.push((vec![vertex], least, most)),
            }
        }
        let (from, to) = shape.arcs[arc];
        for (run, low, high) in runs {
            let present = self.lefts[run[run.len() / 2]];
            let bends = |x: &u16| [from, to].map(|end| u8::from(!self.reach(end).contains(x)));
            let cost = |x: &u16| (bends(x).iter().sum::<u8>(), x.abs_diff(present));
            let column = (low..=high).min_by_key(cost).unwrap_or(present);
            run.iter().for_each(|&vertex| self.lefts[vertex] = column);
        }
    }

    /// Chooses where the links of one channel meet their vertices: straight, if they can.
    fn attach(&self, links: &[Link]) -> Vec<(u16, u16)> {
        let facing = |link: &Link| {
            let (upper, lower) = (self.reach(link.upper), self.reach(link.lower));
            let (start, end) = (
                upper.start().max(lower.start()),
                upper.end().min(lower.end()),
            );
            match start <= end {
                true => start.midpoint(*end),
                false => *upper.start().clamp(lower.start(), lower.end()),
            }
        };
        let targets: Vec<u16> = links.iter().map(facing).collect();
        let uppers = self.assign_columns(links, |link| link.upper, &targets);
        let lowers = self.assign_columns(links, |link| link.lower, &uppers);
        let uppers = self.assign_columns(links, |link| link.upper, &lowers);
        uppers.into_iter().zip(lowers).collect()
    }

    /// Gives each link a column of its own at one of its ends, near its target.
    fn assign_columns(&self, links: &[Link], end: fn(&Link) -> usize, targets: &[u16]) -> Vec<u16> {
        let mut order: Vec<usize> = (0..links.len()).collect();
        order.sort_by_key(|&index| (end(&links[index]), targets[index]));
        let mut columns = vec![0; links.len()];
        for group in order.chunk_by(|&a, &b| end(&links[a]) == end(&links[b])) {
            let (first, last) = self.reach(end(&links[group[0]])).into_inner();
            let target = |&index: &usize| (f32::from(targets[index].clamp(first, last)), PITCH);
            let targets: Vec<_> = group.iter().map(target).collect();
            for (&index, column) in group.iter().zip(line_up(&targets, first, last + PITCH)) {
                columns[index] = column;
            }
        }
        columns
    }
}

fn mean(values: impl Iterator<Item = f32>) -> Option<f32> {
    let (sum, count) = values.fold((0.0, 0.0), |(sum, count), it| (sum + it, count + 1.0));
    (count > 0.0).then(|| sum / count)
}

/// Lines things up in order between `start` and `end`, given where each would like to
/// begin and how much room it takes. Those that collide move as one, to the mean of their targets.
fn line_up(things: &[(f32, u16)], start: u16, end: u16) -> Vec<u16> {
    let (mut offsets, mut length) = (Vec::new(), 0);
    // Each cluster's sum of targets, as shifts of the tightly packed line, and its size.
    let mut clusters: Vec<(f32, usize)> = Vec::new();
    let shift = |(sum, size): (f32, usize)| sum / size as f32;
    for &(target, room) in things {
        let mut cluster = (target - f32::from(length), 1);
        while let Some(earlier) = clusters.pop_if(|earlier| shift(*earlier) > shift(cluster)) {
            cluster = (earlier.0 + cluster.0, earlier.1 + cluster.1);
        }
        clusters.push(cluster);
        offsets.push(length);
        length += room;
    }
    let shifts = clusters.into_iter().flat_map(|cluster| {
        let shift = (shift(cluster).round() as u16).clamp(start, end - length);
        std::iter::repeat_n(shift, cluster.1)
    });
    shifts.zip(offsets).map(|(shift, at)| shift + at).collect()
}
