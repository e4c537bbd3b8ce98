//! Code morphing (table 7.4): agents that write frames, their own or new ones.
//!
//! Whatever is written passes through [`Frame::scan`] before it runs.

use std::sync::Arc;

use super::Agent;
use super::boot::stacks_as_code;
use crate::limits;
use crate::machine::frame::{closing_branch, preamble, too_large};
use crate::machine::{
    AgentHost, BOOT_WORDS, Blueprint, Body, Cell, Core, Fault, Frame, Kind, Library, Op, Origin,
    Placement, Segment, group,
};
use crate::source::{Span, Symbol};

/// How a program names its own frame, besides the root's number 1.
const OWN: Cell = -1;

/// A frame under construction.
#[derive(Clone, Debug)]
pub struct Draft {
    /// What `new` returned for it.
    pub number: Cell,
    pub body: Body,
    pub origin: Arc<Origin>,
}

impl Agent {
    #[inline(never)]
    pub(super) fn morph(
        &mut self,
        op: Op,
        core: &mut Core,
        host: &mut dyn AgentHost,
        library: &Library,
    ) -> Result<(), Fault> {
        host.fuel().add_effort(self.frame.words());
        let data = &mut core.data;
        match op {
            Op::NewFrame => {
                let with_lut = data.pop()? == 1;
                host.reserve(self.drafts().len())?;
                let draft = self.new_draft(with_lut)?;
                if with_lut {
                    data.push(draft.body.len() as Cell)?;
                }
                data.push(draft.number)
            }
            Op::Load => {
                let [number, class] = data.take()?;
                let (body, frame) = match class {
                    OWN => (self.own_code(), &self.frame),
                    _ => library
                        .class(Symbol(class))
                        .map(|frame| (frame.code.body.clone(), frame))?,
                };
                let origin = frame.origin.clone();
                host.fuel().add_effort(body.len());
                *self.draft(number)? = Draft {
                    number,
                    body,
                    origin,
                };
                Ok(())
            }
            Op::Run => self.run_draft(core, host),
            Op::SetFrame => {
                let number = data.pop()?;
                self.extra().morphing = match number {
                    OWN | 1 => None,
                    _ => Some(self.draft(number)?.number),
                };
                Ok(())
            }
            Op::GetFrame => data.push(Segment::ROOT.0.into()),
            Op::FromCode => {
                let words = data.pop_count()?;
                let code = self.segments(library).get(core.ip.segment);
                let rest = code.and_then(|code| code.body.ops.get(core.ip.offset as usize..));
                let snippet = rest
                    .and_then(|rest| rest.get(..words))
                    .ok_or(Fault::BadJump)?;
                data.give(snippet.iter().map(|op| op.encode()).collect::<Vec<_>>())?;
                core.ip = core.ip.plus(words as i32);
                Ok(())
            }
            Op::ToCode => {
                let offset = data.pop_count()?;
                let words = data.pop_counted()?.iter().map(|&word| Op::decode(word));
                self.write(offset, &unwritten(words), host).map(drop)
            }
            Op::ValuesToCode => {
                let offset = data.pop_count()?;
                let values = stacks_as_code(data.pop_counted()?, &[]);
                data.push(self.write(offset, &unwritten(values), host)?)
            }
            Op::StacksToCode => {
                let offset = data.pop_count()?;
                let stacks = stacks_as_code(data.cells(), core.returns.cells());
                data.set(&[self.write(offset, &unwritten(stacks), host)?]);
                core.returns.clear();
                Ok(())
            }
            Op::RefToCode => {
                let definition = self.extent(data.pop()?)?;
                let offset = data.pop_count()?;
                data.push(self.write(offset, &self.own_code().slice(definition), host)?)
            }
            Op::FetchCode => {
                let (given, offset) = (data.peek(0)?, data.pop_count()?);
                let word = match self.morphing() {
                    Some(number) => self.draft(number)?.body.ops.get(offset).copied(),
                    None => self.own_code().ops.get(offset).copied(),
                };
                let outside = || Fault::argument(format!("offset {given} lies outside the frame"));
                data.push(word.ok_or_else(outside)?.encode())
            }
            Op::Extent => {
                let definition = self.extent(data.pop()?)?;
                data.give([definition.start as Cell, definition.len() as Cell])
            }
            Op::Remove => self.remove(core),
            group!(Basic, Output, Node, Activity) => Err(Fault::BadInstruction(op.encode())),
        }
    }

    pub fn drafts(&self) -> &[Draft] {
        self.extra.as_ref().map_or(&[], |extra| &extra.drafts)
    }

    fn morphing(&self) -> Option<Cell> {
        self.extra.as_ref()?.morphing
    }

    fn draft(&mut self, number: Cell) -> Result<&mut Draft, Fault> {
        let mut drafts = self.extra().drafts.iter_mut();
        let missing = || Fault::argument(format!("{number} is not a frame from `new`"));
        drafts
            .find(|draft| draft.number == number)
            .ok_or_else(missing)
    }

    fn new_draft(&mut self, with_lut: bool) -> Result<&mut Draft, Fault> {
        let is_free = |&number: &Cell| self.drafts().iter().all(|draft| draft.number != number);
        let Some(number) = (2..).take(limits::DRAFTS).find(is_free) else {
            let most = limits::DRAFTS;
            return Err(Fault::no_room(format!(
                "an agent can hold {most} frames that it has not run"
            )));
        };
        let kinds = self.frame.code.lut.iter().map(|row| row.kind);
        let body = with_lut.then(|| preamble(kinds, self.control.table));
        let draft = Draft {
            number,
            body: body.unwrap_or_default(),
            origin: self.frame.origin.clone(),
        };
        self.extra().drafts.push(draft);
        self.draft(number)
    }

    /// Where a definition lies in the agent's own frame, header included.
    fn extent(&self, reference: Cell) -> Result<std::ops::Range<usize>, Fault> {
        let row = self.frame.code.row(self.reference(reference)?)?;
        match row.kind {
            Kind::Import(_) => Ok(0..0),
            _ if row.is_defined() => Ok(row.extent().start - 1..row.extent().end),
            _ => Err(row.missing()),
        }
    }

    /// Writes into the morphing frame, and returns the offset after the last word.
    fn write(
        &mut self,
        offset: usize,
        words: &Body,
        host: &mut dyn AgentHost,
    ) -> Result<Cell, Fault> {
        let end = offset.saturating_add(words.len());
        if end > limits::FRAME_WORDS {
            return Err(too_large());
        }
        host.fuel().add_effort(end);
        let overwrite = |body: &mut Body| {
            let gap = end.saturating_sub(body.len());
            body.extend(std::iter::repeat_n(Op::Nop, gap), Span::NOWHERE);
            body.ops[offset..end].copy_from_slice(&words.ops);
            body.spans[offset..end].copy_from_slice(&words.spans);
        };
        match self.morphing() {
            Some(number) => overwrite(&mut self.draft(number)?.body),
            None => {
                let mut body = self.own_code();
                overwrite(&mut body);
                self.rescan(body, host)?;
            }
        }
        Ok(end as Cell)
    }

    /// Verifies changed code words and makes them the agent's frame. No offset moves.
    pub(super) fn rescan(&mut self, body: Body, host: &mut dyn AgentHost) -> Result<(), Fault> {
        let frame = Frame::scan(body, self.frame.origin.clone())?;
        if frame.words() > self.frame.words() {
            host.grow(frame.words())?;
        }
        self.memory = frame.memory.clone();
        self.control.table = frame.first_table().map(|table| table.row);
        self.control.flipped.clear();
        self.frame = Arc::new(frame);
        Ok(())
    }

    fn run_draft(&mut self, core: &mut Core, host: &mut dyn AgentHost) -> Result<(), Fault> {
        let [number, forked] = core.data.take()?;
        let Draft { body, origin, .. } = self.draft(number)?;
        let mut body = body.clone();
        host.fuel().add_effort(body.len());
        if body.len() > BOOT_WORDS && body.ops.last() != Some(&closing_branch(body.len() - 1)) {
            body.push(closing_branch(body.len()), Span::NOWHERE);
        }
        let frame = Frame::scan(body, origin.clone())?;
        let mut child = Agent::new(Arc::new(frame), core.data.pop_counted()?)?;
        if forked == 1 {
            child.control.stage = self.stage_of_fork();
            child.control.switched = true;
        }
        let pid = host.start(child, Placement::Beside)?;

        let extra = self.extra();
        extra.drafts.retain(|draft| draft.number != number);
        extra.morphing.take_if(|morphing| *morphing == number);
        core.data.push(pid.0)
    }

    /// `REMOVE`. The agent gets a smaller frame; the running activity finishes in the old
    /// one.
    fn remove(&mut self, core: &mut Core) -> Result<(), Fault> {
        let row = self.reference(core.data.pop()?)?;
        let mut blueprint = Blueprint::of(&self.frame);
        let object = &mut blueprint.objects[row.index()];
        if !object.kind.is_word() {
            return Err(Fault::argument(format!(
                "`{}` is not an activity",
                object.name
            )));
        }
        if object.body.take().is_none() {
            return Ok(());
        }
        self.replace_frame(Arc::new(blueprint.link()?), Some(core))
    }
}

/// Code words that come from no source.
fn unwritten(ops: impl IntoIterator<Item = Op>) -> Body {
    let mut body = Body::default();
    body.extend(ops, Span::NOWHERE);
    body
}
