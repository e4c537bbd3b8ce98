//! What a run is said to have run with. A script can set the same things for itself, and the
//! labels have to stay true.

use basement_forth::Role;
use basement_vm::machine::{Cell, Fault};
use basement_vm::source::{Diagnostic, Place, Source, Span};

use crate::notations::notation_of_lines;
use crate::{Prompt, Shell};

/// The seed and the number of VMs of one run.
#[derive(Clone, Copy, Debug)]
pub struct Labels {
    pub seed: Label,
    pub vms: Label,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Label {
    /// A command-line option has given it, so the script may not change it.
    Given { value: u64, option: &'static str },
    /// The script has tried all the same.
    Contradicted,
    /// The default, or what the script chose before the world ran.
    Chosen(u64),
    /// The script has changed it in the middle of the run.
    Varied,
}

impl Label {
    /// Follows a change that the script makes, or refuses it.
    pub fn change(&mut self, new: u64, has_run: bool) -> Result<(), Fault> {
        match *self {
            Label::Given { value, option } if value != new => {
                *self = Label::Contradicted;
                let cause = format!("{option} gives {value}, but the script changes that to {new}");
                return Err(Fault::argument(cause));
            }
            Label::Chosen(value) if value != new && has_run => *self = Label::Varied,
            Label::Chosen(_) => *self = Label::Chosen(new),
            Label::Given { .. } | Label::Contradicted | Label::Varied => {}
        }
        Ok(())
    }
}

/// Tells one of the prompt's labels of a new value, if it has any.
pub(crate) fn relabel(
    shell: &mut Shell<'_>,
    label: fn(&mut Labels) -> &mut Label,
    new: u64,
) -> Result<(), Fault> {
    let Some(labels) = &mut shell.prompt.labels else {
        return Ok(());
    };
    label(labels).change(new, shell.runtime.timeline.moment().steps > 0)
}

/// The place that gives the name of a constant from `--set` another meaning.
pub fn overriding(prompt: &Prompt, name: &str, value: Cell) -> Option<Diagnostic> {
    let (dictionary, sources) = (&prompt.forth.dictionary, &prompt.forth.sources);
    let entries = dictionary.user.entries().iter();
    let others = entries
        .filter(|entry| *entry.name == *name && dictionary.role(entry.xt) != Role::Constant(value));
    let mut spans = others.map(|entry| {
        dictionary
            .segments()
            .row(entry.xt)
            .map_or(Span::NOWHERE, |row| row.span)
    });
    // `P value P` goes on from the given value.
    let builds_on_it = |place: Place| {
        let mut before = place.text[..place.marked.start].split_whitespace();
        before.next_back() == Some(name)
    };
    let span = spans.find(|&span| !sources.place(span).is_some_and(builds_on_it))?;
    let message =
        format!("--set gives `{name}` the value {value}, but the script defines it again");
    let help = format!("for a default, put that between `[undefined] {name} [if]` and `[then]`");
    Some(Diagnostic::new(message, span).help(help))
}

/// Whether a source names a constant of the prompt, in the way that its notation has for that.
pub fn reads_constant(source: &Source, name: &str) -> bool {
    let is_in_name = |c: char| c.is_alphanumeric() || c == '_';
    notation_of_lines(source).any(|(kind, line)| {
        let Some(mark) = kind.map_or(Some(""), |kind| kind.constant_mark) else {
            return false;
        };
        line.match_indices(name).any(|(at, _)| {
            let (before, after) = (&line[..at], &line[at + name.len()..]);
            let is_whole = !before.ends_with(is_in_name) && !after.starts_with(is_in_name);
            is_whole && before.trim_end_matches('"').ends_with(mark)
        })
    })
}
