//! The words that can be typed now, for help, completion and hints.

use std::collections::BTreeSet;

use basement_forth::class::SYNTAX;
use basement_forth::{About, Dialect, Entry, Forth, Primitive, Role};
use basement_vm::machine::{Frame, Kind, Library};
use basement_vm::source::{Name, Symbol};

use crate::notations::kinds;
use crate::{Shell, attach};

fn attached_frame<'a>(shell: &'a Shell<'_>) -> Option<&'a Frame> {
    let agent = attach::agent_of(shell.world(), shell.prompt.attached?).ok()?;
    Some(&agent.frame)
}

/// The names that mean something at the prompt now, newest first.
pub(crate) fn names(shell: &Shell<'_>) -> Vec<Name> {
    let forth = &shell.prompt.forth;
    let own = attached_frame(shell).into_iter().flat_map(|frame| {
        let rows = frame.code.lut.iter().map(|row| row.name.clone());
        let constants = frame
            .origin
            .constants
            .iter()
            .map(|constant| constant.name.clone());
        rows.chain(constants)
            .chain(agent_words().map(|about| about.name))
    });
    let words = forth.dictionary.visible().map(|entry| entry.name.clone());
    let mut seen = BTreeSet::new();
    own.chain(words)
        .filter(|name| seen.insert(name.clone()))
        .collect()
}

/// Every word of the prompt, of the attached agent and of Agent FORTH.
pub(crate) fn all_words(shell: &Shell<'_>) -> Vec<About> {
    let (forth, library) = (&shell.prompt.forth, &shell.world().library);
    let own = attached_frame(shell)
        .into_iter()
        .flat_map(|frame| own_words(forth, frame));
    let words = forth
        .dictionary
        .visible()
        .map(|entry| prompt_word(forth, library, entry));
    own.chain(words)
        .chain(agent_words())
        .chain(notation_words())
        .collect()
}

/// What a name can mean: in the attached agent, at the prompt, in a class.
pub(crate) fn meanings(shell: &Shell<'_>, name: &str) -> Vec<About> {
    let (forth, library) = (&shell.prompt.forth, &shell.world().library);
    let is_named = |about: &About| about.name.eq_ignore_ascii_case(name);
    let own = attached_frame(shell)
        .into_iter()
        .flat_map(|frame| own_words(forth, frame));
    let word = forth
        .dictionary
        .find(name)
        .map(|entry| prompt_word(forth, library, entry));
    own.filter(is_named)
        .chain(word)
        .chain(agent_words().chain(notation_words()).filter(is_named))
        .collect()
}

fn prompt_word(forth: &Forth, library: &Library, entry: &Entry) -> About {
    let mut about = forth.about(entry.name.clone(), entry.xt);
    let (effect, help) = match forth.dictionary.role(entry.xt) {
        Role::Constant(value) => match library.class(Symbol(value)) {
            Ok(frame) => ("( -- class )", format!("A class. {}", how_to_spawn(frame))),
            Err(_) if library.symbols.name(value).is_some() => {
                ("( -- symbol )", "A signal or symbol".to_owned())
            }
            Err(_) => ("( -- x )", format!("The constant {value}")),
        },
        Role::Created(_) => (
            "",
            "A variable, or another word made by `create`".to_owned(),
        ),
        Role::Value(_) => ("( -- x )", "A value".to_owned()),
        _ => return about,
    };
    if about.effect.is_empty() {
        about.effect = effect.to_owned();
    }
    if about.help.is_empty() || entry.exact {
        about.help = help;
    }
    about
}

fn own_words(forth: &Forth, frame: &Frame) -> Vec<About> {
    let rows = frame.code.lut.iter().map(|row| {
        let mut about = About::from_source(row.name.clone(), row.span, &forth.sources);
        if row.kind.is_data() {
            about.effect = "( -- addr )".to_owned();
        }
        if about.help.is_empty() {
            about.help = format!("A {} of this agent", row.kind.noun());
        }
        about
    });
    rows.collect()
}

fn how_to_spawn(frame: &Frame) -> String {
    let parameters: Vec<&str> = frame
        .defined(|kind| kind == Kind::Parameter)
        .map(|(_, row)| &*row.name)
        .collect();
    let call = format!(
        "{} {} {} spawn",
        parameters.join(" "),
        parameters.len(),
        frame.class()
    );
    format!("`{}` starts an agent", call.trim_start())
}

/// The words that only Agent FORTH has.
fn agent_words() -> impl Iterator<Item = About> {
    let primitives = Primitive::all(Dialect::Agent).filter(|primitive| primitive.only.is_some());
    let all = primitives
        .map(About::from)
        .chain(SYNTAX.iter().map(About::from));
    all.map(|about| only_in("an agent", about))
}

/// The words that only Forth inside another notation has.
fn notation_words() -> impl Iterator<Item = About> {
    kinds().flat_map(|kind| {
        kind.words
            .iter()
            .map(|word| only_in(kind.switch, word.into()))
    })
}

fn only_in(place: &str, about: About) -> About {
    let (first, rest) = about.help.split_at(1);
    About {
        help: format!("In {place}: {}{rest}", first.to_lowercase()),
        ..about
    }
}
