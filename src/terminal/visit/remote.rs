//! The guest's end of a visit.

use std::io;
use std::time::{Duration, Instant};

use basement_cluster::{Capability, Network, Reply, Request, RpcClient, random_u64};
use basement_session::{Output, State};
use basement_vm::source::printable;
use serde::de::DeserializeOwned;

use super::talk::{self, Act, Glance, Glimpse, Picture, Stand, Step};
use crate::terminal::partner::{Answer, Partner, Query, Wishes};

/// How often the host is asked for news: while a line runs, and between lines.
const WHILE_BUSY: Duration = Duration::from_millis(5);
const WHILE_IDLE: Duration = Duration::from_millis(50);

/// A prompt inside another host.
#[derive(Debug)]
pub struct Remote {
    name: String,
    network: Network,
    client: RpcClient,
    visit: u64,
    /// What the host has yet to be told.
    acts: Vec<Act>,
    seen: Glimpse,
    asked: Option<Instant>,
    wishes: Wishes,
    is_lost: bool,
}

impl Remote {
    pub fn attach(name: &str, network: Network, capability: Capability) -> io::Result<Remote> {
        let mut remote = Remote {
            name: name.to_owned(),
            client: network.rpc_client(capability),
            network,
            visit: random_u64(),
            acts: Vec::new(),
            seen: Glimpse::default(),
            asked: None,
            wishes: Wishes::default(),
            is_lost: false,
        };
        remote.call(String::new(), "attach to")?;
        remote.seen.stand = Stand::Command;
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

    fn ask<T: DeserializeOwned>(&mut self, step: &Step) -> io::Result<T> {
        let answer = self.call(talk::spell(step), "go on at")?;
        talk::read(&answer)
            .ok_or_else(|| io::Error::other(format!("{} has ended the visit", self.name)))
    }

    pub(super) fn glance(&mut self, glance: Glance) -> io::Result<Picture> {
        (self.asked, self.seen.stand) = (None, Stand::Busy);
        self.ask(&Step::Screen(glance))
    }

    pub(super) fn has_failed(&self) -> bool {
        self.seen.has_failed
    }

    fn plain(text: &str) -> String {
        text.replace(char::is_control, "\u{fffd}")
    }
}

impl Drop for Remote {
    fn drop(&mut self) {
        if !self.is_lost {
            // A host that does not hear of it ends the visit by itself.
            let _ = self.call(talk::spell(&Step::Leave), "leave");
        }
    }
}

impl Partner for Remote {
    fn work(&mut self, _: Duration) -> io::Result<Vec<Output>> {
        if self.idle_time() != Some(Duration::ZERO) {
            return Ok(Vec::new());
        }
        let acts = std::mem::take(&mut self.acts);
        self.seen = self.ask(&Step::Prompt(acts))?;
        self.asked = Some(Instant::now());
        self.wishes.add(std::mem::take(&mut self.seen.wishes));
        Ok(self.seen.said.drain(..).map(Output::from).collect())
    }

    fn state(&self) -> State {
        self.seen.stand.into()
    }

    fn idle_time(&self) -> Option<Duration> {
        let pause = if self.seen.stand == Stand::Busy {
            WHILE_BUSY
        } else {
            WHILE_IDLE
        };
        let asked = self.asked.filter(|_| self.acts.is_empty());
        Some(asked.map_or(Duration::ZERO, |asked| {
            pause.saturating_sub(asked.elapsed())
        }))
    }

    fn type_in(&mut self, text: &str) {
        self.acts.push(Act::Type(text.to_owned()));
        self.seen.stand = Stand::Busy;
    }

    fn interrupt(&mut self) {
        self.acts.push(Act::Interrupt);
    }

    fn discard_unread(&mut self) {
        self.acts.push(Act::DiscardUnread);
    }

    fn prompt(&self) -> String {
        let own = Remote::plain(&self.seen.prompt);
        match self.seen.stand {
            Stand::More => ".".repeat(self.name.chars().count() + 1) + &own,
            _ => format!("{}:{own}", self.name),
        }
    }

    fn status(&self) -> Option<Option<String>> {
        let status = self.seen.status.as_ref();
        status.map(|stack| stack.as_deref().map(Remote::plain))
    }

    fn take_wishes(&mut self) -> Wishes {
        let mut wishes = std::mem::take(&mut self.wishes);
        wishes.draft = wishes.draft.map(|draft| printable(&draft).into_owned());
        wishes
    }

    /// Makes sure that the answer fits the line, since the editor relies on that.
    fn answer(&mut self, query: Query) -> Answer {
        let (Query::Complete { before: line }
        | Query::Highlight { line, .. }
        | Query::Hint { line, .. }) = query.clone();
        let asked = (!self.is_lost).then(|| self.ask::<Answer>(&Step::Ask(query)));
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
