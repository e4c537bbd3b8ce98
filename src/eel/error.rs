//! What goes wrong in a goal: as a term for `catch/3`, and as a sentence for people.

use basement_vm::machine::Fault;
use basement_vm::source::did_you_mean;

use super::atoms;
use super::heap::Heap;
use super::knowledge::Knowledge;
use super::syntax::Style;
use super::term::{Atom, Functor, Term};

pub type Result<T> = std::result::Result<T, Box<Error>>;

/// The errors of standard Prolog, and one for what the node refuses.
#[derive(Debug)]
pub enum Error {
    Unbound,
    Type(&'static str, Term),
    Domain(&'static str, Term),
    NoFunction(Functor),
    NoPredicate(Functor),
    /// A term lacks the argument with this number.
    NoArgument(usize, Term),
    /// A built-in cannot be changed.
    Reserved(Functor),
    /// A built-in has no clauses to look at.
    Private(Functor),
    Format(&'static str),
    /// A directive of `format/2` cannot write this.
    FormatArgument(char, Term),
    NoDirective(char),
    Evaluation(&'static str),
    Resource(&'static str),
    Syntax(String),
    Node(Fault),
    Thrown(Term),
}

impl<T> From<Error> for Result<T> {
    #[cold]
    fn from(error: Error) -> Result<T> {
        Err(Box::new(error))
    }
}

impl From<Fault> for Box<Error> {
    fn from(fault: Fault) -> Box<Error> {
        Box::new(Error::Node(fault))
    }
}

impl Error {
    /// A term is not of the kind that is needed, or not known yet.
    #[cold]
    pub fn expected(kind: &'static str, found: Term) -> Box<Error> {
        Box::new(match found {
            Term::Var(_) => Error::Unbound,
            _ => Error::Type(kind, found),
        })
    }

    /// The term that is thrown.
    pub fn ball(&self, heap: &mut Heap, knowledge: &mut Knowledge) -> Term {
        let (kind, words, culprit): (_, &[&str], _) = match self {
            Error::Thrown(ball) => return *ball,
            Error::Unbound => ("instantiation_error", &[], None),
            Error::Type(kind, found) => ("type_error", &[kind], Some(*found)),
            Error::Domain(kind, found) => ("domain_error", &[kind], Some(*found)),
            Error::NoFunction(functor) => {
                ("type_error", &["evaluable"], Some(heap.indicator(*functor)))
            }
            Error::NoPredicate(functor) => (
                "existence_error",
                &["procedure"],
                Some(heap.indicator(*functor)),
            ),
            Error::Reserved(functor) => (
                "permission_error",
                &["modify", "static_procedure"],
                Some(heap.indicator(*functor)),
            ),
            Error::Private(functor) => (
                "permission_error",
                &["access", "private_procedure"],
                Some(heap.indicator(*functor)),
            ),
            Error::NoArgument(number, term) => {
                let details = [
                    Term::Atom(knowledge.atom("argument")),
                    Term::Int(*number as i64),
                    *term,
                ];
                return standard(heap, knowledge.atom("existence_error"), &details);
            }
            Error::Format(what) => ("format", &[what], None),
            Error::FormatArgument(letter, found) => {
                ("format_argument_type", &[&letter.to_string()], Some(*found))
            }
            Error::NoDirective(letter) => (
                "existence_error",
                &["format_character", &letter.to_string()],
                None,
            ),
            Error::Evaluation(what) => ("evaluation_error", &[what], None),
            Error::Resource(what) => ("resource_error", &[what], None),
            Error::Syntax(what) => ("syntax_error", &[what], None),
            Error::Node(fault) => ("node_error", &[&fault.to_string()], None),
        };
        let words = words.iter().map(|word| Term::Atom(knowledge.atom(word)));
        let details: Vec<Term> = words.chain(culprit).collect();
        standard(heap, knowledge.atom(kind), &details)
    }
}

/// `error(Kind(Details), _)`.
fn standard(heap: &mut Heap, kind: Atom, details: &[Term]) -> Term {
    let (formal, context) = (heap.compound(kind, details), heap.var());
    heap.compound(atoms::ERROR, &[formal, context])
}

/// The message for a thrown term (a "ball") that nothing has caught.
pub fn explain(ball: Term, heap: &Heap, knowledge: &Knowledge) -> String {
    let show = |term| knowledge.show(heap, term, Style::BRIEF);
    let plain = |term| knowledge.show(heap, term, Style::PLAIN.at_most(200));
    let uncaught = || format!("{} was thrown, and nothing caught it", show(ball));
    let formal = heap.parts(ball, atoms::ERROR).map(|[formal, _]| formal);
    let Some((term, (functor, _))) = formal.and_then(|term| Some((term, term.callable()?))) else {
        return uncaught();
    };
    match (knowledge.name(functor.name), heap.args(term)) {
        ("instantiation_error", []) => "an argument is unbound where a value is needed".to_owned(),
        ("type_error", &[kind, found]) if plain(kind) == "evaluable" => {
            format!("`{}` is not an arithmetic function", show(found))
        }
        ("type_error" | "domain_error", &[kind, found]) => {
            let kind = plain(kind).replace('_', " ");
            let article = if kind.starts_with(['a', 'e', 'i', 'o']) {
                "an"
            } else {
                "a"
            };
            match &*kind {
                "callable" => format!("expected a goal, found `{}`", show(found)),
                "not less than zero" => format!("expected 0 or more, found `{}`", show(found)),
                "not less than one" => format!("expected 1 or more, found `{}`", show(found)),
                "text" => format!("expected text, found `{}`", show(found)),
                "atomic" => format!(
                    "expected an atom, a string or a number, found `{}`",
                    show(found)
                ),
                _ => format!("expected {article} {kind}, found `{}`", show(found)),
            }
        }
        ("existence_error", &[kind, missing]) if plain(kind) == "procedure" => {
            let missing = show(missing);
            let known = knowledge.indicators();
            let offer = did_you_mean(&missing, known.iter().map(String::as_str));
            let offer = offer.map(|offer| format!("; {offer}")).unwrap_or_default();
            format!("there is no predicate `{missing}`{offer}")
        }
        ("permission_error", &[action, _, what]) if plain(action) == "modify" => {
            format!("`{}` is built in, and cannot be changed", show(what))
        }
        ("permission_error", &[action, _, what]) if plain(action) == "access" => {
            format!("`{}` is built in, and has no clauses", show(what))
        }
        ("existence_error", &[kind, number, term]) if plain(kind) == "argument" => {
            format!("`{}` has no argument {}", show(term), show(number))
        }
        ("existence_error", &[kind, letter]) if plain(kind) == "format_character" => {
            format!("format: there is no directive `~{}`", plain(letter))
        }
        ("format_argument_type", &[letter, found]) => {
            format!(
                "format: `~{}` cannot write `{}`",
                plain(letter),
                show(found)
            )
        }
        ("format", &[what]) => format!("format: {}", plain(what)),
        ("evaluation_error" | "resource_error", &[what]) => match &*plain(what) {
            "zero_divisor" => "division by zero".to_owned(),
            "int_overflow" => "the result does not fit in 64 bits".to_owned(),
            "float_overflow" => "the result is too large for a float".to_owned(),
            "undefined" => "the result is undefined".to_owned(),
            "memory" => "out of memory: a recursion that never ends?".to_owned(),
            "term_size" => "this term is cyclic, or too large to walk".to_owned(),
            what => format!("this process has no room for more {what}"),
        },
        ("syntax_error", &[what]) => format!("syntax error: {}", plain(what)),
        ("node_error", &[cause]) => plain(cause),
        ("process_error", &[id, own]) => format!(
            "`{}` does not name this process, which is `{}`",
            show(id),
            show(own)
        ),
        _ => uncaught(),
    }
}
