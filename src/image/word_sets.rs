//! What an image holds of Forth's optional word sets.

use std::collections::BTreeMap;
use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::forth::{Annex, Blocks, Buffer, Floats, Forth, Heap, MOST_DIGITS};
use crate::limits;
use crate::machine::Cell;

#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Section {
    /// Bottom first, as text that reads back to the same number.
    floats: Vec<String>,
    precision: Option<usize>,
    /// The place and the size of each piece that is allocated.
    allocated: Vec<(usize, usize)>,
    heap: Bytes,
    /// The strings that were made while interpreting, and where the next one goes.
    strings: Bytes,
    next_string: usize,
    transient: Bytes,
    /// The names of the wordlists, in the order of their numbers.
    wordlists: Vec<String>,
    substitutions: BTreeMap<String, Bytes>,
    /// The files that were open, by their ids, and how many have ever been.
    open_files: BTreeMap<Cell, String>,
    files_opened: u32,
    included: Vec<String>,
    block_file: Option<String>,
    block_buffers: Vec<BlockBuffer>,
    block_memory: Bytes,
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct BlockBuffer {
    block: u32,
    slot: usize,
    updated: bool,
}

/// A stretch of memory: its size, and by offset those rows that are not all zeros.
#[derive(Debug, Default, Serialize, Deserialize)]
struct Bytes(usize, BTreeMap<usize, Row>);

#[derive(Debug, Serialize, Deserialize)]
enum Row {
    Text(String),
    /// Little-endian, and filled up with zeros.
    Cells(Vec<Cell>),
}

impl Row {
    const BYTES: usize = 128;

    fn of(bytes: &[u8]) -> Row {
        if let Ok(text) = str::from_utf8(bytes)
            && !text.contains(|c: char| c.is_control() && c != '\n')
        {
            return Row::Text(text.to_owned());
        }
        let mut padded = bytes.to_vec();
        padded.resize(bytes.len().next_multiple_of(size_of::<Cell>()), 0);
        let (cells, _) = padded.as_chunks();
        Row::Cells(cells.iter().copied().map(Cell::from_le_bytes).collect())
    }

    fn into_bytes(self) -> Vec<u8> {
        match self {
            Row::Text(text) => text.into_bytes(),
            Row::Cells(cells) => cells.into_iter().flat_map(Cell::to_le_bytes).collect(),
        }
    }
}

impl Bytes {
    fn of(bytes: &[u8]) -> Bytes {
        let rows = (0..).step_by(Row::BYTES).zip(bytes.chunks(Row::BYTES));
        let rows = rows.filter(|(_, row)| **row != [0; Row::BYTES][..row.len()]);
        Bytes(
            bytes.len(),
            rows.map(|(at, row)| (at, Row::of(row))).collect(),
        )
    }

    fn unpack(self, what: &str, most: usize) -> Result<Vec<u8>, String> {
        let Bytes(size, rows) = self;
        check(size <= most, what)?;
        let mut bytes = vec![0; size];
        for (at, row) in rows {
            check(at < size, what)?;
            let row = row.into_bytes();
            let length = row.len().min(size - at);
            bytes[at..at + length].copy_from_slice(&row[..length]);
        }
        Ok(bytes)
    }
}

fn damaged(what: &str) -> String {
    format!("{what} is damaged")
}

fn check(holds: bool, what: &str) -> Result<(), String> {
    holds.then_some(()).ok_or_else(|| damaged(what))
}

/// A NaN is written by its bits, which programs can tell apart.
fn write_float(float: &f64) -> String {
    match float.is_nan() {
        true => format!("{:#x}", float.to_bits()),
        false => format!("{float:e}"),
    }
}

fn read_float(text: &str) -> Option<f64> {
    match text.strip_prefix("0x") {
        Some(bits) => u64::from_str_radix(bits, 16).ok().map(f64::from_bits),
        None => text.parse().ok(),
    }
}

pub fn save(forth: &Forth) -> Section {
    let (space, files) = (&forth.space, &forth.files);
    let name = |path: &Path| path.to_string_lossy().into_owned();
    let substitutions = forth.substitutions.iter();
    let buffers = forth.blocks.buffers.iter().map(|buffer| BlockBuffer {
        block: buffer.block,
        slot: buffer.slot,
        updated: buffer.updated,
    });
    Section {
        floats: forth.floats.stack.iter().map(write_float).collect(),
        precision: Some(forth.floats.precision),
        allocated: space.heap.pieces().collect(),
        heap: Bytes::of(space.region(Annex::Heap)),
        strings: Bytes::of(space.region(Annex::Strings)),
        next_string: space.next_string,
        transient: Bytes::of(space.region(Annex::Transient)),
        wordlists: forth
            .dictionary
            .wordlists
            .iter()
            .map(ToString::to_string)
            .collect(),
        substitutions: substitutions
            .map(|(name, text)| (name.clone(), Bytes::of(text)))
            .collect(),
        open_files: files.paths().map(|(id, path)| (id, name(path))).collect(),
        files_opened: files.opened,
        included: files.included.iter().map(|path| name(path)).collect(),
        block_file: Some(name(&forth.blocks.file)),
        block_buffers: buffers.collect(),
        block_memory: Bytes::of(space.region(Annex::Blocks)),
    }
}

/// Completes a prompt whose dictionary and data space have been restored.
pub fn load(mut section: Section, forth: &mut Forth) -> Result<(), String> {
    forth.floats = load_floats(&section)?;
    forth.blocks = load_blocks(&section)?;
    load_memory(&mut section, forth)?;

    check(
        section.wordlists.len() <= limits::WORDLISTS,
        "the list of wordlists",
    )?;
    if section.wordlists.len() > forth.dictionary.wordlists.len() {
        forth.dictionary.wordlists = section.wordlists.into_iter().map(Into::into).collect();
    }
    let mut room = limits::STRING_BYTES;
    for (name, text) in section.substitutions {
        let text = text.unpack("a substitution", room)?;
        room -= text.len();
        forth.substitutions.insert(name, text);
    }
    for (id, path) in section.open_files {
        forth.files.add_lost(id, path.into());
    }
    forth.files.opened = section.files_opened;
    forth.files.included = section.included.into_iter().map(Into::into).collect();
    Ok(())
}

fn load_floats(section: &Section) -> Result<Floats, String> {
    let stack: Option<Vec<f64>> = section.floats.iter().map(|text| read_float(text)).collect();
    let stack = stack.filter(|stack| stack.len() <= limits::STACK_CELLS);
    let precision = section.precision.unwrap_or(Floats::default().precision);
    check(
        (1..=MOST_DIGITS).contains(&precision),
        "the precision of floats",
    )?;
    Ok(Floats {
        stack: stack.ok_or_else(|| damaged("the floating-point stack"))?,
        precision,
    })
}

fn load_blocks(section: &Section) -> Result<Blocks, String> {
    let mut blocks = Blocks::default();
    if let Some(file) = &section.block_file {
        blocks.file = file.into();
    }
    for &BlockBuffer {
        block,
        slot,
        updated,
    } in &section.block_buffers
    {
        let is_own = |other: &Buffer| other.block != block && other.slot != slot;
        let fits = block < limits::BLOCKS && slot < Blocks::BUFFERS;
        check(fits && blocks.buffers.iter().all(is_own), "a block buffer")?;
        blocks.buffers.push(Buffer {
            block,
            slot,
            updated,
        });
    }
    Ok(blocks)
}

fn load_memory(section: &mut Section, forth: &mut Forth) -> Result<(), String> {
    let space = &mut forth.space;
    let regions = [
        (
            Annex::Heap,
            &mut section.heap,
            "the heap",
            limits::HEAP_BYTES,
        ),
        (
            Annex::Strings,
            &mut section.strings,
            "the string buffer",
            limits::STRING_BYTES,
        ),
        (
            Annex::Transient,
            &mut section.transient,
            "the transient buffer",
            limits::NAME_BYTES,
        ),
        (
            Annex::Blocks,
            &mut section.block_memory,
            "a block buffer",
            Blocks::BUFFERS * Blocks::BYTES,
        ),
    ];
    for (annex, bytes, what, most) in regions {
        *space.region_mut(annex) = std::mem::take(bytes).unpack(what, most)?;
    }
    let heap = Heap::with_pieces(section.allocated.iter().copied());
    let heap = heap.filter(|heap| heap.end() == space.region(Annex::Heap).len());
    space.heap = heap.ok_or_else(|| damaged("the heap"))?;
    let strings_end = space.region(Annex::Strings).len();
    check(section.next_string <= strings_end, "the string buffer")?;
    space.next_string = section.next_string;
    Ok(())
}
