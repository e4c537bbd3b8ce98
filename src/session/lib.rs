//! A session: the programmer's process in a world.
//!
//! A [`Session`] takes typed text and the passing of real time, works in short
//! slices, and hands back [`Output`]. It never touches a terminal.

mod attach;
mod check;
mod classes;
pub mod cluster;
mod debug;
mod demos;
mod drive;
mod embedding;
mod faults;
mod hints;
mod host;
pub mod lessons;
mod loading;
pub mod measure;
mod memory;
pub mod notations;
mod output;
mod pace;
pub mod persistence;
pub mod views;
mod words;

use std::collections::BTreeMap;
use std::fmt;
use std::path::Path;
use std::sync::{Arc, LazyLock};
use std::time::Duration;

use basement_forth::{Done, Forth, System};
use basement_notation::Notation;
use basement_vm::limits;
use basement_vm::machine::{Cell, Checkpoint, Fault, Pid};
use basement_vm::node::{Position, Settings};
use basement_vm::source::{Report, Severity, Source};
use basement_vm::world::{Timeline, Workers, World};

pub use output::Output;

pub use basement_forth::Want;

static SYSTEM: LazyLock<Arc<System>> =
    LazyLock::new(|| Arc::new(System::new(basement_words::PRELUDE, words::declarations())));

/// How a session begins.
#[derive(Clone, Debug)]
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
pub enum State {
    /// It runs, or waits for the world.
    Busy,
    /// It needs something to be typed.
    Wants(Want),
    /// The session is over, with this exit status.
    Finished(u8),
}

/// A word that takes more than one slice. It is called until it returns true.
type Task = Box<dyn FnMut(&mut Session) -> Done<bool> + Send>;

/// A world of agents, and a Forth prompt inside it.
pub struct Session {
    pub forth: Forth,
    pub timeline: Timeline,
    /// The node that the prompt is on, unless it is attached to an agent.
    pub visiting: Position,
    pub attached: Option<Pid>,
    pub pace: pace::Pace,
    pub debugger: debug::Debugger,
    /// The prompt's half of each notation that has been used.
    pub notations: BTreeMap<&'static str, Box<dyn Notation>>,
    /// Whether `tui` has been typed, and no front end has acted on it yet.
    pub wants_screen: bool,
    /// What `edit` wants the next line to begin as, until a front end has taken it.
    pub draft: Option<String>,
    /// Whether an error has ended a line, and no front end has taken note yet.
    pub has_failed: bool,
    persistence: persistence::Persistence,
    lessons: lessons::Lessons,
    workers: Workers,
    state: State,
    /// The word in progress, and where the prompt was before it.
    task: Option<(Task, Checkpoint)>,
    wait: Option<host::Wait>,
    outlet: output::Outlet,
    faults: faults::FaultLog,
    hints: hints::Hints,
    guard: Option<memory::Guard>,
    lookout: notations::Lookout,
    /// There is one while the session is a host in a cluster.
    cluster: Option<Box<cluster::Membership>>,
    /// There is one if the session is that of a guest of a host.
    pass: Option<cluster::Pass>,
    /// Whether another prompt has the world keep pace.
    is_passenger: bool,
    /// What the world has said, for the other prompts in it.
    overheard: Vec<Output>,
}

impl fmt::Debug for Session {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Session at tick {}, {:?}", self.now(), self.state)
    }
}

impl Session {
    /// A session in script mode: the world stands still until a word lets time
    /// pass, and an uncaught error finishes the session.
    pub fn new(options: &Options) -> Result<Session, Box<Report>> {
        let refusal = |cause: String| Box::new(Report::new(Severity::Error, cause));
        if !(1..=limits::VMS).contains(&options.vms) {
            return Err(refusal(format!(
                "a node has 1 to {} VMs, not {}",
                limits::VMS,
                options.vms
            )));
        }
        let mut world = World::new(Settings {
            vms: options.vms,
            seed: options.seed,
            ..Settings::default()
        });
        let (width, height) = options.mesh;
        world
            .remesh(width.into(), height.into())
            .map_err(|fault| refusal(fault.to_string()))?;
        Ok(Session {
            forth: Forth::new(SYSTEM.clone(), &options.input_name),
            timeline: Timeline::new(world),
            visiting: Position::default(),
            attached: None,
            pace: pace::Pace::default(),
            debugger: debug::Debugger::default(),
            notations: BTreeMap::new(),
            wants_screen: false,
            has_failed: false,
            draft: None,
            persistence: persistence::Persistence::default(),
            lessons: lessons::Lessons::default(),
            state: State::Wants(Want::Command),
            workers: Workers::new(options.threads),
            task: None,
            wait: None,
            outlet: output::Outlet::default(),
            faults: faults::FaultLog::default(),
            hints: hints::Hints::default(),
            lookout: notations::Lookout::default(),
            guard: None,
            cluster: None,
            pass: None,
            is_passenger: false,
            overheard: Vec::new(),
        })
    }

    /// Makes the session behave as at a terminal: the world follows
    /// [`Session::pass_time`], and an error only ends the line that caused it.
    pub fn go_live(&mut self) {
        self.pace.live = true;
    }

    /// Adds typed text. A line is interpreted once its newline has been added.
    pub fn type_in(&mut self, text: &str) {
        self.note_typed(text);
        self.forth.type_in(text);
        self.wake();
    }

    /// Says that nothing more will be typed. The session finishes when all is read.
    pub fn close_input(&mut self) {
        self.forth.typing = false;
        self.wake();
    }

    /// Has a file read next, in the notation that its extension stands for.
    pub fn load_file(&mut self, path: &Path) {
        self.begin(|session| session.include(path));
    }

    /// Has a piece of Forth interpreted next. Messages call it `name`.
    pub fn load_code(&mut self, name: &str, code: &str) {
        self.begin(|session| session.forth.load(Source::new(name, code)));
    }

    /// Interprets a piece of Forth to its end, and returns all that was printed,
    /// or the error that stopped it. Time passes flat out while it waits.
    pub fn eval(&mut self, code: &str) -> Result<String, Box<Report>> {
        let was_live = std::mem::replace(&mut self.pace.live, false);
        self.load_code("(eval)", code);
        while self.advance() == State::Busy {}
        self.pace.live = was_live;
        let failed = matches!(self.state, State::Finished(1..));
        if self.state != State::Wants(Want::Command) && !failed {
            self.interrupt();
        }
        self.state = State::Wants(Want::Command);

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
        self.faults.pass_time(elapsed);
        self.note_time(elapsed);
        if self.follows_real_time() {
            self.pace.pass(elapsed, self.now());
        }
    }

    /// What the prompt is doing, as the last [`Session::advance`] has left it.
    pub fn state(&self) -> State {
        self.state
    }

    /// What has been printed and reported since the last call.
    pub fn take_output(&mut self) -> Vec<Output> {
        self.outlet.take()
    }

    /// The prompt's data stack, bottom first.
    pub fn stack(&self) -> &[i64] {
        self.forth.core.data.cells()
    }

    /// The virtual clock, in ticks.
    pub fn now(&self) -> u64 {
        self.world().now
    }

    pub fn world(&self) -> &World {
        self.timeline.world()
    }

    /// The node that the prompt's words act on.
    pub fn here(&self) -> Position {
        let with_agent = self.attached.and_then(|pid| self.world().locate(pid));
        with_agent.map_or(self.visiting, |node| node.position)
    }

    /// Pops the id of a process that exists.
    fn pop_pid(&mut self) -> Done<Pid> {
        let pid = Pid(self.forth.pop()?);
        self.refuse_class(pid)?;
        self.world().find(pid)?;
        Ok(pid)
    }

    fn pop_position(&mut self) -> Done<Position> {
        let [x, y] = self.forth.take()?;
        Ok(self.world().mesh.position(x, y)?)
    }

    fn pop_own_position(&mut self) -> Done<Position> {
        let position = self.pop_position()?;
        let foreign =
            || format!("node {position} lies on another host; `local?` tells which do not");
        let own = Some(position).filter(|&position| self.world().mesh.owns(position));
        Ok(own.ok_or_else(|| Fault::argument(foreign()))?)
    }

    /// Pops a number that has to lie in a range; `what` names it in the error.
    fn pop_within(&mut self, range: std::ops::RangeInclusive<u64>, what: &str) -> Done<u64> {
        let cell: Cell = self.forth.pop()?;
        let (least, most) = (range.start(), range.end());
        let outside = || Fault::argument(format!("{what} has to be {least} to {most}, not {cell}"));
        Ok(u64::try_from(cell)
            .ok()
            .filter(|number| range.contains(number))
            .ok_or_else(outside)?)
    }
}
