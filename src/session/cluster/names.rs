//! Names that other hosts and other prompts have given to things.

use basement_forth::{Done, Literal};
use basement_vm::limits;
use basement_vm::machine::{Constant, Overlay};
use basement_vm::source::{Diagnostic, Symbol};
use basement_vm::world::edits::Define;

use crate::{Runtime, Shell};

fn is_proper(name: &str) -> bool {
    name.len() <= limits::NAME_BYTES && !name.contains(char::is_control)
}

/// Takes over the names that another host has for symbols, as far as there is room.
pub fn learn_symbols(runtime: &mut Runtime, names: &[String]) {
    let known = &runtime.world().library.symbols;
    let is_news = |name: &&String| is_proper(name) && known.name(Symbol::of(name).0).is_none();
    let room = limits::LEARNT_SYMBOLS.saturating_sub(known.names.len());
    let news: Vec<&String> = names.iter().filter(is_news).take(room).collect();
    if !news.is_empty() {
        let mut library = Overlay::new(&runtime.world().library);
        // Of two names with one number, the first stays.
        news.into_iter()
            .for_each(|name| drop(library.declare_symbol(name)));
        runtime.timeline.edit(Define::from(library));
    }
}

/// Says how to use a word that is only another host's. It does not become one of this
/// prompt's by itself, or what a program means would depend on who had called before.
pub(crate) fn point_out_foreign_name(shell: &Shell<'_>, error: &mut Diagnostic) {
    let Some(word) = shell.prompt.forth.sources.text(error.span) else {
        return;
    };
    let symbols = &shell.world().library.symbols;
    if shell.runtime.pace.is_shared
        && error.message == format!("unknown word `{word}`")
        && symbols.name(Symbol::of(word).0).is_some()
    {
        error.help = Some(format!(
            "the cluster knows this name; `symbol {word}` makes it a word here"
        ));
    }
}

/// Gives the prompt the classes and constants that were defined elsewhere. A name that the
/// prompt has already is left as it is.
pub fn learn_names(shell: &mut Shell<'_>) -> Done {
    let library = shell.world().library.clone();
    let mut learn = |name: &str, value, span, exact| -> Done {
        let dictionary = &mut shell.prompt.forth.dictionary;
        let is_number = Literal::parse(name, 10).is_some();
        if is_proper(name) && !is_number && dictionary.find(name).is_none() {
            dictionary.add_constant(name.into(), value, span, exact)?;
        }
        Ok(())
    };
    for frame in library.classes.iter().rev() {
        let (class, span) = (frame.class(), frame.origin.span);
        learn(class, Symbol::of(class).0, span, false)?;
        for Constant { name, value, .. } in &frame.origin.constants {
            learn(name, *value, span, true)?;
            learn(&format!("{class}.{name}"), *value, span, true)?;
        }
    }
    let mut constants = library.constants.iter();
    constants.try_for_each(|one| learn(&one.name, one.value, Default::default(), true))
}
