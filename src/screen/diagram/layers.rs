//! Puts the boxes in rows, and orders each row so that few wires cross.

use super::Shape;

/// How often the rows are ordered by their neighbours, down and up again.
const SWEEPS: usize = 8;

/// The part of an arc between two neighbouring rows.
#[derive(Clone, Copy, Debug)]
pub struct Link {
    pub arc: usize,
    pub upper: usize,
    pub lower: usize,
}

/// The first vertices are the boxes. The rest are dummies, where a wire passes through a row.
#[derive(Debug)]
pub struct Layering {
    pub vertices: usize,
    pub layers: Vec<Vec<usize>>,
    /// The links below each layer.
    pub links: Vec<Vec<Link>>,
}

impl Layering {
    pub fn of(shape: &Shape) -> Layering {
        let depths = depths(shape);
        let count = depths.iter().max().map_or(0, |deepest| deepest + 1);
        let mut layering = Layering {
            vertices: depths.len(),
            layers: vec![Vec::new(); count],
            links: vec![Vec::new(); count],
        };
        for (vertex, &depth) in depths.iter().enumerate() {
            layering.layers[depth].push(vertex);
        }
        for (arc, &(from, to)) in shape.arcs.iter().enumerate() {
            let (mut upper, bottom) = match depths[from] < depths[to] {
                true => (from, to),
                false => (to, from),
            };
            for depth in depths[upper]..depths[bottom] {
                let lower = match depth + 1 == depths[bottom] {
                    true => bottom,
                    false => layering.add_dummy(depth + 1),
                };
                layering.links[depth].push(Link { arc, upper, lower });
                upper = lower;
            }
        }
        layering.reduce_crossings();
        layering
    }

    fn add_dummy(&mut self, depth: usize) -> usize {
        self.layers[depth].push(self.vertices);
        self.vertices += 1;
        self.vertices - 1
    }

    /// For each vertex, those that it is linked to in the row above, and below.
    pub fn neighbours(&self) -> [Vec<Vec<usize>>; 2] {
        let [mut above, mut below] = [(); 2].map(|()| vec![Vec::new(); self.vertices]);
        for link in self.links.iter().flatten() {
            above[link.lower].push(link.upper);
            below[link.upper].push(link.lower);
        }
        [above, below]
    }

    fn ranks(&self) -> Vec<usize> {
        let mut ranks = vec![0; self.vertices];
        for (rank, &vertex) in self.layers.iter().flat_map(|row| row.iter().enumerate()) {
            ranks[vertex] = rank;
        }
        ranks
    }

    fn crossings(&self) -> usize {
        let ranks = self.ranks();
        let cross =
            |a: &Link, b: &Link| ranks[a.upper] < ranks[b.upper] && ranks[a.lower] > ranks[b.lower];
        let in_channel = |links: &Vec<Link>| -> usize {
            let crossed = |a| links.iter().filter(|b| cross(a, b)).count();
            links.iter().map(crossed).sum()
        };
        self.links.iter().map(in_channel).sum()
    }

    /// Moves each vertex to the mean of its neighbours, and keeps the best order seen.
    fn reduce_crossings(&mut self) {
        let sides = self.neighbours();
        let mut best = (self.crossings(), self.layers.clone());
        for sweep in 0..SWEEPS {
            let mut depths: Vec<usize> = (0..self.layers.len()).collect();
            if sweep % 2 == 1 {
                depths.reverse();
            }
            for depth in depths {
                let ranks = self.ranks();
                self.layers[depth].sort_by_cached_key(|&vertex| {
                    let neighbours = sides[sweep % 2][vertex].iter();
                    let sum: usize = neighbours.clone().map(|&other| 100 * ranks[other]).sum();
                    let mean = sum.checked_div(neighbours.len());
                    mean.unwrap_or(100 * ranks[vertex])
                });
            }
            self.swap_neighbours(&sides);
            let crossings = self.crossings();
            if crossings < best.0 {
                best = (crossings, self.layers.clone());
            }
        }
        self.layers = best.1;
    }

    /// Swaps two vertices of a row wherever that saves a crossing.
    fn swap_neighbours(&mut self, sides: &[Vec<Vec<usize>>; 2]) {
        for depth in 0..self.layers.len() {
            let ranks = self.ranks();
            let crossings = |left: usize, right: usize| -> usize {
                let on_side = |side: &Vec<Vec<usize>>| -> usize {
                    let crossed = |&a| side[right].iter().filter(|&&b| ranks[a] > ranks[b]).count();
                    side[left].iter().map(|a: &usize| crossed(a)).sum()
                };
                sides.iter().map(on_side).sum()
            };
            let layer = &mut self.layers[depth];
            for at in 1..layer.len() {
                if crossings(layer[at], layer[at - 1]) < crossings(layer[at - 1], layer[at]) {
                    layer.swap(at - 1, at);
                }
            }
        }
    }
}

/// The row of each box: below all that lead to it, but for arcs that close a cycle.
fn depths(shape: &Shape) -> Vec<usize> {
    let count = shape.labels.len();
    let (mut seen, mut finished) = (vec![false; count], Vec::new());
    for start in 0..count {
        search(shape, start, &mut seen, &mut finished);
    }
    let (mut depths, mut is_placed) = (vec![0; count], vec![false; count]);
    for &vertex in finished.iter().rev() {
        let others = shape.arcs.iter().filter_map(|&(from, to)| match vertex {
            _ if vertex == to => Some(from),
            _ => (vertex == from).then_some(to),
        });
        let above = others.filter(|&other| is_placed[other]);
        depths[vertex] = above.map(|other| depths[other] + 1).max().unwrap_or(0);
        is_placed[vertex] = true;
    }
    depths
}

/// A depth-first search, which lists each vertex after all that it leads to.
fn search(shape: &Shape, vertex: usize, seen: &mut [bool], finished: &mut Vec<usize>) {
    if std::mem::replace(&mut seen[vertex], true) {
        return;
    }
    for &(_, to) in shape.arcs.iter().filter(|(from, _)| *from == vertex) {
        search(shape, to, seen, finished);
    }
    finished.push(vertex);
}
