//! Prompts that others have attached to this host.
//!
//! A guest has a session of its own, with a copy of the host's words and variables, and is
//! lent the world for its turns. So nothing that it defines can run with the host's access
//! to files, and its own code runs with none.

use std::mem;
use std::sync::{Arc, Weak};
use std::time::{Duration, Instant};

use crate::cluster::{Claim, Reply, Rights, Trouble};
use crate::limits;
use crate::machine::Library;
use crate::session::{Options, Output, Session, State, Want};
use crate::source::{Source, without_files};
use crate::world::{Moment, Timeline};

/// A guest who has not been heard from for so long has gone.
const PATIENCE: Duration = Duration::from_secs(60);

/// The host's half of a guest's front end.
pub(crate) trait Usher: Send {
    /// Lets the guest's session work for a slice.
    fn work(&mut self, session: &mut Session);

    /// Answers the other half. Without an answer, the visit is over.
    fn answer(&mut self, session: &mut Session, request: &str) -> Option<String>;
}

/// What marks a session as a guest's.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Pass {
    /// Without the right to write, a guest is lent only copies of the world.
    pub may_change: bool,
}

struct Guest {
    claim: Claim,
    visit: u64,
    session: Session,
    usher: Box<dyn Usher>,
    heard: Instant,
    /// The library whose names its prompt knows.
    knows: Weak<Library>,
    /// For one who may only look: the world's moment when it was copied, and the copy's.
    copied: Option<(Moment, Moment)>,
}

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
        guest.heard = Instant::now();
        guest.renew_copy(host);
        let library = host.world().library.clone();
        let answer = guest.take_turn(host, |usher, session| usher.answer(session, request));
        self.has_news |= !Arc::ptr_eq(&library, &host.world().library);
        let has_typed_too_much =
            host.forth.sources.shared(guest.session.forth.typed()).len() > limits::GUEST_BYTES;
        if answer.is_none() || has_typed_too_much {
            self.all.remove(at).leave(host);
        }
        Reply::Visit(answer.unwrap_or_default())
    }

    pub fn take_turns(&mut self, host: &mut Session) {
        for guest in self
            .all
            .extract_if(.., |guest| guest.heard.elapsed() > PATIENCE)
        {
            guest.leave(host);
        }
        let elapsed = mem::replace(&mut self.clock, Instant::now()).elapsed();
        self.choose_pacemaker(host);
        let library = host.world().library.clone();
        for guest in &mut self.all {
            let has_own_clock = guest.copied.is_some() || !host.follows_real_time();
            guest.take_turn(host, |usher, session| {
                session.pass_time(if has_own_clock {
                    elapsed
                } else {
                    Duration::ZERO
                });
                usher.work(session);
            });
        }
        self.has_news |= !Arc::ptr_eq(&library, &host.world().library);
        if host.state == State::Wants(Want::Command) && mem::take(&mut self.has_news) {
            // A full dictionary only means that the names stay unknown.
            let _ = host.learn_names();
        }
        self.share_output(host);
    }

    /// The world is run by the first prompt that has breakpoints, so that it stops at them.
    fn choose_pacemaker(&mut self, host: &mut Session) {
        let watches =
            |guest: &Guest| guest.copied.is_none() && guest.session.debugger.watches_world();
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

impl Guest {
    fn arrive(
        claim: Claim,
        visit: u64,
        usher: Box<dyn Usher>,
        host: &mut Session,
    ) -> Result<Guest, Trouble> {
        let mut session = Session::new(&Options::default())
            .map_err(|refusal| Trouble::Refused(refusal.message))?;
        let may_change = claim.rights().allow(Rights::WRITE);
        let typed = host.forth.sources.add(Source::new("(guest)", ""));
        session.forth = host.forth.offshoot(typed);
        session.visiting = host.visiting;
        session.pass = Some(Pass { may_change });
        session.is_passenger = true;
        let purpose = if may_change { "" } else { " to look" };
        host.notice(format!(
            "a guest has attached{purpose}, under grant {}",
            claim.grant
        ));
        Ok(Guest {
            claim,
            visit,
            session,
            usher,
            heard: Instant::now(),
            knows: Weak::new(),
            copied: None,
        })
    }

    fn leave(mut self, host: &mut Session) {
        self.take_turn(host, |_, session| session.interrupt());
        host.notice("a guest has left");
    }

    /// Gives one who may only look a fresh copy of the world, between two commands.
    fn renew_copy(&mut self, host: &Session) {
        let own = &mut self.session;
        if own.pass.is_some_and(|pass| pass.may_change) || own.state == State::Busy {
            return;
        }
        let now = (host.timeline.moment(), own.timeline.moment());
        if self.copied != Some(now) {
            own.timeline = Timeline::new(host.world().clone());
            self.copied = Some((now.0, own.timeline.moment()));
        }
        own.pace = host.pace.clone();
        own.pace.restart(own.now());
    }

    fn take_turn<T>(
        &mut self,
        host: &mut Session,
        turn: impl FnOnce(&mut dyn Usher, &mut Session) -> T,
    ) -> T {
        self.trade(host);
        let own = &mut self.session;
        let was_live = mem::replace(&mut own.pace.live, true);
        let library = Arc::downgrade(&own.world().library);
        if own.state == State::Wants(Want::Command) && !self.knows.ptr_eq(&library) {
            self.knows = library;
            let _ = own.learn_names();
        }
        own.check_visit();
        let result = without_files(|| turn(&mut *self.usher, own));
        own.pace.live = was_live;
        if let Some((_, copy)) = self.copied.filter(|_| own.state != State::Busy)
            && own.timeline.moment() != copy
        {
            own.notice("this has changed only a copy of the world: the capability lacks the right to write");
            self.copied = Some((Moment::default(), own.timeline.moment()));
        }
        self.trade(host);
        result
    }

    /// Hands the world from the host to the guest, or back.
    fn trade(&mut self, host: &mut Session) {
        let own = &mut self.session;
        mem::swap(&mut own.forth.sources, &mut host.forth.sources);
        if self.copied.is_none() {
            mem::swap(&mut own.timeline, &mut host.timeline);
            mem::swap(&mut own.pace, &mut host.pace);
            mem::swap(&mut own.crew, &mut host.crew);
        }
    }
}
