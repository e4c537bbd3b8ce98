//! The examples and libraries that ship inside the binary.

use std::path::Path;

use basement_forth::Done;
use basement_vm::source::{Diagnostic, Source, did_you_mean};
use basement_words::{BuiltIn, ROOT};

use super::pace::Pace;
use super::views::glossary;
use crate::{Prompt, Shell, loading};

/// The files in a folder of `words/`, by name.
pub fn built_in(folder: &str) -> Vec<Source> {
    let files = basement_words::folder(folder);
    files.into_iter().map(source_of).collect()
}

fn source_of(file: BuiltIn) -> Source {
    Source::new(&file.name, file.text)
}

/// A file's name without its folder and extension.
pub fn stem(source: &Source) -> &str {
    let stem = Path::new(&*source.name).file_stem();
    stem.and_then(|stem| stem.to_str()).unwrap_or_default()
}

/// A demo's first line says what it shows.
fn summary(source: &Source) -> &str {
    let first_line = source.text.lines().next().unwrap_or_default();
    first_line.trim_start_matches(|c: char| !c.is_alphanumeric())
}

/// The built-in file with a name like `words/library/x.fs`. A real file with that name takes
/// its place, unless it is a built-in file that includes it.
pub(crate) fn built_in_file(prompt: &Prompt, path: &Path) -> Option<Source> {
    let file = basement_words::file(path)?;
    (is_reading_built_in(prompt) || !prompt.platform().exists(&prompt.forth.resolve_path(path)))
        .then(|| source_of(file))
}

pub(crate) fn is_reading_built_in(prompt: &Prompt) -> bool {
    let source = prompt.forth.input().source();
    let source = source.and_then(|id| prompt.forth.sources.get(id));
    source.is_some_and(|source| source.path.is_none() && source.name.starts_with(ROOT))
}

pub(crate) fn demo(shell: &mut Shell<'_>) -> Done {
    let demos = built_in("examples");
    let forth = &mut shell.prompt.forth;
    let Some(name) = forth.next_token().filter(|token| token.text != "\\") else {
        forth.skip_line();
        let rows = demos
            .iter()
            .map(|demo| [format!("demo {}", stem(demo)), summary(demo).to_owned()]);
        shell.say(glossary(rows, "demo philosophers  ".len()));
        return Ok(());
    };
    match demos
        .iter()
        .find(|demo| stem(demo).eq_ignore_ascii_case(&name.text))
    {
        Some(demo) => {
            // A demo may slow the world down, and the next should not inherit that.
            shell.runtime.pace.ticks_per_second = Pace::default().ticks_per_second;
            // Its words are for the prompt, not for an agent that is attached.
            shell.prompt.set_attached(None);
            loading::load_source(shell, demo.clone())
        }
        None => {
            let help = did_you_mean(&name.text, demos.iter().map(stem));
            let error = Diagnostic::new(format!("there is no demo `{}`", name.text), name.span);
            Err(error
                .help(help.unwrap_or_else(|| "`demo` alone lists them".to_owned()))
                .into())
        }
    }
}
