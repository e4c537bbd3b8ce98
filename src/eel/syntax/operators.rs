//! The table of operators.

use crate::term::Atom;
use crate::tree::Tree;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fixity {
    Prefix,
    Infix,
    Postfix,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Operator {
    pub priority: u16,
    /// As `op/3` has it: `f` is the operator, and `y` an operand that may have its priority.
    pub form: &'static str,
}

impl Operator {
    pub const LOOSEST: u16 = 1200;
    /// The priority of an argument: just below that of the comma.
    pub const ARGUMENT: u16 = 999;

    pub fn new(priority: u16, form: &str) -> Option<Operator> {
        let forms = ["xfx", "xfy", "yfx", "fx", "fy", "xf", "yf"];
        let form = forms.into_iter().find(|&known| known == form)?;
        (priority <= Operator::LOOSEST).then_some(Operator { priority, form })
    }

    pub fn fixity(self) -> Fixity {
        match self.form.as_bytes() {
            [b'f', _] => Fixity::Prefix,
            [_, b'f'] => Fixity::Postfix,
            _ => Fixity::Infix,
        }
    }

    /// The highest priority of its left operand.
    pub fn left(self) -> u16 {
        self.priority - u16::from(self.form.starts_with('x'))
    }

    pub fn right(self) -> u16 {
        self.priority - u16::from(self.form.ends_with('x'))
    }
}

const STANDARD: &[(u16, &str, &str)] = &[
    (1200, "xfx", ":- -->"),
    (1200, "fx", ":- ?-"),
    (1150, "fx", "dynamic discontiguous initialization"),
    (1100, "xfy", "; |"),
    (1050, "xfy", "->"),
    (1000, "xfy", ","),
    (900, "fy", r"\+"),
    (
        700,
        "xfx",
        r"= \= != == \== @< @> @=< @>= =.. is =:= =\= < > =< <= >=",
    ),
    (500, "yfx", r"+ - /\ \/ xor"),
    (400, "yfx", "* / // mod rem div << >>"),
    (200, "xfx", "**"),
    (200, "xfy", "^ :"),
    (200, "fy", r"- + \"),
];

#[derive(Clone, Debug)]
pub struct Operators(pub Tree<(Atom, Fixity), Operator>);

impl Default for Operators {
    fn default() -> Operators {
        let mut operators = Operators(Tree::default());
        for &(priority, form, names) in STANDARD {
            for name in names.split(' ') {
                operators.declare(Atom::of(name), Operator { priority, form });
            }
        }
        operators
    }
}

impl Operators {
    pub fn standard_names() -> impl Iterator<Item = &'static str> {
        STANDARD.iter().flat_map(|(_, _, names)| names.split(' '))
    }

    /// Priority 0 removes an operator.
    pub fn declare(&mut self, name: Atom, operator: Operator) {
        match operator.priority {
            0 => drop(self.0.remove((name, operator.fixity()))),
            _ => self.0.insert((name, operator.fixity()), operator),
        }
    }

    /// The declarations that turn an older table into this one.
    pub fn changes_since(&self, older: &Operators) -> Box<[(Atom, Operator)]> {
        let gone = older
            .0
            .apart_from(Some(&self.0))
            .filter(|(key, _)| self.0.get(*key).is_none());
        let gone = gone.map(|&((name, _), old)| (name, Operator { priority: 0, ..old }));
        let new = self
            .0
            .apart_from(Some(&older.0))
            .filter(|(key, own)| older.0.get(*key) != Some(own));
        gone.chain(new.map(|&((name, _), own)| (name, own)))
            .collect()
    }

    pub fn get(&self, name: Atom, fixity: Fixity) -> Option<Operator> {
        self.0.get((name, fixity)).copied()
    }

    pub fn contains(&self, name: Atom) -> bool {
        let first = self.0.at_least((name, Fixity::Prefix));
        first.is_some_and(|&((found, _), _)| found == name)
    }
}
