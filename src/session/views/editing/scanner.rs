//! Reading a line as the interpreter would, without running any of it.

use std::ops::Range;

use basement_forth::class::SYNTAX;
use basement_forth::{Dialect, Entry, Literal, Primitive, Role};
use basement_vm::machine::Segment;

use crate::{Prompt, Shell, State, Want, attach};

/// The words that begin or end a definition, or are control flow inside one, in either dialect.
const STRUCTURE: &str = ": ; :: :noname :* :$ :% redefine does> agent amend end-agent var par enum const \
    signal symbol import if else then endif begin until while repeat again do ?do loop +loop leave \
    exit case of endof endcase recurse [ ]";
/// The words after which a name is a new one.
const DEFINING: &str = ": :: :* :$ :% redefine agent var par const signal symbol create variable \
    2variable constant 2constant value 2value defer marker buffer: fvariable fconstant fvalue \
    vocabulary synonym alias begin-structure +field field: cfield: ffield:";
/// The words that take the text up to a double quote.
const QUOTING: &str = ".\" s\" s\\\" .\\\" c\" abort\"";
/// What the name of a definition can be joined to in Agent FORTH.
const SIGILS: [&str; 5] = ["::", ":*", ":$", ":%", ":"];

fn is_among(words: &str, word: &str) -> bool {
    words
        .split_whitespace()
        .any(|known| known.eq_ignore_ascii_case(word))
}

/// What a piece of a line is, for a front end to give it a colour.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub enum SyntaxKind {
    /// A built-in word.
    Word,
    /// A word or variable of the programmer's.
    Own,
    /// A number, constant, symbol or class.
    Number,
    /// A word like `:` or `if`.
    Structure,
    /// The name that is being defined.
    Definition,
    /// A string, or a name that another word takes.
    Text,
    Comment,
    /// A name that the interpreter is going to refuse.
    Unknown,
}

/// What the next name on the line is there for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Expected {
    Word,
    NewName,
    /// A word before it takes it, and it could be anything.
    Argument,
    Demo,
    Lesson,
    File,
}

/// Classifies the names of a text. [`Scanner::of`] returns its state at the end of the text.
pub(super) struct Scanner<'a> {
    shell: &'a Shell<'a>,
    text: &'a str,
    at: usize,
    pub pieces: Vec<(Range<usize>, SyntaxKind)>,
    /// The names that the text itself defines.
    pub defined: Vec<&'a str>,
    pub expected: Expected,
    /// Whether the text ends inside a comment or string.
    pub is_quoted: bool,
    /// Whether it ends inside a class, or a definition of Agent FORTH.
    in_class: bool,
    in_definition: bool,
    /// The word that ends a list of new names, while one is open.
    list_end: Option<&'static str>,
    /// Whether a word has run that may bring names or change how numbers are read.
    is_unsure: bool,
}

/// What has been typed of the definition, class or comment that is still open.
pub(super) fn open_text(prompt: &Prompt) -> String {
    if prompt.state() != State::Wants(Want::More) {
        return String::new();
    }
    let forth = &prompt.forth;
    let typed = forth.sources.shared(forth.typed());
    let unread = typed.len() - forth.unread().len();
    let line = unread.saturating_sub(forth.input().line.len() + 1);
    let definition = forth.definition.as_ref().map(|open| open.start);
    let start = definition
        .filter(|start| start.source == forth.typed())
        .map_or(line, |start| start.start as usize);
    let before = typed.get(..start).unwrap_or_default();
    typed[before.rfind('\n').map_or(0, |at| at + 1)..].to_owned()
}

/// Whether a line typed now would be read as Forth.
pub(super) fn reads_forth(prompt: &Prompt) -> bool {
    let is_for_program = matches!(prompt.state(), State::Wants(Want::Line | Want::Key));
    prompt.forth.inputs[0].notation.is_none() && !is_for_program
}

/// The pieces of a line, in order. The name that ends at `cursor` is still being
/// typed, so it is not called unknown.
pub fn highlight(
    shell: &Shell<'_>,
    line: &str,
    cursor: Option<usize>,
) -> Vec<(Range<usize>, SyntaxKind)> {
    if !reads_forth(shell.prompt) {
        return Vec::new();
    }
    let open = open_text(shell.prompt);
    let whole = format!("{open}{line}");
    let pieces = Scanner::of(&whole, shell).pieces.into_iter();
    pieces
        .filter(|(range, _)| range.end > open.len())
        .map(|(Range { start, end }, kind)| {
            (start.saturating_sub(open.len())..end - open.len(), kind)
        })
        .filter(|(range, kind)| *kind != SyntaxKind::Unknown || Some(range.end) != cursor)
        .collect()
}

impl<'a> Scanner<'a> {
    pub fn of(text: &'a str, shell: &'a Shell<'a>) -> Scanner<'a> {
        let mut scanner = Scanner {
            shell,
            text,
            at: 0,
            pieces: Vec::new(),
            defined: Vec::new(),
            expected: Expected::Word,
            is_quoted: false,
            in_class: false,
            in_definition: false,
            list_end: None,
            is_unsure: false,
        };
        while let Some(range) = scanner.next_name() {
            scanner.read(range);
        }
        scanner
    }

    pub fn dialect(&self) -> Dialect {
        match self.in_class || self.shell.prompt.attached.is_some() {
            true => Dialect::Agent,
            false => Dialect::Prompt,
        }
    }

    fn next_name(&mut self) -> Option<Range<usize>> {
        let rest = self.text[self.at..].trim_start();
        let start = self.text.len() - rest.len();
        if self.text[self.at..start].contains('\n') {
            self.expected = Expected::Word;
        }
        self.at = start + rest.find(char::is_whitespace).unwrap_or(rest.len());
        (self.at > start).then_some(start..self.at)
    }

    /// Takes all from `start` to the next of `ends` as one piece.
    fn quote(&mut self, start: usize, ends: &[char], kind: SyntaxKind) {
        let end = self.text[self.at..].find(ends);
        self.is_quoted = end.is_none();
        self.at = end.map_or(self.text.len(), |length| self.at + length + 1);
        self.pieces.push((start..self.at, kind));
    }

    fn read(&mut self, range: Range<usize>) {
        let name = &self.text[range.clone()];
        let kind = match (std::mem::replace(&mut self.expected, Expected::Word), name) {
            (Expected::NewName, _) => self.define(name),
            (Expected::File, _) if name.starts_with('"') => {
                self.at = range.start + 1;
                return self.quote(range.start, &['"', '\n'], SyntaxKind::Text);
            }
            (Expected::Argument | Expected::Demo | Expected::Lesson | Expected::File, _) => {
                SyntaxKind::Text
            }
            (_, "\\") => return self.quote(range.start, &['\n'], SyntaxKind::Comment),
            (_, "(") => return self.quote(range.start, &[')'], SyntaxKind::Comment),
            (_, ".(") => return self.quote(range.start, &[')', '\n'], SyntaxKind::Text),
            _ if is_among(QUOTING, name) => {
                return self.quote(range.start, &['"', '\n'], SyntaxKind::Text);
            }
            _ if self.list_end.take_if(|end| *end == name).is_some() => SyntaxKind::Structure,
            _ if self.list_end.is_some() => self.define(name),
            _ => self.word(name),
        };
        self.pieces.push((range, kind));
    }

    fn define(&mut self, name: &'a str) -> SyntaxKind {
        self.defined.push(name);
        SyntaxKind::Definition
    }

    fn word(&mut self, name: &'a str) -> SyntaxKind {
        let sigil = SIGILS.into_iter().find(|sigil| name.starts_with(sigil));
        let joined = sigil
            .filter(|&sigil| self.dialect() == Dialect::Agent || sigil == "::")
            .map(|sigil| &name[sigil.len()..])
            .filter(|rest| !rest.is_empty() && *rest != "noname");
        let is_run = !self.in_definition;
        self.follow_structure(name, sigil);
        if let Some(new) = joined {
            return self.define(new);
        }

        let entry = self.shell.prompt.forth.dictionary.find(name);
        if is_run && is_among(DEFINING, name) && (!self.in_class || name != "create") {
            self.expected = Expected::NewName;
        } else if let Some(entry) = entry.filter(|entry| is_run || entry.immediate)
            && self.list_end.is_none()
        {
            self.note_run(entry);
        }
        if is_among(STRUCTURE, name) {
            return SyntaxKind::Structure;
        }
        self.kind_of(name, entry)
    }

    fn follow_structure(&mut self, name: &str, sigil: Option<&str>) {
        match name.to_lowercase().as_str() {
            "agent" | "amend" if !self.in_definition => self.in_class = true,
            "end-agent" => self.in_class = false,
            "enum" => self.list_end = Some(";"),
            "{:" => self.list_end = Some(":}"),
            "{" if self.dialect() == Dialect::Prompt => self.list_end = Some("}"),
            "locals|" => self.list_end = Some("|"),
            "redefine" | "]" => self.in_definition = true,
            ";" | "[" => self.in_definition = false,
            _ => self.in_definition |= sigil.is_some(),
        }
        self.is_unsure |= sigil == Some("::");
    }

    /// Takes note of what a word that runs does to the rest of the line.
    fn note_run(&mut self, entry: &Entry) {
        let forth = &self.shell.prompt.forth;
        let effect = forth.about(entry.name.clone(), entry.xt).effect;
        self.expected = match &*entry.name {
            "ask" => Expected::Word,
            "demo" => Expected::Demo,
            "lesson" => Expected::Lesson,
            _ if effect.contains("\"file\"") => Expected::File,
            _ if effect.contains('"') => Expected::Argument,
            _ => Expected::Word,
        };
        let is_own_code = entry.xt.segment != Segment::GLOBAL
            && forth.dictionary.role(entry.xt) == Role::Colon
            && self.may_parse(entry);
        self.is_unsure |= is_own_code
            || entry.name.starts_with('%')
            || is_among(
                "demo lesson include included require load-session evaluate import attach break watch \
                 unwatch who-wrote who-took ask hex binary base also order >order [ifdef] [ifundef] [if] [else]",
                &entry.name,
            );
    }

    /// Whether a word of the programmer's mentions one that reads the input.
    fn may_parse(&self, entry: &Entry) -> bool {
        let forth = &self.shell.prompt.forth;
        let row = forth.dictionary.segments().row(entry.xt);
        let source = row.ok().and_then(|row| forth.sources.text(row.span));
        let mut words = source.unwrap_or_default().split_whitespace().skip(2);
        words.any(|word| is_among(DEFINING, word) || is_among("parse parse-name word ' char", word))
    }

    fn kind_of(&self, name: &str, entry: Option<&Entry>) -> SyntaxKind {
        let forth = &self.shell.prompt.forth;
        let is_agents = self.dialect() == Dialect::Agent;
        let is_syntax = || SYNTAX.iter().any(|form| form.name == name);
        let attached = self.shell.prompt.attached;
        let agent = attached.and_then(|pid| attach::agent_of(self.shell.world(), pid).ok());
        let is_own = agent.is_some_and(|agent| agent.frame.code.find(name).is_some())
            || self
                .defined
                .iter()
                .any(|own| own.eq_ignore_ascii_case(name));
        match entry.map(|entry| (entry.xt.segment, forth.dictionary.role(entry.xt))) {
            _ if is_own => SyntaxKind::Own,
            Some((Segment::GLOBAL, _)) => SyntaxKind::Word,
            Some((_, Role::Constant(_))) => SyntaxKind::Number,
            Some(_) => SyntaxKind::Own,
            None if Literal::parse(name, forth.space.radix()).is_some() => SyntaxKind::Number,
            None if is_agents
                && (Primitive::find(name, Dialect::Agent).is_some() || is_syntax()) =>
            {
                SyntaxKind::Word
            }
            None if is_agents && name.starts_with(['|', '?', '{', '}']) => SyntaxKind::Structure,
            // Agent FORTH may use a name before its definition.
            None if is_agents && (self.in_class || self.in_definition || name.contains('(')) => {
                SyntaxKind::Word
            }
            None if self.is_unsure => SyntaxKind::Word,
            None => SyntaxKind::Unknown,
        }
    }
}
