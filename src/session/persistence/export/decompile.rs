//! Source for code whose own text would not make it again.

use basement_forth::{Dictionary, Role};
use basement_vm::machine::{CELL_BYTES, Cell, Op, Ref, Segment, Xt};

use super::outline::Def;
use super::phrases::{float_text, wrapped};
use super::writer::Writer;
use super::written::{Written, split_word};

/// The built-in words that compile to instructions of their own, longest code first.
pub fn inline_words(dictionary: &Dictionary) -> Vec<(Xt, &[Op])> {
    let (mut longer, mut single) = (Vec::new(), Vec::new());
    for xt in dictionary.system.entries().iter().map(|entry| entry.xt) {
        match (dictionary.role(xt), dictionary.code(xt)) {
            (Role::Inline, [Op::Val(_), Op::Exit] | [Op::Exit]) => {}
            (Role::Inline, [op, Op::Exit]) => single.push((xt, std::slice::from_ref(op))),
            (Role::Inline, [code @ .., Op::Exit]) => longer.push((xt, code)),
            _ => {}
        }
    }
    let longest = longer.iter().map(|(_, code)| code.len()).max().unwrap_or(0);
    let of_length = |length| longer.iter().filter(move |(_, code)| code.len() == length);
    let sorted = (2..=longest).rev().flat_map(of_length).copied();
    sorted.chain(single).collect()
}

/// An entry of the control-flow stack.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Open {
    /// A branch forward to this place.
    Forward(usize),
    /// The destination of the branch back from this place.
    Begin(usize),
    /// A counted loop that ends at this place.
    Counted(usize),
}

/// One body on its way to words.
struct Listing<'o> {
    def: Def,
    ops: &'o [Op],
    /// The word that the outermost `:` defines, and the one that `recurse` calls.
    outermost: Ref,
    recursion: Ref,
    /// For each place, the branches that lead back to it, last first.
    returns: Vec<Vec<usize>>,
    /// For each place, whether a branch leads there.
    is_target: Vec<bool>,
    open: Vec<Open>,
    words: Vec<String>,
}

fn target(op: Op, at: usize) -> Option<usize> {
    match op {
        Op::Branch(distance)
        | Op::BranchZero(distance)
        | Op::Loop(distance)
        | Op::PlusLoop(distance) => at.checked_add_signed(distance as isize),
        _ => None,
    }
}

impl<'o> Listing<'o> {
    fn new(def: Def, ops: &'o [Op], outermost: Ref, recursion: Ref) -> Listing<'o> {
        let mut returns = vec![Vec::new(); ops.len() + 1];
        let mut is_target = vec![false; ops.len() + 1];
        for (at, &op) in ops.iter().enumerate().rev() {
            if let Some(to) = target(op, at).filter(|&to| to <= ops.len()) {
                is_target[to] = true;
                returns[to].extend((to <= at).then_some(at));
            }
        }
        Listing {
            def,
            ops,
            outermost,
            recursion,
            returns,
            is_target,
            open: Vec::new(),
            words: Vec::new(),
        }
    }

    /// The instructions from a place up to the next that a branch leads to.
    fn straight(&self, at: usize, most: usize) -> &'o [Op] {
        let more = (at + 1..self.ops.len()).take(most - 1);
        &self.ops[at..=at + more.take_while(|&next| !self.is_target[next]).count()]
    }

    /// The end of the counted loop whose body begins at a place.
    fn loop_from(&self, start: usize) -> Option<usize> {
        let mut ends = self.returns.get(start)?.iter().copied();
        ends.find(|&end| matches!(self.ops[end], Op::Loop(_) | Op::PlusLoop(_)))
    }
}

impl Writer<'_> {
    /// The text after `: name`, up to and with the `;`.
    pub fn decompiled(&mut self, def: Def) -> String {
        let text = self.session.sources.text(def.span).unwrap_or_default();
        let (name, rest) = split_word(split_word(text).1);
        let is_own = *name == *self.outline.dictionary.name(def.xt());
        let effect = rest.trim_start().split_inclusive(')').next();
        let effect = effect.filter(|it| is_own && it.starts_with("( ") && it.ends_with(')'));
        let mut words: Vec<String> = effect.map(str::to_owned).into_iter().collect();
        words.extend(self.body(def, def.row, def.row));
        words.push(self.builtins(";"));
        wrapped(&words)
    }

    /// A definition's own text, with what each `[ ... ] literal` in it has come to.
    pub fn with_literals(&mut self, def: Def, written: Written<'_>) -> Option<String> {
        let (outline, text) = (self.outline, written.text());
        let body = &outline.dictionary.user.code.body;
        let mut runs = std::collections::BTreeMap::new();
        for part in outline.with_parts(def) {
            let mut at = part.start;
            for run in body.spans[part.extent()].chunk_by(|a, b| a == b) {
                let is_inside = super::written::covers(def.span, run[0]);
                if is_inside && matches!(body.ops[at], Op::Val(_) | Op::Str(_) | Op::Xt(_)) {
                    runs.insert(run[0], at..at + run.len());
                }
                at += run.len();
            }
        }
        let (mut result, mut copied) = (String::new(), 0);
        for (span, run) in runs {
            let [start, end] = [span.start, span.end].map(|at| (at - def.span.start) as usize);
            let before = text.get(copied..start)?;
            let mut words = before.split_whitespace().rev();
            if words.next() != Some("]") && !text.get(start..end)?.eq_ignore_ascii_case("]l") {
                continue;
            }
            let opening = words.find(|&word| word == "[")?;
            result += &before[..opening.as_ptr().addr() - before.as_ptr().addr()];
            copied = end;
            let (start, end) = (run.start, run.end);
            let slice = Def { start, end, ..def };
            let mut listing = Listing::new(slice, &body.ops[run], def.row, def.row);
            self.list(&mut listing);
            result += &listing.words.join(" ");
        }
        (copied > 0).then(|| result + &text[copied..])
    }

    fn body(&mut self, def: Def, outermost: Ref, recursion: Ref) -> Vec<String> {
        let (mut def, mut words) = (def, Vec::new());
        let does = self.session.system.instruction("(does>)").ok();
        loop {
            let all = self.outline.ops(def);
            let ops = match all {
                [Op::Locals(_), .., Op::EndLocals, Op::Exit] => &all[..all.len() - 2],
                [ops @ .., Op::Exit] => ops,
                _ => all,
            };
            let mut listing = Listing::new(def, ops, outermost, recursion);
            let behaviour = match *ops {
                [.., Op::Xt(row), last] if Some(last) == does && !listing.is_target[ops.len()] => {
                    self.outline.part_of(def, row)
                }
                _ => None,
            };
            if behaviour.is_some() {
                listing = Listing::new(def, &ops[..ops.len() - 2], outermost, recursion);
            }
            self.list(&mut listing);
            words.append(&mut listing.words);
            let Some(behaviour) = behaviour else {
                return words;
            };
            words.push(self.builtins("does>"));
            def = behaviour;
        }
    }

    fn list(&mut self, listing: &mut Listing<'_>) {
        let mut at = 0;
        loop {
            while listing.is_target[at] && self.raise(listing, Open::Forward(at)) {
                self.add(listing, "then");
            }
            if at == listing.ops.len() {
                break;
            }
            for from in std::mem::take(&mut listing.returns[at]) {
                if matches!(listing.ops[from], Op::Branch(_) | Op::BranchZero(_)) {
                    listing.open.push(Open::Begin(from));
                    self.add(listing, "begin");
                }
            }
            let taken = self.control(listing, at);
            at += taken.unwrap_or_else(|| self.plain(listing, at));
            at = at.min(listing.ops.len());
        }
        if !listing.open.is_empty() {
            self.lose("has branches that source cannot express");
        }
    }

    fn add(&mut self, listing: &mut Listing<'_>, builtins: &str) {
        listing.words.push(self.builtins(builtins));
    }

    /// Takes an entry off the control-flow stack, after bringing it to the top.
    fn raise(&mut self, listing: &mut Listing<'_>, entry: Open) -> bool {
        let Some(place) = listing.open.iter().rposition(|&open| open == entry) else {
            return false;
        };
        listing.open.remove(place);
        if let below @ 1.. = listing.open.len() - place {
            let roll = format!(
                "{} {}",
                self.number(below as Cell),
                self.builtins("cs-roll")
            );
            listing.words.push(self.interpreted(&roll));
        }
        true
    }

    /// Lists a branch or the start of a loop, and says how many instructions that was.
    fn control(&mut self, listing: &mut Listing<'_>, at: usize) -> Option<usize> {
        let (op, top) = (listing.ops[at], listing.open.last().copied());
        let (word, taken) = match (op, target(op, at)) {
            (Op::Do | Op::QDo(_), _) => {
                listing.open.push(Open::Counted(listing.loop_from(at + 1)?));
                (if op == Op::Do { "do" } else { "?do" }, 1)
            }
            (Op::Loop(_) | Op::PlusLoop(_), _) => {
                self.raise(listing, Open::Counted(at)).then_some(())?;
                (
                    if let Op::Loop(_) = op {
                        "loop"
                    } else {
                        "+loop"
                    },
                    1,
                )
            }
            (Op::Unloop, _) => {
                let mut loops = listing.open.iter();
                let innermost = loops.rfind(|open| matches!(open, Open::Counted(_)))?;
                match *listing.straight(at, 2) {
                    [_, jump @ Op::Branch(1..)]
                        if *innermost == Open::Counted(target(jump, at + 1)? - 1) =>
                    {
                        ("leave", 2)
                    }
                    _ => ("unloop", 1),
                }
            }
            (Op::Exit, _) => ("exit", 1),
            (_, Some(to)) if to <= at => {
                self.raise(listing, Open::Begin(at)).then_some(())?;
                let ends_while = |open: &mut Open| *open == Open::Forward(at + 1);
                match op {
                    Op::BranchZero(_) => ("until", 1),
                    _ if listing.open.pop_if(ends_while).is_some() => ("repeat", 1),
                    _ => ("again", 1),
                }
            }
            (Op::BranchZero(_), Some(to)) if matches!(top, Some(Open::Begin(end)) if end < to) => {
                listing
                    .open
                    .insert(listing.open.len() - 1, Open::Forward(to));
                ("while", 1)
            }
            (Op::BranchZero(_), Some(to)) => {
                listing.open.push(Open::Forward(to));
                ("if", 1)
            }
            // In a word with locals, `exit` is a branch to where they are given up.
            (_, Some(to)) if to == listing.ops.len() && matches!(listing.ops[0], Op::Locals(_)) => {
                ("exit", 1)
            }
            (_, Some(to)) => {
                let is_else = listing.open.pop_if(|it| *it == Open::Forward(at + 1));
                listing.open.push(Open::Forward(to));
                (if is_else.is_some() { "else" } else { "ahead" }, 1)
            }
            (_, None) => return None,
        };
        self.add(listing, word);
        Some(taken)
    }

    /// Lists what is no branch, and says how many instructions that was.
    fn plain(&mut self, listing: &mut Listing<'_>, at: usize) -> usize {
        const LONGEST_INLINE: usize = 8;
        let ops = listing.straight(at, LONGEST_INLINE);
        let mut inline = self.inline.iter();
        let inline = inline.find(|(_, code)| ops.starts_with(code)).copied();
        let (word, taken) = match (ops, inline) {
            (&[Op::Str(length), ..], _) => self.string_at(listing, at, length as usize),
            (_, Some((xt, code))) => (self.call(xt), code.len()),
            (&[Op::Val(value), ref rest @ ..], _) => self.literal_at(listing, at, value, rest),
            (&[Op::Xt(row), ..], _) => match self.outline.part_of(listing.def, row) {
                Some(part) => {
                    self.add(listing, "[:");
                    let words = self.body(part, listing.outermost, row);
                    listing.words.extend(words);
                    (self.builtins(";]"), 1)
                }
                None if row == listing.outermost => (self.builtins("[ latestxt ] literal"), 1),
                None => (self.compiled_token(Xt::root(row)), 1),
            },
            (&[Op::XtGlobal(row), ..], _) => (self.compiled_token(Xt::global(row)), 1),
            (&[Op::Call(row), ..], _) if row == listing.recursion => (self.builtins("recurse"), 1),
            (&[Op::Call(row), ..], _) if row == listing.outermost => {
                (self.builtins("[ latestxt compile, ]"), 1)
            }
            (&[Op::Call(row), ..], _) => (self.call(Xt::root(row)), 1),
            (&[Op::CallGlobal(row), ..], _) => (self.call(Xt::global(row)), 1),
            (&[Op::Locals(cells), ..], _) => {
                let locals = (0..cells.min(1 << 16)).map(|slot| self.local(slot));
                let locals: Vec<String> = locals.collect();
                (
                    format!("{} | {} :}}", self.builtins("{:"), locals.join(" ")),
                    1,
                )
            }
            (&[Op::Local(slot), ..], _) => (self.local(slot), 1),
            (&[Op::ToLocal(slot), ..], _) => {
                (format!("{} {}", self.builtins("to"), self.local(slot)), 1)
            }
            _ => (self.agents_comparison(listing.ops, at), 1),
        };
        listing.words.push(word);
        taken
    }

    /// `of` and the words that `import` copies have comparisons whose flag for yes is 1.
    fn agents_comparison(&mut self, ops: &[Op], at: usize) -> String {
        let mut inline = self.inline.iter();
        let Some(&(xt, _)) = inline.find(|(_, code)| *code == [ops[at].with_truth(-1)]) else {
            self.lose("has an instruction that no word compiles");
            return self.builtins("abort");
        };
        match ops.get(at + 1) {
            Some(Op::BranchZero(_)) => self.call(xt),
            _ => format!("{} {}", self.call(xt), self.builtins("negate")),
        }
    }

    fn local(&self, slot: u32) -> String {
        let mut name = format!("local{slot}");
        while !self.outline.dictionary.user.index.named(&name).is_empty() {
            name.push('\'');
        }
        name
    }

    fn string_at(&mut self, listing: &Listing<'_>, at: usize, length: usize) -> (String, usize) {
        let code = &self.outline.dictionary.user.code.body;
        let text = code.bytes((listing.def.start + at + 1) * CELL_BYTES, length);
        let (text, taken) = (text.unwrap_or_default(), 1 + length.div_ceil(CELL_BYTES));
        let next = listing.ops.get(at + taken);
        match next.filter(|_| !listing.is_target[at + taken]) {
            Some(Op::Type) => (self.quoted('.', &text), taken + 1),
            Some(Op::Abort) => {
                let message = String::from_utf8_lossy(&text);
                let word = self.builtins("abort\"");
                (format!("{word} {message}\""), taken + 1)
            }
            _ => (self.quoted('s', &text), taken),
        }
    }

    fn literal_at(
        &mut self,
        listing: &Listing<'_>,
        at: usize,
        value: Cell,
        rest: &[Op],
    ) -> (String, usize) {
        let (value, rest, taken) = match rest {
            [Op::Sign, rest @ ..] => (value ^ Cell::MIN, rest, 2),
            _ => (value, rest, 1),
        };
        let to_float = self.session.system.instruction("(bits>f)").ok();
        if let Some(float) = float_text(value).filter(|_| rest.first() == to_float.as_ref()) {
            return (float, taken + 1);
        }
        if !self.is_reference_at(listing.def.start + at) {
            return (self.number(value), taken);
        }
        if let (Some(Op::Store), Some(name)) = (rest.first(), self.value_at(value)) {
            return (format!("{} {name}", self.builtins("to")), taken + 1);
        }
        let phrase = self.cell(value);
        let word = self.builtins("literal");
        (format!("{} {word}", self.interpreted(&phrase)), taken)
    }

    /// Source that is run while a definition is being compiled.
    fn interpreted(&mut self, source: &str) -> String {
        format!("{} {source} {}", self.builtins("["), self.builtins("]"))
    }

    fn call(&mut self, xt: Xt) -> String {
        if !self.has_name(xt) {
            let source = format!("{} {}", self.token(xt), self.builtins("compile,"));
            return self.interpreted(&source);
        }
        match self.entry_for(xt) {
            Some(entry) if entry.immediate => {
                format!("{} {}", self.builtins("postpone"), entry.name)
            }
            Some(entry) => entry.name.to_string(),
            None => self.outline.dictionary.name(xt).to_string(),
        }
    }

    fn compiled_token(&mut self, xt: Xt) -> String {
        if xt.segment == Segment::GLOBAL || self.has_name(xt) {
            return format!("{} {}", self.builtins("[']"), self.name(xt));
        }
        let token = self.token(xt);
        format!("{} {}", self.interpreted(&token), self.builtins("literal"))
    }
}
