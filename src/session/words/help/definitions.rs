//! The definition that a name stands for: its source to read or change, and its code.

use std::fmt::Write;

use basement_forth::{Done, Token};
use basement_vm::machine::{Fault, Frame, Segment, Xt};
use basement_vm::source::{Diagnostic, Span, Symbol, did_you_mean, printable};

use crate::classes::body_of;
use crate::{Shell, attach, views};

/// What a name after `see` stands for.
enum Subject<'a> {
    Word(Xt),
    Class(&'a Frame),
    /// A definition in a frame, or in the global dictionary.
    Part(Option<&'a Frame>, Xt),
}

pub(crate) fn see(shell: &mut Shell<'_>) -> Done {
    let name = shell.prompt.forth.expect_token("a name")?;
    let subject = subject(shell, &name)?;
    let text = source(shell, &subject)?.unwrap_or_else(|| instructions(shell, &subject));
    shell.say(text);
    Ok(())
}

pub(crate) fn disassemble(shell: &mut Shell<'_>) -> Done {
    let name = shell.prompt.forth.expect_token("a name")?;
    shell.say(instructions(shell, &subject(shell, &name)?));
    Ok(())
}

pub(crate) fn edit(shell: &mut Shell<'_>) -> Done {
    let name = shell.prompt.forth.expect_token("a name")?;
    let subject = subject(shell, &name)?;
    let can_be_revised = |source: &String| match subject {
        Subject::Word(xt) => {
            let opener = source.split_whitespace().next().unwrap_or_default();
            let has_code = opener.starts_with(':') || opener.eq_ignore_ascii_case("redefine");
            xt.segment != Segment::GLOBAL && has_code && source.ends_with(';')
        }
        Subject::Class(_) | Subject::Part(..) => true,
    };
    let Some(source) = source(shell, &subject)?.filter(can_be_revised) else {
        let cause = format!("`{}` is no code of yours; `see` shows it", name.text);
        return Err(Fault::unsupported(cause).into());
    };
    let draft = printable(&revision(shell, &subject, &source)).into_owned();
    match shell.prompt.is_live {
        true => shell.prompt.draft = Some(draft),
        false => shell.say(draft),
    }
    Ok(())
}

fn subject<'a>(shell: &'a Shell<'a>, name: &Token) -> Done<Subject<'a>> {
    let library = &shell.world().library;
    let class = |name: &str| library.class(Symbol::of(name)).ok().map(|frame| &**frame);
    let part = |frame: &'a Frame, name: &str| {
        Some(Subject::Part(Some(frame), Xt::root(frame.code.find(name)?)))
    };
    let pid = shell.prompt.attached;
    let attached = pid.and_then(|pid| attach::agent_of(shell.world(), pid).ok());
    let text = name.text.as_str();
    let found = attached
        .and_then(|agent| part(&agent.frame, text))
        .or_else(|| class(text).map(Subject::Class))
        .or_else(|| {
            text.split_once('.')
                .and_then(|(owner, name)| part(class(owner)?, name))
        })
        .or_else(|| {
            let forth = &shell.prompt.forth;
            forth
                .dictionary
                .find(text)
                .map(|entry| Subject::Word(entry.xt))
        })
        .or_else(|| {
            library
                .exports
                .get(text)
                .map(|&row| Subject::Part(None, Xt::global(row)))
        })
        .or_else(|| {
            library
                .classes
                .iter()
                .rev()
                .find_map(|frame| part(frame, text))
        });
    let help = || did_you_mean(text, views::names(shell).iter().map(|name| &**name));
    found.ok_or_else(|| {
        Diagnostic::new(format!("unknown word `{text}`"), name.span)
            .help(help())
            .into()
    })
}

/// A definition as it was written, unless it is built in or was made by a program.
fn source(shell: &Shell<'_>, subject: &Subject<'_>) -> Done<Option<String>> {
    let span = match *subject {
        Subject::Word(xt) => whole_lines(shell, xt)?,
        Subject::Class(frame) => frame.origin.span,
        Subject::Part(frame, xt) => {
            let code = frame.map_or(&shell.world().library.global, |frame| &frame.code);
            code.row(xt.row)?.span
        }
    };
    Ok(shell.prompt.forth.sources.text(span).map(str::to_owned))
}

/// What to type for a changed definition to reach all that uses the old one.
fn revision(shell: &Shell<'_>, subject: &Subject<'_>, source: &str) -> String {
    let pid = shell.prompt.attached;
    let attached = pid.and_then(|pid| attach::agent_of(shell.world(), pid).ok());
    let is_attached = |frame| attached.is_some_and(|agent| std::ptr::eq(&*agent.frame, frame));
    let first = source.split_whitespace().next().unwrap_or_default();
    match *subject {
        Subject::Word(_) if first == ":" => format!("redefine{}", &source[1..]),
        Subject::Class(frame) => {
            let class = frame.class();
            format!("agent {class}{}end-agent  {class} upgrade", body_of(source))
        }
        Subject::Part(Some(frame), _) if !is_attached(frame) => {
            format!("amend {}\n  {source}\nend-agent", frame.class())
        }
        Subject::Word(_) | Subject::Part(..) => source.to_owned(),
    }
}

/// The source of a word. That of a constant or variable includes what comes before it.
fn whole_lines(shell: &Shell<'_>, xt: Xt) -> Done<Span> {
    let span = shell.prompt.forth.dictionary.segments().row(xt)?.span;
    let place = shell.prompt.forth.sources.place(span);
    let text = shell.prompt.forth.sources.text(span).unwrap_or_default();
    let name = shell.prompt.forth.dictionary.name(xt);
    Ok(match place {
        _ if !text.contains(name.rsplit('.').next().unwrap_or_default()) => Span::NOWHERE,
        Some(place) if !text.ends_with(';') && !text.contains('\n') => {
            let start = span.start - place.marked.start as u32;
            Span {
                start,
                end: start + place.text.len() as u32,
                ..span
            }
        }
        _ => span,
    })
}

fn instructions(shell: &Shell<'_>, subject: &Subject<'_>) -> String {
    let (library, forth) = (&shell.world().library, &shell.prompt.forth);
    let in_frame = |frame: Option<&'_ Frame>, xt: Xt, range: Option<std::ops::Range<usize>>| {
        let root = frame.map_or(&library.global, |frame| &frame.code);
        let code = basement_vm::machine::Segments {
            global: &library.global,
            root,
            side: &[],
        };
        let range = range
            .or_else(|| Some(code.row(xt).ok()?.extent()))
            .unwrap_or_default();
        code.list(xt.segment, range, &library.symbols)
    };
    let mut text = String::new();
    let lines = match *subject {
        Subject::Word(xt) => {
            let about = forth.about(forth.dictionary.name(xt), xt);
            let origin = if xt.segment == Segment::GLOBAL {
                "  \\ built in"
            } else {
                ""
            };
            let _ = writeln!(text, "{} {}{origin}", about.name, about.effect);
            forth.listing(xt, &library.symbols)
        }
        Subject::Class(frame) => {
            let agent = basement_vm::machine::Agent::new(std::sync::Arc::new(frame.clone()), &[]);
            agent
                .map(|agent| agent.listing(library))
                .unwrap_or_default()
        }
        Subject::Part(frame, xt) => in_frame(frame, xt, None),
    };
    for line in lines {
        if let Some(section) = &line.section {
            let _ = writeln!(text, "{section}");
        }
        let _ = writeln!(text, "  {line}");
    }
    text
}
