//! The mesh from above: agents by class, what is broken, and the heat of one key.

mod grid;
mod patches;

use std::collections::BTreeSet;

use basement_session::views::screen::{Heat, Key, Measure, Patch, View};
use basement_vm::machine::Cell;
use basement_vm::node::Position;
use ratatui::layout::{Margin, Rect, Size};
use ratatui::text::{Line, Span};

use super::{Canvas, Place, Title};
use crate::theme::{FAINT, HEAT_LEVELS};
use grid::Grid;

/// The columns of the numbers down the left side.
const AXIS: u16 = 4;

#[derive(Debug, Default)]
pub struct MapPane {
    /// Whether a mesh that is too large is shown in part, and not squeezed.
    pub is_close_up: bool,
    /// How many nodes wide a patch was in the last frame.
    pub side: u32,
    heat: Option<Heat>,
    /// Until the user chooses, the heat is that of the most widespread key.
    is_chosen: bool,
    /// The count of the prompt's busy slices when that key was last looked for.
    guessed_at: u64,
}

impl MapPane {
    pub fn choose(&mut self, key: Option<Key>) {
        self.show(key);
        self.is_chosen = true;
    }

    fn show(&mut self, key: Option<Key>) {
        let measure = self.heat.as_ref().map_or(Measure::Sum, |heat| heat.measure);
        self.heat = key.map(|key| Heat { key, measure });
    }

    /// Goes through the keys in use, and after the last to none.
    pub fn next_key(&mut self, view: &View<'_>) {
        let keys = view.keys();
        let shown = self.heat.as_ref().map(|heat| &heat.key);
        let place = keys.iter().position(|key| Some(key) == shown);
        self.choose(keys.into_iter().nth(place.map_or(0, |place| place + 1)));
    }

    pub fn next_measure(&mut self) {
        if let Some(heat) = &mut self.heat {
            heat.measure = match heat.measure {
                Measure::Sum => Measure::Count,
                Measure::Count => Measure::Sum,
            };
        }
    }

    pub(super) fn draw(
        &mut self,
        canvas: &mut Canvas<'_>,
        place: Place,
        busy_slices: u64,
    ) -> Title {
        let view = canvas.view;
        if !self.is_chosen && (self.heat.is_none() || self.guessed_at != busy_slices) {
            self.show(view.keys().into_iter().next());
            self.guessed_at = busy_slices;
        }
        let close_up = self.is_close_up.then_some(view.position);
        // A part of the mesh means little without its axes and its legend.
        let margin = close_up.map_or(Margin::new(0, 0), |_| Margin::new(AXIS / 2, 1));
        let grid = Grid::fit(view.mesh_size(), place.area.inner(margin), close_up);
        self.side = grid.side;
        let patches: Vec<(Position, Patch)> = grid
            .corners()
            .map(|corner| (corner, view.patch(corner, grid.side, self.heat.as_ref())))
            .collect();
        let heats = || patches.iter().filter_map(|(_, patch)| patch.heat);
        let range = heats().min().zip(heats().max());

        // The rows that the grid leaves go to the legend, and then to the axes.
        let Size { width, height } = grid.size();
        let legend = self.legend(canvas, &patches, range, place.area.width);
        let spare = place.area.height.saturating_sub(height);
        let legend_rows = spare.min(legend.len() as u16);
        let has_axes = spare > legend_rows && place.area.width >= width + AXIS;
        let (margin, top) = if has_axes { (AXIS, 1) } else { (0, 0) };
        let x = place.area.x + margin + place.area.width.saturating_sub(width + margin) / 2;
        let y = place.area.y + top + (spare - top - legend_rows) / 2;
        let area = Rect::new(x, y, width, height).intersection(place.area);
        if has_axes {
            canvas.axes(area, &grid);
        }
        for patch in &patches {
            let heat = patch.1.heat.zip(range);
            canvas.patch(
                area,
                &grid,
                patch,
                heat.and_then(|(heat, range)| level(heat, range)),
            );
        }

        let mut title = Title::new("Mesh", describe(view.mesh_size(), &grid));
        let mut rows = place
            .area
            .rows()
            .skip((place.area.height - legend_rows).into());
        for line in legend {
            match rows.next() {
                Some(row) => drop(canvas.write(row, line)),
                None => title.detail.extend(line.spans),
            }
        }
        title
    }

    /// What the shades and the letters stand for, on one line if they fit.
    fn legend(
        &self,
        canvas: &mut Canvas<'_>,
        patches: &[(Position, Patch)],
        range: Option<(Cell, Cell)>,
        room: u16,
    ) -> Vec<Line<'static>> {
        let (mut scale, mut letters) = (Line::default(), Line::default());
        if let Some(Heat { key, measure }) = &self.heat {
            let what = if *measure == Measure::Count {
                "count "
            } else {
                ""
            };
            scale.push_span(format!(" {what}{key}"));
        }
        if let Some((least, most)) = range {
            if least < most {
                scale.push_span(format!(" {least}"));
            }
            scale.push_span(" ");
            let coolest = if least < most { 0 } else { HEAT_LEVELS - 1 };
            let shades = (coolest..HEAT_LEVELS).map(|level| canvas.theme.heat(level));
            scale.extend(shades.map(|(style, fill)| Span::styled(fill.to_string(), style)));
            scale.push_span(format!(" {most} "));
        }
        let classes: BTreeSet<_> = patches.iter().flat_map(|(_, it)| &it.classes).collect();
        for class in classes {
            let (letter, style) = canvas.theme.class(class);
            letters.push_span(Span::styled(format!(" {letter}"), style.bold()));
            letters.push_span(format!(" {class} "));
        }
        if patches.iter().any(|(_, patch)| patch.is_remote) {
            letters.push_span(Span::styled(" ~", FAINT));
            letters.push_span(" another host ");
        }
        if scale.width() + letters.width() <= room.into() {
            scale.extend(letters.spans.drain(..));
        }
        [scale, letters]
            .into_iter()
            .filter(|line| line.width() > 0)
            .collect()
    }
}

fn describe((width, height): (u32, u32), grid: &Grid) -> String {
    match grid.side {
        1 => format!("{width}×{height}"),
        side => format!("{width}×{height} by {side}×{side}"),
    }
}

/// The shade of a heat within a range. The coldest has none, unless all are alike.
fn level(heat: Cell, (least, most): (Cell, Cell)) -> Option<usize> {
    let [above, whole] = [heat, most].map(|it| u128::from(it.abs_diff(least)));
    let steps = (above * (HEAT_LEVELS as u128 + 1)).checked_div(whole);
    let steps = steps.map_or(HEAT_LEVELS, |steps| steps.min(HEAT_LEVELS as u128) as usize);
    steps.checked_sub(1)
}

impl Canvas<'_> {
    fn axes(&mut self, area: Rect, grid: &Grid) {
        let Size { width, height } = grid.cell;
        let digits = (grid.columns.end * grid.side).ilog10() as u16 + 1;
        let columns = grid.columns.clone().zip(0..);
        for (column, at) in columns.step_by((digits + 1).div_ceil(width).into()) {
            let spot = Rect::new(area.x + at * width, area.y - 1, area.width - at * width, 1);
            let label = format!("{:^1$}", column * grid.side, usize::from(width - 1));
            self.write(spot, Span::styled(label, FAINT));
        }
        for (row, at) in grid.rows.clone().zip(0..) {
            let spot = Rect::new(
                area.x - AXIS,
                area.y + at * height + (height - 1) / 2,
                AXIS,
                1,
            );
            self.write(spot, Span::styled(format!("{:>3}", row * grid.side), FAINT));
        }
    }
}
