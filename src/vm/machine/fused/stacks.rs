//! The two stacks as the translator sees them, and the registers behind their cells.
//!
//! A block is translated twice. The first pass finds out how deep it reaches, and which
//! results can be computed straight into the cell where they end up. The second pass emits
//! the steps.

use super::step::{self, FusedStep, INDEX, REGISTERS, Register, Value};
use crate::machine::Cell;

/// How far below the top a block may reach, on either stack.
const DEEPEST: u8 = 24;
/// How high either stack may grow in a block, counted from that lowest cell.
const HIGHEST: usize = 64;
const FIRST_TEMPORARY: usize = INDEX as usize + 1;
/// The temporaries kept free for one more instruction and for the end of the block.
const SPARE_TEMPORARIES: usize = 48;

/// What the first pass has found, over all the paths through a block.
#[derive(Clone, Debug, Default)]
pub struct Plan {
    pub data_in: u8,
    pub returns_in: u8,
    /// The instructions of the longest path.
    pub cost: u8,
    reads_index: bool,
    /// For each path and each of its temporaries, its home: the stack cell that it ends up
    /// in, and that can be used in its place. Cells are numbered as in the first pass.
    homes: Vec<Vec<Option<Register>>>,
}

impl Plan {
    pub fn first_pass() -> Plan {
        Plan {
            data_in: DEEPEST,
            returns_in: DEEPEST,
            cost: u8::MAX,
            ..Plan::default()
        }
    }
}

/// A slot of the return stack.
#[derive(Clone, Copy, Debug)]
enum Slot {
    Unread,
    /// The slot is unchanged, and a register holds a copy of it.
    Read(Value),
    Written(Value),
}

/// The stacks at one point of one path.
#[derive(Clone)]
pub struct Stacks<'a> {
    pub plan: &'a Plan,
    /// The steps of this path and those before it.
    pub steps: Vec<FusedStep>,
    pub data: Vec<Value>,
    returns: Vec<Slot>,
    /// The cells that have been read since memory was last written, by address.
    pub loaded: Vec<(Value, Value)>,
    /// The number of the path.
    path: usize,
    /// The lowest cell and slot that the path has touched.
    lowest: (usize, usize),
    reads_index: bool,
    /// The step that sets each temporary, and the last step to read each register.
    set_at: Vec<usize>,
    read_at: [u16; REGISTERS],
    /// How many temporaries were set before the last fork. Other paths read them too.
    shared: usize,
    /// Where the temporaries that the instructions used have ended up.
    homes: Vec<Option<Register>>,
}

impl<'a> Stacks<'a> {
    pub fn new(plan: &'a Plan) -> Stacks<'a> {
        let slot = plan.returns_in.saturating_sub(1);
        let copy_index = plan
            .reads_index
            .then_some(FusedStep::FromReturns { to: INDEX, slot });
        Stacks {
            plan,
            steps: copy_index.into_iter().collect(),
            data: (0..plan.data_in)
                .map(|register| Value::Sum(register, 0))
                .collect(),
            returns: vec![Slot::Unread; plan.returns_in.into()],
            loaded: Vec::new(),
            path: 0,
            lowest: (plan.data_in.into(), plan.returns_in.into()),
            reads_index: false,
            set_at: Vec::new(),
            read_at: [0; REGISTERS],
            shared: 0,
            homes: Vec::new(),
        }
    }

    /// A copy of the stacks, for translating the other branch of a fork later.
    pub fn fork(&mut self) -> Stacks<'a> {
        self.shared = self.set_at.len();
        let steps = std::mem::take(&mut self.steps);
        let other = self.clone();
        self.steps = steps;
        other
    }

    /// Continues with the other branch of a fork, now that this path has ended.
    pub fn turn_to(&mut self, other: Stacks<'a>) {
        *self = Stacks {
            steps: std::mem::take(&mut self.steps),
            path: self.path + 1,
            ..other
        };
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
        if at + 1 == usize::from(self.plan.returns_in) {
            self.reads_index = true;
            return Value::Sum(INDEX, 0);
        }
        let slot = at as step::Slot;
        let value = self.emit(|to| FusedStep::FromReturns { to, slot });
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
    pub fn emit(&mut self, step: impl FnOnce(Register) -> FusedStep) -> Value {
        let number = self.set_at.len();
        let homes = self.plan.homes.get(self.path);
        let home = homes.and_then(|homes| *homes.get(number)?);
        let home = home.map(|cell| cell + self.plan.data_in - DEEPEST);
        let register = home.unwrap_or((FIRST_TEMPORARY + number) as Register);
        self.loaded
            .retain(|(address, _)| address.register() != Some(register));
        self.set_at.push(self.steps.len());
        self.steps.push(step(register));
        Value::Sum(register, 0)
    }

    /// Notes that the next step reads a register.
    pub fn read(&mut self, register: Register) -> Register {
        self.read_at[usize::from(register)] = self.steps.len() as u16;
        register
    }

    /// A register that holds exactly this value, after a step to compute it if need be. The
    /// caller still has to note the [`Stacks::read`].
    pub fn materialise(&mut self, value: Value) -> Register {
        let result = match value {
            Value::Sum(register, 0) => return register,
            Value::Sum(register, by) => {
                let a = self.read(register);
                self.emit(|to| FusedStep::Offset { to, a, by })
            }
            Value::Constant(value) => self.emit(|to| FusedStep::Constant { to, value }),
        };
        // Copies of it on the stack need not be computed again.
        if value.register().is_some() {
            self.data
                .iter_mut()
                .filter(|cell| **cell == value)
                .for_each(|cell| *cell = result);
        }
        result.register().unwrap_or_default()
    }

    /// The registers that hold some values, for the next step to read.
    pub fn operands<const N: usize>(&mut self, values: [Value; N]) -> [Register; N] {
        values
            .map(|value| self.materialise(value))
            .map(|register| self.read(register))
    }

    /// Describes both stacks for a snapshot, and notes that the next step reads their
    /// registers.
    pub fn describe(&mut self) -> (Vec<Value>, Vec<Option<Value>>) {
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

    /// Emits the steps that bring both real stacks up to date. `kept` are registers that the
    /// path's last step still needs; returns where their values are afterwards.
    pub fn flush<const N: usize>(&mut self, kept: [Register; N]) -> [Register; N] {
        let own = self.set_at.len();
        for slot in 0..self.returns.len() {
            let step = match self.returns[slot].written() {
                Some(Value::Constant(value)) => FusedStep::SetReturns {
                    slot: slot as step::Slot,
                    value,
                },
                Some(Value::Sum(a, by)) => FusedStep::ToReturns {
                    slot: slot as step::Slot,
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
        self.homes = (0..own).map(|number| self.home_of(number)).collect();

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
    fn home_of(&self, number: usize) -> Option<Register> {
        let temporary = Value::Sum((FIRST_TEMPORARY + number) as Register, 0);
        let is_free = |home: usize| usize::from(self.read_at[home]) <= self.set_at[number];
        let home =
            (0..self.data.len()).find(|&home| self.data[home] == temporary && is_free(home))?;
        (number >= self.shared).then_some(home as Register)
    }

    fn copy(&mut self, a: Register) -> Register {
        let to = (FIRST_TEMPORARY + self.set_at.len()) as Register;
        self.set_at.push(self.steps.len());
        self.steps.push(FusedStep::Offset { to, a, by: 0 });
        to
    }

    /// Emits one move of a parallel assignment: one whose target no other move still reads.
    /// If there is none, breaks a cycle with a copy.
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
            (Value::Constant(value), to) => FusedStep::Constant { to, value },
            (Value::Sum(a, by), to) => FusedStep::Offset { to, a, by },
        });
    }

    /// Adds the needs of a finished path of `cost` instructions to the plan.
    pub fn report(&mut self, cost: u8, found: &mut Plan) {
        let (data, returns) = self.lowest;
        found.data_in = found.data_in.max(self.plan.data_in - data as u8);
        found.returns_in = found.returns_in.max(self.plan.returns_in - returns as u8);
        found.cost = found.cost.max(cost);
        found.reads_index |= self.reads_index;
        found.homes.push(std::mem::take(&mut self.homes));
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
