//! Small values that many parts of an image have.

use basement_vm::limits;
use basement_vm::machine;
use basement_vm::node::Position;
use basement_vm::source::Symbol;
use basement_vm::world::Mesh;
use serde::{Deserialize, Serialize};

use super::cells::Spelling;
use super::flaw::{Checked, require};

/// A field that has its default is left out.
pub fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

/// A number that is checked while it is parsed, so that its place is exact.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(transparent)]
pub struct Bounded<const LEAST: u64, const MOST: u64>(pub u64);

impl<'de, const LEAST: u64, const MOST: u64> Deserialize<'de> for Bounded<LEAST, MOST> {
    fn deserialize<D: serde::Deserializer<'de>>(reader: D) -> Result<Self, D::Error> {
        match u64::deserialize(reader)? {
            number if (LEAST..=MOST).contains(&number) => Ok(Bounded(number)),
            number => Err(serde::de::Error::custom(format!(
                "this has to be {LEAST} to {MOST}, not {number}"
            ))),
        }
    }
}

/// A tick. A delay can end somewhat after the clock's last tick.
pub type Time = Bounded<0, { limits::LAST_TICK + limits::LAST_TICK / 2 }>;

pub type Delay = Bounded<1, { limits::DELAY_TICKS }>;

/// The most that a counter may hold. Years of running stay below it, and it is far from
/// overflow.
pub const MOST_COUNTED: u64 = 1 << 60;

pub type Count = Bounded<0, MOST_COUNTED>;

/// A node's `x` and `y`.
pub type Point = (u32, u32);

pub fn point(position: Position) -> Point {
    (position.x, position.y)
}

/// A node that need not be in this mesh.
pub fn anywhere((x, y): Point) -> Position {
    Position { y, x }
}

pub fn position((x, y): Point, mesh: &Mesh) -> Checked<Position> {
    Ok(mesh.position(x.into(), y.into())?)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Heading {
    North,
    South,
    West,
    East,
}

/// Converts both ways between two enums that have the same plain variants.
#[macro_export]
macro_rules! mirror {
    ($own:ident, $runtime:ty, $($variant:ident),+) => {
        impl From<$runtime> for $own {
            fn from(value: $runtime) -> $own {
                match value { $(<$runtime>::$variant => $own::$variant,)+ }
            }
        }

        impl From<$own> for $runtime {
            fn from(value: $own) -> $runtime {
                match value { $($own::$variant => <$runtime>::$variant,)+ }
            }
        }
    };
}
pub(crate) use mirror;

mirror!(Heading, machine::Heading, North, South, West, East);

/// A signal's name, and then its argument.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Signal(String);

impl Signal {
    pub fn save(signal: machine::Signal, spelling: Spelling<'_>) -> Signal {
        let machine::Signal { name, argument } = signal;
        let (name, argument) = (spelling.cell(name.0), spelling.cell(argument));
        Signal(format!("{name} {argument}"))
    }

    pub fn load(&self) -> Checked<machine::Signal> {
        let cells = Spelling::PLAIN.read_cells(&self.0, 2)?;
        require!(cells.len() == 2, "a signal is a name and an argument");
        Ok(machine::Signal {
            name: Symbol(cells[0]),
            argument: cells[1],
        })
    }
}
