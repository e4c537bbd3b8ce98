//! `ask`: running a piece of Agent FORTH inside every agent of a class.

use std::sync::Arc;

use basement_forth::{Break, Done};
use basement_vm::machine::{Body, Frame, Pid};
use basement_vm::source::{Diagnostic, Span, Symbol};

use crate::Session;

const AGENTS_PER_SLICE: usize = 64;

struct Question {
    source: Span,
    /// The code for the frame of the last agent, which the next most likely shares.
    compiled: Option<(Arc<Frame>, Arc<Body>)>,
}

impl Session {
    /// `ask ( class -- ) CODE ;`
    pub(crate) fn ask(&mut self) -> Done {
        let source = self.gather_code()?;
        let class = Symbol(self.forth.pop()?);
        // Agents that have come from another host may be of a class that this one lacks.
        let mut pids = self.agents_of(class).into_iter();
        if pids.len() == 0 {
            // The code's mistakes show all the same.
            let newest = self.world().library.class(class)?.clone();
            return self.snippet(&newest, source).map(drop);
        }
        let mut question = Question {
            source,
            compiled: None,
        };
        self.start_task(move |session| {
            let mut batch = pids.by_ref().take(AGENTS_PER_SLICE);
            let asked = batch.try_for_each(|pid| question.put_to(pid, session));
            session.collect_events();
            asked.map(|()| pids.len() == 0)
        })
    }
}

impl Question {
    fn put_to(&mut self, pid: Pid, session: &mut Session) -> Done {
        // One that was asked before may have killed it.
        let Ok(frame) = session.agent_of(pid).map(|agent| agent.frame.clone()) else {
            return Ok(());
        };
        let code = match self.compiled.take() {
            Some((last, code)) if Arc::ptr_eq(&last, &frame) => code,
            _ => session.snippet(&frame, self.source)?,
        };
        self.compiled = Some((frame, code.clone()));
        session.run_inside(pid, code).map_err(|fault| {
            let Ok(code) = i32::try_from(fault.code()) else {
                return fault.into();
            };
            let error = Diagnostic::new(fault.to_string(), self.source);
            let error = error.note(format!("in agent {pid}; those before it have been asked"));
            Break::Error(code, Box::new(error))
        })
    }
}
