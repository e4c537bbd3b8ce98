//! A prompt at work in a runtime: what a front end calls, and what a word is given.

use std::path::Path;
use std::time::Duration;

use basement_forth::{Done, Want};
use basement_vm::machine::{Fault, Pid, Tick};
use basement_vm::node::{Node, Position};
use basement_vm::source::{Report, Severity, Source};
use basement_vm::world::World;
use basement_vm::world::edits::Edit;

use crate::recording::{self, Step, record};
use crate::{Output, Prompt, Role, Runtime, State, classes, lessons, loading, persistence};

/// One of a runtime's prompts, together with that runtime. It owns nothing.
#[derive(Debug)]
pub struct Shell<'a> {
    pub runtime: &'a mut Runtime,
    pub prompt: &'a mut Prompt,
}

impl Shell<'_> {
    /// What messages call the words of a key, when they are loaded and not typed.
    pub const KEY_SOURCE: &'static str = "(key)";

    /// Adds typed text. A line is interpreted once its newline has been added.
    pub fn type_in(&mut self, text: &str) {
        record(self, Step::Type(text.to_owned()), &mut |shell| {
            persistence::note_typed(shell, text);
            shell.prompt.forth.type_in(text);
            shell.prompt.wake();
        });
    }

    /// Says that nothing more will be typed. The prompt finishes when all is read.
    pub fn close_input(&mut self) {
        record(self, Step::CloseInput, &mut |shell| {
            shell.prompt.forth.typing = false;
            shell.prompt.wake();
        });
    }

    /// Lets a prompt that has finished take commands again. What it was reading is dropped.
    pub fn reopen(&mut self) {
        record(self, Step::Reopen, &mut |shell| {
            shell.prompt.task = None;
            shell.end_wait();
            shell.prompt.forth.quit();
            shell.recover();
        });
    }

    pub(crate) fn recover(&mut self) {
        record(self, Step::Recover, &mut |shell| {
            shell.prompt.state = State::Wants(Want::Command);
        });
    }

    /// Queues a file to be read next, in the notation that its extension stands for.
    pub fn load_file(&mut self, path: &Path) {
        let step = Step::LoadFile(path.display().to_string());
        record(self, step, &mut |shell| {
            shell.begin(|shell| loading::include(shell, path));
        });
    }

    /// Takes the lessons from a file or folder, instead of the built-in course.
    pub fn load_lessons(&mut self, path: &Path) {
        let step = Step::LoadLessons(path.display().to_string());
        record(self, step, &mut |shell| {
            shell.begin(|shell| lessons::load_lessons(shell.prompt, path));
        });
    }

    /// Queues a piece of Forth to be interpreted next. Messages call it `name`.
    pub fn load_code(&mut self, name: &str, code: &str) {
        let step = Step::LoadCode {
            name: name.to_owned(),
            code: code.to_owned(),
        };
        record(self, step, &mut |shell| {
            shell.begin(|shell| shell.prompt.forth.load(Source::new(name, code)));
        });
    }

    /// Interprets a piece of Forth to its end as a script, and returns all that was printed,
    /// or the error that stopped it.
    pub fn eval(&mut self, code: &str) -> Result<String, Box<Report>> {
        let was_live = std::mem::replace(&mut self.prompt.is_live, false);
        self.load_code("(eval)", code);
        while self.advance() == State::Busy {}
        self.prompt.is_live = was_live;
        let failed = matches!(self.state(), State::Finished(1..));
        if self.state() != State::Wants(Want::Command) && !failed {
            self.interrupt();
        }
        self.recover();

        let (mut printed, mut error) = (String::new(), None);
        for output in self.take_output() {
            match output {
                Output::Text(bytes) => printed += &String::from_utf8_lossy(&bytes),
                Output::Agent { text, .. } => printed += &text,
                Output::Report(report) if report.severity == Severity::Error => {
                    error = Some(report)
                }
                Output::Report(_) => {}
            }
        }
        error.filter(|_| failed).map_or(Ok(printed), Err)
    }

    /// Lets a live world catch up with real time during the next slices.
    pub fn pass_time(&mut self, elapsed: Duration) {
        let elapsed = recording::note_time(self, elapsed);
        if elapsed.is_zero() {
            return;
        }
        self.prompt.faults.pass_time(elapsed);
        if let (Role::Owner, Some(autosave)) = (self.prompt.role, &mut self.runtime.autosave) {
            autosave.pass_time(elapsed);
        }
        if self.runtime.follows_real_time(self.prompt) {
            self.runtime.pace.pass(elapsed, self.now());
        }
    }

    pub fn state(&self) -> State {
        self.prompt.state
    }

    /// What has been printed and reported since the last call.
    pub fn take_output(&mut self) -> Vec<Output> {
        self.prompt.output.take()
    }

    pub fn say(&mut self, lines: impl AsRef<str>) {
        self.prompt.say(lines);
    }

    pub fn notice(&mut self, message: impl Into<String>) {
        self.prompt.notice(message);
    }

    pub fn world(&self) -> &World {
        self.runtime.world()
    }

    /// Changes the world, in a way that history can repeat.
    pub fn edit<E: Edit>(&mut self, edit: E) -> E::Output {
        self.runtime.timeline.edit(edit)
    }

    pub fn now(&self) -> Tick {
        self.world().now
    }

    /// The place of the node that the prompt's words act on.
    pub fn here(&self) -> Position {
        let attached = self.prompt.attached;
        let with_agent = attached.and_then(|pid| self.world().locate(pid));
        with_agent.map_or(self.prompt.visiting, |node| node.position)
    }

    pub(crate) fn node_here(&self) -> &Node {
        let mesh = &self.world().mesh;
        &mesh.nodes[mesh.index(self.here())]
    }

    /// Pops the id of a process that exists.
    pub(crate) fn pop_pid(&mut self) -> Done<Pid> {
        let pid = Pid(self.prompt.forth.pop()?);
        classes::find_process(self.world(), pid)?;
        Ok(pid)
    }

    /// Pops a number that has to lie in a range; `what` names it in the error.
    pub(crate) fn pop_within(
        &mut self,
        range: std::ops::RangeInclusive<u64>,
        what: &str,
    ) -> Done<u64> {
        let cell = self.prompt.forth.pop()?;
        let (least, most) = (range.start(), range.end());
        let outside = || Fault::argument(format!("{what} has to be {least} to {most}, not {cell}"));
        let number = u64::try_from(cell).ok();
        Ok(number
            .filter(|number| range.contains(number))
            .ok_or_else(outside)?)
    }

    pub(crate) fn pop_position(&mut self) -> Done<Position> {
        let [x, y] = self.prompt.forth.take()?;
        Ok(self.world().mesh.position(x, y)?)
    }

    pub(crate) fn pop_own_position(&mut self) -> Done<Position> {
        let position = self.pop_position()?;
        let foreign =
            || format!("node {position} lies on another host; `local?` tells which do not");
        let own = Some(position).filter(|&position| self.world().mesh.owns(position));
        Ok(own.ok_or_else(|| Fault::argument(foreign()))?)
    }
}
