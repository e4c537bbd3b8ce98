//! A process as the debugger and the screen show it.

use basement_notation::wording::the_rest;
use basement_vm::machine::Call;
use basement_vm::node::{Panel, PanelRow};
use basement_vm::source::{Name, Span};

use super::{Event, Process, Suspended, Wait};
use crate::atoms;
use crate::engine::{Clause, Engine, Frame};
use crate::heap::Heap;
use crate::syntax::{Operator, Style};
use crate::term::Term;

/// The rows of a panel, and the lines of `why`.
const ROWS: usize = 12;

/// The frames that are searched for callers and for goals to show.
const FRAMES: usize = 256;

/// An event of more cells is not copied in order to be shown.
const EVENT_CELLS: usize = 10_000;

/// The disjunct that runs, or else the one that is likeliest to run next.
fn foremost(process: &Process) -> &Engine {
    process.engines().next().unwrap_or(&process.engine)
}

fn next_place(engine: &Engine) -> Span {
    let next = engine.frames().next().and_then(|frame| frame.place);
    next.unwrap_or(engine.registers.place)
}

/// The name of the predicate in which a goal was written.
fn owner(process: &Process, place: Span) -> Name {
    let clause = process.knowledge.base.clause_at(place);
    clause
        .map_or("", |(_, functor)| process.knowledge.name(functor.name))
        .into()
}

pub fn activity(process: &Process) -> Name {
    match owner(process, next_place(foremost(process))) {
        name if name.is_empty() => "?-".into(),
        name => name,
    }
}

pub fn callers(process: &Process) -> Vec<Call> {
    let engine = foremost(process);
    callers_from(process, engine, next_place(engine))
}

/// As [`callers`], from the goal or the guard that has just gone wrong.
pub fn failing_callers(process: &Process) -> Vec<Call> {
    callers_from(process, &process.engine, process.engine.registers.place)
}

/// Callers are found from the goals that they have yet to prove, so one that has made its
/// last call is not listed.
fn callers_from(process: &Process, engine: &Engine, first: Span) -> Vec<Call> {
    let clause = |place: Span| {
        process
            .knowledge
            .base
            .clause_at(place)
            .map(|(span, _)| span)
    };
    let (mut places, mut last) = (vec![first], first);
    for place in engine
        .frames()
        .take(FRAMES)
        .skip(1)
        .filter_map(|frame| frame.place)
    {
        if clause(place) != clause(last) || place.start < last.start {
            places.push(place);
        }
        last = place;
    }
    let call = |span| Call {
        name: owner(process, span),
        span,
    };
    places.into_iter().map(call).collect()
}

impl Process {
    fn brief(&self, heap: &Heap, term: Term) -> String {
        let style = Style {
            priority: Operator::ARGUMENT,
            ..Style::BRIEF
        };
        self.knowledge.show(heap, term, style)
    }

    fn identifier(&self, heap: &Heap, id: Term, partner: Term) -> String {
        let (id, partner) = (self.brief(heap, id), self.brief(heap, partner));
        format!(
            "id({id},p({},{partner}))",
            self.brief(heap, Term::Atom(self.name))
        )
    }

    fn event(&self, heap: &Heap, event: Event) -> String {
        let identifier = self.identifier(heap, event.id(heap), event.partner(heap));
        format!(
            "event({identifier},{})",
            self.brief(heap, event.message(heap))
        )
    }

    /// A goal as it was written. None for the prelude's inner ones.
    fn goal(&self, heap: &Heap, frame: Frame) -> Option<String> {
        let first = |branch| heap.frame(heap.get(branch)).map(|frame| frame.goal);
        let glimpse = |branch| first(branch).filter(|&goal| !self.is_inner(goal));
        let glimpse = |branch| {
            glimpse(branch).map_or(String::new(), |goal| self.brief(heap, goal) + " ") + "..."
        };
        match frame.goal {
            Term::Compound(atoms::MEET, 4, args) => Some(self.event(heap, Event(args))),
            _ if frame.place.is_none() && self.is_inner(frame.goal) => None,
            Term::Compound(atoms::CUT_TO | atoms::CUT_INSIDE, 1, _) => Some("!".to_owned()),
            Term::Compound(atoms::OR, 2, args) => {
                Some(format!("( {} ; {} )", glimpse(args), glimpse(args + 1)))
            }
            Term::Compound(atoms::IF, 3, args) => Some(format!("( {} -> ... )", glimpse(args + 1))),
            goal => Some(self.brief(heap, goal)),
        }
    }

    fn is_inner(&self, goal: Term) -> bool {
        goal.name()
            .is_some_and(|name| self.knowledge.name(name).starts_with('$'))
    }

    fn goals<'a>(&'a self, engine: &'a Engine) -> impl Iterator<Item = String> {
        engine
            .frames()
            .take(FRAMES)
            .filter_map(|frame| self.goal(&engine.heap, frame))
    }

    /// What a disjunct waits for: in a few words, and in full.
    fn awaited(&self, Suspended { engine, wait }: &Suspended) -> (String, String) {
        let heap = &engine.heap;
        let goal = || self.goals(engine).next().unwrap_or_default();
        let args = engine
            .frames()
            .next()
            .map_or(&[][..], |frame| heap.args(frame.goal));
        let (whom, detail) = match (wait, args) {
            (Wait::Partner(None), _) => ("any partner".to_owned(), goal()),
            (Wait::Partner(Some(atoms::STDIN)), _) => ("input".to_owned(), goal()),
            (Wait::Partner(Some(atoms::FORTH)), _) => ("a signal".to_owned(), goal()),
            (Wait::Partner(Some(name)), _) => (format!("`{}`", self.knowledge.name(*name)), goal()),
            (Wait::Constraint, &[id, partner]) => {
                let first = self.identifier(heap, id, partner);
                (
                    "a constraint".to_owned(),
                    format!("{first} has to precede {}", goal()),
                )
            }
            (Wait::Constraint, _) => ("a constraint".to_owned(), goal()),
            (Wait::Tuple(_), _) => ("a tuple".to_owned(), goal()),
            (Wait::Time(tick), _) => (format!("tick {tick}"), format!("then {}", goal())),
            (Wait::Rivals(_), _) => (
                "a condition".to_owned(),
                format!("once that has failed, {}", goal()),
            ),
        };
        let full = match detail.trim_end() {
            "then" => whom.clone(),
            detail => format!("{whom}: {}", detail.trim_end_matches(',')),
        };
        (whom, full)
    }

    /// The open constraints of a disjunct, each with the record that it is in.
    fn constraints(&self, engine: &Engine) -> Vec<String> {
        let heap = &engine.heap;
        let link = |list| heap.parts::<2>(list, atoms::DOT);
        let links =
            std::iter::successors(link(engine.registers.constraints), |&[_, rest]| link(rest));
        let open = links
            .take(ROWS)
            .filter_map(|[item, _]| heap.parts(item, atoms::BEFORE));
        let show = |[first, p, second, q]: [Term; 4]| {
            let state = if !first.is_var() && self.history.has(first) {
                "satisfied"
            } else {
                "unsatisfied"
            };
            let (first, second) = (
                self.identifier(heap, first, p),
                self.identifier(heap, second, q),
            );
            format!("precedes({first},{second}), {state}")
        };
        open.map(show).collect()
    }

    fn recent_events(&self) -> Vec<String> {
        let newest = self.history.events.iter().rev().take(ROWS);
        let show = |fact: &Clause| {
            let mut heap = Heap::default();
            let event = (fact.term.size() <= EVENT_CELLS)
                .then(|| Event::fetch(fact, &mut heap))
                .flatten();
            event.map_or("a very large event".to_owned(), |event| {
                let [id, partner, message] =
                    [event.id(&heap), event.partner(&heap), event.message(&heap)]
                        .map(|term| self.brief(&heap, term));
                format!("{id} {partner}: {message}")
            })
        };
        newest.map(|(_, fact)| show(fact)).collect()
    }
}

pub fn awaits(process: &Process) -> Option<String> {
    // The node describes a wait for tuples better, since it has the patterns.
    let is_tuple = |suspended: &Suspended| matches!(suspended.wait, Wait::Tuple(_));
    let waits_for_tuples = !process.waiting.is_empty() && process.waiting.iter().all(is_tuple);
    if process.is_busy() || waits_for_tuples {
        return None;
    }
    let mut whom: Vec<String> = Vec::new();
    for suspended in process.waiting.iter().take(ROWS) {
        let (short, _) = process.awaited(suspended);
        if !whom.contains(&short) && !matches!(suspended.wait, Wait::Rivals(_)) {
            whom.push(short);
        }
    }
    Some(if whom.is_empty() {
        "a query".to_owned()
    } else {
        whom.join(" or ")
    })
}

pub fn why(process: &Process) -> Vec<String> {
    let lines = process
        .waiting
        .iter()
        .map(|suspended| format!("a disjunct waits for {}", process.awaited(suspended).1));
    abridged(lines, process.waiting.len())
}

pub fn panels(process: &Process) -> Vec<Panel> {
    let engine = foremost(process);
    let ready = process.ready.iter().map(|engine| {
        format!(
            "ready: {}",
            process.goals(engine).next().unwrap_or_default()
        )
    });
    let waiting = process
        .waiting
        .iter()
        .map(|suspended| process.awaited(suspended).1);
    let disjuncts = abridged(
        ready.chain(waiting),
        process.ready.len() + process.waiting.len(),
    );
    let history = abridged(
        process.recent_events().into_iter(),
        process.history.events.count(),
    );
    let mut panels = vec![
        panel("goal", process.goals(engine).take(ROWS).collect(), true),
        panel("waiting disjuncts", disjuncts, false),
        panel("history", history, true),
    ];
    let constraints = process.constraints(engine);
    panels.extend((!constraints.is_empty()).then(|| panel("constraints", constraints, false)));
    panels
}

fn abridged(rows: impl Iterator<Item = String>, total: usize) -> Vec<String> {
    rows.take(ROWS).chain(the_rest(ROWS, total)).collect()
}

fn panel(title: &str, rows: Vec<String>, first_is_lit: bool) -> Panel {
    let row = |(index, text)| PanelRow {
        text,
        lit: first_is_lit && index == 0,
    };
    Panel {
        title: title.to_owned(),
        rows: rows.into_iter().enumerate().map(row).collect(),
    }
}
