//! Every key of the panes, declared once for the keyboard, the hints and the list of keys.

use strum::VariantArray;

use super::commands::Command;
use super::layout::Page;
use crate::event::KeyCode::{self, BackTab, Char, Enter, Esc, F, Tab};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    /// Types words at the prompt. All other actions change only the screen.
    Type(Command),
    ToggleFocus,
    NextPane,
    PreviousPane,
    Show(Page),
    NextPage,
    Zoom,
    Open,
    Filter,
    Sort,
    Reverse,
    NextHeat,
    NextMeasure,
    MapScale,
    Keys,
    Leave,
}

#[derive(Debug)]
pub struct Binding {
    /// A function key among them also works while the prompt has the focus.
    pub keys: &'static [KeyCode],
    pub action: Action,
    /// The words that it stands for, or else what it does in a word.
    pub label: &'static str,
    pub help: &'static str,
}

const fn typing(
    keys: &'static [KeyCode],
    command: Command,
    label: &'static str,
    help: &'static str,
) -> Binding {
    looking(keys, Action::Type(command), label, help)
}

const fn looking(
    keys: &'static [KeyCode],
    action: Action,
    label: &'static str,
    help: &'static str,
) -> Binding {
    Binding {
        keys,
        action,
        label,
        help,
    }
}

#[rustfmt::skip]
pub const BINDINGS: &[Binding] = &[
    typing(&[Char(' '), F(5)], Command::PauseOrGo, "pause, go", "Stop or start the world"),
    typing(&[Char('+'), Char('=')], Command::Faster, "N pace", "Run faster"),
    typing(&[Char('-')], Command::Slower, "N pace", "Run slower"),
    typing(&[Char('[')], Command::Earlier, "TICK rewind", "Go back along the timeline"),
    typing(&[Char(']')], Command::Later, "TICK fast-forward", "Go on along the timeline"),
    typing(&[Char('s'), F(7)], Command::Step, "PID step", "Run one instruction"),
    typing(&[Char('n'), F(8)], Command::StepOver, "PID step-over", "Run one word"),
    typing(&[Char('a')], Command::StepActivity, "PID step-activity", "Run to the end of the activity"),
    typing(&[Char('u'), F(6)], Command::Back, "back", "Undo the last step"),
    typing(&[Char('U')], Command::GoBack, "go-back", "Back to a breakpoint or watch"),
    typing(&[Char('b'), F(9)], Command::Break, "break NAME", "Set or clear a breakpoint"),
    typing(&[Char('w')], Command::Watch, "watch NAME", "Watch a variable or a tuple"),
    typing(&[Char('y')], Command::Why, "PID why", "Ask what the process waits for"),
    typing(&[Char('i')], Command::Attach, "PID attach", "Go inside the agent, or leave it"),
    typing(&[Char('f')], Command::Freeze, "PID freeze", "Freeze or thaw the process"),
    typing(&[Char('e')], Command::Retry, "PID retry", "Try again after a fault"),
    typing(&[Char('x')], Command::Kill, "PID kill", "End the process, after asking"),
    typing(&[Char('r')], Command::Raise, "0 SIGNAL PID raise", "Send it a signal"),
    typing(&[Char('t')], Command::Switch, "t+(A,N), t-(A,N)", "Switch a transition block"),
    typing(&[Char('v')], Command::Visit, "X Y visit", "Move the prompt to the node"),
    typing(&[Char('d')], Command::DownOrUp, "X Y node-down", "Stop or start the node"),
    looking(&[Esc, Char(':')], Action::ToggleFocus, "prompt", "Between the prompt and the panes"),
    looking(&[Tab], Action::NextPane, "pane", "The next pane"),
    looking(&[BackTab], Action::PreviousPane, "pane", "The pane before"),
    looking(&[Char('1')], Action::Show(Page::Machine), "machine", "The whole machine"),
    looking(&[Char('2')], Action::Show(Page::Code), "code", "The code of the process"),
    looking(&[Char('3')], Action::Show(Page::Graph), "graph", "Its activities and transitions"),
    looking(&[Char('4')], Action::Show(Page::World), "world", "The mesh and the plots"),
    looking(&[F(3)], Action::NextPage, "page", "The next of these pages"),
    looking(&[Char('z'), F(2)], Action::Zoom, "zoom", "One pane on the whole screen"),
    looking(&[Enter], Action::Open, "select", "Select the process, or map the tuple"),
    looking(&[Char('/')], Action::Filter, "filter", "Keep the rows with these words"),
    looking(&[Char('o')], Action::Sort, "sort", "Sort by the next column"),
    looking(&[Char('O')], Action::Reverse, "reverse", "Reverse the order"),
    looking(&[Char('h')], Action::NextHeat, "heat", "The heat map of the next key"),
    looking(&[Char('H')], Action::NextMeasure, "sum/count", "Heat by last field, or by count"),
    looking(&[Char('m')], Action::MapScale, "scale", "A large mesh whole, or close up"),
    looking(&[Char('?'), F(1)], Action::Keys, "keys", "This list"),
    looking(&[Char('q')], Action::Leave, "leave", "Back to the plain prompt"),
];

const _: () = {
    let (mut index, mut pages) = (0, 0);
    while index < BINDINGS.len() {
        pages += matches!(BINDINGS[index].action, Action::Show(_)) as usize;
        index += 1;
    }
    assert!(
        pages == Page::VARIANTS.len(),
        "each page needs a key in BINDINGS"
    );
};

/// The keys that move and edit. They have no [`Action`], and are here only to be listed.
#[rustfmt::skip]
pub const OTHER_KEYS: &[(&str, &str)] = &[
    ("↑ ↓ j k", "Move the cursor; also PgUp, PgDn, Home, End"),
    ("← →", "Scroll sideways, or move on the map"),
    ("mouse", "Click a row, heading, node or tick; the wheel scrolls"),
    ("Tab", "At the prompt: complete"),
    ("↑ ↓ ^R", "At the prompt: recall and search the history"),
    ("Alt-Enter", "At the prompt: begin another line"),
    ("^X ^E", "At the prompt: open the line in your editor"),
    ("PgUp PgDn", "At the prompt: scroll the output"),
    ("F1 to F9", "Work at the prompt as in the panes"),
    ("^C ^D ^Z", "Interrupt; end the session; suspend"),
];

pub fn action_of(key: KeyCode) -> Option<Action> {
    let binding = BINDINGS.iter().find(|binding| binding.keys.contains(&key));
    binding.map(|binding| binding.action)
}

pub fn binding_of(action: Action) -> Option<&'static Binding> {
    BINDINGS.iter().find(|binding| binding.action == action)
}

pub fn name(key: KeyCode) -> String {
    match key {
        BackTab => "⇧Tab".to_owned(),
        Char(' ') => "Space".to_owned(),
        Char(character) => character.to_string(),
        F(number) => format!("F{number}"),
        named => format!("{named:?}"),
    }
}
