//! `basement check`: reading a file for its definitions, without running it.
//!
//! Forth has to run its defining words in order to compile. So a word outside a definition
//! runs if it defines or parses something, or only computes on the stack. Any other word is
//! tried, since a later definition may depend on its result. It is abandoned if it fails, takes
//! long or reaches for the world or the host, and each cell that it would have left is replaced
//! by a 1. Nothing is printed, no time passes, and no file is touched but those that are included.

use std::path::Path;

use basement_forth::class::Last;
use basement_forth::lint::{Effect, Linter};
use basement_forth::{Done, Forth, GROUPS, Role};
use basement_vm::machine::{Cell, Fuel, Op, Segment, Xt, group};
use basement_vm::source::{Report, Severity};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Output, Shell, State, words};
use crate::{classes, hints};

/// A defining word that runs for more instructions than this is abandoned.
const LONGEST_RUN: u64 = 1_000_000;
/// The same for a word that is only tried.
const LONGEST_TRIAL: u64 = 20_000;
/// Placeholders that nothing takes pile up, so the stack is cut to this depth.
const DEEPEST_STACK: usize = 1000;
/// What a word is taken to leave if its effect is not known.
const SOME_CELLS: Effect = Effect {
    takes: 0,
    leaves: 8,
};

/// The groups of built-in words that reach the host, and the harmless ones among them.
const OUTWARD: [&str; 3] = ["Files", "Blocks", "The keyboard"];
const HARMLESS: [&str; 18] = [
    "(path)",
    "(included?)",
    "sourcefilename",
    "r/o",
    "w/o",
    "r/w",
    "blk",
    "agent",
    "amend",
    "enum",
    "const",
    "signal",
    "symbol",
    "::",
    "import",
    "include",
    "included",
    "mesh",
];
/// The groups whose words define or parse.
const DEFINING: [&str; 7] = [
    "The text interpreter",
    "Defining words",
    "Values and locals",
    "Forgetting",
    "Compiling words",
    "Wordlists",
    "Strings",
];
/// The words in those groups that neither define nor parse.
const NOT_DEFINING: [&str; 5] = ["base", "state", "here", "unused", "(fail)"];

fn in_groups(name: &str, titles: &[&str]) -> bool {
    let groups = GROUPS.iter().filter(|(title, _)| titles.contains(title));
    groups
        .flat_map(|(_, group)| *group)
        .any(|word| word.declaration.name == name)
}

fn is_forbidden(name: &str) -> bool {
    let is_sessions = words::GROUPS
        .iter()
        .flat_map(|(_, group)| *group)
        .any(|word| word.declaration.name == name);
    let leaves = ["quit", "bye", "(bye)"].contains(&name);
    (is_sessions || leaves || in_groups(name, &OUTWARD)) && !HARMLESS.contains(&name)
}

/// A word that is being tried, inside a `catch`.
struct Trial {
    word: Xt,
    /// The stack as the word found it.
    stack: Vec<Cell>,
}

/// Which words define or parse something, as far as that has been asked.
#[derive(Default)]
struct Definers {
    known: FxHashMap<Xt, bool>,
    /// The size of the dictionary's code at the last question.
    words: usize,
}

/// Compiles a file, and returns its errors and hints. Later files see its words.
pub fn check_file(shell: &mut Shell<'_>, path: &Path) -> Vec<Report> {
    shell.prompt.state = State::Wants(super::Want::Command);
    shell.load_file(path);
    let (mut steps, mut trial, mut definers) = (0, None::<Trial>, Definers::default());
    while shell.prompt.state == State::Busy {
        let forth = &mut shell.prompt.forth;
        let at_interpreter = forth.core.ip == forth.interpreter();
        steps = if at_interpreter { 0 } else { steps + 1 };
        let longest = if trial.is_some() {
            LONGEST_TRIAL
        } else {
            LONGEST_RUN
        };
        if at_interpreter {
            if let Some(trial) = trial.take()
                && forth.core.data.pop() != Ok(0)
            {
                stand_in_for(shell, &trial);
            }
            if let Some(word) = next_word_to_try(&mut shell.prompt.forth, &mut definers) {
                trial = begin_trial(shell, word);
                continue;
            }
        } else if steps > longest
            || is_about_to_act(forth, trial.is_some())
            || shell.prompt.wait.take().is_some()
        {
            forth.return_to_interpreter();
            match trial.take() {
                Some(trial) => stand_in_for(shell, &trial),
                None => push_placeholders(&mut shell.prompt.forth, SOME_CELLS),
            }
            continue;
        }
        shell.prompt.task = None;
        shell.run_prompt(&mut Fuel::new(1));
    }
    let reports = shell
        .take_output()
        .into_iter()
        .filter_map(|output| match output {
            Output::Report(report) if report.severity != Severity::Notice => Some(*report),
            _ => None,
        });
    reports.collect()
}

/// The hints about every file that has been checked.
pub fn finish_check(shell: &mut Shell<'_>) -> Vec<Report> {
    let hints = hints::new_hints(shell).into_iter();
    hints
        .map(|hint| shell.prompt.forth.sources.report(Severity::Hint, hint))
        .collect()
}

fn is_about_to_act(forth: &Forth, is_on_trial: bool) -> bool {
    match forth.dictionary.segments().op(forth.core.ip) {
        Some(Op::Sys(number)) => {
            let name = forth.system.builtin_name(number).unwrap_or_default();
            is_forbidden(name) || (is_on_trial && defines(name))
        }
        Some(group!(Node)) => is_on_trial,
        _ => false,
    }
}

/// The word that the interpreter would run next, unless that has to run in earnest.
fn next_word_to_try(forth: &mut Forth, definers: &mut Definers) -> Option<Xt> {
    definers.follow(forth);
    if forth.is_compiling() || forth.definition.is_some() || forth.input().notation.is_some() {
        return None;
    }
    let token = forth.peek_token()?;
    let entry = forth.dictionary.find(&token.text)?;
    let has_to_run =
        entry.compile_only || only_computes(forth, entry.xt) || definers.contains(forth, entry.xt);
    (!has_to_run).then_some(entry.xt)
}

/// Starts the next word. One that is sure to be abandoned is skipped, with its text.
fn begin_trial(shell: &mut Shell<'_>, word: Xt) -> Option<Trial> {
    let forth = &mut shell.prompt.forth;
    forth.begin_token();
    let depth = forth.core.data.depth();
    forth.core.data.set_depth(depth.min(DEEPEST_STACK));
    let trial = Trial {
        word,
        stack: forth.core.data.cells().to_vec(),
    };
    let name = forth.dictionary.name(word);
    let is_skipped = word.segment == Segment::GLOBAL
        && (is_forbidden(&name) || forth.about(name.clone(), word).effect.contains('"'));
    if is_skipped {
        let _ = skip_arguments(forth, name, word);
    } else if forth.catch(word).is_ok() {
        return Some(trial);
    }
    stand_in_for(shell, &trial);
    None
}

/// Leaves the stacks as deep as an abandoned word might have.
fn stand_in_for(shell: &mut Shell<'_>, trial: &Trial) {
    let effect =
        Linter::of_prompt(&shell.prompt.forth, &shell.world().library, true).effect(trial.word);
    let forth = &mut shell.prompt.forth;
    forth.core.data.set(&trial.stack);
    push_placeholders(forth, effect.unwrap_or(SOME_CELLS));
}

/// Steps over the text that a word would have parsed.
fn skip_arguments(forth: &mut Forth, name: basement_vm::source::Name, xt: Xt) -> Done {
    if &*name == "attach" {
        // The names of an agent are known only while it runs, so all up to `detach` is
        // skipped.
        let rest = forth.rest();
        let end = forth.gather(rest, Last::Word("detach"));
        forth.skip_past(rest.to_end_of(end.unwrap_or(rest)));
    } else if &*name == "ask" {
        classes::gather_code(forth)?;
    } else if ["see", "disassemble", "help", "edit"].contains(&&*name) {
        forth.next_token();
    } else if forth.about(name, xt).effect.contains('"') {
        forth.skip_line();
    }
    Ok(())
}

fn push_placeholders(forth: &mut Forth, effect: Effect) {
    let data = &mut forth.core.data;
    data.set_depth(data.depth().saturating_sub(effect.takes).min(DEEPEST_STACK));
    let _ = data.give(vec![1; effect.leaves]);
    let floats = &mut forth.floats.stack;
    floats.resize(floats.len().max(SOME_CELLS.leaves), 1.0);
}

fn only_computes(forth: &Forth, word: Xt) -> bool {
    let is_on_the_stack =
        |op: &Op| matches!(op, Op::Val(_) | Op::Sign | Op::Exit) || op.is_computation();
    matches!(forth.dictionary.role(word), Role::Value(_))
        || forth.dictionary.code(word).iter().all(is_on_the_stack)
}

impl Definers {
    /// Forgets all answers if a word is being replaced, or words have been forgotten.
    fn follow(&mut self, forth: &Forth) {
        let (extent, open) = (forth.dictionary.extent(), forth.definition.as_ref());
        let is_replacing = open.is_some_and(|open| self.known.contains_key(&Xt::root(open.row)));
        if is_replacing || extent.words < self.words {
            self.known = FxHashMap::default();
        }
        self.words = extent.words;
    }

    /// Whether a word, or one that it calls, defines or parses something.
    fn contains(&mut self, forth: &Forth, word: Xt) -> bool {
        let (mut seen, mut to_visit) = (FxHashSet::default(), vec![word]);
        while let Some(xt) = to_visit.pop() {
            let mut is_definer = self.known.get(&xt) == Some(&true);
            if !self.known.contains_key(&xt) && seen.insert(xt) {
                for &op in forth.dictionary.code(xt) {
                    match op {
                        Op::Call(row) => to_visit.push(Xt { row, ..xt }),
                        Op::CallGlobal(row) => to_visit.push(Xt::global(row)),
                        Op::Sys(number) => {
                            is_definer |= forth.system.builtin_name(number).is_some_and(defines)
                        }
                        _ => {}
                    }
                }
            }
            if is_definer {
                self.known.insert(word, true);
                return true;
            }
        }
        self.known.extend(seen.into_iter().map(|xt| (xt, false)));
        false
    }
}

/// Whether a built-in word is a reason to run the word that calls it.
fn defines(name: &str) -> bool {
    let is_defining =
        in_groups(name, &DEFINING) || HARMLESS.contains(&name) || name.starts_with('%');
    is_defining && !is_forbidden(name) && !NOT_DEFINING.contains(&name)
}
