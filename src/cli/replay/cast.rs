//! A recording as an asciicast v2 file: a line of JSON, and then one for each frame.

use std::cell::RefCell;
use std::io::{self, Write};
use std::time::Duration;

use basement_screen::Replay;
use ratatui::layout::Rect;
use ratatui::{Terminal, TerminalOptions, Viewport};
use ratatui_crossterm::CrosstermBackend;

const FRAME: Duration = Duration::from_millis(50);

/// How long the last frame stands before a player ends or loops.
const LAST_FRAME: Duration = Duration::from_secs(2);

/// What a terminal would have been sent since the last frame.
struct Sent<'a>(&'a RefCell<Vec<u8>>);

impl Write for Sent<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.borrow_mut().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

pub fn write(
    replay: &mut Replay,
    (width, height): (u16, u16),
    out: &mut dyn Write,
) -> io::Result<()> {
    writeln!(
        out,
        r#"{{"version": 2, "width": {width}, "height": {height}, "env": {{"TERM": "xterm-256color"}}}}"#
    )?;
    // A cast is for another terminal, whatever `NO_COLOR` says of this one.
    crossterm::style::force_color_output(true);
    let sent = RefCell::new(b"\x1b[H\x1b[2J".to_vec());
    let viewport = Viewport::Fixed(Rect::new(0, 0, width, height));
    let backend = CrosstermBackend::new(Sent(&sent));
    let mut terminal = Terminal::with_options(backend, TerminalOptions { viewport })?;
    let mut event = |time: Duration, bytes: &[u8]| {
        let text = serde_json::to_string(&String::from_utf8_lossy(bytes))?;
        writeln!(out, r#"[{:.3}, "o", {text}]"#, time.as_secs_f64())
    };

    // The first drawing gives the screen its size.
    terminal.draw(|frame| replay.draw_as_recorded(frame))?;
    let (mut time, mut shown) = (Duration::ZERO, None);
    loop {
        replay.play_to(time);
        if replay.has_changed() || shown.is_none() {
            let picture = terminal.draw(|frame| replay.draw_as_recorded(frame))?;
            if shown.as_ref() != Some(picture.buffer) {
                shown = Some(picture.buffer.clone());
                event(time, &sent.take())?;
            }
        }
        match replay.next_change() {
            Some(next) => time = next.max(time.saturating_add(FRAME)),
            None => return event(time.saturating_add(LAST_FRAME), &sent.take()),
        }
    }
}
