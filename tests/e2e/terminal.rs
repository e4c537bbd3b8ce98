//! Running the `basement` command in a pseudo-terminal, and reading its screen.

use std::io::{Read, Write};
use std::num::NonZeroU16;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::{Duration, Instant};

use portable_pty::{Child, CommandBuilder, MasterPty, PtySize, native_pty_system};
use tempfile::TempDir;

/// No test comes near this. It turns a hang into a failure.
const DEADLINE: Duration = Duration::from_secs(60);

pub const CTRL_C: &str = "\x03";
pub const CTRL_D: &str = "\x04";
pub const UP: &str = "\x1b[A";

/// How a command is started.
pub struct Setup {
    command: CommandBuilder,
    size: PtySize,
    folder: Option<PathBuf>,
}

impl Setup {
    /// `basement` with these arguments, at 80 by 24, in an empty folder.
    pub fn new(arguments: &[&str]) -> Setup {
        Setup::program(env!("CARGO_BIN_EXE_basement"), arguments)
    }

    /// A line for `sh`, in which `$BASEMENT` is the command.
    pub fn shell(line: &str) -> Setup {
        Setup::program("sh", &["-c", line]).env("BASEMENT", env!("CARGO_BIN_EXE_basement"))
    }

    fn program(program: &str, arguments: &[&str]) -> Setup {
        let mut command = CommandBuilder::new(program);
        command.args(arguments);
        command.env("TERM", "xterm-256color");
        for name in ["NO_COLOR", "VISUAL", "EDITOR"] {
            command.env_remove(name);
        }
        Setup {
            command,
            size: size(80, 24),
            folder: None,
        }
    }

    pub fn size(mut self, columns: u16, rows: u16) -> Setup {
        self.size = size(columns, rows);
        self
    }

    pub fn env(mut self, name: &str, value: &str) -> Setup {
        self.command.env(name, value);
        self
    }

    /// The working folder. History and progress are kept in `.home` inside it.
    pub fn folder(mut self, folder: &Path) -> Setup {
        self.folder = Some(folder.to_owned());
        self
    }

    pub fn start(mut self) -> Terminal {
        let scratch = tempfile::tempdir().unwrap();
        let folder = self.folder.as_deref().unwrap_or(scratch.path());
        self.command.cwd(folder);
        self.command.env("BASEMENT_HOME", folder.join(".home"));

        let pair = native_pty_system().openpty(self.size).unwrap();
        let child = pair.slave.spawn_command(self.command).unwrap();
        let shown = Arc::new(Mutex::new(Shown {
            parser: vt100::Parser::new(side(self.size.rows), side(self.size.cols), 0),
            bytes: Vec::new(),
            is_closed: false,
        }));
        let (reader, sink) = (pair.master.try_clone_reader().unwrap(), shown.clone());
        std::thread::spawn(move || display(reader, &sink));
        Terminal {
            keys: pair.master.take_writer().unwrap(),
            master: pair.master,
            child,
            shown,
            folder: folder.to_owned(),
            _scratch: scratch,
        }
    }
}

fn size(cols: u16, rows: u16) -> PtySize {
    PtySize {
        rows,
        cols,
        ..PtySize::default()
    }
}

fn side(length: u16) -> NonZeroU16 {
    NonZeroU16::new(length).unwrap()
}

struct Shown {
    parser: vt100::Parser,
    bytes: Vec<u8>,
    is_closed: bool,
}

fn display(mut reader: impl Read, shown: &Mutex<Shown>) {
    let mut buffer = [0; 8192];
    while let Ok(length @ 1..) = reader.read(&mut buffer) {
        let mut shown = shown.lock().unwrap();
        shown.parser.process(&buffer[..length]);
        shown.bytes.extend(&buffer[..length]);
    }
    shown.lock().unwrap().is_closed = true;
}

/// A running command. Dropping it ends the command.
pub struct Terminal {
    master: Box<dyn MasterPty + Send>,
    keys: Box<dyn Write + Send>,
    child: Box<dyn Child + Send + Sync>,
    shown: Arc<Mutex<Shown>>,
    folder: PathBuf,
    _scratch: TempDir,
}

impl Terminal {
    /// Types text, which may hold control characters and escape sequences.
    pub fn press(&mut self, keys: &str) {
        self.keys.write_all(keys.as_bytes()).unwrap();
        self.keys.flush().unwrap();
    }

    /// Types text a byte at a time, with a pause after each.
    pub fn press_apart(&mut self, keys: &str) {
        for byte in keys.bytes() {
            self.keys.write_all(&[byte]).unwrap();
            self.keys.flush().unwrap();
            std::thread::sleep(Duration::from_millis(if byte == 0x1b { 100 } else { 3 }));
        }
    }

    /// Types a line, and Enter.
    pub fn enter(&mut self, line: &str) {
        self.press(&format!("{line}\r"));
    }

    /// Pastes as a terminal does: bracketed, with carriage returns.
    pub fn paste(&mut self, text: &str) {
        self.press(&format!("\x1b[200~{}\x1b[201~", text.replace('\n', "\r")));
    }

    pub fn resize(&mut self, columns: u16, rows: u16) {
        self.shown()
            .parser
            .screen_mut()
            .set_size(side(rows), side(columns));
        self.master.resize(size(columns, rows)).unwrap();
    }

    /// The screen as it is now, with its colours, cursor and modes.
    pub fn screen(&self) -> vt100::Screen {
        self.shown().parser.screen().clone()
    }

    /// All that the command has ever written, escape sequences included.
    pub fn written(&self) -> String {
        String::from_utf8_lossy(&self.shown().bytes).into_owned()
    }

    /// The command's working folder.
    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// Whether the terminal itself echoes what is typed, as it does in cooked mode.
    #[cfg(unix)]
    pub fn echoes(&self) -> bool {
        let flags = self.master.get_termios().unwrap().local_flags;
        flags.iter_names().any(|(name, _)| name == "ECHO")
    }

    pub fn process_id(&self) -> u32 {
        self.child.process_id().unwrap()
    }

    /// Waits until the screen is as wanted, and returns that screen.
    #[track_caller]
    pub fn wait_until(&self, what: &str, is_met: impl Fn(&vt100::Screen) -> bool) -> vt100::Screen {
        let start = Instant::now();
        loop {
            let is_last_chance = self.shown().is_closed || start.elapsed() > DEADLINE;
            let screen = self.screen();
            if is_met(&screen) {
                return screen;
            }
            assert!(!is_last_chance, "no {what} in:\n{}", text_of(&screen));
            std::thread::sleep(Duration::from_millis(5));
        }
    }

    /// Waits until the screen has this text, and returns all its text.
    #[track_caller]
    pub fn wait_for(&self, text: &str) -> String {
        let has_text = |screen: &vt100::Screen| text_of(screen).contains(text);
        text_of(&self.wait_until(&format!("{text:?}"), has_text))
    }

    /// Waits for the command to end and its output to be shown. Returns its exit status.
    #[track_caller]
    pub fn wait_for_exit(&mut self) -> u32 {
        self.wait_until("exit", |_| self.shown().is_closed);
        self.child.wait().unwrap().exit_code()
    }

    fn shown(&self) -> MutexGuard<'_, Shown> {
        self.shown.lock().unwrap()
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        if let Ok(None) = self.child.try_wait() {
            let _ = self.child.kill();
            let _ = self.child.wait();
        }
    }
}

pub fn send_signal(process: u32, name: &str) {
    let line = format!("kill -{name} {process}");
    let status = Command::new("sh").args(["-c", &line]).status();
    assert!(status.unwrap().success());
}

#[track_caller]
pub fn assert_restored(screen: &vt100::Screen) {
    assert!(!screen.alternate_screen() && !screen.hide_cursor() && !screen.bracketed_paste());
    assert_eq!(screen.mouse_protocol_mode(), vt100::MouseProtocolMode::None);
}

/// A screen's rows without the spaces at their ends, and without the blank rows below.
pub fn text_of(screen: &vt100::Screen) -> String {
    let rows = screen.rows(0, screen.size().1.get());
    let rows: Vec<String> = rows.map(|row| row.trim_end().to_owned()).collect();
    rows.join("\n").trim_end().to_owned()
}
