//! One prompt that someone has attached to this host.
//!
//! A guest has a session of its own, with a copy of the host's words and variables, and is
//! lent the world for its turns. So nothing that it defines can run with the host's access
//! to files, and its own code runs with none.

use std::mem;
use std::sync::{Arc, Weak};
use std::time::{Duration, Instant};

use basement_cluster::{Claim, Rights, Trouble};
use basement_vm::limits;
use basement_vm::machine::Library;
use basement_vm::source::{Source, SourceId, Sources, without_files};
use basement_vm::world::{Moment, Timeline};

use crate::{Options, Session, State, Want};

/// The name of a source that a guest has left, and that the next may have.
const VACANT: &str = "(vacant)";
/// What the shortest source counts as.
const SOURCE_BYTES: usize = 256;

/// The host's half of a guest's front end.
pub trait Usher: Send {
    /// Lets the guest's session work for a slice.
    fn work(&mut self, session: &mut Session);

    /// Answers the other half. Without an answer, the visit is over.
    fn answer(&mut self, session: &mut Session, request: &str) -> Option<String>;
}

/// What marks a session as a guest's.
#[derive(Clone, Copy, Debug)]
pub struct Pass {
    /// Without the right to write, a guest is lent only copies of the world.
    pub may_change: bool,
}

pub(super) struct Guest {
    pub claim: Claim,
    pub visit: u64,
    pub session: Session,
    pub heard: Instant,
    /// Whether it has changed the library since this was last taken.
    pub has_defined: bool,
    usher: Box<dyn Usher>,
    /// The library whose names its prompt knows.
    knows: Weak<Library>,
    /// For one who may only look: the world's moment when it was copied, and the copy's.
    copied: Option<(Moment, Moment)>,
    /// What it has added to the host's sources, and the bytes of all but what it has typed.
    sources: Vec<SourceId>,
    loaded_bytes: usize,
    /// Whether it has changed the world, which may then have places in those sources.
    has_edited: bool,
}

impl Guest {
    pub fn arrive(
        claim: Claim,
        visit: u64,
        usher: Box<dyn Usher>,
        host: &mut Session,
    ) -> Result<Guest, Trouble> {
        let mut session = Session::new(&Options::default())
            .map_err(|refusal| Trouble::Refused(refusal.message))?;
        let may_change = claim.rights().allow(Rights::WRITE);
        let typed = occupy(&mut host.forth.sources);
        session.forth = host.forth.offshoot(typed);
        session.visiting = host.visiting;
        session.pass = Some(Pass { may_change });
        session.is_passenger = true;
        let purpose = if may_change { "" } else { " to look" };
        let title = match claim.is_owners() {
            true => "with this host's own key".to_owned(),
            false => format!("under grant {}", claim.grant),
        };
        host.notice(format!("a guest has attached{purpose}, {title}"));
        Ok(Guest {
            claim,
            visit,
            session,
            heard: Instant::now(),
            has_defined: false,
            usher,
            knows: Weak::new(),
            copied: None,
            sources: vec![typed],
            loaded_bytes: 0,
            has_edited: false,
        })
    }

    pub fn leave(mut self, host: &mut Session) {
        self.take_turn(host, |_, session| session.interrupt());
        if !self.has_edited {
            vacate(&self.sources, &mut host.forth.sources);
            host.note_fewer_sources();
        }
        host.notice(match host.pace.paused && self.may_change() {
            true => "a guest has left; the world is paused until `go`",
            false => "a guest has left",
        });
    }

    pub fn may_change(&self) -> bool {
        self.session.pass.is_some_and(|pass| pass.may_change)
    }

    pub fn has_typed_too_much(&self, host: &Session) -> bool {
        let typed = host.forth.sources.shared(self.session.forth.typed());
        typed.len() + self.loaded_bytes > limits::GUEST_BYTES
    }

    /// Without an answer, the visit is over.
    pub fn answer(&mut self, request: &str, host: &mut Session) -> Option<String> {
        self.heard = Instant::now();
        self.renew_copy(host);
        self.take_turn(host, |usher, session| usher.answer(session, request))
    }

    pub fn work(&mut self, elapsed: Duration, host: &mut Session) {
        // Real time is to count once for the pace that the two share.
        let is_counted = self.may_change() && host.follows_real_time();
        self.take_turn(host, |usher, session| {
            session.pass_time(if is_counted { Duration::ZERO } else { elapsed });
            usher.work(session);
        });
    }

    /// Gives one who may only look a fresh copy of the world, between two commands.
    fn renew_copy(&mut self, host: &Session) {
        if self.may_change() || self.session.state == State::Busy {
            return;
        }
        let own = &mut self.session;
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
        let (library, edits) = (host.world().library.clone(), host.timeline.moment().edits);
        let sources = host.forth.sources.all.len();

        self.trade(host);
        let was_live = mem::replace(&mut self.session.pace.live, true);
        self.catch_up();
        let result = without_files(|| turn(&mut *self.usher, &mut self.session));
        self.session.pace.live = was_live;
        self.warn_of_copy();
        self.trade(host);

        self.has_defined |= !Arc::ptr_eq(&library, &host.world().library);
        self.has_edited |= self.has_defined || edits != host.timeline.moment().edits;
        for (index, source) in host.forth.sources.all.iter().enumerate().skip(sources) {
            self.sources.push(SourceId(index as u32 + 1));
            self.loaded_bytes += source.text.len().max(SOURCE_BYTES);
        }
        result
    }

    /// Hands the world from the host to the guest, or back.
    fn trade(&mut self, host: &mut Session) {
        let (may_change, own) = (self.may_change(), &mut self.session);
        mem::swap(&mut own.forth.sources, &mut host.forth.sources);
        if may_change {
            mem::swap(&mut own.timeline, &mut host.timeline);
            mem::swap(&mut own.pace, &mut host.pace);
            mem::swap(&mut own.workers, &mut host.workers);
        }
    }

    /// Brings its prompt into line with what others have done to the world.
    fn catch_up(&mut self) {
        let own = &mut self.session;
        let library = Arc::downgrade(&own.world().library);
        if own.state == State::Wants(Want::Command) && !self.knows.ptr_eq(&library) {
            self.knows = library;
            let _ = own.learn_names();
        }
        own.check_visit();
    }

    fn warn_of_copy(&mut self) {
        let own = &mut self.session;
        if let Some((_, copy)) = self.copied.filter(|_| own.state != State::Busy)
            && own.timeline.moment() != copy
        {
            own.notice("this has changed only a copy of the world: the capability lacks the right to write");
            self.copied = Some((Moment::default(), own.timeline.moment()));
        }
    }
}

/// A source for what a guest types.
fn occupy(sources: &mut Sources) -> SourceId {
    let fresh = Source::new("(guest)", "");
    match sources.all.iter().position(is_vacant) {
        Some(index) => {
            sources.all[index] = fresh;
            SourceId(index as u32 + 1)
        }
        None => sources.add(fresh),
    }
}

/// Takes a guest's sources out of the host's, and so out of its image.
fn vacate(own: &[SourceId], sources: &mut Sources) {
    for &id in own {
        if let Some(source) = sources.get_mut(id) {
            *source = Source::new(VACANT, "");
        }
    }
    while sources.all.pop_if(|last| is_vacant(last)).is_some() {}
}

fn is_vacant(source: &Source) -> bool {
    *source.name == *VACANT && source.text.is_empty()
}
