//! What the two ends of a visit say to each other.

use basement_session::{State, Want};
use crossterm::event::Event;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::said::Said;
use crate::terminal::partner::{Query, Wishes};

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
    pub request: Option<basement_screen::Request>,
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
