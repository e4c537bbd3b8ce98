//! The words that the prompt has because it lives in a world.

mod cluster;
mod debugging;
mod help;
mod inspecting;
mod learning;
mod living;
mod measuring;
mod mesh;
#[cfg(test)]
mod pinned;
#[cfg(test)]
mod reference;
mod sessions;
mod time;

use std::sync::LazyLock;

use basement_forth::{Declaration, Done};
use basement_notation::Kind;

use super::notations::FORTH;
use crate::notations::kinds;
use crate::{Shell, notations};

/// The words by subject.
pub const GROUPS: &[(&str, &[Word])] = &[
    ("Classes and live coding", living::WORDS),
    ("Time", time::WORDS),
    ("The mesh", mesh::WORDS),
    ("Clusters", cluster::WORDS),
    ("Looking", inspecting::WORDS),
    ("Debugging", debugging::WORDS),
    ("Measuring", measuring::WORDS),
    ("Sessions", sessions::WORDS),
    ("Lessons", learning::WORDS),
    ("Help", help::WORDS),
];

#[derive(Clone, Copy, Debug)]
pub struct Word {
    pub declaration: Declaration,
    action: Action,
}

#[derive(Clone, Copy, Debug)]
enum Action {
    Run(fn(&mut Shell<'_>) -> Done),
    /// Switch to a notation, or with none to Forth.
    Switch(Option<&'static Kind>),
}

const fn word(
    name: &'static str,
    effect: &'static str,
    help: &'static str,
    run: fn(&mut Shell<'_>) -> Done,
) -> Word {
    Word {
        declaration: Declaration { name, effect, help },
        action: Action::Run(run),
    }
}

/// The words that switch notation.
pub fn switches() -> impl Iterator<Item = Word> {
    let others = kinds().map(|kind| Word {
        declaration: Declaration {
            name: kind.switch,
            help: kind.help,
            ..FORTH
        },
        action: Action::Switch(Some(kind)),
    });
    others.chain([Word {
        declaration: FORTH,
        action: Action::Switch(None),
    }])
}

static ALL: LazyLock<Vec<Word>> = LazyLock::new(|| {
    let grouped = GROUPS.iter().flat_map(|(_, group)| *group).copied();
    grouped.chain(switches()).collect()
});

pub fn declarations() -> Vec<Declaration> {
    ALL.iter().map(|word| word.declaration).collect()
}

/// Runs the word that has this place among the [`declarations`].
pub fn run(number: usize, shell: &mut Shell<'_>) -> Done {
    match ALL[number].action {
        Action::Run(run) => run(shell),
        Action::Switch(kind) => notations::switch_notation(&mut shell.prompt.forth, kind),
    }
}
