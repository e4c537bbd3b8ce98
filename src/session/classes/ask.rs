//! `ask`: running a piece of Agent FORTH inside every agent of a class.

use std::sync::Arc;

use basement_forth::{Break, Done};
use basement_vm::machine::{Body, Frame, Pid};
use basement_vm::source::{Diagnostic, Span, Symbol};

use crate::notices::Lapse;
use crate::{Shell, attach, output};

const AGENTS_PER_SLICE: usize = 64;
/// The stack is copied once for each batch of agents, so a deep one makes the batches larger.
const CELLS_PER_AGENT: usize = 32;

struct Question {
    source: Span,
    /// Those who have yet to be asked, the last first.
    pids: Vec<Pid>,
    /// The code for the frame of the last agent, which the next most likely shares.
    compiled: Option<(Arc<Frame>, Arc<Body>)>,
}

/// `ask ( class -- ) CODE ;`
pub(crate) fn ask(shell: &mut Shell<'_>) -> Done {
    let source = super::gather_code(&mut shell.prompt.forth)?;
    let class = Symbol(shell.prompt.forth.pop()?);
    // Agents that have come from another host may be of a class that this one lacks.
    let mut pids = super::agents_of(shell.world(), class);
    if pids.is_empty() {
        // There is nobody to ask, but the code is compiled so that its errors show.
        let newest = shell.world().library.class(class)?.clone();
        attach::snippet(shell, &newest, source)?;
        let message = format!("there is no `{}` agent to ask", newest.class());
        shell.prompt.note_lapse(Lapse::NoChange, message);
        return Ok(());
    }
    pids.reverse();
    let mut question = Question {
        source,
        pids,
        compiled: None,
    };
    shell.prompt.start_task(move |shell| {
        let asked = question.put_for_a_slice(shell);
        output::collect_events(shell);
        asked.map(|()| question.pids.is_empty())
    })
}

impl Question {
    fn put_for_a_slice(&mut self, shell: &mut Shell<'_>) -> Done {
        let count = AGENTS_PER_SLICE.max(shell.prompt.stack().len() / CELLS_PER_AGENT);
        let left = self.pids.len().saturating_sub(count);
        while self.pids.len() > left {
            let frame_of = |pid: Pid| Some(&shell.world().process(pid)?.agent()?.frame);
            // One that was asked before may have killed it.
            let Some(frame) = frame_of(self.pids[self.pids.len() - 1]).cloned() else {
                self.pids.pop();
                continue;
            };
            let shares = |&pid: &Pid| frame_of(pid).is_some_and(|own| Arc::ptr_eq(own, &frame));
            let next = self.pids[left..].iter().rev().copied();
            let batch: Vec<Pid> = next.take_while(shares).collect();
            self.pids.truncate(self.pids.len() - batch.len());
            self.put_to(&batch, frame, shell)?;
        }
        Ok(())
    }

    fn put_to(&mut self, batch: &[Pid], frame: Arc<Frame>, shell: &mut Shell<'_>) -> Done {
        let code = match self.compiled.take() {
            Some((last, code)) if Arc::ptr_eq(&last, &frame) => code,
            _ => attach::snippet(shell, &frame, self.source)?,
        };
        self.compiled = Some((frame, code.clone()));
        attach::run_inside(shell, batch, code).map_err(|(pid, fault)| {
            let Ok(code) = i32::try_from(fault.code()) else {
                return fault.into();
            };
            let error = Diagnostic::new(fault.to_string(), self.source);
            let error = error.note(format!("in agent {pid}; those before it have been asked"));
            Break::Error(code, Box::new(error))
        })
    }
}
