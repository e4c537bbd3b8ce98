//! One prompt that someone has attached to this host.
//!
//! A guest's prompt begins with a copy of the host's words and variables, on a platform
//! without files. So nothing that it defines can run with the host's access to them.

use std::mem;
use std::sync::{Arc, Weak};
use std::time::{Duration, Instant};

use basement_cluster::{Claim, Rights};
use basement_session::{Prompt, Role, Runtime, Shell, State, Want, cluster, persistence};
use basement_vm::limits;
use basement_vm::machine::Library;
use basement_vm::source::{Source, SourceId, Sources};
use basement_vm::world::Moment;

/// The name of a source that a guest has left, and that the next may have.
const VACANT: &str = "(vacant)";
/// What the shortest source counts as.
const SOURCE_BYTES: usize = 256;

/// The host's half of a guest's front end.
pub trait GuestFrontEnd: Send {
    /// Lets the guest's session work for a slice.
    fn work(&mut self, shell: &mut Shell<'_>);

    /// Answers the other half. Without an answer, the visit is over.
    fn answer(&mut self, shell: &mut Shell<'_>, request: &str) -> Option<String>;
}

pub(super) struct Guest {
    pub claim: Claim,
    pub visit: u64,
    pub prompt: Prompt,
    pub heard: Instant,
    /// Whether it has changed the library since this was last taken.
    pub has_defined: bool,
    front_end: Box<dyn GuestFrontEnd>,
    /// The library whose names its prompt knows.
    knows: Weak<Library>,
    /// What an observer works on, in place of the host's runtime.
    copy: Option<WorldCopy>,
    /// What it has added to the host's sources, and the bytes of all but what it has typed.
    sources: Vec<SourceId>,
    loaded_bytes: usize,
    /// Whether it has changed the world, which may then have places in those sources.
    has_edited: bool,
}

struct WorldCopy {
    runtime: Runtime,
    /// The moment of the host's world that was copied, and the copy's own moment just after.
    of: Moment,
    fresh: Moment,
}

impl Guest {
    pub fn arrive(
        claim: Claim,
        visit: u64,
        front_end: Box<dyn GuestFrontEnd>,
        host: &mut Shell<'_>,
    ) -> Guest {
        let (role, purpose) = match claim.rights().allow(Rights::WRITE) {
            true => (Role::Guest, ""),
            false => (Role::Observer, " to look"),
        };
        let typed = occupy(&mut host.prompt.forth.sources);
        let mut prompt = Prompt::with(host.prompt.forth.offshoot(typed), role);
        (prompt.visiting, prompt.is_live) = (host.prompt.visiting, true);
        let title = match claim.is_owners() {
            true => "with this host's own key".to_owned(),
            false => format!("under grant {}", claim.grant),
        };
        host.notice(format!("a guest has attached{purpose}, {title}"));
        Guest {
            claim,
            visit,
            prompt,
            heard: Instant::now(),
            has_defined: false,
            front_end,
            knows: Weak::new(),
            copy: None,
            sources: vec![typed],
            loaded_bytes: 0,
            has_edited: false,
        }
    }

    pub fn leave(mut self, host: &mut Shell<'_>) {
        self.take_turn(host, |_, shell| shell.interrupt());
        if !self.has_edited {
            vacate(&self.sources, &mut host.prompt.forth.sources);
            persistence::note_fewer_sources(host.prompt);
        }
        host.notice(match host.runtime.pace.paused && self.may_change() {
            true => "a guest has left; the world is paused until `go`",
            false => "a guest has left",
        });
    }

    pub fn may_change(&self) -> bool {
        self.prompt.role != Role::Observer
    }

    pub fn has_typed_too_much(&self, host: &Shell<'_>) -> bool {
        let typed = host.prompt.forth.sources.shared(self.prompt.forth.typed());
        typed.len() + self.loaded_bytes > limits::GUEST_BYTES
    }

    /// Without an answer, the visit is over.
    pub fn answer(&mut self, request: &str, host: &mut Shell<'_>) -> Option<String> {
        self.heard = Instant::now();
        if !self.may_change() && self.prompt.state() != State::Busy {
            self.renew_copy(host.runtime);
        }
        self.take_turn(host, |front_end, shell| front_end.answer(shell, request))
    }

    pub fn work(&mut self, elapsed: Duration, host: &mut Shell<'_>) {
        // Real time is to count once for the pace that the two share.
        let is_counted = self.may_change() && host.runtime.follows_real_time(host.prompt);
        self.take_turn(host, |front_end, shell| {
            shell.pass_time(if is_counted { Duration::ZERO } else { elapsed });
            front_end.work(shell);
        });
    }

    /// Copies the host's world for an observer, unless neither has moved since the last copy.
    fn renew_copy(&mut self, original: &Runtime) {
        let of = original.timeline.moment();
        let is_current =
            |copy: &WorldCopy| (copy.of, copy.fresh) == (of, copy.runtime.timeline.moment());
        let mut copy = self.copy.take().filter(is_current).unwrap_or_else(|| {
            let runtime = Runtime::of(original.world().clone(), 0);
            let fresh = runtime.timeline.moment();
            WorldCopy { runtime, of, fresh }
        });
        copy.runtime.pace = original.pace.clone();
        copy.runtime.pace.restart(copy.runtime.world().now);
        self.copy = Some(copy);
    }

    fn take_turn<T>(
        &mut self,
        host: &mut Shell<'_>,
        turn: impl FnOnce(&mut dyn GuestFrontEnd, &mut Shell<'_>) -> T,
    ) -> T {
        if !self.may_change() && self.copy.is_none() {
            self.renew_copy(host.runtime);
        }
        let (library, edits) = (
            host.world().library.clone(),
            host.runtime.timeline.moment().edits,
        );
        let sources = host.prompt.forth.sources.all.len();

        // The places in a world's code count in one list of sources, which the guest borrows.
        mem::swap(
            &mut self.prompt.forth.sources,
            &mut host.prompt.forth.sources,
        );
        let runtime = self
            .copy
            .as_mut()
            .map_or(&mut *host.runtime, |copy| &mut copy.runtime);
        let own = &mut Shell {
            runtime,
            prompt: &mut self.prompt,
        };
        catch_up(own, &mut self.knows);
        let result = turn(&mut *self.front_end, own);
        mem::swap(
            &mut self.prompt.forth.sources,
            &mut host.prompt.forth.sources,
        );

        self.warn_of_copy();
        self.has_defined |= !Arc::ptr_eq(&library, &host.world().library);
        self.has_edited |= self.has_defined || edits != host.runtime.timeline.moment().edits;
        for (index, source) in host
            .prompt
            .forth
            .sources
            .all
            .iter()
            .enumerate()
            .skip(sources)
        {
            self.sources.push(SourceId(index as u32 + 1));
            self.loaded_bytes += source.text.len().max(SOURCE_BYTES);
        }
        result
    }

    fn warn_of_copy(&mut self) {
        if let Some(copy) = &mut self.copy
            && self.prompt.state() != State::Busy
            && copy.runtime.timeline.moment() != copy.fresh
        {
            self.prompt.notice("this has changed only a copy of the world: the capability lacks the right to write");
            (copy.of, copy.fresh) = (Moment::default(), copy.runtime.timeline.moment());
        }
    }
}

/// Brings a guest's prompt into line with what others have done to the world.
fn catch_up(shell: &mut Shell<'_>, knows: &mut Weak<Library>) {
    let library = Arc::downgrade(&shell.world().library);
    if shell.state() == State::Wants(Want::Command) && !knows.ptr_eq(&library) {
        *knows = library;
        // A full dictionary only means that the names stay unknown.
        let _ = cluster::learn_names(shell);
    }
    shell.prompt.check_visit(shell.runtime.world());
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
