//! How a Rust program exchanges values with a session, without printing and parsing them.

use std::path::Path;

use basement_forth::Break;
use basement_session::{persistence, recording};
use basement_vm::machine::{Access, Answer, Fault, Pattern, Tuple};
use basement_vm::node::Position;
use basement_vm::source::{Report, Severity, Symbol};
use basement_vm::world::edits::{DeclareSymbol, Read, TupleEdit};

use super::{Session, refusal};

impl Session {
    /// Pushes a cell on the prompt's data stack. It fails if the stack is full.
    pub fn push(&mut self, cell: i64) -> Result<(), Box<Report>> {
        self.stop_recording();
        self.prompt.forth.core.data.push(cell).map_err(refusal)
    }

    /// Pops a cell from the prompt's data stack, unless that is empty.
    pub fn pop(&mut self) -> Option<i64> {
        self.stop_recording();
        self.prompt.forth.core.data.pop().ok()
    }

    /// The number that `symbol NAME` stands for, in every notation and session. Tuples
    /// print with the name from now on. It fails if another name has the same number.
    pub fn symbol(&mut self, name: &str) -> Result<i64, Box<Report>> {
        let known = &self.runtime.world().library.symbols;
        let number = Symbol::of(name).0;
        if known.name(number).is_none_or(|known| **known != *name) {
            self.stop_recording();
            self.runtime
                .timeline
                .edit(DeclareSymbol(name.into()))
                .map_err(refusal)?;
        }
        Ok(number)
    }

    /// Stores a tuple on the node at `(x, y)`, as `out` does. Whoever waits for it goes
    /// on when time passes.
    pub fn put_tuple(&mut self, node: (u32, u32), fields: &[i64]) -> Result<(), Box<Report>> {
        let (node, tuple) = (self.node_at(node)?, Tuple::from_slice(fields));
        self.stop_recording();
        self.runtime
            .timeline
            .edit(TupleEdit::Out(node, tuple, None))
            .map_err(refusal)
    }

    /// Takes a node's oldest tuple that matches, if it has one now. In the pattern, `None`
    /// matches any value.
    pub fn take_tuple(
        &mut self,
        node: (u32, u32),
        pattern: &[Option<i64>],
    ) -> Result<Option<Vec<i64>>, Box<Report>> {
        let position = self.node_at(node)?;
        let pattern = Pattern::new(pattern.iter().copied()).map_err(refusal)?;
        let node = self.runtime.world().mesh.node(position);
        if node.is_none_or(|node| node.tuples.matching(&pattern).next().is_none()) {
            return Ok(None);
        }
        self.stop_recording();
        let answer = self
            .runtime
            .timeline
            .edit(Read::Aside(position, pattern, Access::Take));
        Ok(match answer {
            Answer::Found(tuple) => Some(tuple.to_vec()),
            _ => None,
        })
    }

    /// A copy of a node's tuples, oldest first.
    pub fn tuples(&self, node: (u32, u32)) -> Result<Vec<Vec<i64>>, Box<Report>> {
        let node = self.runtime.world().mesh.node(self.node_at(node)?);
        let stored = node.into_iter().flat_map(|node| node.tuples.iter());
        Ok(stored.map(|tuple| tuple.fields.to_vec()).collect())
    }

    /// Saves the session as an image, as `save-session` does.
    pub fn save(&mut self, path: &Path) -> Result<(), Box<Report>> {
        persistence::save_image(&mut self.shell(), path).map_err(|why| self.report_of(why))
    }

    /// Replaces the session by the one in an image, as `load-session` does. If the image
    /// is refused, the session stays as it is.
    pub fn restore(&mut self, path: &Path) -> Result<(), Box<Report>> {
        persistence::open_image(&mut self.shell(), path).map_err(|why| self.report_of(why))?;
        self.stop_recording();
        Ok(())
    }

    fn stop_recording(&mut self) {
        let reason = "the program around this session has changed its stack or world directly";
        recording::stop(&mut self.prompt, reason);
    }

    fn node_at(&self, (x, y): (u32, u32)) -> Result<Position, Box<Report>> {
        let mesh = &self.runtime.world().mesh;
        mesh.position(x.into(), y.into()).map_err(refusal)
    }

    fn report_of(&self, why: Break) -> Box<Report> {
        match why {
            Break::Error(_, error) => {
                Box::new(self.prompt.forth.sources.report(Severity::Error, *error))
            }
            Break::Fault(fault) => refusal(fault),
            Break::Pause(_) => refusal(Fault::unsupported("this cannot wait")),
        }
    }
}
