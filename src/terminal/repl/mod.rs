//! The prompt at a terminal.
//!
//! The calling thread owns the runtime and never waits for a key. A line is read on
//! another thread, which sends its questions and then the line as [`Event`]s.

mod console;
mod editor;
mod helper;
mod paint;
#[cfg_attr(not(unix), path = "tty_fallback.rs")]
mod tty;

use std::io;
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::Duration;

use basement_native::Native;
use basement_screen::editing::{Feed, History, Item};
use basement_session::{Output, State, Want};
use basement_vm::platform::Platform;
use basement_vm::source::Severity;

use super::evaluator::{Answer, Evaluator, PromptRequests, Query};
use super::{Front, Leave, history};
use console::Console;
use editor::{Editor, Typed};
use tty::Signals;

pub(super) use tty::Keyboard;

/// The loop sleeps at least this long between timers of the world, to spare the processor.
const SHORTEST_SLEEP: Duration = Duration::from_millis(4);
/// A key brings several questions, which should not each wait for a slice. So the world
/// waits a little for the next, though not through all of a long paste.
const NEXT_QUESTION: Duration = Duration::from_millis(10);
const LONGEST_QUESTIONING: Duration = Duration::from_millis(100);
/// Output waits this long after a key or other output, so that it comes in batches
/// and never between the lines of a paste.
const OUTPUT_DELAY: Duration = Duration::from_millis(20);
/// How often signals are looked for while the keyboard itself is being watched.
const KEY_WAIT: Duration = Duration::from_millis(100);

type Question = (Query, Sender<Answer>);

enum Event {
    /// The editor is drawing the line, and needs to know something.
    Question(Question),
    /// Enter has been pressed, so that the editor can print no more.
    Closing,
    Typed(io::Result<Typed>),
    /// A signal has come, or the editor has printed.
    Wake,
}

/// A line that is being typed.
struct Reading {
    prompt: String,
    /// From when on output can go above the line.
    may_print: Option<Duration>,
}

struct Repl<'a> {
    evaluator: &'a mut dyn Evaluator,
    requests: PromptRequests,
    events: Receiver<Event>,
    editor: Editor,
    signals: Signals,
    keyboard: Keyboard,
    console: Console,
    history: History,
    feed: Feed,
    reading: Option<Reading>,
    /// What is to be shown once the running line has ended.
    pending: Status,
    /// The moment up to which real time has been passed on.
    clock: Duration,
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

pub(super) fn run(evaluator: &mut dyn Evaluator) -> io::Result<Leave> {
    let (sender, events) = mpsc::channel();
    let console = Console::new();
    let history = history::open();
    let editor = Editor::start(&history, console.paint, sender.clone())?;
    let mut repl = Repl {
        evaluator,
        requests: PromptRequests::default(),
        events,
        signals: Signals::watch(sender)?,
        keyboard: Keyboard::take(editor.can_edit())?,
        editor,
        console,
        history,
        feed: Feed::default(),
        reading: None,
        pending: Status::StackOnly,
        clock: now(),
    };
    let leave = repl.run();
    repl.close();
    leave
}

impl Repl<'_> {
    fn run(&mut self) -> io::Result<Leave> {
        loop {
            if let Some(status) = self.signals.exit_status() {
                return Ok(Leave::Exit(status));
            }
            if self.signals.take_interrupt() {
                self.interrupt();
            }
            let state = self.advance()?;
            let polls_keys = std::mem::take(&mut self.requests.key);
            if polls_keys && state == State::Busy && self.reading.is_none() {
                self.read_key(Duration::ZERO)?;
            }
            match state {
                State::Finished(status) => return Ok(Leave::Exit(status)),
                State::Wants(Want::Key) if self.reading.is_none() => {
                    self.read_key(self.idle_time().map_or(KEY_WAIT, |time| time.min(KEY_WAIT)))?
                }
                State::Wants(want) if self.reading.is_none() => {
                    self.finish_command(want);
                    if want == Want::Command && std::mem::take(&mut self.requests.screen) {
                        return Ok(Leave::For(Front::Screen));
                    }
                    self.read_line(want)?;
                }
                _ => {
                    self.show()?;
                    if let Some(typed) = self.listen()?
                        && let Some(leave) = self.accept(typed)?
                    {
                        return Ok(leave);
                    }
                }
            }
        }
    }

    /// Runs one slice, and takes in its output.
    fn advance(&mut self) -> io::Result<State> {
        let now = self::now();
        let elapsed = now - std::mem::replace(&mut self.clock, now);
        let is_answer = self.reading.is_none();
        let outputs = self.console.divert(self.evaluator.work(elapsed)?)?;
        self.requests.add(self.evaluator.take_requests());
        if self.pending == Status::OkAndStack && outputs.iter().any(is_error) {
            self.pending = Status::StackOnly;
        }
        self.feed.add(outputs, is_answer, now);
        self.console.add(self.feed.take(now));
        Ok(self.evaluator.state())
    }

    /// Writes pending output: directly while a word runs, and else above the line being typed.
    fn show(&mut self) -> io::Result<()> {
        let Some(reading) = &mut self.reading else {
            return self.console.flush();
        };
        let now = self::now();
        if reading.may_print.is_none_or(|from| now < from) || !self.editor.can_print() {
            return Ok(());
        }
        if let Some(lines) = self.console.take_lines() {
            reading.may_print = Some(now + OUTPUT_DELAY);
            if self.editor.can_edit() {
                self.editor.print(lines);
            } else {
                self.console.print_and_reprompt(&lines, &reading.prompt)?;
            }
        } else if self.evaluator.state() == State::Wants(Want::Command)
            && reading.prompt != self.evaluator.prompt()
            && self.editor.expect_new_prompt()
        {
            reading.may_print = None;
            self.signals.interrupt_editor()?;
        }
        Ok(())
    }

    /// How long nothing needs doing, unless an event comes. `None` is for ever.
    fn idle_time(&self) -> Option<Duration> {
        let now = self::now();
        let world = self.evaluator.idle_time().map(|time| match time.is_zero() {
            true => time,
            false => time.max(SHORTEST_SLEEP),
        });
        let delay = self.reading.as_ref().and_then(|reading| reading.may_print);
        let delay = delay.and_then(|end| end.checked_sub(now));
        let times = [world, self.feed.idle_time(now), delay, Signals::POLL_EVERY];
        times.into_iter().flatten().min()
    }

    /// Answers the editor until the world has work again, or a line has been typed.
    fn listen(&mut self) -> io::Result<Option<Typed>> {
        let mut event = match self.idle_time() {
            Some(time) => self.events.recv_timeout(time).ok(),
            None => self.events.recv().ok(),
        };
        let end = now() + LONGEST_QUESTIONING;
        while let Some(Event::Question((query, reply))) = event {
            let _ = reply.send(self.evaluator.answer(query));
            self.allow_printing(Some(now() + OUTPUT_DELAY));
            let has_time = now() < end;
            event = has_time
                .then(|| self.events.recv_timeout(NEXT_QUESTION).ok())
                .flatten();
        }
        match event {
            Some(Event::Closing) => self.allow_printing(None),
            Some(Event::Typed(typed)) => return typed.map(Some),
            _ => {}
        }
        Ok(None)
    }

    fn allow_printing(&mut self, from: Option<Duration>) {
        if let Some(reading) = &mut self.reading {
            reading.may_print = from;
        }
    }

    /// After a whole command: `ok`, the stack, and a new entry in the history.
    fn finish_command(&mut self, want: Want) {
        if want != Want::Command {
            return;
        }
        // Keys that a word has looked at and left must not become part of the next line.
        self.evaluator.discard_unread();

        let now = self::now();
        self.feed.end_lines(now);
        self.console.add(self.feed.take(now));
        let pending = std::mem::replace(&mut self.pending, Status::Shown);
        if pending != Status::Shown
            && let Some(stack) = self.evaluator.status()
        {
            self.console
                .add_status(pending == Status::OkAndStack, stack);
        }
        if let Some(entry) = self.history.close_entry() {
            self.editor.remember(entry);
        }
        let failure = self.history.take_failure();
        self.console.add(failure.map(Box::new).map(Item::Report));
    }

    fn read_line(&mut self, want: Want) -> io::Result<()> {
        let prompt = match want {
            Want::Line => self.console.take_question(),
            _ => self.evaluator.prompt(),
        };
        self.console.end_line();
        self.console.flush()?;
        let can_edit = self.editor.can_edit();
        match self.requests.draft.take_if(|_| want == Want::Command) {
            Some(draft) if can_edit => self.editor.begin_with(draft),
            Some(draft) => self.console.write(draft + "\n")?,
            None => {}
        }
        if !can_edit {
            self.console.write(&prompt)?;
        }
        self.editor.read(prompt.clone(), want);
        let may_print = (!can_edit).then(now);
        self.reading = Some(Reading { prompt, may_print });
        Ok(())
    }

    fn read_key(&mut self, time: Duration) -> io::Result<()> {
        self.console.flush()?;
        match self.keyboard.read_key(time) {
            Ok(Some(key)) => self.evaluator.type_in(&key),
            Ok(None) => {}
            Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => {
                self.evaluator.interrupt()
            }
            Err(error) => return Err(error),
        }
        Ok(())
    }

    fn accept(&mut self, typed: Typed) -> io::Result<Option<Leave>> {
        self.reading = None;
        self.editor.has_read();
        let is_command = self.evaluator.state() == State::Wants(Want::Command);
        match typed {
            Typed::Line(line) => {
                if self.evaluator.state() != State::Wants(Want::Line) {
                    self.history.add_line(&line);
                    self.pending = Status::OkAndStack;
                }
                self.keyboard.retake()?;
                self.evaluator.type_in(&(line + "\n"));
            }
            Typed::End if is_command => return Ok(Some(Leave::Exit(0))),
            Typed::End | Typed::Cancel => self.evaluator.interrupt(),
            Typed::Suspend => {
                self.keyboard.suspend()?;
                self.clock = now();
            }
            Typed::Nothing => {}
        }
        Ok(None)
    }

    /// Ctrl-C, as a signal. An editor that is reading sees that key for itself.
    fn interrupt(&mut self) {
        if !self.editor.can_edit() {
            self.console.abandon_line(false);
            self.reading = None;
        }
        self.evaluator.interrupt();
    }

    /// Shows the last output, ends the threads, and gives the terminal back.
    fn close(mut self) {
        self.history.close_entry();
        if self.reading.is_some() {
            self.console.abandon_line(self.editor.can_edit());
        }
        self.console.add(self.feed.finish(now()));
        self.console.end_line();
        // A terminal that has gone away cannot be written to.
        let _ = self.console.flush();
        drop(self.events);
        self.editor.stop();
    }
}

/// The clock of the feed, and of every other time that is kept here.
fn now() -> Duration {
    Native.monotonic_time()
}

fn is_error(output: &Output) -> bool {
    matches!(output, Output::Report(report) if report.severity == Severity::Error)
}
