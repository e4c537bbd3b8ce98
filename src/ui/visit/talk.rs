//! What the two ends of a visit say to each other.

use std::ops::Range;

use crossterm::event::Event;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::session::{Output, State, Want};
use crate::source::{Place, Report, Severity, printable};
use crate::ui::partner::{Query, Wishes};

#[derive(Debug, Serialize, Deserialize)]
pub enum Step {
    /// Is answered with a [`Glimpse`].
    Prompt(Vec<Act>),
    /// With an answer to the query.
    Ask(Query),
    /// With a [`Picture`].
    Screen(Glance),
    Leave,
}

#[derive(Debug, Serialize, Deserialize)]
pub enum Act {
    Type(String),
    Interrupt,
    DiscardUnread,
}

/// How the guest's prompt stands.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Glimpse {
    pub said: Vec<Said>,
    pub stand: Stand,
    /// Whether a line has ended in an error since the last glimpse.
    pub has_failed: bool,
    pub prompt: String,
    pub status: Option<Option<String>>,
    pub wishes: Wishes,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Stand {
    #[default]
    Busy,
    Command,
    More,
    Line,
    Key,
    Finished(u8),
}

#[derive(Debug, Serialize, Deserialize)]
pub enum Said {
    Text(String),
    Agent(i64, String, String),
    Report {
        severity: u8,
        message: String,
        /// The file, line and column, the text of the line, and the marked part of that.
        place: Option<(String, u32, u32, String, Range<usize>)>,
        notes: Vec<String>,
        help: Option<String>,
    },
}

/// What has happened at the guest's terminal.
#[derive(Debug, Serialize, Deserialize)]
pub struct Glance {
    pub size: (u16, u16),
    pub has_colour: bool,
    pub events: Vec<Event>,
}

/// What has changed on the guest's screen.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Picture {
    pub strokes: Vec<Stroke>,
    pub cursor: Option<(u16, u16)>,
    pub request: Option<crate::ui::tui::Request>,
    pub finished: Option<u8>,
}

/// Cells side by side that look alike.
#[derive(Debug, Serialize, Deserialize)]
pub struct Stroke {
    pub at: (u16, u16),
    pub text: String,
    /// The two colours by name, and the bits of bold, reversed and the like.
    pub look: (String, String, u16),
}

const SEVERITIES: [Severity; 3] = [Severity::Error, Severity::Hint, Severity::Notice];

pub fn spell(value: &impl Serialize) -> String {
    ron::to_string(value).unwrap_or_default()
}

pub fn read<T: DeserializeOwned>(text: &str) -> Option<T> {
    ron::from_str(text).ok()
}

impl From<State> for Stand {
    fn from(state: State) -> Stand {
        match state {
            State::Busy => Stand::Busy,
            State::Wants(Want::Command) => Stand::Command,
            State::Wants(Want::More) => Stand::More,
            State::Wants(Want::Line) => Stand::Line,
            State::Wants(Want::Key) => Stand::Key,
            State::Finished(status) => Stand::Finished(status),
        }
    }
}

impl From<Stand> for State {
    fn from(stand: Stand) -> State {
        match stand {
            Stand::Busy => State::Busy,
            Stand::Command => State::Wants(Want::Command),
            Stand::More => State::Wants(Want::More),
            Stand::Line => State::Wants(Want::Line),
            Stand::Key => State::Wants(Want::Key),
            Stand::Finished(status) => State::Finished(status),
        }
    }
}

impl Said {
    pub fn bytes(&self) -> usize {
        match self {
            Said::Text(text) | Said::Agent(_, _, text) => text.len() + 32,
            Said::Report { message, place, .. } => {
                message.len() + place.as_ref().map_or(0, |place| place.3.len()) + 256
            }
        }
    }
}

impl From<Output> for Said {
    fn from(output: Output) -> Said {
        match output {
            Output::Text(bytes) => Said::Text(String::from_utf8_lossy(&bytes).into_owned()),
            Output::Agent { pid, class, text } => Said::Agent(pid, class.to_string(), text),
            Output::Report(report) => Said::Report {
                severity: SEVERITIES
                    .iter()
                    .position(|&one| one == report.severity)
                    .unwrap_or(0) as u8,
                message: report.message,
                place: report.place.map(|at| {
                    (
                        at.file.to_string(),
                        at.line as u32,
                        at.column as u32,
                        at.text,
                        at.marked,
                    )
                }),
                notes: report.notes,
                help: report.help,
            },
        }
    }
}

/// The host is not trusted with this terminal, so nothing that steers one comes through.
impl From<Said> for Output {
    fn from(said: Said) -> Output {
        let clean = |text: &str| printable(text).into_owned();
        match said {
            Said::Text(text) => Output::Text(clean(&text).into()),
            Said::Agent(pid, class, text) => Output::Agent {
                pid,
                class: clean(&class).into(),
                text: clean(&text),
            },
            Said::Report {
                severity,
                message,
                place,
                notes,
                help,
            } => {
                let place = place.and_then(|(file, line, column, text, marked)| {
                    let (before, inside) = (text.get(..marked.start)?, text.get(marked)?);
                    let start = clean(before).len();
                    Some(Place {
                        file: clean(&file).into(),
                        line: line as usize,
                        column: column as usize,
                        marked: start..start + clean(inside).len(),
                        text: clean(&text),
                    })
                });
                let severity = SEVERITIES[usize::from(severity) % SEVERITIES.len()];
                Output::Report(Box::new(Report {
                    severity,
                    message,
                    place,
                    notes,
                    help,
                }))
            }
        }
    }
}
