//! The screen at a terminal: the loop that runs it, draws it and feeds it events.

mod display;
mod events;

use std::io;
use std::time::{Duration, Instant};

use basement_screen::{Request, Screen};
use basement_session::{Shell, State};

use super::{Front, Leave, history, script};

pub use display::{Display, Signals, next_event};
pub use events::screen_event;

/// The shortest time between two frames of a running world.
pub const FRAME: Duration = Duration::from_millis(33);

/// Drawing gets at most one part in so many of the time, so that slow frames do not
/// starve the world.
const DRAWING_SHARE: u32 = 4;

/// How long a signal can go unnoticed.
const LONGEST_WAIT: Duration = Duration::from_millis(250);

pub(super) fn run(shell: &mut Shell<'_>) -> io::Result<Leave> {
    let has_colour = script::wants_colour(&io::stdout());
    let mut screen = Screen::new(shell, has_colour, history::open());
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
        if screen.is_stale() && now >= next_frame {
            let start = Instant::now();
            display.draw(|frame| screen.draw(shell, frame))?;
            next_frame = start + FRAME.max(start.elapsed() * DRAWING_SHARE);
        }

        let frame = next_frame.saturating_duration_since(Instant::now());
        let waits = [screen.idle_time(shell), screen.is_stale().then_some(frame)];
        let mut wait = waits
            .into_iter()
            .flatten()
            .fold(LONGEST_WAIT, Duration::min);
        // Keys that have piled up are taken together, but each sees the last one's effect.
        while let Some(event) = next_event(wait)? {
            let state = shell.state();
            match screen.handle(shell, screen_event(event)) {
                Some(Request::Prompt) => return Ok(Leave::For(Front::Prompt)),
                Some(Request::Exit) => return Ok(Leave::Exit(0)),
                Some(Request::Suspend) => display.suspend()?,
                Some(Request::Repaint) => display.repaint()?,
                None => {}
            }
            (next_frame, wait) = (now, Duration::ZERO);
            if screen.has_line_to_run(shell) || shell.state() != state {
                break;
            }
        }
    }
}
