//! The prompts that others have attached to this host, and their turns.

use std::mem;
use std::time::{Duration, Instant};

use basement_cluster::{Claim, Reply, Trouble};
use basement_vm::limits;

use super::Usher;
use super::guest::Guest;
use crate::{Output, Session, State, Want};

/// A guest who has not been heard from for so long has gone.
const PATIENCE: Duration = Duration::from_secs(60);

pub(super) struct Guests {
    all: Vec<Guest>,
    usher: fn() -> Box<dyn Usher>,
    /// Whether a guest has changed the library since the host's prompt last looked.
    has_news: bool,
    clock: Instant,
}

impl Guests {
    pub fn new(usher: fn() -> Box<dyn Usher>) -> Guests {
        Guests {
            all: Vec::new(),
            usher,
            has_news: false,
            clock: Instant::now(),
        }
    }

    /// An empty request begins a visit.
    pub fn serve(&mut self, claim: Claim, visit: u64, request: &str, host: &mut Session) -> Reply {
        let known = self
            .all
            .iter()
            .position(|guest| guest.visit == visit && guest.claim == claim);
        let at = match known {
            Some(at) => at,
            None if !request.is_empty() => {
                return Trouble::refused("its host has ended the visit").into();
            }
            None if self.all.len() >= limits::GUESTS => {
                return Trouble::Refused(format!("its host has {} guests", limits::GUESTS)).into();
            }
            None => match Guest::arrive(claim, visit, (self.usher)(), host) {
                Ok(guest) => {
                    self.all.push(guest);
                    self.all.len() - 1
                }
                Err(trouble) => return trouble.into(),
            },
        };
        let guest = &mut self.all[at];
        let answer = guest.answer(request, host);
        self.has_news |= mem::take(&mut guest.has_defined);
        if answer.is_none() || guest.has_typed_too_much(host) {
            self.all.remove(at).leave(host);
        }
        Reply::Visit(answer.unwrap_or_default())
    }

    pub fn take_turns(&mut self, host: &mut Session) {
        let is_over =
            |guest: &mut Guest| guest.heard.elapsed() > PATIENCE || guest.has_typed_too_much(host);
        for guest in self.all.extract_if(.., is_over).collect::<Vec<_>>() {
            guest.leave(host);
        }
        let elapsed = mem::replace(&mut self.clock, Instant::now()).elapsed();
        self.choose_pacemaker(host);
        for guest in &mut self.all {
            guest.work(elapsed, host);
            self.has_news |= mem::take(&mut guest.has_defined);
        }
        if host.state == State::Wants(Want::Command) && mem::take(&mut self.has_news) {
            // A full dictionary only means that the names stay unknown.
            let _ = host.learn_names();
        }
        self.share_output(host);
    }

    /// The world is run by the first prompt that has breakpoints, so that it stops at them.
    fn choose_pacemaker(&mut self, host: &mut Session) {
        let watches = |guest: &Guest| guest.may_change() && guest.session.debugger.watches_world();
        let first = self
            .all
            .iter()
            .position(watches)
            .filter(|_| !host.debugger.watches_world());
        host.is_passenger = first.is_some();
        for (index, guest) in self.all.iter_mut().enumerate() {
            guest.session.is_passenger = first != Some(index);
        }
    }

    /// What the world says to one prompt is for all to see.
    fn share_output(&mut self, host: &mut Session) {
        let guests = self.all.iter_mut().map(|guest| &mut guest.session);
        let mut sessions: Vec<&mut Session> = guests.chain([host]).collect();
        for speaker in 0..sessions.len() {
            let said: Vec<Output> = mem::take(&mut sessions[speaker].overheard);
            if sessions[speaker].pass.is_none_or(|pass| pass.may_change) {
                let others = sessions
                    .iter_mut()
                    .enumerate()
                    .filter(|&(index, _)| index != speaker);
                others.for_each(|(_, other)| other.outlet.extend(said.iter().cloned()));
            }
        }
    }

    pub fn idle_time(&self) -> Option<Duration> {
        let is_at_work =
            |guest: &Guest| guest.session.state == State::Busy && guest.session.wait.is_none();
        self.all.iter().any(is_at_work).then_some(Duration::ZERO)
    }
}
