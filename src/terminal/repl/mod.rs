//! The prompt at a terminal: one loop that runs the world, shows its output and takes keys.

mod console;
mod line;
mod paint;
mod typing;

use std::io;
use std::time::Duration;

use basement_native::Native;
use basement_screen::editing::{Arrows, Editor, Feed, Item};
use basement_session::{Output, State, Want};
use basement_vm::platform::Platform;
use basement_vm::source::{Report, Severity};

use super::evaluator::{Evaluator, PromptRequests};
use super::tty::{self, Mode, Tty, Urgent};
use super::{Front, Leave, history, screen_refusal};
use console::Console;
use line::LineView;

/// The loop sleeps at least this long between timers of the world, to spare the processor.
const SHORTEST_SLEEP: Duration = Duration::from_millis(4);
/// Output above the line waits this long after other output, so that it comes in batches.
const OUTPUT_DELAY: Duration = Duration::from_millis(20);

/// A line that is being typed.
struct Reading {
    prompt: String,
    want: Want,
    /// From when on output can go above the line.
    next_output: Duration,
}

/// What runs the slices, and takes in their output.
struct Intake {
    feed: Feed,
    /// The moment up to which real time has been passed on.
    clock: Duration,
}

struct Repl<'a> {
    evaluator: &'a mut dyn Evaluator,
    tty: &'a mut Tty,
    intake: Intake,
    requests: PromptRequests,
    console: Console,
    /// If not, the terminal takes no escape sequences, and edits the line by itself.
    can_edit: bool,
    editor: Editor,
    view: LineView,
    /// Whether the line has to be drawn again.
    is_stale: bool,
    reading: Option<Reading>,
    /// What is to be shown once the running line has ended.
    pending: Status,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Status {
    /// No line has been typed since the last was answered.
    Shown,
    /// `ok` and the stack are to be shown.
    OkAndStack,
    /// Only the stack is to be shown, as after an error or at the start.
    StackOnly,
}

pub(super) fn run(evaluator: &mut dyn Evaluator, tty: &mut Tty) -> io::Result<Leave> {
    let mut editor = Editor::new(history::open(), Arrows::Plain);
    editor.can_open_editor = true;
    let mut repl = Repl {
        evaluator,
        tty,
        intake: Intake {
            feed: Feed::default(),
            clock: now(),
        },
        requests: PromptRequests::default(),
        console: Console::new(),
        can_edit: !tty::is_dumb(),
        editor,
        view: LineView::default(),
        is_stale: true,
        reading: None,
        pending: Status::StackOnly,
    };
    let leave = repl.run();
    repl.close();
    leave
}

impl Intake {
    /// Runs one slice, and says whether it has reported an error.
    fn work(
        &mut self,
        evaluator: &mut dyn Evaluator,
        console: &mut Console,
        is_answer: bool,
    ) -> io::Result<bool> {
        let now = self::now();
        let elapsed = now - std::mem::replace(&mut self.clock, now);
        let outputs = console.divert(evaluator.work(elapsed)?)?;
        let has_error = outputs.iter().any(is_error);
        self.feed.add(outputs, is_answer, now);
        console.add(self.feed.take(now));
        Ok(has_error)
    }
}

impl Repl<'_> {
    fn run(&mut self) -> io::Result<Leave> {
        self.set_mode(Mode::Running, Mode::Cooked)?;
        loop {
            if let Some(status) = self.tty.exit_status() {
                return Ok(Leave::Exit(status));
            }
            if self.tty.take_interrupt() {
                self.interrupt()?;
            }
            self.is_stale |= self.tty.take_redraw()?;
            match self.advance()? {
                State::Finished(status) => return Ok(Leave::Exit(status)),
                _ if self.reading.is_some() => {}
                State::Busy => self.attend_word(false)?,
                State::Wants(Want::Key) => self.attend_word(true)?,
                State::Wants(want) => {
                    if want == Want::Command && self.finish_command() {
                        return Ok(Leave::For(Front::Screen));
                    }
                    self.begin_line(want)?;
                }
            }
            if self.reading.is_some() {
                self.show_line()?;
                if let Some(leave) = self.listen(self.idle_time())? {
                    return Ok(leave);
                }
            }
        }
    }

    fn set_mode(&mut self, mode: Mode, if_dumb: Mode) -> io::Result<()> {
        let mode = if self.can_edit { mode } else { if_dumb };
        self.tty.set_mode(mode)
    }

    fn advance(&mut self) -> io::Result<State> {
        let (intake, is_answer) = (&mut self.intake, self.reading.is_none());
        let has_error = intake.work(self.evaluator, &mut self.console, is_answer)?;
        self.requests.add(self.evaluator.take_requests());
        if has_error && self.pending == Status::OkAndStack {
            self.pending = Status::StackOnly;
        }
        Ok(self.evaluator.state())
    }

    /// Between two slices of a word: shows its output, and gives it a key if it asks for one.
    fn attend_word(&mut self, needs_key: bool) -> io::Result<()> {
        let wants_key = std::mem::take(&mut self.requests.key) || needs_key;
        if self.can_edit || wants_key {
            self.set_mode(Mode::Running, Mode::Cbreak)?;
        }
        self.console.flush()?;
        // A key that is there already comes before a Ctrl-C that was typed after it.
        if wants_key && let Some(key) = self.tty.take_key() {
            self.evaluator.type_in(&key);
            return Ok(());
        }
        match self.tty.take_urgent() {
            Some(Urgent::Interrupt) => self.interrupt(),
            Some(Urgent::Suspend) => self.suspend(),
            None => self.tty.read(self.idle_time()),
        }
    }

    /// How long nothing needs doing, unless a key or a signal comes. `None` is for ever.
    fn idle_time(&self) -> Option<Duration> {
        let now = self::now();
        let world = self.evaluator.idle_time().map(|time| match time.is_zero() {
            true => time,
            false => time.max(SHORTEST_SLEEP),
        });
        let held = self.reading.as_ref().filter(|_| self.console.has_waiting());
        let delay = held.map(|reading| reading.next_output.saturating_sub(now));
        let times = [world, self.intake.feed.idle_time(now), delay];
        times.into_iter().flatten().min()
    }

    /// After a whole command: `ok`, the stack, and a new entry in the history.
    /// Returns whether the screen is to open.
    fn finish_command(&mut self) -> bool {
        // Keys that a word has looked at and left must not become part of the next line.
        self.evaluator.discard_unread();

        let now = self::now();
        self.intake.feed.end_lines(now);
        self.console.add(self.intake.feed.take(now));
        let wants_screen = std::mem::take(&mut self.requests.screen);
        let refusal = screen_refusal().filter(|_| wants_screen);
        if let Some(cause) = refusal {
            let report = Report::new(Severity::Error, format!("the screen {cause}"));
            self.console.add([Item::Report(Box::new(report))]);
            self.pending = Status::StackOnly;
        }
        let pending = std::mem::replace(&mut self.pending, Status::Shown);
        if pending != Status::Shown
            && let Some(stack) = self.evaluator.status()
        {
            self.console
                .add_status(pending == Status::OkAndStack, stack);
        }
        self.editor.history.close_entry();
        let failure = self.editor.history.take_failure();
        self.console.add(failure.map(Box::new).map(Item::Report));
        wants_screen && refusal.is_none()
    }

    fn begin_line(&mut self, want: Want) -> io::Result<()> {
        self.set_mode(Mode::Editing, Mode::Cooked)?;
        let prompt = match want {
            Want::Line => self.console.take_question(),
            _ => self.evaluator.prompt(),
        };
        self.console.end_line();
        self.console.flush()?;
        self.reading = Some(Reading {
            prompt: prompt.clone(),
            want,
            next_output: now(),
        });
        if let Some(draft) = self.requests.draft.take_if(|_| want == Want::Command) {
            self.editor.offer(draft, tty::size());
            self.run_editor()?;
        }
        if !self.can_edit && self.reading.is_some() {
            let draft = self.editor.take();
            self.console.flush()?;
            let end = if draft.is_empty() { "" } else { "\n" };
            self.console.write(format!("{draft}{end}{prompt}"))?;
        }
        Ok(())
    }

    /// Ctrl-C: drops the line, or stops the running word.
    fn interrupt(&mut self) -> io::Result<()> {
        if self.reading.is_some() {
            self.leave_line()?;
            self.editor.take();
            self.reading = None;
        }
        self.evaluator.interrupt();
        Ok(())
    }

    /// Ctrl-Z. The world stands still meanwhile.
    fn suspend(&mut self) -> io::Result<()> {
        self.tty.suspend()?;
        self.intake.clock = now();
        Ok(())
    }

    /// Shows the last output. A terminal that has gone away cannot be written to.
    fn close(mut self) {
        self.editor.history.close_entry();
        if self.reading.is_some() {
            let _ = self.leave_line();
        }
        self.console.add(self.intake.feed.finish(now()));
        self.console.end_line();
        let _ = self.console.flush();
    }
}

/// The clock of the feed, and of every other time that is kept here.
fn now() -> Duration {
    Native.monotonic_time()
}

fn is_error(output: &Output) -> bool {
    matches!(output, Output::Report(report) if report.severity == Severity::Error)
}
