//! Terms. Each is one cell, and the arguments of a compound lie side by side on a heap.

use std::ops::Range;

use basement_vm::source::Span;

use super::atoms;

/// The place of a cell on a heap.
pub type Address = u32;

/// A name as its 64-bit FNV-1a hash, so that processes on any node agree on it
/// without a table, and Rust can `match` on it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Atom(pub u64);

impl Atom {
    pub const fn of(name: &str) -> Atom {
        let (mut hash, mut rest) = (0xcbf2_9ce4_8422_2325_u64, name.as_bytes());
        while let [byte, others @ ..] = rest {
            hash = (hash ^ *byte as u64).wrapping_mul(0x100_0000_01b3);
            rest = others;
        }
        Atom(hash)
    }

    pub const fn with(self, arity: u16) -> Functor {
        Functor { name: self, arity }
    }
}

/// What names a predicate, or a kind of compound term.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Functor {
    pub name: Atom,
    pub arity: u16,
}

impl Functor {
    /// The term whose arguments start at an address.
    #[inline]
    pub fn at(self, args: Address) -> Term {
        match self.arity {
            0 => Term::Atom(self.name),
            arity => Term::Compound(self.name, arity, args),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Term {
    /// A reference to a cell, which stands for what that cell holds. A cell that refers to
    /// itself is an unbound variable, and no cell refers in this way to a later one.
    Var(Address),
    Int(i64),
    /// Always finite.
    Float(f64),
    Atom(Atom),
    /// A string in double quotes.
    Text(Atom),
    /// A name, an arity of at least one, and the first argument.
    Compound(Atom, u16, Address),
    /// Where a goal was written. Only frames hold one.
    Place(Span),
}

const _: () = assert!(size_of::<Term>() == 16);

impl Term {
    pub const NIL: Term = Term::Atom(atoms::NIL);

    /// The functor of an atom or a compound, and where its arguments start.
    #[inline]
    pub fn callable(self) -> Option<(Functor, Address)> {
        match self {
            Term::Compound(name, arity, args) => Some((name.with(arity), args)),
            Term::Atom(name) => Some((name.with(0), 0)),
            _ => None,
        }
    }

    /// The cells that the term refers to. A damaged image may give any address, so the end
    /// saturates.
    pub fn cells(self) -> Range<usize> {
        match self {
            Term::Var(cell) => cell as usize..(cell as usize).saturating_add(1),
            Term::Compound(_, arity, args) => {
                args as usize..(args as usize).saturating_add(arity.into())
            }
            _ => 0..0,
        }
    }

    /// The same term, once the cells that it refers to have moved.
    #[inline]
    pub fn moved(self, to: impl Fn(Address) -> Address) -> Term {
        match self {
            Term::Var(cell) => Term::Var(to(cell)),
            Term::Compound(name, arity, args) => Term::Compound(name, arity, to(args)),
            constant => constant,
        }
    }

    /// The atom that has to be known in order to write it.
    pub fn name(self) -> Option<Atom> {
        match self {
            Term::Atom(name) | Term::Text(name) | Term::Compound(name, ..) => Some(name),
            _ => None,
        }
    }

    pub fn is_var(self) -> bool {
        matches!(self, Term::Var(_))
    }
}

/// A term that has been copied off a heap: a small heap of its own, with the term in its
/// first cell.
#[derive(Clone, Debug, PartialEq)]
pub struct Stored(pub Box<[Term]>);

impl Stored {
    pub fn size(&self) -> usize {
        self.0.len()
    }

    pub fn is_ground(&self) -> bool {
        !self.0.iter().any(|cell| cell.is_var())
    }
}
