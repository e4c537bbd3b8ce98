//! The keys and the mouse of a replay. Those that only change the view work as they do live.

use std::ops::RangeInclusive;
use std::time::Duration;

use super::Replay;
use crate::event::{Event, KeyCode, KeyEvent, MouseEvent, MouseEventKind};
use crate::keys::{self, Action};
use crate::layout::Pane;

/// From an eighth of the recorded speed to 64 times it, as powers of two.
const SPEEDS: RangeInclusive<i32> = -3..=6;

/// An arrow takes about this many presses for the whole recording.
const STRIDES: u32 = 20;

/// What the viewer asks of the owner of the terminal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Choice {
    /// Call [`Replay::take_over`].
    TakeOver,
    Exit,
    Suspend,
    Repaint,
}

impl Replay {
    pub fn handle(&mut self, event: Event) -> Option<Choice> {
        self.screen.is_stale = true;
        match event {
            Event::Key(key) => return self.press(key),
            Event::Mouse(mouse) => self.point(mouse),
            Event::Paste(_) | Event::Redraw => {}
        }
        None
    }

    fn press(&mut self, key: KeyEvent) -> Option<Choice> {
        use KeyCode::{Char, End, Enter, Home, Left, Right};

        let stride = self.player.length() / STRIDES;
        self.screen.refusal = None;
        match (key.code, key.modifiers.control) {
            (Char('c' | 'd'), true) => return Some(Choice::Exit),
            (Char('l'), true) => return Some(Choice::Repaint),
            (Char('z'), true) => return Some(Choice::Suspend),
            (_, true) => {}
            _ if self.screen.overlay.is_some() => self.pass_on(Event::Key(key.code.into())),
            (Char('q'), _) => return Some(Choice::Exit),
            (Enter, _) => return Some(Choice::TakeOver),
            (Char(' '), _) if self.is_over() => {
                self.jump(Duration::ZERO);
                self.is_paused = false;
            }
            (Char(' '), _) => self.is_paused = !self.is_paused,
            (Char('+' | '='), _) => self.speed = (self.speed + 1).min(*SPEEDS.end()),
            (Char('-'), _) => self.speed = (self.speed - 1).max(*SPEEDS.start()),
            (Left | Char('['), _) => self.jump(self.position.saturating_sub(stride)),
            (Right | Char(']'), _) => self.jump(self.position.saturating_add(stride)),
            (Home, _) => self.jump(Duration::ZERO),
            (End, _) => self.jump(Duration::MAX),
            (Char(','), _) => self.jump_to_line(false),
            (Char('.'), _) => self.jump_to_line(true),
            (code, _) => self.look_around(code),
        }
        None
    }

    /// Pauses where the line before or the next one is entered.
    fn jump_to_line(&mut self, forwards: bool) {
        let mut times = self.typing.iter().map(|&(at, _)| at);
        let time = match forwards {
            true => times.find(|&at| at > self.position).or(Some(Duration::MAX)),
            false => times.rfind(|&at| at < self.position),
        };
        self.jump(time.unwrap_or_default());
        self.is_paused = true;
    }

    fn look_around(&mut self, key: KeyCode) {
        let screen = &mut self.screen;
        match keys::action_of(key) {
            Some(Action::Type(_) | Action::Keys) => {
                screen.refusal = Some("this is a replay; Enter takes over, and then all keys work");
            }
            Some(action) => {
                self.has_own_view = true;
                screen.act(&self.player.shell(), action);
            }
            None if matches!(key, KeyCode::PageUp | KeyCode::PageDown) => {
                self.pass_on(Event::Key(key.into()));
            }
            None if matches!(key, KeyCode::Up | KeyCode::Down | KeyCode::Char('j' | 'k')) => {
                if screen.focus == Pane::Console {
                    screen.set_focus(screen.last_pane);
                }
                self.pass_on(Event::Key(key.into()));
            }
            None => {}
        }
    }

    fn point(&mut self, mouse: MouseEvent) {
        let (track, is_click) = (self.track, mouse.kind == MouseEventKind::Click);
        if is_click && track.contains((mouse.column, mouse.row).into()) {
            let share = f64::from(mouse.column - track.x) / f64::from(track.width.max(2) - 1);
            let time = self.player.length().as_secs_f64() * share;
            self.jump(Duration::try_from_secs_f64(time).unwrap_or(Duration::MAX));
        } else if mouse.row < self.screen.body.bottom() {
            self.pass_on(Event::Mouse(mouse));
        }
    }

    /// Gives the screen an event that cannot reach the session.
    fn pass_on(&mut self, event: Event) {
        let shell = &mut self.player.shell();
        let is_key = matches!(event, Event::Key(_)) && self.screen.overlay.is_none();
        if !(is_key
            && self.screen.focus == Pane::Console
            && self.screen.console.feeds_program(shell))
        {
            self.has_own_view = true;
            self.screen.dispatch(shell, event);
        }
    }
}
