//! Reading a file in the notation that its extension stands for.

use std::path::Path;

use basement_forth::class::Lexer;
use basement_forth::{Done, past_interpreter_line};
use basement_vm::source::{Source, Span};

use super::Session;
use crate::notations::kinds;

impl Session {
    pub(super) fn include(&mut self, path: &Path) -> Done {
        if path
            .extension()
            .is_some_and(|extension| extension.eq_ignore_ascii_case("ron"))
        {
            return self.open_image(&self.forth.resolve_path(path));
        }
        let source = match self.built_in_file(path) {
            Some(source) => source,
            None => self.forth.read_source(path)?,
        };
        let file = self.forth.resolve_path(path);
        self.forth.files.note_included(&file);
        self.load_source(source)
    }

    pub fn load_source(&mut self, source: Source) -> Done {
        let path = Path::new(&*source.name);
        let extension = path
            .extension()
            .unwrap_or_default()
            .to_string_lossy()
            .to_lowercase();
        let start = source.text.len() - past_interpreter_line(&source.text).len();
        let first_word = Lexer::new(&source.text[start..], Span::NOWHERE)
            .flatten()
            .next();
        if extension == "afl" && !first_word.is_some_and(|word| word.is("agent")) {
            let stem = path.file_stem().unwrap_or_default().to_string_lossy();
            let (class, length) = (stem.replace(char::is_whitespace, "-"), source.text.len());
            let whole = Span::new(self.forth.sources.add(source), start, length);
            return self.define_class(class.into(), whole, whole);
        }
        self.forth.load(source)?;
        let notation = kinds().find(|kind| kind.name == extension);
        self.forth.input_mut().notation = notation.map(|kind| kind.name.into());
        Ok(())
    }
}
