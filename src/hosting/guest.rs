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

/// The name of a slot among the sources that a guest has freed, and the next may reuse.
const VACANT: &str = "(vacant)";
/// The least that a source counts towards a guest's limit on bytes.
const SOURCE_BYTES: usize = 256;

/// The host's half of a guest's front end.
pub trait GuestFrontEnd: Send {
    /// Lets the guest's prompt work for a slice.
    fn work(&mut self, shell: &mut Shell<'_>);

    /// Answers a request from the guest's terminal. `None` ends the visit.
    fn answer(&mut self, shell: &mut Shell<'_>, request: &str) -> Option<String>;
}

pub(super) struct Guest {
    pub claim: Claim,
    pub visit: u64,
    pub prompt: Prompt,
    pub last_heard: Instant,
    /// Whether it has changed the library since the flag was last cleared.
    pub has_defined: bool,
    front_end: Box<dyn GuestFrontEnd>,
    /// The library whose names its prompt knows.
    known_library: Weak<Library>,
    /// What an observer works on, in place of the host's runtime.
    copy: Option<WorldCopy>,
    /// The sources that it has added to the host's.
    sources: Vec<SourceId>,
    /// The size of those, without the text that it has typed.
    loaded_bytes: usize,
    /// Whether it has changed the world, whose code may then refer to those sources.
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
        let typed = allocate_source(&mut host.prompt.forth.sources);
        let mut prompt = Prompt::with(host.prompt.forth.fork_prompt(typed), role);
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
            last_heard: Instant::now(),
            has_defined: false,
            front_end,
            known_library: Weak::new(),
            copy: None,
            sources: vec![typed],
            loaded_bytes: 0,
            has_edited: false,
        }
    }

    pub fn leave(mut self, host: &mut Shell<'_>) {
        self.take_turn(host, |_, shell| shell.interrupt());
        if !self.has_edited {
            free_sources(&self.sources, &mut host.prompt.forth.sources);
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

    /// `None` ends the visit.
    pub fn answer(&mut self, request: &str, host: &mut Shell<'_>) -> Option<String> {
        self.last_heard = Instant::now();
        if !self.may_change() && self.prompt.state() != State::Busy {
            self.renew_copy(host.runtime);
        }
        self.take_turn(host, |front_end, shell| front_end.answer(shell, request))
    }

    pub fn work(&mut self, elapsed: Duration, host: &mut Shell<'_>) {
        // Guest and host share one pace, which must not be given the same real time twice.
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

    /// Runs `turn` with the guest's prompt on the host's runtime, or on an observer's copy.
    fn take_turn<T>(
        &mut self,
        host: &mut Shell<'_>,
        turn: impl FnOnce(&mut dyn GuestFrontEnd, &mut Shell<'_>) -> T,
    ) -> T {
        if !self.may_change() && self.copy.is_none() {
            self.renew_copy(host.runtime);
        }
        let (revision, edits) = (
            host.world().library.revision,
            host.runtime.timeline.moment().edits,
        );
        let sources = host.prompt.forth.sources.all.len();

        // All spans in a world refer to one list of sources, so the guest borrows the host's.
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
        catch_up(own, &mut self.known_library);
        let result = turn(&mut *self.front_end, own);
        mem::swap(
            &mut self.prompt.forth.sources,
            &mut host.prompt.forth.sources,
        );

        self.warn_of_copy();
        self.has_defined |= revision != host.world().library.revision;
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
fn catch_up(shell: &mut Shell<'_>, known_library: &mut Weak<Library>) {
    let library = Arc::downgrade(&shell.world().library);
    if shell.state() == State::Wants(Want::Command) && !known_library.ptr_eq(&library) {
        *known_library = library;
        // A full dictionary only means that the names stay unknown.
        let _ = cluster::learn_names(shell);
    }
    shell.prompt.check_visit(shell.runtime.world());
}

/// Adds a source for what a guest types, in a vacant slot if there is one.
fn allocate_source(sources: &mut Sources) -> SourceId {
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
fn free_sources(own: &[SourceId], sources: &mut Sources) {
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
