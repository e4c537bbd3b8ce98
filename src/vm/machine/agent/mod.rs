//! An Agent FORTH process: a frame that it shares with its class, and its own state.

mod boot;
mod live_edit;
mod morph;
mod transitions;
mod turn;

use std::sync::Arc;

use smallvec::SmallVec;

pub use morph::Draft;

use super::{
    CELL_BYTES, Call, Cell, Code, Context, Fault, Frame, Kind, Library, LutRow, Ref, Segments,
    Signal,
};
use crate::source::{Name, Symbol};

#[derive(Clone, Debug)]
pub struct Agent {
    pub frame: Arc<Frame>,
    /// The cells of its variables and parameters.
    pub memory: Box<[u8]>,
    pub control: ControlState,
    /// The interrupted activity, if any. The chapter keeps this in the boot section.
    pub resume: Option<Box<Resume>>,
    pub extra: Option<Box<Extra>>,
}

/// Where an agent stands in its activity-transition graph.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ControlState {
    /// The table in use: the chapter's TP register.
    pub table: Option<Ref>,
    pub stage: Stage,
    /// Whether the table has been switched since the last activity began.
    pub switched: bool,
    /// The offsets, in order, of the dynamic blocks that this agent has switched away from
    /// their setting in the frame.
    pub flipped: SmallVec<[u32; 4]>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    /// The frame has yet to be initialised.
    Boot,
    /// The table's first row comes next.
    First,
    /// In an activity, or about to begin it.
    Inside(Ref),
    /// After an activity, at the conditions of its row.
    After(Ref),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Resume {
    pub context: Context,
    /// Whether the boot section asks for the frame to be initialised first, as
    /// it does after a move (table 7.8).
    pub full: bool,
}

/// A signal handler that has begun and not ended.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Handling {
    pub signal: Signal,
    /// Without a context, the handler starts from the top.
    pub context: Option<Context>,
}

/// State that few agents need. It is boxed separately, so that the others stay small.
#[derive(Clone, Debug, Default)]
pub struct Extra {
    pub handling: Option<Handling>,
    /// Replaced frames that a stopped activity or handler still runs in.
    pub side: Vec<Arc<Code>>,
    /// Frames from `new` that have not been run.
    pub drafts: Vec<Draft>,
    /// The draft that `!cf` chose: the chapter's CFS register. None is the root.
    pub morphing: Option<Cell>,
    /// The definition to move to when the current activity ends.
    pub upgrade: Option<Arc<Frame>>,
}

impl Extra {
    fn is_unused(&self) -> bool {
        self.handling.is_none()
            && self.side.is_empty()
            && self.drafts.is_empty()
            && self.morphing.is_none()
            && self.upgrade.is_none()
    }
}

impl Agent {
    /// A new agent, with arguments in its parameters in order of declaration.
    pub fn new(frame: Arc<Frame>, arguments: &[Cell]) -> Result<Agent, Fault> {
        let mut agent = Agent {
            memory: frame.memory.clone(),
            control: ControlState {
                table: frame.first_table().map(|table| table.row),
                stage: Stage::Boot,
                switched: false,
                flipped: SmallVec::new(),
            },
            frame,
            resume: None,
            extra: None,
        };
        agent.set_parameters(arguments)?;
        Ok(agent)
    }

    fn parameters(frame: &Frame) -> impl Iterator<Item = &LutRow> {
        let rows = frame.defined(|kind| kind == Kind::Parameter);
        rows.map(|(_, row)| row)
    }

    fn set_parameters(&mut self, arguments: &[Cell]) -> Result<(), Fault> {
        let mut parameters = Agent::parameters(&self.frame);
        for argument in arguments {
            let Some(parameter) = parameters.next() else {
                let (class, given) = (self.frame.class(), arguments.len());
                let taken = Agent::parameters(&self.frame).count();
                return Err(Fault::argument(format!(
                    "too many arguments: `{class}` takes {taken}, and was given {given}"
                )));
            };
            let place = &mut self.memory[parameter.slot as usize..][..CELL_BYTES];
            place.copy_from_slice(&argument.to_le_bytes());
        }
        Ok(())
    }

    /// The cells of one of the frame's variables or parameters.
    pub fn cells(&self, row: &LutRow) -> impl Iterator<Item = Cell> + use<'_> {
        let (cells, _) = self.memory[row.slot as usize..].as_chunks();
        let cells = cells.iter().take(row.words as usize);
        cells.map(|&bytes| Cell::from_le_bytes(bytes))
    }

    /// The first cell of the variable or parameter with this name.
    pub fn variable(&self, name: &str) -> Option<Cell> {
        let row = self.frame.code.row(self.frame.code.find(name)?).ok()?;
        self.cells(Some(row).filter(|row| row.kind.is_data())?)
            .next()
    }

    /// The activity that is running, or that ran last.
    pub fn activity(&self) -> Option<Ref> {
        match self.control.stage {
            Stage::Inside(row) | Stage::After(row) => Some(row),
            Stage::Boot | Stage::First => None,
        }
    }

    pub fn activity_name(&self) -> Name {
        let name = |row| self.frame.code.name(row);
        self.activity().map_or_else(|| "(boot)".into(), name)
    }

    pub fn handler(&self, signal: Symbol) -> Option<Ref> {
        self.frame.handler(signal)
    }

    pub fn handling(&self) -> Option<&Handling> {
        self.extra.as_ref()?.handling.as_ref()
    }

    /// The saved stacks and registers of the interrupted handler, or else of the interrupted
    /// activity.
    pub fn context(&self) -> Option<&Context> {
        match self.handling() {
            Some(handling) => handling.context.as_ref(),
            None => self.resume.as_ref().map(|resume| &resume.context),
        }
    }

    pub fn segments<'a>(&'a self, library: &'a Library) -> Segments<'a> {
        Segments {
            global: self.frame.origin.global(library),
            root: &self.frame.code,
            side: self.extra.as_ref().map_or(&[], |extra| &extra.side),
        }
    }

    /// Where the agent is and how it got there, innermost first.
    pub fn callers(&self, library: &Library) -> Vec<Call> {
        let code = self.segments(library);
        let Some(context) = self.context() else {
            let next = self.next_address().map(|at| code.call_at(at));
            return next.into_iter().collect();
        };
        let sites = code.callers(context.ip, &context.returns).into_iter();
        sites.map(|site| code.call_at(site)).collect()
    }

    fn extra(&mut self) -> &mut Extra {
        self.extra.get_or_insert_default()
    }

    /// Frees the side frames once nothing runs in them, and [`Extra`] once it is empty.
    #[inline]
    fn tidy(&mut self) {
        let Some(extra) = &mut self.extra else { return };
        if self.resume.is_none() && extra.handling.is_none() {
            extra.side.clear();
        }
        if extra.is_unused() {
            self.extra = None;
        }
    }
}
