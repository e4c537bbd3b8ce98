//! The words that a key stands for, spelled out for what is selected.

use std::ops::RangeInclusive;

use basement_session::views::screen::{Subject, Transition, View};
use basement_vm::machine::{Pid, Tick};

/// The paces that `+` and `-` go through, in ticks per second. Beyond them is flat out.
const PACES: [u64; 13] = [
    1, 3, 10, 30, 100, 300, 1_000, 3_000, 10_000, 30_000, 100_000, 1_000_000, 10_000_000,
];

/// `[` and `]` take about this many presses for the whole timeline.
const TIMELINE_STRIDES: u64 = 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Command {
    PauseOrGo,
    Faster,
    Slower,
    Earlier,
    Later,
    GoTo(Tick),
    Step,
    StepOver,
    StepActivity,
    Back,
    GoBack,
    Break,
    Watch,
    Why,
    Attach,
    Freeze,
    Retry,
    Kill,
    Raise,
    Switch,
    Visit,
    DownOrUp,
}

impl Command {
    /// Whether no key can undo it, so that it has to be confirmed.
    pub fn destroys(self) -> bool {
        self == Command::Kill
    }
}

#[derive(Debug)]
pub enum Plan {
    Type(String),
    Choose(Menu),
}

/// Why a key has nothing to type.
pub type Refusal = &'static str;

#[derive(Debug)]
pub struct Menu {
    pub title: &'static str,
    /// Words to type, each with a remark.
    pub choices: Vec<(String, String)>,
    pub cursor: usize,
}

/// All that the meaning of a key depends on.
#[derive(Debug)]
pub struct Context<'a> {
    pub view: View<'a>,
    pub subject: Option<Subject>,
    pub timeline: RangeInclusive<Tick>,
}

impl Context<'_> {
    pub fn plan(&self, command: Command) -> Result<Plan, Refusal> {
        let (view, status) = (&self.view, self.view.status());
        let words = match command {
            Command::PauseOrGo if status.paused => "go".to_owned(),
            Command::PauseOrGo => "pause".to_owned(),
            Command::Faster | Command::Slower => self.pace(command == Command::Faster)?,
            Command::Earlier => {
                let from = status.moment.tick.min(*self.timeline.end());
                self.go_to(from.saturating_sub(self.stride()))?
            }
            Command::Later => self.go_to(status.moment.tick + self.stride())?,
            Command::GoTo(tick) => self.go_to(tick)?,
            Command::Step => self.step("step")?,
            Command::StepOver => self.step("step-over")?,
            Command::StepActivity => self.step("step-activity")?,
            Command::Back => "back".to_owned(),
            Command::GoBack if view.has_points() => "go-back".to_owned(),
            Command::GoBack => return Err("set a breakpoint or a watch to go back to"),
            Command::Break => self.breakpoint()?,
            Command::Watch => self.watch()?,
            Command::Why => self.on_process("why")?,
            Command::Attach if status.attached == Some(view.pid) => "detach".to_owned(),
            Command::Attach if view.is_agent() => self.on_process("attach")?,
            Command::Attach if status.attached.is_some() => "detach".to_owned(),
            Command::Attach => return Err("only an agent can be attached to; select one"),
            Command::Freeze if view.is_frozen() => self.on_process("thaw")?,
            Command::Freeze if view.pid == Pid::PROMPT => self.step("thaw")?,
            Command::Freeze => self.on_process("freeze")?,
            Command::Retry if view.has_fault() => self.on_process("retry")?,
            Command::Retry => return Err("the selected process has no fault"),
            Command::Kill => self.on_process("kill")?,
            Command::Raise => return self.raise(),
            Command::Switch => return self.switch(),
            Command::Visit => self.on_node("visit"),
            Command::DownOrUp if view.node_is_up() => self.on_node("node-down"),
            Command::DownOrUp => self.on_node("node-up"),
        };
        Ok(Plan::Type(words))
    }

    fn on_process(&self, word: &str) -> Result<String, Refusal> {
        match self.view.pid {
            Pid::PROMPT => Err("that is the prompt; select another process"),
            pid => Ok(format!("{} {word}", self.view.number(pid))),
        }
    }

    fn on_node(&self, word: &str) -> String {
        let (view, node) = (&self.view, self.view.position);
        format!("{} {} {word}", view.number(node.x), view.number(node.y))
    }

    fn step(&self, word: &str) -> Result<String, Refusal> {
        match self.view.can_step() {
            true => Ok(format!("{} {word}", self.view.number(self.view.pid))),
            false => Err("select a process, or stop a word with `debug NAME`"),
        }
    }

    fn pace(&self, faster: bool) -> Result<String, Refusal> {
        let mut paces = PACES.into_iter();
        let pace = match (self.view.status().pace, faster) {
            (0, true) => return Err("the world runs flat out already"),
            (now, true) => paces.find(|&pace| pace > now).unwrap_or(0),
            (now, false) => {
                let slower = paces.rfind(|&pace| pace < now || now == 0);
                slower.ok_or("there is no slower pace; Space pauses")?
            }
        };
        Ok(format!("{} pace", self.view.number(pace)))
    }

    /// How far `[` and `]` go: a round number of ticks.
    fn stride(&self) -> Tick {
        let length = self.timeline.end() - self.timeline.start();
        let stride = (length / TIMELINE_STRIDES).max(10);
        stride - stride % 10_u64.pow(stride.ilog10())
    }

    fn go_to(&self, tick: Tick) -> Result<String, Refusal> {
        let (view, status) = (&self.view, self.view.status());
        let (tick, now) = (tick.max(status.earliest), status.moment.tick);
        match (tick.checked_sub(now), status.furthest) {
            (Some(0), _) => Err("the timeline goes no further"),
            (Some(_), Some(end)) => Ok(format!("{} fast-forward", view.number(tick.min(end)))),
            (Some(ahead), None) => Ok(format!("{} ticks", view.number(ahead))),
            (None, _) => Ok(format!("{} rewind", view.number(tick))),
        }
    }

    fn breakpoint(&self) -> Result<String, Refusal> {
        let name = match &self.subject {
            Some(Subject::Word(name) | Subject::Transition(Transition { name, .. })) => {
                Some(name.clone())
            }
            _ => self.view.current_word(),
        };
        let name = name.ok_or("put the cursor on a word or a transition to stop at")?;
        Ok(match self.view.breakpoint(&name) {
            Some(typed) => format!("unbreak {typed}"),
            None => format!("break {name}"),
        })
    }

    fn watch(&self) -> Result<String, Refusal> {
        let view = &self.view;
        match &self.subject {
            Some(Subject::Variable(name)) => Ok(match view.watch(name) {
                Some(typed) => format!("unwatch {typed}"),
                None => format!("watch {name}"),
            }),
            Some(Subject::Tuple(key)) if view.watches_key(key) => {
                Ok(format!("unwatch {}", view.pattern(key)))
            }
            Some(Subject::Tuple(key)) => Ok(format!("watch {}", view.pattern(key))),
            _ => Err("put the cursor on a variable or a tuple to watch"),
        }
    }

    fn raise(&self) -> Result<Plan, Refusal> {
        let raise = self.on_process("raise")?;
        let signals = self.view.signals().into_iter();
        let choices = signals.map(|signal| (format!("0 {signal} {raise}"), String::new()));
        choose("Raise a signal", choices.collect()).ok_or("the selected process handles no signal")
    }

    fn switch(&self) -> Result<Plan, Refusal> {
        let transitions = match &self.subject {
            Some(Subject::Transition(transition)) if transition.block.is_some() => {
                vec![transition.clone()]
            }
            _ => self.view.switches(),
        };
        let choices = transitions.iter().filter_map(
            |Transition {
                 from, to, block, ..
             }| {
                let (number, is_on) = (*block)?;
                let sign = if is_on { '-' } else { '+' };
                let words = self.inside(&format!("t{sign}({from},{number})"));
                Some((words, format!("{from} → {to}")))
            },
        );
        choose("Switch a block", choices.collect()).ok_or("the selected process has no blocks")
    }

    /// Agent FORTH to be run in the selected agent, with the prompt ending where it was.
    fn inside(&self, words: &str) -> String {
        let attach = |pid| format!("{} attach", self.view.number(pid));
        match self.view.status().attached {
            Some(pid) if pid == self.view.pid => words.to_owned(),
            Some(other) => format!("{} {words} {}", attach(self.view.pid), attach(other)),
            None => format!("{} {words} detach", attach(self.view.pid)),
        }
    }
}

/// A single choice needs no menu.
fn choose(title: &'static str, mut choices: Vec<(String, String)>) -> Option<Plan> {
    if choices.len() <= 1 {
        return choices.pop().map(|(words, _)| Plan::Type(words));
    }
    Some(Plan::Choose(Menu {
        title,
        choices,
        cursor: 0,
    }))
}
