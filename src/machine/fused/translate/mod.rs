//! From instructions to a block of steps.
//!
//! The translator runs the instructions on descriptions of cells. It follows jumps,
//! calls and the returns from those calls, so small words melt into their callers. A
//! block ends at a real branch, or before an instruction that needs the host.

mod data;

use super::gauges::Gauges;
use super::stacks::{Plan, Stacks};
use super::step::Value::{Constant, Sum};
use super::step::{Binary, Exit, Register, Snapshot, Step, Target, Value};
use super::{Cache, Entry};
use crate::machine::{
    AGENT_BASE, Address, CELL_BYTES, Cell, Op, PARENT_ADDRESS, SELF_ADDRESS, Segment, Segments, Xt,
};

/// The most instructions in a block. It runs only if there is fuel for all of them.
const LONGEST: u8 = 96;

/// Coming from the plain interpreter, a shorter block costs more than it saves.
const WORTH_ENTERING: u8 = 3;

/// The step that ends a block, and the addresses that it can lead to.
struct Ending {
    step: Step,
    targets: [Option<Address>; 2],
}

/// What is left to do after one instruction.
enum Then {
    Next,
    At(Address),
    End(Ending),
}

struct Translator<'a> {
    code: Segments<'a>,
    /// Where the process's main memory begins.
    base: Cell,
    stacks: Stacks,
    ip: Address,
    done: u8,
    snapshots: Vec<Snapshot>,
    /// Where the block and its first snapshot will lie in the form.
    block: Target,
    first_exit: Exit,
}

impl Cache {
    /// Adds the block that begins at an address, unless it would be empty.
    pub(super) fn translate(&mut self, form: usize, start: Address, code: Segments<'_>) -> Entry {
        let block = self.starts.len() as Target;
        let pass = |plan| {
            let mut translator = Translator {
                code,
                base: self.forms[form].base,
                stacks: Stacks::new(plan),
                ip: start,
                done: 0,
                snapshots: Vec::new(),
                block,
                first_exit: self.snapshots.len() as Exit,
            };
            let ending = translator.run();
            (translator, ending)
        };
        let (rehearsal, _) = pass(Plan::rehearsal());
        if rehearsal.done == 0 {
            return Entry::Plain;
        }
        let (translator, Ending { mut step, targets }) = pass(rehearsal.stacks.into_plan());
        let Translator {
            stacks, snapshots, ..
        } = translator;

        let (plan, cost) = (&stacks.plan, translator.done);
        let needs = Gauges::new(plan.data_in.into(), plan.returns_in.into(), cost.into());
        let leaves = Gauges::new(stacks.data.len(), stacks.returns_len(), 0);
        let (jump, mut stubs) = (self.starts.len() + stacks.steps.len(), Vec::new());
        let jumps = step.targets_mut().into_iter().flatten();
        for (target, address) in jumps.zip(targets.into_iter().flatten()) {
            *target = match self.forms[form].entry(address).target() {
                _ if address == start => block,
                Some(known) => known,
                None => {
                    stubs.push(address);
                    (jump + stubs.len()) as Target
                }
            };
        }
        self.snapshots.extend(snapshots);
        self.append(
            start,
            [needs, leaves],
            &[&stacks.steps[..], &[step]].concat(),
        );
        for address in stubs {
            self.append(address, [Gauges::TOO_MUCH; 2], &[Step::Stub]);
        }
        match step {
            Step::Jump(_) | Step::Return { .. } if cost < WORTH_ENTERING => Entry::Short(block),
            _ => Entry::Block(block),
        }
    }

    /// Points the jump that led to a stub straight at the block that now exists.
    pub(super) fn link(&mut self, stub: Target, block: Target) {
        let mut before = self
            .program
            .iter_mut()
            .flat_map(|program| &mut program.steps[..stub.into()]);
        let jump = before.rfind(|step| **step != Step::Stub);
        for target in jump.into_iter().flat_map(Step::targets_mut).flatten() {
            if *target == stub {
                *target = block;
            }
        }
    }
}

impl Translator<'_> {
    fn run(&mut self) -> Ending {
        while self.done < LONGEST && self.stacks.has_room() {
            let Some(then) = self.code.op(self.ip).and_then(|op| self.instruction(op)) else {
                break;
            };
            self.done += 1;
            match then {
                Then::Next => self.ip = self.ip.plus(1),
                Then::At(address) => self.ip = address,
                Then::End(ending) => return ending,
            }
        }
        self.stacks.flush([]);
        Ending {
            step: Step::Jump(0),
            targets: [Some(self.ip), None],
        }
    }

    /// Translates one instruction. None, with nothing changed, if that cannot be done.
    fn instruction(&mut self, op: Op) -> Option<Then> {
        let (stacks, ip) = (&mut self.stacks, self.ip);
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
                let (floor, exit) = (stacks.slot(0), self.snapshot());
                let value = self.stacks.emit(|to| Step::Local {
                    to,
                    index,
                    floor,
                    exit,
                });
                self.stacks.data.push(value);
            }
            Op::ToLocal(index) => {
                let [value] = stacks.peek();
                let [a] = stacks.operands([value]);
                let (floor, exit) = (stacks.slot(0), self.snapshot());
                self.stacks.steps.push(Step::ToLocal {
                    a,
                    index,
                    floor,
                    exit,
                });
                self.stacks.take::<1>();
            }

            Op::QBlock => {
                let flag = stacks.peek();
                let [a] = stacks.operands(flag);
                let exit = self.snapshot();
                self.stacks.steps.push(Step::ExpectZero { a, exit });
                self.stacks.take::<1>();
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

            Op::Fetch | Op::ByteFetch => self.fetch(op)?,
            Op::Store | Op::ByteStore => self.store(op),
            Op::AddStore => self.add_store()?,
            _ => return self.arithmetic(op),
        }
        Some(Then::Next)
    }

    /// Records the stacks as they are, for the next step to leave by.
    fn snapshot(&mut self) -> Exit {
        let (data, returns) = self.stacks.picture();
        let (ip, done, block) = (self.ip, self.done, self.block);
        self.snapshots.push(Snapshot {
            ip,
            done,
            block,
            data,
            returns,
        });
        self.first_exit + self.snapshots.len() as Exit - 1
    }

    fn call(&mut self, xt: Xt) -> Option<Then> {
        let entry = self.code.entry(xt).ok()?;
        self.stacks.push_return(Constant(self.ip.plus(1).to_cell()));
        Some(Then::At(entry))
    }

    fn exit(&mut self) -> Option<Then> {
        if let Some(cell) = self.stacks.known_return() {
            let caller = Address::from_cell(cell)
                .filter(|at| matches!(at.segment, Segment::ROOT | Segment::GLOBAL))?;
            self.stacks.drop_returns(1);
            return Some(Then::At(caller));
        }
        self.stacks.flush([]);
        Some(Then::End(Ending {
            step: Step::Return { exit: self.ip },
            targets: [None, None],
        }))
    }

    fn count(&mut self, step: Value, distance: i32) -> Then {
        self.stacks.reach_returns(2);
        let (yes, no) = (0, 0);
        let step = match small(step) {
            Some(by) => {
                self.stacks.flush([]);
                Step::Loop { by, yes, no }
            }
            None => {
                let step = self.stacks.settle(step);
                let [a] = self.stacks.flush([step]);
                Step::LoopBy { a, yes, no }
            }
        };
        let targets = [Some(self.ip.plus(distance)), Some(self.ip.plus(1))];
        Then::End(Ending { step, targets })
    }

    /// Goes to `then` if a signed comparison holds, and to `otherwise` if not.
    fn branch(
        &mut self,
        relation: Binary,
        a: Value,
        b: Value,
        then: Address,
        otherwise: Address,
    ) -> Then {
        if let (Constant(a), Constant(b)) = (a, b) {
            return Then::At(if relation.apply(a, b) == Some(0) {
                otherwise
            } else {
                then
            });
        }
        let is_negated = matches!(
            relation,
            Binary::Unequal(_) | Binary::AtLeast(_) | Binary::AtMost(_)
        );
        let is_equality = matches!(relation, Binary::Equal(_) | Binary::Unequal(_));
        let (a, b) = match relation {
            Binary::Greater(_) | Binary::AtMost(_) => (b, a),
            _ => (a, b),
        };
        let (yes, no) = (0, 0);
        let (step, is_negated) = match (small(a).and_then(|n| n.checked_add(1)), small(b)) {
            (_, Some(n)) => match self.keep([a]) {
                [a] if is_equality => (Step::IfEqualTo { a, n, yes, no }, is_negated),
                [a] => (Step::IfLessThan { a, n, yes, no }, is_negated),
            },
            // A constant is less than b unless b is less than its successor.
            (Some(n), _) if !is_equality => (
                Step::IfLessThan {
                    a: self.keep([b])[0],
                    n,
                    yes,
                    no,
                },
                !is_negated,
            ),
            _ => match self.keep([a, b]) {
                [a, b] if is_equality => (Step::IfEqual { a, b, yes, no }, is_negated),
                [a, b] => (Step::IfLess { a, b, yes, no }, is_negated),
            },
        };
        let targets = if is_negated {
            [otherwise, then]
        } else {
            [then, otherwise]
        };
        Then::End(Ending {
            step,
            targets: targets.map(Some),
        })
    }

    /// Writes the stacks back, and says where some values are after that.
    fn keep<const N: usize>(&mut self, values: [Value; N]) -> [Register; N] {
        let registers = values.map(|value| self.stacks.settle(value));
        self.stacks.flush(registers)
    }

    fn arithmetic(&mut self, op: Op) -> Option<Then> {
        let (operation, implied) = Binary::of(op)?;
        let [a, b] = match implied {
            Some(b) => [self.stacks.peek::<1>()[0], Constant(b)],
            None => self.stacks.peek(),
        };
        let rest = self.stacks.data.len() - if implied.is_some() { 1 } else { 2 };
        let is_signed_comparison = matches!(
            operation,
            Binary::Equal(truth) | Binary::Unequal(truth) | Binary::Less(truth)
            | Binary::Greater(truth) | Binary::AtMost(truth) | Binary::AtLeast(truth) if truth != 0
        );
        let next = self.ip.plus(1);
        if let Some(Op::BranchZero(distance)) = self.code.op(next).filter(|_| is_signed_comparison)
        {
            self.stacks.data.truncate(rest);
            self.done += 1;
            return Some(self.branch(operation, a, b, next.plus(1), next.plus(distance)));
        }
        let result = self.combine(operation, a, b)?;
        self.stacks.data.truncate(rest);
        self.stacks.data.push(result);
        Some(Then::Next)
    }
}

fn small(value: Value) -> Option<i32> {
    match value {
        Constant(constant) => constant.try_into().ok(),
        Sum(..) => None,
    }
}
