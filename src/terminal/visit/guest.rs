//! The guest's end of a visit.

use std::io;
use std::time::{Duration, Instant};

use basement_cluster::{Capability, Network, Reply, Request, RpcClient, random_u64};
use basement_session::{Output, State};
use basement_vm::source::printable;
use serde::de::DeserializeOwned;

use super::messages::{
    self, GuestMessage, PromptInput, PromptUpdate, ScreenInput, ScreenUpdate, WireState,
};
use crate::terminal::evaluator::{Answer, Evaluator, PromptRequests, Query};

/// How often the host is polled: while a line runs, and between lines.
const WHILE_BUSY: Duration = Duration::from_millis(5);
const WHILE_IDLE: Duration = Duration::from_millis(50);

/// A prompt inside another host.
#[derive(Debug)]
pub struct Remote {
    name: String,
    network: Network,
    client: RpcClient,
    visit: u64,
    /// Input that has not been sent yet.
    inputs: Vec<PromptInput>,
    latest: PromptUpdate,
    asked: Option<Instant>,
    requests: PromptRequests,
    is_lost: bool,
}

impl Remote {
    pub fn attach(name: &str, network: Network, capability: Capability) -> io::Result<Remote> {
        let mut remote = Remote {
            name: name.to_owned(),
            client: network.rpc_client(capability),
            network,
            visit: random_u64(),
            inputs: Vec::new(),
            latest: PromptUpdate::default(),
            asked: None,
            requests: PromptRequests::default(),
            is_lost: false,
        };
        remote.call(String::new(), "attach to")?;
        remote.latest.state = WireState::Command;
        Ok(remote)
    }

    fn call(&mut self, text: String, purpose: &str) -> io::Result<String> {
        let request = Request::Visit(self.visit, text);
        let reply = self.network.call(&mut self.client, &request);
        let text = reply.and_then(|reply| match reply {
            Reply::Visit(text) => Ok(text),
            other => other.unexpected(),
        });
        self.is_lost = text.is_err();
        text.map_err(|error| {
            let error = error.while_trying(format!("{purpose} {}", self.name));
            io::Error::other(printable(&error.to_string()).into_owned())
        })
    }

    fn ask<T: DeserializeOwned>(&mut self, message: &GuestMessage) -> io::Result<T> {
        let answer = self.call(messages::encode(message), "go on at")?;
        messages::decode(&answer)
            .ok_or_else(|| io::Error::other(format!("{} has ended the visit", self.name)))
    }

    pub(super) fn update_screen(&mut self, input: ScreenInput) -> io::Result<ScreenUpdate> {
        (self.asked, self.latest.state) = (None, WireState::Busy);
        self.ask(&GuestMessage::Screen(input))
    }

    pub(super) fn has_failed(&self) -> bool {
        self.latest.has_failed
    }

    fn plain(text: &str) -> String {
        text.replace(char::is_control, "\u{fffd}")
    }
}

impl Drop for Remote {
    fn drop(&mut self) {
        if !self.is_lost {
            // If this is lost, the host ends the visit after a timeout.
            let _ = self.call(messages::encode(&GuestMessage::Leave), "leave");
        }
    }
}

impl Evaluator for Remote {
    fn work(&mut self, _: Duration) -> io::Result<Vec<Output>> {
        if self.idle_time() != Some(Duration::ZERO) {
            return Ok(Vec::new());
        }
        let inputs = std::mem::take(&mut self.inputs);
        self.latest = self.ask(&GuestMessage::Prompt(inputs))?;
        self.asked = Some(Instant::now());
        self.requests.add(std::mem::take(&mut self.latest.requests));
        Ok(self.latest.output.drain(..).map(Output::from).collect())
    }

    fn state(&self) -> State {
        self.latest.state.into()
    }

    fn idle_time(&self) -> Option<Duration> {
        let pause = if self.latest.state == WireState::Busy {
            WHILE_BUSY
        } else {
            WHILE_IDLE
        };
        let asked = self.asked.filter(|_| self.inputs.is_empty());
        Some(asked.map_or(Duration::ZERO, |asked| {
            pause.saturating_sub(asked.elapsed())
        }))
    }

    fn type_in(&mut self, text: &str) {
        self.inputs.push(PromptInput::Type(text.to_owned()));
        self.latest.state = WireState::Busy;
    }

    fn interrupt(&mut self) {
        self.inputs.push(PromptInput::Interrupt);
    }

    fn discard_unread(&mut self) {
        self.inputs.push(PromptInput::DiscardUnread);
    }

    fn prompt(&self) -> String {
        let own = Remote::plain(&self.latest.prompt);
        match self.latest.state {
            WireState::More => ".".repeat(self.name.chars().count() + 1) + &own,
            _ => format!("{}:{own}", self.name),
        }
    }

    fn status(&self) -> Option<Option<String>> {
        let status = self.latest.status.as_ref();
        status.map(|stack| stack.as_deref().map(Remote::plain))
    }

    fn take_requests(&mut self) -> PromptRequests {
        let mut requests = std::mem::take(&mut self.requests);
        requests.draft = requests.draft.map(|draft| printable(&draft).into_owned());
        requests
    }

    /// Makes sure that the answer fits the line, since the editor relies on that.
    fn answer(&mut self, query: Query) -> Answer {
        let (Query::Complete { before: line }
        | Query::Highlight { line, .. }
        | Query::Hint { line, .. }) = query.clone();
        let asked = (!self.is_lost).then(|| self.ask::<Answer>(&GuestMessage::Ask(query)));
        let mut answer = asked.and_then(Result::ok).unwrap_or_default();
        let mut done = 0;
        answer.pieces.retain(|(piece, _)| {
            let fits = done <= piece.start && line.get(piece.clone()).is_some();
            done = if fits { piece.end } else { done };
            fits
        });
        answer.completion.start = line.floor_char_boundary(answer.completion.start);
        for choice in &mut answer.completion.choices {
            (choice.label, choice.text) =
                (Remote::plain(&choice.label), Remote::plain(&choice.text));
        }
        answer.hint = answer.hint.as_deref().map(Remote::plain);
        answer
    }
}
