//! Notices that a word has done nothing, or less than it seems to have.

use basement_vm::machine::{Cell, Pid, Signal};
use basement_vm::source::{Diagnostic, Severity, Span, Symbol};
use basement_vm::world::World;
use rustc_hash::FxHashSet;

use crate::{Prompt, classes, demos};

/// So many of the prompt's latest signals are reported if their process ends before they arrive.
const SIGNALS_FOLLOWED: usize = 4096;

/// What has not happened. A word that loops says each sort only once.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Lapse {
    NoReceiver,
    NoHandler,
    /// It will happen only when something is mended.
    Held,
    /// Things were like that already, or there was nothing to act on.
    NoChange,
    /// A value has been replaced by another.
    Adjusted,
}

#[derive(Debug, Default)]
pub(crate) struct Notices {
    /// The word that was last being interpreted, and what has been said about it.
    place: Span,
    said: Vec<Lapse>,
    /// What an instruction has to say. It cannot reach the prompt while it runs.
    pub pending: Option<(Lapse, String)>,
    /// The process, name and argument of signals that may still be on their way.
    raised: FxHashSet<(Pid, Symbol, Cell)>,
}

impl Prompt {
    /// Gives a notice at the word that is being interpreted.
    pub(crate) fn note_lapse(&mut self, lapse: Lapse, message: impl Into<String>) {
        // A demo sets things up whatever it finds.
        if lapse == Lapse::NoChange && demos::is_reading_built_in(self) {
            return;
        }
        let (notices, place) = (&mut self.notices, self.forth.span());
        if std::mem::replace(&mut notices.place, place) != place {
            notices.said.clear();
        }
        if !notices.said.contains(&lapse) {
            notices.said.push(lapse);
            self.tell(Severity::Notice, Diagnostic::new(message, place));
        }
    }
}

impl Notices {
    /// Takes note of a signal that the prompt has just raised.
    pub fn follow(&mut self, world: &World, pid: Pid, signal: Signal) {
        self.pending = obstacle(world, pid, signal);
        if !matches!(
            self.pending,
            Some((Lapse::NoReceiver | Lapse::NoHandler, _))
        ) {
            if self.raised.len() == SIGNALS_FOLLOWED {
                self.raised.clear();
            }
            self.raised.insert((pid, signal.name, signal.argument));
        }
    }
}

/// Why a signal will not be handled at once, if that can be told.
fn obstacle(world: &World, pid: Pid, signal: Signal) -> Option<(Lapse, String)> {
    let name = || world.library.symbols.show(signal.name.0);
    let Some(process) = world.process(pid) else {
        let border = world.border.as_ref();
        if pid != Pid::PROMPT && border.is_some_and(|border| border.lead(pid, 0).is_some()) {
            return None;
        }
        let cause = classes::find_process(world, pid).err()?;
        let message = format!("the signal `{}` has no receiver: {cause}", name());
        return Some((Lapse::NoReceiver, message));
    };
    let receiver = || format!("{} {pid}", process.program().class());
    if !process.program().handles(signal.name) {
        let (receiver, name) = (receiver(), name());
        let message = format!("{receiver} has no handler for `{name}`, and drops the signal");
        return Some((Lapse::NoHandler, message));
    }
    let state = match world.locate(pid) {
        _ if process.fault().is_some() => "is parked with a fault",
        Some(node) if !node.up => "is on a node that is down",
        _ => return None,
    };
    let message = format!("the signal `{}` waits, as {} {state}", name(), receiver());
    Some((Lapse::Held, message))
}

/// Reports a signal that has found its process ended, if it is one of the prompt's.
pub(crate) fn note_undelivered(prompt: &mut Prompt, world: &World, pid: Pid, signal: Signal) {
    let raised = &mut prompt.notices.raised;
    if raised.remove(&(pid, signal.name, signal.argument)) {
        let name = world.library.symbols.show(signal.name.0);
        let message = format!(
            "the signal `{name}` has no receiver: process {pid} has ended without handling it"
        );
        prompt.note_lapse(Lapse::NoReceiver, message);
    }
}
