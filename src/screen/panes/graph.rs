//! The activity-transition graph, as boxes and wires.

use std::cmp::Ordering::{Equal, Greater, Less};

use basement_session::views::screen::View;
use basement_session::views::{Edge, Graph};
use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::style::Style;
use ratatui::text::{Line, Span};
use ratatui::widgets::{Block, BorderType, Widget};
use unicode_width::UnicodeWidthStr;

use super::{Canvas, Place, Title};
use crate::diagram::{Diagram, Shape};
use crate::input::shifted;
use crate::listing::Listing;
use crate::mouse::Target;
use crate::theme::{ACCENT, ALARM, FAINT, LIT, PLAIN, STRONG};

/// A longer name is cut.
const LONGEST_LABEL: usize = 32;

/// How a wire is drawn. One that stands for several edges takes the latest in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum WireStyle {
    Off,
    On,
    /// It is on, and leads away from the current activity.
    Open,
    ChosenOff,
    Chosen,
}

impl WireStyle {
    fn of(edge: &Edge, graph: &Graph, chosen: Option<&Edge>) -> WireStyle {
        match (chosen == Some(edge), edge.enabled) {
            (true, true) => WireStyle::Chosen,
            (true, false) => WireStyle::ChosenOff,
            (false, true) if graph.current == Some(edge.from) => WireStyle::Open,
            (false, true) => WireStyle::On,
            (false, false) => WireStyle::Off,
        }
    }

    /// Across, down, and the corners clockwise from the top left.
    fn look(self) -> ([char; 6], Style) {
        match self {
            WireStyle::Off => (['╌', '╎', '╭', '╮', '╯', '╰'], FAINT),
            WireStyle::On => (['─', '│', '╭', '╮', '╯', '╰'], PLAIN),
            WireStyle::Open => (['─', '│', '╭', '╮', '╯', '╰'], LIT),
            WireStyle::ChosenOff => (['╍', '╏', '┏', '┓', '┛', '┗'], ACCENT),
            WireStyle::Chosen => (['━', '┃', '┏', '┓', '┛', '┗'], ACCENT),
        }
    }
}

#[derive(Debug, Default)]
pub struct GraphPane {
    shape: Shape,
    diagram: Diagram,
    /// The diagram's cell in the top left corner.
    origin: Position,
    /// The boxes that were last scrolled into view, and the room that there was.
    revealed: Option<([Rect; 2], Rect)>,
}

impl GraphPane {
    /// Lays the selected agent's graph out, unless it has the shape of the last one.
    pub fn lay_out(&mut self, view: &View<'_>) {
        let shape = view.graph().map(|graph| shape_of(&graph));
        if let Some(shape) = shape.filter(|shape| *shape != self.shape) {
            self.diagram = match shape.is_drawable() {
                true => Diagram::of(&shape),
                false => Diagram::default(),
            };
            self.shape = shape;
        }
    }

    pub fn height(&self) -> u16 {
        self.diagram.height
    }

    pub fn scroll(&mut self, across: isize, down: isize) {
        self.origin.x = shifted(self.origin.x, across, self.diagram.width);
        self.origin.y = shifted(self.origin.y, down, self.diagram.height);
    }

    pub(super) fn draw(&mut self, canvas: &mut Canvas<'_>, place: Place, edges: &Listing) -> Title {
        let Some(graph) = canvas.view.graph() else {
            canvas.remark(
                place.area,
                "Select an agent to see its activities and transitions.",
            );
            return Title::new("Graph", "");
        };
        let table = graph.table.as_ref().map(|table| format!(" {table}"));
        let table = Span::styled(table.unwrap_or_default(), FAINT);
        let title = Title::new("Graph", canvas.who() + table);
        if !self.shape.is_drawable() {
            canvas.remark(
                place.area,
                "Too large to draw here. `save-dot` writes it for Graphviz.",
            );
            return title;
        }

        let chosen = edges.id_at_cursor().filter(|_| place.has_focus);
        let chosen = chosen.and_then(|index| graph.edges.get(usize::try_from(index).ok()?));
        let mut area = place.area;
        if let Some(edge) = chosen {
            area.height -= 1;
            canvas.write(
                Rect {
                    y: area.bottom(),
                    ..place.area
                },
                caption(&graph, edge),
            );
        }
        let sought = match chosen {
            Some(edge) => Some([edge.to, edge.from]),
            None => graph.current.map(|current| [current; 2]),
        };
        self.reveal(
            sought.map(|ends| ends.map(|end| self.diagram.boxes[end])),
            area,
        );
        let picture = self.paint(canvas, &graph, chosen);
        self.show(canvas, &graph, &picture, area);
        title
    }

    /// Scrolls two boxes into view whenever they change. If both do not fit, the second wins.
    fn reveal(&mut self, sought: Option<[Rect; 2]>, area: Rect) {
        let (Position { x, y }, wanted) = (&mut self.origin, sought.zip(Some(area)));
        if std::mem::replace(&mut self.revealed, wanted) != wanted {
            for spot in sought.into_iter().flatten() {
                *x = spot.right().saturating_sub(area.width).max(*x).min(spot.x);
                *y = (spot.bottom() + 4)
                    .saturating_sub(area.height)
                    .max(*y)
                    .min(spot.y);
            }
        }
        *x = self.diagram.width.saturating_sub(area.width).min(*x);
        *y = self.diagram.height.saturating_sub(area.height).min(*y);
    }

    fn paint(&self, canvas: &Canvas<'_>, graph: &Graph, chosen: Option<&Edge>) -> Buffer {
        let mut picture = Buffer::empty(Rect::new(0, 0, self.diagram.width, self.diagram.height));
        for (index, (name, &area)) in graph.activities.iter().zip(&self.diagram.boxes).enumerate() {
            let (border, inside) = match graph.current == Some(index) {
                true => (LIT, canvas.theme.next()),
                false => (PLAIN, STRONG),
            };
            let block = Block::bordered().border_type(BorderType::Rounded);
            let label = Line::styled(&**name, inside).centered();
            label.render(block.inner(area), &mut picture);
            block.border_style(border).render(area, &mut picture);
            if canvas.view.has_breakpoint(name) {
                picture[(area.x, area.y + 1)].set_char('●').set_style(ALARM);
            }
        }
        let arcs = self.shape.arcs.iter().zip(&self.diagram.wires);
        let wires = arcs.filter_map(|(&arc, wire)| {
            let alike = graph
                .edges
                .iter()
                .filter(|edge| (edge.from, edge.to) == arc);
            let wire_styles = alike.map(|edge| (WireStyle::of(edge, graph, chosen), edge));
            Some((wire_styles.max_by_key(|&(wire_style, _)| wire_style)?, wire))
        });
        for ((wire_style, edge), wire) in wires {
            paint_wire(&mut picture, wire, wire_style, edge.block);
            let (from, to) = (&graph.activities[edge.from], &graph.activities[edge.to]);
            if canvas.view.has_breakpoint(&format!("{from}->{to}")) {
                picture[wire[1]].set_char('●').set_style(ALARM.not_dim());
            }
        }
        picture
    }

    /// Copies the part in view to the screen, centred if there is room to spare.
    fn show(&self, canvas: &mut Canvas<'_>, graph: &Graph, picture: &Buffer, area: Rect) {
        let left = area.x + area.width.saturating_sub(self.diagram.width) / 2;
        let top = area.y + area.height.saturating_sub(self.diagram.height) / 2;
        let seen = Rect::from((self.origin, area.as_size())).intersection(picture.area);
        let on_screen =
            |cell: Position| Position::new(left + cell.x - seen.x, top + cell.y - seen.y);
        for cell in seen.positions() {
            canvas.buffer[on_screen(cell)] = picture[cell].clone();
        }
        let mut target = |spot: Rect, edge: Option<usize>| {
            let spot = spot.intersection(seen);
            if let Some(edge) = edge.filter(|_| !spot.is_empty()) {
                let spot = Rect::from((on_screen(spot.as_position()), spot.as_size()));
                canvas.targets.push((spot, Target::Edge(edge)));
            }
        };
        for (index, &spot) in self.diagram.boxes.iter().enumerate() {
            target(spot, graph.edges.iter().position(|edge| edge.from == index));
        }
        for (&arc, wire) in self.shape.arcs.iter().zip(&self.diagram.wires) {
            let edge = graph
                .edges
                .iter()
                .position(|edge| (edge.from, edge.to) == arc);
            for cell in wire {
                target(Rect::new(cell.x, cell.y, 1, 1), edge);
            }
        }
        canvas.scroll_bar(area, self.origin.y.into(), self.diagram.height.into());
    }
}

fn shape_of(graph: &Graph) -> Shape {
    let mut arcs: Vec<_> = graph
        .edges
        .iter()
        .map(|edge| (edge.from, edge.to))
        .collect();
    arcs.sort_unstable();
    arcs.dedup();
    let labels = graph.activities.iter();
    Shape {
        labels: labels
            .map(|name| name.width().min(LONGEST_LABEL) as u16)
            .collect(),
        arcs,
    }
}

/// A wire leaves a box beside the number of its block, and ends in an arrowhead.
fn paint_wire(picture: &mut Buffer, wire: &[Position], wire_style: WireStyle, block: Option<u32>) {
    let ([across, down, top_left, top_right, bottom_right, bottom_left], style) = wire_style.look();
    for &[before, cell, after] in wire.array_windows() {
        let piece = match (
            before.x.max(after.x) > cell.x,
            before.y.max(after.y) > cell.y,
        ) {
            _ if before.y == after.y => across,
            _ if before.x == after.x => down,
            (true, true) => top_left,
            (false, true) => top_right,
            (false, false) => bottom_right,
            (true, false) => bottom_left,
        };
        // Where two wires cross, the one that goes down lies on top.
        if piece != across || picture[cell].symbol() == " " {
            put(picture, cell, piece, style);
        }
    }
    let (&[first, second, ..], Some(&last)) = (wire, wire.last()) else {
        return;
    };
    let (root, head) = match second.y.cmp(&first.y) {
        Equal => ('├', '◄'),
        Greater => ('┬', '▼'),
        Less => ('┴', '▲'),
    };
    put(
        picture,
        first,
        root,
        if wire_style == WireStyle::Off {
            PLAIN
        } else {
            style
        },
    );
    put(picture, last, head, style);
    if let Some(digit) = block.and_then(|number| char::from_digit(number, 10)) {
        put(picture, Position::new(first.x + 1, first.y), digit, style);
    }
}

fn put(picture: &mut Buffer, cell: Position, symbol: char, style: Style) {
    picture[cell].reset();
    picture[cell].set_char(symbol).set_style(style);
}

fn caption(graph: &Graph, edge: &Edge) -> Line<'static> {
    let (from, to) = (&graph.activities[edge.from], &graph.activities[edge.to]);
    let state = if edge.enabled { "" } else { "(off) " };
    let condition = format!("{state}if {}", edge.condition);
    Span::styled(format!(" {from} → {to} "), ACCENT) + Span::raw(condition)
}
