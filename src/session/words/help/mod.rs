//! Finding out about words.

pub(super) mod definitions;

use basement_forth::{About, Done, Token};
use basement_vm::machine::{Fault, Segment};

use super::{Word, word};
use crate::views::{filled, glossary};
use crate::{Shell, views};

const OVERVIEW: &str = "\
You are at a Forth prompt inside a node of running agents.

  demo           list the examples          lesson        take the course
  help agent     how to write a class       help out      how tuples work
  ps             the process table          .tuples       the tuple space
  1 attach       speak inside agent 1       detach        come back
  edit NAME      change a word or class     help amend    change a swarm
  pause  go      stop and start the world   1 step        one instruction
  1 why          what agent 1 waits for     help back     go back in time
  help NAME      about a word               see NAME      its source
  apropos TEXT   search the help            words         list the words

Ctrl-C interrupts a word. `bye` or Ctrl-D leaves.";

/// The programs that `help` shows as examples, each after any of its words.
#[rustfmt::skip]
const EXAMPLES: &[(&[&str], &str)] = &[
    (&["agent", "end-agent", "spawn", "par", "var", "integer", ":*", ":%", "|"], "words/help/agent.fs"),
    (&["out", "in", "rd", "tryin", "tryrd", "?exist", "rm"], "words/help/tuples.fs"),
    (&["signal", "raise", "timer", ":$"], "words/help/signals.fs"),
    (&["amend", "ask", "upgrade"], "words/help/swarm.fs"),
    (&["back", "go-back", "rewind", "who-took", "who-wrote"], "words/help/back.fs"),
];

/// The column at which `apropos` begins a word's help.
const HELP_COLUMN: usize = 34;

#[rustfmt::skip]
pub const WORDS: &[Word] = &[
    word("help", "( \"name\" -- )", "Describe a word, or without a name how to begin", help),
    word("apropos", "( \"text\" -- )", "List the words whose name or help has this text, or all \"these texts\"", apropos),
    word("words", "( -- )", "List the words, newest first", words),
    word("see", "( \"name\" -- )", "Show the source of a word, a class, or `class.word`", definitions::see),
    word("tui", "( -- )", "Show the whole machine on one screen", tui),
    word("disassemble", "( \"name\" -- )", "Show the instructions of a word or a class", definitions::disassemble),
];

fn tui(shell: &mut Shell<'_>) -> Done {
    if !shell.prompt.is_live {
        return Err(Fault::unsupported("the screen needs a terminal; start with `--tui`").into());
    }
    shell.prompt.wants_screen = true;
    Ok(())
}

fn heading(about: &About) -> String {
    format!("{} {}", about.name, about.effect)
}

fn help(shell: &mut Shell<'_>) -> Done {
    let Some(name) = shell.prompt.forth.next_token() else {
        shell.say(OVERVIEW);
        return Ok(());
    };
    let meanings = views::meanings(shell, &name.text);
    let is_own = shell.prompt.forth.dictionary.find(&name.text);
    let is_own = is_own.is_some_and(|entry| entry.xt.segment != Segment::GLOBAL);
    let mut examples = EXAMPLES.iter().filter(|_| !is_own);
    let example = examples.find(|(words, _)| words.contains(&&*name.text.to_lowercase()));
    if meanings.is_empty() && example.is_none() {
        return Err(shell.prompt.forth.unknown(&name).into());
    }
    for about in meanings {
        shell.say(format!("{}\n{}", heading(&about), filled(&about.help, 2)));
    }
    if let Some(example) = example.and_then(|(_, path)| basement_words::file(path.as_ref())) {
        shell.say(format!("\n{}", textwrap::indent(&example.text, "  ")));
    }
    Ok(())
}

fn apropos(shell: &mut Shell<'_>) -> Done {
    let forth = &mut shell.prompt.forth;
    let is_quoted = |token: Token| token.text.len() > 1 && token.text.starts_with('"');
    let text = match forth.peek_token().is_some_and(is_quoted) {
        true => {
            forth.parse(b'"');
            String::from_utf8_lossy(&forth.parse_bytes(b'"')).into_owned()
        }
        false => forth.expect_token("the text to look for")?.text,
    };
    let text = text.to_lowercase();
    let mut found = views::all_words(shell);
    found.retain(|about| {
        let said = format!("{} {}", about.name, about.help).to_lowercase();
        text.split_whitespace().all(|sought| said.contains(sought))
    });
    found.sort_by(|a, b| a.name.cmp(&b.name));
    if found.is_empty() {
        shell.say(format!("no word mentions `{text}`"));
    }
    let rows = found.into_iter().map(|about| [heading(&about), about.help]);
    shell.say(glossary(rows, HELP_COLUMN));
    Ok(())
}

fn words(shell: &mut Shell<'_>) -> Done {
    shell.say(filled(&views::names(shell).join(" "), 0));
    Ok(())
}
