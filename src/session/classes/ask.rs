//! `ask`: running a piece of Agent FORTH inside every agent of a class.

use std::sync::Arc;

use basement_forth::{Break, Done};
use basement_vm::machine::{Body, Frame, Pid};
use basement_vm::source::{Diagnostic, Span, Symbol};

use crate::{Shell, attach, output};

const AGENTS_PER_SLICE: usize = 64;

struct Question {
    source: Span,
    /// The code for the frame of the last agent, which the next most likely shares.
    compiled: Option<(Arc<Frame>, Arc<Body>)>,
}

/// `ask ( class -- ) CODE ;`
pub(crate) fn ask(shell: &mut Shell<'_>) -> Done {
    let source = super::gather_code(&mut shell.prompt.forth)?;
    let class = Symbol(shell.prompt.forth.pop()?);
    // Agents that have come from another host may be of a class that this one lacks.
    let mut pids = super::agents_of(shell.world(), class).into_iter();
    if pids.len() == 0 {
        // There is nobody to ask, but the code is compiled so that its errors show.
        let newest = shell.world().library.class(class)?.clone();
        return attach::snippet(shell, &newest, source).map(drop);
    }
    let mut question = Question {
        source,
        compiled: None,
    };
    shell.prompt.start_task(move |shell| {
        let mut batch = pids.by_ref().take(AGENTS_PER_SLICE);
        let asked = batch.try_for_each(|pid| question.put_to(pid, shell));
        output::collect_events(shell);
        asked.map(|()| pids.len() == 0)
    })
}

impl Question {
    fn put_to(&mut self, pid: Pid, shell: &mut Shell<'_>) -> Done {
        // One that was asked before may have killed it.
        let Ok(frame) = attach::agent_of(shell.world(), pid).map(|agent| agent.frame.clone())
        else {
            return Ok(());
        };
        let code = match self.compiled.take() {
            Some((last, code)) if Arc::ptr_eq(&last, &frame) => code,
            _ => attach::snippet(shell, &frame, self.source)?,
        };
        self.compiled = Some((frame, code.clone()));
        attach::run_inside(shell, pid, code).map_err(|fault| {
            let Ok(code) = i32::try_from(fault.code()) else {
                return fault.into();
            };
            let error = Diagnostic::new(fault.to_string(), self.source);
            let error = error.note(format!("in agent {pid}; those before it have been asked"));
            Break::Error(code, Box::new(error))
        })
    }
}
