//! The terminal: one reader of its bytes, one queue of what they mean, and its signals.
//!
//! Start-up files, the prompt, the screen and the words that read keys all take from this
//! queue, one key at a time. So what is typed ahead reaches whichever of them comes next.

mod decoder;
mod lending;
mod modes;
#[cfg_attr(unix, path = "unix.rs")]
#[cfg_attr(not(unix), path = "fallback.rs")]
mod system;

use std::collections::VecDeque;
use std::io;
use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::thread;
use std::time::{Duration, Instant};

use basement_screen::editing::text_of;
use basement_screen::event::{Event, KeyCode, KeyEvent, Modifiers};

pub use decoder::Input;
use decoder::{BULK, Decoder};
pub use modes::{Mode, Writer};
pub use system::is_input_ready;

/// With so many keys waiting, further ones are left in the terminal.
const QUEUE_LENGTH: usize = 1 << 18;

/// How long a wait lasts at most while the queue is full.
const WHILE_FULL: Duration = Duration::from_millis(10);

/// How long the next piece of a long paste is waited for.
const NEXT_PIECE: Duration = Duration::from_millis(10);

/// The number of SIGHUP.
const HANG_UP: usize = 1;

/// What one wait for the terminal has brought.
enum Arrival {
    Bytes(Vec<u8>),
    /// Ctrl-D, in cooked mode.
    End,
    #[cfg_attr(not(unix), expect(dead_code))]
    HangUp,
    Nothing,
}

/// The signals that have come, and what is to be done about further ones.
#[derive(Default)]
struct Signals {
    is_interrupted: Arc<AtomicBool>,
    is_resized: Arc<AtomicBool>,
    is_continued: Arc<AtomicBool>,
    /// The signal that asks the program to end, or zero.
    ending: Arc<AtomicUsize>,
    /// Unless a front end takes them, those signals restore the terminal and end the program.
    takes_interrupt: AtomicBool,
    takes_ending: AtomicBool,
    /// While another program has the terminal, the signals of its keys are meant for that.
    is_lent: AtomicBool,
}

/// A key that acts at once, even on a word that is running.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Urgent {
    Interrupt,
    Suspend,
}

/// A process opens it once. Dropping it restores the terminal.
pub struct Tty {
    port: system::Port,
    signals: Arc<Signals>,
    decoder: Decoder,
    last_arrival: Instant,
    queue: VecDeque<Input>,
    /// How many keys at the front of the queue are known not to be urgent.
    scanned: usize,
}

/// Whether the terminal takes no escape sequences.
pub fn is_dumb() -> bool {
    let name = std::env::var("TERM").unwrap_or_default();
    ["dumb", "cons25", "emacs"].contains(&&*name.to_lowercase())
}

/// The terminal's columns and rows.
pub fn size() -> (usize, usize) {
    // Without a terminal, `size` would start `tput`.
    let size = match cfg!(unix) {
        true => crossterm::terminal::window_size().map(|size| (size.columns, size.rows)),
        false => crossterm::terminal::size(),
    };
    match size {
        Ok((columns @ 1.., rows @ 1..)) => (columns.into(), rows.into()),
        _ => (80, 24),
    }
}

fn urgency(input: &Input) -> Option<Urgent> {
    match input.event {
        Event::Key(key) if key.is_control('c') => Some(Urgent::Interrupt),
        Event::Key(key) if key.is_control('z') => Some(Urgent::Suspend),
        _ => None,
    }
}

impl Tty {
    /// Changes nothing yet, so that a job in the background is not stopped.
    pub fn open() -> io::Result<Tty> {
        modes::prepare();
        let signals = Arc::default();
        Ok(Tty {
            port: system::Port::open(&signals)?,
            signals,
            decoder: Decoder::default(),
            last_arrival: Instant::now(),
            queue: VecDeque::new(),
            scanned: 0,
        })
    }

    pub fn set_mode(&mut self, mode: Mode) -> io::Result<()> {
        modes::set(mode)
    }

    /// From now on, SIGINT waits for [`Tty::take_interrupt`].
    pub fn catch_interrupts(&self) {
        self.signals.takes_interrupt.store(true, SeqCst);
    }

    /// From now on, SIGTERM and SIGHUP wait for [`Tty::exit_status`] too.
    pub fn catch_endings(&self) {
        self.catch_interrupts();
        self.signals.takes_ending.store(true, SeqCst);
    }

    pub fn take_interrupt(&self) -> bool {
        let signals = &self.signals;
        signals.takes_interrupt.load(SeqCst) && signals.is_interrupted.swap(false, SeqCst)
    }

    /// The status to end with, as a shell would report it, if a signal has asked for that.
    pub fn exit_status(&self) -> Option<u8> {
        let signal = self.signals.ending.load(SeqCst);
        (signal != 0).then_some(128 + signal as u8)
    }

    /// Whether all has to be drawn again: the size has changed, or the program was stopped.
    pub fn take_redraw(&mut self) -> io::Result<bool> {
        let is_continued = self.signals.is_continued.swap(false, SeqCst);
        if is_continued {
            modes::renew()?;
        }
        Ok(self.signals.is_resized.swap(false, SeqCst) || is_continued)
    }

    pub fn has_input(&self) -> bool {
        !self.queue.is_empty()
    }

    /// Adds to the queue what is typed in time. A signal ends the wait, and `None` is for ever.
    pub fn read(&mut self, time: Option<Duration>) -> io::Result<()> {
        if self.queue.len() >= QUEUE_LENGTH {
            thread::sleep(time.map_or(WHILE_FULL, |time| time.min(WHILE_FULL)));
            return Ok(());
        }
        let patience = self.decoder.patience();
        let left = patience.map(|patience| patience.saturating_sub(self.last_arrival.elapsed()));
        match self.port.read(time.into_iter().chain(left).min())? {
            Arrival::Bytes(mut bytes) => {
                // A long paste is taken whole, so that the line is not drawn for each piece.
                while (BULK..QUEUE_LENGTH).contains(&bytes.len())
                    && let Arrival::Bytes(more) = self.port.read(Some(NEXT_PIECE))?
                {
                    bytes.extend(more);
                }
                self.last_arrival = Instant::now();
                self.decoder.feed(&bytes, &mut self.queue);
            }
            Arrival::End => self.queue.push_back(Input {
                event: Event::Key(KeyEvent::new(KeyCode::Char('d'), Modifiers::CONTROL)),
                text: String::new(),
            }),
            Arrival::HangUp => self.signals.ending.store(HANG_UP, SeqCst),
            // Only a look after the time is up counts, so that a slow machine cuts no sequence.
            Arrival::Nothing if left == Some(Duration::ZERO) => self.decoder.flush(&mut self.queue),
            Arrival::Nothing => {}
        }
        Ok(())
    }

    /// The next key, click or paste, if there is one in time.
    pub fn next(&mut self, time: Option<Duration>) -> io::Result<Option<Input>> {
        if self.queue.is_empty() {
            self.read(time)?;
        }
        self.scanned = self.scanned.saturating_sub(1);
        Ok(self.queue.pop_front())
    }

    /// The next key for a program, unless it is urgent: a character or an escape sequence.
    /// The rest of a paste, and a key after Esc, stay in the queue.
    pub fn take_key(&mut self) -> Option<String> {
        let Input { event, text } = self.queue.pop_front_if(|it| urgency(it).is_none())?;
        self.scanned = self.scanned.saturating_sub(1);
        let (first, rest) = text.split_at(text.ceil_char_boundary(1));
        match event {
            Event::Key(key) => match key.after_escape() {
                Some(second) => self.push_front(Event::Key(second), rest.to_owned()),
                None => return Some(text),
            },
            Event::Paste(_) => {
                for character in rest.chars().rev() {
                    self.put_back(Event::Paste(character.into()));
                }
            }
            Event::Mouse(_) | Event::Redraw => return Some(String::new()),
        }
        Some(first.to_owned())
    }

    /// The next line as the terminal has edited it, or nothing at all for the end of the input.
    pub fn next_line(&mut self, time: Option<Duration>) -> io::Result<Option<String>> {
        let is_last = |input: &Input| input.text.is_empty() || input.text.ends_with('\n');
        if !self.queue.iter().any(is_last) {
            self.read(time)?;
        }
        self.scanned = 0;
        let last = self.queue.iter().position(is_last);
        Ok(last.map(|last| self.queue.drain(..=last).map(|it| it.text).collect()))
    }

    /// Has an event come next.
    pub fn put_back(&mut self, event: Event) {
        let text = match &event {
            Event::Key(key) => match key.after_escape() {
                Some(second) => format!("\x1b{}", text_of(second)),
                None => text_of(*key),
            },
            Event::Paste(text) => text.clone(),
            Event::Mouse(_) | Event::Redraw => return,
        };
        self.push_front(event, text);
    }

    fn push_front(&mut self, event: Event, text: String) {
        self.queue.push_front(Input { event, text });
        self.scanned = 0;
    }

    /// Takes the first urgent key out of the queue. Ctrl-C drops what was typed before it.
    pub fn take_urgent(&mut self) -> Option<Urgent> {
        while let Some(input) = self.queue.get(self.scanned) {
            let Some(urgent) = urgency(input) else {
                self.scanned += 1;
                continue;
            };
            match urgent {
                Urgent::Interrupt => drop(self.queue.drain(..=std::mem::take(&mut self.scanned))),
                Urgent::Suspend => drop(self.queue.remove(self.scanned)),
            }
            return Some(urgent);
        }
        None
    }
}

impl Drop for Tty {
    fn drop(&mut self) {
        // A terminal that has gone cannot be restored.
        let _ = modes::set(Mode::Cooked);
    }
}

#[cfg(all(test, unix))]
mod tests {
    use std::io::Read;

    use portable_pty::{CommandBuilder, PtySize, native_pty_system};

    use super::*;

    /// No input can cause a panic, so the test runs itself in a pseudo-terminal and panics there.
    #[test]
    fn a_panic_is_reported_on_the_restored_terminal() {
        const CHILD: &str = "BASEMENT_TEST_PANIC";
        if std::env::var_os(CHILD).is_some() {
            let mut tty = Tty::open().unwrap();
            tty.set_mode(Mode::Screen).unwrap();
            // A release build aborts, and so drops nothing.
            std::mem::forget(tty);
            panic!("on purpose");
        }
        let mut command = CommandBuilder::new(std::env::current_exe().unwrap());
        command.args([
            "a_panic_is_reported_on_the_restored_terminal",
            "--nocapture",
        ]);
        command.env(CHILD, "1");
        let pair = native_pty_system().openpty(PtySize::default()).unwrap();
        let settings = pair.master.get_termios();
        let mut child = pair.slave.spawn_command(command).unwrap();
        drop(pair.slave);
        let mut written = Vec::new();
        // Some systems report the end of a terminal's output as an error.
        let _ = pair
            .master
            .try_clone_reader()
            .unwrap()
            .read_to_end(&mut written);
        assert!(!child.wait().unwrap().success());

        let written = String::from_utf8_lossy(&written);
        let (_, after) = written.split_once("\x1b[?1049l").unwrap();
        assert!(after.contains("on purpose"), "{written:?}");
        assert!(settings.is_some() && pair.master.get_termios() == settings);
    }
}
