//! One disjunct: its heap, its goals and its choice points.

use basement_image::section::{At, Checked, is_default, require};
use serde::{Deserialize, Serialize};

use super::terms::{Cell, Reader, Writer, counter};
use crate::engine::{self, Engine, Rest};
use crate::heap::{Heap, Mark};
use crate::limits;

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Disjunct {
    registers: Registers,
    heap: Vec<Cell>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    trail: Vec<u32>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    choices: Vec<Choice>,
    /// If the next goal is being retried: its choice point, and the range of clauses left.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    rest: Option<(i64, i64, i64)>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    forks: Vec<i64>,
    next_serial: i64,
    collect_at: usize,
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Registers {
    goals: Cell,
    place: At,
    constraints: Cell,
    #[serde(default, skip_serializing_if = "is_default")]
    asking: bool,
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Choice {
    serial: i64,
    kind: Alternative,
    heap: u32,
    trail: u32,
    registers: Registers,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
enum Alternative {
    Rest(i64, i64),
    Branch,
    Otherwise,
    Catch,
}

impl Registers {
    fn save(registers: engine::Registers, writer: &mut Writer<'_>) -> Registers {
        let engine::Registers {
            goals,
            place,
            constraints,
            asking,
        } = registers;
        Registers {
            goals: writer.cell(goals),
            place: place.into(),
            constraints: writer.cell(constraints),
            asking,
        }
    }

    fn load(&self, top: usize, reader: &Reader<'_>) -> Checked<engine::Registers> {
        Ok(engine::Registers {
            goals: reader.term(self.goals, top)?,
            place: self.place.into(),
            constraints: reader.term(self.constraints, top)?,
            asking: self.asking,
        })
    }
}

impl Choice {
    fn save(choice: &engine::Choice, writer: &mut Writer<'_>) -> Choice {
        let engine::Choice {
            serial,
            mark: Mark { cells, trail },
            registers,
            kind,
        } = *choice;
        Choice {
            serial,
            kind: match kind {
                engine::Alternative::Rest(from, to) => Alternative::Rest(from, to),
                engine::Alternative::Branch => Alternative::Branch,
                engine::Alternative::Otherwise => Alternative::Otherwise,
                engine::Alternative::Catch => Alternative::Catch,
            },
            heap: cells,
            trail,
            registers: Registers::save(registers, writer),
        }
    }

    fn load(&self, reader: &Reader<'_>) -> Checked<engine::Choice> {
        Ok(engine::Choice {
            serial: counter(self.serial)?,
            kind: match self.kind {
                Alternative::Rest(from, to) => engine::Alternative::Rest(from, to),
                Alternative::Branch => engine::Alternative::Branch,
                Alternative::Otherwise => engine::Alternative::Otherwise,
                Alternative::Catch => engine::Alternative::Catch,
            },
            mark: Mark {
                cells: self.heap,
                trail: self.trail,
            },
            registers: self.registers.load(self.heap as usize, reader)?,
        })
    }
}

impl Disjunct {
    pub fn save(engine: &Engine, writer: &mut Writer<'_>) -> Disjunct {
        let Engine {
            heap,
            registers,
            choices,
            rest,
            serial,
            forks,
            threshold,
            // These two are in use only within a step.
            cut_forks: _,
            slots: _,
        } = engine;
        let Heap {
            cells,
            trail,
            // The boundary follows from the choice points, and effort is real time, not virtual.
            boundary: _,
            effort: _,
        } = heap;
        Disjunct {
            registers: Registers::save(*registers, writer),
            heap: writer.cells(cells),
            trail: trail.clone(),
            choices: choices.iter().map(|it| Choice::save(it, writer)).collect(),
            rest: rest.map(|Rest { serial, from, to }| (serial, from, to)),
            forks: forks.clone(),
            next_serial: *serial,
            collect_at: *threshold,
        }
    }

    pub fn load(&self, reader: &Reader<'_>) -> Checked<Engine> {
        let choices = self.choices.iter().map(|choice| choice.load(reader));
        let rest = |(serial, from, to)| counter(serial).map(|serial| Rest { serial, from, to });
        let mut engine = Engine {
            heap: Heap {
                cells: reader.heap(&self.heap)?,
                trail: self.trail.clone(),
                boundary: 0,
                effort: 0,
            },
            registers: self.registers.load(self.heap.len(), reader)?,
            choices: choices.collect::<Checked<_>>()?,
            rest: self.rest.map(rest).transpose()?,
            serial: counter(self.next_serial)?,
            forks: self.forks.clone(),
            cut_forks: Vec::new(),
            threshold: self.collect_at.min(4 * limits::HEAP_CELLS),
            slots: Vec::new(),
        };
        engine.reset_boundary();
        require!(
            engine.forks.is_sorted() && engine.choices.is_sorted_by_key(|choice| choice.serial),
            "the choice points of a disjunct are out of order"
        );
        check_backtracking(&engine.heap, &engine.choices)?;
        Ok(engine)
    }
}

/// Going back to a choice point must leave no cell that refers past the top of the heap.
fn check_backtracking(heap: &Heap, choices: &[engine::Choice]) -> Checked {
    let marks = choices
        .iter()
        .map(|choice| choice.mark)
        .chain([heap.mark()]);
    require!(
        marks.is_sorted_by(|older, newer| older.cells <= newer.cells && older.trail <= newer.trail),
        "a choice point lies above a later one, or above the heap"
    );
    let mut last_trailed = vec![None; heap.cells.len()];
    for (position, &cell) in (0..).zip(&heap.trail) {
        if let Some(last) = last_trailed.get_mut(cell as usize) {
            *last = Some(position);
        }
    }
    for (cell, (term, trailed)) in heap.cells.iter().zip(last_trailed).enumerate() {
        let cutting =
            choices.partition_point(|choice| (choice.mark.cells as usize) < term.cells().end);
        if let Some(choice) = choices[..cutting].last() {
            require!(
                choice.mark.cells as usize <= cell || trailed >= Some(choice.mark.trail),
                "the binding of cell {cell} is missing from the trail"
            );
        }
    }
    Ok(())
}
