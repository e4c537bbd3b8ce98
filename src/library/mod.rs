//! The library's [`Session`]: one runtime with one prompt, on the native platform.
//!
//! The types here are the public API, and so are apart from the ones that they mirror.
//! Those can change, and be matched without a wildcard.

mod exchange;

use std::fmt;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use basement_native::Native;
use basement_session::{Prompt, Runtime, Shell, Want, recording};
use basement_vm::node::Settings;
use basement_vm::source::{Report, Severity};

/// How a session begins.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The mesh's width and height.
    pub mesh: (u32, u32),
    /// The VMs on each node.
    pub vms: usize,
    /// The seed of all random numbers.
    pub seed: u64,
    /// The threads that may run nodes; 0 is one for each core. It never changes a result.
    pub threads: usize,
    /// What messages call the typed input.
    pub input_name: String,
}

impl Default for Options {
    fn default() -> Options {
        let settings = Settings::default();
        Options {
            mesh: (1, 1),
            vms: settings.vms,
            seed: settings.seed,
            threads: 0,
            input_name: "(input)".to_owned(),
        }
    }
}

/// What the prompt's process is doing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum State {
    /// It runs, or waits for the world.
    Busy,
    /// It needs something to be typed.
    Wants(Want),
    /// The session is over, with this exit status.
    Finished(u8),
}

/// Something for a front end to show.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Output {
    /// What the prompt's own words have printed, byte for byte.
    Text(Vec<u8>),
    /// What an agent has printed. It has no control characters but newline and
    /// tab, and need not be a whole line.
    Agent {
        /// The id of the process, in whatever notation.
        pid: i64,
        /// The name of its class, script, model or goal.
        class: Arc<str>,
        /// What it has printed.
        text: String,
    },
    /// An error, hint or notice. It is no part of any program's output.
    Report(Box<Report>),
}

/// A world of agents, and a Forth prompt inside it.
pub struct Session {
    runtime: Runtime,
    prompt: Prompt,
}

impl fmt::Debug for Session {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Session at tick {}, {:?}", self.now(), self.state())
    }
}

fn refusal(cause: impl ToString) -> Box<Report> {
    Box::new(Report::new(Severity::Error, cause.to_string()))
}

impl Session {
    /// A session in script mode: the world stands still until a word lets time
    /// pass, and an uncaught error finishes the session.
    pub fn new(options: &Options) -> Result<Session, Box<Report>> {
        let settings = Settings {
            vms: options.vms,
            seed: options.seed,
            ..Settings::default()
        };
        let mut session = Session {
            runtime: Runtime::new(settings, options.mesh, options.threads).map_err(refusal)?,
            prompt: Prompt::new(Arc::new(Native), &options.input_name),
        };
        recording::begin(&mut session.shell());
        Ok(session)
    }

    pub(crate) fn shell(&mut self) -> Shell<'_> {
        Shell {
            runtime: &mut self.runtime,
            prompt: &mut self.prompt,
        }
    }

    /// Makes the session behave as at a terminal: the world follows
    /// [`Session::pass_time`], and an error only ends the line that caused it.
    pub fn go_live(&mut self) {
        self.prompt.is_live = true;
    }

    /// Adds typed text. A line is interpreted once its newline has been added.
    pub fn type_in(&mut self, text: &str) {
        self.shell().type_in(text);
    }

    /// Says that nothing more will be typed. The session finishes when all is read.
    pub fn close_input(&mut self) {
        self.shell().close_input();
    }

    /// Has a file read next, in the notation that its extension stands for.
    pub fn load_file(&mut self, path: &Path) {
        self.shell().load_file(path);
    }

    /// Has a piece of Forth interpreted next. Messages call it `name`.
    pub fn load_code(&mut self, name: &str, code: &str) {
        self.shell().load_code(name, code);
    }

    /// Interprets a piece of Forth to its end, and returns all that was printed,
    /// or the error that stopped it. Time passes flat out while it waits.
    pub fn eval(&mut self, code: &str) -> Result<String, Box<Report>> {
        self.shell().eval(code)
    }

    /// Works for a few milliseconds at most, and says what the prompt is doing.
    pub fn advance(&mut self) -> State {
        self.shell().advance();
        self.state()
    }

    /// How long [`Session::advance`] has nothing to do, unless something is typed.
    /// `None` is for ever.
    pub fn idle_time(&self) -> Option<Duration> {
        self.runtime.idle_time(&self.prompt)
    }

    /// Stops whatever the prompt is running or reading, and keeps the session.
    pub fn interrupt(&mut self) {
        self.shell().interrupt();
    }

    /// Lets a live world catch up with real time during the next slices.
    pub fn pass_time(&mut self, elapsed: Duration) {
        self.shell().pass_time(elapsed);
    }

    /// What the prompt is doing, as the last [`Session::advance`] has left it.
    pub fn state(&self) -> State {
        match self.prompt.state() {
            basement_session::State::Busy => State::Busy,
            basement_session::State::Wants(want) => State::Wants(want),
            basement_session::State::Finished(status) => State::Finished(status),
        }
    }

    /// What has been printed and reported since the last call.
    pub fn take_output(&mut self) -> Vec<Output> {
        let public = |output| match output {
            basement_session::Output::Text(bytes) => Output::Text(bytes),
            basement_session::Output::Agent { pid, class, text } => {
                Output::Agent { pid, class, text }
            }
            basement_session::Output::Report(report) => Output::Report(report),
        };
        self.prompt.output.take().into_iter().map(public).collect()
    }

    /// The prompt's data stack, bottom first.
    pub fn stack(&self) -> &[i64] {
        self.prompt.stack()
    }

    /// The virtual clock, in ticks.
    pub fn now(&self) -> u64 {
        self.runtime.world().now
    }
}
