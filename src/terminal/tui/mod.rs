//! The screen at a terminal: the loop that runs it, draws it and feeds it events.

mod display;
pub mod replay;

use std::io;
use std::time::{Duration, Instant};

use basement_screen::event::Event;
use basement_screen::{Request, Screen};
use basement_session::{Shell, State};

use super::tty::Tty;
use super::{Front, Leave, history, script};

pub use display::Display;

/// The shortest time between two frames of a running world.
pub const FRAME: Duration = Duration::from_millis(33);

/// Drawing gets at most one part in so many of the time, so that slow frames do not
/// starve the world.
const DRAWING_SHARE: u32 = 4;

/// Opens a new screen, unless it is given one to go on with.
pub(super) fn run(
    shell: &mut Shell<'_>,
    tty: &mut Tty,
    screen: Option<Screen>,
) -> io::Result<Leave> {
    let has_colour = script::wants_colour(&io::stdout());
    let mut screen = screen.unwrap_or_else(|| Screen::new(shell, has_colour, history::open()));
    screen.allow_editor();
    let mut display = Display::open(tty)?;
    let (mut clock, mut next_frame) = (Instant::now(), Instant::now());
    let mut drive = |screen: &mut Screen, shell: &mut Shell<'_>| {
        let now = Instant::now();
        screen.drive(shell, now - std::mem::replace(&mut clock, now));
    };
    loop {
        if let Some(status) = display.exit_status() {
            return Ok(Leave::Exit(status));
        }
        if display.take_redraw()? {
            screen.handle(shell, Event::Redraw);
        }
        drive(&mut screen, shell);
        if let State::Finished(status) = shell.state() {
            return Ok(Leave::Exit(status));
        }
        if let Some(text) = screen.text_to_edit() {
            let edited = display.edit(text, &mut || drive(&mut screen, shell))?;
            screen.take_edited(edited);
            continue;
        }
        let now = Instant::now();
        if screen.is_stale() && now >= next_frame {
            display.draw(|frame| screen.draw(shell, frame))?;
            next_frame = now + FRAME.max(now.elapsed() * DRAWING_SHARE);
        }

        let frame = next_frame.saturating_duration_since(Instant::now());
        let waits = [screen.idle_time(shell), screen.is_stale().then_some(frame)];
        let wait = waits.into_iter().flatten().min();
        // Keys that have piled up are taken together, but each sees the last one's effect.
        while let Some(input) = display.tty.next(wait)? {
            let state = shell.state();
            match screen.handle(shell, input.event) {
                Some(Request::Prompt) => return Ok(Leave::For(Front::Prompt)),
                Some(Request::Exit) => return Ok(Leave::Exit(0)),
                Some(Request::Suspend) => display.suspend()?,
                Some(Request::Repaint) => display.repaint()?,
                None => {}
            }
            if !display.tty.has_input() {
                next_frame = now;
                break;
            }
            if screen.has_line_to_run(shell) || screen.is_editing() || shell.state() != state {
                break;
            }
        }
    }
}
