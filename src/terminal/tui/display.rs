//! Taking the terminal over, and giving it back whatever happens.

use std::io::{self, BufWriter, Stdout};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, Once};
use std::time::Duration;

use crossterm::event::{self, DisableBracketedPaste, EnableBracketedPaste, Event};
use crossterm::style::Print;
use crossterm::terminal::{EnterAlternateScreen, LeaveAlternateScreen};
use crossterm::{cursor, execute, terminal};
use ratatui::{Frame, Terminal};
use ratatui_crossterm::CrosstermBackend;
use signal_hook::{SigId, consts};

/// Clicks, drags and the wheel. crossterm's own command also asks for every motion of
/// the mouse, each of which would wake the program.
const MOUSE_ON: &str = "\x1b[?1002h\x1b[?1006h";
const MOUSE_OFF: &str = "\x1b[?1006l\x1b[?1002l";

static IS_TAKEN: AtomicBool = AtomicBool::new(false);

/// The terminal, for as long as it shows the screen.
pub struct Display(Terminal<CrosstermBackend<BufWriter<Stdout>>>);

impl Display {
    pub fn open() -> io::Result<Display> {
        static HOOK: Once = Once::new();
        // The message of a panic has to appear on the ordinary screen, or it is lost.
        HOOK.call_once(|| {
            let report = std::panic::take_hook();
            std::panic::set_hook(Box::new(move |panic| {
                give_back();
                report(panic);
            }));
        });
        let out = BufWriter::with_capacity(1 << 16, io::stdout());
        let display = Display(Terminal::new(CrosstermBackend::new(out))?);
        take()?;
        Ok(display)
    }

    pub fn draw(&mut self, picture: impl FnOnce(&mut Frame<'_>)) -> io::Result<()> {
        self.0.draw(picture).map(drop)
    }

    /// Stops the program as Ctrl-Z does in a shell, and comes back when it is continued.
    pub fn suspend(&mut self) -> io::Result<()> {
        give_back();
        #[cfg(unix)]
        signal_hook::low_level::raise(consts::SIGTSTP)?;
        take()?;
        self.repaint()
    }

    /// Has the next frame drawn whole.
    pub fn repaint(&mut self) -> io::Result<()> {
        let size = self.0.size()?;
        self.0.resize(size.into())
    }
}

impl Drop for Display {
    fn drop(&mut self) {
        give_back();
    }
}

fn take() -> io::Result<()> {
    IS_TAKEN.store(true, Ordering::SeqCst);
    terminal::enable_raw_mode()?;
    execute!(
        io::stdout(),
        EnterAlternateScreen,
        terminal::Clear(terminal::ClearType::All),
        EnableBracketedPaste,
        Print(MOUSE_ON)
    )
}

/// A terminal that has gone cannot be restored, so errors are of no interest here.
fn give_back() {
    if IS_TAKEN.swap(false, Ordering::SeqCst) {
        let _ = terminal::disable_raw_mode();
        let _ = execute!(
            io::stdout(),
            Print(MOUSE_OFF),
            DisableBracketedPaste,
            LeaveAlternateScreen,
            cursor::Show
        );
    }
}

/// The next key, click, paste or resize, if one comes in time.
pub fn next_event(wait: Duration) -> io::Result<Option<Event>> {
    let has_event = |wait| match is_connected(wait) {
        true => event::poll(if cfg!(unix) { Duration::ZERO } else { wait }),
        false => Err(io::Error::new(
            io::ErrorKind::BrokenPipe,
            "the terminal has gone",
        )),
    };
    // crossterm may hold an event that it has read already.
    let is_ready = has_event(Duration::ZERO)? || has_event(wait)?;
    is_ready.then(event::read).transpose()
}

/// Waits for input or a signal. crossterm would read a terminal that has hung up for ever.
#[cfg(unix)]
fn is_connected(wait: Duration) -> bool {
    use std::os::fd::AsFd;

    use nix::poll::{PollFd, PollFlags, PollTimeout, poll};

    let stdin = io::stdin();
    let mut watched = [PollFd::new(stdin.as_fd(), PollFlags::POLLIN)];
    let timeout = PollTimeout::try_from(wait.as_micros().div_ceil(1000));
    let _ = poll(&mut watched, timeout.unwrap_or(PollTimeout::MAX));
    let seen = watched[0].revents();
    !seen.is_some_and(|flags| flags.contains(PollFlags::POLLHUP))
}

#[cfg(not(unix))]
fn is_connected(_wait: Duration) -> bool {
    true
}

/// The requests to end, noted as they come. In raw mode Ctrl-C is a key, not a signal.
pub struct Signals {
    /// The signal that has come, or zero.
    ending: Arc<AtomicUsize>,
    handlers: Vec<SigId>,
}

impl Signals {
    pub fn watch() -> io::Result<Signals> {
        let ending = Arc::<AtomicUsize>::default();
        let signals = [
            consts::SIGTERM,
            consts::SIGINT,
            #[cfg(unix)]
            consts::SIGHUP,
        ];
        let note =
            |signal| signal_hook::flag::register_usize(signal, ending.clone(), signal as usize);
        let handlers = signals.into_iter().map(note).collect::<Result<_, _>>()?;
        Ok(Signals { ending, handlers })
    }

    /// The status to end with, as a shell would report it.
    pub fn exit_status(&self) -> Option<u8> {
        let signal = self.ending.load(Ordering::SeqCst);
        (signal != 0).then_some(128 + signal as u8)
    }
}

impl Drop for Signals {
    fn drop(&mut self) {
        for handler in self.handlers.drain(..) {
            signal_hook::low_level::unregister(handler);
        }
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
            let _display = Display::open().unwrap();
            panic!("on purpose");
        }
        let mut command = CommandBuilder::new(std::env::current_exe().unwrap());
        command.args([
            "a_panic_is_reported_on_the_restored_terminal",
            "--nocapture",
        ]);
        command.env(CHILD, "1");
        let pair = native_pty_system().openpty(PtySize::default()).unwrap();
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
        // The carriage return shows that raw mode has ended too.
        assert!(after.contains("on purpose\r\n"), "{written:?}");
    }
}
