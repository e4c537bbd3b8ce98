//! Following every path through a word, with what is known of the cells on its stack.

use basement_vm::limits::TUPLE_ARITY;
use basement_vm::machine::{
    Address, CELL_BYTES, Cell, Kind, Op, Ref, SELF_ADDRESS, Scope, Xt, group,
};
use basement_vm::source::{Diagnostic, Span, Symbol};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Linter;
use super::effect::{Comment, Effect};

/// How many states of one word are explored before the linter gives up on it.
const MOST_STATES: usize = 5_000;

/// How many of the blocks that exist a hint about a missing one lists.
const MOST_BLOCKS_NAMED: usize = 16;

/// The id by which `kill` and `raise` mean the caller. `$self` is taken as this too.
const MYSELF: Cell = -1;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Item {
    Unknown,
    Known(Cell),
    /// The flag of `tryin` or `?dup`, on which the depth of the stack depends.
    DepthFlag(bool),
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
struct Stack {
    items: Vec<Item>,
    /// How many cells have been taken from the caller.
    borrowed: usize,
    /// How many cells the word has put on the return stack.
    held: usize,
}

impl Stack {
    fn net(&self) -> isize {
        self.items.len() as isize - self.borrowed as isize
    }

    fn pop(&mut self) -> Item {
        self.items.pop().unwrap_or_else(|| {
            self.borrowed += 1;
            Item::Unknown
        })
    }

    /// Pops `N` cells in the order of a stack comment.
    fn take<const N: usize>(&mut self) -> [Item; N] {
        let mut taken = [(); N].map(|()| self.pop());
        taken.reverse();
        taken
    }

    /// Applies an effect. None if it consumes a [`Item::DepthFlag`], which then cannot be
    /// followed.
    fn apply(&mut self, effect: Effect) -> Option<()> {
        (0..effect.takes)
            .try_for_each(|_| (!matches!(self.pop(), Item::DepthFlag(_))).then_some(()))?;
        self.items
            .extend(std::iter::repeat_n(Item::Unknown, effect.leaves));
        Some(())
    }

    fn pop_count(&mut self) -> Option<usize> {
        match self.pop() {
            Item::Known(count @ 0..=1000) => Some(count as usize),
            _ => None,
        }
    }

    fn with(&self, items: &[Item]) -> Stack {
        Stack {
            items: [&self.items, items].concat(),
            ..*self
        }
    }
}

/// What has been found on all the paths through a word.
#[derive(Default)]
pub struct Walk {
    pub hints: Vec<Diagnostic>,
    /// Whether some path could not be followed to its end.
    is_lost: bool,
    /// Whether some word on a path uses floats, or parses.
    pub has_other_operands: bool,
    /// The stack at each return, with the place of the last choice on the way there.
    ends: Vec<(Stack, Span)>,
    /// Where some path first takes one cell from the caller's stack, where it first takes
    /// two, and so on.
    borrowings: Vec<Span>,
}

impl Walk {
    /// Gives up on the depths. A later choice may undo what an earlier one did to them, and
    /// which of their paths go together is not known here.
    fn abandon_depths(&mut self) {
        self.is_lost = true;
        self.borrowings.clear();
    }

    pub fn effect(&self) -> Option<Effect> {
        let net = self.ends.first()?.0.net();
        let is_plain = |stack: &Stack| {
            stack.net() == net
                && !stack
                    .items
                    .iter()
                    .any(|item| matches!(item, Item::DepthFlag(_)))
        };
        let takes = self.borrowings.len();
        let effect = Effect {
            takes,
            leaves: takes.checked_add_signed(net)?,
        };
        (!self.is_lost && self.ends.iter().all(|(stack, _)| is_plain(stack))).then_some(effect)
    }

    /// Where a path takes more than the `given` cells that it starts with.
    pub fn first_below(&self, given: usize) -> Option<Span> {
        self.borrowings.get(given).copied()
    }

    /// A choice whose paths end at different depths, with no flag on top to say so.
    pub fn disagreement(&self) -> Option<(Span, usize)> {
        let (first, _) = self.ends.first().filter(|_| !self.is_lost)?;
        let (other, choice) = self
            .ends
            .iter()
            .find(|(stack, _)| stack.net() != first.net())?;
        let is_flagged = match (first.items.last(), other.items.last()) {
            (Some(Item::DepthFlag(_)), _) | (_, Some(Item::DepthFlag(_))) => true,
            (Some(&a), Some(&b)) => (a == Item::Known(0)) != (b == Item::Known(0)),
            _ => false,
        };
        (!is_flagged).then_some((*choice, first.net().abs_diff(other.net())))
    }

    fn hint(&mut self, message: String, span: Span) {
        if self.hints.iter().all(|hint| hint.span != span) {
            self.hints.push(Diagnostic::new(message, span));
        }
    }
}

/// The successors of an instruction: the distance to each, and the stack there.
type Onward = Vec<(i32, Stack)>;

impl Linter<'_> {
    pub(super) fn walk(&mut self, xt: Xt) -> Walk {
        let mut walk = Walk::default();
        let Ok(row) = self.code.row(xt) else {
            return walk;
        };
        let at = |offset: usize| Address {
            segment: xt.segment,
            offset: offset as u32,
        };
        let is_row = |&offset: &usize| matches!(self.code.op(at(offset)), Some(Op::TCall(_)));
        let starts: Vec<usize> = match row.kind {
            Kind::Table => row.extent().filter(is_row).collect(),
            _ => row.extent().take(1).collect(),
        };
        let mut paths: Vec<_> = starts
            .into_iter()
            .map(|start| (at(start), Stack::default(), row.span))
            .collect();
        let (mut seen, mut depths) = (
            FxHashSet::default(),
            FxHashMap::<Address, FxHashSet<isize>>::default(),
        );
        let (mut forks, mut final_depths) = (Vec::new(), FxHashSet::default());
        while let Some((ip, stack, choice)) = paths.pop() {
            if !seen.insert((ip, stack.clone())) {
                continue;
            }
            depths.entry(ip).or_default().insert(stack.net());
            let op = self.code.op(ip).filter(|_| seen.len() < MOST_STATES);
            if matches!(op, Some(Op::Exit | Op::End)) {
                final_depths.insert(stack.net());
            }
            if op == Some(Op::Exit) {
                walk.ends.push((stack, choice));
                continue;
            }
            let span = self.code.span(ip);
            let Some(onward) = op.and_then(|op| self.follow(op, ip, stack, &mut walk)) else {
                walk.is_lost = true;
                continue;
            };
            let choice = if onward.len() > 1 { span } else { choice };
            if onward.len() > 1 && matches!(op, Some(Op::BranchZero(_) | Op::Block(..))) {
                forks.push(ip);
            }
            for (distance, mut stack) in onward {
                let next = ip.plus(distance);
                if distance <= 0 {
                    // A loop that changes the depth does so by a count that is not known here.
                    if depths
                        .get(&next)
                        .is_some_and(|before| !before.contains(&stack.net()))
                    {
                        walk.is_lost = true;
                        continue;
                    }
                    stack.items.fill(Item::Unknown);
                }
                walk.borrowings
                    .resize(walk.borrowings.len().max(stack.borrowed), span);
                paths.push((next, stack, choice));
            }
        }
        let adds_to_a_difference = |fork| (2..final_depths.len()).contains(&depths[fork].len());
        if forks.iter().any(adds_to_a_difference) {
            walk.abandon_depths();
        }
        walk
    }

    /// The successors of one instruction. None if its effect cannot be determined.
    fn follow(&mut self, op: Op, ip: Address, mut stack: Stack, walk: &mut Walk) -> Option<Onward> {
        let span = self.code.span(ip);
        // A word that takes from its caller's return stack may not return there.
        stack.held = match op {
            Op::ToR => stack.held + 1,
            Op::Do | Op::QDo(_) => stack.held + 2,
            Op::FromR => stack.held.checked_sub(1)?,
            Op::Unloop => stack.held.checked_sub(2)?,
            _ => stack.held,
        };
        match op {
            Op::Val(value) => stack.items.push(Item::Known(value)),
            Op::Own => stack.items.push(Item::Known(SELF_ADDRESS)),
            Op::Fetch if stack.items.last() == Some(&Item::Known(SELF_ADDRESS)) => {
                stack.pop();
                stack.items.push(Item::Known(MYSELF));
            }
            Op::Str(bytes) => {
                let past = bytes.div_ceil(CELL_BYTES as u32) as i32 + 1;
                return Some(vec![(past, stack.with(&[Item::Unknown; 2]))]);
            }
            Op::Call(row) => self.call(
                Xt {
                    segment: ip.segment,
                    row,
                },
                &mut stack,
                walk,
            )?,
            Op::CallGlobal(row) => self.call(Xt::global(row), &mut stack, walk)?,
            Op::Sys(number) => {
                let declared = self.forth.system.builtin(number)?;
                if ["bye", "(bye)", "quit", "(fail)"].contains(&declared.name) {
                    return Some(Vec::new());
                }
                // The comment of a compiling word is about the code that it makes.
                if self.forth.system.is_immediate(number) {
                    return None;
                }
                walk.has_other_operands |=
                    declared.effect.contains("F:") || declared.effect.contains('"');
                stack.apply(Comment::parse(declared.effect).effect()?)?;
            }

            Op::Branch(distance) => return Some(vec![(distance, stack)]),
            Op::BranchZero(distance) => {
                return Some(match stack.pop() {
                    Item::Known(0) | Item::DepthFlag(false) => vec![(distance, stack)],
                    Item::Known(_) | Item::DepthFlag(true) => vec![(1, stack)],
                    Item::Unknown => vec![(distance, stack.clone()), (1, stack)],
                });
            }
            Op::QDo(distance) | Op::Loop(distance) | Op::PlusLoop(distance) => {
                stack.apply(declared(op)?)?;
                let mut after = stack.clone();
                after.held = after.held.saturating_sub(2);
                return Some(match op {
                    Op::QDo(_) => vec![(1, stack), (distance, after)],
                    _ => vec![(1, after), (distance, stack)],
                });
            }
            Op::Block(_, words) => return Some(vec![(words.abs(), stack.clone()), (1, stack)]),
            Op::End => return Some(Vec::new()),
            Op::Throw | Op::Kill => match (op, stack.pop()) {
                (Op::Kill, Item::Known(MYSELF | SELF_ADDRESS)) => return Some(Vec::new()),
                (Op::Throw, Item::Known(..=-1 | 1..) | Item::DepthFlag(true)) => {
                    return Some(Vec::new());
                }
                _ => {}
            },
            Op::Abort | Op::QBlock => {
                let takes = declared(op)?.takes - 1;
                stack.apply(Effect { takes, leaves: 0 })?;
                if matches!(stack.pop(), Item::Known(..=-1 | 1..) | Item::DepthFlag(true)) {
                    return Some(Vec::new());
                }
            }

            Op::Dup => shuffle(&mut stack, |[x]| [x, x]),
            Op::Drop => shuffle(&mut stack, |[_]| []),
            Op::Swap => shuffle(&mut stack, |[a, b]| [b, a]),
            Op::Over => shuffle(&mut stack, |[a, b]| [a, b, a]),
            Op::Rot => shuffle(&mut stack, |[a, b, c]| [b, c, a]),
            Op::QDup => {
                stack.pop();
                let copied = stack.with(&[Item::Unknown, Item::DepthFlag(true)]);
                return Some(vec![
                    (1, stack.with(&[Item::DepthFlag(false)])),
                    (1, copied),
                ]);
            }
            Op::Not(_) => shuffle(&mut stack, |[flag]| match flag {
                Item::DepthFlag(holds) => [Item::DepthFlag(!holds)],
                _ => [Item::Unknown],
            }),
            Op::Pick | Op::Roll => {
                let takes = stack.pop_count()? + 1;
                stack.apply(Effect {
                    takes,
                    leaves: takes + usize::from(op == Op::Pick),
                })?;
            }
            Op::Fork | Op::Create => {
                (op == Op::Create).then(|| stack.pop());
                let takes = stack.pop_count()?;
                stack.apply(Effect { takes, leaves: 1 })?;
            }

            Op::Out => {
                stack.pop();
                let takes = arity(stack.pop(), span, walk)?;
                stack.apply(Effect { takes, leaves: 0 })?;
            }
            Op::In | Op::Rd => return ask(op, stack, span, walk),
            Op::Timer => self.check_signal(stack.take::<2>()[0], true, span, walk),
            Op::Raise => {
                let [_, signal, to] = stack.take();
                self.check_signal(
                    signal,
                    matches!(to, Item::Known(MYSELF | SELF_ADDRESS)),
                    span,
                    walk,
                );
            }
            Op::BlockMod => self.check_block(stack.take(), span, walk),

            // Where these go on, or with which stack, is known only when they run.
            Op::Data(_) | Op::BranchLong | Op::Suspend | Op::Execute | Op::Try => return None,
            // `walk` takes `EXIT` itself, and the compiler puts no header inside a word.
            Op::Exit | Op::Lut(_) | Op::Var(..) | Op::Def(..) | Op::Trans(..) => return None,

            // The rest go on to the next instruction, with the effect that the table gives.
            #[rustfmt::skip]
            Op::Nop | Op::SetLut(_) | Op::Sign | Op::Ref(_) | Op::Xt(_) | Op::XtGlobal(_)
            | Op::Do | Op::Unloop | Op::I | Op::J | Op::K | Op::EndTry | Op::Locals(_)
            | Op::EndLocals | Op::Local(_) | Op::ToLocal(_) | Op::TCall(_) | Op::TBranch(_)
            | Op::SetTable | Op::Move | Op::Travel
            | group!(Stack, Arithmetic, Comparison, Memory, Output, Node, Morphing) => {
                stack.apply(declared(op)?)?
            },
        }
        Some(vec![(1, stack)])
    }

    fn call(&mut self, xt: Xt, stack: &mut Stack, walk: &mut Walk) -> Option<()> {
        let entry = self.code.entry(xt).ok()?;
        match (self.code.op(entry)?, self.code.op(entry.plus(1))) {
            (Op::Val(constant), Some(Op::Exit)) => stack.items.push(Item::Known(constant)),
            _ => stack.apply(self.effect(xt)?)?,
        }
        walk.has_other_operands |= self.with_other_operands.contains(&xt);
        Some(())
    }

    fn check_signal(&self, signal: Item, is_to_itself: bool, span: Span, walk: &mut Walk) {
        let Item::Known(signal) = signal else { return };
        let handled = || {
            let handlers = self
                .library
                .classes
                .iter()
                .flat_map(|frame| &frame.handlers);
            handlers.map(|&(signal, _)| signal).collect()
        };
        let name = self.library.symbols.show(signal);
        match self.frame {
            Some(frame) if frame.handler(Symbol(signal)).is_some() => {}
            Some(frame) if is_to_itself => walk.hint(
                format!(
                    "`{}` has no handler `:${name}` for this signal",
                    frame.class()
                ),
                span,
            ),
            _ if self.has_other_notations
                || self.handled.get_or_init(handled).contains(&Symbol(signal)) => {}
            _ => walk.hint(
                format!("no class has a handler `:${name}` for this signal"),
                span,
            ),
        }
    }

    fn check_block(&self, operands: [Item; 4], span: Span, walk: &mut Walk) {
        let (
            Some(frame),
            [
                Item::Known(object),
                Item::Known(number),
                _,
                Item::Known(scope @ 0..=1),
            ],
        ) = (self.frame, operands)
        else {
            return;
        };
        let Ok(row) = Ref::try_from(object) else {
            return;
        };
        let (scope, place) = match scope {
            1 => (Scope::Row(row), "the row of "),
            _ => (Scope::Owner(Some(row)), ""),
        };
        if u32::try_from(number)
            .is_ok_and(|number| frame.blocks_in(scope, number..=number).next().is_some())
        {
            return;
        }
        let blocks = frame
            .blocks_in(scope, 0..=u32::MAX)
            .take(MOST_BLOCKS_NAMED + 1);
        let mut numbers: Vec<String> = blocks.map(|block| block.number.to_string()).collect();
        if let Some(further) = numbers.get_mut(MOST_BLOCKS_NAMED) {
            "...".clone_into(further);
        }
        let known = if numbers.is_empty() {
            "none".to_owned()
        } else {
            numbers.join(", ")
        };
        let name = frame.code.name(row);
        walk.hint(
            format!("{place}`{name}` has no block {number}; it has {known}"),
            span,
        );
    }
}

/// The effect that the instruction table gives. Its `d` is a double cell.
fn declared(op: Op) -> Option<Effect> {
    Comment::parse(op.instruction().effect).effect()
}

fn shuffle<const N: usize, const M: usize>(stack: &mut Stack, change: fn([Item; N]) -> [Item; M]) {
    let taken = stack.take();
    stack.items.extend(change(taken));
}

fn arity(item: Item, span: Span, walk: &mut Walk) -> Option<usize> {
    let Item::Known(fields) = item else {
        return None;
    };
    let checked = basement_vm::machine::arity(fields);
    checked
        .map_err(|fault| walk.hint(fault.to_string(), span))
        .ok()
}

/// `IN` and `RD`, whose effect follows from the mask and the time-out.
fn ask(op: Op, mut stack: Stack, span: Span, walk: &mut Walk) -> Option<Onward> {
    let [mask, fields, timeout] = stack.take();
    let fields = arity(fields, span, walk)?;
    let Item::Known(mask) = mask else { return None };
    if mask >> fields.min(TUPLE_ARITY) != 0 {
        walk.hint(
            format!("the mask {mask:#b} does not fit a tuple of {fields} fields"),
            span,
        );
        return None;
    }
    let given = mask.count_ones() as usize;
    stack.apply(Effect {
        takes: given,
        leaves: 0,
    })?;
    let leaving =
        |cells: usize, flag: Item| (1, stack.with(&vec![Item::Unknown; cells]).with(&[flag]));
    Some(match (op, timeout) {
        (Op::In, Item::Known(-2)) => vec![(1, stack)],
        (_, Item::Known(-2)) => vec![leaving(0, Item::Unknown)],
        (_, Item::Known(0)) => vec![leaving(fields - given, Item::Known(0))],
        _ => vec![
            leaving(fields - given, Item::DepthFlag(false)),
            leaving(given + 3, Item::DepthFlag(true)),
        ],
    })
}
