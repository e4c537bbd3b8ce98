//! Completion: names that the prompt knows, or the platform's files.

use std::ops::Range;
use std::path::{Path, is_separator};

use basement_session::Shell;
use basement_session::views::editing::{Candidates, SyntaxKind, candidates, highlight};
use basement_vm::platform::Platform;
use serde::{Deserialize, Serialize};

/// The ways to replace the text from `start` to the cursor.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Completion {
    pub start: usize,
    /// Sorted by label.
    pub choices: Vec<Choice>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Choice {
    /// What a list of the choices shows.
    pub label: String,
    /// What goes into the line. An only choice brings the space that follows it.
    pub text: String,
}

/// What the line editor asks of a prompt, which may be on another host.
pub trait Vocabulary {
    fn complete(&mut self, before: &str) -> Completion;
    fn highlight(&mut self, text: &str) -> Vec<(Range<usize>, SyntaxKind)>;
}

impl Vocabulary for Shell<'_> {
    fn complete(&mut self, before: &str) -> Completion {
        complete(self, before)
    }

    fn highlight(&mut self, text: &str) -> Vec<(Range<usize>, SyntaxKind)> {
        highlight(self, text, Some(text.len()))
    }
}

impl Completion {
    /// The text that all choices begin with, if there are any.
    pub(super) fn shared(&self) -> Option<&str> {
        let texts = self.choices.iter().map(|choice| &*choice.text);
        texts.reduce(|a, b| {
            let same = a.chars().zip(b.chars()).take_while(|(a, b)| a == b);
            &a[..same.map(|(letter, _)| letter.len_utf8()).sum()]
        })
    }
}

/// Completes `before`, the line up to the cursor.
pub fn complete(shell: &Shell<'_>, before: &str) -> Completion {
    let candidates = candidates(shell, before);
    let is_file = matches!(candidates, Candidates::File { .. });
    let (start, mut choices) = match candidates {
        Candidates::File { start } => (start, files(shell.prompt.platform(), &before[start..])),
        Candidates::Names { start, names } => {
            let choice = |name: String| Choice {
                label: name.clone(),
                text: name,
            };
            (start, names.into_iter().map(choice).collect())
        }
    };
    let goes_on = |choice: &Choice| match is_file {
        true => choice.label.ends_with('/'),
        false => before[..start].ends_with('(') || choice.label.ends_with('('),
    };
    if let [only] = &mut choices[..]
        && !goes_on(only)
    {
        only.text.push(' ');
    }
    Completion { start, choices }
}

/// The files and folders whose path begins with `typed`. A path with a space is quoted.
fn files(platform: &dyn Platform, typed: &str) -> Vec<Choice> {
    let path = typed.trim_start_matches('"');
    let (folder, begun) = path.split_at(path.rfind(is_separator).map_or(0, |at| at + 1));
    let entries = platform
        .files()
        .and_then(|files| files.list(&Path::new(".").join(folder)));
    let mut found: Vec<String> = entries
        .into_iter()
        .flatten()
        .filter_map(|entry| {
            let name = entry.file_name()?.to_str()?.to_owned();
            let is_folder = || platform.metadata(&entry).is_ok_and(|it| it.is_folder);
            let is_hidden = name.starts_with('.') && begun.is_empty();
            let is_wanted = name.starts_with(begun) && !is_hidden;
            let is_typable = !name.contains(|c: char| c.is_control() || c == '"');
            (is_wanted && is_typable).then(|| name + if is_folder() { "/" } else { "" })
        })
        .collect();
    found.sort();

    let is_quoted = typed.starts_with('"') || found.iter().any(|name| name.contains(' '));
    let choice = |label: String| Choice {
        text: match (is_quoted, label.ends_with('/')) {
            (false, _) => format!("{folder}{label}"),
            (true, true) => format!("\"{folder}{label}"),
            (true, false) => format!("\"{folder}{label}\""),
        },
        label,
    };
    found.into_iter().map(choice).collect()
}
