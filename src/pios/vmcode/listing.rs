//! The disassembler. All that it writes, the assembler reads back to the same bytes.

use super::{Instruction, Labels, Mark, Tool, Type};

/// The bytes of an instruction that a listing shows.
const BYTES_SHOWN: usize = 10;

/// Bytes as pairs of hexadecimal digits, with spaces between.
pub fn hex(bytes: &[u8]) -> String {
    let pairs: Vec<String> = bytes.iter().map(|byte| format!("{byte:02x}")).collect();
    pairs.join(" ")
}

impl Labels {
    /// A mark by name if it has one, and else by number.
    pub fn mark(&self, mark: Mark) -> String {
        let name = self.marks.name(mark);
        name.map_or_else(|| mark.to_string(), |name| name.to_string())
    }

    /// An instruction, with the tool's own marks by name.
    pub fn show(&self, instruction: &Instruction) -> String {
        match instruction {
            Instruction::Mark(mark) => format!("{}:", self.mark(*mark)),
            Instruction::Push(value) => match (value.as_local_mark(), value.ty()) {
                (Some(mark), Type::Path) => format!("@:{}", self.mark(mark)),
                (Some(mark), _) => format!("{{ @:{} }}", self.mark(mark)),
                (None, _) => value.to_string(),
            },
            _ => instruction.to_string(),
        }
    }
}

impl Tool {
    /// The code on one line, and with no names, so that it needs no tool box to be read.
    pub fn disassemble(&self) -> String {
        let words = self.instructions().iter();
        let words: Vec<String> = words.map(|(_, each)| each.to_string()).collect();
        words.join(" ")
    }

    /// The tool as a definition, with offsets and bytes in its comments.
    pub fn listing(&self) -> String {
        let mut text = format!("tool {} {}\n", self.id, self.labels.name);
        for (offset, instruction) in self.instructions() {
            let mut bytes = Vec::new();
            instruction.encode(&mut bytes);
            let more = if bytes.len() > BYTES_SHOWN {
                " ..."
            } else {
                ""
            };
            bytes.truncate(BYTES_SHOWN);
            let indent = match instruction {
                Instruction::Mark(_) => "",
                _ => "  ",
            };
            let words = format!("{indent}{}", self.labels.show(instruction));
            text += &format!("{words:<28} \\ {offset:04}  {}{more}\n", hex(&bytes));
        }
        text + "end-tool\n"
    }
}
