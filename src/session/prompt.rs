//! One programmer's process in a world.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::{Arc, LazyLock};

use basement_forth::{Done, Forth, System, Want};
use basement_notation::Notation;
use basement_vm::machine::{Checkpoint, Pid};
use basement_vm::node::Position;
use basement_vm::platform::Platform;
use basement_vm::source::{Diagnostic, Report, Severity, printable};
use basement_vm::world::World;
use basement_words::{PRELUDE, ROWS};

use crate::debug::Debugger;
use crate::faults::FaultLog;
use crate::hints::Hints;
use crate::host::Wait;
use crate::lessons::Lessons;
use crate::measure::Labels;
use crate::notations::SwitchCache;
use crate::notices::Notices;
use crate::output::OutputQueue;
use crate::persistence::Saved;
use crate::recording::Recorder;
use crate::{Output, Shell, words};

pub(crate) static SYSTEM: LazyLock<Arc<System>> =
    LazyLock::new(|| Arc::new(System::new(PRELUDE, ROWS, &words::declarations())));

/// What the prompt's process is doing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum State {
    /// It runs, or waits for the world.
    Busy,
    /// It needs something to be typed.
    Wants(Want),
    /// It has ended, with this exit status.
    Finished(u8),
}

/// A prompt's rights in its runtime.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// The prompt that the runtime was started with. Images hold its words, and its slices
    /// also save the world, guard memory and attend to the cluster.
    Owner,
    Guest,
    /// A guest without the right to write, who works on a copy of the world.
    Observer,
}

/// A word that takes more than one slice. It is called until it returns true.
pub(crate) type Task = Box<dyn FnMut(&mut Shell<'_>) -> Done<bool> + Send>;

/// A Forth process with its place in a world, its debugger and its output.
pub struct Prompt {
    pub forth: Forth,
    pub role: Role,
    /// Whether a person is at it: the world then follows real time, and an error ends only
    /// its line. Otherwise it runs a script.
    pub is_live: bool,
    /// Whether its slices also run the world. Of the prompts in a runtime, one does.
    pub drives_world: bool,
    /// The node that the prompt is on, unless it is attached to an agent.
    pub visiting: Position,
    pub debugger: Debugger,
    pub output: OutputQueue,
    /// Copies of the output that is no answer to its own line, for the other prompts.
    pub broadcast: Vec<Output>,
    /// Whether `tui` has been typed, and no front end has acted on it yet.
    pub wants_screen: bool,
    /// What `edit` wants the next line to begin as, until a front end has taken it.
    pub draft: Option<String>,
    /// Whether an error has ended a line, and no front end has taken note yet.
    pub has_failed: bool,
    /// Present in a run of a sweep.
    pub labels: Option<Labels>,
    pub(crate) attached: Option<Pid>,
    /// The prompt's half of each notation that has been used.
    pub(crate) notations: BTreeMap<&'static str, Box<dyn Notation>>,
    pub(crate) switches: SwitchCache,
    pub(crate) state: State,
    /// The word in progress, and where the prompt was before it.
    pub(crate) task: Option<(Task, Checkpoint)>,
    pub(crate) wait: Option<Wait>,
    pub(crate) faults: FaultLog,
    pub(crate) hints: Hints,
    pub(crate) notices: Notices,
    pub(crate) lessons: Lessons,
    /// How much of what was defined is in a file. `None` until something is typed or saved.
    pub(crate) saved: Option<Saved>,
    /// Present at a session's own prompt.
    pub(crate) recorder: Option<Box<Recorder>>,
}

impl fmt::Debug for Prompt {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Prompt of {:?}, {:?}", self.role, self.state)
    }
}

impl Prompt {
    /// An owner's prompt with only the built-in words. Messages call what is typed `input_name`.
    pub fn new(platform: Arc<dyn Platform>, input_name: &str) -> Prompt {
        Prompt::with(
            Forth::new(SYSTEM.clone(), platform, input_name),
            Role::Owner,
        )
    }

    pub fn with(forth: Forth, role: Role) -> Prompt {
        Prompt {
            forth,
            role,
            is_live: false,
            drives_world: role == Role::Owner,
            visiting: Position::default(),
            debugger: Debugger::default(),
            output: OutputQueue::default(),
            broadcast: Vec::new(),
            wants_screen: false,
            draft: None,
            has_failed: false,
            labels: None,
            attached: None,
            notations: BTreeMap::new(),
            switches: SwitchCache::default(),
            state: State::Wants(Want::Command),
            task: None,
            wait: None,
            faults: FaultLog::default(),
            hints: Hints::default(),
            notices: Notices::default(),
            lessons: Lessons::default(),
            saved: None,
            recorder: None,
        }
    }

    pub fn platform(&self) -> &dyn Platform {
        &*self.forth.platform
    }

    pub fn state(&self) -> State {
        self.state
    }

    /// Whether it has work of its own to do, and is not waiting for the world.
    pub fn is_computing(&self) -> bool {
        self.state == State::Busy && self.wait.is_none()
    }

    /// Its data stack, bottom first.
    pub fn stack(&self) -> &[i64] {
        self.forth.core.data.cells()
    }

    /// Prints lines of basement's own, beginning on a fresh one.
    pub fn say(&mut self, lines: impl AsRef<str>) {
        self.output
            .print_lines(&printable(lines.as_ref().trim_end_matches('\n')));
    }

    pub fn notice(&mut self, message: impl Into<String>) {
        self.output.report(Report::new(Severity::Notice, message));
    }

    pub fn tell(&mut self, severity: Severity, diagnostic: Diagnostic) {
        self.output
            .report(self.forth.sources.report(severity, diagnostic));
    }

    /// Brings the prompt back to the first node if its own has gone.
    pub fn check_visit(&mut self, world: &World) {
        if !world.mesh.owns(self.visiting) {
            self.visiting = world.mesh.first();
        }
    }

    /// Drops the typed text that nothing has read yet.
    pub fn drop_unread(&mut self) {
        self.forth.consume(self.forth.unread().len());
    }

    pub(crate) fn set_attached(&mut self, pid: Option<Pid>) {
        self.attached = pid;
        self.forth.diverted = pid.is_some();
    }

    /// Makes it read on, if it was waiting for input.
    pub(crate) fn wake(&mut self) {
        if matches!(self.state, State::Wants(_)) {
            self.state = State::Busy;
        }
    }

    /// Lets the running word go on over several slices.
    pub(crate) fn start_task(
        &mut self,
        task: impl FnMut(&mut Shell<'_>) -> Done<bool> + Send + 'static,
    ) -> Done {
        self.task = Some((Box::new(task), self.forth.core.checkpoint()));
        Ok(())
    }
}
