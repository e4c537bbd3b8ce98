//! Which keys are worth a hint just now, and what each would do.

use basement_session::Shell;
use basement_session::views::screen::Table;

use super::commands::{Command, Plan};
use super::keys::{self, Action};
use super::layout::Pane;
use super::screen::Screen;
use crate::event::KeyCode;

/// A key, with the words that it would type now or else what it does.
#[derive(Debug)]
pub struct Hint {
    pub key: KeyCode,
    pub action: Action,
    pub text: String,
}

/// The actions of a pane, by importance. The last two are the same for all.
#[rustfmt::skip]
fn actions(pane: Pane) -> impl Iterator<Item = Action> {
    use Action::*;
    use Command::*;
    let foremost: &[Action] = match pane {
        Pane::Table(Table::Processes) => &[Type(Retry), Type(Step), Type(Back), Filter, Sort],
        Pane::Table(Table::Tuples) => &[Type(Watch), NextHeat, Filter, Sort],
        Pane::Table(Table::Queues | Table::Waiters) => &[Open],
        Pane::Table(Table::Transitions) | Pane::Graph => &[Type(Switch), Type(Break)],
        Pane::Table(Table::Variables) => &[Type(Watch)],
        Pane::Table(
            Table::Stacks | Table::Lut | Table::Source | Table::Frame | Table::Boot
            | Table::Callers | Table::Why | Table::Panel(_),
        ) => &[Type(Step), Type(Back), Type(Watch), Type(Break)],
        Pane::Map => &[Type(Visit), NextHeat, Open, MapScale, Type(DownOrUp)],
        Pane::Population | Pane::Load => &[Type(Earlier), Type(Later)],
        Pane::Console => &[Type(Step), Type(Back), NextPage, Zoom],
    };
    let common = [
        Type(Step), Type(Back), Type(GoBack), NextPane, Zoom, Type(StepOver), Type(Slower), Type(Faster),
        Type(Attach), Type(Kill), Type(Raise), Type(Break), Leave, ToggleFocus, Keys,
    ];
    let rest = common.into_iter().filter(|action| !foremost.contains(action));
    [Type(PauseOrGo)].into_iter().chain(foremost.iter().copied()).chain(rest)
}

impl Screen {
    pub(crate) fn hints(&self, shell: &Shell<'_>) -> Vec<Hint> {
        let (context, at_prompt) = (self.context(shell), self.focus == Pane::Console);
        let works = |key: &&KeyCode| !at_prompt || matches!(key, KeyCode::F(_) | KeyCode::Esc);
        let hint = |action| {
            let binding = keys::binding_of(action)?;
            let &key = binding.keys.iter().find(works)?;
            let text = match action {
                Action::Type(command) => match context.plan(command).ok()? {
                    Plan::Type(words) => words,
                    Plan::Choose(_) => binding.label.to_owned(),
                },
                Action::ToggleFocus if at_prompt => "panes".to_owned(),
                _ => binding.label.to_owned(),
            };
            Some(Hint { key, action, text })
        };
        actions(self.focus).filter_map(hint).collect()
    }
}
