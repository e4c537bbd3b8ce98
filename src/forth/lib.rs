//! Forth: the text interpreter at the prompt, and the compiler for classes.
//!
//! The text interpreter is an instruction in a loop, and its sources are a stack of
//! plain data. So `include`, `evaluate` and `catch` can stop after any instruction.

mod assembler;
mod blocks;
mod builtins;
pub mod class;
mod declaration;
mod definition;
mod dictionary;
mod errors;
mod files;
mod float_text;
mod floats;
mod heap;
mod index;
mod input;
pub mod lint;
mod locals;
mod name_token;
mod number;
mod outer;
mod parsing;
mod primitives;
mod rows;
mod space;
mod substitutions;
mod system;

use std::sync::Arc;

use basement_vm::machine::{
    Cell, Checkpoint, Core, Fault, Host, Op, Stop, Xt, interpret, to_usize,
};
use basement_vm::platform::{Platform, Sandbox};
use basement_vm::source::{Diagnostic, Source, SourceId, Sources};

use locals::{Local, Locals};

pub use assembler::{Assembler, Control};
pub use blocks::{Blocks, Buffer};
pub use builtins::GROUPS;
pub use declaration::{About, Declaration};
pub use definition::Definition;
pub use dictionary::{Dictionary, Entry, Extent, Layer, Role, Shape, Wordlist};
pub use errors::with_callers;
pub use files::{Files, file_fault};
pub use float_text::MOST_DIGITS;
pub use floats::Floats;
pub use heap::Heap;
pub use input::{Input, InputKind, past_interpreter_line};
pub use name_token::NameToken;
pub use number::{Literal, Number};
pub use parsing::Token;
pub use primitives::{Dialect, PRIMITIVES, Primitive};
pub use rows::RowNames;
pub use space::{RegionId, Space};
pub use substitutions::Substitutions;
pub use system::System;

/// The prompt's process: its stacks, dictionary, memory and input.
#[derive(Clone, Debug)]
pub struct Forth {
    pub system: Arc<System>,
    /// All that it can reach outside the world.
    pub platform: Arc<dyn Platform>,
    pub core: Core,
    pub dictionary: Dictionary,
    pub space: Space,
    pub floats: Floats,
    pub files: Files,
    pub blocks: Blocks,
    pub substitutions: Substitutions,
    pub sources: Sources,
    /// Innermost last. The first is always what is typed.
    pub inputs: Vec<Input>,
    /// The word that is being compiled.
    pub definition: Option<Definition>,
    /// Whether more input may yet be typed.
    pub typing: bool,
    /// Whether typed input comes from a pipe or a file, and not from a person.
    pub piped: bool,
    /// Set when `key?` finds no key, which tells a front end that the program is polling.
    /// The front end clears it.
    pub polls_keys: bool,
    /// Whether the input being waited for is a program's data, and not source for the text
    /// interpreter.
    pub reads_data: bool,
    /// Whether the session wants to see each name before it is interpreted.
    pub diverted: bool,
    /// Whether it only tries source out, to see what that defines. It can then only add
    /// words, and errors come without guesses at what was meant.
    pub is_rehearsal: bool,
    /// The words that `redefine` has replaced, for the session to pass on to agents.
    pub redefined: Vec<Xt>,
    /// The stacks as the line being typed found them. An error puts them back.
    pub stack_before: Vec<Cell>,
    pub floats_before: Vec<f64>,
    /// The fault behind the last code from `catch` or the last `ior`, so that throwing that
    /// code again reports the full cause.
    pub last_fault: Option<Fault>,
    /// What built-in words have printed, until it is passed to the host.
    pub printed: Vec<u8>,
}

/// Why the prompt's process has stopped running.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Pause {
    OutOfFuel,
    /// It needs more to be typed.
    Wants(Want),
    /// The host said to wait.
    Blocked,
    /// The session's word with this number is next; see [`Forth::enter`].
    Foreign(usize),
    /// The session is to interpret what comes next.
    Diverted,
    /// The program asks to leave, with this status.
    Bye(u8),
    /// An error that nothing caught. The interpreter has been reset.
    Failed(Box<Diagnostic>),
}

/// What typed input is needed for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Want {
    /// Everything typed has been interpreted.
    Command,
    /// A definition, class or comment is still open.
    More,
    /// A program reads a line.
    Line,
    /// A program reads one key.
    Key,
}

/// Why a word written in Rust has not returned normally.
#[derive(Debug)]
pub enum Break {
    Fault(Fault),
    /// A throw code with a full diagnostic: a place, notes or help.
    Error(i32, Box<Diagnostic>),
    /// The word is run again from its start once the pause is over.
    Pause(Pause),
}

impl From<Fault> for Break {
    fn from(fault: Fault) -> Break {
        Break::Fault(fault)
    }
}

impl From<Diagnostic> for Break {
    fn from(diagnostic: Diagnostic) -> Break {
        Break::Error(Fault::UNDEFINED, Box::new(diagnostic))
    }
}

/// What a word written in Rust returns.
pub type Done<T = ()> = Result<T, Break>;

impl Forth {
    /// The source that holds all of the prelude.
    pub const PRELUDE: SourceId = SourceId(1);

    /// A fresh prompt. `typed` names its input in messages.
    pub fn new(system: Arc<System>, platform: Arc<dyn Platform>, typed: &str) -> Forth {
        let mut sources = Sources::default();
        sources.add(Source::new("(built in)", system.prelude));
        let typed = sources.add(Source::new(typed, ""));
        let mut forth = Forth {
            core: Core::default(),
            dictionary: Dictionary::new(system.layer.clone()),
            space: system.space.clone(),
            floats: Floats::default(),
            files: Files::default(),
            blocks: Blocks::default(),
            substitutions: Substitutions::default(),
            system,
            platform,
            sources,
            inputs: vec![Input::text(typed, 0)],
            definition: None,
            typing: true,
            piped: false,
            polls_keys: false,
            reads_data: false,
            diverted: false,
            is_rehearsal: false,
            redefined: Vec::new(),
            stack_before: Vec::new(),
            floats_before: Vec::new(),
            last_fault: None,
            printed: Vec::new(),
        };
        forth.core.start(forth.interpreter());
        forth
    }

    /// Another prompt with the same words and variables and no files, which reads `typed`.
    pub fn fork_prompt(&self, typed: SourceId) -> Forth {
        let platform = Arc::new(Sandbox(Some(self.platform.clone())));
        let mut forth = Forth {
            dictionary: self.dictionary.clone(),
            substitutions: self.substitutions.clone(),
            inputs: vec![Input::text(typed, 0)],
            ..Forth::new(self.system.clone(), platform, "")
        };
        forth.space.restore_data(self.space.clone());
        forth.quit();
        forth
    }

    /// Runs until the fuel is gone or the session has something to do.
    pub fn run(&mut self, host: &mut dyn Host) -> Pause {
        loop {
            let (code, memory) = (self.dictionary.segments(), self.space.memory());
            let stop = interpret(&mut self.core, code, memory, host);
            let before = self.core.checkpoint();
            let done = match stop {
                Stop::OutOfFuel => return Pause::OutOfFuel,
                Stop::Blocked => return Pause::Blocked,
                Stop::Trap(Op::Sys(word)) => self.run_builtin(word as usize),
                Stop::Trap(op) => Err(Fault::BadInstruction(op.encode()).into()),
                Stop::Fault(fault) => Err(fault.into()),
                Stop::Ended => self.kill_host(host),
                Stop::Finished => Err(Fault::ReturnUnderflow.into()),
            };
            if !self.printed.is_empty() {
                host.print(&std::mem::take(&mut self.printed));
            }
            host.fuel()
                .add_effort(std::mem::take(&mut self.space.effort).saturating_add(16));
            if done.is_err()
                && let Some(pause) = self.conclude(before, done)
            {
                return pause;
            }
        }
    }

    /// `-1 kill` at the prompt ends the attached agent. The host knows which that is.
    fn kill_host(&mut self, host: &mut dyn Host) -> Done {
        self.enter();
        self.pop()?;
        Ok(host.kill(host.pid())?)
    }

    /// Steps past the instruction of a [`Pause::Foreign`] word, which the session
    /// then runs and hands to [`Forth::conclude`].
    pub fn enter(&mut self) -> Checkpoint {
        let before = self.core.checkpoint();
        self.core.ip = self.core.ip.plus(1);
        before
    }

    /// Handles the result of a word written in Rust. Returns a pause if the process cannot
    /// go on.
    pub fn conclude(&mut self, before: Checkpoint, done: Done) -> Option<Pause> {
        let stop = done.err()?;
        self.core.roll_back(before);
        let (fault, detail) = match stop {
            Break::Pause(pause) => {
                self.reads_data = matches!(pause, Pause::Wants(Want::Line | Want::Key));
                return Some(pause);
            }
            Break::Fault(fault) => (fault, None),
            Break::Error(code, detail) => (Fault::new(code, &*detail.message), Some(*detail)),
        };
        self.throw(fault, detail)
    }

    /// Guards a change that a rehearsal could not take back.
    fn refuse_in_rehearsal(&self) -> Done {
        match self.is_rehearsal {
            true => Err(Fault::unsupported("a rehearsal can only add words").into()),
            false => Ok(()),
        }
    }

    pub fn print(&mut self, text: impl AsRef<[u8]>) {
        self.printed.extend(text.as_ref());
    }

    pub fn push(&mut self, cell: Cell) -> Done {
        Ok(self.core.data.push(cell)?)
    }

    pub fn pop(&mut self) -> Done<Cell> {
        Ok(self.core.data.pop()?)
    }

    /// Pops `N` cells in the order of a stack comment.
    pub fn take<const N: usize>(&mut self) -> Done<[Cell; N]> {
        Ok(self.core.data.take()?)
    }

    pub fn give(&mut self, cells: impl AsRef<[Cell]>) -> Done {
        Ok(self.core.data.give(cells)?)
    }

    pub fn push_flag(&mut self, flag: bool) -> Done {
        self.push(-Cell::from(flag))
    }

    /// Pushes a word's results, or zeros if it has failed, and then its `ior`.
    fn give_outcome<const N: usize>(&mut self, outcome: Result<[Cell; N], Fault>) -> Done {
        self.give(outcome.as_ref().unwrap_or(&[0; N]))?;
        let Err(fault) = outcome else {
            return self.push(0);
        };
        let code = self.last_fault.insert(fault).code();
        self.push(code)
    }

    /// Pushes a copy of a string, which stays valid until the string region wraps round.
    pub fn give_string(&mut self, text: &[u8]) -> Done {
        let address = self.space.keep_string(text)?;
        self.give([address, text.len() as Cell])
    }

    /// Pushes a copy of a short string, which is valid until the next call.
    fn give_transient(&mut self, text: &[u8]) -> Done {
        *self.space.region_mut(RegionId::Transient) = text.to_vec();
        self.give([RegionId::Transient.base(), text.len() as Cell])
    }

    /// Counts a system call as effort, which brings the end of the slice nearer.
    fn did_io(&mut self) {
        self.space.effort += 512;
    }

    /// Pops an execution token.
    pub fn pop_xt(&mut self) -> Done<Xt> {
        let cell = self.pop()?;
        let xt = Xt::from_cell(cell).filter(|&xt| self.dictionary.segments().row(xt).is_ok());
        Ok(xt.ok_or(Fault::BadXt(cell))?)
    }

    /// Pops `addr u`, and copies the bytes there.
    pub fn pop_bytes(&mut self) -> Done<Vec<u8>> {
        let [address, length] = self.take()?;
        self.bytes(address, to_usize(length))
    }

    pub fn pop_string(&mut self) -> Done<String> {
        Ok(String::from_utf8_lossy(&self.pop_bytes()?).into_owned())
    }

    /// Copies bytes from memory, or from a string literal in code.
    pub fn bytes(&mut self, address: Cell, length: usize) -> Done<Vec<u8>> {
        match self.dictionary.segments().text(address, length) {
            Some(text) => Ok(text),
            None => Ok(self.space.bytes_mut(address, length)?.to_vec()),
        }
    }
}
