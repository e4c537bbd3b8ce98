//! The two stacks as the translator sees them, and the registers behind their cells.
//!
//! A block is translated twice. The rehearsal finds out how deep it reaches, and
//! which results can be computed straight into the cell where they end up.

use super::step::{REGISTERS, Register, Step, Value};
use crate::machine::Cell;

/// How far below the top a block may reach, on either stack.
const DEEPEST: u8 = 24;
/// How high either stack may then grow in it.
const HIGHEST: usize = 64;
const FIRST_TEMPORARY: usize = 72;
/// What one more instruction and the end of the block may need.
const SPARE_TEMPORARIES: usize = 48;

/// What the rehearsal has found.
#[derive(Clone, Debug)]
pub struct Plan {
    pub data_in: u8,
    pub returns_in: u8,
    returns_out: u8,
    /// For each temporary in order, the cell of the stack that can take its place.
    homes: Vec<Option<Register>>,
}

impl Plan {
    pub fn rehearsal() -> Plan {
        Plan {
            data_in: DEEPEST,
            returns_in: DEEPEST,
            returns_out: 0,
            homes: Vec::new(),
        }
    }
}

/// A slot of the return stack.
#[derive(Clone, Copy, Debug)]
enum Slot {
    Unread,
    /// It is as the block found it, and a register has a copy.
    Read(Value),
    Written(Value),
}

pub struct Stacks {
    pub plan: Plan,
    pub steps: Vec<Step>,
    pub data: Vec<Value>,
    returns: Vec<Slot>,
    /// The lowest cell and slot that the block has touched.
    lowest: (usize, usize),
    /// The step that sets each temporary, and the last step to read each register.
    set_at: Vec<usize>,
    read_at: [Option<usize>; REGISTERS],
    /// How many temporaries the instructions used, and where those ended up.
    final_homes: Vec<Option<usize>>,
}

impl Stacks {
    pub fn new(plan: Plan) -> Stacks {
        Stacks {
            steps: Vec::new(),
            data: (0..plan.data_in)
                .map(|register| Value::Sum(register, 0))
                .collect(),
            returns: vec![Slot::Unread; plan.returns_in.into()],
            lowest: (plan.data_in.into(), plan.returns_in.into()),
            set_at: Vec::new(),
            read_at: [None; REGISTERS],
            final_homes: Vec::new(),
            plan,
        }
    }

    /// Whether any one instruction still fits. Both passes must get the same answer.
    pub fn has_room(&self) -> bool {
        const MOST_TAKEN: isize = 4;
        let height = |len: usize, base: u8| len as isize - isize::from(base);
        let allowed = MOST_TAKEN - isize::from(DEEPEST)..(HIGHEST - usize::from(DEEPEST)) as isize;
        allowed.contains(&height(self.data.len(), self.plan.data_in))
            && allowed.contains(&height(self.returns.len(), self.plan.returns_in))
            && FIRST_TEMPORARY + self.set_at.len() + SPARE_TEMPORARIES < REGISTERS
    }

    /// The top `N` cells, which stay where they are.
    pub fn peek<const N: usize>(&mut self) -> [Value; N] {
        let start = self.data.len() - N;
        self.lowest.0 = self.lowest.0.min(start);
        std::array::from_fn(|index| self.data[start + index])
    }

    pub fn take<const N: usize>(&mut self) -> [Value; N] {
        let taken = self.peek();
        self.data.truncate(self.data.len() - N);
        taken
    }

    pub fn shuffle<const N: usize, const M: usize>(
        &mut self,
        change: fn([Value; N]) -> [Value; M],
    ) {
        let taken = self.take();
        self.data.extend(change(taken));
    }

    /// The cell `below` the top, if the block may reach that far.
    pub fn pick(&mut self, below: Cell) -> Option<Value> {
        let height = self.data.len() as Cell - Cell::from(self.plan.data_in);
        if below < 0 || below >= height + Cell::from(DEEPEST) {
            return None;
        }
        let at = self.data.len() - 1 - below as usize;
        self.lowest.0 = self.lowest.0.min(at);
        Some(self.data[at])
    }

    pub fn returns_len(&self) -> usize {
        self.returns.len()
    }

    /// How a step names the slot that lies `at` above the lowest that the block uses.
    pub fn slot(&self, at: usize) -> i8 {
        at as i8 - self.plan.returns_out as i8
    }

    pub fn push_return(&mut self, value: Value) {
        self.returns.push(Slot::Written(value));
    }

    /// Notes that the block needs the return stack to be this many slots deep here.
    pub fn reach_returns(&mut self, slots: usize) -> usize {
        let at = self.returns.len() - slots;
        self.lowest.1 = self.lowest.1.min(at);
        at
    }

    pub fn drop_returns(&mut self, slots: usize) {
        let rest = self.reach_returns(slots);
        self.returns.truncate(rest);
    }

    /// The slot `below` the top of the return stack.
    pub fn peek_return(&mut self, below: usize) -> Value {
        let at = self.reach_returns(below + 1);
        if let Slot::Read(value) | Slot::Written(value) = self.returns[at] {
            return value;
        }
        let slot = self.slot(at);
        let value = self.emit(|to| Step::FromReturns { to, slot });
        self.returns[at] = Slot::Read(value);
        value
    }

    /// The top of the return stack, if this block has put a constant there.
    pub fn known_return(&self) -> Option<Cell> {
        match self.returns.last()? {
            Slot::Written(Value::Constant(cell)) => Some(*cell),
            _ => None,
        }
    }

    /// Adds a step that sets a new temporary, and returns that.
    pub fn emit(&mut self, step: impl FnOnce(Register) -> Step) -> Value {
        let number = self.set_at.len();
        let home = self.plan.homes.get(number).copied().flatten();
        let register = home.unwrap_or((FIRST_TEMPORARY + number) as Register);
        self.set_at.push(self.steps.len());
        self.steps.push(step(register));
        Value::Sum(register, 0)
    }

    /// Notes that the next step reads a register.
    pub fn read(&mut self, register: Register) -> Register {
        self.read_at[usize::from(register)] = Some(self.steps.len());
        register
    }

    /// The same value in a form that is a register alone. It is not yet [`Stacks::read`].
    pub fn settle(&mut self, value: Value) -> Register {
        let settled = match value {
            Value::Sum(register, 0) => return register,
            Value::Sum(register, by) => {
                let a = self.read(register);
                self.emit(|to| Step::Offset { to, a, by })
            }
            Value::Constant(value) => self.emit(|to| Step::Constant { to, value }),
        };
        // Copies of it on the stack need not be computed again.
        if value.register().is_some() {
            self.data
                .iter_mut()
                .filter(|cell| **cell == value)
                .for_each(|cell| *cell = settled);
        }
        settled.register().unwrap_or_default()
    }

    /// The registers that hold some values, for the next step to read.
    pub fn operands<const N: usize>(&mut self, values: [Value; N]) -> [Register; N] {
        values
            .map(|value| self.settle(value))
            .map(|register| self.read(register))
    }

    /// Both stacks, for the next step to leave by.
    pub fn picture(&mut self) -> (Vec<Value>, Vec<Option<Value>>) {
        let returns: Vec<Option<Value>> = self.returns.iter().map(Slot::written).collect();
        let data = self.data.clone();
        for register in data
            .iter()
            .chain(returns.iter().flatten())
            .filter_map(|value| value.register())
        {
            self.read(register);
        }
        (data, returns)
    }

    /// Writes both stacks back. `kept` are registers that the last step still needs;
    /// returns where they are then.
    pub fn flush<const N: usize>(&mut self, kept: [Register; N]) -> [Register; N] {
        let own = self.set_at.len();
        for slot in 0..self.returns.len() {
            let step = match self.returns[slot].written() {
                Some(Value::Constant(value)) => Step::SetReturns {
                    slot: self.slot(slot),
                    value,
                },
                Some(Value::Sum(a, by)) => Step::ToReturns {
                    slot: self.slot(slot),
                    a: self.read(a),
                    by,
                },
                None => continue,
            };
            self.steps.push(step);
        }
        let cells = self.data.iter().copied().zip(0..);
        let mut moves: Vec<(Value, Register)> = cells
            .filter(|&(value, home)| value != Value::Sum(home, 0))
            .collect();
        for register in moves
            .iter()
            .filter_map(|(value, _)| value.register())
            .chain(kept)
        {
            self.read(register);
        }
        self.final_homes = (0..own).map(|number| self.home_of(number)).collect();

        let kept = kept.map(|register| {
            let stays = self
                .data
                .iter()
                .position(|&cell| cell == Value::Sum(register, 0));
            match stays {
                Some(home) => home as Register,
                None if moves.iter().any(|&(_, home)| home == register) => self.copy(register),
                None => register,
            }
        });
        while !moves.is_empty() {
            self.move_one(&mut moves);
        }
        kept
    }

    /// The cell that a temporary ends up in, if nothing reads that after it is set.
    fn home_of(&self, number: usize) -> Option<usize> {
        let temporary = Value::Sum((FIRST_TEMPORARY + number) as Register, 0);
        let is_free =
            |home: usize| self.read_at[home].is_none_or(|read| read <= self.set_at[number]);
        (0..self.data.len()).find(|&home| self.data[home] == temporary && is_free(home))
    }

    fn copy(&mut self, a: Register) -> Register {
        let to = (FIRST_TEMPORARY + self.set_at.len()) as Register;
        self.set_at.push(self.steps.len());
        self.steps.push(Step::Offset { to, a, by: 0 });
        to
    }

    /// Makes a move whose cell no other move still reads, or breaks a cycle.
    fn move_one(&mut self, moves: &mut Vec<(Value, Register)>) {
        let is_needed = |home| {
            moves
                .iter()
                .any(|&(value, other)| other != home && value.register() == Some(home))
        };
        let Some(next) = moves.iter().position(|&(_, home)| !is_needed(home)) else {
            let blocked = moves[0].1;
            let copy = self.copy(blocked);
            for (value, _) in moves.iter_mut() {
                if let Value::Sum(register, _) = value
                    && *register == blocked
                {
                    *register = copy;
                }
            }
            return;
        };
        self.steps.push(match moves.remove(next) {
            (Value::Constant(value), to) => Step::Constant { to, value },
            (Value::Sum(a, by), to) => Step::Offset { to, a, by },
        });
    }

    /// What a rehearsal that has been flushed has found.
    pub fn into_plan(self) -> Plan {
        let (data, returns) = self.lowest;
        let rebased = |home: Option<usize>| Some(home?.checked_sub(data)? as Register);
        Plan {
            data_in: self.plan.data_in - data as u8,
            returns_in: self.plan.returns_in - returns as u8,
            returns_out: (self.returns.len() - returns) as u8,
            homes: self.final_homes.into_iter().map(rebased).collect(),
        }
    }
}

impl Slot {
    fn written(&self) -> Option<Value> {
        match *self {
            Slot::Written(value) => Some(value),
            Slot::Unread | Slot::Read(_) => None,
        }
    }
}

impl Value {
    pub fn register(self) -> Option<Register> {
        match self {
            Value::Sum(register, _) => Some(register),
            Value::Constant(_) => None,
        }
    }
}
