//! A script, with its templates and code.

use std::collections::BTreeMap;

use basement_image::section::{At, Bounded, Checked, Code, Spelling, is_default, mirror, require};
use basement_vm::IntoTree;
use basement_vm::machine::{Cell, Ref};
use basement_vm::source::Name;
use serde::{Deserialize, Serialize};

use crate::limits;
use crate::template::{self, TemplateId};

pub type Length = Bounded<1, { limits::ARRAY_CELLS as u64 }>;
type Size = Bounded<1, { Cell::MAX as u64 }>;

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Script {
    pub number: usize,
    name: String,
    /// Whether a new call would reach it.
    pub defined: bool,
    text: String,
    at: At,
    /// The names that can be called, each with its parameters.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    heads: Vec<(String, Vec<String>)>,
    #[serde(default, skip_serializing_if = "is_default")]
    channel: bool,
    /// For each head, the places of the indexes that have a size, and that size.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    sizes: BTreeMap<usize, BTreeMap<usize, Size>>,
    /// Numbered from 0. The last is the body.
    templates: Vec<Template>,
    #[serde(default, skip_serializing_if = "is_default")]
    code: Code,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    bindings: Vec<Binding>,
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Template {
    form: Form,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    operands: Vec<usize>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pieces: Vec<Piece>,
    at: At,
}

#[derive(Debug, Serialize, Deserialize)]
enum Form {
    Operator(Operator),
    Iteration(Operator),
    Not,
    ReactiveNot,
    Conditional,
    Launch,
    Deadlock,
    Empty,
    Loop,
    LoopOrExit,
    OptionalExit,
    Break,
    While,
    For,
    If,
    Switch,
    Fragment(FragmentKind),
    Tiny,
    ActivationCode,
    DeactivationCode,
    Local(String, Option<Length>),
    Private(String),
    Call(String, Vec<Mode>),
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
enum Operator {
    Choice,
    StrongOr,
    StrongAnd,
    Or,
    And,
    Disrupt,
    Otherwise,
    Sequence,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
enum FragmentKind {
    Plain,
    Unsure,
    Event,
    Long,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
enum Mode {
    Input,
    Output,
    Forcing,
    Adapting,
}

#[derive(Debug, Serialize, Deserialize)]
enum Piece {
    Constant(Cell),
    Variable(Binding, At),
    /// A row of the script's code.
    Code(u32, At),
}

#[derive(Debug, Serialize, Deserialize)]
enum Binding {
    Local(usize),
    Shared(String, Option<Length>),
    Word(Word),
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
enum Word {
    Pass,
    Signalled,
    Stopped,
    IsOutput,
    IsForced,
    Matches,
}

mirror!(
    Operator,
    template::Operator,
    Choice,
    StrongOr,
    StrongAnd,
    Or,
    And,
    Disrupt,
    Otherwise,
    Sequence
);
mirror!(
    FragmentKind,
    template::FragmentKind,
    Plain,
    Unsure,
    Event,
    Long
);
mirror!(Mode, template::Mode, Input, Output, Forcing, Adapting);
mirror!(
    Word,
    template::Word,
    Pass,
    Signalled,
    Stopped,
    IsOutput,
    IsForced,
    Matches
);

pub fn save_length(length: Option<usize>) -> Option<Length> {
    length.map(|cells| Bounded(cells as u64))
}

pub fn load_length(length: Option<Length>) -> Option<usize> {
    length.map(|cells| cells.0 as usize)
}

impl Script {
    pub fn save(
        number: usize,
        script: &template::Script,
        defined: bool,
        spelling: Spelling<'_>,
    ) -> Script {
        let template::Script {
            name,
            heads,
            is_channel,
            templates,
            code,
            bindings,
            span,
            text,
        } = script;
        let (mut saved_heads, mut saved_sizes) = (Vec::new(), BTreeMap::new());
        for (index, head) in heads.iter().enumerate() {
            let template::Head {
                name,
                parameters,
                sizes,
            } = head;
            saved_heads.push((
                name.to_string(),
                parameters.iter().map(Name::to_string).collect(),
            ));
            for (&at, &size) in sizes {
                let own: &mut BTreeMap<_, _> = saved_sizes.entry(index).or_default();
                own.insert(at, Bounded(size as u64));
            }
        }
        Script {
            number,
            name: name.to_string(),
            defined,
            text: text.to_string(),
            at: (*span).into(),
            heads: saved_heads,
            channel: *is_channel,
            sizes: saved_sizes,
            templates: templates.iter().map(Template::save).collect(),
            code: Code::save(code, spelling),
            bindings: bindings.iter().map(Binding::save).collect(),
        }
    }

    pub fn load(&self) -> Checked<template::Script> {
        require!(!self.templates.is_empty(), "it has no body");
        require!(
            !self.channel || self.heads.len() == 2,
            "a channel has two heads"
        );
        for (index, template) in self.templates.iter().enumerate() {
            let is_ordered = template.operands.iter().all(|&operand| operand < index);
            require!(
                is_ordered,
                "template {index} has to come after its operands"
            );
        }
        let heads = self.heads.iter().enumerate();
        let heads = heads.map(|(head_index, (name, parameters))| template::Head {
            sizes: (self.sizes.get(&head_index).into_iter().flatten())
                .map(|(&at, size)| (at, size.0 as Cell))
                .into_tree(),
            name: name.as_str().into(),
            parameters: parameters.iter().map(|name| name.as_str().into()).collect(),
        });
        Ok(template::Script {
            name: self.name.as_str().into(),
            heads: heads.collect(),
            is_channel: self.channel,
            templates: self.templates.iter().map(Template::load).collect(),
            code: self.code.load()?,
            bindings: self.bindings.iter().map(Binding::load).collect(),
            span: self.at.into(),
            text: self.text.as_str().into(),
        })
    }
}

impl Template {
    fn save(template: &template::Template) -> Template {
        let template::Template {
            form,
            operands,
            pieces,
            span,
        } = template;
        Template {
            form: Form::save(form),
            operands: operands.iter().map(|operand| operand.0).collect(),
            pieces: pieces.iter().map(Piece::save).collect(),
            at: (*span).into(),
        }
    }

    fn load(&self) -> template::Template {
        template::Template {
            form: self.form.load(),
            operands: self.operands.iter().copied().map(TemplateId).collect(),
            pieces: self.pieces.iter().map(Piece::load).collect(),
            span: self.at.into(),
        }
    }
}

/// Converts the forms that hold nothing, and the rest as the given arms say.
macro_rules! convert {
    ($form:expr, $from:ident => $to:ident, { $($arms:tt)* }) => {
        match $form {
            $from::Not => $to::Not,
            $from::ReactiveNot => $to::ReactiveNot,
            $from::Conditional => $to::Conditional,
            $from::Launch => $to::Launch,
            $from::Deadlock => $to::Deadlock,
            $from::Empty => $to::Empty,
            $from::Loop => $to::Loop,
            $from::LoopOrExit => $to::LoopOrExit,
            $from::OptionalExit => $to::OptionalExit,
            $from::Break => $to::Break,
            $from::While => $to::While,
            $from::For => $to::For,
            $from::If => $to::If,
            $from::Switch => $to::Switch,
            $from::Tiny => $to::Tiny,
            $from::ActivationCode => $to::ActivationCode,
            $from::DeactivationCode => $to::DeactivationCode,
            $from::Fragment(kind) => $to::Fragment((*kind).into()),
            $($arms)*
        }
    };
}

impl Form {
    fn save(form: &template::Form) -> Form {
        use template::Form as Live;
        convert!(form, Live => Form, {
            &Live::Operator { operator, iterates: false } => Form::Operator(operator.into()),
            &Live::Operator { operator, iterates: true } => Form::Iteration(operator.into()),
            Live::Local { name, length } => Form::Local(name.to_string(), save_length(*length)),
            Live::Private(name) => Form::Private(name.to_string()),
            Live::Call { name, modes } => {
                Form::Call(name.to_string(), modes.iter().map(|&mode| mode.into()).collect())
            }
        })
    }

    fn load(&self) -> template::Form {
        use template::Form as Live;
        convert!(self, Form => Live, {
            &Form::Operator(operator) | &Form::Iteration(operator) => Live::Operator {
                operator: operator.into(),
                iterates: matches!(self, Form::Iteration(_)),
            },
            Form::Local(name, length) => Live::Local {
                name: name.as_str().into(),
                length: load_length(*length),
            },
            Form::Private(name) => Live::Private(name.as_str().into()),
            Form::Call(name, modes) => Live::Call {
                name: name.as_str().into(),
                modes: modes.iter().map(|&mode| mode.into()).collect(),
            },
        })
    }
}

impl Piece {
    fn save(template::Piece { meaning, span }: &template::Piece) -> Piece {
        let at = (*span).into();
        match meaning {
            template::Meaning::Constant(value) => Piece::Constant(*value),
            template::Meaning::Variable(binding) => Piece::Variable(Binding::save(binding), at),
            template::Meaning::Code(row) => Piece::Code(row.0, at),
        }
    }

    fn load(&self) -> template::Piece {
        let (meaning, at) = match self {
            Piece::Constant(value) => (template::Meaning::Constant(*value), At::default()),
            Piece::Variable(binding, at) => (template::Meaning::Variable(binding.load()), *at),
            Piece::Code(row, at) => (template::Meaning::Code(Ref(*row)), *at),
        };
        let span = at.into();
        template::Piece { meaning, span }
    }
}

impl Binding {
    fn save(binding: &template::Binding) -> Binding {
        match binding {
            template::Binding::Local(since) => Binding::Local(*since),
            template::Binding::Shared { name, length } => {
                Binding::Shared(name.to_string(), save_length(*length))
            }
            template::Binding::Word(word) => Binding::Word((*word).into()),
        }
    }

    fn load(&self) -> template::Binding {
        match self {
            Binding::Local(since) => template::Binding::Local(*since),
            Binding::Shared(name, length) => template::Binding::Shared {
                name: name.as_str().into(),
                length: load_length(*length),
            },
            Binding::Word(word) => template::Binding::Word((*word).into()),
        }
    }
}
