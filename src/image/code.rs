//! Code words as text, an instruction to a line: `"VAR 1 8 DATA 0*8 @2:10..29"`.
//!
//! A line has a mnemonic, its operands, any data words that follow the instruction,
//! and its place in the source.

use std::fmt::Write;
use std::sync::LazyLock;

use basement_vm::limits;
use basement_vm::machine::{self, Body, Cell, INSTRUCTIONS, LutRow, Op, Operand, Ref};
use basement_vm::source::Span;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::builtins::Builtins;
use super::cells::{Spelling, repeated};
use super::flaw::{Checked, Within, require};
use super::span::At;
use super::values::is_default;

static OPCODES: LazyLock<FxHashMap<&str, u8>> = LazyLock::new(|| {
    let all = INSTRUCTIONS.iter();
    all.map(|instruction| (instruction.mnemonic, instruction.opcode))
        .collect()
});

#[derive(Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Lines(Vec<String>);

impl Lines {
    pub fn save(Body { ops, spans }: &Body, spelling: Spelling<'_>) -> Lines {
        let (mut lines, mut at) = (Vec::new(), 0);
        while at < ops.len() {
            let span = spans[at];
            let alike = ops[at..].iter().zip(&spans[at..]);
            let alike = alike.map_while(|(&op, &other)| (other == span).then_some(op));
            let (mut line, words) = write_line(alike, spelling);
            let place = At::from(span);
            if !is_default(&place) {
                let _ = write!(line, " {place}");
            }
            lines.push(line);
            at += words;
        }
        Lines(lines)
    }

    /// Reads at most `most` code words.
    pub fn load(&self, spelling: Spelling<'_>, most: usize) -> Checked<Body> {
        let mut body = Body::default();
        for line in &self.0 {
            read_line(line, spelling, most - body.len(), &mut body).in_string(line)?;
        }
        Ok(body)
    }
}

/// The line for the first of `ops`, and how many of them it covers.
fn write_line(ops: impl Iterator<Item = Op>, spelling: Spelling<'_>) -> (String, usize) {
    let mut ops = ops.peekable();
    let nops = std::iter::from_fn(|| ops.next_if_eq(&Op::Nop)).count();
    if nops > 0 {
        return (format!("NOP*{nops}"), nops);
    }
    let first = ops.next_if(|op| !matches!(op, Op::Data(_)));
    let instruction = first.map(|op| write_instruction(op, ops.peek().copied(), spelling));
    let data: Vec<Cell> = ops
        .map_while(|op| matches!(op, Op::Data(_)).then(|| op.encode()))
        .collect();
    let cells = (!data.is_empty()).then(|| format!("DATA {}", spelling.cells(&data)));
    let parts: Vec<String> = instruction.into_iter().chain(cells).collect();
    (parts.join(" "), usize::from(first.is_some()) + data.len())
}

fn write_instruction(op: Op, next: Option<Op>, spelling: Spelling<'_>) -> String {
    let mut text = op.instruction().mnemonic.to_owned();
    let named = spelling.builtins.and_then(|builtins| match (op, next) {
        (Op::Sys(number), _) => Some(('`', builtins.system.builtin_name(number)?)),
        _ if names_global_word(op) => Some(('`', builtins.name(op.global_row()?)?)),
        (Op::Val(address), Some(Op::Store)) => Some(('&', builtins.value_at(address)?)),
        _ => None,
    });
    let _ = match named {
        Some((mark, name)) => write!(text, " {mark}{name}"),
        None => {
            let mut operands = op.operands().into_iter();
            operands.try_for_each(|operand| write!(text, " {}", spelling.cell(operand)))
        }
    };
    text
}

fn read_line(line: &str, spelling: Spelling<'_>, mut room: usize, body: &mut Body) -> Checked {
    let mut words: Vec<&str> = line.split_whitespace().collect();
    let span = match words.pop_if(|last| last.starts_with('@')) {
        Some(place) => At::parse(place)
            .ok_or_else(|| format!("`{place}` is not a place like `@2:10..14`"))?
            .into(),
        None => Span::NOWHERE,
    };
    require!(!words.is_empty(), "an instruction is missing");
    let data = words.iter().position(|&word| word == "DATA");
    let (instruction, data) = words.split_at(data.unwrap_or(words.len()));
    if let [mnemonic, operands @ ..] = instruction {
        let (mnemonic, count) = repeated(mnemonic)?;
        require!(count <= room, "there are too many code words");
        let op = read_instruction(mnemonic, operands, spelling)?;
        body.extend(std::iter::repeat_n(op, count), span);
        room -= count;
    }
    let cells = spelling.read_words(data.iter().skip(1).copied(), room)?;
    body.extend(cells.into_iter().map(Op::Data), span);
    Ok(())
}

fn read_instruction(mnemonic: &str, operands: &[&str], spelling: Spelling<'_>) -> Checked<Op> {
    if let (Some(builtins), [operand]) = (spelling.builtins, operands)
        && let Some(op) = read_named(mnemonic, operand, builtins)
    {
        return op;
    }
    let operands = operands.iter().map(|word| spelling.read_cell(word));
    let mut operands = operands.collect::<Checked<Vec<Cell>>>()?.into_iter();
    let op = match (mnemonic, OPCODES.get(mnemonic)) {
        ("VAL", _) => operands.next().map(Op::Val),
        (_, Some(&opcode)) => Op::build(opcode, &mut operands),
        (_, None) => return Err(format!("there is no instruction `{mnemonic}`").into()),
    };
    let op = op.filter(|&op| operands.len() == 0 && Op::decode(op.encode()) == op);
    Ok(op.ok_or_else(|| format!("these operands do not fit `{mnemonic}`"))?)
}

/// Whether its operand is a row of the global dictionary. A built-in word's is written by name.
fn names_global_word(op: Op) -> bool {
    op.instruction().operands == [Operand::GlobalRow]
}

/// An instruction that refers to a built-in word, if it is one.
fn read_named(mnemonic: &str, operand: &str, builtins: &Builtins<'_>) -> Option<Checked<Op>> {
    Some(match (mnemonic, operand.split_at_checked(1)?) {
        ("SYS", ("`", name)) => builtins.instruction(name),
        (_, ("`", name)) => {
            let opcode = *OPCODES.get(mnemonic)?;
            let with_row = |row: Ref| Op::build(opcode, &mut [row.into()].into_iter());
            with_row(Ref(0)).filter(|&op| names_global_word(op))?;
            builtins.row(name).map(with_row).transpose()?
        }
        ("VAL", ("&", name)) => builtins.address_of(name).map(Op::Val),
        _ => return None,
    })
}

/// Code with a LUT of its own: the global dictionary, or a frame that was replaced.
#[derive(Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Code {
    rows: Vec<Row>,
    code: Lines,
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Row {
    name: String,
    #[serde(default, skip_serializing_if = "is_default")]
    kind: Kind,
    body: Extent,
    #[serde(default, skip_serializing_if = "is_default")]
    at: At,
}

/// The offset of a body, and its size.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Extent(pub u32, pub u32);

#[derive(Debug, Default, PartialEq, Serialize, Deserialize)]
enum Kind {
    #[default]
    Function,
    Free,
    Variable,
    Parameter,
    Activity,
    Import(u32),
    Table,
    Handler(String),
}

impl Extent {
    /// Adds a row with this extent to some code.
    pub fn enter(self, mut row: LutRow, code: &mut machine::Code) -> Checked {
        let Extent(offset, words) = self;
        require!(
            u64::from(offset) + u64::from(words) <= code.body.len() as u64,
            "its body reaches past the end of the code, which has {} words",
            code.body.len()
        );
        (row.offset, row.words) = (offset, words);
        code.lut.push(row);
        Ok(())
    }
}

impl Code {
    pub fn save(code: &machine::Code, spelling: Spelling<'_>) -> Code {
        // The stamp only tells the fused form when the code has changed.
        let machine::Code {
            body,
            lut,
            stamp: _,
        } = code;
        let rows = lut.iter().map(|row| {
            let &LutRow {
                ref name,
                span,
                kind,
                offset,
                words,
                // Only a frame's own LUT has slots, and the verifier assigns them.
                slot: _,
            } = row;
            Row {
                name: name.to_string(),
                kind: Kind::save(kind, spelling),
                body: Extent(offset, words),
                at: span.into(),
            }
        });
        Code {
            rows: rows.collect(),
            code: Lines::save(body, spelling),
        }
    }

    pub fn load(&self) -> Checked<machine::Code> {
        let mut code = machine::Code::default();
        let body = self.code.load(Spelling::PLAIN, limits::CODE_WORDS)?;
        code.body.append(&body);
        for row in &self.rows {
            let entry = LutRow::new(row.name.as_str().into(), row.kind.load()?, row.at.into());
            let entered = row.body.enter(entry, &mut code);
            entered.in_entry("word", "name", &row.name)?;
        }
        Ok(code)
    }
}

impl Kind {
    fn save(kind: machine::Kind, spelling: Spelling<'_>) -> Kind {
        match kind {
            machine::Kind::Function => Kind::Function,
            machine::Kind::Free => Kind::Free,
            machine::Kind::Variable => Kind::Variable,
            machine::Kind::Parameter => Kind::Parameter,
            machine::Kind::Activity => Kind::Activity,
            machine::Kind::Import(row) => Kind::Import(row.0),
            machine::Kind::Table => Kind::Table,
            machine::Kind::Handler(signal) => Kind::Handler(spelling.cell(signal.0)),
        }
    }

    fn load(&self) -> Checked<machine::Kind> {
        Ok(match self {
            Kind::Function => machine::Kind::Function,
            Kind::Free => machine::Kind::Free,
            Kind::Variable => machine::Kind::Variable,
            Kind::Parameter => machine::Kind::Parameter,
            Kind::Activity => machine::Kind::Activity,
            Kind::Import(row) => machine::Kind::Import(Ref(*row)),
            Kind::Table => machine::Kind::Table,
            Kind::Handler(signal) => machine::Kind::Handler(Spelling::PLAIN.read_symbol(signal)?),
        })
    }
}
