//! The player's two lines, which lie over the screen's timeline and key hints.

use std::cmp::Ordering;
use std::time::Duration;

use basement_session::recording::Mismatch;
use ratatui::Frame;
use ratatui::buffer::Buffer;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::text::{Line, Span};
use ratatui::widgets::{Clear, Widget};

use super::Replay;
use crate::layout::Pane;
use crate::theme::{ACCENT, ALARM, CAUTION, FAINT, LIT};

fn clock(time: Duration) -> String {
    let (seconds, tenths) = (time.as_secs(), time.subsec_millis() / 100);
    format!("{}:{:02}.{tenths}", seconds / 60, seconds % 60)
}

impl Replay {
    pub(super) fn draw_bar(&mut self, frame: &mut Frame<'_>) {
        let rows = [
            Constraint::Fill(1),
            Constraint::Length(1),
            Constraint::Length(1),
        ];
        let [_, upper, lower] = Layout::vertical(rows).areas(frame.area());
        let buffer = frame.buffer_mut();
        if self.screen.places == [(Pane::Console, self.screen.whole)] {
            // Only the prompt's border is free.
            self.timeline(lower, buffer);
        } else {
            if self.screen.refusal.is_none() {
                self.timeline(upper, buffer);
            }
            if self.screen.overlay.is_none() {
                Clear.render(lower, buffer);
                self.hints().render(lower, buffer);
            }
        }
        self.screen.theme.finish(buffer);
    }

    /// The whole recording as a line, with a tick at each input and a knob at the position.
    fn timeline(&mut self, area: Rect, buffer: &mut Buffer) {
        let (length, is_jumping) = (self.player.length(), self.jumping_since.is_some());
        let position = match is_jumping {
            true => self.player.time(),
            false => self.position,
        };
        let state = match (is_jumping, self.is_over(), self.is_paused) {
            (true, ..) => Span::styled(" seeking", CAUTION),
            (_, true, _) => Span::styled(" the end", CAUTION),
            (.., true) => Span::styled(" paused ", CAUTION),
            _ => Span::styled(" playing", LIT),
        };
        let speed = match self.speed {
            0.. => format!(" ×{}", 1 << self.speed),
            _ => format!(" ×1/{}", 1 << -self.speed),
        };
        let left = state + Span::raw(format!("{speed} {} ", clock(position)));
        let mut right = Line::styled(format!(" {} ", clock(length)), FAINT);
        if self.player.mismatch() == Some(Mismatch::Run) {
            right.push_span(Span::styled("differs ", ALARM.not_dim()));
        }
        let width = |line: &Line<'_>| Constraint::Length(line.width() as u16);
        let parts = [width(&left), Constraint::Fill(1), width(&right)];
        let [start, track, end] = Layout::horizontal(parts).areas(area);
        Clear.render(area, buffer);
        left.render(start, buffer);
        right.render(end, buffer);

        self.track = track;
        let last = u128::from(track.width.saturating_sub(1));
        let cell_of = |time: Duration| {
            let cell = (time.as_nanos() * last).checked_div(length.as_nanos());
            cell.unwrap_or(last)
        };
        for (cell, at) in track.positions().zip(0..) {
            let input = self.typing.partition_point(|it| cell_of(it.0) < at);
            let has_input = self.typing.get(input).is_some_and(|it| cell_of(it.0) == at);
            let (symbol, style) = match (at.cmp(&cell_of(position)), has_input) {
                (Ordering::Less, false) => ("━", ACCENT.not_bold()),
                (Ordering::Less, true) => ("┯", ACCENT.not_bold()),
                (Ordering::Equal, _) => ("●", ACCENT),
                (Ordering::Greater, false) => ("─", FAINT),
                (Ordering::Greater, true) => ("┬", FAINT),
            };
            buffer[cell].set_symbol(symbol).set_style(style);
        }
    }

    fn hints(&self) -> Line<'static> {
        let space = match (self.is_over(), self.is_paused) {
            (true, _) => "again",
            (_, true) => "play",
            (_, false) => "pause",
        };
        let hints = [
            ("Space", space),
            ("← →", "seek"),
            (", .", "line"),
            ("+ -", "speed"),
            ("Enter", "take over"),
            ("q", "quit"),
        ];
        let keycap = self.screen.theme.spot();
        let spans = hints.into_iter().flat_map(|(key, text)| {
            [
                Span::styled(format!(" {key} "), keycap),
                Span::raw(format!(" {text} ")),
            ]
        });
        spans.collect()
    }
}
