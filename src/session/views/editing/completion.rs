//! How a line could go on, and what the word at the cursor does.

use basement_forth::class::SYNTAX;
use basement_forth::{About, Dialect, Primitive};
use basement_vm::world::World;

use super::scanner;
use super::scanner::{Expected, Scanner, SyntaxKind};
use crate::demos::{built_in, stem};
use crate::notations::kinds;
use crate::views::vocabulary;
use crate::{Shell, attach, lessons};

/// What can be put in place of the name that ends at the cursor.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Candidates {
    /// Names for the text from `start` on, sorted. There may be none.
    Names { start: usize, names: Vec<String> },
    /// The name of a file, which only a front end can look for.
    File { start: usize },
}

/// What Agent FORTH joins to the front of a name.
const PREFIXES: [&str; 11] = [
    "ref(", "t+(", "t-(", "t*(", "!t(", ":*", ":$", ":%", ":", "|", "?",
];

fn last_name_start(text: &str) -> usize {
    text.trim_end_matches(|c: char| !c.is_whitespace()).len()
}

/// The names that begin with `typed`: in the same case if any do, or else in another.
fn matching(typed: &str, all: &[String]) -> Vec<String> {
    let begins = |name: &&String| {
        name.get(..typed.len())
            .is_some_and(|head| head.eq_ignore_ascii_case(typed))
    };
    let mut names: Vec<String> = all.iter().filter(begins).cloned().collect();
    if names.iter().any(|name| name.starts_with(typed)) {
        names.retain(|name| name.starts_with(typed));
    }
    names.sort();
    names.dedup();
    names
}

/// The ways to finish the last name of `before`, the line up to the cursor.
pub fn candidates(shell: &Shell<'_>, before: &str) -> Candidates {
    let start = last_name_start(before);
    let typed = &before[start..];
    let candidates = |start, names| Candidates::Names { start, names };
    if !scanner::reads_forth(shell.prompt) {
        let switches = kinds().map(|kind| kind.switch).chain(["%forth"]);
        let switches: Vec<String> = switches.map(str::to_owned).collect();
        let names = before.starts_with('%').then(|| matching(typed, &switches));
        return candidates(start, names.unwrap_or_default());
    }

    let read = scanner::open_text(shell.prompt) + &before[..start];
    let scanner = Scanner::of(&read, shell);
    let mut all: Vec<String> = match scanner.expected {
        Expected::File => return Candidates::File { start },
        _ if scanner.is_quoted => return quoted_file(shell, before),
        Expected::Demo => built_in("examples")
            .iter()
            .map(|demo| stem(demo).to_owned())
            .collect(),
        Expected::Lesson => lessons::lesson_names(shell.prompt),
        _ => vocabulary::names(shell)
            .iter()
            .map(|name| name.to_string())
            .collect(),
    };
    all.extend(scanner.defined.iter().map(|&name| name.to_owned()));
    if scanner.expected == Expected::Argument {
        all.extend(names_in_classes(shell.world(), typed));
    }
    if scanner.dialect() == Dialect::Prompt {
        return candidates(start, matching(typed, &all));
    }

    let primitives = Primitive::all(Dialect::Agent).map(|primitive| &primitive.declaration);
    all.extend(primitives.chain(SYNTAX).map(|word| word.name.to_owned()));
    all.push("integer".to_owned());
    let names = matching(typed, &all);
    let prefix = PREFIXES.iter().find(|&prefix| typed.starts_with(prefix));
    let Some(prefix) = prefix.filter(|prefix| names.iter().all(|name| name == *prefix)) else {
        return candidates(start, names);
    };
    // A handler is named after a signal, which may be the prompt's.
    if *prefix != ":$" {
        let attached = shell.prompt.attached;
        let agent = attached.and_then(|pid| attach::agent_of(shell.world(), pid).ok());
        let is_row = |name: &str| agent.is_some_and(|it| it.frame.code.find(name).is_some());
        all.retain(|name| scanner.defined.contains(&name.as_str()) || is_row(name));
    }
    candidates(start + prefix.len(), matching(&typed[prefix.len()..], &all))
}

/// Inside a string there is nothing to offer, unless it is a file's name.
fn quoted_file(shell: &Shell<'_>, before: &str) -> Candidates {
    let start = before.rfind('"').unwrap_or_default();
    match Scanner::of(&before[..start], shell).expected {
        Expected::File => Candidates::File { start },
        _ => Candidates::Names {
            start: before.len(),
            names: Vec::new(),
        },
    }
}

/// What `see`, `break` and `watch` take: `name`, or after a dot `class.name`.
fn names_in_classes(world: &World, typed: &str) -> Vec<String> {
    let classes = world.library.classes.iter();
    let rows = classes.flat_map(|frame| frame.code.lut.iter().map(move |row| (frame, row)));
    rows.filter(|(_, row)| !row.name.is_empty())
        .map(|(frame, row)| match typed.contains('.') {
            true => format!("{}.{}", frame.class(), row.name),
            false => row.name.to_string(),
        })
        .collect()
}

/// The word that `line` ends with, or ends with but for one space.
pub fn last_word(shell: &Shell<'_>, line: &str) -> Option<About> {
    let line = line.strip_suffix(' ').unwrap_or(line);
    let name = &line[last_name_start(line)..];
    if name.is_empty() || !scanner::reads_forth(shell.prompt) {
        return None;
    }
    let read = scanner::open_text(shell.prompt) + line;
    let scanner = Scanner::of(&read, shell);
    let (piece, kind) = scanner.pieces.last()?;
    if piece.len() != name.len() || matches!(kind, SyntaxKind::Definition | SyntaxKind::Comment) {
        return None;
    }
    let is_agents = scanner.dialect() == Dialect::Agent && *kind != SyntaxKind::Own;
    let primitive = Primitive::find(name, Dialect::Agent).filter(|_| is_agents);
    let meaning = || vocabulary::meanings(shell, name).into_iter().next();
    primitive.map(About::from).or_else(meaning)
}
