//! Where the text interpreter reads from.

use std::borrow::Cow;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use basement_vm::limits;
use basement_vm::machine::{Cell, Fault};
use basement_vm::source::{Name, Source, SourceId, Span, plain_typography, read_text};

use super::parsing::is_blank;
use super::{Break, Done, Forth, Pause, Space, Want, file_fault};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum InputKind {
    /// A file or the typed text, read a line at a time.
    Text {
        source: SourceId,
        /// Where the current line begins, and where the next does.
        line_start: usize,
        next: usize,
    },
    /// A string given to `evaluate`, or a block.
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
    /// The number of the block being interpreted, or 0 if this input is no block.
    pub(super) block: u32,
    /// The source that [`Forth::rest`] has made of an evaluated string.
    copy: Option<SourceId>,
    /// The text that [`Forth::gather`] has looked through while it waits for more.
    pub(super) gathered: Span,
    /// Where its line lies among the input buffers.
    buffer: usize,
    /// The outer input's `>in`, and the return stack's depth, when it began.
    outer_position: Cell,
    pub(super) depth: usize,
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
            block: 0,
            copy: None,
            gathered: Span::NOWHERE,
            buffer,
            outer_position: 0,
            depth: 0,
        }
    }

    /// Where an offset of its text lies in the current line, if that holds it and is whole.
    fn position_of(&self, offset: usize, text: &str) -> Option<usize> {
        let InputKind::Text {
            line_start, next, ..
        } = self.kind
        else {
            return None;
        };
        let rest = text.get(line_start + self.line.len()..)?;
        let ending = usize::from(rest.starts_with('\n'));
        let is_whole =
            (ending == 1 || rest.is_empty()) && next == line_start + self.line.len() + ending;
        let position = offset.checked_sub(line_start)?;
        (is_whole && position <= self.line.len()).then_some(position)
    }

    pub fn source(&self) -> Option<SourceId> {
        match self.kind {
            InputKind::Text { source, .. } => Some(source),
            InputKind::Evaluated => None,
        }
    }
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
        let text = match self.reads_data {
            true => text.into(),
            false => plain_typography(text),
        };
        if let Some(typed) = self.sources.get_mut(self.typed()) {
            Arc::make_mut(&mut typed.text).push_str(&text);
        }
    }

    /// Interprets a source, and then goes on with what was running.
    pub fn load(&mut self, mut source: Source) -> Done {
        self.check_nesting()?;
        if let Cow::Owned(plain) = plain_typography(&source.text) {
            source.text = plain.into();
        }
        let next = source.text.len() - past_interpreter_line(&source.text).len();
        self.space.effort += source.text.len();
        let source = self.sources.add(source);
        self.begin_input(Input {
            kind: InputKind::Text {
                source,
                line_start: 0,
                next,
            },
            ..Input::text(source, self.space.lines_end())
        })
    }

    /// Like [`Forth::load`], for a string.
    pub fn evaluate(&mut self, address: Cell, line: Vec<u8>) -> Done {
        self.check_nesting()?;
        let held: usize = self.inputs.iter().map(|input| input.line.len()).sum();
        if (held + line.len()) as u64 > limits::FILE_BYTES {
            let mebibytes = limits::FILE_BYTES >> 20;
            let cause = format!("the strings being evaluated hold at most {mebibytes} MiB");
            return Err(Fault::new(Fault::STRING_OVERFLOW, cause).into());
        }
        self.begin_input(Input {
            kind: InputKind::Evaluated,
            line,
            address,
            ..Input::text(SourceId::default(), self.space.lines_end())
        })
    }

    /// Like [`Forth::load`], for a block.
    pub(super) fn load_block(&mut self, block: u32) -> Done {
        let text = self.block_text(block)?;
        self.evaluate(0, Vec::new())?;
        self.set_block(block, text);
        Ok(())
    }

    /// Continues the current input, which is a block, at the start of another block.
    pub(super) fn turn_to_block(&mut self, block: u32) -> Done {
        let text = self.block_text(block)?;
        self.set_block(block, text);
        Ok(())
    }

    fn set_block(&mut self, block: u32, text: Vec<u8>) {
        let address = self.space.set_line(self.input().buffer, &text);
        let input = self.input_mut();
        (input.block, input.line, input.address) = (block, text, address);
        input.copy = None;
        self.space.set(Space::BLOCK, block.into());
        self.set_position(0);
    }

    /// Where a file's name leads: beside the including file, or else from the
    /// working directory.
    pub fn resolve_path(&self, name: &Path) -> PathBuf {
        let mut files = self.inputs.iter().rev().filter_map(Input::source);
        let including = files.find_map(|id| self.sources.get(id)?.path.as_ref());
        let beside = including.and_then(|path| Some(path.parent()?.join(name)));
        beside
            .filter(|path| self.platform.exists(path))
            .unwrap_or_else(|| name.to_owned())
    }

    pub fn read_source(&self, name: &Path) -> Result<Source, Fault> {
        let path = self.resolve_path(name);
        let text =
            read_text(&*self.platform, &path).map_err(|error| file_fault("read", &path, &error))?;
        Ok(Source {
            name: path.display().to_string().into(),
            text: plain_typography(&text).into_owned().into(),
            path: Some(path),
            lines: Default::default(),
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
        self.space.set(Space::BLOCK, 0);
        Ok(())
    }

    /// Goes back to the input that the current one was begun from.
    pub(super) fn end_input(&mut self) {
        if self.inputs.len() > 1
            && let Some(ended) = self.inputs.pop()
        {
            self.space.set(Space::TO_IN, ended.outer_position);
            self.space.set(Space::BLOCK, self.input().block.into());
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
        // `key` may have taken half of a character.
        let text = self.sources.get(source).map_or("", |source| &source.text);
        let next = text.ceil_char_boundary(next);
        match &text[next..] {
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

    /// Empties the line of a file that has ended, so that nothing interprets what a program
    /// has read from it.
    pub(super) fn drop_last_line(&mut self) {
        let input = self.input_mut();
        if let InputKind::Text {
            line_start, next, ..
        } = &mut input.kind
        {
            *line_start = *next;
            input.line.clear();
            self.set_position(0);
        }
    }

    /// Goes on reading the current text at a byte offset.
    pub fn seek(&mut self, offset: usize) {
        let Some(id) = self.input().source() else {
            return self.set_position(offset);
        };
        let text = self.sources.get(id).map_or("", |source| &source.text);
        let offset = text.floor_char_boundary(offset);
        if let Some(position) = self.input().position_of(offset, text) {
            return self.set_position(position);
        }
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
                let copy = self.input().copy.unwrap_or_else(|| {
                    let text = String::from_utf8_lossy(&self.input().line).into_owned();
                    self.sources.add(Source::new("(evaluate)", text))
                });
                (*self.input_mut().copy.insert(copy), position)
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

    /// The unread text, once there is enough of it or no more can come.
    pub(super) fn await_typed(
        &self,
        want: Want,
        is_enough: impl FnOnce(&[u8]) -> bool,
    ) -> Done<&[u8]> {
        match self.typing && !is_enough(self.unread()) {
            true => Err(Break::Pause(Pause::Wants(want))),
            false => Ok(self.unread()),
        }
    }

    /// Takes bytes of the unread text away from the interpreter.
    pub fn consume(&mut self, bytes: usize) {
        if let InputKind::Text { next, .. } = &mut self.inputs[0].kind {
            *next += bytes;
        }
    }
}

/// A source without the `#!` line by which a host finds the program that runs it.
pub fn past_interpreter_line(text: &str) -> &str {
    match text.starts_with("#!") {
        true => text.split_once('\n').map_or("", |(_, rest)| rest),
        false => text,
    }
}
