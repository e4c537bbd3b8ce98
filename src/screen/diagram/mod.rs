//! Lays a directed graph out as boxes and wires on a grid of characters.
//!
//! This is Sugiyama's method: [`layers`] puts the boxes in rows and orders each row,
//! [`columns`] gives them their places, and [`channel`] routes the wires between two
//! rows. Wires cross at right angles, and never share a stretch or a corner.

mod channel;
mod columns;
mod layers;

use ratatui::layout::{Position, Rect};

use layers::Layering;

pub const BOX_HEIGHT: u16 = 3;

/// The columns beside a box that a wire to itself takes.
const LOOP_WIDTH: u16 = 2;

/// A graph, as far as its layout depends on it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Shape {
    /// The width of each box's label. The first box comes out on top.
    pub labels: Vec<u16>,
    /// From and to, each pair at most once.
    pub arcs: Vec<(usize, usize)>,
}

impl Shape {
    /// A larger graph would take long to lay out, and longer to read.
    pub fn is_drawable(&self) -> bool {
        self.labels.len() <= 64 && self.arcs.len() <= 160
    }
}

#[derive(Clone, Debug, Default)]
pub struct Diagram {
    pub width: u16,
    pub height: u16,
    pub boxes: Vec<Rect>,
    /// For each arc, every cell from the border of one box to that of the other.
    pub wires: Vec<Vec<Position>>,
}

impl Diagram {
    pub fn of(shape: &Shape) -> Diagram {
        let layering = Layering::of(shape);
        let placed = columns::place(shape, &layering);
        let mut diagram = Diagram {
            boxes: vec![Rect::ZERO; shape.labels.len()],
            wires: vec![Vec::new(); shape.arcs.len()],
            ..Diagram::default()
        };
        for (depth, layer) in layering.layers.iter().enumerate() {
            for &vertex in layer.iter().filter(|&&vertex| vertex < shape.labels.len()) {
                let (left, width) = (placed.lefts[vertex], placed.widths[vertex]);
                diagram.boxes[vertex] = Rect::new(left, diagram.height, width, BOX_HEIGHT);
            }
            diagram.height += BOX_HEIGHT;
            diagram.add_channel(&layering.links[depth], &placed.ends[depth]);
        }
        for (arc, &(from, to)) in shape.arcs.iter().enumerate() {
            let wire = &mut diagram.wires[arc];
            if from == to {
                *wire = loop_beside(diagram.boxes[from]);
            } else if diagram.boxes[from].y > diagram.boxes[to].y {
                wire.reverse();
            }
        }
        let wire_ends = diagram.wires.iter().flatten().map(|cell| cell.x + 1);
        let box_ends = diagram.boxes.iter().map(|area| area.right());
        diagram.width = wire_ends.chain(box_ends).max().unwrap_or(0);
        diagram
    }

    /// Carries wires on from the lowest row of boxes to the top of the next.
    fn add_channel(&mut self, links: &[layers::Link], ends: &[(u16, u16)]) {
        if links.is_empty() {
            return;
        }
        let (routes, top) = (channel::route(ends), self.height);
        let tracks = routes.iter().flatten().map(|jog| jog.track + 1);
        self.height += tracks.max().unwrap_or(1);
        for ((link, &(mut x, _)), route) in links.iter().zip(ends).zip(routes) {
            let wire = &mut self.wires[link.arc];
            extend(wire, Position::new(x, top - 1));
            for jog in route {
                extend(wire, Position::new(x, top + jog.track));
                x = jog.to;
                extend(wire, Position::new(x, top + jog.track));
            }
            extend(wire, Position::new(x, self.height));
        }
    }
}

fn loop_beside(area: Rect) -> Vec<Position> {
    let (border, outside) = (area.right() - 1, area.right() - 1 + LOOP_WIDTH);
    let corners = [(border, 1), (outside, 1), (outside, 2), (border + 1, 2)];
    let mut wire = Vec::new();
    for (x, row) in corners {
        extend(&mut wire, Position::new(x, area.y + row));
    }
    wire
}

/// Continues a wire in a straight line.
fn extend(wire: &mut Vec<Position>, goal: Position) {
    let towards = |from: u16, to: u16| from + u16::from(from < to) - u16::from(from > to);
    while wire.last() != Some(&goal) {
        let last = wire.last().unwrap_or(&goal);
        wire.push(Position::new(
            towards(last.x, goal.x),
            towards(last.y, goal.y),
        ));
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashMap;

    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn shapes() -> impl Strategy<Value = Shape> {
        prop::collection::vec(1..12_u16, 1..10).prop_flat_map(|labels| {
            let end = 0..labels.len();
            prop::collection::btree_set((end.clone(), end), 0..24).prop_map(move |arcs| Shape {
                labels: labels.clone(),
                arcs: arcs.into_iter().collect(),
            })
        })
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(5), ..Default::default() })]

        #[test]
        fn each_wire_can_be_followed_from_its_box_to_the_other(shape in shapes()) {
            let Diagram { boxes, wires, .. } = Diagram::of(&shape);
            for (index, area) in boxes.iter().enumerate() {
                prop_assert!(!boxes[..index].iter().any(|other| other.intersects(*area)));
            }
            // How each cell is used: across, down, or both for a corner or an end.
            let mut used: HashMap<Position, (bool, bool)> = HashMap::new();
            for (wire, &(from, to)) in wires.iter().zip(&shape.arcs) {
                let ends = [wire[0], wire[wire.len() - 1]];
                prop_assert!(boxes[from].contains(ends[0]));
                prop_assert!(from == to || boxes[to].contains(ends[1]));
                let inner = wire.windows(3).map(|cells| {
                    (cells[1], cells[0].x != cells[2].x, cells[0].y != cells[2].y)
                });
                for (cell, across, down) in inner.chain(ends.map(|end| (end, true, true))) {
                    prop_assert!(ends.contains(&cell) || !boxes.iter().any(|it| it.contains(cell)));
                    let earlier = used.insert(cell, (across, down)).unwrap_or_default();
                    prop_assert!(!(earlier.0 && across || earlier.1 && down), "two at {cell}");
                }
                for step in wire.windows(2) {
                    let distance = step[0].x.abs_diff(step[1].x) + step[0].y.abs_diff(step[1].y);
                    prop_assert_eq!(distance, 1);
                }
            }
        }
    }
}
