//! Keeps `docs/words.md` in step with the words' declarations.

use std::fmt::Write;
use std::path::Path;
use std::sync::Arc;

use basement_forth::class::SYNTAX;
use basement_forth::{About, Control, Dialect, PRIMITIVES};
use basement_vm::machine::{INSTRUCTIONS, Segment};
use basement_vm::platform::Sandbox;

use crate::Prompt;

const INTRODUCTION: &str = "\
# Words

Every built-in word, as `help` describes it. A word marked (agents) is Agent FORTH only, and one marked
(prompt) means something else in an agent. Agents have the words from [Stacks](#stacks) to [Classes](#classes),
and can borrow those of the prelude that need nothing of the prompt.

This page is made from the declarations: `UPDATE_DOCS=1 cargo test reference` writes it again.
";

fn cell(text: &str) -> String {
    text.replace('|', "\\|")
}

fn section(page: &mut String, title: &str, words: impl IntoIterator<Item = (About, &'static str)>) {
    let _ = write!(
        page,
        "\n## {title}\n\n| Word | Effect | Meaning |\n|---|---|---|\n"
    );
    let is_internal = |name: &str| name.len() > 2 && name.starts_with('(') && name.ends_with(')');
    for (about, mark) in words
        .into_iter()
        .filter(|(about, _)| !is_internal(&about.name))
    {
        let effect = Some(cell(&about.effect)).filter(|effect| !effect.is_empty());
        let effect = effect
            .map(|effect| format!("`{effect}`"))
            .unwrap_or_default();
        let _ = writeln!(
            page,
            "| `{}`{mark} | {effect} | {} |",
            cell(&about.name),
            cell(&about.help)
        );
    }
}

fn page() -> String {
    let mut page = INTRODUCTION.to_owned();
    for (title, words) in super::GROUPS {
        section(
            &mut page,
            title,
            words
                .iter()
                .map(|word| (About::from(&word.declaration), "")),
        );
    }
    section(
        &mut page,
        "Notations",
        super::switches().map(|word| (About::from(&word.declaration), "")),
    );
    for kind in crate::notations::kinds().filter(|kind| !kind.words.is_empty()) {
        let words = kind.words.iter().map(|word| (word.into(), ""));
        section(&mut page, &format!("Inside {}", kind.switch), words);
    }
    for (title, words) in PRIMITIVES {
        let mark = |only| match only {
            Some(Dialect::Agent) => " (agents)",
            Some(Dialect::Prompt) => " (prompt)",
            None => "",
        };
        section(
            &mut page,
            title,
            words
                .iter()
                .map(|word| (About::from(word), mark(word.only))),
        );
    }
    section(
        &mut page,
        "Control structures",
        Control::WORDS.iter().map(|(word, _)| (word.into(), "")),
    );
    section(
        &mut page,
        "Classes",
        SYNTAX.iter().map(|form| (form.into(), " (agents)")),
    );
    for (title, words) in basement_forth::GROUPS {
        section(
            &mut page,
            title,
            words
                .iter()
                .map(|word| (About::from(&word.declaration), "")),
        );
    }

    let forth = Prompt::new(Arc::new(Sandbox(None)), "").forth;
    let mut prelude: Vec<_> = forth.dictionary.visible().collect();
    prelude.retain(|entry| {
        entry.xt.segment == Segment::GLOBAL && forth.system.declaration(entry.xt).is_none()
    });
    let described = prelude
        .iter()
        .rev()
        .map(|entry| (forth.about(entry.name.clone(), entry.xt), ""));
    section(&mut page, "The prelude", described);

    page += "\n## Instructions\n\nBesides these there is `VAL n`, which pushes a value.\n\n";
    page += "| Mnemonic | Effect | Meaning |\n|---|---|---|\n";
    for instruction in INSTRUCTIONS {
        let _ = writeln!(
            page,
            "| `{}` | `{}` | {} |",
            instruction.mnemonic,
            cell(instruction.effect),
            instruction.meaning
        );
    }
    page
}

#[test]
#[allow(
    clippy::disallowed_methods,
    reason = "it compares with a file of the manual"
)]
fn the_page_is_current() {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../docs/words.md");
    if std::env::var_os("UPDATE_DOCS").is_some() {
        std::fs::write(&path, page()).unwrap();
    }
    let written = std::fs::read_to_string(path).unwrap().replace('\r', "");
    assert!(
        written == page(),
        "run `UPDATE_DOCS=1 cargo test reference`"
    );
}
