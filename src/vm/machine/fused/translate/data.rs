//! The steps for arithmetic and memory.

use super::Translator;
use crate::machine::fused::step::Value::{Constant, Sum};
use crate::machine::fused::step::{Binary, FusedStep, Register, Value};
use crate::machine::{Cell, Op, PARENT_ADDRESS, SELF_ADDRESS};

impl Translator<'_> {
    /// The result of an operation, whose operands are still on the stack.
    pub(super) fn combine(&mut self, operation: Binary, a: Value, b: Value) -> Option<Value> {
        let stacks = &mut self.stacks;
        Some(match (operation, a, b) {
            (_, Constant(a), Constant(b)) => Constant(operation.apply(a, b)?),
            (Binary::Add, Sum(register, by), Constant(n))
            | (Binary::Add, Constant(n), Sum(register, by)) => Sum(register, by.wrapping_add(n)),
            (Binary::Sub, Sum(register, by), Constant(n)) => Sum(register, by.wrapping_sub(n)),
            (Binary::Add | Binary::Sub, Sum(a, first), Sum(b, second)) => {
                let [a, b] = [a, b].map(|register| stacks.read(register));
                let result = stacks.emit(|to| match operation {
                    Binary::Add => FusedStep::Add { to, a, b },
                    _ => FusedStep::Sub { to, a, b },
                });
                Sum(result.register()?, operation.apply(first, second)?)
            }
            (Binary::ShiftLeft, _, Constant(bits @ 0..64)) => {
                self.combine(Binary::Mul, a, Constant(1 << bits))?
            }
            (Binary::Mul, Sum(a, offset), Constant(by))
            | (Binary::Mul, Constant(by), Sum(a, offset)) => {
                let a = stacks.read(a);
                Sum(
                    stacks
                        .emit(|to| FusedStep::Scale { to, a, by })
                        .register()?,
                    offset.wrapping_mul(by),
                )
            }
            (Binary::And, value, Constant(with)) | (Binary::And, Constant(with), value) => {
                let [a] = stacks.operands([value]);
                stacks.emit(|to| FusedStep::Mask { to, a, with })
            }
            (Binary::Mul, ..) => {
                let [a, b] = stacks.operands([a, b]);
                stacks.emit(|to| FusedStep::Mul { to, a, b })
            }
            _ => {
                let [a, b] = stacks.operands([a, b]);
                let exit = if operation.can_fail() {
                    self.snapshot()
                } else {
                    0
                };
                self.stacks.emit(|to| FusedStep::Binary {
                    to,
                    a,
                    b,
                    operation,
                    exit,
                })
            }
        })
    }

    /// An address as a register and an offset. The register is not yet read.
    fn place(&mut self, address: Value) -> (Register, Cell) {
        let (register, offset) = match address {
            Sum(register, offset) => (register, offset),
            Constant(_) => (self.stacks.materialise(address), 0),
        };
        (register, offset.wrapping_sub(self.base))
    }

    /// Reads from the address on top of the stack, and leaves that there.
    fn load(&mut self, op: Op) -> Value {
        match self.stacks.peek() {
            [Constant(SELF_ADDRESS)] if op == Op::Fetch => {
                self.stacks.emit(|to| FusedStep::Own { to })
            }
            [Constant(PARENT_ADDRESS)] if op == Op::Fetch => {
                self.stacks.emit(|to| FusedStep::Parent { to })
            }
            [Constant(address)] if op != Op::ByteFetch => {
                let (offset, exit) = (address.wrapping_sub(self.base), self.snapshot());
                self.stacks
                    .emit(|to| FusedStep::FetchFixed { to, offset, exit })
            }
            [address] => {
                let (at, offset) = self.place(address);
                let (at, exit) = (self.stacks.read(at), self.snapshot());
                self.stacks.emit(|to| match op {
                    Op::ByteFetch => FusedStep::FetchByte {
                        to,
                        at,
                        offset,
                        exit,
                    },
                    _ => FusedStep::Fetch {
                        to,
                        at,
                        offset,
                        exit,
                    },
                })
            }
        }
    }

    pub(super) fn fetch(&mut self, op: Op) {
        let value = match op {
            Op::Fetch => self.load_once(),
            _ => self.load(op),
        };
        self.stacks.take::<1>();
        self.stacks.data.push(value);
    }

    /// Like [`Translator::load`] for a cell, but reuses the value if this path has read it
    /// already.
    fn load_once(&mut self) -> Value {
        let [address] = self.stacks.peek();
        if let Some(&(_, value)) = self
            .stacks
            .loaded
            .iter()
            .find(|(known, _)| *known == address)
        {
            // The address's register must keep its value until here, as if it were read
            // again.
            address
                .register()
                .map(|register| self.stacks.read(register));
            return value;
        }
        let value = self.load(Op::Fetch);
        if value.register() != address.register() {
            self.stacks.loaded.push((address, value));
        }
        value
    }

    pub(super) fn store(&mut self, op: Op) {
        let [value, _] = self.stacks.peek();
        self.write(op, value);
    }

    pub(super) fn add_store(&mut self) -> Option<()> {
        self.stacks.peek::<2>();
        let old = self.load_once();
        let [amount, _] = self.stacks.peek();
        let sum = self.combine(Binary::Add, old, amount)?;
        self.write(Op::Store, sum);
        Some(())
    }

    /// Writes to the address on top of the stack, and takes the top two cells.
    fn write(&mut self, op: Op, value: Value) {
        let step = match (op, value, self.stacks.peek()) {
            (Op::ByteStore, Constant(byte), [address]) => {
                let (at, offset) = self.place(address);
                let (at, exit) = (self.stacks.read(at), self.snapshot());
                FusedStep::SetByte {
                    byte: byte as u8,
                    at,
                    offset,
                    exit,
                }
            }
            (Op::Store, _, [Constant(address)]) => {
                let [a] = self.stacks.operands([value]);
                FusedStep::StoreFixed {
                    a,
                    offset: address.wrapping_sub(self.base),
                    exit: self.snapshot(),
                }
            }
            (_, _, [address]) => {
                let (at, offset) = self.place(address);
                let [a, at] = self.stacks.operands([value, Sum(at, 0)]);
                match (op, self.snapshot()) {
                    (Op::ByteStore, exit) => FusedStep::StoreByte {
                        a,
                        at,
                        offset,
                        exit,
                    },
                    (_, exit) => FusedStep::Store {
                        a,
                        at,
                        offset,
                        exit,
                    },
                }
            }
        };
        self.stacks.steps.push(step);
        self.stacks.loaded.clear();
        self.stacks.take::<2>();
    }
}
