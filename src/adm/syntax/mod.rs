//! What a model is written in: the trees, their parser, and how they are shown.

mod entities;
mod expressions;
mod parser;
mod saved;
mod show;
mod statements;

use std::collections::BTreeMap;
use std::sync::Arc;

use basement_vm::machine::Cell;
use basement_vm::source::{Name, Span};

use super::operators::{Function, Operator};
use super::{Key, Reading, Value};

pub use parser::Parser;
pub use saved::SavedSource;
pub use show::Applied;
pub use statements::{CONTROLS, Control, Listing, Question, Statement};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    Slade,
    Yung,
}

impl Dialect {
    /// The name of its notation, and the extension of its files.
    pub const fn name(self) -> &'static str {
        match self {
            Dialect::Slade => "am",
            Dialect::Yung => "adm",
        }
    }

    pub fn named(name: &str) -> Option<Dialect> {
        let mut all = [Dialect::Slade, Dialect::Yung].into_iter();
        all.find(|dialect| dialect.name() == name)
    }

    /// What a variable's subscripts stand between.
    pub fn brackets(self) -> (&'static str, &'static str) {
        match self {
            Dialect::Slade => ("[", "]"),
            Dialect::Yung => ("{", "}"),
        }
    }

    /// What stands between a variable and its formula.
    pub fn defines(self) -> &'static str {
        match self {
            Dialect::Slade => "=",
            Dialect::Yung => "is",
        }
    }
}

#[derive(Clone, Debug)]
pub enum Expr {
    Constant(Value),
    /// `@`
    Undefined,
    /// `?` in a pattern.
    Any,
    /// A constant or symbol of Forth's, with what it was when it was read.
    Forth(Name, Cell),
    Parameter(Name, usize),
    Variable(Key),
    Compound(Form, Vec<Expr>),
}

/// What a compound expression does with its parts.
#[derive(Clone, Debug)]
pub enum Form {
    /// `|x|`
    Now,
    /// A variable whose subscripts have yet to be evaluated.
    Subscripted(Name, Dialect),
    Negate,
    Not,
    /// The operators between the parts, which all bind alike. A long sum is one
    /// wide tree, so that only nesting makes a tree deep.
    Chain(Arc<[Operator]>),
    /// Each condition with its result, and then the result if none holds.
    Choice,
    List,
    Item,
    Length,
    Call(&'static Function),
    Rand,
    Tuples(Reading),
    /// This variable of the agent whose id is the one part.
    Agent(Name),
}

impl Expr {
    /// Visits the expression and all its subexpressions.
    fn visit<'a>(&'a self, visitor: &mut impl FnMut(&'a Expr)) {
        visitor(self);
        if let Expr::Compound(_, parts) = self {
            parts.iter().for_each(|part| part.visit(visitor));
        }
    }

    /// Its nodes, and the items and bytes in them.
    pub fn size(&self) -> usize {
        1 + match self {
            Expr::Constant(value) => value.size(),
            Expr::Variable(key) => key.flat().len(),
            Expr::Compound(_, parts) => parts.iter().map(Expr::size).sum(),
            _ => 0,
        }
    }

    fn depth(&self) -> usize {
        match self {
            Expr::Compound(_, parts) => 1 + parts.iter().map(Expr::depth).max().unwrap_or(0),
            _ => 0,
        }
    }

    /// The variables that it names, each once, in the order of writing.
    pub fn variables(&self) -> Vec<Key> {
        let (mut keys, mut seen) = (Vec::new(), rustc_hash::FxHashSet::default());
        self.visit(&mut |expr| match expr {
            Expr::Variable(key) if seen.insert(key) => keys.push(key.clone()),
            _ => {}
        });
        keys
    }

    pub fn forth_names(&self) -> BTreeMap<Name, Cell> {
        let mut names = BTreeMap::new();
        self.visit(&mut |expr| {
            if let Expr::Forth(name, cell) = expr {
                names.insert(name.clone(), *cell);
            }
        });
        names
    }

    /// Whether it contains `|x|`, which is evaluated when the definition is made.
    pub fn has_bars(&self) -> bool {
        match self {
            Expr::Compound(form, parts) => {
                matches!(form, Form::Now) || parts.iter().any(Expr::has_bars)
            }
            _ => false,
        }
    }

    /// Whether its value may change. What stands between bars does not count.
    pub fn varies(&self) -> bool {
        match self {
            Expr::Compound(Form::Now, _) => false,
            Expr::Variable(_) => true,
            Expr::Compound(Form::Subscripted(..) | Form::Rand, _) => true,
            Expr::Compound(Form::Tuples(_) | Form::Agent(_), _) => true,
            Expr::Compound(_, parts) => parts.iter().any(Expr::varies),
            _ => false,
        }
    }
}

/// An entity description.
#[derive(Debug)]
pub struct Entity {
    pub name: Name,
    pub dialect: Dialect,
    pub parameters: Vec<Name>,
    /// How many of the parameters tell its instances apart. The rest are only passed.
    pub identifying: usize,
    pub definitions: Vec<Assignment>,
    pub actions: Vec<Action>,
    pub span: Span,
    /// Its source, and what the names of Forth's in that stood for.
    pub text: Box<str>,
    pub forth_names: BTreeMap<Name, Cell>,
}

#[derive(Debug)]
pub struct Action {
    pub guard: Expr,
    pub message: Option<Vec<Expr>>,
    pub commands: Vec<Command>,
    pub span: Span,
}

/// A variable, or an instance of an entity.
#[derive(Debug)]
pub struct Reference {
    pub name: Name,
    pub subscripts: Vec<Expr>,
    pub dialect: Dialect,
}

/// Yung's `x = e` is read as `x is |e|`.
#[derive(Debug)]
pub struct Assignment {
    pub variable: Reference,
    pub formula: Expr,
    pub span: Span,
}

#[derive(Debug)]
pub struct Command {
    pub order: Order,
    pub span: Span,
}

#[derive(Debug)]
pub enum Order {
    Define(Assignment),
    /// With the second group of parameters.
    Instantiate(Reference, Vec<Expr>),
    Delete(Reference),
    Stop,
    /// Yung's `stopClock = e`, unless e is a constant that holds.
    StopIf(Expr),
    Out(Vec<Expr>),
    Remove(Vec<Expr>),
    Raise {
        signal: Expr,
        argument: Expr,
        to: Expr,
    },
}
