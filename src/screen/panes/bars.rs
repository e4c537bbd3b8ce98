//! The three lines around the panes: the state, the timeline and the key hints.

use std::cmp::Ordering;

use basement_session::views::screen::Trend;
use ratatui::layout::{Margin, Rect};
use ratatui::text::{Line, Span};
use strum::VariantArray;

use super::{Canvas, after, grouped};
use crate::hints::Hint;
use crate::keys::{self, Action};
use crate::layout::Page;
use crate::mouse::Target;
use crate::theme::{ACCENT, ALARM, CAUTION, FAINT, LIT, PLAIN, STRONG};

/// The room that the pages' names need, and with the program's name before them.
const TABS_WIDTH: u16 = 37;
const NAMED_WIDTH: u16 = 60;

impl Canvas<'_> {
    pub(super) fn header(&mut self, area: Rect, shown: Page, is_zoomed: bool) {
        let mut room = self.write_right(area, self.state());
        let is_wide = room.width >= TABS_WIDTH;
        if room.width >= NAMED_WIDTH {
            room = after(room, self.write(room, Span::styled(" basement  ", STRONG)));
        }
        for (page, number) in Page::VARIANTS.iter().copied().zip(1..) {
            let label = match page == shown || is_wide {
                true => format!(" {number} {} ", page.name()),
                false => format!(" {number} "),
            };
            let style = if page == shown {
                self.theme.spot()
            } else {
                PLAIN
            };
            let tab = self.write(room, Span::styled(label, style));
            self.targets.push((tab, Target::Action(Action::Show(page))));
            room = after(room, tab);
        }
        if is_zoomed && room.width > 7 {
            self.write(room, Span::styled(" zoomed", CAUTION));
        }
    }

    fn state(&self) -> Line<'static> {
        let (status, mut line) = (self.view.status(), Line::default());
        if let Some(host) = self.view.host() {
            line.push_span(Span::styled(format!("{host}  "), ACCENT));
        }
        if let faults @ 1.. = self.view.faults() {
            line.push_span(Span::styled(
                format!("{} faulted  ", grouped(faults as u64)),
                ALARM,
            ));
        }
        line.push_span(match (status.paused, status.at_rest) {
            (true, _) => Span::styled("paused", CAUTION),
            (false, true) => Span::styled("at rest", STRONG),
            (false, false) => Span::styled("running", LIT),
        });
        line.push_span(format!("  tick {}  ", grouped(status.moment.tick)));
        line + match status.pace {
            0 => Span::styled("flat out ", FAINT),
            pace => Span::styled(format!("{}/s ", grouped(pace)), FAINT),
        }
    }

    /// Writes at the right end of an area, and returns the rest of the area.
    fn write_right(&mut self, area: Rect, line: Line<'_>) -> Rect {
        let left = Rect {
            width: usize::from(area.width).saturating_sub(line.width()) as u16,
            ..area
        };
        self.write(after(area, left), line);
        left
    }

    /// The run so far as a line, with a knob at the present.
    pub(super) fn timeline(&mut self, area: Rect, trend: &Trend) {
        let (start, end) = trend.span().into_inner();
        let label = |tick| Line::styled(format!(" {} ", grouped(tick)), FAINT);
        let room = self.write_right(area, label(end));
        let track = after(room, self.write(room, label(start)));
        let now = self.view.status().moment.tick.clamp(start, end);
        let (length, cells) = (u128::from(end - start), u128::from(track.width.max(2) - 1));
        let knob = (u128::from(now - start) * cells).checked_div(length);
        for (cell, at) in track.columns().zip(0..) {
            let (symbol, style) = match at.cmp(&knob.unwrap_or(cells)) {
                Ordering::Less => ("━", ACCENT.not_bold()),
                Ordering::Equal => ("●", ACCENT),
                Ordering::Greater => ("─", FAINT),
            };
            if !cell.is_empty() {
                self.buffer[cell.as_position()]
                    .set_symbol(symbol)
                    .set_style(style);
            }
            let tick = start + (length * at / cells) as u64;
            self.targets.push((cell, Target::Tick(tick)));
        }
    }

    /// Says how to get the panes back, in the border of a prompt that has the whole screen.
    pub(super) fn exit_hint(&mut self, area: Rect) {
        let text = Line::styled(" Esc shows the panes ", FAINT);
        self.write_right(area.inner(Margin::new(1, 0)), text);
    }

    /// As many hints as fit, and at the right the last two in any case.
    pub(super) fn hints(&mut self, area: Rect, mut hints: Vec<Hint>) {
        let keycap = self.theme.spot();
        let line = |hint: &Hint| {
            let key = Span::styled(format!(" {} ", keys::name(hint.key)), keycap);
            let style = if matches!(hint.action, Action::Type(_)) {
                PLAIN
            } else {
                FAINT
            };
            key + Span::styled(format!(" {} ", hint.text), style)
        };
        let mut room = area;
        for hint in hints.split_off(hints.len().saturating_sub(2)).iter().rev() {
            let left = self.write_right(room, line(hint));
            self.targets
                .push((after(room, left), Target::Action(hint.action)));
            room = left;
        }
        for hint in &hints {
            if line(hint).width() <= room.width.into() {
                let spot = self.write(room, line(hint));
                self.targets.push((spot, Target::Action(hint.action)));
                room = after(room, spot);
            }
        }
    }
}
