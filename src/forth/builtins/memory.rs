//! The Memory-allocation word set.

use super::{Builtin, word};
use crate::{Done, Forth};

#[rustfmt::skip]
pub const WORDS: &[Builtin] = &[
    word("allocate", "( u -- addr ior )", "Take u bytes from the heap", allocate),
    word("free", "( addr -- ior )", "Give back what `allocate` gave", free),
    word("resize", "( addr u -- addr' ior )", "Change the size of what `allocate` gave; it may move", resize),
];

fn allocate(forth: &mut Forth) -> Done {
    let bytes = forth.pop()?;
    let address = forth.space.allocate(bytes);
    forth.give_outcome(address.map(|address| [address]))
}

/// As in C, address 0 stands for nothing: it can be freed, and resized.
fn free(forth: &mut Forth) -> Done {
    let freed = match forth.pop()? {
        0 => Ok(()),
        address => forth.space.free(address),
    };
    forth.give_outcome(freed.map(|()| []))
}

fn resize(forth: &mut Forth) -> Done {
    let [address, bytes] = forth.take()?;
    let moved = match address {
        0 => forth.space.allocate(bytes),
        _ => forth.space.resize(address, bytes),
    };
    forth.push(*moved.as_ref().unwrap_or(&address))?;
    forth.give_outcome(moved.map(|_| []))
}
