//! Where the text interpreter reads from, and how it takes that text apart.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Break, Done, Forth, Pause, Space, Want};
use crate::limits;
use crate::machine::{Cell, Fault};
use crate::source::{Name, Source, SourceId, Span, read_text};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum InputKind {
    /// A file or the typed text, read a line at a time.
    Text {
        source: SourceId,
        /// Where the current line begins, and where the next does.
        line_start: usize,
        next: usize,
    },
    /// A string given to `evaluate`.
    Evaluated,
}

#[derive(Clone, Debug)]
pub struct Input {
    pub kind: InputKind,
    /// The current line, and the address at which programs see it.
    pub line: Vec<u8>,
    pub address: Cell,
    /// The name that is being interpreted.
    pub token: Span,
    /// The notation that the rest is written in, if that is not Forth.
    pub notation: Option<Name>,
    /// Where its line lies among the input buffers.
    buffer: usize,
    /// The outer input's `>in`, and the return stack's depth, when it began.
    outer_position: Cell,
    pub(super) depth: usize,
}

/// A name from the input.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Token {
    pub text: String,
    pub span: Span,
}

impl Input {
    pub fn text(source: SourceId, buffer: usize) -> Input {
        let kind = InputKind::Text {
            source,
            line_start: 0,
            next: 0,
        };
        Input {
            kind,
            line: Vec::new(),
            address: 0,
            token: Span::NOWHERE,
            notation: None,
            buffer,
            outer_position: 0,
            depth: 0,
        }
    }

    pub fn source(&self) -> Option<SourceId> {
        match self.kind {
            InputKind::Text { source, .. } => Some(source),
            InputKind::Evaluated => None,
        }
    }
}

fn is_blank(byte: u8) -> bool {
    byte <= b' '
}

/// The stack of inputs.
impl Forth {
    pub fn input(&self) -> &Input {
        &self.inputs[self.inputs.len() - 1]
    }

    pub fn input_mut(&mut self) -> &mut Input {
        let innermost = self.inputs.len() - 1;
        &mut self.inputs[innermost]
    }

    /// The source that holds what is typed.
    pub fn typed(&self) -> SourceId {
        self.inputs[0].source().unwrap_or_default()
    }

    /// Adds to the typed text. A line is read once its newline is there.
    pub fn type_in(&mut self, text: &str) {
        if let Some(typed) = self.sources.get_mut(self.typed()) {
            Arc::make_mut(&mut typed.text).push_str(text);
        }
    }

    /// Interprets a source, and then goes on with what was running.
    pub fn load(&mut self, source: Source) -> Done {
        self.check_nesting()?;
        let id = self.sources.add(source);
        self.begin_input(Input::text(id, self.space.lines_end()))
    }

    /// Interprets a string in the same way.
    pub fn evaluate(&mut self, address: Cell, line: Vec<u8>) -> Done {
        self.check_nesting()?;
        self.begin_input(Input {
            kind: InputKind::Evaluated,
            line,
            address,
            ..Input::text(SourceId::default(), self.space.lines_end())
        })
    }

    /// Where a file's name leads: beside the including file, or else from the
    /// working directory.
    pub fn resolve_path(&self, name: &Path) -> PathBuf {
        let mut files = self.inputs.iter().rev().filter_map(Input::source);
        let including = files.find_map(|id| self.sources.get(id)?.path.as_ref());
        let beside = including.and_then(|path| Some(path.parent()?.join(name)));
        beside
            .filter(|path| path.exists())
            .unwrap_or_else(|| name.to_owned())
    }

    pub fn read_source(&self, name: &Path) -> Result<Source, Fault> {
        let path = self.resolve_path(name);
        let text = read_text(&path).map_err(|error| file_fault("read", &path, &error))?;
        Ok(Source {
            name: path.display().to_string().into(),
            text: text.into(),
            path: Some(path),
        })
    }

    fn check_nesting(&self) -> Done {
        if self.inputs.len() > limits::INPUT_NESTING {
            let most = limits::INPUT_NESTING;
            let cause = format!("`include` and `evaluate` are nested more than {most} deep");
            return Err(Fault::new(Fault::NESTED_TOO_DEEP, cause).into());
        }
        Ok(())
    }

    fn begin_input(&mut self, input: Input) -> Done {
        self.core.call(self.interpreter())?;
        self.inputs.push(Input {
            outer_position: self.space.get(Space::TO_IN),
            depth: self.core.returns.depth(),
            ..input
        });
        self.space.set(Space::TO_IN, 0);
        Ok(())
    }

    /// Goes back to the input that the current one was begun from.
    pub(super) fn end_input(&mut self) {
        if self.inputs.len() > 1
            && let Some(ended) = self.inputs.pop()
        {
            self.space.set(Space::TO_IN, ended.outer_position);
            self.space.release_lines(ended.buffer);
        }
    }

    /// Whether the current input is the typed text, and more of it may come.
    pub fn may_grow(&self) -> bool {
        self.typing && self.inputs.len() == 1
    }

    /// Moves to the next line. False at the end of the input.
    pub fn refill(&mut self, want: Want) -> Done<bool> {
        let InputKind::Text { source, next, .. } = self.input().kind else {
            return Ok(false);
        };
        let rest = self
            .sources
            .get(source)
            .and_then(|source| source.text.get(next..));
        match rest.unwrap_or_default() {
            rest if self.may_grow() && !rest.contains('\n') => {
                Err(Break::Pause(Pause::Wants(want)))
            }
            "" => Ok(false),
            _ => {
                self.seek(next);
                Ok(true)
            }
        }
    }

    /// Goes on reading the current text at a byte offset.
    pub fn seek(&mut self, offset: usize) {
        let Some(id) = self.input().source() else {
            return self.set_position(offset);
        };
        let text = self.sources.get(id).map_or("", |source| &source.text);
        let offset = text.floor_char_boundary(offset);
        let start = text[..offset].rfind('\n').map_or(0, |at| at + 1);
        let line = text[start..]
            .split_inclusive('\n')
            .next()
            .unwrap_or_default();
        let kind = InputKind::Text {
            source: id,
            line_start: start,
            next: start + line.len(),
        };
        let line = line.trim_end_matches('\n').as_bytes().to_vec();
        let address = self.space.set_line(self.input().buffer, &line);
        let input = self.input_mut();
        (input.kind, input.line, input.address) = (kind, line, address);
        self.set_position(offset - start);
    }

    /// Where the rest of the current input lies, for a notation that reads ahead.
    /// An evaluated string is entered among the sources for the purpose.
    pub fn rest(&mut self) -> Span {
        let position = self.position();
        let (source, start) = match self.input().kind {
            InputKind::Text { source, next, .. } if position >= self.input().line.len() => {
                (source, next)
            }
            InputKind::Text {
                source, line_start, ..
            } => (source, line_start + position),
            InputKind::Evaluated => {
                let text = String::from_utf8_lossy(&self.input().line).into_owned();
                (self.sources.add(Source::new("(evaluate)", text)), position)
            }
        };
        let text = self.sources.get(source).map_or("", |source| &source.text);
        Span::new(source, text.floor_char_boundary(start), text.len())
    }

    /// Like [`Forth::rest`], but from the start of the name that was just parsed.
    pub fn rest_from_last_token(&mut self) -> Span {
        let position = self.position();
        let parsed = self.input().line[..position].trim_ascii_end();
        self.set_position(
            parsed
                .iter()
                .rposition(|&byte| is_blank(byte))
                .map_or(0, |at| at + 1),
        );
        let rest = self.rest();
        self.set_position(position);
        rest
    }

    /// Goes on reading after a span that was taken from [`Forth::rest`].
    pub fn skip_past(&mut self, span: Span) {
        let ends_line = self
            .sources
            .text(span)
            .is_some_and(|text| text.ends_with('\n'));
        match self.input().kind {
            // Stay on the line that has ended: the next may not have been typed yet.
            InputKind::Text { .. } if ends_line => self.seek(span.end as usize - 1),
            InputKind::Text { .. } if span.start == span.end => {}
            _ => self.seek(span.end as usize),
        }
    }

    /// The typed text that nothing has read yet.
    pub fn unread(&self) -> &[u8] {
        let typed = self
            .sources
            .get(self.typed())
            .map(|source| source.text.as_bytes());
        match self.inputs[0].kind {
            InputKind::Text { next, .. } => {
                typed.and_then(|text| text.get(next..)).unwrap_or_default()
            }
            InputKind::Evaluated => &[],
        }
    }

    /// Takes bytes of the unread text away from the interpreter.
    pub fn consume(&mut self, bytes: usize) {
        if let InputKind::Text { next, .. } = &mut self.inputs[0].kind {
            *next += bytes;
        }
    }
}

/// Parsing the current line.
impl Forth {
    /// The value of `>in`, kept within the line.
    pub fn position(&self) -> usize {
        (self.space.get(Space::TO_IN) as usize).min(self.input().line.len())
    }

    pub fn set_position(&mut self, position: usize) {
        self.space.set(Space::TO_IN, position as Cell);
    }

    pub fn skip_line(&mut self) {
        self.set_position(self.input().line.len());
    }

    /// Parses up to a delimiter, and steps over it. A space stands for any blank.
    pub fn parse(&mut self, delimiter: u8) -> Range<usize> {
        let (start, line) = (self.position(), &self.input().line);
        let length = line[start..]
            .iter()
            .position(|&byte| delimits(delimiter, byte));
        let end = length.map_or(line.len(), |length| start + length);
        self.set_position(line.len().min(end + 1));
        self.space.effort += end - start;
        start..end
    }

    /// Like [`Forth::parse`], after any leading delimiters.
    pub fn parse_word(&mut self, delimiter: u8) -> Range<usize> {
        let start = self.position();
        let leading = self.input().line[start..].iter();
        let leading = leading
            .take_while(|&&byte| delimits(delimiter, byte))
            .count();
        self.set_position(start + leading);
        self.parse(delimiter)
    }

    /// Parses up to a delimiter, and copies the text.
    pub fn parse_bytes(&mut self, delimiter: u8) -> Vec<u8> {
        let range = self.parse(delimiter);
        self.input().line[range].to_vec()
    }

    /// The next name on the line.
    pub fn next_token(&mut self) -> Option<Token> {
        let range = self.parse_word(b' ');
        let text = String::from_utf8_lossy(&self.input().line[range.clone()]).into_owned();
        let span = match self.input().kind {
            InputKind::Text {
                source, line_start, ..
            } => Span::new(source, line_start + range.start, line_start + range.end),
            InputKind::Evaluated => self.span(),
        };
        (!text.is_empty()).then_some(Token { text, span })
    }

    /// The next name on the line, which is left there.
    pub fn peek_token(&mut self) -> Option<Token> {
        let position = self.position();
        let token = self.next_token();
        self.set_position(position);
        token
    }

    /// The name that the running word needs to follow it.
    pub fn expect_token(&mut self, what: &str) -> Done<Token> {
        let missing = || {
            Fault::new(
                Fault::NO_NAME,
                format!("{what} has to follow on the same line"),
            )
        };
        Ok(self.next_token().ok_or_else(missing)?)
    }

    /// A file's name, which may be in double quotes if it has spaces.
    pub fn expect_path(&mut self) -> Done<PathBuf> {
        if self
            .peek_token()
            .is_some_and(|token| token.text.starts_with('"'))
        {
            self.parse(b'"');
            return Ok(String::from_utf8_lossy(&self.parse_bytes(b'"'))
                .into_owned()
                .into());
        }
        Ok(self.expect_token("a file's name")?.text.into())
    }

    /// The place of the name being interpreted, or of the one that evaluates it.
    pub fn span(&self) -> Span {
        let mut tokens = self.inputs.iter().rev().map(|input| input.token);
        tokens.find(|span| !span.is_nowhere()).unwrap_or_default()
    }
}

fn delimits(delimiter: u8, byte: u8) -> bool {
    byte == delimiter || (delimiter == b' ' && is_blank(byte))
}

/// Says in plain words why a file could not be read or written.
pub fn file_fault(verb: &str, path: &Path, error: &std::io::Error) -> Fault {
    let code = match error.kind() {
        std::io::ErrorKind::NotFound => Fault::NO_FILE,
        _ => Fault::FILE,
    };
    let cause = error.to_string();
    let cause = cause
        .split(" (os error")
        .next()
        .unwrap_or_default()
        .to_lowercase();
    Fault::new(code, format!("cannot {verb} {}: {cause}", path.display()))
}
