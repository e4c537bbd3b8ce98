//! What `tty.rs` does, where there are no termios settings and few signals.

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::Sender;
use std::time::Duration;

use crossterm::event::{self, KeyCode};
use signal_hook::consts::SIGINT;
use signal_hook::{SigId, flag, low_level};

use super::Event;

pub struct Keyboard;

impl Keyboard {
    pub fn take(_stays_in_cbreak: bool) -> io::Result<Keyboard> {
        Ok(Keyboard)
    }

    pub fn suspend(&self) -> io::Result<()> {
        Ok(())
    }

    pub fn retake(&self) -> io::Result<()> {
        Ok(())
    }

    pub fn read_key(&self, time: Duration) -> io::Result<Option<String>> {
        if !event::poll(time)? {
            return Ok(None);
        }
        let key = event::read()?.as_key_press_event();
        let character = key.and_then(|key| match key.code {
            KeyCode::Enter => Some('\n'),
            KeyCode::Tab => Some('\t'),
            KeyCode::Backspace => Some('\x08'),
            KeyCode::Esc => Some('\x1b'),
            other => other.as_char(),
        });
        Ok(character.map(String::from))
    }
}

pub struct Signals {
    is_interrupted: Arc<AtomicBool>,
    handler: SigId,
}

impl Signals {
    pub const POLL_EVERY: Option<Duration> = Some(Duration::from_millis(100));

    pub fn watch(_events: Sender<Event>) -> io::Result<Signals> {
        let is_interrupted = Arc::<AtomicBool>::default();
        Ok(Signals {
            handler: flag::register(SIGINT, is_interrupted.clone())?,
            is_interrupted,
        })
    }

    pub fn take_interrupt(&self) -> bool {
        self.is_interrupted.swap(false, Ordering::SeqCst)
    }

    pub fn exit_status(&self) -> Option<u8> {
        None
    }

    pub fn interrupt_editor(&self) -> io::Result<()> {
        Ok(())
    }
}

impl Drop for Signals {
    fn drop(&mut self) {
        low_level::unregister(self.handler);
    }
}
