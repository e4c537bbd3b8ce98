//! Stepping the prompt's own words.
//!
//! A word that is stopped is put aside with its stacks, and the prompt goes on as
//! the debugger. A step swaps the two, runs the word a little, and swaps back.

use basement_forth::{Done, Forth, Pause, Space};
use basement_vm::machine::{Cell, Context, Fault, Op, Pid, Segment};
use basement_vm::node::ReadOnlyHost;
use basement_vm::source::{Source, Span};
use basement_vm::world::Moment;

use super::points::names;
use super::stepping::has_passed;
use super::{Stride, Watch};
use crate::Session;

/// The copies of the prompt's memory that are kept for `back` hold at most this.
const UNDO_BYTES: usize = 64 << 20;

#[derive(Debug)]
pub struct Suspended {
    pub context: Context,
    /// The return stack's depth at the text interpreter that called the word.
    floor: usize,
    /// What followed it on its line.
    rest_of_line: String,
    running: Option<Running>,
    /// The state before each step.
    undo: Vec<(Context, Space, Moment)>,
}

#[derive(Debug)]
struct Running {
    /// None lets the word run to its end.
    stride: Option<Stride>,
    start: (usize, Span),
    /// The debugging prompt, and how many inputs it had open.
    prompt: Context,
    inputs: usize,
}

impl Suspended {
    pub fn is_running(&self) -> bool {
        self.running.is_some()
    }
}

/// The prompt just before an instruction.
pub(crate) struct PromptStep {
    op: Option<Op>,
    watched: Vec<(String, Cell, Option<Cell>)>,
}

impl Session {
    /// `debug NAME`
    pub fn debug_word(&mut self) -> Done {
        let (name, entry) = self.forth.expect_entry()?;
        if entry.xt.segment != Segment::ROOT {
            return Err(
                Fault::unsupported(format!("`{}` is built in; `see` shows it", name.text)).into(),
            );
        }
        self.forth.execute(entry.xt)?;
        self.suspend_word(String::new());
        self.show_process(Pid::PROMPT, false);
        Ok(())
    }

    fn suspend_word(&mut self, rest_of_line: String) {
        self.debugger.suspended = Some(Suspended {
            context: self.forth.core.save(),
            floor: self.forth.return_to_interpreter(),
            rest_of_line,
            running: None,
            undo: Vec::new(),
        });
        self.forth.core.data.clear();
    }

    /// Runs the suspended word by a stride, or to its end.
    pub fn resume_word(&mut self, stride: Option<Stride>) -> Done {
        let none = || Fault::argument("no word of the prompt is stopped; `debug NAME` starts one");
        let word = self
            .debugger
            .suspended
            .as_mut()
            .filter(|word| !word.is_running())
            .ok_or_else(none)?;
        let room = UNDO_BYTES / self.forth.space.bytes.len();
        let forth = &mut self.forth;
        word.undo.push((
            word.context.clone(),
            forth.space.clone(),
            self.timeline.moment(),
        ));
        word.undo.drain(..word.undo.len().saturating_sub(room));

        let prompt = forth.core.save();
        forth.core.restore(&word.context);
        word.running = Some(Running {
            stride,
            start: spot(forth),
            prompt,
            inputs: forth.inputs.len(),
        });
        Ok(())
    }

    /// Undoes the last step of the suspended word, and says when the world was then.
    pub(super) fn undo_word_step(&mut self) -> Option<Moment> {
        let word = self.debugger.suspended.as_mut()?;
        let (context, space, moment) = word.undo.pop()?;
        word.context = context;
        self.forth.space.restore_data(space);
        Some(moment)
    }

    pub(crate) fn before_prompt_step(&mut self) -> PromptStep {
        let cells = self
            .debugger
            .watches
            .iter()
            .filter_map(|watch| match watch {
                Watch::Cell { name, address } => {
                    Some((name.clone(), *address, self.forth.space.cell(*address)))
                }
                _ => None,
            });
        PromptStep {
            watched: cells.collect(),
            op: self.forth.dictionary.segments().op(self.forth.core.ip),
        }
    }

    pub(crate) fn after_prompt_step(&mut self, step: PromptStep) {
        if self.task.is_some() || self.wait.is_some() {
            return;
        }
        let reason = self
            .prompt_breakpoint(&step)
            .or_else(|| self.prompt_watch(&step));
        let (forth, core) = (&self.forth, &self.forth.core);
        let word = self.debugger.suspended.as_ref();
        let Some((word, running)) = word.and_then(|word| Some((word, word.running.as_ref()?)))
        else {
            if let Some(reason) =
                reason.filter(|_| word.is_none() && core.ip.segment == Segment::ROOT)
            {
                let rest = String::from_utf8_lossy(&self.forth.parse_bytes(b'\n')).into_owned();
                self.suspend_word(rest);
                self.announce_stop(reason, Some(Pid::PROMPT));
            }
            return;
        };
        if forth.inputs.len() > running.inputs {
            return;
        }
        if core.ip == forth.interpreter() && core.returns.depth() <= word.floor {
            return self.finish_word();
        }
        let has_moved = core.save() != word.context;
        let is_there = match running.stride {
            Some(Stride::Instruction) => true,
            Some(Stride::Word) => has_passed(running.start, spot(forth)),
            Some(Stride::Activity) => spot(forth).0 < running.start.0,
            None => false,
        };
        if core.ip.segment == Segment::ROOT && has_moved && (is_there || reason.is_some()) {
            self.stop_word_again(reason);
        }
    }

    fn stop_word_again(&mut self, reason: Option<String>) {
        if let Some(word) = &mut self.debugger.suspended
            && let Some(running) = word.running.take()
        {
            word.context = self.forth.core.save();
            self.forth.core.restore(&running.prompt);
        }
        match reason {
            Some(reason) => self.announce_stop(reason, Some(Pid::PROMPT)),
            None => self.show_process(Pid::PROMPT, false),
        }
    }

    /// The word has returned: its stack becomes the prompt's, and its line goes on.
    fn finish_word(&mut self) {
        let Some(Suspended {
            running: Some(running),
            rest_of_line,
            ..
        }) = self.debugger.suspended.take()
        else {
            return;
        };
        let results = self.stack().to_vec();
        self.forth.core.restore(&running.prompt);
        self.forth.core.data.set(&results);
        if running.stride.is_some() {
            self.say("the word has ended");
        }
        if !rest_of_line.trim().is_empty() {
            self.begin(|session| {
                session
                    .forth
                    .load(Source::new("(the rest of the line)", rest_of_line))
            });
        }
    }

    fn prompt_breakpoint(&self, step: &PromptStep) -> Option<String> {
        let (code, ip) = (self.forth.dictionary.segments(), self.forth.core.ip);
        let is_call = matches!(step.op?, Op::Call(_) | Op::Execute | Op::Try)
            || step.op == code.op(self.forth.interpreter());
        let Op::Def(row, _) = code
            .op(ip.plus(-1))
            .filter(|_| is_call && ip.segment == Segment::ROOT)?
        else {
            return None;
        };
        let name = code.root.name(row);
        let point = self
            .debugger
            .breakpoints
            .iter()
            .find(|point| point.in_prompt && names(&point.name, &name))?;
        match point
            .condition
            .map_or(Ok(true), |condition| self.holds_at_prompt(condition))
        {
            Ok(holds) => holds.then(|| format!("breakpoint `{}`", point.name)),
            Err(cause) => Some(format!(
                "breakpoint `{}`, whose condition failed ({cause})",
                point.name
            )),
        }
    }

    /// Interprets a condition in a copy of the prompt.
    fn holds_at_prompt(&self, condition: Span) -> Result<bool, String> {
        let mut copy = self.forth.clone();
        copy.quit();
        copy.consume(copy.unread().len());
        (copy.typing, copy.diverted, copy.definition) = (false, false, None);
        let code = Source::new(
            "(condition)",
            self.forth.sources.text(condition).unwrap_or_default(),
        );
        copy.load(code).map_err(|_| "it cannot be read")?;
        match copy.run(&mut ReadOnlyHost::at(
            Pid::PROMPT,
            Some(self.node_here()),
            self.now(),
        )) {
            Pause::Bye(_) => copy
                .core
                .data
                .peek(0)
                .map(|flag| flag != 0)
                .map_err(|_| "it leaves no flag".to_owned()),
            Pause::Failed(error) => Err(error.message),
            _ => Err("it may only look".to_owned()),
        }
    }

    fn prompt_watch(&self, step: &PromptStep) -> Option<String> {
        step.watched.iter().find_map(|(name, address, old)| {
            let (old, new) = old
                .zip(self.forth.space.cell(*address))
                .filter(|(old, new)| old != new)?;
            Some(format!("`{name}` has changed from {old} to {new}"))
        })
    }
}

fn spot(forth: &Forth) -> (usize, Span) {
    let (code, core) = (forth.dictionary.segments(), &forth.core);
    (
        code.callers(core.ip, core.returns.cells()).len(),
        code.span(core.ip),
    )
}
