//! The screen: the whole machine at a glance, with the prompt inside it.
//!
//! [`Screen`] is all that the user has chosen: page, focus, selection, scrolling.
//! [`input`] and [`mouse`] change it, [`commands`] spells the words that a key stands
//! for, [`drive`] runs the session, and [`panes`] draws what the session's views say.

mod commands;
mod console;
mod diagram;
mod drive;
mod hints;
mod input;
mod keys;
mod layout;
mod listing;
mod mouse;
mod panes;
pub(super) mod remote;
mod screen;
mod selection;
mod terminal;
#[cfg(test)]
mod tests;
mod theme;

use std::io;
use std::time::{Duration, Instant};

use basement_session::{Shell, State};

use super::editing::History;
use super::{Front, Leave, script};
use screen::Screen;
use terminal::{Display, Signals};
use theme::Theme;

pub(super) use screen::Request;

/// The shortest time between two frames of a running world.
const FRAME: Duration = Duration::from_millis(33);

/// Drawing waits for so many times as long as it took, to leave the world its time.
const DRAWING_SHARE: u32 = 4;

/// How long a signal can go unnoticed.
const LONGEST_WAIT: Duration = Duration::from_millis(250);

pub(super) fn run(shell: &mut Shell<'_>) -> io::Result<Leave> {
    let theme = Theme::new(script::wants_colour(&io::stdout()));
    let mut screen = Screen::new(shell, theme, History::open());
    let signals = Signals::watch()?;
    let mut display = Display::open()?;
    let (mut clock, mut next_frame) = (Instant::now(), Instant::now());
    loop {
        if let Some(status) = signals.exit_status() {
            return Ok(Leave::Exit(status));
        }
        let now = Instant::now();
        screen.drive(shell, now - std::mem::replace(&mut clock, now));
        if let State::Finished(status) = shell.state() {
            return Ok(Leave::Exit(status));
        }
        if screen.is_stale && now >= next_frame {
            let start = Instant::now();
            display.draw(|frame| screen.draw(shell, frame))?;
            next_frame = start + FRAME.max(start.elapsed() * DRAWING_SHARE);
        }

        let frame = next_frame.saturating_duration_since(Instant::now());
        let waits = [screen.idle_time(shell), screen.is_stale.then_some(frame)];
        let mut wait = waits
            .into_iter()
            .flatten()
            .fold(LONGEST_WAIT, Duration::min);
        // Keys that have piled up are taken together, but each sees the last one's effect.
        while let Some(event) = terminal::next_event(wait)? {
            let state = shell.state();
            match screen.handle(shell, event) {
                Some(Request::Prompt) => {
                    screen.console.hand_over(shell);
                    return Ok(Leave::For(Front::Prompt));
                }
                Some(Request::Exit) => return Ok(Leave::Exit(0)),
                Some(Request::Suspend) => display.suspend()?,
                Some(Request::Repaint) => display.repaint()?,
                None => {}
            }
            (next_frame, wait) = (now, Duration::ZERO);
            if screen.console.has_next(shell) || shell.state() != state {
                break;
            }
        }
    }
}
