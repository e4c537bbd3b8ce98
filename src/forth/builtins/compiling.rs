//! Words that find other words, and compile them.

use basement_vm::machine::{Fault, Op, Xt};

use super::{Builtin, word};
use crate::{Done, Entry, Forth, Token};

#[rustfmt::skip]
pub const WORDS: &[Builtin] = &[
    word("[", "( -- )", "Interpret what follows", |forth| switch(forth, false)).immediate(),
    word("]", "( -- )", "Compile what follows", |forth| switch(forth, true)),
    word("'", "( \"name\" -- xt )", "The execution token of a word", tick),
    word("[']", "( \"name\" -- xt )", "Compile the execution token of a word", compile_tick).compiler(),
    word("find", "( c-addr -- c-addr 0 | xt 1 | xt -1 )", "Look up a counted string; 1 means immediate", find),
    word("literal", "( x -- )", "Compile code that pushes x", literal).compiler(),
    word("compile,", "( xt -- )", "Compile a call", compile_comma),
    word("postpone", "( \"name\" -- )", "Compile what a word does when it is compiled", postpone).compiler(),
    word("[compile]", "( \"name\" -- )", "Compile a call, even to an immediate word", force_compile).compiler(),
    word("recurse", "( ... -- ... )", "Call the word that is being defined", recurse).compiler(),
    word("cs-pick", "( n -- )", "Copy the nth open control structure to the top", |forth| raise(forth, true)),
    word("cs-roll", "( n -- )", "Bring the nth open control structure to the top", |forth| raise(forth, false)),
];

impl Forth {
    /// Parses the name of a word that has to exist.
    pub fn expect_entry(&mut self) -> Done<(Token, Entry)> {
        let name = self.expect_token("the name of a word")?;
        match self.dictionary.find(&name.text) {
            Some(entry) => Ok((name, entry.clone())),
            None => Err(self.unknown(&name).into()),
        }
    }

    /// Pushes what `find` and `search-wordlist` give for a word that exists.
    pub fn give_found(&mut self, entry: &Entry) -> Done {
        self.give([entry.xt.to_cell(), if entry.immediate { 1 } else { -1 }])
    }
}

fn switch(forth: &mut Forth, compiling: bool) -> Done {
    forth.set_compiling(compiling);
    Ok(())
}

fn tick(forth: &mut Forth) -> Done {
    let (_, entry) = forth.expect_entry()?;
    forth.push(entry.xt.to_cell())
}

fn compile_tick(forth: &mut Forth) -> Done {
    let (_, entry) = forth.expect_entry()?;
    forth.compile_xt(entry.xt)
}

fn find(forth: &mut Forth) -> Done {
    let address = forth.pop()?;
    let length = forth.bytes(address, 1)?[0];
    let name = forth.bytes(address + 1, length.into())?;
    match forth
        .dictionary
        .find(&String::from_utf8_lossy(&name))
        .cloned()
    {
        Some(entry) => forth.give_found(&entry),
        None => forth.give([address, 0]),
    }
}

fn literal(forth: &mut Forth) -> Done {
    let value = forth.pop()?;
    match Xt::from_cell(value).filter(|&xt| forth.dictionary.segments().row(xt).is_ok()) {
        Some(xt) => forth.compile_xt(xt),
        None => forth.compile_literal(value),
    }
}

fn compile_comma(forth: &mut Forth) -> Done {
    let xt = forth.pop_xt()?;
    forth.compile_call(xt)
}

fn postpone(forth: &mut Forth) -> Done {
    let (_, entry) = forth.expect_entry()?;
    if entry.immediate {
        return forth.compile_call(entry.xt);
    }
    forth.compile_xt(entry.xt)?;
    forth.compile_builtin("compile,")
}

fn force_compile(forth: &mut Forth) -> Done {
    let (_, entry) = forth.expect_entry()?;
    forth.compile_call(entry.xt)
}

fn recurse(forth: &mut Forth) -> Done {
    let row = forth.innermost_word()?;
    forth.compile([Op::Call(row)])
}

fn raise(forth: &mut Forth, is_copy: bool) -> Done {
    let below = forth.core.data.pop_count()?;
    let raised = forth.open_definition()?.assembler.raise(below, is_copy);
    let cause = "not that many control structures are open";
    Ok(raised.ok_or_else(|| Fault::new(Fault::CONTROL_MISMATCH, cause))?)
}
