//! What `unix.rs` does, where there are no termios settings and few signals.
//!
//! The console's events are spelled as the bytes that a terminal would send.

use std::io::{self, BufRead};
use std::process::{Child, Command};
use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;
use std::time::Duration;

use basement_screen::editing::text_of;
use basement_screen::event::{Event, MouseEventKind};
use crossterm::{event, execute, terminal};
use signal_hook::consts::SIGINT;

use super::{Arrival, Mode, Signals, modes};
use crate::terminal::visit::events::screen_event;

pub const DEVICE: &str = "CONOUT$";

/// How long a signal can go unnoticed.
const LONGEST_WAIT: Duration = Duration::from_millis(100);

pub struct Settings;

impl Settings {
    pub fn read() -> io::Result<Settings> {
        // Asking turns escape sequences on.
        #[cfg(windows)]
        crossterm::ansi_support::supports_ansi();
        Ok(Settings)
    }

    pub fn apply(&self, mode: Mode) -> io::Result<()> {
        // This fails if the mouse has never been captured.
        let _ = execute!(io::stdout(), event::DisableMouseCapture);
        match mode.is_raw() {
            true => terminal::enable_raw_mode()?,
            false => terminal::disable_raw_mode()?,
        }
        match mode {
            Mode::Screen => execute!(io::stdout(), event::EnableMouseCapture),
            _ => Ok(()),
        }
    }
}

pub struct Port(Arc<Signals>);

impl Port {
    pub fn open(signals: &Arc<Signals>) -> io::Result<Port> {
        signal_hook::flag::register(SIGINT, signals.is_interrupted.clone())?;
        Ok(Port(signals.clone()))
    }

    pub fn read(&mut self, time: Option<Duration>) -> io::Result<Arrival> {
        let time = time.map_or(LONGEST_WAIT, |time| time.min(LONGEST_WAIT));
        if modes::current() == Mode::Cooked {
            return read_line(time);
        }
        if !event::poll(time)? {
            return Ok(Arrival::Nothing);
        }
        let event = event::read()?;
        if event.is_resize() {
            self.0.is_resized.store(true, SeqCst);
        }
        Ok(Arrival::Bytes(spell(screen_event(event)).into()))
    }
}

/// The console cannot be asked whether a line is ready, so this blocks unless it must not.
fn read_line(time: Duration) -> io::Result<Arrival> {
    let mut line = Vec::new();
    if time.is_zero() {
        return Ok(Arrival::Nothing);
    }
    Ok(match io::stdin().lock().read_until(b'\n', &mut line)? {
        0 => Arrival::End,
        _ => Arrival::Bytes(line),
    })
}

fn spell(event: Event) -> String {
    match event {
        // Ctrl and Alt together are AltGr, which types a character.
        Event::Key(key) => match key.after_escape() {
            Some(second) if !key.modifiers.control => format!("\x1b{}", text_of(second)),
            _ => text_of(key),
        },
        Event::Mouse(mouse) => {
            let button = match mouse.kind {
                MouseEventKind::Click => 0,
                MouseEventKind::ScrollUp => 64,
                MouseEventKind::ScrollDown => 65,
                MouseEventKind::ScrollLeft => 66,
                MouseEventKind::ScrollRight => 67,
            };
            let button = button + 4 * u8::from(mouse.modifiers.shift);
            format!("\x1b[<{button};{};{}M", mouse.column + 1, mouse.row + 1)
        }
        Event::Paste(text) => format!("\x1b[200~{text}\x1b[201~"),
        Event::Redraw => String::new(),
    }
}

pub fn is_input_ready() -> bool {
    false
}

pub fn stop_job() -> io::Result<()> {
    Ok(())
}

pub fn shell_command(line: &str) -> Command {
    let mut command = Command::new("cmd");
    command.arg("/C").args(line.split_whitespace());
    command
}

pub fn terminate(child: &mut Child) -> io::Result<()> {
    child.kill()
}
