//! The instructions that the host serves: output, tuples, signals and processes.

use super::host::AsDynHost;
use super::interpreter::Executed;
use super::{
    Access, Answer, Cell, Fault, Heading, Host, Machine, Op, PARENT_ADDRESS, Pattern, Pid,
    SELF_ADDRESS, Signal, Stop, Timeout, group, milliseconds, to_usize, tuple,
};
use crate::source::Symbol;

/// Special time-outs of `IN` and `RD` (table 7.5).
const AT_ONCE: Cell = -1;
const REMOVE_OR_TEST: Cell = -2;

/// The most spaces that one instruction prints.
const WIDEST_GAP: Cell = 4096;

/// A number's digits in a radix from 2 to 36.
fn digits(mut number: u128, radix: u32) -> String {
    let mut reversed = Vec::new();
    loop {
        let digit = (number % u128::from(radix)) as u32;
        reversed.extend(char::from_digit(digit, radix));
        number /= u128::from(radix);
        if number == 0 {
            let digits = reversed.iter().rev();
            return digits.map(char::to_ascii_uppercase).collect();
        }
    }
}

impl<H: AsDynHost + ?Sized> Machine<'_, H> {
    pub(super) fn serve(&mut self, op: &Op) -> Executed {
        let (data, host) = (&mut self.core.data, &mut *self.host);
        match *op {
            Op::Emit => host.print(&[data.pop()? as u8]),
            Op::Type => self.type_text()?,
            Op::Spaces => self.spaces()?,
            Op::Dot | Op::UnsignedDot => {
                let number = data.pop()?;
                let text = self.numeral(number, *op == Op::Dot)? + " ";
                self.host.print(text.as_bytes());
            }
            Op::DotRight | Op::UnsignedDotRight => {
                let [number, width] = data.take()?;
                let numeral = self.numeral(number, *op == Op::DotRight)?;
                let width = width.clamp(0, WIDEST_GAP) as usize;
                self.host.print(format!("{numeral:>width$}").as_bytes());
            }
            Op::DotStack => self.print_stack()?,

            Op::Out => {
                let [fields, ms] = data.take()?;
                let lifetime = Some(milliseconds(ms)?).filter(|&ticks| ticks > 0);
                host.out(data.pop_slice(tuple::arity(fields)?)?, lifetime)?;
            }
            Op::In => return self.ask(Access::Take),
            Op::Rd => return self.ask(Access::Read),
            Op::QBlock => {
                if data.pop()? != 0 {
                    return self.block();
                }
            }
            Op::Raise => {
                let [argument, name, pid] = data.take()?;
                let name = Symbol(name);
                host.raise(named(pid, host), Signal { name, argument })?;
            }
            Op::Timer => {
                let [signal, ms] = data.take()?;
                let delay = Some(milliseconds(ms)?).filter(|&ticks| ticks > 0);
                host.timer(Symbol(signal), delay)?;
            }
            Op::Sleep => {
                let over = host.sleep(milliseconds(data.pop()?)?);
                return Ok((!over).then_some(Stop::Blocked));
            }
            Op::Kill => match named(data.pop()?, host) {
                pid if pid == host.pid() => return Ok(Some(Stop::Ended)),
                pid => host.kill(pid)?,
            },
            Op::Create => {
                let class = Symbol(data.pop()?);
                let pid = host.create(class, data.pop_counted()?)?;
                data.push(pid.0)?;
            }
            Op::Random => {
                let [min, max] = data.take()?;
                if min > max {
                    let cause = format!("no number lies between {min} and {max}");
                    return Err(Fault::argument(cause));
                }
                data.push(host.random(min, max))?;
            }
            Op::Link => {
                let [dx, dy] = data.take()?;
                let up = Heading::from_delta(dx, dy).is_some_and(|heading| host.linked(heading));
                data.push(up.into())?;
            }
            Op::ThisHost => data.push(host.cluster().name.map_or(0, |name| name.0))?,
            Op::Reaches => {
                let name = Symbol(data.pop()?);
                data.push(host.cluster().reaches(name).into())?;
            }
            Op::Now => data.push(host.now() as Cell)?,
            Op::Position => data.give(<[Cell; 2]>::from(host.position()))?,
            Op::Own => data.push(SELF_ADDRESS)?,
            Op::Parent => data.push(PARENT_ADDRESS)?,

            group!(Basic, Activity, Morphing) => return Err(Fault::BadInstruction(op.encode())),
        }
        Ok(None)
    }

    /// `IN` and `RD`. With a time-out of -2 they are `rm` and `?exist`.
    fn ask(&mut self, access: Access) -> Executed {
        let data = &mut self.core.data;
        let depth = data.depth();
        let ms = data.pop()?;
        let pattern = Pattern::pop(data)?;
        let timeout = match ms {
            AT_ONCE | REMOVE_OR_TEST => Timeout::Immediate,
            0 => Timeout::Never,
            ms => Timeout::After(milliseconds(ms)?),
        };
        if ms == REMOVE_OR_TEST && access == Access::Take {
            self.host.remove(&pattern);
            return Ok(None);
        }
        match self.host.read(&pattern, access, timeout) {
            Answer::Wait => return Ok(Some(Stop::Blocked)),
            answer if ms == REMOVE_OR_TEST => {
                data.push(matches!(answer, Answer::Found(_)).into())?
            }
            Answer::Found(tuple) => {
                pattern.push_formals(&tuple, data)?;
                data.push(0)?;
            }
            Answer::Missing => {
                data.set_depth(depth);
                data.push(1)?;
            }
        }
        Ok(None)
    }

    /// `QBLOCK`. After a failed `IN` or `RD`, whose pattern is still on the stack,
    /// a tuple that matches also ends the wait.
    fn block(&mut self) -> Executed {
        let previous = self.core.ip.plus(-2);
        let data = &mut self.core.data;
        let depth = data.depth();
        let pattern = match self.code.op(previous) {
            Some(Op::In | Op::Rd) => data.pop().and_then(|_| Pattern::pop(data)).ok(),
            _ => None,
        };
        data.set_depth(depth);
        self.host.stand_by(pattern);
        self.core.ip = previous;
        Ok(Some(Stop::Blocked))
    }

    /// Prints a long text in pieces, repeating the instruction for each, so that it is never
    /// copied whole. No agent has room for more than one piece.
    fn type_text(&mut self) -> Result<(), Fault> {
        const PIECE: usize = 1 << 24;
        let [address, length] = self.core.data.take()?;
        let text = self.read(address, to_usize(length.max(0)))?;
        let piece = text[..text.len().min(PIECE)].to_vec();
        self.host.print(&piece);
        if length > PIECE as Cell {
            self.core.data.push(address + PIECE as Cell)?;
            self.core.data.push(length - PIECE as Cell)?;
            self.core.ip = self.core.ip.plus(-1);
        }
        Ok(())
    }

    /// Prints a long gap in pieces, repeating the instruction for each.
    fn spaces(&mut self) -> Result<(), Fault> {
        let count = self.core.data.pop()?;
        let now = count.clamp(0, WIDEST_GAP);
        self.host.print(&vec![b' '; now as usize]);
        if count > now {
            self.core.data.push(count - now)?;
            self.core.ip = self.core.ip.plus(-1);
        }
        Ok(())
    }

    fn print_stack(&mut self) -> Result<(), Fault> {
        let cells = self.core.data.cells().to_vec();
        let mut text = format!("<{}> ", cells.len());
        for cell in cells {
            text += &self.numeral(cell, true)?;
            text.push(' ');
        }
        self.host.print(text.as_bytes());
        Ok(())
    }

    fn numeral(&mut self, number: Cell, signed: bool) -> Result<String, Fault> {
        let radix = match self.memory.radix_cell {
            Some(address) => self.fetch(address)?,
            None => 10,
        };
        if !(2..=36).contains(&radix) {
            let cause = format!("`base` holds {radix}, but must be 2 to 36");
            return Err(Fault::argument(cause));
        }
        Ok(if signed && number < 0 {
            format!("-{}", digits(number.unsigned_abs().into(), radix as u32))
        } else {
            digits((number as u64).into(), radix as u32)
        })
    }
}

/// The process that a cell names. `-1`, `self` and `parent` are accepted as well as ids.
fn named(cell: Cell, host: &(impl Host + ?Sized)) -> Pid {
    match cell {
        -1 | SELF_ADDRESS => host.pid(),
        PARENT_ADDRESS => host.parent(),
        pid => Pid(pid),
    }
}
