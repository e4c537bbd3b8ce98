//! Grammar rules: `Head --> Body` is a clause with two more arguments for the input.

use basement_vm::source::Diagnostic;

use super::Sentence;
use super::parser::Piece;
use crate::atoms::{self, Names};
use crate::term::{Address, Term};

impl Sentence {
    /// Turns a grammar rule into its clause, and leaves any other term alone.
    pub fn expand_grammar(&mut self, names: &Names) -> Result<(), Diagnostic> {
        let Term::Compound(atoms::GRAMMAR, 2, rule) = self.term() else {
            return Ok(());
        };
        let span = self.span(self.root);
        let ends = [self.var(span), self.var(span)];
        let parts = [self.extended(rule, ends)?, self.piece(rule + 1)];
        let (clause, _) = self.compound(atoms::NECK, &parts, span);
        self.heap.cells[self.root as usize] = clause;

        // Each cell of the body is replaced by its translation.
        let mut pending = vec![(self.heap.top() - 1, ends)];
        while let Some((cell, [before, after])) = pending.pop() {
            let (term, span) = self.piece(cell);
            let unchanged = |sentence: &mut Sentence, goal| {
                let same = sentence.compound(atoms::UNIFY, &[before, after], span);
                sentence.compound(atoms::COMMA, &[goal, same], span).0
            };
            let consumes = |sentence: &mut Sentence, list| {
                sentence.compound(atoms::UNIFY, &[before, list], span).0
            };
            self.heap.cells[cell as usize] = match term {
                Term::Compound(atoms::COMMA | atoms::ARROW, 2, args) => {
                    let middle = self.var(span);
                    pending.extend([(args, [before, middle]), (args + 1, [middle, after])]);
                    term
                }
                Term::Compound(atoms::SEMICOLON, 2, args) => {
                    pending.extend([(args, [before, after]), (args + 1, [before, after])]);
                    term
                }
                Term::Compound(atoms::NOT, 1, goal) => {
                    pending.push((goal, [before, self.var(span)]));
                    unchanged(self, (term, span))
                }
                Term::Compound(atoms::CURLY, 1, goal) => unchanged(self, self.piece(goal)),
                Term::Atom(atoms::CUT) => unchanged(self, (term, span)),
                Term::Text(text) => {
                    let list = self.codes(names.get(text).unwrap_or_default(), after, span);
                    consumes(self, list)
                }
                Term::NIL | Term::Compound(atoms::DOT, 2, _) => {
                    let partial = |_| Diagnostic::new("a list of terminals has no tail", span);
                    let items = self.heap.items(term).map_err(partial)?;
                    let items: Vec<Piece> = items.into_iter().map(|item| (item, span)).collect();
                    let list = self.list(&items, after, span);
                    consumes(self, list)
                }
                Term::Var(_) => {
                    self.compound(atoms::PHRASE, &[(term, span), before, after], span)
                        .0
                }
                _ => self.extended(cell, [before, after])?.0,
            };
        }
        Ok(())
    }

    fn piece(&self, cell: Address) -> Piece {
        (self.heap.get(cell), self.span(cell))
    }

    fn extended(&mut self, cell: Address, ends: [Piece; 2]) -> Result<Piece, Diagnostic> {
        let (term, span) = self.piece(cell);
        let callable = term
            .callable()
            .filter(|(functor, _)| functor.arity < u16::MAX - 1);
        let (functor, _) =
            callable.ok_or_else(|| Diagnostic::new("this is no nonterminal", span))?;
        let args = self.heap.args(term).iter().map(|&arg| (arg, span));
        Ok(self.compound(functor.name, &args.chain(ends).collect::<Vec<_>>(), span))
    }
}
