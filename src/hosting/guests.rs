//! The prompts that others have attached to this host, and their turns.

use std::mem;
use std::time::{Duration, Instant};

use basement_cluster::{Claim, ClusterError, Reply};
use basement_session::{Output, Prompt, Role, Shell, State, Want, cluster};
use basement_vm::limits;

use super::GuestFrontEnd;
use super::guest::Guest;

/// A guest who has not been heard from for so long has gone.
const IDLE_TIMEOUT: Duration = Duration::from_secs(60);

pub(super) struct Guests {
    all: Vec<Guest>,
    front_end: fn() -> Box<dyn GuestFrontEnd>,
    /// Whether a guest has changed the library since the host's prompt last looked.
    library_changed: bool,
    clock: Instant,
}

impl Guests {
    pub fn new(front_end: fn() -> Box<dyn GuestFrontEnd>) -> Guests {
        Guests {
            all: Vec::new(),
            front_end,
            library_changed: false,
            clock: Instant::now(),
        }
    }

    /// An empty request begins a visit.
    pub fn serve(
        &mut self,
        claim: Claim,
        visit: u64,
        request: &str,
        host: &mut Shell<'_>,
    ) -> Reply {
        let known = self
            .all
            .iter()
            .position(|guest| guest.visit == visit && guest.claim == claim);
        let at = match known {
            Some(at) => at,
            None if !request.is_empty() => {
                return ClusterError::refused("its host has ended the visit").into();
            }
            None if self.all.len() >= limits::GUESTS => {
                return ClusterError::Refused(format!("its host has {} guests", limits::GUESTS))
                    .into();
            }
            None => {
                self.all
                    .push(Guest::arrive(claim, visit, (self.front_end)(), host));
                self.all.len() - 1
            }
        };
        let guest = &mut self.all[at];
        let answer = guest.answer(request, host);
        self.library_changed |= mem::take(&mut guest.has_defined);
        if answer.is_none() || guest.has_typed_too_much(host) {
            self.all.remove(at).leave(host);
        }
        Reply::Visit(answer.unwrap_or_default())
    }

    pub fn take_turns(&mut self, host: &mut Shell<'_>) {
        let is_over = |guest: &mut Guest| {
            guest.last_heard.elapsed() > IDLE_TIMEOUT || guest.has_typed_too_much(host)
        };
        for guest in self.all.extract_if(.., is_over).collect::<Vec<_>>() {
            guest.leave(host);
        }
        let elapsed = mem::replace(&mut self.clock, Instant::now()).elapsed();
        self.choose_world_driver(host);
        for guest in &mut self.all {
            guest.work(elapsed, host);
            self.library_changed |= mem::take(&mut guest.has_defined);
        }
        if host.state() == State::Wants(Want::Command) && mem::take(&mut self.library_changed) {
            // A full dictionary only means that the names stay unknown.
            let _ = cluster::learn_names(host);
        }
        self.share_output(host);
    }

    /// The world is run by the first prompt that has breakpoints, so that it stops at them.
    fn choose_world_driver(&mut self, host: &mut Shell<'_>) {
        let watches = |guest: &Guest| guest.may_change() && guest.prompt.debugger.watches_world();
        let first = self
            .all
            .iter()
            .position(watches)
            .filter(|_| !host.prompt.debugger.watches_world());
        host.prompt.drives_world = first.is_none();
        for (index, guest) in self.all.iter_mut().enumerate() {
            guest.prompt.drives_world = first == Some(index);
        }
    }

    /// Copies the agents' output, which only the prompt that ran them has got, to all others.
    fn share_output(&mut self, host: &mut Shell<'_>) {
        let guests = self.all.iter_mut().map(|guest| &mut guest.prompt);
        let mut prompts: Vec<&mut Prompt> = guests.chain([&mut *host.prompt]).collect();
        for speaker in 0..prompts.len() {
            let said: Vec<Output> = mem::take(&mut prompts[speaker].broadcast);
            if prompts[speaker].role != Role::Observer {
                let others = prompts
                    .iter_mut()
                    .enumerate()
                    .filter(|&(index, _)| index != speaker);
                others.for_each(|(_, other)| other.output.extend(said.iter().cloned()));
            }
        }
    }

    pub fn have_work(&self) -> bool {
        self.all.iter().any(|guest| guest.prompt.is_computing())
    }
}
