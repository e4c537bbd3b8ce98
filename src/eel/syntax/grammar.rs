//! Grammar rules: `Head --> Body` is a clause with two more arguments for the input.

use basement_vm::source::Span;

use super::Sentence;
use super::parser::Piece;
use crate::atoms;
use crate::error::{Error, Result};
use crate::term::{Address, Atom, Term};

/// The input before and after a part of a rule.
type Ends = [Piece; 2];

/// Turns the bodies of grammar rules into goals, beside them on their heap.
pub struct Grammar<'a> {
    pub sentence: &'a mut Sentence,
    /// What a string says.
    pub text_of: &'a dyn Fn(Atom) -> String,
    /// The place of the part in hand, which is the one to blame for an error.
    pub place: Span,
}

impl Grammar<'_> {
    /// Turns a sentence that is a grammar rule into its clause, and leaves any other alone.
    pub fn expand(&mut self) -> Result<()> {
        let Term::Compound(atoms::GRAMMAR, 2, rule) = self.sentence.term() else {
            return Ok(());
        };
        let (span, [before, after]) = (self.place, [self.var(), self.var()]);
        let parts = match self.piece(rule) {
            // `Head, Pushback --> Body` puts terminals back in front of what the body leaves.
            (Term::Compound(atoms::COMMA, 2, left), _) => {
                let rest = self.var();
                let pushback = self.piece(left + 1).0;
                let pushback = self.terminals(pushback, [after, rest])?;
                let goals = [self.goal(rule + 1, [before, rest])?, pushback];
                [
                    self.nonterminal(left, [before, after])?,
                    self.compound(atoms::COMMA, &goals),
                ]
            }
            _ => [
                self.nonterminal(rule, [before, after])?,
                self.goal(rule + 1, [before, after])?,
            ],
        };
        let (clause, _) = self.sentence.compound(atoms::NECK, &parts, span);
        self.sentence.heap.cells[self.sentence.root as usize] = clause;
        Ok(())
    }

    /// The goal for the body in a cell.
    pub fn goal(&mut self, body: Address, ends: Ends) -> Result<Piece> {
        let whole = self.piece(body);
        let whole = self.sentence.put(whole);
        // Each of these cells holds a part of the body, and is to hold its translation.
        let (mut pending, mut budget) = (vec![(whole, ends)], self.sentence.heap.budget());
        while let Some((cell, ends @ [before, after])) = pending.pop() {
            let piece @ (term, _) = self.piece(cell);
            let copy = self.sentence.heap.top();
            let (goal, _) = match term {
                Term::Compound(
                    name @ (atoms::COMMA | atoms::ARROW | atoms::SEMICOLON),
                    2,
                    args,
                ) => {
                    let parts = [args, args + 1].map(|arg| self.sentence.piece(arg));
                    let both = self.compound(name, &parts);
                    let [middle, again] = match name {
                        atoms::SEMICOLON => [after, before],
                        _ => [self.var(); 2],
                    };
                    pending.extend([(copy, [before, middle]), (copy + 1, [again, after])]);
                    both
                }
                Term::Compound(atoms::NOT, 1, arg) => {
                    let negation = self.compound(atoms::NOT, &[self.sentence.piece(arg)]);
                    pending.push((copy, [before, self.var()]));
                    self.without_input(negation, ends)
                }
                Term::Compound(atoms::CURLY, 1, arg) => {
                    self.without_input(self.sentence.piece(arg), ends)
                }
                Term::Atom(atoms::CUT) => self.without_input(piece, ends),
                Term::Text(_) | Term::NIL | Term::Compound(atoms::DOT, 2, _) => {
                    self.terminals(term, ends)?
                }
                Term::Var(_) => self.compound(atoms::PHRASE, &[piece, before, after]),
                _ => self.nonterminal(cell, ends)?,
            };
            self.sentence.heap.cells[cell as usize] = goal;
            let built = (self.sentence.heap.top() - copy) as usize;
            self.sentence.heap.effort += built;
            budget.spend(built)?;
        }
        Ok(self.sentence.piece(whole))
    }

    fn without_input(&mut self, goal: Piece, ends: Ends) -> Piece {
        let same = self.compound(atoms::UNIFY, &ends);
        self.compound(atoms::COMMA, &[goal, same])
    }

    fn terminals(&mut self, terminals: Term, [before, after]: Ends) -> Result<Piece> {
        let list = match terminals {
            Term::Text(text) => self
                .sentence
                .codes(&(self.text_of)(text), after, self.place),
            _ => {
                let items = self.sentence.heap.items(terminals)?.into_iter();
                let items: Vec<Piece> = items.map(|item| (item, self.place)).collect();
                self.sentence.list(&items, after, self.place)
            }
        };
        Ok(self.compound(atoms::UNIFY, &[before, list]))
    }

    fn nonterminal(&mut self, cell: Address, ends: Ends) -> Result<Piece> {
        let (term, span) = self.piece(cell);
        let (functor, _) = term
            .callable()
            .ok_or_else(|| Error::expected("callable", term))?;
        functor
            .arity
            .checked_add(2)
            .ok_or(Error::Resource("arguments"))?;
        let args = self.sentence.heap.args(term).iter().map(|&arg| (arg, span));
        let args: Vec<Piece> = args.chain(ends).collect();
        Ok(self.compound(functor.name, &args))
    }

    /// Takes the part in a cell in hand.
    fn piece(&mut self, cell: Address) -> Piece {
        self.place = self.sentence.span(cell);
        self.sentence.piece(cell)
    }

    fn var(&mut self) -> Piece {
        self.sentence.var(self.place)
    }

    fn compound(&mut self, name: Atom, args: &[Piece]) -> Piece {
        self.sentence.compound(name, args, self.place)
    }
}
