//! Cuts Agent FORTH into words, leaving out comments.

use basement_vm::source::{Diagnostic, Span};

use super::Compiled;

/// The words that take the text up to a double quote.
const QUOTING: [&str; 3] = [".\"", "s\"", "abort\""];
/// The words that take the next word as it is, whatever it looks like.
const NAMING: [&str; 4] = ["char", "[char]", "'", "[']"];
/// The forms with arguments in parentheses, where spaces are allowed.
const CALLS: [&str; 5] = ["ref(", "t+(", "t-(", "t*(", "!t("];

/// Whether a name is read as syntax before anything looks it up.
pub(super) fn is_syntax(name: &str) -> bool {
    let mut words = QUOTING.iter().chain(&NAMING).chain(&["}", "(", "\\"]);
    name.starts_with(['{', ':']) || words.any(|word| word.eq_ignore_ascii_case(name))
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Lexeme<'a> {
    pub text: &'a str,
    /// The string or the name that this word has taken.
    pub argument: &'a str,
    /// Covers the word and its argument.
    pub span: Span,
}

impl Lexeme<'_> {
    /// Whether this is a word of the language, which matches in any case.
    pub fn is(&self, word: &str) -> bool {
        self.text.eq_ignore_ascii_case(word)
    }
}

pub struct Lexer<'a> {
    text: &'a str,
    whole: Span,
    at: usize,
}

impl<'a> Lexer<'a> {
    /// Reads `text`, which lies at `whole` in its source.
    pub fn new(text: &'a str, whole: Span) -> Lexer<'a> {
        Lexer { text, whole, at: 0 }
    }

    fn word(&mut self) -> Option<(usize, &'a str)> {
        let start = self.text.len() - self.text[self.at..].trim_start().len();
        let word = self.text[start..].split(char::is_whitespace).next()?;
        self.at = start + word.len();
        (!word.is_empty()).then_some((start, word))
    }

    /// Takes the text up to `end`. None if there is no `end`, or with `same_line` none on
    /// this line.
    fn until(&mut self, end: char, same_line: bool) -> Option<&'a str> {
        let rest = &self.text[self.at..];
        let stops = [end, if same_line { '\n' } else { end }];
        let (taken, after) = rest.split_at(rest.find(stops)?);
        if !after.starts_with(end) {
            return None;
        }
        self.at += taken.len() + 1;
        Some(taken)
    }

    fn lexeme(&mut self, start: usize, mut text: &'a str) -> Compiled<Lexeme<'a>> {
        let is_among = |words: &[&str]| words.iter().any(|word| word.eq_ignore_ascii_case(text));
        let opens = |form: &&str| {
            text.get(..form.len())
                .is_some_and(|head| head.eq_ignore_ascii_case(form))
        };
        let word_span = self.whole.part(start, self.at);
        let missing =
            |what: &str| Diagnostic::new(format!("{what} is missing after this"), word_span);
        let mut argument = "";
        if is_among(&QUOTING) {
            let quoted = self
                .until('"', true)
                .ok_or_else(|| missing("the closing `\"`"))?;
            argument = quoted
                .get(quoted.chars().next().map_or(0, char::len_utf8)..)
                .unwrap_or_default();
        } else if is_among(&NAMING) {
            argument = self.word().ok_or_else(|| missing("a name"))?.1;
        } else if let Some(form) = CALLS.into_iter().find(opens) {
            self.at = start + form.len();
            argument = self
                .until(')', true)
                .ok_or_else(|| missing("the closing `)`"))?
                .trim();
            text = form;
        }
        let span = self.whole.part(start, self.at);
        Ok(Lexeme {
            text,
            argument,
            span,
        })
    }
}

impl<'a> Iterator for Lexer<'a> {
    type Item = Compiled<Lexeme<'a>>;

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            match self.word()? {
                (_, "\\") => {
                    self.until('\n', false)?;
                }
                (start, "(") => {
                    if self.until(')', false).is_none() {
                        self.at = self.text.len();
                        let span = self.whole.part(start, start + 1);
                        return Some(Err(Diagnostic::new("this comment has no `)`", span)));
                    }
                }
                (start, text) => return Some(self.lexeme(start, text)),
            }
        }
    }
}
