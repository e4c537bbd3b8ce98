//! A recording at a terminal: the loop that plays it, draws it and feeds it events.

use std::io;
use std::time::Instant;

use basement_screen::event::Event;
use basement_screen::{Choice, Replay};

use super::{DRAWING_SHARE, Display, FRAME};
use crate::terminal::tty::Tty;

/// Plays until the viewer leaves. Returns the exit status, or `None` to take over.
pub fn play(replay: &mut Replay, tty: &mut Tty) -> io::Result<Option<u8>> {
    let mut display = Display::open(tty)?;
    // The first drawing gives the screen its size.
    display.draw(|frame| replay.draw(frame))?;
    let (mut clock, mut next_frame) = (Instant::now(), Instant::now());
    loop {
        if let Some(status) = display.exit_status() {
            return Ok(Some(status));
        }
        if display.take_redraw()? {
            replay.handle(Event::Redraw);
        }
        let now = Instant::now();
        replay.drive(now - std::mem::replace(&mut clock, now));
        if replay.is_stale() && now >= next_frame {
            let start = Instant::now();
            display.draw(|frame| replay.draw(frame))?;
            next_frame = start + FRAME.max(start.elapsed() * DRAWING_SHARE);
        }

        let frame = next_frame.saturating_duration_since(Instant::now());
        let waits = [replay.idle_time(), replay.is_stale().then_some(frame)];
        // One event at a time, so that each key sees the last one's effect.
        let Some(input) = display.tty.next(waits.into_iter().flatten().min())? else {
            continue;
        };
        match replay.handle(input.event) {
            // The next display expects a blank screen.
            Some(Choice::TakeOver) => return display.repaint().map(|()| None),
            Some(Choice::Exit) => return Ok(Some(0)),
            Some(Choice::Suspend) => display.suspend()?,
            Some(Choice::Repaint) => display.repaint()?,
            None => {}
        }
        // The time up to a key that starts the playing is not played.
        clock = Instant::now();
    }
}
