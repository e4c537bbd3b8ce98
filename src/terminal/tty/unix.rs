//! The terminal's settings, bytes and signals on Unix.

use std::io::{self, Read, Write};
use std::os::fd::AsFd;
use std::os::unix::net::UnixStream;
use std::process::{Child, Command};
use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;
use std::time::Duration;

use nix::errno::Errno;
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};
use nix::sys::signal::{Signal, kill};
use nix::sys::termios::SpecialCharacterIndices::{VINTR, VMIN, VSUSP, VTIME};
use nix::sys::termios::{
    _POSIX_VDISABLE, InputFlags, LocalFlags, SetArg, Termios, tcdrain, tcgetattr, tcsetattr,
};
use nix::unistd::Pid;
use signal_hook::consts::{
    SIGALRM, SIGCONT, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2, SIGVTALRM, SIGWINCH,
    SIGXCPU,
};
use signal_hook::{flag, low_level};

use super::{Arrival, Mode, Signals, modes};

pub const DEVICE: &str = "/dev/tty";

/// The signals that end the program at once, as they would by default.
const FATAL: [i32; 6] = [SIGQUIT, SIGALRM, SIGUSR1, SIGUSR2, SIGVTALRM, SIGXCPU];

pub struct Settings(Termios);

impl Settings {
    pub fn read() -> io::Result<Settings> {
        // This stops a job in the background, which would read the settings of the shell's
        // line editor, until it is in the foreground.
        let _ = tcdrain(io::stdin());
        Ok(Settings(tcgetattr(io::stdin())?))
    }

    /// Gives the terminal these settings, as a mode changes them.
    pub fn apply(&self, mode: Mode) -> io::Result<()> {
        let mut new = self.0.clone();
        if mode != Mode::Cooked {
            new.local_flags -= LocalFlags::ICANON | LocalFlags::ECHO;
            new.control_chars[VMIN as usize] = 1;
            new.control_chars[VTIME as usize] = 0;
        }
        if mode.is_raw() {
            new.local_flags -= LocalFlags::IEXTEN;
            new.input_flags -= InputFlags::ICRNL | InputFlags::ISTRIP;
            new.control_chars[VINTR as usize] = _POSIX_VDISABLE;
            new.control_chars[VSUSP as usize] = _POSIX_VDISABLE;
        }
        if matches!(mode, Mode::Editing | Mode::Screen) {
            new.local_flags -= LocalFlags::ISIG;
            new.input_flags -= InputFlags::IXON;
        }
        Ok(tcsetattr(io::stdin(), SetArg::TCSANOW, &new)?)
    }
}

pub struct Port {
    /// Has a byte to read after each signal.
    alarm: UnixStream,
}

impl Port {
    /// Watches the signals from now until the program ends.
    pub fn open(signals: &Arc<Signals>) -> io::Result<Port> {
        // The handlers set these flags themselves, so that they are set when a stopped
        // program goes on.
        for signal in [SIGTERM, SIGHUP] {
            flag::register_usize(signal, signals.ending.clone(), signal as usize)?;
        }
        flag::register(SIGINT, signals.is_interrupted.clone())?;
        flag::register(SIGWINCH, signals.is_resized.clone())?;
        flag::register(SIGCONT, signals.is_continued.clone())?;

        let (alarm, mut bell) = UnixStream::pair()?;
        bell.set_nonblocking(true)?;
        let noted = [SIGTERM, SIGHUP, SIGINT, SIGWINCH, SIGCONT];
        let mut arrivals = signal_hook::iterator::Signals::new(noted.iter().chain(&FATAL))?;
        let signals = signals.clone();
        // A thread of its own can end the program even while the main one is stuck.
        std::thread::Builder::new().spawn(move || {
            for signal in &mut arrivals {
                if is_fatal(signal, &signals) {
                    modes::give_back_and(|| drop(low_level::emulate_default_handler(signal)));
                }
                let _ = bell.write(&[0]);
            }
        })?;
        Ok(Port { alarm })
    }

    /// Waits for bytes or a signal. It reads past the standard library's buffer.
    pub fn read(&mut self, time: Option<Duration>) -> io::Result<Arrival> {
        let stdin = io::stdin();
        let milliseconds = time.map(|time| time.as_micros().div_ceil(1000));
        let timeout = milliseconds.map_or(Ok(PollTimeout::NONE), PollTimeout::try_from);
        let mut watched =
            [stdin.as_fd(), self.alarm.as_fd()].map(|fd| PollFd::new(fd, PollFlags::POLLIN));
        match poll(&mut watched, timeout.unwrap_or(PollTimeout::MAX)) {
            Err(Errno::EINTR) => return Ok(Arrival::Nothing),
            ready => ready?,
        };
        let [keys, alarm] = watched.map(|fd| fd.revents().unwrap_or(PollFlags::empty()));
        let mut bytes = [0; 4096];
        if !alarm.is_empty() {
            let _ = self.alarm.read(&mut bytes);
        }
        if keys.is_empty() {
            return Ok(Arrival::Nothing);
        }
        Ok(match nix::unistd::read(&stdin, &mut bytes) {
            Ok(0) if keys.contains(PollFlags::POLLHUP) => Arrival::HangUp,
            Ok(0) => Arrival::End,
            Ok(length) => Arrival::Bytes(bytes[..length].to_vec()),
            Err(Errno::EINTR | Errno::EAGAIN) => Arrival::Nothing,
            Err(Errno::EIO) => Arrival::HangUp,
            Err(error) => return Err(error.into()),
        })
    }
}

/// Whether standard input, which may be a pipe, can be read without waiting.
pub fn is_input_ready() -> bool {
    let stdin = io::stdin();
    let mut watched = [PollFd::new(stdin.as_fd(), PollFlags::POLLIN)];
    poll(&mut watched, PollTimeout::ZERO) == Ok(1)
}

fn is_fatal(signal: i32, signals: &Signals) -> bool {
    match signal {
        SIGQUIT if signals.is_lent.load(SeqCst) => false,
        SIGINT => !signals.takes_interrupt.load(SeqCst),
        SIGTERM | SIGHUP => !signals.takes_ending.load(SeqCst),
        _ => FATAL.contains(&signal),
    }
}

/// Stops the whole job, as the terminal would. A script that has started the program has to
/// stop too, or the user's shell would go on waiting for it.
pub fn stop_job() -> io::Result<()> {
    Ok(kill(Pid::from_raw(0), Signal::SIGTSTP)?)
}

/// A command line for the system's shell, to which arguments can be added.
pub fn shell_command(line: &str) -> Command {
    // Where `exec` can be used, no shell is left in between for Ctrl-C to end.
    let unquoted = line.split(['\'', '"']).next().unwrap_or_default();
    let is_simple = !unquoted.contains([';', '&', '|', '(', '=']);
    let exec = if is_simple { "exec" } else { "" };
    let mut command = Command::new("sh");
    command.args(["-c", &format!("{exec} {line} \"$@\""), "sh"]);
    command
}

/// Asks a program to end, so that it can give the terminal back.
pub fn terminate(child: &mut Child) -> io::Result<()> {
    Ok(kill(
        Pid::from_raw(child.id().cast_signed()),
        Signal::SIGTERM,
    )?)
}
