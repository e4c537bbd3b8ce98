//! An Agent FORTH process: the number of its frame, and what is its own.

use std::sync::Arc;

use basement_vm::limits;
use basement_vm::machine::{
    self, Address, CELL_BYTES, Cell, ControlState, Draft, Extra, Kind, Ref, Resume, Segment,
};
use serde::{Deserialize, Serialize};

use super::cells::Spelling;
use super::code::Code;
use super::flaw::{Checked, Within, require};
use super::frame::{Frame, FrameNumber, Frames};
use super::values::{Signal, is_default};

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Agent {
    frame: FrameNumber,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    table: Option<String>,
    stage: Stage,
    /// Whether the table has been switched since the last activity began.
    #[serde(default, skip_serializing_if = "is_default")]
    switched: bool,
    /// The offsets of the blocks that are not as the frame has them.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    flipped: Vec<u32>,
    /// Each name with its cells, in the order of the LUT.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    variables: Vec<(String, String)>,
    /// The activity that was cut short.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    resume: Option<Context>,
    /// Whether that activity was cut short by a move.
    #[serde(default, skip_serializing_if = "is_default")]
    moved: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    handling: Option<Box<Handling>>,
    /// Frames that were replaced while the agent was running in them.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    replaced: Vec<Code>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    drafts: Vec<Frame>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    morphing: Option<Cell>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    upgrade: Option<FrameNumber>,
}

#[derive(Debug, Serialize, Deserialize)]
enum Stage {
    Boot,
    First,
    Inside(String),
    After(String),
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Handling {
    signal: Signal,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    resume: Option<Context>,
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Context {
    /// The segment and the offset of the next instruction.
    ip: (u8, u32),
    #[serde(default, skip_serializing_if = "String::is_empty")]
    stack: String,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    returns: String,
    #[serde(default, skip_serializing_if = "is_default")]
    catcher: u32,
    #[serde(default, skip_serializing_if = "is_default")]
    locals: u32,
}

impl Agent {
    pub fn save(agent: &machine::Agent, frames: &Frames, spelling: Spelling<'_>) -> Agent {
        let machine::Agent {
            frame,
            control,
            resume,
            extra,
            // It is saved variable by variable, through `cells`.
            memory: _,
        } = agent;
        let ControlState {
            table,
            stage,
            switched,
            flipped,
        } = control;
        let unused = Extra::default();
        let Extra {
            handling,
            side,
            drafts,
            morphing,
            upgrade,
        } = extra.as_deref().unwrap_or(&unused);
        let name = |row| row_name(frame, row);
        let variables = frame.defined(Kind::is_data).map(|(_, row)| {
            let cells: Vec<Cell> = agent.cells(row).collect();
            (row.name.to_string(), spelling.cells(&cells))
        });
        let save_context = |context| Context::save(context, spelling);
        let resume = resume
            .as_deref()
            .map(|Resume { context, full }| (save_context(context), *full));
        let handling = handling
            .as_ref()
            .map(|machine::Handling { signal, context }| Handling {
                signal: Signal::save(*signal, spelling),
                resume: context.as_ref().map(save_context),
            });
        let draft = |Draft {
                         number,
                         body,
                         origin,
                     }: &Draft| Frame::save(*number, body, origin, spelling);
        Agent {
            frame: frames.number(frame),
            table: table.map(name),
            stage: match *stage {
                machine::Stage::Boot => Stage::Boot,
                machine::Stage::First => Stage::First,
                machine::Stage::Inside(row) => Stage::Inside(name(row)),
                machine::Stage::After(row) => Stage::After(name(row)),
            },
            switched: *switched,
            flipped: flipped.to_vec(),
            variables: variables.collect(),
            moved: matches!(resume, Some((_, true))),
            resume: resume.map(|(context, _)| context),
            handling: handling.map(Box::new),
            replaced: side.iter().map(|code| Code::save(code, spelling)).collect(),
            drafts: drafts.iter().map(draft).collect(),
            morphing: *morphing,
            upgrade: upgrade.as_ref().map(|frame| frames.number(frame)),
        }
    }

    pub fn load(&self, frames: &Frames) -> Checked<machine::Agent> {
        let (frame, full) = (frames.get(self.frame)?, self.moved);
        let resume = self.resume.as_ref().map(Context::load);
        Ok(machine::Agent {
            control: self.load_control(&frame)?,
            memory: self.load_memory(&frame).in_field("variables")?,
            resume: resume
                .transpose()?
                .map(|context| Box::new(Resume { context, full })),
            extra: self.load_extra(frames)?.map(Box::new),
            frame,
        })
    }

    fn load_control(&self, frame: &machine::Frame) -> Checked<ControlState> {
        let mut table = None;
        if let Some(name) = &self.table {
            let row = named_row(frame, name)?;
            require!(
                frame.table(row).is_some(),
                "`{name}` is not a transition table"
            );
            table = Some(row);
        }
        let stage = match &self.stage {
            Stage::Boot => machine::Stage::Boot,
            Stage::First => machine::Stage::First,
            Stage::Inside(name) => machine::Stage::Inside(named_row(frame, name)?),
            Stage::After(name) => machine::Stage::After(named_row(frame, name)?),
        };

        require!(
            self.flipped.is_sorted_by(|a, b| a < b),
            "the flipped blocks have to be in order"
        );
        for offset in &self.flipped {
            let block = frame
                .blocks
                .binary_search_by_key(offset, |block| block.offset);
            require!(block.is_ok(), "its frame has no block at offset {offset}");
        }
        Ok(ControlState {
            table,
            stage,
            switched: self.switched,
            flipped: self.flipped[..].into(),
        })
    }

    fn load_memory(&self, frame: &machine::Frame) -> Checked<Box<[u8]>> {
        let (mut saved, mut memory) = (self.variables.iter(), frame.memory.clone());
        for (_, row) in frame.defined(Kind::is_data) {
            let (name, size) = (&row.name, row.words as usize);
            let text = saved.next().filter(|(saved, _)| **saved == **name);
            let (_, text) =
                text.ok_or_else(|| format!("the variable `{name}` has to come next"))?;
            let cells = Spelling::PLAIN.read_cells(text, size)?;
            require!(
                cells.len() == size,
                "`{name}` has {size} cells, not {}",
                cells.len()
            );
            let (slots, _) = memory[row.slot as usize..].as_chunks_mut::<CELL_BYTES>();
            for (bytes, cell) in slots.iter_mut().zip(cells) {
                *bytes = cell.to_le_bytes();
            }
        }
        match saved.next() {
            Some((name, _)) => Err(format!("its frame has no variable `{name}`").into()),
            None => Ok(memory),
        }
    }

    fn load_extra(&self, frames: &Frames) -> Checked<Option<Extra>> {
        if self.handling.is_none()
            && self.replaced.is_empty()
            && self.drafts.is_empty()
            && self.morphing.is_none()
            && self.upgrade.is_none()
        {
            return Ok(None);
        }
        require!(
            self.replaced.len() <= limits::SIDE_FRAMES && self.drafts.len() <= limits::DRAFTS,
            "it has more frames than an agent can"
        );
        let mut extra = Extra {
            morphing: self.morphing,
            upgrade: self.upgrade.map(|number| frames.get(number)).transpose()?,
            // These are filled below.
            handling: None,
            side: Vec::new(),
            drafts: Vec::new(),
        };
        if let Some(handling) = &self.handling {
            extra.handling = Some(machine::Handling {
                signal: handling.signal.load()?,
                context: handling.resume.as_ref().map(Context::load).transpose()?,
            });
        }
        for code in &self.replaced {
            extra.side.push(Arc::new(code.load()?));
        }
        for draft in &self.drafts {
            let (body, origin) = draft.load()?;
            extra.drafts.push(Draft {
                number: draft.number,
                body,
                origin,
            });
        }
        Ok(Some(extra))
    }
}

/// A row's name, or `#` and its number if the name would find another row.
fn row_name(frame: &machine::Frame, row: Ref) -> String {
    let name = frame.code.name(row);
    match named_row(frame, &name) {
        Ok(found) if found == row => name.to_string(),
        _ => row.to_string(),
    }
}

/// An agent that has rewritten its LUT can stand at a row that it no longer has.
fn named_row(frame: &machine::Frame, name: &str) -> Checked<Ref> {
    let numbered = name
        .strip_prefix('#')
        .and_then(|number| number.parse().ok());
    let row = numbered.map(Ref).or_else(|| frame.code.find(name));
    Ok(row.ok_or_else(|| format!("`{}` has no `{name}`", frame.class()))?)
}

impl Context {
    pub fn save(context: &machine::Context, spelling: Spelling<'_>) -> Context {
        let machine::Context {
            data,
            returns,
            ip: Address { segment, offset },
            catcher,
            locals,
        } = context;
        Context {
            ip: (segment.0, *offset),
            stack: spelling.cells(data),
            returns: spelling.cells(returns),
            catcher: *catcher,
            locals: *locals,
        }
    }

    /// Nothing here is verified: a program can forge any of it, so the interpreter checks it
    /// as it runs.
    pub fn load(&self) -> Checked<machine::Context> {
        let stack = |text| Spelling::PLAIN.read_cells(text, limits::STACK_CELLS);
        Ok(machine::Context {
            data: stack(&self.stack)?.as_slice().into(),
            returns: stack(&self.returns)?.as_slice().into(),
            ip: Address {
                segment: Segment(self.ip.0),
                offset: self.ip.1,
            },
            catcher: self.catcher,
            locals: self.locals,
        })
    }
}
