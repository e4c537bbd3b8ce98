//! Stepping the prompt's own words.
//!
//! A word that is stopped is put aside with its stacks, and the prompt goes on as
//! the debugger. A step swaps the two, runs the word a little, and swaps back.

use basement_forth::{Done, Forth, Pause, Space};
use basement_vm::machine::{Cell, Context, Fault, Op, Pid, Property, Segment};
use basement_vm::source::{Source, Span};
use basement_vm::world::Moment;

use super::point::{IN_PROMPT, tag_of};
use super::points::names;
use super::stepping::has_passed;
use super::{Stride, Watch, stepping, watching};
use crate::{Prompt, Shell};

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

/// `debug NAME`
pub(crate) fn debug_word(shell: &mut Shell<'_>) -> Done {
    let (name, entry) = shell.prompt.forth.expect_entry()?;
    if entry.xt.segment != Segment::ROOT {
        return Err(
            Fault::unsupported(format!("`{}` is built in; `see` shows it", name.text)).into(),
        );
    }
    shell.prompt.forth.execute(entry.xt)?;
    suspend_word(shell.prompt, String::new());
    stepping::show_process(shell, Pid::PROMPT, false);
    Ok(())
}

fn suspend_word(prompt: &mut Prompt, rest_of_line: String) {
    prompt.debugger.suspended = Some(Suspended {
        context: prompt.forth.core.save(),
        floor: prompt.forth.return_to_interpreter(),
        rest_of_line,
        running: None,
        undo: Vec::new(),
    });
    prompt.forth.core.data.clear();
}

/// Runs the suspended word by a stride, or to its end.
pub(crate) fn resume_word(shell: &mut Shell<'_>, stride: Option<Stride>) -> Done {
    let none = || Fault::argument("no word of the prompt is stopped; `debug NAME` starts one");
    let debugger = &mut shell.prompt.debugger;
    let word = debugger
        .suspended
        .as_mut()
        .filter(|word| !word.is_running())
        .ok_or_else(none)?;
    let forth = &mut shell.prompt.forth;
    let room = UNDO_BYTES / forth.space.size();
    if room > 0 {
        let moment = shell.runtime.timeline.moment();
        word.undo
            .push((word.context.clone(), forth.space.clone(), moment));
    }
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
pub(super) fn undo_word_step(prompt: &mut Prompt) -> Option<Moment> {
    let word = prompt.debugger.suspended.as_mut()?;
    let (context, space, moment) = word.undo.pop()?;
    word.context = context;
    prompt.forth.space.restore_data(space);
    Some(moment)
}

pub(crate) fn before_prompt_step(prompt: &mut Prompt) -> PromptStep {
    let cells = prompt
        .debugger
        .watches
        .tagged(IN_PROMPT)
        .filter_map(|watch| match watch {
            Watch::Cell { name, address } => {
                Some((name.clone(), *address, prompt.forth.space.cell(*address)))
            }
            _ => None,
        });
    PromptStep {
        watched: cells.collect(),
        op: prompt.forth.dictionary.segments().op(prompt.forth.core.ip),
    }
}

pub(crate) fn after_prompt_step(shell: &mut Shell<'_>, step: PromptStep) {
    if shell.prompt.task.is_some() || shell.prompt.wait.is_some() {
        return;
    }
    let reason =
        prompt_breakpoint(shell, &step).or_else(|| prompt_watch(&shell.prompt.forth, &step));
    let (forth, core) = (&shell.prompt.forth, &shell.prompt.forth.core);
    let word = shell.prompt.debugger.suspended.as_ref();
    let Some((word, running)) = word.and_then(|word| Some((word, word.running.as_ref()?))) else {
        if let Some(reason) = reason.filter(|_| word.is_none() && core.ip.segment == Segment::ROOT)
        {
            let rest = String::from_utf8_lossy(&shell.prompt.forth.parse_bytes(b'\n')).into_owned();
            suspend_word(shell.prompt, rest);
            watching::announce_stop(shell, reason, Some(Pid::PROMPT));
        }
        return;
    };
    if forth.inputs.len() > running.inputs {
        return;
    }
    if core.ip == forth.interpreter() && core.returns.depth() <= word.floor {
        return finish_word(shell);
    }
    let has_moved = core.save() != word.context;
    let is_there = match running.stride {
        Some(Stride::Instruction) => true,
        Some(Stride::Word) => has_passed(running.start, spot(forth)),
        Some(Stride::Activity) => spot(forth).0 < running.start.0,
        None => false,
    };
    if core.ip.segment == Segment::ROOT && has_moved && (is_there || reason.is_some()) {
        stop_word_again(shell, reason);
    }
}

fn stop_word_again(shell: &mut Shell<'_>, reason: Option<String>) {
    if let Some(word) = &mut shell.prompt.debugger.suspended
        && let Some(running) = word.running.take()
    {
        word.context = shell.prompt.forth.core.save();
        shell.prompt.forth.core.restore(&running.prompt);
    }
    match reason {
        Some(reason) => watching::announce_stop(shell, reason, Some(Pid::PROMPT)),
        None => stepping::show_process(shell, Pid::PROMPT, false),
    }
}

/// The word has returned: its stack becomes the prompt's, and its line goes on.
fn finish_word(shell: &mut Shell<'_>) {
    let Some(Suspended {
        running: Some(running),
        rest_of_line,
        ..
    }) = shell.prompt.debugger.suspended.take()
    else {
        return;
    };
    let results = shell.prompt.stack().to_vec();
    shell.prompt.forth.core.restore(&running.prompt);
    shell.prompt.forth.core.data.set(&results);
    if running.stride.is_some() {
        shell.say("the word has ended");
    }
    if !rest_of_line.trim().is_empty() {
        shell.begin(|shell| {
            let forth = &mut shell.prompt.forth;
            forth.load(Source::new("(the rest of the line)", rest_of_line))
        });
    }
}

fn prompt_breakpoint(shell: &Shell<'_>, step: &PromptStep) -> Option<String> {
    let (code, ip) = (
        shell.prompt.forth.dictionary.segments(),
        shell.prompt.forth.core.ip,
    );
    let is_call =
        step.op?.has(Property::Calls) || step.op == code.op(shell.prompt.forth.interpreter());
    let Op::Def(row, _) = code
        .op(ip.plus(-1))
        .filter(|_| is_call && ip.segment == Segment::ROOT)?
    else {
        return None;
    };
    let name = code.root.name(row);
    let debugger = &shell.prompt.debugger;
    let point = debugger
        .breakpoints
        .tagged(tag_of(&name))
        .find(|point| point.in_prompt && names(&point.name, &name))?;
    match point
        .condition
        .map_or(Ok(true), |condition| holds_at_prompt(shell, condition))
    {
        Ok(holds) => holds.then(|| format!("breakpoint `{}`", point.name)),
        Err(cause) => Some(format!(
            "breakpoint `{}`, whose condition failed ({cause})",
            point.name
        )),
    }
}

/// Interprets a condition in a copy of the prompt.
fn holds_at_prompt(shell: &Shell<'_>, condition: Span) -> Result<bool, String> {
    let mut copy = shell.prompt.forth.clone();
    copy.quit();
    copy.consume(copy.unread().len());
    (copy.typing, copy.diverted, copy.definition) = (false, false, None);
    let text = copy.sources.text(condition).unwrap_or_default();
    let code = Source::new("(condition)", text);
    copy.load(code).map_err(|_| "it cannot be read")?;
    match copy.run(
        &mut shell
            .world()
            .read_only(Pid::PROMPT, Some(shell.node_here())),
    ) {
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

fn prompt_watch(forth: &Forth, step: &PromptStep) -> Option<String> {
    step.watched.iter().find_map(|(name, address, old)| {
        let (old, new) = old
            .zip(forth.space.cell(*address))
            .filter(|(old, new)| old != new)?;
        Some(format!("`{name}` has changed from {old} to {new}"))
    })
}

fn spot(forth: &Forth) -> (usize, Span) {
    let (code, core) = (forth.dictionary.segments(), &forth.core);
    (
        code.callers(core.ip, core.returns.cells()).len(),
        code.span(core.ip),
    )
}
