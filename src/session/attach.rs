//! Speaking Agent FORTH inside one agent.
//!
//! While attached, the session sees each name before the text interpreter does. A
//! definition is patched into the agent's frame; a name that means something of its
//! own there is run inside the agent, on the prompt's stack; the rest is Forth.

use std::sync::Arc;

use basement_forth::class::Compiler;
use basement_forth::{Dialect, Done, Primitive};
use basement_vm::machine::{Agent, Body, Fault, Frame, Kind, Op, Pid, Segment};
use basement_vm::node::ReadOnlyHost;
use basement_vm::source::Span;

use super::Session;

impl Session {
    pub(super) fn attach(&mut self) -> Done {
        let pid = self.pop_pid()?;
        self.agent_of(pid)?;
        self.set_attached(Some(pid));
        Ok(())
    }

    pub fn set_attached(&mut self, pid: Option<Pid>) {
        self.attached = pid;
        self.forth.diverted = pid.is_some();
    }

    /// Detaches from an agent that is no more.
    pub(super) fn check_attachment(&mut self) {
        if let Some(pid) = self
            .attached
            .filter(|&pid| self.world().process(pid).is_none())
        {
            self.set_attached(None);
            self.notice(format!("agent {pid} is gone, so the prompt has detached"));
        }
    }

    pub fn agent_of(&self, pid: Pid) -> Result<&Agent, Fault> {
        self.world().find(pid)?;
        let other = || Fault::argument(format!("process {pid} is not written in Agent FORTH"));
        self.world()
            .process(pid)
            .and_then(|process| process.agent())
            .ok_or_else(other)
    }

    /// Interprets the next name as the attached agent would.
    pub(super) fn read_attached(&mut self) -> Done {
        self.check_attachment();
        let (Some(pid), Some(token)) = (self.attached, self.forth.peek_token()) else {
            return self.forth.interpret();
        };
        let frame = self.agent_of(pid)?.frame.clone();
        let name = token.text.to_lowercase();
        let following = match name.as_str() {
            "var" | "par" | "const" => Some(Some(2)),
            "signal" | "symbol" | "import" => Some(Some(1)),
            ":noname" => None,
            name if name == "enum" || name.starts_with(':') => Some(None),
            _ => None,
        };
        if following.is_none() && !self.is_agents_own(&token.text, &frame) {
            return self.forth.interpret();
        }
        let position = self.forth.position();
        self.forth.begin_token();
        let source = self.gather_declaration(following.unwrap_or(Some(0)));
        let source = source.inspect_err(|_| self.forth.set_position(position))?;
        match following {
            Some(_) => self.patch(pid, &frame, source),
            None => {
                let code = self.snippet(&frame, source)?;
                Ok(self.run_inside(pid, code)?)
            }
        }
    }

    fn is_agents_own(&self, name: &str, frame: &Frame) -> bool {
        let at_prompt = self.forth.dictionary.find(name);
        let is_built_in = at_prompt.is_some_and(|entry| entry.xt.segment == Segment::GLOBAL);
        let is_own_row = frame.code.find(name).is_some_and(|row| {
            let row = &frame.code.lut[row.index()];
            // An activity called `go` or `step` must not take that word from the programmer.
            let may_hide =
                (row.kind != Kind::Activity && row.kind != Kind::Table && name != "detach")
                    || !is_built_in;
            at_prompt.is_none() || (*row.name == *name && may_hide)
        });
        let is_form = ["ref(", "t+(", "t-(", "t*(", "!t("]
            .iter()
            .any(|form| name.to_lowercase().starts_with(form));
        let is_exact_at_prompt = at_prompt.is_some_and(|entry| entry.exact);
        is_own_row
            || is_form
            || frame
                .origin
                .constants
                .iter()
                .any(|constant| *constant.name == *name)
            || (!is_exact_at_prompt
                && Primitive::find(name, Dialect::Agent).is_some_and(|primitive| {
                    primitive.differs() && !(primitive.gives_way && at_prompt.is_some())
                }))
            || (at_prompt.is_none()
                && basement_forth::Literal::parse(name, self.forth.space.radix()).is_none())
    }

    /// Adds or replaces a definition in this one agent.
    fn patch(&mut self, pid: Pid, frame: &Frame, source: Span) -> Done {
        let mut compiler = Compiler::within(frame, &self.forth, &self.world().library);
        compiler.read(source)?;
        let frame = compiler.link()?;
        let Compiler {
            library, defined, ..
        } = compiler;
        self.set_library(library);
        self.faults.start_afresh();
        self.hints.frames.push(frame.clone());
        Ok(self.timeline.edit(move |world| {
            world.alter(pid, |agent: &mut Agent, _| {
                agent.replace_frame(frame.clone(), None)?;
                defined.iter().for_each(|&row| agent.reset_blocks(row));
                Ok(((), None))
            })
        })?)
    }

    /// Compiles code that is to run inside the agents of one frame.
    pub(super) fn snippet(&mut self, frame: &Frame, source: Span) -> Done<Arc<Body>> {
        let mut compiler = Compiler::within(frame, &self.forth, &self.world().library);
        let (code, library) = (compiler.snippet(source)?, compiler.library);
        if !only_looks(&code) {
            self.set_library(library);
        }
        Ok(Arc::new(code))
    }

    /// Runs code inside an agent, on the prompt's stack.
    pub(super) fn run_inside(&mut self, pid: Pid, code: Arc<Body>) -> Result<(), Fault> {
        let stack = self.stack().to_vec();
        let stack = if only_looks(&code) {
            let mut host = ReadOnlyHost::at(pid, self.world().locate(pid), self.now());
            self.agent_of(pid)?
                .clone()
                .evaluate(&code, &stack, &mut host, &self.world().library)?
                .0
        } else {
            self.timeline.edit(move |world| {
                world.alter(pid, |agent: &mut Agent, port| {
                    let library = port.library();
                    let (stack, outcome) = agent.evaluate(&code, &stack, port, library)?;
                    Ok((stack, Some(outcome)))
                })
            })?
        };
        self.forth.core.data.set(&stack);
        Ok(())
    }
}

/// Whether code leaves the agent as it is, so that it need not be woken.
fn only_looks(code: &Body) -> bool {
    code.ops.iter().all(|&op| {
        let is_comparison = op.with_truth(0) != op;
        is_comparison
            || matches!(
                op,
                Op::Val(_) | Op::Sign | Op::Ref(_) | Op::Extent | Op::FetchCode | Op::Exit
            )
    })
}
