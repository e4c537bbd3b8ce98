//! The built-in words: primitives, words in Rust, and the prelude in Forth.

use std::sync::Arc;

use basement_vm::machine::{Body, Cell, Cluster, Fault, Op, Pid, Segment, Xt};
use basement_vm::node::ReadOnlyHost;
use basement_vm::platform::Sandbox;
use basement_vm::source::{Severity, Span};

use super::builtins::{self, Action, Builtin, Timing};
use super::rows::{Renumbering, RowNames};
use super::{
    Break, Control, Declaration, Dialect, Done, Forth, Layer, Pause, Primitive, Role, Space,
};

/// Everything that a fresh prompt has. It is built once, and shared.
#[derive(Debug, Default)]
pub struct System {
    pub layer: Arc<Layer>,
    pub names: RowNames,
    pub space: Space,
    /// The source of the words that are written in Forth.
    pub(crate) prelude: &'static str,
    /// What each `SYS` instruction does.
    builtins: Vec<Builtin>,
    /// The declaration of each row of the LUT that is not the prelude's.
    declarations: Vec<Option<Declaration>>,
}

impl System {
    /// Builds the system. `rows` lists its words in the order of their rows, and `foreign`
    /// declares those that the session runs.
    ///
    /// This must not be generic: the words that it lists would then be compiled in its
    /// caller's crate, which is not optimised.
    pub fn new(prelude: &'static str, rows: &str, foreign: &[Declaration]) -> System {
        let controls = Control::WORDS.iter().map(|&(declaration, word)| Builtin {
            declaration,
            timing: Timing::Compiler,
            action: Action::Control(word),
        });
        let foreign = foreign
            .iter()
            .enumerate()
            .map(|(index, &declaration)| Builtin {
                declaration,
                timing: Timing::Normal,
                action: Action::Foreign(index),
            });
        let own = builtins::GROUPS
            .iter()
            .flat_map(|(_, group)| *group)
            .copied();
        let builtins: Vec<Builtin> = own.chain(controls).chain(foreign).collect();
        let declared = builtins.iter().map(|builtin| builtin.declaration);
        let primitives = Primitive::all(Dialect::Prompt).map(|primitive| primitive.declaration);
        let mut declarations: Vec<_> = declared.chain(primitives).map(Some).collect();
        let bare = Arc::new(System {
            builtins,
            prelude,
            ..System::default()
        });

        let mut forth = Forth::new(bare.clone(), Arc::new(Sandbox(None)), "");
        if let Err(error) = forth.boot() {
            panic!("the prelude does not compile: {error}");
        }
        assert!(
            forth.dictionary.own_wordlists.is_empty(),
            "a built-in wordlist belongs in `Wordlist::BUILT_IN`"
        );
        let (mut layer, mut space) = (forth.dictionary.user, forth.space);
        let (moves, names) = Renumbering::apply(rows, &mut layer);
        declarations.resize(layer.roles.len(), None);
        moves.arrange(&mut declarations);
        layer.seal();
        let (cells, _) = space.bytes.as_chunks_mut();
        for cell in cells {
            if let Some(xt) = Xt::from_cell(Cell::from_le_bytes(*cell)) {
                *cell = Xt::global(moves.row(xt.row)).to_cell().to_le_bytes();
            }
        }
        assert!(
            space.here <= Space::USER_DATA,
            "the prelude has outgrown its data space"
        );
        space.here = Space::USER_DATA;
        space.release_lines(0);
        System {
            prelude,
            layer: Arc::new(layer),
            names,
            space,
            builtins: bare.builtins.clone(),
            declarations,
        }
    }

    /// The declaration of a word that is not written in Forth.
    pub fn declaration(&self, xt: Xt) -> Option<&Declaration> {
        let declaration = self.declarations.get(xt.row.index())?.as_ref();
        declaration.filter(|_| xt.segment == Segment::GLOBAL)
    }

    /// The declaration of the word that a `SYS` instruction runs.
    pub fn builtin(&self, number: u32) -> Option<&Declaration> {
        Some(&self.builtins.get(number as usize)?.declaration)
    }

    /// The name of the word that a `SYS` instruction runs.
    pub fn builtin_name(&self, number: u32) -> Option<&'static str> {
        Some(self.builtin(number)?.name)
    }

    /// Whether the word that a `SYS` instruction runs does so even while compiling.
    pub(super) fn is_immediate(&self, number: u32) -> bool {
        let builtin = self.builtins.get(number as usize);
        builtin.is_some_and(|builtin| builtin.timing != Timing::Normal)
    }

    /// The instructions of a primitive, or of a word written in Rust.
    pub(super) fn inline_code(&self, name: &str) -> Result<Vec<Op>, Fault> {
        match Primitive::find(name, Dialect::Prompt) {
            Some(primitive) => Ok(primitive.code(Dialect::Prompt).collect()),
            None => Ok(vec![self.instruction(name)?]),
        }
    }

    /// The `SYS` instruction that runs a word written in Rust.
    pub fn instruction(&self, name: &str) -> Result<Op, Fault> {
        let found = self
            .builtins
            .iter()
            .position(|builtin| builtin.declaration.name == name);
        let missing = || {
            Fault::new(
                Fault::UNDEFINED,
                format!("no built-in word is named `{name}`"),
            )
        };
        found
            .map(|number| Op::Sys(number as u32))
            .ok_or_else(missing)
    }
}

impl Forth {
    pub(super) fn run_builtin(&mut self, number: usize) -> Done {
        let builtin = self.system.builtins.get(number);
        let action = builtin.ok_or(Fault::BadJump)?.action;
        self.enter();
        match action {
            Action::Run(run) => run(self),
            Action::Control(word) => self.compile_control(word),
            Action::Foreign(index) => Err(Break::Pause(Pause::Foreign(index))),
        }
    }

    /// Compiles the built-in words as if they were the programmer's.
    fn boot(&mut self) -> Result<(), String> {
        let system = self.system.clone();
        for (number, builtin) in system.builtins.iter().enumerate() {
            let flags = (
                builtin.timing != Timing::Normal,
                builtin.timing == Timing::Compiler,
            );
            self.add_inline(builtin.declaration.name, [Op::Sys(number as u32)], flags)?;
        }
        for primitive in Primitive::all(Dialect::Prompt) {
            let code = primitive.code(Dialect::Prompt);
            self.add_inline(
                primitive.declaration.name,
                code,
                (false, primitive.compile_only),
            )?;
        }
        self.inputs[0] = super::Input::text(Forth::PRELUDE, 0);
        self.typing = false;
        loop {
            match self.run(&mut ReadOnlyHost::at(Pid::PROMPT, None, 0, Cluster::NONE)) {
                Pause::OutOfFuel => {}
                Pause::Bye(_) => return Ok(()),
                Pause::Failed(error) => {
                    return Err(self.sources.report(Severity::Error, *error).to_string());
                }
                other => return Err(format!("it stops with {other:?}")),
            }
        }
    }

    fn add_inline(
        &mut self,
        name: &str,
        code: impl IntoIterator<Item = Op>,
        flags: (bool, bool),
    ) -> Result<(), String> {
        let mut body = Body::default();
        body.extend(code.into_iter().chain([Op::Exit]), Span::NOWHERE);
        let added = self
            .dictionary
            .add(name.into(), Role::Inline, &body, Span::NOWHERE);
        let entry = added.map_err(|fault| fault.to_string())?;
        (entry.immediate, entry.compile_only) = flags;
        Ok(())
    }
}
