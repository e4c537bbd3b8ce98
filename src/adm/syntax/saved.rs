//! Reading back what an image holds as source.
//!
//! The language stays the same from release to release, so its text is the stored
//! form of a tree, and its parser is the check.

use std::collections::BTreeMap;

use basement_notation::Text;
use basement_notation::scanner::{Scan, Snag};
use basement_vm::machine::Cell;
use basement_vm::source::{Span, Symbol};

use super::{Dialect, Entity, Expr, Parser};
use crate::evaluate::Scope;
use crate::value::NoValue;
use crate::{Key, Store, Value, limits};

/// Source in a dialect, with what the names of Forth's in it stood for.
#[derive(Clone, Copy)]
pub struct SavedSource<'a> {
    text: &'a str,
    dialect: Dialect,
    forth_names: &'a BTreeMap<String, Cell>,
}

impl<'a> SavedSource<'a> {
    pub fn new(text: &'a str, dialect: Dialect, forth_names: &'a BTreeMap<String, Cell>) -> Self {
        SavedSource {
            text,
            dialect,
            forth_names,
        }
    }

    fn read<T>(
        self,
        span: Span,
        read: impl FnOnce(&mut Parser<'_>) -> Scan<T>,
    ) -> Result<T, String> {
        let look_up = |name: &str| {
            self.forth_names
                .get(name)
                .copied()
                .unwrap_or(Symbol::of(name).0)
        };
        let text = Text {
            dialect: self.dialect.name(),
            text: self.text,
            span,
            open: false,
        };
        let mut parser = Parser::new(text, &look_up);
        // A stored formula may nest deeper than a typed one: lists replace its parameters.
        parser.scanner.allow(limits::LIST_DEPTH + 4);
        let whole = read(&mut parser).and_then(|tree| match parser.scanner.at_end() {
            true => Ok(tree),
            false => Err(parser.scanner.expected("no more")),
        });
        whole.map_err(|snag| match snag {
            Snag::Wrong(diagnostic) => self.flaw(&diagnostic.message),
            Snag::Incomplete => self.flaw("it is incomplete"),
        })
    }

    fn flaw(self, cause: &str) -> String {
        let line = self.text.lines().next().unwrap_or_default();
        format!("in `{}`: {cause}", &line[..line.floor_char_boundary(60)])
    }

    fn evaluate<T>(
        self,
        expr: &Expr,
        how: fn(&mut Scope<'_>, &Expr) -> Result<T, NoValue>,
    ) -> Result<T, String> {
        let result = how(&mut Scope::new(&Store::default(), 0), expr);
        result.map_err(|_| self.flaw("this cannot be evaluated"))
    }

    pub fn entity(self, span: Span) -> Result<Entity, String> {
        self.read(span, |parser| {
            parser.scanner.expect("entity")?;
            parser.entity(0)
        })
    }

    pub fn formula(self) -> Result<Expr, String> {
        let formula = self.read(Span::NOWHERE, |parser| {
            parser.as_formula(true, Parser::expression)
        })?;
        self.evaluate(&formula, |scope, formula| scope.bind(formula))
    }

    pub fn value(self) -> Result<Value, String> {
        self.evaluate(&self.formula()?, |scope, formula| scope.value(formula))
    }

    pub fn key(self) -> Result<Key, String> {
        match self.formula()? {
            Expr::Variable(key) => Ok(key),
            _ => Err(self.flaw("this is not a variable")),
        }
    }
}
