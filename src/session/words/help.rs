//! Finding out about words.

use std::fmt::Write;

use super::{Word, word};
use crate::forth::{About, Done, Token};
use crate::machine::{Fault, Frame, Segment, Xt};
use crate::session::Session;
use crate::source::{Diagnostic, Span, Symbol, did_you_mean};

const LINE_WIDTH: usize = 79;

const OVERVIEW: &str = "\
You are at a Forth prompt inside a node of running agents.

  demo              list the examples          demo NAME     start one
  ps                the process table          .tuples       the tuple space
  1 attach          speak inside agent 1       detach        come back
  pause  go         stop and start the world   1 step        one instruction
  1 why             what agent 1 waits for     back          undo a step
  help NAME         about a word               see NAME      its source
  apropos TEXT      search the help            words         list the words

A class is `agent NAME ... end-agent`, and `0 NAME spawn` starts one of its agents.
Ctrl-C interrupts a word. `bye` or Ctrl-D leaves.";

#[rustfmt::skip]
pub const WORDS: &[Word] = &[
    word("help", "( \"name\" -- )", "Describe a word, or without a name how to begin", help),
    word("apropos", "( \"text\" -- )", "List the words whose name or help has this text", apropos),
    word("words", "( -- )", "List the words, newest first", words),
    word("see", "( \"name\" -- )", "Show the source of a word, a class, or `class.word`", see),
    word("tui", "( -- )", "Show the whole machine on one screen", tui),
    word("disassemble", "( \"name\" -- )", "Show the instructions of a word or a class", disassemble),
];

fn tui(session: &mut Session) -> Done {
    if !session.pace.live {
        return Err(Fault::unsupported("the screen needs a terminal; start with `--tui`").into());
    }
    session.wants_screen = true;
    Ok(())
}

fn describe(about: &About) -> [String; 2] {
    [
        format!("{} {}", about.name, about.effect),
        about.help.clone(),
    ]
}

fn help(session: &mut Session) -> Done {
    let Some(name) = session.forth.next_token() else {
        session.say(OVERVIEW);
        return Ok(());
    };
    let meanings = session.meanings(&name.text);
    if meanings.is_empty() {
        return Err(session.forth.unknown(&name).into());
    }
    for about in meanings {
        let [heading, help] = describe(&about);
        session.say(format!("{heading}\n  {help}").trim_end());
    }
    Ok(())
}

fn apropos(session: &mut Session) -> Done {
    let text = session
        .forth
        .expect_token("the text to look for")?
        .text
        .to_lowercase();
    let mut found = session.all_words();
    found.retain(|about| {
        about.name.to_lowercase().contains(&text) || about.help.to_lowercase().contains(&text)
    });
    found.sort_by(|a, b| a.name.cmp(&b.name));
    if found.is_empty() {
        session.say(format!("no word mentions `{text}`"));
    }
    for about in found {
        let [heading, help] = describe(&about);
        session.say(format!("{heading:<32}  {help}").trim_end());
    }
    Ok(())
}

fn words(session: &mut Session) -> Done {
    let mut text = String::new();
    let mut width = 0;
    for name in session.names() {
        if width > 0 {
            let wraps = width + 1 + name.len() > LINE_WIDTH;
            text.push(if wraps { '\n' } else { ' ' });
            width = if wraps { 0 } else { width + 1 };
        }
        text += &name;
        width += name.len();
    }
    session.say(text);
    Ok(())
}

/// What a name after `see` stands for.
enum Subject<'a> {
    Word(Xt),
    Class(&'a Frame),
    /// A definition in a frame, or in the global dictionary.
    Part(Option<&'a Frame>, Xt),
}

fn subject<'a>(session: &'a Session, name: &Token) -> Done<Subject<'a>> {
    let library = &session.world().library;
    let class = |name: &str| library.class(Symbol::of(name)).ok().map(|frame| &**frame);
    let part = |frame: &'a Frame, name: &str| {
        Some(Subject::Part(Some(frame), Xt::root(frame.code.find(name)?)))
    };
    let attached = session.attached.and_then(|pid| session.agent_of(pid).ok());
    let text = name.text.as_str();
    let found = attached
        .and_then(|agent| part(&agent.frame, text))
        .or_else(|| class(text).map(Subject::Class))
        .or_else(|| {
            text.split_once('.')
                .and_then(|(owner, name)| part(class(owner)?, name))
        })
        .or_else(|| {
            session
                .forth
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
    let help = || did_you_mean(text, session.names().iter().map(|name| &**name));
    found.ok_or_else(|| {
        Diagnostic::new(format!("unknown word `{text}`"), name.span)
            .help(help())
            .into()
    })
}

fn see(session: &mut Session) -> Done {
    let name = session.forth.expect_token("a name")?;
    let subject = subject(session, &name)?;
    let span = match subject {
        Subject::Word(xt) => whole_lines(session, xt)?,
        Subject::Class(frame) => frame.origin.span,
        Subject::Part(frame, xt) => {
            frame
                .map_or(&session.world().library.global, |frame| &frame.code)
                .row(xt.row)?
                .span
        }
    };
    let source = session.forth.sources.text(span).map(str::to_owned);
    let text = source.unwrap_or_else(|| instructions(session, &subject));
    session.say(text);
    Ok(())
}

/// The source of a word. That of a constant or variable includes what comes before it.
fn whole_lines(session: &Session, xt: Xt) -> Done<Span> {
    let span = session.forth.dictionary.segments().row(xt)?.span;
    let place = session.forth.sources.place(span);
    let text = session.forth.sources.text(span).unwrap_or_default();
    let name = session.forth.dictionary.name(xt);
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

fn disassemble(session: &mut Session) -> Done {
    let name = session.forth.expect_token("a name")?;
    let text = instructions(session, &subject(session, &name)?);
    session.say(text);
    Ok(())
}

fn instructions(session: &Session, subject: &Subject<'_>) -> String {
    let (library, forth) = (&session.world().library, &session.forth);
    let in_frame = |frame: Option<&'_ Frame>, xt: Xt, range: Option<std::ops::Range<usize>>| {
        let root = frame.map_or(&library.global, |frame| &frame.code);
        let code = crate::machine::Segments {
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
            let agent = crate::machine::Agent::new(std::sync::Arc::new(frame.clone()), &[]);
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
