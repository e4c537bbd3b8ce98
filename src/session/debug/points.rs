//! Setting breakpoints, watches and traces.

use std::fmt::Write;
use std::sync::Arc;

use basement_forth::{Done, Number, Role, Token};
use basement_vm::machine::{Cell, Fault, Frame, Kind, Pattern, Pid, Segment};
use basement_vm::source::{Diagnostic, did_you_mean};
use basement_vm::world::World;
use rustc_hash::FxHashSet;

use super::point::tag_of;
use super::{Breakpoint, Detail, Watch};
use crate::notices::Lapse;
use crate::{Shell, classes};

/// A name without its prefix `class.`. One for another class keeps its prefix, and so matches
/// nothing.
pub(super) fn unqualified<'a>(name: &'a str, class: &str) -> &'a str {
    name.strip_prefix(class)
        .and_then(|rest| rest.strip_prefix('.'))
        .unwrap_or(name)
}

/// Whether a name in a breakpoint means this definition. A handler's `$` is optional.
pub(super) fn names(typed: &str, defined: &str) -> bool {
    typed.eq_ignore_ascii_case(defined) || defined.strip_prefix('$') == Some(typed)
}

/// The frames of the classes and of the agents that have their own.
fn frames(world: &World) -> impl Iterator<Item = &Frame> {
    let nodes = world.mesh.nodes.iter();
    let processes = nodes.flat_map(|node| node.processes.unordered());
    let own = processes.filter_map(|(_, process)| Some(&process.agent()?.frame));
    let mut seen = FxHashSet::default();
    let own = own.filter(move |frame| seen.insert(Arc::as_ptr(frame)));
    let classes = world.library.classes.iter().rev();
    classes.chain(own).map(|frame| &**frame)
}

fn no_such(shell: &Shell<'_>, what: &str, name: &Token, wanted: fn(Kind) -> bool) -> Diagnostic {
    let rows = frames(shell.world())
        .flat_map(|frame| frame.defined(wanted))
        .map(|(_, row)| &*row.name);
    let own = shell.prompt.forth.dictionary.user.names();
    let help = did_you_mean(&name.text, rows.chain(own));
    Diagnostic::new(format!("no {what} is named `{}`", name.text), name.span).help(help)
}

/// `break NAME`, or `break NAME when CONDITION ;`
pub(crate) fn set_breakpoint(shell: &mut Shell<'_>) -> Done {
    let forth = &mut shell.prompt.forth;
    let position = forth.position();
    let name = forth.expect_token("the name of an activity, word or handler")?;
    let mut condition = None;
    if forth
        .peek_token()
        .is_some_and(|token| token.text.eq_ignore_ascii_case("when"))
    {
        forth.next_token();
        let code = classes::gather_code(forth);
        condition = Some(code.inspect_err(|_| forth.set_position(position))?);
    }

    let entry = forth.dictionary.find(&name.text).map(|entry| entry.xt);
    let in_prompt = entry
        .is_some_and(|xt| xt.segment == Segment::ROOT && forth.dictionary.role(xt) == Role::Colon);
    let has = |frame: &Frame, typed: &str| {
        frame
            .defined(Kind::is_word)
            .any(|(_, row)| names(typed, &row.name))
    };
    let in_frame = frames(shell.world()).any(|frame| {
        let typed = unqualified(&name.text, frame.class());
        has(frame, typed)
            || typed
                .split_once("->")
                .is_some_and(|(from, to)| has(frame, from) && has(frame, to))
    });
    let is_global = shell
        .world()
        .library
        .exports
        .contains_key(name.text.as_str());
    // The names in other notations cannot be listed, so with one in use any name is accepted.
    if !(in_prompt || in_frame || is_global || !shell.prompt.notations.is_empty()) {
        return Err(no_such(
            shell,
            "activity, word, handler or transition",
            &name,
            Kind::is_word,
        )
        .into());
    }
    let name = name.text;
    if condition.is_some() && !(in_prompt || in_frame || is_global) {
        let message = format!(
            "`{name}` is no word of Forth's, and in another notation a breakpoint has no condition"
        );
        shell.prompt.note_lapse(Lapse::Adjusted, message);
    }
    let debugger = &mut shell.prompt.debugger;
    debugger.breakpoints.add(Breakpoint {
        name,
        condition,
        in_prompt,
    });
    Ok(())
}

pub(crate) fn remove_breakpoint(shell: &mut Shell<'_>) -> Done {
    let name = shell.prompt.forth.expect_token("the breakpoint's name")?;
    let points = &mut shell.prompt.debugger.breakpoints;
    let is_named = |point: &&Breakpoint| point.name.eq_ignore_ascii_case(&name.text);
    let found = points.tagged(tag_of(&name.text)).find(is_named).cloned();
    let missing = || {
        Fault::argument(format!(
            "there is no breakpoint `{}`; `.breaks` lists them",
            name.text
        ))
    };
    points.remove(&found.ok_or_else(missing)?.name);
    Ok(())
}

/// `watch NAME`, or `watch (KEY, ?, 3)`
pub(crate) fn set_watch(shell: &mut Shell<'_>) -> Done {
    let watch = read_watch(shell)?;
    shell.prompt.debugger.watches.add(watch);
    Ok(())
}

pub(crate) fn remove_watch(shell: &mut Shell<'_>) -> Done {
    let watch = read_watch(shell)?;
    let removed = shell.prompt.debugger.watches.remove(&watch);
    removed.ok_or_else(|| Fault::argument("that is not being watched; `.breaks` lists what is"))?;
    Ok(())
}

fn read_watch(shell: &mut Shell<'_>) -> Done<Watch> {
    let forth = &mut shell.prompt.forth;
    if forth
        .peek_token()
        .is_some_and(|token| token.text.starts_with('('))
    {
        return read_pattern(shell).map(Watch::Tuples);
    }
    let forth = &mut shell.prompt.forth;
    let name = forth.expect_token("a variable or a pattern like `(KEY, ?)`")?;
    let has_it = |frame: &Frame| {
        let row = frame.code.find(unqualified(&name.text, frame.class()));
        row.is_some_and(|row| frame.code.lut[row.index()].kind.is_data())
    };
    let entry = forth.dictionary.find(&name.text);
    let address = entry.and_then(|entry| forth.dictionary.role(entry.xt).data_field());
    match address {
        _ if frames(shell.world()).any(has_it) => Ok(Watch::Variable(name.text)),
        Some(address) => Ok(Watch::Cell {
            name: name.text,
            address,
        }),
        None => Err(no_such(shell, "variable", &name, Kind::is_data).into()),
    }
}

/// Parses a pattern as `.tuples` and `why` print it: `(SENSOR, ?)`.
pub(super) fn read_pattern(shell: &mut Shell<'_>) -> Done<Pattern> {
    let forth = &mut shell.prompt.forth;
    if !forth
        .peek_token()
        .is_some_and(|token| token.text.starts_with('('))
    {
        return Err(Fault::new(Fault::NO_NAME, "a pattern like `(KEY, ?)` has to follow").into());
    }
    forth.parse(b'(');
    let text = String::from_utf8_lossy(&forth.parse_bytes(b')')).into_owned();
    let fields = text.split([',', ' ']).filter(|field| !field.is_empty());
    let fields: Vec<Option<Cell>> = fields
        .map(|text| field(shell, text))
        .collect::<Result<_, _>>()?;
    Ok(Pattern::new(fields)?)
}

fn field(shell: &Shell<'_>, text: &str) -> Result<Option<Cell>, Fault> {
    let forth = &shell.prompt.forth;
    let role = forth
        .dictionary
        .find(text)
        .map(|entry| forth.dictionary.role(entry.xt));
    let symbol = basement_vm::source::Symbol::of(text).0;
    match (role, Number::parse(text, forth.space.radix())) {
        _ if text == "?" => Ok(None),
        (Some(Role::Constant(value)), _) | (_, Some(Number::Single(value))) => Ok(Some(value)),
        _ if shell.world().library.symbols.name(symbol).is_some() => Ok(Some(symbol)),
        _ => Err(Fault::argument(format!(
            "`{text}` is neither a number, a constant nor `?`"
        ))),
    }
}

/// Starts or stops a trace of one process, or with -1 of all.
pub(crate) fn set_trace(shell: &mut Shell<'_>, detail: Option<Detail>) -> Done {
    let who = Some(Pid(shell.prompt.forth.pop()?)).filter(|pid| pid.0 != -1);
    match (who, detail) {
        (None, None) => shell.prompt.debugger.traces.clear(),
        (Some(pid), None) => {
            let traces = &mut shell.prompt.debugger.traces;
            if traces.remove(&who).is_none() || traces.contains_key(&None) {
                let message = match traces.contains_key(&None) {
                    true => "every process is still being traced; `-1 untrace` ends that".into(),
                    false => format!("process {pid} is not being traced"),
                };
                shell.prompt.note_lapse(Lapse::NoChange, message);
            }
        }
        (_, Some(detail)) => {
            who.map(|pid| classes::find_process(shell.world(), pid))
                .transpose()?;
            shell.prompt.debugger.traces.insert(who, detail);
        }
    }
    Ok(())
}

/// What is set, as the words that would set it again.
pub(crate) fn list_points(shell: &Shell<'_>) -> String {
    let mut text = String::new();
    for point in shell.prompt.debugger.breakpoints.iter() {
        let condition = point
            .condition
            .and_then(|span| shell.prompt.forth.sources.text(span));
        let condition = condition.map(|code| format!(" when {} ;", code.trim()));
        let _ = writeln!(
            text,
            "break {}{}",
            point.name,
            condition.unwrap_or_default()
        );
    }
    for watch in shell.prompt.debugger.watches.iter() {
        let _ = match watch {
            Watch::Variable(name) | Watch::Cell { name, .. } => writeln!(text, "watch {name}"),
            Watch::Tuples(pattern) => writeln!(
                text,
                "watch {}",
                shell.world().library.show_pattern(pattern, None)
            ),
        };
    }
    for (who, detail) in &shell.prompt.debugger.traces {
        let word = if *detail == Detail::Activities {
            "trace"
        } else {
            "trace-steps"
        };
        let _ = writeln!(text, "{} {word}", who.map_or(-1, |pid| pid.0));
    }
    text
}
