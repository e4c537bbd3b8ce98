//! Changing the terminal's settings, and putting them back however the program ends.
//!
//! The state is global, since a signal's thread and a panic have to reach it.

use std::fs::File;
use std::io::{self, IsTerminal, Write};
use std::sync::{Mutex, MutexGuard, Once, PoisonError};
use std::time::Duration;

use super::system::{self, Settings};

const PASTE_ON: &str = "\x1b[?2004h";
const PASTE_OFF: &str = "\x1b[?2004l";
/// The alternate screen, cleared, and the mouse's buttons and wheel but not its every motion.
const SCREEN_ON: &str = "\x1b[?1049h\x1b[2J\x1b[?1002h\x1b[?1006h";
const SCREEN_OFF: &str = "\x1b[?1006l\x1b[?1002l\x1b[0m\x1b[?1049l\x1b[?25h";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// As it was found: the terminal echoes and edits lines, and Ctrl-C is a signal.
    Cooked,
    /// Keys come one by one and are not echoed. Ctrl-C is still a signal.
    Cbreak,
    /// Ctrl-C and Ctrl-Z are keys too, and pastes are bracketed. Ctrl-S and Ctrl-\ still work.
    Running,
    /// Every key is the program's.
    Editing,
    Screen,
}

impl Mode {
    pub fn is_raw(self) -> bool {
        matches!(self, Mode::Running | Mode::Editing | Mode::Screen)
    }
}

struct State {
    mode: Mode,
    /// Read when the terminal is first taken.
    original: Option<Settings>,
    /// The terminal, if standard output is something else.
    device: Option<File>,
}

static STATE: Mutex<State> = Mutex::new(State {
    mode: Mode::Cooked,
    original: None,
    device: None,
});

fn state() -> MutexGuard<'static, State> {
    STATE.lock().unwrap_or_else(PoisonError::into_inner)
}

impl State {
    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        let stream: &mut dyn Write = match &mut self.device {
            Some(device) => device,
            None if io::stdout().is_terminal() => &mut io::stdout(),
            None => &mut io::stderr(),
        };
        stream.write_all(bytes)?;
        stream.flush()
    }

    /// Makes every change, even after one has failed.
    fn change(&mut self, from: Mode, to: Mode) -> io::Result<()> {
        if self.original.is_none() {
            self.original = Some(Settings::read()?);
        }
        let applied = self.original.as_ref().map_or(Ok(()), |it| it.apply(to));
        self.mode = to;
        let switch = |was_on, is_on, on, off| match (was_on, is_on) {
            (false, true) => on,
            (true, false) => off,
            _ => "",
        };
        let sequences = [
            switch(from.is_raw(), to.is_raw(), PASTE_ON, PASTE_OFF),
            switch(
                from == Mode::Screen,
                to == Mode::Screen,
                SCREEN_ON,
                SCREEN_OFF,
            ),
        ];
        applied.and(self.write(sequences.concat().as_bytes()))
    }

    fn set(&mut self, mode: Mode) -> io::Result<()> {
        match self.mode == mode {
            true => Ok(()),
            false => self.change(self.mode, mode),
        }
    }
}

pub fn prepare() {
    static ONCE: Once = Once::new();
    ONCE.call_once(|| {
        if !io::stdout().is_terminal() {
            state().device = File::options().write(true).open(system::DEVICE).ok();
        }
        // A panic aborts a release build, so no `Drop` would run. Its message has to
        // appear on the ordinary screen, or it is lost.
        let report = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| give_back_and(|| report(panic))));
    });
}

/// The terminal, if standard output is something else.
pub fn device() -> Option<File> {
    state().device.as_ref()?.try_clone().ok()
}

pub fn current() -> Mode {
    state().mode
}

pub fn set(mode: Mode) -> io::Result<()> {
    state().set(mode)
}

/// Has the settings read anew, since the user may have changed them at the shell.
pub fn forget_settings() {
    state().original = None;
}

/// Sets the mode again, after another program may have had the terminal.
pub fn renew() -> io::Result<()> {
    let mut state = state();
    match state.mode {
        Mode::Cooked => Ok(()),
        mode => state.change(Mode::Cooked, mode),
    }
}

/// Restores the terminal, and keeps other threads from it during the program's last act.
/// A thread that is stuck in a write is waited for only so long.
pub fn give_back_and(last_act: impl FnOnce()) {
    let mut held = (0..200).find_map(|_| {
        let attempt = STATE.try_lock().ok();
        if attempt.is_none() {
            std::thread::sleep(Duration::from_millis(10));
        }
        attempt
    });
    if let Some(state) = &mut held {
        // A terminal that has gone cannot be restored.
        let _ = state.set(Mode::Cooked);
    }
    last_act();
}

/// Writes to the terminal, wherever standard output goes.
pub struct Writer;

impl Write for Writer {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        state().write(bytes).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
