//! The types that the prelude asks of its arguments.
//!
//! A clause of the prelude may open with `'$must_be'(Type, X)`, or with `'$may_be'(Type, X)` if
//! `X` may be unbound. These are compiled as guards, and so cost no tick.

use crate::atoms;
use crate::error::{Error, Result};
use crate::heap::Heap;
use crate::term::{Atom, Term};

#[derive(Clone, Copy, Debug)]
pub enum Type {
    Any,
    Integer,
    Natural,
    Atomic,
    Compound,
    List,
    /// A list whose tail may be unbound.
    OpenList,
    /// A list as far as its first cell shows, for a predicate that may not walk all of it.
    ListStart,
    Pairs,
}

impl Type {
    pub fn named(name: Atom) -> Option<Type> {
        let all = [
            ("any", Type::Any),
            ("integer", Type::Integer),
            ("natural", Type::Natural),
            ("atomic", Type::Atomic),
            ("compound", Type::Compound),
            ("list", Type::List),
            ("open_list", Type::OpenList),
            ("list_start", Type::ListStart),
            ("pairs", Type::Pairs),
        ];
        all.into_iter()
            .find_map(|(text, kind)| (Atom::of(text) == name).then_some(kind))
    }
}

impl Heap {
    /// Throws the standard error unless a term is of a type.
    #[inline(never)]
    pub fn check(&mut self, kind: Type, term: Term, may_be_unbound: bool) -> Result<()> {
        let term = self.resolve(term);
        let wanted = match (kind, term) {
            (_, Term::Var(_)) if may_be_unbound => return Ok(()),
            (_, Term::Var(_)) => return Error::Unbound.into(),
            (Type::Natural, Term::Int(..0)) => {
                return Error::Domain("not_less_than_zero", term).into();
            }
            (Type::Atomic, Term::Compound(..)) => "atomic",
            (Type::Any | Type::Atomic, _)
            | (Type::Integer | Type::Natural, Term::Int(_))
            | (Type::Compound, Term::Compound(..))
            | (Type::ListStart, Term::NIL | Term::Compound(atoms::DOT, 2, _)) => return Ok(()),
            (Type::Integer | Type::Natural, _) => "integer",
            (Type::Compound, _) => "compound",
            (Type::ListStart, _) => "list",
            (Type::List, _) => return self.items(term).map(drop),
            (Type::OpenList, _) => match self.unroll(term)? {
                (_, Term::NIL | Term::Var(_)) => return Ok(()),
                _ => "list",
            },
            (Type::Pairs, _) => {
                let is_pair = |item: &Term| matches!(item, Term::Compound(atoms::MINUS, 2, _));
                let other = self.items(term)?.into_iter().find(|item| !is_pair(item));
                return other.map_or(Ok(()), |other| Err(Error::expected("pair", other)));
            }
        };
        Error::Type(wanted, term).into()
    }
}
