//! A row of the process table, with what the process waits for.

use basement_vm::limits;
use basement_vm::machine::{self, Cell, Fault, Pid};
use basement_vm::node::{self, Program, Reply, SignalState};
use serde::{Deserialize, Serialize};

use super::agent::Agent;
use super::cells::Spelling;
use super::flaw::{Checked, require};
use super::frame::Frames;
use super::section::Restored;
use super::tuple::Tuple;
use super::values::{
    Bounded, Count, Heading, Point, Signal, Time, anywhere, is_default, mirror, point,
};

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Process {
    pub pid: Cell,
    class: String,
    #[serde(default, skip_serializing_if = "is_default")]
    parent: Cell,
    /// Where it was made.
    #[serde(default, skip_serializing_if = "is_default")]
    home: Point,
    vm: u8,
    /// The code words that its VM is charged with, if they differ from the program's size.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    words: Option<u32>,
    #[serde(default, skip_serializing_if = "is_default")]
    queued: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    frozen: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    hold: Option<Hold>,
    state: Strand,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    handler: Option<Box<Strand>>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    inbox: Vec<Signal>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    timers: Vec<Timer>,
    /// A process in another notation is in that notation's section.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    agent: Option<Agent>,
}

#[derive(Debug, Serialize, Deserialize)]
enum Hold {
    /// With the throw code and the message.
    Faulted(Cell, String),
    Leaving(Heading),
    Arriving,
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
enum Strand {
    Ready,
    Idle,
    Waiting {
        what: Awaited,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        until: Option<Time>,
        ticket: Count,
    },
    Found(Access, Box<Tuple>),
    TimedOut,
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
enum Awaited {
    Tuple(Access, String),
    Time,
    Change {
        patterns: Vec<String>,
        processes: Vec<Cell>,
    },
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
enum Access {
    Take,
    Read,
}

mirror!(Access, machine::Access, Take, Read);

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Timer {
    signal: String,
    due: Time,
    ticket: Count,
}

impl Process {
    pub fn save(
        pid: Pid,
        process: &node::Process,
        frames: &Frames,
        spelling: Spelling<'_>,
    ) -> Process {
        let &node::Process {
            parent,
            class,
            home,
            vm,
            words,
            queued,
            frozen,
            ref hold,
            ref main,
            ref signals,
            // An agent is saved below, and any other program in its notation's section.
            program: _,
        } = process;
        let none = SignalState::default();
        let SignalState {
            handler,
            inbox,
            timers,
        } = signals.as_deref().unwrap_or(&none);
        let timer = |&node::Timer {
                         signal,
                         due,
                         ticket,
                     }| Timer {
            signal: spelling.cell(signal.0),
            due: Bounded(due),
            ticket: Bounded(ticket),
        };
        let strand = |strand| Strand::save(strand, spelling);
        Process {
            pid: pid.0,
            class: spelling.cell(class.0),
            parent: parent.0,
            home: point(home),
            vm,
            words: (words != process.program().words() as u32).then_some(words),
            queued,
            frozen,
            hold: hold.as_ref().map(Hold::save),
            state: strand(main),
            handler: handler.as_ref().map(strand).map(Box::new),
            inbox: inbox.iter().map(|&it| Signal::save(it, spelling)).collect(),
            timers: timers.iter().map(timer).collect(),
            agent: process.agent().map(|it| Agent::save(it, frames, spelling)),
        }
    }

    /// Loads only the row. The node has yet to enter its waits and timers.
    pub fn load(self, restored: &mut Restored) -> Checked<node::Process> {
        let program: Box<dyn Program> = match &self.agent {
            Some(agent) => Box::new(agent.load(&restored.frames)?),
            None => {
                let missing = || "it has no `agent`, and no notation has it".to_owned();
                restored
                    .programs
                    .remove(&Pid(self.pid))
                    .ok_or_else(missing)?
            }
        };
        Ok(node::Process {
            words: self.words.unwrap_or(program.words() as u32),
            program: Some(program),
            parent: Pid(self.parent),
            class: Spelling::PLAIN.read_symbol(&self.class)?,
            home: anywhere(self.home),
            vm: self.vm,
            queued: self.queued,
            frozen: self.frozen,
            main: self.state.load()?,
            signals: self.load_signals()?.map(Box::new),
            hold: self.hold.map(Hold::load),
        })
    }

    fn load_signals(&self) -> Checked<Option<SignalState>> {
        if self.handler.is_none() && self.inbox.is_empty() && self.timers.is_empty() {
            return Ok(None);
        }
        let most = limits::TIMERS;
        require!(self.timers.len() <= most, "it has more than {most} timers");
        let mut signals = SignalState {
            handler: self.handler.as_deref().map(Strand::load).transpose()?,
            inbox: self
                .inbox
                .iter()
                .map(Signal::load)
                .collect::<Checked<_>>()?,
            timers: Vec::new(),
        };
        for timer in &self.timers {
            let signal = Spelling::PLAIN.read_symbol(&timer.signal)?;
            require!(
                signals.timers.iter().all(|other| other.signal != signal),
                "it has two timers for `{}`",
                timer.signal
            );
            signals.timers.push(node::Timer {
                signal,
                due: timer.due.0,
                ticket: timer.ticket.0,
            });
        }
        Ok(Some(signals))
    }
}

impl Hold {
    fn save(hold: &node::Hold) -> Hold {
        match hold {
            node::Hold::Faulted(fault) => Hold::Faulted(fault.code(), fault.to_string()),
            node::Hold::Leaving(heading) => Hold::Leaving((*heading).into()),
            node::Hold::Arriving => Hold::Arriving,
        }
    }

    fn load(self) -> node::Hold {
        match self {
            Hold::Faulted(code, message) => {
                let known = |code| Fault::new(code, message);
                let fault = i32::try_from(code).map_or(Fault::Thrown(code), known);
                node::Hold::Faulted(Box::new(fault))
            }
            Hold::Leaving(heading) => node::Hold::Leaving(heading.into()),
            Hold::Arriving => node::Hold::Arriving,
        }
    }
}

impl Strand {
    fn save(strand: &node::Strand, spelling: Spelling<'_>) -> Strand {
        match strand {
            node::Strand::Ready => Strand::Ready,
            node::Strand::Idle => Strand::Idle,
            node::Strand::Waiting(wait) => {
                let node::Wait {
                    ticket,
                    until,
                    what,
                } = &**wait;
                Strand::Waiting {
                    what: Awaited::save(what, spelling),
                    until: until.map(Bounded),
                    ticket: Bounded(*ticket),
                }
            }
            node::Strand::Answered(reply) => match &**reply {
                Reply::Found(tuple, access) => {
                    Strand::Found((*access).into(), Box::new(Tuple::save(tuple, spelling)))
                }
                Reply::TimedOut => Strand::TimedOut,
            },
        }
    }

    fn load(&self) -> Checked<node::Strand> {
        let answered = |reply| node::Strand::Answered(Box::new(reply));
        Ok(match self {
            Strand::Ready => node::Strand::Ready,
            Strand::Idle => node::Strand::Idle,
            Strand::Waiting {
                what,
                until,
                ticket,
            } => node::Strand::Waiting(Box::new(node::Wait {
                ticket: ticket.0,
                until: until.map(|tick| tick.0),
                what: what.load()?,
            })),
            Strand::Found(access, tuple) => answered(Reply::Found(tuple.load()?, (*access).into())),
            Strand::TimedOut => answered(Reply::TimedOut),
        })
    }
}

impl Awaited {
    fn save(awaited: &node::Awaited, spelling: Spelling<'_>) -> Awaited {
        match awaited {
            node::Awaited::Tuple(pattern, access) => {
                Awaited::Tuple((*access).into(), spelling.pattern(pattern))
            }
            node::Awaited::Time => Awaited::Time,
            node::Awaited::Change {
                patterns,
                processes,
            } => Awaited::Change {
                patterns: patterns.iter().map(|one| spelling.pattern(one)).collect(),
                processes: processes.iter().map(|pid| pid.0).collect(),
            },
        }
    }

    fn load(&self) -> Checked<node::Awaited> {
        let pattern = |text: &String| Spelling::PLAIN.read_pattern(text);
        Ok(match self {
            Awaited::Tuple(access, text) => node::Awaited::Tuple(pattern(text)?, (*access).into()),
            Awaited::Time => node::Awaited::Time,
            Awaited::Change {
                patterns,
                processes,
            } => node::Awaited::Change {
                patterns: patterns.iter().map(pattern).collect::<Checked<_>>()?,
                processes: processes.iter().copied().map(Pid).collect(),
            },
        })
    }
}
