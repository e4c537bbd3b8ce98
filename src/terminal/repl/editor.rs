//! The threads that may block: one reads lines, and one prints above them.
//!
//! rustyline takes no output while it searches the history or lists completions, and
//! its printer then blocks. With a thread of its own, that stops neither the world nor
//! the answers that the editor is waiting for.

use std::io::{self, BufRead, IsTerminal, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread::{self, JoinHandle};

use basement_screen::editing::History;
use basement_session::Want;
use rustyline::error::ReadlineError;
use rustyline::history::DefaultHistory;
use rustyline::{
    Behavior, Cmd, ColorMode, CompletionType, Config, EventHandler, ExternalPrinter, KeyCode,
    KeyEvent, Modifiers,
};
use unicode_width::UnicodeWidthStr;

use super::Event;
use super::helper::{Helper, Interrupt, SharedDraft, SuspendKey};
use super::paint::Paint;

const ERASE_ROW_ABOVE: &str = "\x1b[A\r\x1b[K";

type Rustyline = rustyline::Editor<Helper, DefaultHistory>;

/// How the reading of a line has ended.
#[derive(Debug)]
pub enum Typed {
    Line(String),
    /// Ctrl-C.
    Cancel,
    /// Ctrl-D.
    End,
    /// Ctrl-Z.
    Suspend,
    /// No line: reading has to start again, with the current prompt.
    Nothing,
}

enum Request {
    Read(String, Want),
    Remember(String),
    /// What the next line is to begin as.
    Draft(String),
}

pub struct Editor {
    requests: Sender<Request>,
    /// None on a terminal that cannot edit, such as `TERM=dumb`.
    printer: Option<Sender<String>>,
    is_printing: Arc<AtomicBool>,
    is_reading: bool,
    draft: SharedDraft,
    threads: Vec<JoinHandle<()>>,
}

impl Editor {
    pub fn start(history: &History, paint: Paint, events: Sender<Event>) -> io::Result<Editor> {
        let (requests, inbox) = mpsc::channel();
        let mut editor = Editor {
            requests,
            printer: None,
            is_printing: Arc::default(),
            is_reading: false,
            draft: SharedDraft::default(),
            threads: Vec::new(),
        };
        let helper = Helper {
            events: events.clone(),
            paint,
            draft: editor.draft.clone(),
            prompt_width: 0,
        };
        let mut rustyline = rustyline(history, helper).map_err(io::Error::other)?;
        let Ok(printer) = rustyline.create_external_printer() else {
            editor.spawn(move || serve(&inbox, &events, None))?;
            return Ok(editor);
        };
        editor.start_printer(printer, events.clone())?;
        editor.spawn(move || serve(&inbox, &events, Some(rustyline)))?;
        Ok(editor)
    }

    fn start_printer(
        &mut self,
        mut printer: impl ExternalPrinter + Send + 'static,
        events: Sender<Event>,
    ) -> io::Result<()> {
        let (sender, batches) = mpsc::channel();
        let is_printing = self.is_printing.clone();
        self.printer = Some(sender);
        self.spawn(move || {
            for lines in batches {
                // A terminal that fails here fails the reader too, which reports it.
                let _ = printer.print(lines);
                is_printing.store(false, Ordering::SeqCst);
                let _ = events.send(Event::Wake);
            }
        })
    }

    fn spawn(&mut self, work: impl FnOnce() + Send + 'static) -> io::Result<()> {
        self.threads.push(thread::Builder::new().spawn(work)?);
        Ok(())
    }

    pub fn can_edit(&self) -> bool {
        self.printer.is_some()
    }

    /// Starts reading a line, unless one is being read. The line arrives as [`Event::Typed`].
    pub fn read(&mut self, prompt: String, want: Want) {
        if !std::mem::replace(&mut self.is_reading, true) {
            let _ = self.requests.send(Request::Read(prompt, want));
        }
    }

    pub fn has_read(&mut self) {
        self.is_reading = false;
    }

    pub fn remember(&self, entry: String) {
        let _ = self.requests.send(Request::Remember(entry));
    }

    pub fn begin_with(&self, draft: String) {
        let _ = self.requests.send(Request::Draft(draft));
    }

    /// Whether the last lines have been handed to rustyline.
    pub fn can_print(&self) -> bool {
        !self.is_printing.load(Ordering::SeqCst)
    }

    pub fn print(&self, lines: String) {
        if let Some(printer) = &self.printer {
            self.is_printing.store(true, Ordering::SeqCst);
            let _ = printer.send(lines);
        }
    }

    /// Makes the next interrupt mean "show a new prompt" and not Ctrl-C. It does so, and
    /// returns true, only while the line is empty.
    pub fn expect_new_prompt(&self) -> bool {
        let mut draft = self.draft.lock();
        let agrees = cfg!(unix) && self.can_edit() && draft.text.is_empty();
        if agrees {
            draft.interrupt = Interrupt::NewPrompt;
        }
        agrees
    }

    /// Ends the threads. One that is reading cannot be stopped, but then the program ends.
    pub fn stop(self) {
        drop((self.requests, self.printer));
        if !self.is_reading {
            for thread in self.threads {
                let _ = thread.join();
            }
        }
    }
}

fn rustyline(history: &History, helper: Helper) -> rustyline::Result<Rustyline> {
    let behavior = match io::stdout().is_terminal() {
        true => Behavior::Stdio,
        false => Behavior::PreferTerm,
    };
    let config = Config::builder()
        .behavior(behavior)
        // The helper has to be called in any case. It leaves the colours out by itself.
        .color_mode(ColorMode::Forced)
        .completion_type(CompletionType::List)
        .completion_show_all_if_ambiguous(true)
        .max_history_size(History::ENTRIES)?
        .build();
    let mut rustyline = Rustyline::with_config(config)?;
    let suspend = EventHandler::Conditional(Box::new(SuspendKey(helper.draft.clone())));
    rustyline.bind_sequence(KeyEvent::ctrl('Z'), suspend);
    rustyline.set_helper(Some(helper));
    for (key, modifiers, command) in [
        (KeyCode::Enter, Modifiers::ALT, Cmd::Newline),
        (KeyCode::PageUp, Modifiers::NONE, Cmd::HistorySearchBackward),
        (
            KeyCode::PageDown,
            Modifiers::NONE,
            Cmd::HistorySearchForward,
        ),
    ] {
        rustyline.bind_sequence(KeyEvent(key, modifiers), command);
    }
    for entry in history.entries() {
        rustyline.add_history_entry(entry)?;
    }
    Ok(rustyline)
}

fn serve(inbox: &Receiver<Request>, events: &Sender<Event>, mut rustyline: Option<Rustyline>) {
    let mut begun = String::new();
    for request in inbox {
        let typed = match (request, &mut rustyline) {
            (Request::Read(prompt, want), Some(rustyline)) => {
                edit(rustyline, &prompt, want, &mut begun)
            }
            (Request::Read(..), None) => read_plainly(),
            (Request::Remember(entry), Some(rustyline)) => {
                let _ = rustyline.add_history_entry(entry);
                continue;
            }
            (Request::Remember(_), None) => continue,
            (Request::Draft(draft), _) => {
                begun = draft;
                continue;
            }
        };
        let _ = events.send(Event::Typed(typed));
    }
}

/// Reads a line. `begun` carries what has been typed from one attempt to the next.
fn edit(
    rustyline: &mut Rustyline,
    prompt: &str,
    want: Want,
    begun: &mut String,
) -> io::Result<Typed> {
    let Some(helper) = rustyline.helper_mut() else {
        return read_plainly();
    };
    helper.prompt_width = prompt.width();
    let styled = match want {
        Want::Line => prompt.into(),
        _ => helper.paint.prompt(prompt),
    };
    let draft = helper.draft.clone();
    let read = rustyline.readline_with_initial(&(prompt, styled), (&std::mem::take(begun), ""));
    let draft = std::mem::take(&mut *draft.lock());
    match read {
        Ok(line) => Ok(Typed::Line(line)),
        Err(ReadlineError::Eof) => Ok(Typed::End),
        Err(ReadlineError::Interrupted) if draft.interrupt == Interrupt::Suspend => {
            *begun = draft.text;
            Ok(Typed::Suspend)
        }
        Err(ReadlineError::Interrupted) if draft.interrupt == Interrupt::NewPrompt => {
            if draft.text.is_empty() && io::stdout().is_terminal() {
                io::stdout().write_all(ERASE_ROW_ABOVE.as_bytes())?;
                io::stdout().flush()?;
            }
            *begun = draft.text;
            Ok(Typed::Nothing)
        }
        Err(ReadlineError::Interrupted) => Ok(Typed::Cancel),
        // A byte that is not UTF-8 is dropped, and the line kept.
        Err(ReadlineError::Io(error)) if error.kind() == io::ErrorKind::InvalidData => {
            *begun = draft.text;
            Ok(Typed::Nothing)
        }
        Err(ReadlineError::Io(error)) => Err(error),
        Err(error) => Err(io::Error::other(error)),
    }
}

fn read_plainly() -> io::Result<Typed> {
    let mut line = Vec::new();
    Ok(match io::stdin().lock().read_until(b'\n', &mut line)? {
        0 => Typed::End,
        _ => Typed::Line(
            String::from_utf8_lossy(&line)
                .trim_end_matches(['\r', '\n'])
                .to_owned(),
        ),
    })
}
