//! The steps for calls, loops and branches.

use super::{Then, Translator};
use crate::machine::fused::budget::Budget;
use crate::machine::fused::step::Value::Constant;
use crate::machine::fused::step::{Binary, FusedStep, Slot, Target, Value};
use crate::machine::{Address, Cell, Segment, Xt};

impl Translator<'_> {
    pub(super) fn call(&mut self, xt: Xt) -> Option<Then> {
        let entry = self.code.entry(xt).ok()?;
        self.stacks
            .push_return(Constant(self.path.ip.plus(1).to_cell()));
        Some(Then::At(entry))
    }

    pub(super) fn exit(&mut self) -> Option<Then> {
        if let Some(cell) = self.stacks.known_return() {
            let caller = Address::from_cell(cell)
                .filter(|at| matches!(at.segment, Segment::ROOT | Segment::GLOBAL))?;
            self.stacks.drop_returns(1);
            return Some(Then::At(caller));
        }
        self.stacks.flush([]);
        let (Address { segment, offset }, leaves) = (self.path.ip, self.leaves(1));
        self.stacks.steps.push(FusedStep::Return {
            segment,
            offset,
            leaves,
        });
        Some(Then::End)
    }

    /// Emits a loop step, a stub for leaving the loop, and a stub for repeating it. The loop
    /// step jumps to the second stub until that is linked.
    pub(super) fn count(&mut self, by: Value, distance: i32) -> Then {
        let (slot, change) = (self.stacks.reach_returns(2) as Slot, Budget::default());
        let way_back = |steps: &[FusedStep]| self.block + steps.len() as Target + 2;
        let step = match by {
            Constant(by) if let Ok(by) = by.try_into() => {
                self.stacks.flush([]);
                let to = way_back(&self.stacks.steps);
                FusedStep::Loop {
                    slot,
                    by,
                    to,
                    change,
                }
            }
            _ => {
                let by = self.stacks.materialise(by);
                let ([a], to) = (self.stacks.flush([by]), way_back(&self.stacks.steps));
                FusedStep::LoopBy {
                    slot,
                    a,
                    to,
                    change,
                }
            }
        };
        let (ip, leaves) = (self.path.ip, self.leaves(1));
        let out = FusedStep::stub(ip.plus(1), leaves.minus(Budget::new(0, 2, 0)));
        self.stacks
            .steps
            .extend([step, out, FusedStep::stub(ip.plus(distance), leaves)]);
        Then::End
    }

    /// Goes to `then` if a signed comparison holds, and to `otherwise` if not.
    pub(super) fn branch(
        &mut self,
        relation: Binary,
        a: Value,
        b: Value,
        then: Address,
        otherwise: Address,
    ) -> Then {
        let is_equality = matches!(relation, Binary::Equal(_) | Binary::Unequal(_));
        let mut is_negated = matches!(
            relation,
            Binary::Unequal(_) | Binary::AtLeast(_) | Binary::AtMost(_)
        );
        let (left, right) = match relation {
            Binary::Greater(_) | Binary::AtMost(_) => (b, a),
            _ => (a, b),
        };
        let (stacks, skip) = (&mut self.stacks, 0);
        let step = match (left, right) {
            (Constant(left), Constant(right)) => {
                let holds = if is_equality {
                    left == right
                } else {
                    left < right
                };
                return Then::At(if holds == is_negated { otherwise } else { then });
            }
            // An offset can move to the other side of an equation, even if it wraps round.
            (Value::Sum(a, by), Constant(n)) | (Constant(n), Value::Sum(a, by)) if is_equality => {
                let (a, n) = (stacks.read(a), n.wrapping_sub(by));
                FusedStep::IfEqualTo { a, n, skip }
            }
            (_, Constant(n)) => {
                let [a] = stacks.operands([left]);
                FusedStep::IfLessThan { a, n, skip }
            }
            // `n < x` is `!(x < n + 1)`.
            (Constant(n), _) if n < Cell::MAX => {
                let [a] = stacks.operands([right]);
                is_negated = !is_negated;
                FusedStep::IfLessThan { a, n: n + 1, skip }
            }
            _ => match stacks.operands([left, right]) {
                [a, b] if is_equality => FusedStep::IfEqual { a, b, skip },
                [a, b] => FusedStep::IfLess { a, b, skip },
            },
        };
        match is_negated {
            true => Then::Fork(step, otherwise, then),
            false => Then::Fork(step, then, otherwise),
        }
    }
}
