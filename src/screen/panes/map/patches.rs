//! One node, or one square of nodes, with the links that are dead.

use basement_session::views::screen::Patch;
use basement_vm::node::Position;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};

use super::grid::Grid;
use crate::mouse::Target;
use crate::panes::{Canvas, after, short};
use crate::theme::{ACCENT, ALARM, FAINT, PLAIN, STRONG};

impl Canvas<'_> {
    pub(super) fn patch(
        &mut self,
        area: Rect,
        grid: &Grid,
        (corner, patch): &(Position, Patch),
        level: Option<usize>,
    ) {
        let whole = grid.place(*corner, area);
        let has_gap = whole.width > 2 || patch.east_is_cut;
        let width = whole.width - u16::from(has_gap);
        let face =
            Rect::new(whole.x, whole.y + (whole.height - 1) / 2, width, 1).intersection(area);
        let (heat, fill) = level.map_or((PLAIN, ' '), |level| self.theme.heat(level));
        for cell in whole.intersection(area).positions() {
            self.buffer[cell].set_char(fill).set_style(heat);
        }

        let line = self.occupants(grid, *corner, patch, width.into());
        let indent = usize::from(width).saturating_sub(line.width()) as u16 / 2;
        self.write(
            after(
                face,
                Rect {
                    width: indent,
                    ..face
                },
            ),
            line,
        );
        if !patch.is_down {
            self.buffer.set_style(face, heat);
        }
        if patch.east_is_cut {
            for row in after(whole, face).intersection(area).rows() {
                self.write(row, Span::styled("┃", ALARM));
            }
        }
        if patch.south_is_cut && whole.height > 1 {
            let below = Rect {
                y: whole.bottom() - 1,
                ..whole
            }
            .intersection(area);
            let corner = if patch.east_is_cut { '┛' } else { '━' };
            let wall = format!("{}{corner}", "━".repeat(width.into()));
            self.write(below, Span::styled(wall, ALARM));
        } else if patch.south_is_cut {
            self.buffer.set_style(face, ALARM.underlined().not_dim());
        }
        if grid.holds(*corner, self.view.position) {
            self.buffer.set_style(face, self.theme.spot());
        }
        self.targets
            .push((whole.intersection(area), Target::Node(*corner)));
    }

    /// A letter for each class and the number of agents, as far as there is room.
    fn occupants(
        &mut self,
        grid: &Grid,
        corner: Position,
        patch: &Patch,
        room: usize,
    ) -> Line<'static> {
        if patch.is_remote {
            return Span::styled("~", FAINT).into();
        }
        if patch.is_down && patch.agents == 0 {
            return Span::styled("#".repeat(room), ALARM.not_bold()).into();
        }
        let mut line = Line::default();
        let alarms = [(patch.is_down, "#"), (patch.has_fault, "!")];
        for (_, sign) in alarms.into_iter().filter(|&(applies, _)| applies) {
            line.push_span(Span::styled(sign, ALARM));
        }
        for class in &patch.classes {
            let (letter, style) = self.theme.class(class);
            line.push_span(Span::styled(letter.to_string(), style.bold()));
        }
        let is_home = grid.holds(corner, self.view.status().here);
        let count = short(patch.agents as u64);
        let extras = [
            (patch.agents > patch.classes.len()).then(|| Span::styled(count, STRONG)),
            is_home.then(|| Span::styled("@", ACCENT)),
            (patch.agents == 0 && !is_home).then(|| Span::styled("·", FAINT)),
        ];
        for extra in extras.into_iter().flatten() {
            if line.width() + extra.width() <= room {
                line.push_span(extra);
            }
        }
        line
    }
}
