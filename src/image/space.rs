//! The prompt's memory: the data space and the prelude's variables.

use std::collections::BTreeMap;
use std::ops::Range;

use basement_forth as forth;
use basement_vm::IntoTree;
use basement_vm::limits;
use basement_vm::machine::{CELL_BYTES, Cell};
use serde::{Deserialize, Serialize};

use super::builtins::Builtins;
use super::cells::Spelling;
use super::flaw::{Checked, Within, require};
use super::values::Bounded;

const START: Cell = forth::Space::USER_DATA;

/// The bytes on one line of the image.
const LINE_BYTES: usize = 8 * CELL_BYTES;

/// Memory reaches a little past `here`, but never by this much.
const MOST_BYTES: u64 = limits::DATA_BYTES as u64 + (1 << 20);

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Space {
    base: Cell,
    here: Cell,
    /// The bytes that can be addressed. A negative `allot` does not reduce them.
    size: Bounded<0, MOST_BYTES>,
    /// Cells by address. Lines of zeros are left out.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    data: BTreeMap<Cell, String>,
    /// The prelude's variables that have changed, without trailing zeros.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    built_in: BTreeMap<String, String>,
}

fn offset(address: Cell) -> usize {
    (address - forth::Space::BASE) as usize
}

fn offsets(addresses: &Range<Cell>) -> Range<usize> {
    offset(addresses.start)..offset(addresses.end)
}

impl Space {
    pub fn save(space: &forth::Space, builtins: &Builtins<'_>, spelling: Spelling<'_>) -> Space {
        let forth::Space {
            bytes,
            here,
            // These are saved with the word sets.
            regions: _,
            heap: _,
            next_string: _,
            // Effort is real time, not virtual.
            effort: _,
            ceiling: _,
        } = space;
        let own = &bytes[offset(START)..];
        let lines = own.chunks(LINE_BYTES).zip((START..).step_by(LINE_BYTES));
        let data = lines
            .filter(|(line, _)| **line != [0; LINE_BYTES][..line.len()])
            .map(|(line, address)| (address, spelling.bytes(line)));

        let variables = builtins.variables().into_iter();
        let built_in = variables.filter_map(|(name, addresses)| {
            let bytes = &space.bytes[offsets(&addresses)];
            if *bytes == builtins.system.space.bytes[offsets(&addresses)] {
                return None;
            }
            let used = bytes
                .iter()
                .rposition(|&byte| byte != 0)
                .map_or(0, |at| at + 1);
            Some((name.to_owned(), spelling.bytes(&bytes[..used])))
        });

        Space {
            base: space.get(forth::Space::RADIX),
            here: *here,
            size: Bounded(own.len() as u64),
            data: data.into_tree(),
            built_in: built_in.into_tree(),
        }
    }

    /// Fills a fresh space.
    pub fn load(
        self,
        space: &mut forth::Space,
        builtins: &Builtins<'_>,
        spelling: Spelling<'_>,
    ) -> Checked {
        space.set(forth::Space::RADIX, self.base);
        space
            .allot(self.here.saturating_sub(START))
            .in_field("here")?;
        let size = space.bytes.len().max(offset(START) + self.size.0 as usize);
        space.bytes.resize(size, 0);
        for (&address, cells) in &self.data {
            let line = load_line(address, cells, space, spelling);
            line.within(|| (None, format!("{address}:")))?;
        }

        let variables = builtins.variables();
        for (name, cells) in &self.built_in {
            let Some((_, addresses)) = variables.iter().find(|(known, _)| known == name) else {
                let cause = format!("this basement has no built-in variable `{name}`");
                return Err(cause).in_string(name).in_field("built_in");
            };
            let memory = &mut space.bytes[offsets(addresses)];
            memory.fill(0);
            spelling.read_into(cells, memory).in_field("built_in")?;
        }
        Ok(())
    }
}

fn load_line(
    address: Cell,
    cells: &str,
    space: &mut forth::Space,
    spelling: Spelling<'_>,
) -> Checked {
    require!(
        (START..forth::Space::BASE + space.bytes.len() as Cell).contains(&address),
        "address {address} is outside the data space"
    );
    let rest = &mut space.bytes[offset(address)..];
    let length = rest.len().min(LINE_BYTES);
    spelling.read_into(cells, &mut rest[..length])
}
