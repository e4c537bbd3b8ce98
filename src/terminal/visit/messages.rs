//! The messages between a guest and its host, in RON.
//!
//! The names of fields and variants are the wire format, which other releases speak too.
//! The names of the types are not sent.

use basement_screen::editing::Edited;
use basement_session::{State, Want};
use crossterm::event::Event;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::output::WireOutput;
use crate::terminal::evaluator::{PromptRequests, Query};

#[derive(Debug, Serialize, Deserialize)]
pub enum GuestMessage {
    /// Answered with a [`PromptUpdate`].
    Prompt(Vec<PromptInput>),
    /// Answered with an `Answer`.
    Ask(Query),
    /// Answered with a [`ScreenUpdate`].
    Screen(ScreenInput),
    Leave,
}

#[derive(Debug, Serialize, Deserialize)]
pub enum PromptInput {
    Type(String),
    Interrupt,
    DiscardUnread,
}

/// The state of the guest's prompt, and what it has printed since the last update.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct PromptUpdate {
    #[serde(rename = "said")]
    pub output: Vec<WireOutput>,
    #[serde(rename = "stand")]
    pub state: WireState,
    /// Whether a line has ended in an error since the last update.
    pub has_failed: bool,
    pub prompt: String,
    pub status: Option<Option<String>>,
    #[serde(rename = "wishes")]
    pub requests: PromptRequests,
}

/// A [`State`] as it is sent.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum WireState {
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
pub struct ScreenInput {
    pub size: (u16, u16),
    pub has_colour: bool,
    pub events: Vec<Event>,
    /// Whether the guest acts on [`ScreenUpdate::to_edit`]. An editor only ever runs there.
    #[serde(default, skip_serializing_if = "is_default")]
    pub has_editor: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    pub edited: Option<Edited>,
}

/// What has changed on the guest's screen.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct ScreenUpdate {
    #[serde(rename = "strokes")]
    pub runs: Vec<CellRun>,
    pub cursor: Option<(u16, u16)>,
    pub request: Option<basement_screen::Request>,
    pub finished: Option<u8>,
    /// How many of the guest's latest events have not been handled yet.
    #[serde(default, skip_serializing_if = "is_default")]
    pub unread: usize,
    /// A text for the guest's own editor.
    #[serde(default, skip_serializing_if = "is_default")]
    pub to_edit: Option<String>,
}

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

/// Cells side by side that have the same style.
#[derive(Debug, Serialize, Deserialize)]
pub struct CellRun {
    pub at: (u16, u16),
    pub text: String,
    /// The two colours by name, and the bits of bold, reversed and the like.
    #[serde(rename = "look")]
    pub style: (String, String, u16),
}

pub fn encode(value: &impl Serialize) -> String {
    ron::to_string(value).unwrap_or_default()
}

pub fn decode<T: DeserializeOwned>(text: &str) -> Option<T> {
    ron::from_str(text).ok()
}

impl From<State> for WireState {
    fn from(state: State) -> WireState {
        match state {
            State::Busy => WireState::Busy,
            State::Wants(Want::Command) => WireState::Command,
            State::Wants(Want::More) => WireState::More,
            State::Wants(Want::Line) => WireState::Line,
            State::Wants(Want::Key) => WireState::Key,
            State::Finished(status) => WireState::Finished(status),
        }
    }
}

impl From<WireState> for State {
    fn from(state: WireState) -> State {
        match state {
            WireState::Busy => State::Busy,
            WireState::Command => State::Wants(Want::Command),
            WireState::More => State::Wants(Want::More),
            WireState::Line => State::Wants(Want::Line),
            WireState::Key => State::Wants(Want::Key),
            WireState::Finished(status) => State::Finished(status),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[track_caller]
    fn check<T: Serialize + DeserializeOwned>(text: &str) {
        assert_eq!(
            decode::<T>(text).map(|it| encode(&it)).as_deref(),
            Some(text)
        );
    }

    #[test]
    fn the_wire_format_is_the_released_one() {
        check::<GuestMessage>(r#"Prompt([Type("1 ."),Interrupt,DiscardUnread])"#);
        check::<GuestMessage>(concat!(
            "Screen((size:(80,24),has_colour:true,events:[",
            r#"Key((code:Char('c'),modifiers:"CONTROL",kind:Press,state:""))]))"#,
        ));
        check::<PromptUpdate>(concat!(
            r#"(said:[Text("1 ")],stand:Command,has_failed:false,prompt:"> ",status:Some(None),"#,
            "wishes:(key:false,screen:true,draft:None))",
        ));
        check::<ScreenUpdate>(concat!(
            r#"(strokes:[(at:(1,2),text:"ok",look:("33","Reset",1))],"#,
            "cursor:Some((3,2)),request:Some(Repaint),finished:None)",
        ));
    }
}
