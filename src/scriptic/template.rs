//! A compiled script: a static tree of templates, and the Forth that it holds.

use std::collections::BTreeMap;

use basement_forth::Declaration;
use basement_vm::machine::{Cell, Code, Ref};
use basement_vm::source::{Name, Span};

/// A script, a communication, or an expression that was started at the prompt.
#[derive(Debug)]
pub struct Script {
    pub name: Name,
    /// The names by which it is called: one for a script, one for each partner of a
    /// communication, and none for an expression.
    pub heads: Vec<Head>,
    /// Whether the heads are the two ends of a channel, which share their parameters.
    pub is_channel: bool,
    /// Every template comes after its operands, so the last is the body.
    pub templates: Vec<Template>,
    pub code: Code,
    /// What the instruction `SYS n` stands for in that code.
    pub bindings: Vec<Binding>,
    pub span: Span,
    /// The source at `span`, for labels in the run-time graph.
    pub text: Name,
}

/// A name that can be called. A channel's indexes are its first parameters.
#[derive(Clone, Debug)]
pub struct Head {
    pub name: Name,
    pub parameters: Vec<Name>,
    /// The parameters that are indexes with a size, by place. They count from 0.
    pub sizes: BTreeMap<usize, Cell>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TemplateId(pub usize);

#[derive(Clone, Debug)]
pub struct Template {
    pub form: Form,
    pub operands: Vec<TemplateId>,
    pub pieces: Vec<Piece>,
    pub span: Span,
}

/// What a template is. Operands are written x, y and z here, and pieces in italics.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Form {
    /// `iterates` says that the source has an operand, such as `...`, that makes it loop.
    Operator {
        operator: Operator,
        iterates: bool,
    },
    /// `~x`
    Not,
    /// `-x`
    ReactiveNot,
    /// `x ? y : z`
    Conditional,
    /// `<x>`
    Launch,
    /// `()`
    Deadlock,
    /// `(-)`
    Empty,
    /// `...`
    Loop,
    /// `..`
    LoopOrExit,
    /// `.`
    OptionalExit,
    Break,
    /// Has a *test*.
    While,
    /// Has code for the *first* pass and for each *next*, and a *test*.
    For,
    /// Has a *test*, x, and perhaps y for `else`.
    If,
    /// Has a *value*, a *tag* for each operand, and perhaps a last operand for `default`.
    Switch,
    /// Has a *duration*, a *priority* and *code*.
    Fragment(FragmentKind),
    /// `{: code :}`
    Tiny,
    /// `{ code } < x`
    ActivationCode,
    /// `x > { code }`
    DeactivationCode,
    /// `int name = value: x`, or with a length an array.
    Local {
        name: Name,
        length: Option<usize>,
    },
    /// `private variable: x`
    Private(Name),
    /// Has an *argument* for each mode.
    Call {
        name: Name,
        modes: Vec<Mode>,
    },
}

/// The operators with any number of operands, from loosest to tightest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Choice,
    StrongOr,
    StrongAnd,
    Or,
    And,
    Disrupt,
    Otherwise,
    Sequence,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FragmentKind {
    /// `{ }`
    Plain,
    /// `{? ?}`
    Unsure,
    /// `{. .}`
    Event,
    /// `{* *}`
    Long,
}

/// How an argument is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Input,
    /// `v?`
    Output,
    /// `e!`
    Forcing,
    /// `p?!`
    Adapting,
}

/// A piece of Forth in a script.
#[derive(Clone, Debug)]
pub struct Piece {
    pub meaning: Meaning,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Meaning {
    /// What stands in for a piece that was left out, or is not compiled yet.
    Constant(Cell),
    /// A variable's name by itself.
    Variable(Binding),
    Code(Ref),
}

/// A name that only Forth inside a script knows.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Binding {
    /// A parameter or local variable, by the number of declarations since.
    Local(usize),
    /// A variable that all the scripts of a process share.
    Shared {
        name: Name,
        length: Option<usize>,
    },
    Word(Word),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Word {
    Pass,
    Signalled,
    Stopped,
    IsOutput,
    IsForced,
    Matches,
}

impl Script {
    pub fn body(&self) -> TemplateId {
        TemplateId(self.templates.len() - 1)
    }

    pub fn template(&self, id: TemplateId) -> &Template {
        &self.templates[id.0]
    }

    pub fn is_communication(&self) -> bool {
        self.heads.len() > 1
    }

    /// The parameters that the body sees, in the order of their declaration.
    pub fn parameters(&self) -> impl Iterator<Item = &Name> {
        let heads = self.heads.iter().skip(self.is_channel.into());
        heads.flat_map(|head| &head.parameters)
    }

    /// A part of the script's source.
    pub fn quote(&self, span: Span) -> &str {
        let offset = |at: u32| at.saturating_sub(self.span.start) as usize;
        let text = self.text.get(offset(span.start)..offset(span.end));
        text.unwrap_or_default()
    }
}

impl Form {
    /// Where a fragment's code is among its pieces.
    pub const FRAGMENT_CODE: usize = 2;

    /// Whether a piece has to leave a value, or is only run for its effect.
    pub fn wants_value(&self, piece: usize) -> bool {
        match self {
            Form::Tiny | Form::ActivationCode | Form::DeactivationCode => false,
            Form::Fragment(kind) => piece < Form::FRAGMENT_CODE || *kind == FragmentKind::Unsure,
            Form::For => piece == 2,
            _ => true,
        }
    }

    /// Whether it makes the nearest operator loop.
    pub fn is_iterator(&self) -> bool {
        matches!(
            self,
            Form::Loop | Form::LoopOrExit | Form::While | Form::For
        )
    }

    /// Whether an iterator among its operands reaches the operator above it.
    pub fn is_transparent(&self) -> bool {
        matches!(
            self,
            Form::If
                | Form::Switch
                | Form::ActivationCode
                | Form::DeactivationCode
                | Form::Local { .. }
                | Form::Private(_)
                | Form::Call { .. }
        )
    }
}

impl Operator {
    pub const ALL: [Operator; 8] = [
        Operator::Choice,
        Operator::StrongOr,
        Operator::StrongAnd,
        Operator::Or,
        Operator::And,
        Operator::Disrupt,
        Operator::Otherwise,
        Operator::Sequence,
    ];

    pub fn symbol(self) -> &'static str {
        ["+", "||", "&&", "|", "&", "/", "%", ";"][self as usize]
    }

    /// Whether an operand that does nothing counts as a success under it.
    pub fn is_and_like(self) -> bool {
        matches!(
            self,
            Operator::Sequence | Operator::And | Operator::StrongAnd
        )
    }

    /// Whether an action of one operand ends all the others.
    pub fn is_exclusive(self) -> bool {
        matches!(
            self,
            Operator::Sequence | Operator::Otherwise | Operator::Choice
        )
    }

    /// Whether each operand waits for the outcome of the one before.
    pub fn is_serial(self) -> bool {
        matches!(self, Operator::Sequence | Operator::Otherwise)
    }
}

impl Word {
    pub const ALL: [Word; 6] = [
        Word::Pass,
        Word::Signalled,
        Word::Stopped,
        Word::IsOutput,
        Word::IsForced,
        Word::Matches,
    ];

    /// In the order of [`Word::ALL`].
    #[rustfmt::skip]
    pub const DECLARATIONS: &[Declaration] = &[
        word("pass", "( -- n )", "The pass of the nearest loop, from 0"),
        word("signalled", "( signal -- arg )", "Wait for a signal, or take one that has come"),
        word("stopped", "( pid -- flag )", "Wait until a process has a fault (1), or has ended or left this node (0)"),
        word("output?", "( parameter -- flag )", "Whether the parameter was given with `?`"),
        word("forced?", "( parameter -- flag )", "Whether the parameter was given with `!`"),
        word("matches?", "( parameter -- flag )", "False if the parameter is forced, and has another value now"),
    ];

    pub fn name(self) -> &'static str {
        Word::DECLARATIONS[self as usize].name
    }
}

const fn word(name: &'static str, effect: &'static str, help: &'static str) -> Declaration {
    Declaration { name, effect, help }
}
