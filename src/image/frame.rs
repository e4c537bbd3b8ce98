//! Code frames. Each is stored once, and agents and classes refer to it by number.

use std::cell::RefCell;
use std::sync::Arc;

use basement_vm::limits;
use basement_vm::machine::{self, Body, Label, Library, Origin};
use basement_vm::source::Name;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::cells::Spelling;
use super::code::{Code, Lines};
use super::flaw::{Checked, Within, require};
use super::span::At;
use super::values::is_default;

/// The frames of one image, numbered from 1 in the order in which they are met.
#[derive(Debug, Default)]
pub struct Frames {
    all: RefCell<Vec<Arc<machine::Frame>>>,
    /// By address: `upgrade` tells frames apart by identity, so that is kept.
    numbers: RefCell<FxHashMap<usize, FrameNumber>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct FrameNumber(usize);

/// A frame, or one that an agent is still writing.
#[derive(Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Frame {
    pub number: i64,
    class: String,
    #[serde(default, skip_serializing_if = "is_default")]
    at: At,
    /// The name and source of each row of the LUT.
    rows: Vec<(String, At)>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    constants: Vec<Constant>,
    code: Lines,
    /// The global words that the frame has brought from another host.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    dictionary: Option<Code>,
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Constant {
    name: String,
    value: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    set: Option<String>,
}

impl Frames {
    pub(super) fn of_classes(library: &Library) -> Frames {
        let frames = Frames::default();
        for class in library.classes.iter() {
            frames.number(class);
        }
        frames
    }

    /// The number of a frame. A new frame gets the next number, and will be saved.
    pub fn number(&self, frame: &Arc<machine::Frame>) -> FrameNumber {
        let (mut numbers, mut all) = (self.numbers.borrow_mut(), self.all.borrow_mut());
        *numbers.entry(Arc::as_ptr(frame).addr()).or_insert_with(|| {
            all.push(frame.clone());
            FrameNumber(all.len())
        })
    }

    pub(super) fn all(&self) -> Vec<Arc<machine::Frame>> {
        self.all.borrow().clone()
    }

    /// Adds a frame that has been verified.
    pub(super) fn push(&mut self, frame: Arc<machine::Frame>) {
        self.all.get_mut().push(frame);
    }

    pub fn get(&self, FrameNumber(number): FrameNumber) -> Checked<Arc<machine::Frame>> {
        let frame = self.all.borrow().get(number.wrapping_sub(1)).cloned();
        Ok(frame.ok_or_else(|| format!("there is no frame {number}"))?)
    }

    pub(super) fn save(&self, spelling: Spelling<'_>) -> Vec<Frame> {
        let save = |(frame, number): (&Arc<machine::Frame>, i64)| {
            let machine::Frame {
                origin,
                code,
                // The verifier derives these from the code words, and the LUT too.
                tables: _,
                blocks: _,
                scopes: _,
                handlers: _,
                memory: _,
                top_level: _,
            } = &**frame;
            Frame::save(number, &code.body, origin, spelling)
        };
        self.all.borrow().iter().zip(1..).map(save).collect()
    }

    /// Passes each frame through the verifier.
    pub(super) fn load(saved: Vec<Frame>) -> Checked<Frames> {
        let mut frames = Frames::default();
        for (frame, number) in saved.iter().zip(1..) {
            let verify = || -> Checked<machine::Frame> {
                require!(frame.number == number, "frame {number} has to come here");
                let (body, origin) = frame.load()?;
                Ok(machine::Frame::scan(body, origin)?)
            };
            let verified = verify().in_entry("frame", "number", frame.number)?;
            frames.push(Arc::new(verified));
        }
        Ok(frames)
    }
}

impl Frame {
    pub fn save(number: i64, body: &Body, origin: &Origin, spelling: Spelling<'_>) -> Frame {
        let Origin {
            class,
            span,
            labels,
            constants,
            dictionary,
        } = origin;
        let row = |Label { name, span }: &Label| (name.to_string(), (*span).into());
        Frame {
            number,
            class: class.to_string(),
            at: (*span).into(),
            rows: labels.iter().map(row).collect(),
            constants: Constant::save_all(constants, spelling),
            code: Lines::save(body, spelling),
            dictionary: dictionary.as_ref().map(|code| Code::save(code, spelling)),
        }
    }

    pub fn load(&self) -> Checked<(Body, Arc<Origin>)> {
        let labels = self.rows.iter().map(|(name, at)| Label {
            name: name.as_str().into(),
            span: (*at).into(),
        });
        let dictionary = self.dictionary.as_ref().map(Code::load).transpose();
        let origin = Origin {
            class: self.class.as_str().into(),
            span: self.at.into(),
            labels: labels.collect(),
            constants: Constant::load_all(&self.constants)?,
            dictionary: dictionary.in_field("dictionary")?.map(Arc::new),
        };
        let body = self.code.load(Spelling::PLAIN, limits::FRAME_WORDS)?;
        Ok((body, Arc::new(origin)))
    }
}

impl Constant {
    pub fn save_all(constants: &[machine::Constant], spelling: Spelling<'_>) -> Vec<Constant> {
        let save = |machine::Constant { name, value, set }: &machine::Constant| Constant {
            name: name.to_string(),
            value: spelling.cell(*value),
            set: set.as_ref().map(Name::to_string),
        };
        constants.iter().map(save).collect()
    }

    pub fn load_all(constants: &[Constant]) -> Checked<Vec<machine::Constant>> {
        let load = |Constant { name, value, set }: &Constant| {
            let value = Spelling::PLAIN.read_cell(value);
            Ok(machine::Constant {
                name: name.as_str().into(),
                value: value.in_entry("constant", "name", name)?,
                set: set.as_deref().map(Name::from),
            })
        };
        constants.iter().map(load).collect()
    }
}
