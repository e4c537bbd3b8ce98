//! The terminal and its signals while no line is being edited, on Unix.

use std::io;
use std::os::fd::AsFd;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::mpsc::Sender;
use std::sync::{Arc, Mutex, Once};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use nix::errno::Errno;
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};
use nix::sys::signal::{Signal, kill};
use nix::sys::termios::{
    LocalFlags, SetArg, SpecialCharacterIndices, Termios, tcgetattr, tcsetattr,
};
use nix::unistd::Pid;
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
use signal_hook::iterator::Handle;
use signal_hook::{SigId, flag, low_level};

use super::Event;

/// How long the next byte of a key may take. After that, an escape is the Esc key.
const REST_OF_KEY: Duration = Duration::from_millis(30);

/// The terminal's input. Its settings are put back when this is dropped.
pub struct Keyboard {
    original: Termios,
    /// In cbreak mode, keys come one by one and are not echoed. Ctrl-C is still a signal.
    cbreak: Termios,
    stays_in_cbreak: bool,
}

impl Keyboard {
    /// With `stays_in_cbreak`, what is typed while a word runs waits unseen for the editor.
    pub fn take(stays_in_cbreak: bool) -> io::Result<Keyboard> {
        let original = tcgetattr(io::stdin())?;
        restore_on_panic(&original);
        let mut cbreak = original.clone();
        cbreak.local_flags -= LocalFlags::ICANON | LocalFlags::ECHO;
        cbreak.control_chars[SpecialCharacterIndices::VMIN as usize] = 1;
        cbreak.control_chars[SpecialCharacterIndices::VTIME as usize] = 0;
        let keyboard = Keyboard {
            original,
            cbreak,
            stays_in_cbreak,
        };
        keyboard.retake()?;
        Ok(keyboard)
    }

    fn set_cbreak(&self, is_on: bool) -> io::Result<()> {
        let settings = if is_on { &self.cbreak } else { &self.original };
        Ok(tcsetattr(io::stdin(), SetArg::TCSANOW, settings)?)
    }

    /// Stops the job until it is continued. The terminal has its original settings meanwhile.
    pub fn suspend(&self) -> io::Result<()> {
        self.set_cbreak(false)?;
        kill(Pid::from_raw(0), Signal::SIGTSTP)?;
        self.retake()
    }

    /// Applies the settings again, in case the user's shell has changed them.
    pub fn retake(&self) -> io::Result<()> {
        self.set_cbreak(self.stays_in_cbreak)
    }

    /// The next character or escape sequence, if one is typed in time.
    pub fn read_key(&self, time: Duration) -> io::Result<Option<String>> {
        self.set_cbreak(true)?;
        let mut bytes = Vec::new();
        while let Some(byte) = read_byte(if bytes.is_empty() { time } else { REST_OF_KEY })? {
            bytes.push(byte);
            let is_partial = match bytes[..] {
                [0x1b] | [0x1b, b'[' | b'O'] | [0x1b, b'[', .., b'0'..=b'9' | b';'] => true,
                _ => str::from_utf8(&bytes).is_err_and(|error| error.error_len().is_none()),
            };
            if !is_partial {
                break;
            }
        }
        self.retake()?;
        Ok((!bytes.is_empty()).then(|| String::from_utf8_lossy(&bytes).into_owned()))
    }
}

/// A panic aborts a release build, so no `Drop` would put the first settings back.
fn restore_on_panic(original: &Termios) {
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let (original, report) = (Mutex::new(original.clone()), std::panic::take_hook());
        std::panic::set_hook(Box::new(move |panic| {
            if let Ok(original) = original.lock() {
                let _ = tcsetattr(io::stdin(), SetArg::TCSANOW, &original);
            }
            report(panic);
        }));
    });
}

/// Reads past the standard library's buffer, which would keep keys from the editor.
fn read_byte(time: Duration) -> io::Result<Option<u8>> {
    let stdin = io::stdin();
    let timeout = PollTimeout::try_from(time).unwrap_or(PollTimeout::MAX);
    match poll(
        &mut [PollFd::new(stdin.as_fd(), PollFlags::POLLIN)],
        timeout,
    ) {
        Ok(0) | Err(Errno::EINTR) => return Ok(None),
        ready => ready?,
    };
    let mut byte = [0];
    match nix::unistd::read(&stdin, &mut byte)? {
        0 => Err(io::ErrorKind::UnexpectedEof.into()),
        _ => Ok(Some(byte[0])),
    }
}

impl Drop for Keyboard {
    fn drop(&mut self) {
        let _ = self.set_cbreak(false);
    }
}

/// Ctrl-C and the requests to end, noted as they come.
pub struct Signals {
    is_interrupted: Arc<AtomicBool>,
    /// The signal that asks the program to end, or zero.
    ending: Arc<AtomicUsize>,
    handlers: Vec<SigId>,
    waker: Option<(Handle, JoinHandle<()>)>,
}

impl Signals {
    /// A signal sends an [`Event::Wake`], so there is no need to look for one.
    pub const POLL_EVERY: Option<Duration> = None;

    pub fn watch(events: Sender<Event>) -> io::Result<Signals> {
        let (is_interrupted, ending) =
            (Arc::<AtomicBool>::default(), Arc::<AtomicUsize>::default());
        let mut handlers = vec![flag::register(SIGINT, is_interrupted.clone())?];
        for signal in [SIGTERM, SIGHUP] {
            handlers.push(flag::register_usize(
                signal,
                ending.clone(),
                signal as usize,
            )?);
        }
        let mut arrivals = signal_hook::iterator::Signals::new([SIGINT, SIGTERM, SIGHUP])?;
        let handle = arrivals.handle();
        let thread = thread::Builder::new().spawn(move || {
            for _ in &mut arrivals {
                let _ = events.send(Event::Wake);
            }
        })?;
        Ok(Signals {
            is_interrupted,
            ending,
            handlers,
            waker: Some((handle, thread)),
        })
    }

    pub fn take_interrupt(&self) -> bool {
        self.is_interrupted.swap(false, Ordering::SeqCst)
    }

    /// The status to end with, as a shell would report it, if a signal has asked for that.
    pub fn exit_status(&self) -> Option<u8> {
        let signal = self.ending.load(Ordering::SeqCst);
        (signal != 0).then_some(128 + signal as u8)
    }

    /// Interrupts rustyline, which has no other way to change its prompt. If it has just
    /// returned, the signal comes here instead, and is not taken for Ctrl-C.
    pub fn interrupt_editor(&self) -> io::Result<()> {
        low_level::raise(SIGINT)?;
        self.take_interrupt();
        Ok(())
    }
}

impl Drop for Signals {
    fn drop(&mut self) {
        for handler in self.handlers.drain(..) {
            low_level::unregister(handler);
        }
        if let Some((handle, thread)) = self.waker.take() {
            handle.close();
            let _ = thread.join();
        }
    }
}
