//! What an image holds of Forth's optional word sets.

use std::collections::BTreeMap;
use std::path::Path;

use basement_forth::{Blocks, Buffer, Files, Floats, Forth, Heap, MOST_DIGITS, RegionId, Space};
use basement_vm::IntoTree;
use basement_vm::limits;
use basement_vm::machine::Cell;
use basement_vm::platform::Platform;
use basement_vm::source::Name;
use serde::{Deserialize, Serialize};

use super::builtins::Builtins;
use super::cells::Spelling;
use super::values::is_default;

/// The built-in wordlists whose numbers come before the programmer's.
const FIRST_WORDLISTS: [&str; 2] = ["forth", "editor"];

#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Section {
    /// Bottom first, as text that reads back to the same number.
    #[serde(skip_serializing_if = "is_default")]
    floats: Vec<String>,
    #[serde(skip_serializing_if = "is_default")]
    precision: Option<usize>,
    /// The place and the size of each piece that is allocated.
    #[serde(skip_serializing_if = "is_default")]
    allocated: Vec<(usize, usize)>,
    #[serde(skip_serializing_if = "is_default")]
    heap: Bytes,
    /// The strings that were made while interpreting, and where the next one goes.
    #[serde(skip_serializing_if = "is_default")]
    strings: Bytes,
    #[serde(skip_serializing_if = "is_default")]
    next_string: usize,
    #[serde(skip_serializing_if = "is_default")]
    transient: Bytes,
    /// The names of the wordlists, in the order of their numbers.
    #[serde(skip_serializing_if = "is_default")]
    wordlists: Vec<String>,
    #[serde(skip_serializing_if = "is_default")]
    substitutions: BTreeMap<String, Bytes>,
    /// The files that were open, by their ids, and how many have ever been.
    #[serde(skip_serializing_if = "is_default")]
    open_files: BTreeMap<Cell, String>,
    #[serde(skip_serializing_if = "is_default")]
    files_opened: u32,
    #[serde(skip_serializing_if = "is_default")]
    included: Vec<String>,
    #[serde(skip_serializing_if = "is_default")]
    block_file: Option<String>,
    #[serde(skip_serializing_if = "is_default")]
    block_buffers: Vec<BlockBuffer>,
    #[serde(skip_serializing_if = "is_default")]
    block_memory: Bytes,
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct BlockBuffer {
    block: u32,
    slot: usize,
    updated: bool,
}

/// A stretch of memory.
#[derive(Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Bytes {
    size: usize,
    /// Cells by offset. Lines of zeros are left out.
    data: BTreeMap<usize, String>,
}

impl Bytes {
    const LINE: usize = 64;

    fn of(bytes: &[u8], spelling: Spelling<'_>) -> Bytes {
        let lines = (0..).step_by(Bytes::LINE).zip(bytes.chunks(Bytes::LINE));
        let lines = lines.filter(|(_, line)| **line != [0; Bytes::LINE][..line.len()]);
        Bytes {
            size: bytes.len(),
            data: lines
                .map(|(at, line)| (at, spelling.bytes(line)))
                .into_tree(),
        }
    }

    fn unpack(&self, what: &str, most: usize, spelling: Spelling<'_>) -> Result<Vec<u8>, String> {
        check(self.size <= most, what)?;
        let mut bytes = vec![0; self.size];
        for (&at, cells) in &self.data {
            check(at < self.size, what)?;
            spelling.read_into(cells, &mut bytes[at..self.size.min(at + Bytes::LINE)])?;
        }
        Ok(bytes)
    }
}

/// Memory may hold the execution tokens of built-in words.
fn with_names<'a>(builtins: &'a Builtins<'a>) -> Spelling<'a> {
    Spelling {
        symbols: None,
        builtins: Some(builtins),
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

/// The parts of a prompt that belong to the optional word sets.
pub struct WordSets<'a> {
    pub space: &'a Space,
    pub floats: &'a Floats,
    pub files: &'a Files,
    pub blocks: &'a Blocks,
    pub substitutions: &'a BTreeMap<String, Vec<u8>>,
    pub wordlists: &'a [Name],
}

impl WordSets<'_> {
    pub fn save(self, builtins: &Builtins<'_>, platform: &dyn Platform) -> Section {
        let WordSets {
            space,
            floats: Floats { stack, precision },
            files,
            blocks: Blocks { file, buffers },
            substitutions,
            wordlists,
        } = self;
        let Files {
            opened,
            // These two are saved as paths, through `paths` and `included`.
            open: _,
            included: _,
        } = files;
        let spelling = with_names(builtins);
        let name = |path: &Path| path.to_string_lossy().into_owned();
        let buffer = |&Buffer {
                          block,
                          slot,
                          updated,
                      }| BlockBuffer {
            block,
            slot,
            updated,
        };
        let [heap, strings, transient, block_memory] = [
            RegionId::Heap,
            RegionId::Strings,
            RegionId::Transient,
            RegionId::Blocks,
        ]
        .map(|region| Bytes::of(space.region(region), spelling));
        Section {
            floats: stack.iter().map(write_float).collect(),
            precision: Some(*precision),
            allocated: space.heap.pieces().collect(),
            heap,
            strings,
            next_string: space.next_string,
            transient,
            wordlists: FIRST_WORDLISTS
                .into_iter()
                .chain(wordlists.iter().map(|name| &**name))
                .map(str::to_owned)
                .collect(),
            substitutions: substitutions
                .iter()
                .map(|(name, text)| (name.clone(), Bytes::of(text, spelling)))
                .into_tree(),
            open_files: files.paths().map(|(id, path)| (id, name(path))).into_tree(),
            files_opened: *opened,
            included: files.included(platform).map(name).collect(),
            block_file: Some(name(file)),
            block_buffers: buffers.iter().map(buffer).collect(),
            block_memory,
        }
    }
}

/// Completes a prompt whose dictionary and data space have been restored.
pub fn load(section: Section, forth: &mut Forth) -> Result<(), String> {
    forth.floats = load_floats(&section)?;
    forth.floats_before.clone_from(&forth.floats.stack);
    forth.blocks = load_blocks(&section)?;
    let system = forth.system.clone();
    let builtins = Builtins::of(&system);
    load_memory(&section, forth, with_names(&builtins))?;

    check(
        section.wordlists.len() <= limits::WORDLISTS,
        "the list of wordlists",
    )?;
    let own = section.wordlists.into_iter().skip(FIRST_WORDLISTS.len());
    forth.dictionary.own_wordlists = own.map(Into::into).collect();
    let mut room = limits::STRING_BYTES;
    for (name, text) in section.substitutions {
        let text = text.unpack("a substitution", room, with_names(&builtins))?;
        room -= text.len();
        forth.substitutions.insert(name, text);
    }
    for (id, path) in section.open_files {
        forth.files.add_lost(id, path.into());
    }
    forth.files.opened = section.files_opened;
    forth.files.set_included(&*forth.platform, section.included);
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
    let file = section.block_file.as_ref();
    let mut blocks = Blocks {
        file: file.map_or_else(|| Blocks::default().file, Into::into),
        buffers: Vec::new(),
    };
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

fn load_memory(section: &Section, forth: &mut Forth, spelling: Spelling<'_>) -> Result<(), String> {
    let space = &mut forth.space;
    let regions = [
        (
            RegionId::Heap,
            &section.heap,
            "the heap",
            limits::HEAP_BYTES,
        ),
        (
            RegionId::Strings,
            &section.strings,
            "the string buffer",
            limits::STRING_BYTES,
        ),
        (
            RegionId::Transient,
            &section.transient,
            "the transient buffer",
            limits::NAME_BYTES,
        ),
        (
            RegionId::Blocks,
            &section.block_memory,
            "a block buffer",
            Blocks::BUFFERS * Blocks::BYTES,
        ),
    ];
    for (region, bytes, what, most) in regions {
        *space.region_mut(region) = bytes.unpack(what, most, spelling)?;
    }
    let heap = Heap::with_pieces(section.allocated.iter().copied());
    let heap = heap.filter(|heap| heap.end() == space.region(RegionId::Heap).len());
    space.heap = heap.ok_or_else(|| damaged("the heap"))?;
    let strings_end = space.region(RegionId::Strings).len();
    check(section.next_string <= strings_end, "the string buffer")?;
    space.next_string = section.next_string;
    Ok(())
}
