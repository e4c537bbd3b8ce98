//! Faults at the prompt: they go to a `catch`, or else are reported and reset the
//! interpreter.

use basement_vm::machine::{Address, Call, Fault, Op, Segment};
use basement_vm::source::{Diagnostic, Sources, Span};

use super::{Blocks, Forth, InputKind, Pause, Wordlist};

/// The most callers that a message lists.
const CALLERS_SHOWN: usize = 8;

/// A message about the innermost call that has a place, with its callers as notes.
pub fn with_callers(message: String, callers: &[Call], sources: &Sources) -> Diagnostic {
    let is_written = |call: &&Call| !call.span.is_nowhere() && call.span.source != Forth::PRELUDE;
    let mut calls: Vec<&Call> = callers.iter().filter(is_written).collect();
    calls.dedup();
    let mut diagnostic = Diagnostic::new(
        message,
        calls.first().map_or(Span::NOWHERE, |call| call.span),
    );
    for (index, call) in calls.iter().enumerate().take(CALLERS_SHOWN) {
        let place = sources.place(call.span).map(|place| place.to_string());
        match (index, &*call.name, place.unwrap_or_default()) {
            (0, "", _) => {}
            (0, name, _) => diagnostic.notes.push(format!("in `{name}`")),
            (_, "", place) => diagnostic.notes.push(format!("called at {place}")),
            (_, name, place) => diagnostic
                .notes
                .push(format!("called from `{name}` at {place}")),
        }
    }
    if let more @ 1.. = calls.len().saturating_sub(CALLERS_SHOWN) {
        diagnostic.notes.push(format!("and {more} more callers"));
    }
    diagnostic
}

impl Forth {
    /// Hands a fault to a `catch`. With none, resets the interpreter and reports it.
    pub(super) fn throw(&mut self, fault: Fault, detail: Option<Diagnostic>) -> Option<Pause> {
        // A code that is caught and thrown again is reported with its original cause.
        let cause = self
            .last_fault
            .take_if(|last| fault == Fault::Thrown(last.code()));
        let fault = cause.unwrap_or(fault);
        self.unwind_floats();
        let Err(fault) = self.core.throw(fault.clone()) else {
            self.last_fault = Some(fault);
            while self.input().depth > self.core.returns.depth() {
                self.end_input();
            }
            let open = self.definition.as_ref();
            if open.is_some_and(|open| open.nesting > self.inputs.len()) {
                self.abandon_definition();
            }
            return None;
        };
        if fault.code() == i64::from(Fault::ABORT) {
            self.stack_before.clear();
            self.floats_before.clear();
        }
        Some(Pause::Failed(Box::new(self.fail(&fault, detail))))
    }

    /// Stops whatever runs, past every `catch`, and says where it was.
    pub fn fail(&mut self, fault: &Fault, detail: Option<Diagnostic>) -> Diagnostic {
        let mut callers = self.callers();
        if let Some(detail) = detail.as_ref().filter(|detail| !detail.span.is_nowhere()) {
            let is_innermost_token = callers.first().is_some_and(|call| call.name.is_empty());
            callers.drain(..usize::from(is_innermost_token));
            let (name, span) = ("".into(), detail.span);
            callers.insert(0, Call { name, span });
        }
        let mut diagnostic = with_callers(fault.to_string(), &callers, &self.sources);
        if let Some(detail) = detail {
            diagnostic.notes.splice(..0, detail.notes);
            diagnostic.help = detail.help;
        }
        if diagnostic.help.is_none() {
            let word = self.sources.text(diagnostic.span);
            diagnostic.help = word.and_then(|word| self.advice(fault, word));
        }
        diagnostic.notes.splice(..0, self.what_is_evaluated());
        if let Some(open) = &self.definition {
            diagnostic
                .notes
                .push(format!("this definition of `{}` is dropped", open.name));
        }
        self.abandon_definition();
        self.quit();
        self.consume(self.unread().len());
        self.core.data.set(&self.stack_before);
        self.floats.stack.clone_from(&self.floats_before);
        self.last_fault = None;
        // Without the Forth wordlist, nothing that is typed could bring it back.
        if !self.dictionary.order.contains(&Wordlist::FORTH) {
            self.dictionary.order.insert(0, Wordlist::FORTH);
            let note = "the Forth wordlist is back in the search order";
            diagnostic.notes.push(note.to_owned());
        }
        diagnostic
    }

    /// What to do about a fault in the word of this name.
    fn advice(&self, fault: &Fault, word: &str) -> Option<String> {
        let entry = self.dictionary.find(word)?;
        if *fault == Fault::StackUnderflow {
            let effect = self.about(entry.name.clone(), entry.xt).effect;
            return (!effect.is_empty()).then(|| format!("`{word}` is {effect}"));
        }
        (fault.code() == i64::from(Fault::COMPILE_ONLY)).then(|| match &*entry.name {
            ";" => "no definition is open; an error drops one".to_owned(),
            "exit" => "`bye` leaves basement".to_owned(),
            _ => format!("put it in a word, and run that: `: try ... {word} ... ; try`"),
        })
    }

    /// Quotes the input if it is a string or a block, which no place can point into.
    fn what_is_evaluated(&self) -> Option<String> {
        let input = self.input();
        let quote = |bytes: &[u8]| -> String {
            let text = String::from_utf8_lossy(bytes);
            text.trim_end().chars().take(Blocks::LINE_BYTES).collect()
        };
        match (&input.kind, input.block) {
            (InputKind::Text { .. }, _) => None,
            (_, 0) => Some(format!("while evaluating `{}`", quote(&input.line))),
            (_, block) => {
                let line = self.line_in_block();
                let text = quote(input.line.chunks(Blocks::LINE_BYTES).nth(line)?);
                Some(format!("in block {block}, line {line}: `{text}`"))
            }
        }
    }

    /// Goes back to interpreting what is typed next. The data stack stays.
    pub fn quit(&mut self) {
        while self.inputs.len() > 1 {
            self.end_input();
        }
        self.skip_line();
        self.set_compiling(false);
        self.core.unwind(self.interpreter());
    }

    /// Leaves the word that the innermost input is running, and returns the depth
    /// of the return stack without it.
    pub fn return_to_interpreter(&mut self) -> usize {
        let (floor, interpreter) = (self.input().depth, self.interpreter());
        let core = &mut self.core;
        while let Some(inner) = (core.catcher as usize)
            .checked_sub(1)
            .filter(|&top| top >= floor)
        {
            let outer = core.returns.cells().get(inner).map(|&cell| cell as u32);
            core.catcher = outer.filter(|&outer| outer < core.catcher).unwrap_or(0);
        }
        core.returns.set_depth(floor.min(core.returns.depth()));
        core.ip = interpreter;
        floor
    }

    /// Where the process is and how it got there, innermost first. A name that the
    /// text interpreter is running appears as a call without a name.
    pub fn callers(&self) -> Vec<Call> {
        let code = self.dictionary.segments();
        let mut tokens = self.inputs.iter().rev().map(|input| input.token);
        let returns = self.core.returns.cells().iter().rev().copied();
        let sites = returns
            .filter_map(Address::from_cell)
            .map(|back| (back, back.plus(-1)));
        let mut names = rustc_hash::FxHashMap::default();
        let mut describe = |(next, site): (Address, Address)| {
            if next == self.interpreter() {
                let span = tokens.next()?;
                return Some(Call {
                    name: "".into(),
                    span,
                });
            }
            let is_own_call = site.segment == Segment::ROOT
                && (next == site || code.op(site) != Some(Op::EndTry));
            is_own_call.then(|| {
                names
                    .entry(site)
                    .or_insert_with(|| code.call_at(site))
                    .clone()
            })
        };
        let innermost = std::iter::once((self.core.ip, self.core.ip));
        innermost.chain(sites).filter_map(&mut describe).collect()
    }
}
