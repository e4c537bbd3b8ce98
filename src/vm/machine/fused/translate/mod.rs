//! From instructions to a block of steps.
//!
//! The translator executes the instructions symbolically, on descriptions of cells. It
//! follows jumps, calls and the returns from those calls, so small words are inlined into
//! their callers. At a conditional branch it follows both ways, so a block is a small tree
//! of paths. A path ends at a loop's end, at a return, or before an instruction that has no
//! fused form.

mod control;
mod data;

use super::budget::Budget;
use super::stacks::{Plan, Stacks};
use super::step::Value::Constant;
use super::step::{Binary, Exit, FusedStep, Register, Snapshot, Target, Value};
use super::{Cache, Entry, Head, Threaded};
use crate::machine::{
    AGENT_BASE, Address, CELL_BYTES, Cell, Op, PARENT_ADDRESS, SELF_ADDRESS, Segments, Xt, group,
};

/// The most instructions on a path. A block runs only if there is fuel for its longest.
pub(super) const LONGEST: u8 = 96;
/// The most forks on a path. Each can double the size of a block.
const MOST_FORKS: u8 = 4;

/// A block of fewer instructions costs more to enter from the plain interpreter than it
/// saves.
const WORTH_ENTERING: u8 = 3;

/// What is left to do after one instruction.
enum Then {
    Next,
    At(Address),
    /// This step goes to the first address if it skips, and else to the second.
    Fork(FusedStep, Address, Address),
    /// The path has its last steps.
    End,
}

/// How far a path has come.
#[derive(Clone, Copy)]
struct Progress {
    ip: Address,
    /// The number of instructions translated, and of forks among them.
    done: u8,
    forks: u8,
}

struct Translator<'a> {
    code: Segments<'a>,
    /// Where the process's main memory begins.
    base: Cell,
    stacks: Stacks<'a>,
    path: Progress,
    /// The branches still to be translated, each with the index of the fork that skips to
    /// it.
    pending: Vec<(usize, Progress, Stacks<'a>)>,
    snapshots: Vec<Snapshot>,
    /// Where the block and its first snapshot will lie in the cache.
    block: Target,
    first_exit: Exit,
}

impl Cache {
    /// Adds the block that begins at an address, unless it would be empty.
    pub(super) fn translate(&mut self, form: usize, start: Address, code: Segments<'_>) -> Entry {
        let block = self.steps.len() as Target;
        let pass = |plan: &Plan| {
            let mut translator = Translator {
                code,
                base: self.forms[form].base,
                stacks: Stacks::new(plan),
                path: Progress {
                    ip: start,
                    done: 0,
                    forks: 0,
                },
                pending: Vec::new(),
                snapshots: Vec::new(),
                block,
                first_exit: self.snapshots.len() as Exit,
            };
            (
                translator.follow_all(),
                translator.stacks.steps,
                translator.snapshots,
            )
        };
        let (plan, ..) = pass(&Plan::first_pass());
        if plan.cost == 0 {
            return Entry::Plain;
        }
        let (_, mut steps, snapshots) = pass(&plan);

        let is_short = plan.cost < WORTH_ENTERING
            && steps
                .iter()
                .filter(|step| matches!(step, FusedStep::Stub { .. }))
                .count()
                < 2;
        let needs = Budget::new(
            plan.data_in.into(),
            plan.returns_in.into(),
            plan.cost.into(),
        );
        self.snapshots.extend(snapshots);
        steps.extend([FusedStep::End; 2]);
        self.steps.extend(
            steps
                .array_windows()
                .map(|&[step, next]| Threaded::new(step, next)),
        );
        self.heads.resize(self.steps.len(), Head { start, needs });
        match is_short {
            true => Entry::Short(block),
            false => Entry::Block(block),
        }
    }
}

impl Translator<'_> {
    /// Translates every path, and says what the block needs.
    fn follow_all(&mut self) -> Plan {
        let mut found = Plan::default();
        loop {
            self.follow();
            self.stacks.report(self.path.done, &mut found);
            let Some((fork, path, stacks)) = self.pending.pop() else {
                return found;
            };
            let skipped = self.stacks.steps.len() - fork - 1;
            if let Some(skip) = self.stacks.steps[fork].skip_mut() {
                *skip = skipped as u16;
            }
            self.stacks.turn_to(stacks);
            self.path = path;
        }
    }

    fn follow(&mut self) {
        while self.path.done < LONGEST && self.path.forks < MOST_FORKS && self.stacks.has_room() {
            let Some(then) = self
                .code
                .op(self.path.ip)
                .and_then(|op| self.instruction(op))
            else {
                break;
            };
            self.path.done += 1;
            self.path.ip = match then {
                Then::Next => self.path.ip.plus(1),
                Then::At(address) => address,
                Then::Fork(step, ip, otherwise) => {
                    self.path.forks += 1;
                    let fork = self.stacks.steps.len();
                    self.pending
                        .push((fork, Progress { ip, ..self.path }, self.stacks.fork()));
                    self.stacks.steps.push(step);
                    otherwise
                }
                Then::End => return,
            };
        }
        self.stacks.flush([]);
        let stub = FusedStep::stub(self.path.ip, self.leaves(0));
        self.stacks.steps.push(stub);
    }

    /// The depths of both stacks, and the fuel that is unspent after some more instructions.
    fn leaves(&self, more: u8) -> Budget {
        let unspent = self.stacks.plan.cost - self.path.done - more;
        Budget::new(
            self.stacks.data.len(),
            self.stacks.returns_len(),
            unspent.into(),
        )
    }

    /// Translates one instruction. None, with nothing changed, if that cannot be done.
    fn instruction(&mut self, op: Op) -> Option<Then> {
        let (stacks, ip) = (&mut self.stacks, self.path.ip);
        let own = |row| Xt {
            segment: ip.segment,
            row,
        };
        match op {
            Op::Val(value) => stacks.data.push(Constant(value)),
            Op::Nop | Op::SetLut(_) => {}
            Op::Lut(words) | Op::Var(_, words) | Op::Def(_, words) | Op::Trans(_, words) => {
                return Some(Then::At(ip.plus(words as i32 + 1)));
            }
            Op::Str(bytes) => {
                stacks
                    .data
                    .extend([ip.plus(1).to_text(), bytes.into()].map(Constant));
                return Some(Then::At(
                    ip.plus(bytes.div_ceil(CELL_BYTES as u32) as i32 + 1),
                ));
            }
            Op::Ref(row) => {
                let row = self
                    .code
                    .row(own(row))
                    .ok()
                    .filter(|row| row.is_defined() && row.kind.is_data())?;
                stacks
                    .data
                    .push(Constant(AGENT_BASE + Cell::from(row.slot)));
            }
            Op::Xt(row) => stacks.data.push(Constant(own(row).to_cell())),
            Op::XtGlobal(row) => stacks.data.push(Constant(Xt::global(row).to_cell())),
            Op::Own => stacks.data.push(Constant(SELF_ADDRESS)),
            Op::Parent => stacks.data.push(Constant(PARENT_ADDRESS)),

            Op::Call(row) => return self.call(own(row)),
            Op::CallGlobal(row) => return self.call(Xt::global(row)),
            Op::Exit => return self.exit(),
            Op::Branch(distance) => return Some(Then::At(ip.plus(distance))),
            Op::BranchZero(distance) => {
                let [flag] = stacks.take();
                return Some(self.branch(
                    Binary::Unequal(1),
                    flag,
                    Constant(0),
                    ip.plus(1),
                    ip.plus(distance),
                ));
            }
            Op::Do => stacks
                .take::<2>()
                .into_iter()
                .for_each(|bound| stacks.push_return(bound)),
            Op::Loop(distance) => return Some(self.count(Constant(1), distance)),
            Op::PlusLoop(distance) => {
                let [step] = stacks.take();
                return Some(self.count(step, distance));
            }
            Op::Unloop => stacks.drop_returns(2),
            Op::I | Op::RFetch | Op::J | Op::FromR => {
                let value = stacks.peek_return(if op == Op::J { 2 } else { 0 });
                stacks.drop_returns(usize::from(op == Op::FromR));
                stacks.data.push(value);
            }
            Op::ToR => stacks
                .take::<1>()
                .into_iter()
                .for_each(|value| stacks.push_return(value)),
            Op::Local(index) => {
                let exit = self.snapshot();
                let value = self.stacks.emit(|to| FusedStep::Local { to, index, exit });
                self.stacks.data.push(value);
            }
            Op::ToLocal(index) => {
                let ([a], exit) = self.checked_operands();
                self.stacks
                    .steps
                    .push(FusedStep::ToLocal { a, index, exit });
            }

            Op::QBlock => {
                let ([a], exit) = self.checked_operands();
                self.stacks.steps.push(FusedStep::ExpectZero { a, exit });
            }
            Op::Random => {
                let ([a, b], exit) = self.checked_operands();
                let number = self.stacks.emit(|to| FusedStep::Random { to, a, b, exit });
                self.stacks.data.push(number);
            }
            Op::Link => {
                let direction = stacks.take();
                let [a, b] = stacks.operands(direction);
                let flag = stacks.emit(|to| FusedStep::Link { to, a, b });
                stacks.data.push(flag);
            }

            Op::Dup => stacks.shuffle(|[x]| [x, x]),
            Op::Drop => stacks.shuffle(|[_]| []),
            Op::Swap => stacks.shuffle(|[a, b]| [b, a]),
            Op::Over => stacks.shuffle(|[a, b]| [a, b, a]),
            Op::Rot => stacks.shuffle(|[a, b, c]| [b, c, a]),
            Op::Nip => stacks.shuffle(|[_, b]| [b]),
            Op::Tuck => stacks.shuffle(|[a, b]| [b, a, b]),
            Op::TwoDup => stacks.shuffle(|[a, b]| [a, b, a, b]),
            Op::TwoDrop => stacks.shuffle(|[_, _]| []),
            Op::TwoSwap => stacks.shuffle(|[a, b, c, d]| [c, d, a, b]),
            Op::TwoOver => stacks.shuffle(|[a, b, c, d]| [a, b, c, d, a, b]),
            Op::Pick => {
                let [Constant(below @ 0..)] = stacks.peek() else {
                    return None;
                };
                let picked = stacks.pick(below.checked_add(1)?)?;
                stacks.take::<1>();
                stacks.data.push(picked);
            }

            Op::Fetch | Op::ByteFetch => self.fetch(op),
            Op::Store | Op::ByteStore => self.store(op),
            Op::AddStore => self.add_store()?,

            Op::Add => return self.binary(Binary::Add),
            Op::Sub => return self.binary(Binary::Sub),
            Op::Mul => return self.binary(Binary::Mul),
            Op::Div => return self.binary(Binary::Div),
            Op::Mod => return self.binary(Binary::Mod),
            Op::Min => return self.binary(Binary::Min),
            Op::Max => return self.binary(Binary::Max),
            Op::And => return self.binary(Binary::And),
            Op::Or => return self.binary(Binary::Or),
            Op::Xor => return self.binary(Binary::Xor),
            Op::ShiftLeft => return self.binary(Binary::ShiftLeft),
            Op::ShiftRight => return self.binary(Binary::ShiftRight),
            Op::Eq(truth) => return self.binary(Binary::Equal(truth)),
            Op::Ne(truth) => return self.binary(Binary::Unequal(truth)),
            Op::Lt(truth) => return self.binary(Binary::Less(truth)),
            Op::Gt(truth) => return self.binary(Binary::Greater(truth)),
            Op::Le(truth) => return self.binary(Binary::AtMost(truth)),
            Op::Ge(truth) => return self.binary(Binary::AtLeast(truth)),
            Op::Below(truth) => return self.binary(Binary::Below(truth)),
            Op::Above(truth) => return self.binary(Binary::Above(truth)),
            Op::Negate => return self.unary(Binary::Mul, -1),
            Op::Invert => return self.unary(Binary::Xor, -1),
            Op::Sign => return self.unary(Binary::Xor, Cell::MIN),
            Op::Halve => return self.unary(Binary::Div, 2),
            Op::Not(truth) => return self.unary(Binary::Equal(truth), 0),

            // These are left to the plain interpreter. That is always correct, but slower.
            #[rustfmt::skip]
            Op::Data(_) | Op::Sys(_) | Op::Execute | Op::BranchLong | Op::QDo(_) | Op::K
            | Op::Try | Op::EndTry | Op::Throw | Op::Abort | Op::Locals(_) | Op::EndLocals
            | Op::Roll | Op::QDup | Op::Depth | Op::Clear | Op::DivMod | Op::Abs | Op::MulDivMod
            | Op::MixedMul | Op::UnsignedMul | Op::UnsignedDivMod | Op::FlooredDivMod
            | Op::SymmetricDivMod | Op::Within(_) | Op::Fill | Op::Copy => return None,
            #[expect(unreachable_patterns, reason = "a few of `Node` are translated above")]
            group!(Output, Node, Activity, Morphing) => return None,
        }
        Some(Then::Next)
    }

    /// Records the stacks as they are, to be rebuilt if the next step cannot be done.
    fn snapshot(&mut self) -> Exit {
        let (data, returns) = self.stacks.describe();
        let (ip, leaves) = (self.path.ip, self.leaves(0));
        self.snapshots.push(Snapshot {
            ip,
            leaves,
            data,
            returns,
        });
        self.first_exit + self.snapshots.len() as Exit - 1
    }

    /// Takes the top cells as operands of a step that can fail, with a snapshot that still
    /// has them.
    fn checked_operands<const N: usize>(&mut self) -> ([Register; N], Exit) {
        let values = self.stacks.peek();
        let checked = (self.stacks.operands(values), self.snapshot());
        self.stacks.take::<N>();
        checked
    }

    fn binary(&mut self, operation: Binary) -> Option<Then> {
        let operands = self.stacks.peek();
        self.arithmetic(operation, operands, 2)
    }

    /// An instruction that is a binary operation with a fixed second operand.
    fn unary(&mut self, operation: Binary, b: Cell) -> Option<Then> {
        let [a] = self.stacks.peek();
        self.arithmetic(operation, [a, Constant(b)], 1)
    }

    /// Replaces the top `taken` cells by a result. A comparison before a `BRANCHZ` becomes a fork.
    fn arithmetic(&mut self, operation: Binary, [a, b]: [Value; 2], taken: usize) -> Option<Then> {
        let rest = self.stacks.data.len() - taken;
        let is_signed_comparison = matches!(
            operation,
            Binary::Equal(truth) | Binary::Unequal(truth) | Binary::Less(truth)
            | Binary::Greater(truth) | Binary::AtMost(truth) | Binary::AtLeast(truth) if truth != 0
        );
        let next = self.path.ip.plus(1);
        if let Some(Op::BranchZero(distance)) = self.code.op(next).filter(|_| is_signed_comparison)
        {
            self.stacks.data.truncate(rest);
            self.path.done += 1;
            return Some(self.branch(operation, a, b, next.plus(1), next.plus(distance)));
        }
        let result = self.combine(operation, a, b)?;
        self.stacks.data.truncate(rest);
        self.stacks.data.push(result);
        Some(Then::Next)
    }
}
