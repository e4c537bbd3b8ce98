//! The Block word set.

use basement_vm::machine::Fault;

use super::{Builtin, word};
use crate::{Blocks, Done, Forth, Space};

#[rustfmt::skip]
pub const WORDS: &[Builtin] = &[
    word("block", "( u -- addr )", "The buffer that holds a block, which is read if need be", block),
    word("buffer", "( u -- addr )", "A buffer for a block that is about to be written", block),
    word("update", "( -- )", "Mark the block that was last asked for as changed", update),
    word("save-buffers", "( -- )", "Write the changed blocks to the block file", Forth::save_buffers),
    word("empty-buffers", "( -- )", "Forget the blocks in memory, even changed ones", empty_buffers),
    word("load", "( ... u -- ... )", "Interpret a block", load),
    word("blk", "( -- addr )",
        "The cell that holds the number of the block being interpreted, or 0",
        |forth| forth.push(Space::BLOCK)),
    word("open-blocks", "( addr u -- )", "Save the changed blocks, and use another block file than blocks.fb", open_blocks),
];

fn block(forth: &mut Forth) -> Done {
    let number = Blocks::number(forth.pop()?)?;
    let address = forth.block(number)?;
    forth.push(address)
}

fn update(forth: &mut Forth) -> Done {
    let none = || Fault::argument("there is no block to update: `block` or `buffer` comes first");
    forth.blocks.buffers.last_mut().ok_or_else(none)?.updated = true;
    Ok(())
}

fn empty_buffers(forth: &mut Forth) -> Done {
    forth.blocks.buffers.clear();
    Ok(())
}

fn load(forth: &mut Forth) -> Done {
    match Blocks::number(forth.pop()?)? {
        0 => Err(Fault::argument("block 0 cannot be loaded").into()),
        number => forth.load_block(number),
    }
}

fn open_blocks(forth: &mut Forth) -> Done {
    let name = forth.pop_string()?;
    forth.save_buffers()?;
    forth.blocks = Blocks {
        file: forth.resolve_path(name.as_ref()),
        buffers: Vec::new(),
    };
    Ok(())
}
