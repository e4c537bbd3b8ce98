//! Handing the input to another notation, and taking it back.

use std::ops::Range;
use std::path::Path;
use std::sync::{Arc, LazyLock, Weak};

use basement_forth::{Break, Declaration, Done, Forth, Pause, Want};
use basement_image::section::Registry;
use basement_notation::{Kind, Next, Notation, PromptContext, Text};
use basement_vm::machine::{Fault, Pid};
use basement_vm::node::Strand;
use basement_vm::source::{Diagnostic, Severity, Source, Span};
use basement_vm::world::Halt;

use crate::{Role, Shell, output};

/// Every notation beside Forth, in the order of their sections in an image. This is the
/// one place that names them.
pub(crate) static NOTATIONS: LazyLock<Registry> = LazyLock::new(|| {
    Registry::new(vec![
        &basement_pios::NOTATION,
        &basement_adm::NOTATION,
        &basement_scriptic::NOTATION,
        &basement_eel::NOTATION,
    ])
});

/// Every dialect of every notation.
pub fn kinds() -> impl Iterator<Item = &'static Kind> {
    NOTATIONS.kinds()
}

pub(super) const FORTH: Declaration = Declaration {
    name: "%forth",
    effect: "( -- )",
    help: "Switch back to Forth",
};

/// The notation that a line switches to, if it is such a line. `Some(None)` stands for Forth.
fn switch_in(line: &str) -> Option<Option<&'static Kind>> {
    let line = line.trim();
    let kind = kinds().find(|kind| kind.switch.eq_ignore_ascii_case(line));
    (kind.is_some() || FORTH.name.eq_ignore_ascii_case(line)).then_some(kind)
}

/// The notation that a file's extension stands for, unless that is Forth.
pub(crate) fn of_file(name: &str) -> Option<&'static Kind> {
    let extension = Path::new(name).extension()?;
    kinds().find(|kind| extension.eq_ignore_ascii_case(kind.name))
}

/// Each line of a source, with the notation that it is in.
pub(crate) fn notation_of_lines(
    source: &Source,
) -> impl Iterator<Item = (Option<&'static Kind>, &str)> {
    source
        .text
        .lines()
        .scan(of_file(&source.name), |kind, line| {
            *kind = switch_in(line).unwrap_or(*kind);
            Some((*kind, line))
        })
}

/// Remembers a search for the next switch, so that a long file is searched only once.
#[derive(Debug, Default)]
pub(super) struct SwitchCache {
    text: Weak<String>,
    /// No switch begins inside this range, which ends at one or at the end of the text.
    clear: Range<usize>,
}

impl SwitchCache {
    /// How far after `from` the next line begins that switches notation.
    fn next_switch(&mut self, text: &Arc<String>, from: usize) -> Option<usize> {
        if self.text.as_ptr() != Arc::as_ptr(text) || !self.clear.contains(&from) {
            let line_ends = text.get(from..)?.match_indices('\n');
            let mut marks = line_ends.map(|(at, _)| from + at + 1);
            let switch = marks.find(|&at| text[at..].lines().next().and_then(switch_in).is_some());
            (self.text, self.clear) = (Arc::downgrade(text), from..switch.unwrap_or(text.len()));
        }
        (self.clear.end < text.len()).then(|| self.clear.end - from)
    }
}

pub(crate) fn switch_notation(forth: &mut Forth, kind: Option<&Kind>) -> Done {
    forth.input_mut().notation = kind.map(|kind| kind.name.into());
    Ok(())
}

/// Gives the notation of the current input its next statement.
pub(crate) fn read_notation(shell: &mut Shell<'_>, name: &str) -> Done {
    if shell.prompt.role != Role::Owner {
        shell.prompt.forth.input_mut().notation = None;
        return Err(Fault::unsupported("a guest can speak only Forth and Agent FORTH").into());
    }
    let kind = kinds().find(|kind| kind.name == name);
    let kind = kind.ok_or_else(|| Fault::unsupported(format!("there is no notation `{name}`")))?;
    let Some(first) = shell.prompt.forth.peek_token() else {
        return shell.prompt.forth.next_line();
    };
    shell.prompt.forth.input_mut().token = first.span;
    let rest = shell.prompt.forth.rest();
    let source = shell.prompt.forth.sources.shared(rest.source);
    let all = source.get(rest.start as usize..).unwrap_or_default();
    if all.trim_start().starts_with('%')
        && let Some(switch) = all.lines().next().and_then(switch_in)
    {
        shell.prompt.forth.skip_line();
        return switch_notation(&mut shell.prompt.forth, switch);
    }

    // Only a person asks for `help`: in a file, such a line could be part of a statement.
    let is_typed = shell.prompt.is_live && shell.prompt.forth.may_grow();
    let asks = is_typed && all.lines().next().is_some_and(|line| line.trim() == "help");
    if let Some(overview) = kind.overview.filter(|_| asks) {
        shell.prompt.forth.skip_line();
        shell.say(format!(
            "{overview}\n`%forth` goes back to Forth, which has `ps` and `bye`."
        ));
        return Ok(());
    }

    let switches = &mut shell.prompt.switches;
    let switch = switches.next_switch(&source, rest.start as usize);
    let open = switch.is_none() && shell.prompt.forth.may_grow();
    let end = switch.unwrap_or_else(|| {
        if open {
            all.rfind('\n').map_or(0, |at| at + 1)
        } else {
            all.len()
        }
    });
    let text = Text {
        dialect: kind.name,
        text: &all[..end],
        span: rest.part(0, end),
        open,
    };
    let (taken, awaited) = match with_notation(shell, kind, |notation, cx| {
        notation.statement(text, cx)
    })? {
        Next::NeedsMore if open => return Err(Break::Pause(Pause::Wants(Want::More))),
        Next::NeedsMore => {
            return Err(Diagnostic::new("the input ends inside this statement", first.span).into());
        }
        Next::Done(taken) => (taken, None),
        Next::Await(taken, pid) => (taken, Some(pid)),
    };
    let taken: Span = rest.part(0, all.ceil_char_boundary(taken.max(1)));
    shell.prompt.forth.skip_past(taken);
    awaited.map_or(Ok(()), |pid| await_process(shell, kind, pid))
}

fn await_process(shell: &mut Shell<'_>, kind: &'static Kind, mut pid: Pid) -> Done {
    shell.prompt.start_task(move |shell| {
        if run_world_until_at_rest(shell, kind, pid) == Some(Halt::OutOfFuel) {
            return Ok(false);
        }
        let next = with_notation(shell, kind, |notation, cx| notation.resume(pid, cx))?;
        pid = next.unwrap_or(pid);
        Ok(next.is_none())
    })
}

/// The error for a statement of a script that is left waiting by the end of the input.
pub(crate) fn unfinished(shell: &Shell<'_>) -> Option<Diagnostic> {
    if shell.prompt.is_live || shell.prompt.forth.typing {
        return None;
    }
    let mut notations = shell.prompt.notations.values();
    notations.find_map(|notation| notation.unfinished(shell.world()))
}

/// Tells the notation of the current input that its wait is being cut short.
pub(crate) fn interrupt_notation(shell: &mut Shell<'_>) {
    let name = shell.prompt.forth.input().notation.clone();
    let kind = kinds().find(|kind| name.as_deref() == Some(kind.name));
    if let Some(kind) = kind.filter(|_| shell.prompt.task.is_some()) {
        let _ = with_notation(shell, kind, |notation, cx| {
            notation.interrupt(cx);
            Ok(())
        });
    }
}

/// Runs for a slice, and stops in the tick in which a process comes to rest.
fn run_world_until_at_rest(shell: &mut Shell<'_>, kind: &Kind, pid: Pid) -> Option<Halt> {
    const TICKS_PER_SLICE: usize = 2000;
    for _ in 0..TICKS_PER_SLICE {
        let (process, notation) = (
            shell.world().process(pid),
            shell.prompt.notations.get(kind.family),
        );
        let is_at_rest = process.is_none_or(|process| {
            process.frozen
                || process.fault().is_some()
                || *process.strand() == Strand::Idle
                || notation.is_some_and(|notation| notation.is_at_rest(process.program()))
        });
        let Some(next) = shell.world().next_time(false).filter(|_| !is_at_rest) else {
            return Some(Halt::Settled);
        };
        let steps = shell.runtime.timeline.moment().steps;
        let halt = shell.run_world(Some(next + 1))?;
        if halt == Halt::OutOfFuel
            || shell.runtime.timeline.moment().steps - steps > super::drive::SLICE / 100
        {
            break;
        }
    }
    Some(Halt::OutOfFuel)
}

fn with_notation<T>(
    shell: &mut Shell<'_>,
    kind: &'static Kind,
    work: impl FnOnce(&mut dyn Notation, &mut PromptContext<'_>) -> Result<T, Diagnostic>,
) -> Done<T> {
    let mut cx = PromptContext {
        here: shell.here(),
        timeline: &mut shell.runtime.timeline,
        forth: &mut shell.prompt.forth,
        printed: String::new(),
        hints: Vec::new(),
        raised: None,
    };
    let notations = &mut shell.prompt.notations;
    let notation = notations.entry(kind.family).or_insert_with(kind.new);
    let result = work(&mut **notation, &mut cx);
    let PromptContext {
        printed,
        hints,
        raised,
        ..
    } = cx;
    if let Some((pid, signal)) = raised {
        shell
            .prompt
            .notices
            .follow(shell.runtime.world(), pid, signal);
        if let Some((lapse, message)) = shell.prompt.notices.pending.take() {
            shell.prompt.note_lapse(lapse, message);
        }
    }
    output::collect_events(shell);
    let output = &mut shell.prompt.output;
    output.print(basement_vm::source::printable(&printed).as_bytes());
    for hint in hints {
        shell.prompt.tell(Severity::Hint, hint);
    }
    Ok(result?)
}
