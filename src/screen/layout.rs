//! The pages, and where each pane lies on them.

use basement_session::views::screen::Table;
use ratatui::layout::{Constraint, Direction, Layout, Rect, Spacing};
use strum::VariantArray;

/// From this size on, the first page shows the whole machine.
const ROOMY: (u16, u16) = (130, 36);

/// A lesson's page with its border, and the least that is worth showing beside it.
const LESSON_WIDTH: u16 = 80;
const BESIDE_LESSON: u16 = 40;

/// A panel's preferred width, and its least width when there are many.
const PANEL_WIDTH: u16 = 70;
const NARROWEST_PANEL: u16 = 38;

/// A pane with fewer rows than this inside its border shows too little.
const LEAST_ROWS: u16 = 2;

/// A pane that no layout below places is never constructed, which the lint makes an error.
#[deny(dead_code)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pane {
    Table(Table),
    Graph,
    Map,
    Population,
    Load,
    Console,
}

impl Pane {
    /// The table that the cursor moves in. In the graph it goes from edge to edge.
    pub fn table(self) -> Option<Table> {
        match self {
            Pane::Table(table) => Some(table),
            Pane::Graph => Some(Table::Transitions),
            Pane::Map | Pane::Population | Pane::Load | Pane::Console => None,
        }
    }
}

/// In the order of the tabs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, VariantArray)]
pub enum Page {
    Machine,
    Code,
    Graph,
    World,
}

impl Page {
    pub fn next(self) -> Page {
        Page::VARIANTS[(self as usize + 1) % Page::VARIANTS.len()]
    }

    pub fn name(self) -> &'static str {
        match self {
            Page::Machine => "machine",
            Page::Code => "code",
            Page::Graph => "graph",
            Page::World => "world",
        }
    }
}

/// What there is to show, as far as it decides the layout.
#[derive(Debug)]
pub struct Contents {
    /// The length of each panel, for a process of another notation.
    pub panels: Option<Vec<usize>>,
    pub graph_rows: u16,
    /// The rows that the prompt would like for its last answer, or for what is being typed.
    pub prompt_rows: usize,
    pub is_learning: bool,
}

/// A part of a page. The parts of a split share its room by their weights.
#[derive(Clone, Debug)]
enum Part {
    Pane(Pane),
    Split(Direction, Vec<(u16, Part)>),
    Panels,
}

fn down<const N: usize>(parts: [(u16, Part); N]) -> Part {
    Part::Split(Direction::Vertical, parts.into())
}

fn across<const N: usize>(parts: [(u16, Part); N]) -> Part {
    Part::Split(Direction::Horizontal, parts.into())
}

const fn table(table: Table) -> Part {
    Part::Pane(Pane::Table(table))
}

/// Names each table for the layouts. A table that is missing here fails the match, and
/// one that no layout uses fails the lint, so every table is on some page.
macro_rules! tables {
    ($($name:ident = $variant:ident),*) => {
        $(#[deny(dead_code)] const $name: Part = table(Table::$variant);)*
        const _: fn(Table) = |table| match table {
            $(Table::$variant)|* | Table::Panel(_) => {}
        };
    };
}

tables! {
    PROCESSES = Processes,
    QUEUES = Queues,
    TUPLES = Tuples,
    WAITERS = Waiters,
    STACKS = Stacks,
    LUT = Lut,
    VARIABLES = Variables,
    SOURCE = Source,
    FRAME = Frame,
    BOOT = Boot,
    TRANSITIONS = Transitions,
    CALLERS = Callers,
    WHY = Why
}

const GRAPH: Part = Part::Pane(Pane::Graph);
const MAP: Part = Part::Pane(Pane::Map);
const POPULATION: Part = Part::Pane(Pane::Population);
const LOAD: Part = Part::Pane(Pane::Load);
const CONSOLE: Part = Part::Pane(Pane::Console);
const PANELS: Part = Part::Panels;

#[rustfmt::skip]
fn roomy(page: Page, contents: &Contents) -> Part {
    let graph = if contents.graph_rows > 16 { 31 } else { 18 };
    let space = across([(38, TUPLES), (26, WAITERS)]);
    let plots = across([(1, POPULATION), (1, LOAD)]);
    let state = across([(1, STACKS), (1, VARIABLES)]);
    let node = match contents.prompt_rows {
        ..=10 => down([(12, PROCESSES), (6, QUEUES), (8, space.clone()), (7, plots.clone()), (11, CONSOLE)]),
        _ => down([(7, PROCESSES), (6, QUEUES), (6, space.clone()), (25, CONSOLE)]),
    };
    match (page, contents.panels.is_some()) {
        (Page::Machine, false) => across([
            (64, node),
            (50, down([(12, SOURCE), (14, FRAME), (7, state), (11, LUT)])),
            (45, down([(graph, GRAPH), (44 - graph, MAP)])),
        ]),
        (Page::Machine, true) => across([
            (64, node),
            (95, down([
                (24, PANELS),
                (20, across([(50, down([(11, SOURCE), (4, CALLERS), (5, WHY)])), (45, MAP)])),
            ])),
        ]),
        (Page::Code, false) => across([
            (66, down([(26, SOURCE), (6, WHY), (12, CONSOLE)])),
            (43, down([(12, BOOT), (32, FRAME)])),
            (50, down([(12, state), (6, CALLERS), (26, LUT)])),
        ]),
        (Page::Code, true) => across([
            (70, down([(20, SOURCE), (6, CALLERS), (6, WHY), (12, CONSOLE)])),
            (89, PANELS),
        ]),
        (Page::Graph, false) => across([
            (80, down([(10, PROCESSES), (17, TRANSITIONS), (6, WHY), (11, CONSOLE)])),
            (79, GRAPH),
        ]),
        (Page::Graph, true) => down([(33, PANELS), (11, across([(1, CONSOLE), (1, WHY)]))]),
        (Page::World, _) => across([
            (64, down([(14, PROCESSES), (6, QUEUES), (12, space), (12, CONSOLE)])),
            (95, down([(32, MAP), (12, plots)])),
        ]),
    }
}

#[rustfmt::skip]
fn compact(page: Page, contents: &Contents) -> Part {
    let node = across([(26, QUEUES), (32, TUPLES), (21, WAITERS)]);
    match (page, contents.panels.is_some()) {
        (Page::Machine, _) if contents.prompt_rows > 6 || contents.is_learning => down([
            (5, across([(47, PROCESSES), (32, TUPLES)])),
            (15, CONSOLE),
        ]),
        (Page::Machine, _) => down([(7, PROCESSES), (6, node), (7, CONSOLE)]),
        (Page::Code, false) => across([
            (44, down([(8, SOURCE), (6, across([(26, STACKS), (18, VARIABLES)])), (6, CONSOLE)])),
            (35, down([(14, FRAME), (6, LUT)])),
        ]),
        (Page::Code, true) => across([
            (42, down([(10, SOURCE), (4, CALLERS), (6, CONSOLE)])),
            (37, PANELS),
        ]),
        (Page::Graph, false) => across([
            (36, down([(9, TRANSITIONS), (5, WHY), (6, CONSOLE)])),
            (43, GRAPH),
        ]),
        (Page::Graph, true) => down([(14, PANELS), (6, across([(1, CONSOLE), (1, WHY)]))]),
        (Page::World, _) => down([
            (13, across([(48, MAP), (31, down([(1, POPULATION), (1, LOAD)]))])),
            (7, across([(48, CONSOLE), (31, TUPLES)])),
        ]),
    }
}

/// The first page during a lesson, where there is room beside the prompt.
#[rustfmt::skip]
fn beside_lesson(area: Rect) -> Part {
    let agent = across([(1, STACKS), (1, VARIABLES)]);
    let machine = match area.height {
        ..30 => down([(6, PROCESSES), (5, TUPLES), (9, GRAPH)]),
        _ => down([(7, PROCESSES), (6, TUPLES), (6, agent), (17, across([(1, GRAPH), (1, MAP)]))]),
    };
    across([(LESSON_WIDTH - 1, CONSOLE), (area.width - LESSON_WIDTH, machine)])
}

/// The panes of a page, each with its border, which it shares with its neighbours.
pub fn arrange(page: Page, area: Rect, contents: &Contents) -> Vec<(Pane, Rect)> {
    let has_lesson = contents.is_learning && page == Page::Machine;
    let whole = match area.width >= ROOMY.0 && area.height >= ROOMY.1 {
        _ if has_lesson && area.width >= LESSON_WIDTH + BESIDE_LESSON => beside_lesson(area),
        true => roomy(page, contents),
        false => compact(page, contents),
    };
    let (mut places, panels) = (Vec::new(), contents.panels.as_deref());
    whole.place(area, panels.unwrap_or_default(), &mut places);
    places
}

impl Part {
    fn place(&self, area: Rect, panels: &[usize], places: &mut Vec<(Pane, Rect)>) {
        match self {
            Part::Pane(pane) => places.push((*pane, area)),
            Part::Panels => share_among(panels, area).place(area, panels, places),
            Part::Split(direction, parts) => {
                let room = match direction {
                    Direction::Horizontal => area.width,
                    Direction::Vertical => area.height,
                };
                let areas = Layout::new(*direction, lengths(parts, room))
                    .spacing(Spacing::Overlap(1))
                    .split(area);
                for ((_, part), area) in parts.iter().zip(areas.iter()) {
                    part.place(area.to_owned(), panels, places);
                }
            }
        }
    }
}

/// A weight counts one of a part's two borders, so that borders line up across splits.
fn lengths(parts: &[(u16, Part)], room: u16) -> Vec<Constraint> {
    let total: u32 = parts.iter().map(|&(weight, _)| u32::from(weight)).sum();
    let (mut weights, mut start) = (0, 0);
    let length = |&(weight, _): &(u16, Part)| {
        weights += u32::from(weight);
        let end = ((u32::from(room.saturating_sub(1)) * weights + total / 2) / total) as u16;
        Constraint::Length(end - std::mem::replace(&mut start, end) + 1)
    };
    parts.iter().map(length).collect()
}

/// Short panels get the rows that they need, and the long ones share the rest. A wide
/// area has two columns.
fn share_among(panels: &[usize], area: Rect) -> Part {
    let column = |range: std::ops::Range<usize>| {
        // Rounded up, so that borders do not jump with every row that comes or goes.
        let need = |index: usize| {
            panels[index]
                .clamp(1, 400)
                .next_multiple_of(LEAST_ROWS.into())
        };
        let fits = |most: &usize| {
            let rows = range.clone().map(|index| need(index).min(*most) + 1);
            rows.sum::<usize>() < area.height.into()
        };
        let most = (1..=area.height.into()).rev().find(fits).unwrap_or(1);
        let part = |index| (need(index).min(most) as u16 + 1, table(Table::Panel(index)));
        Part::Split(Direction::Vertical, range.clone().map(part).collect())
    };
    match panels.len() {
        0 => table(Table::Panel(0)),
        count @ 2..
            if area.width >= 2 * PANEL_WIDTH || count > 4 && area.width >= 2 * NARROWEST_PANEL =>
        {
            let half = count.div_ceil(2);
            across([(1, column(0..half)), (1, column(half..count))])
        }
        count => column(0..count),
    }
}
