//! Reading a file in the notation that its extension stands for.

use std::path::Path;

use basement_forth::class::Lexer;
use basement_forth::{Done, past_interpreter_line};
use basement_vm::source::{Source, Span};

use crate::{Shell, classes, demos, notations, persistence};

pub(crate) fn include(shell: &mut Shell<'_>, path: &Path) -> Done {
    if path
        .extension()
        .is_some_and(|extension| extension.eq_ignore_ascii_case("ron"))
    {
        return persistence::open_image(shell, &shell.prompt.forth.resolve_path(path));
    }
    let source = match demos::built_in_file(shell.prompt, path) {
        Some(source) => source,
        None => shell.prompt.forth.read_source(path)?,
    };
    let file = shell.prompt.forth.resolve_path(path);
    let forth = &mut shell.prompt.forth;
    forth.files.note_included(&*forth.platform, &file);
    load_source(shell, source)
}

pub(crate) fn load_source(shell: &mut Shell<'_>, source: Source) -> Done {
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
        let whole = Span::new(shell.prompt.forth.sources.add(source), start, length);
        return classes::define_class(shell, class.into(), whole, whole);
    }
    let notation = notations::of_file(&source.name);
    shell.prompt.forth.load(source)?;
    shell.prompt.forth.input_mut().notation = notation.map(|kind| kind.name.into());
    Ok(())
}
