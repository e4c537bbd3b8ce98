//! One node, or one square of nodes, with its links.

use ratatui::layout::Rect;
use ratatui::text::{Line, Span};

use super::grid::Grid;
use crate::node::Position;
use crate::session::views::screen::Patch;
use crate::ui::tui::mouse::Target;
use crate::ui::tui::panes::{Canvas, short};
use crate::ui::tui::theme::{ACCENT, ALARM, FAINT, PLAIN, STRONG};

impl Canvas<'_> {
    pub(super) fn patch(
        &mut self,
        area: Rect,
        grid: &Grid,
        (corner, patch): &(Position, Patch),
        level: Option<usize>,
    ) {
        let whole = grid.place(*corner, area);
        let is_roomy = whole.height > 1;
        let has_gap = whole.width > 2 || patch.east_is_cut;
        let width = whole.width - u16::from(has_gap);
        let [face, east, south] = [
            Rect::new(whole.x, whole.y, width, 1),
            Rect::new(whole.x + width, whole.y, whole.width - width, 1),
            Rect::new(whole.x, whole.y + 1, width, whole.height - 1),
        ]
        .map(|part| part.intersection(area));
        let width = usize::from(width);

        let (heat, fill) = level.map_or((PLAIN, ' '), |level| self.theme.heat(level));
        let mut line = self.occupants(grid, *corner, patch, width);
        let padding = width.saturating_sub(line.width());
        line.spans
            .insert(0, fill.to_string().repeat(padding / 2).into());
        line.push_span(fill.to_string().repeat(padding.div_ceil(2)));
        self.write(face, line);
        if !patch.is_down {
            self.buffer.set_style(face, heat);
        }
        if grid.holds(*corner, self.sight.position) {
            self.buffer.set_style(face, self.theme.spot());
        }

        let link = match (patch.east_is_cut, is_roomy) {
            (true, _) => Span::styled("┃", ALARM),
            (false, true) if whole.right() < area.right() => Span::styled("─", FAINT),
            (false, true) => Span::raw(""),
            (false, false) => Span::styled(fill.to_string(), heat),
        };
        self.write(east, link);
        let link = match patch.south_is_cut {
            true => Span::styled("━".repeat(width), ALARM),
            false => Span::styled(format!("{:^width$}", '│'), FAINT),
        };
        self.write(south, link);
        if patch.south_is_cut && !is_roomy {
            self.buffer.set_style(face, ALARM.underlined().not_dim());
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
        if patch.is_down {
            return Span::styled("#".repeat(room), ALARM.not_bold()).into();
        }
        let mut line = Line::default();
        if patch.has_fault {
            line.push_span(Span::styled("!", ALARM));
        }
        for class in &patch.classes {
            let (letter, style) = self.theme.class(class);
            line.push_span(Span::styled(letter.to_string(), style.bold()));
        }
        let is_home = grid.holds(corner, self.sight.status().here);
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
