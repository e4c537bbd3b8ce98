//! What lies over the panes: the list of keys, a menu, a question, or the line of a filter.

use std::collections::BTreeMap;

use basement_session::views::screen::Table;
use ratatui::layout::{Constraint, Position, Rect};
use ratatui::text::{Line, Span};
use ratatui::widgets::{Block, BorderType, Clear, Widget};

use super::{Canvas, after};
use crate::commands::Menu;
use crate::keys::{self, Action, BINDINGS, Binding, OTHER_KEYS};
use crate::listing::Listing;
use crate::mouse::Target;
use crate::screen::Overlay;
use crate::theme::{ACCENT, CAUTION, CURSOR, FAINT, STRONG};

/// The widths of the two columns of the list of keys.
const LEFT_KEYS: u16 = 68;
const RIGHT_KEYS: u16 = 50;

impl Canvas<'_> {
    pub(super) fn overlay(
        &mut self,
        overlay: &mut Overlay,
        body: Rect,
        hints: Rect,
        listings: &BTreeMap<Table, Listing>,
    ) {
        self.cursor = None;
        Clear.render(hints, self.buffer);
        let (room, advice) = match overlay {
            Overlay::Keys(top) => {
                self.keys(body, top);
                (hints, " ↑ ↓ scroll; any other key closes this")
            }
            Overlay::Menu(menu) => {
                self.menu(body, menu);
                (hints, " ↑ ↓ choose; Enter types it; Esc closes this")
            }
            Overlay::Question(words) => {
                let asked = self.write(hints, Span::styled(format!(" {words}?"), CAUTION));
                let advice = "   A capital Y confirms; any other key cancels";
                (after(hints, asked), advice)
            }
            Overlay::Filter(table) => {
                let filter = listings.get(table).map_or("", |it| &it.query.filter);
                let typed =
                    self.write(hints, Span::styled(" filter /", ACCENT) + Span::raw(filter));
                self.cursor = Some(Position::new(typed.right(), typed.y));
                (after(hints, typed), "   Enter keeps it; Esc clears it")
            }
        };
        self.write(room, Span::styled(advice, FAINT));
    }

    /// Opens a window in the middle of the panes, and returns the room inside it.
    fn window(&mut self, body: Rect, title: &str, width: usize, height: usize) -> Rect {
        let side = |length: usize| Constraint::Length(length.min(1000) as u16 + 2);
        let outline = body.centered(side(width), side(height));
        let block = Block::bordered().border_type(BorderType::Double);
        let block = block.border_style(ACCENT.not_bold());
        let inner = block.inner(outline);
        Clear.render(outline, self.buffer);
        block
            .title(Span::styled(format!(" {title} "), ACCENT))
            .render(outline, self.buffer);
        inner
    }

    fn keys(&mut self, body: Rect, top: &mut u16) {
        let heading = |text| Line::styled(text, STRONG);
        let types = |binding: &&Binding| matches!(binding.action, Action::Type(_));
        let mut left = vec![heading(" These keys type words at the prompt")];
        left.extend(BINDINGS.iter().filter(types).map(describe));
        let mut right = vec![heading(" These change the view")];
        right.extend(BINDINGS.iter().filter(|it| !types(it)).map(describe));
        if body.width < LEFT_KEYS + RIGHT_KEYS + 2 {
            left.push(Line::default());
            left.append(&mut right);
        }
        left.extend([Line::default(), heading(" Moving and editing")]);
        left.extend(
            OTHER_KEYS
                .iter()
                .map(|(keys, help)| keycaps(keys) + Span::raw(*help)),
        );

        let width = LEFT_KEYS + if right.is_empty() { 0 } else { RIGHT_KEYS };
        let area = self.window(body, "Keys", width.into(), left.len());
        *top = (left.len() as u16).saturating_sub(area.height).min(*top);
        self.scroll_bar(area, (*top).into(), left.len());
        let second = after(
            area,
            Rect {
                width: LEFT_KEYS,
                ..area
            },
        );
        for (lines, area) in [(left, area), (right, second)] {
            for (line, row) in lines.into_iter().skip((*top).into()).zip(area.rows()) {
                self.write(row, line);
            }
        }
    }

    fn menu(&mut self, body: Rect, menu: &Menu) {
        let widest = menu.choices.iter().map(|(words, _)| words.len()).max();
        let line = |(words, remark): &(String, String)| {
            let words = format!(" {words:0$}  ", widest.unwrap_or(0).min(body.width.into()));
            Span::raw(words) + Span::styled(format!("{remark} "), FAINT)
        };
        let lines: Vec<Line<'_>> = menu.choices.iter().map(line).collect();
        let width = lines.iter().map(Line::width).max().unwrap_or(0);
        let area = self.window(
            body,
            menu.title,
            width.max(menu.title.len() + 2),
            lines.len(),
        );
        let top = (menu.cursor + 1).saturating_sub(area.height.into());
        self.scroll_bar(area, top, lines.len());
        for ((index, line), row) in lines.into_iter().enumerate().skip(top).zip(area.rows()) {
            self.write(row, line);
            if index == menu.cursor {
                self.buffer.set_style(row, CURSOR.not_dim());
            }
            self.targets.push((row, Target::Choice(index)));
        }
    }
}

fn keycaps(names: &str) -> Span<'static> {
    Span::styled(format!(" {names:<11}"), ACCENT)
}

fn describe(binding: &Binding) -> Line<'static> {
    let names: Vec<String> = binding.keys.iter().map(|&key| keys::name(key)).collect();
    let mut line = Line::from(keycaps(&names.join(" ")));
    if let Action::Type(_) = binding.action {
        line.push_span(Span::styled(format!("{:<20}", binding.label), STRONG));
    }
    line + Span::raw(binding.help)
}
