//! Loading clauses. A source adds to the predicates that it has begun, and replaces
//! those of any other, so that a file can be included again.

use std::sync::Arc;

use basement_notation::PromptContext;
use basement_vm::source::{Diagnostic, Span};
use rustc_hash::FxHashMap;

use super::edits::{Load, NewNames};
use super::{Prompt, diagnose, main};
use crate::atoms::Names;
use crate::engine::Clause;
use crate::error::{self, Error};
use crate::knowledge::{Base, Predicates};
use crate::prelude::PRELUDE;
use crate::syntax::{Grammar, Sentence};
use crate::term::{Atom, Functor};

/// Statements that go into the world in one edit.
pub struct Batch {
    base: Arc<Base>,
    pub names: Names,
    /// The predicates that it is about, and whether each loses its old clauses.
    touched: FxHashMap<Functor, bool>,
    clauses: Vec<Arc<Clause>>,
}

impl Batch {
    pub fn new(base: Arc<Base>) -> Batch {
        Batch {
            base,
            names: Names::default(),
            touched: FxHashMap::default(),
            clauses: Vec::new(),
        }
    }

    /// Makes a predicate known, and may have it emptied.
    pub fn declare(&mut self, functor: Functor, afresh: bool) -> error::Result<()> {
        if PRELUDE.is_reserved(functor) {
            return Error::Reserved(functor).into();
        }
        self.touched.entry(functor).or_insert(afresh);
        Ok(())
    }

    pub fn add(
        &mut self,
        mut sentence: Sentence,
        span: Span,
        cx: &mut PromptContext<'_>,
    ) -> Result<(), Diagnostic> {
        let mut grammar = Grammar {
            sentence: &mut sentence,
            text_of: &|text| self.names.get(text).unwrap_or_default().to_owned(),
            place: span,
        };
        let (expanded, place) = (grammar.expand(), grammar.place);
        expanded.map_err(|error| diagnose(&error, &mut sentence.heap, &self.names, place))?;
        let (term, mut heap) = (sentence.term(), std::mem::take(&mut sentence.heap));
        let compiled = Clause::compile(&mut heap, term, span, |cell| Some(sentence.span(cell)));
        let declared = compiled.and_then(|clause| {
            let older = self.written_elsewhere(&clause);
            self.declare(clause.functor, older.is_some())?;
            Ok((clause, older))
        });
        let (clause, older) =
            declared.map_err(|error| diagnose(&error, &mut heap, &self.names, span))?;

        let file = |span: Span| cx.forth.sources.get(span.source).map(|source| &source.name);
        if let Some(older) = older
            .and_then(file)
            .filter(|&older| Some(older) != file(span))
        {
            let Functor { name, arity } = clause.functor;
            let name = self.names.get(name).unwrap_or_default();
            let message = format!("this replaces the clauses of `{name}/{arity}` from {older}");
            cx.hints.push(Diagnostic::new(message, span));
        }
        self.clauses.push(Arc::new(clause));
        Ok(())
    }

    /// Where the clauses stand that this one is the first to replace.
    fn written_elsewhere(&self, clause: &Clause) -> Option<Span> {
        let older = self.base.predicates.get(clause.functor)?.last()?.span;
        (older.source != clause.span.source && !self.touched.contains_key(&clause.functor))
            .then_some(older)
    }
}

impl Prompt {
    pub(super) fn commit(&mut self, batch: Batch, cx: &mut PromptContext<'_>) {
        let Batch {
            base,
            names,
            touched,
            clauses,
        } = batch;
        let is_known = |name: &&str| base.names.get(Atom::of(name)).is_some();
        if touched.is_empty() && names.sorted().iter().all(is_known) {
            return;
        }
        let afresh: Box<[Functor]> = touched
            .keys()
            .copied()
            .filter(|functor| touched[functor])
            .collect();
        afresh
            .iter()
            .for_each(|&functor| self.statements.empty(functor));
        for clause in &clauses {
            self.statements.push((Some(clause.functor), clause.span));
        }

        // While the batch holds the knowledge base, the edit would have to copy a part of it.
        drop(base);
        let hides = |own: &Predicates| touched.keys().any(|&functor| own.get(functor).is_some());
        let main = main(cx).filter(|(_, main)| hides(&main.knowledge.own));
        cx.timeline.edit(Load {
            names: NewNames::unknown(&names, &cx.timeline.world().library),
            declared: touched.keys().copied().collect(),
            cleared: afresh,
            clauses: clauses.into(),
            main: main.map(|(pid, _)| pid),
        });
    }
}
