//! Stacks of bytes.

use basement_image::section::{Checked, Within, require};
use serde::{Deserialize, Serialize};

use crate::vmcode::{Type, hex};
use crate::{StackId, Stacks};

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Stack {
    stack: i16,
    pointer: usize,
    /// All of them, above the pointer too, in hexadecimal.
    bytes: String,
    /// The offset of each value's last byte, and its type: `1.16 4.S`.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    values: String,
}

pub fn save(stacks: &Stacks) -> Vec<Stack> {
    let save = |(id, stack): (&StackId, &crate::Stack)| {
        let (bytes, pointer, endings) = stack.parts();
        let values: Vec<String> = endings
            .map(|(at, ty)| format!("{at}.{}", ty.suffix()))
            .collect();
        Stack {
            stack: id.0,
            pointer,
            bytes: hex(bytes),
            values: values.join(" "),
        }
    };
    stacks.all().iter().map(save).collect()
}

/// Loads the stacks of a tool box if they `are_global`, and else of an agent.
pub fn load(saved: Vec<Stack>, are_global: bool) -> Checked<Stacks> {
    let mut stacks = Stacks::default();
    for stack in saved {
        let id = StackId(stack.stack);
        require!(
            id.0 != 0 && id.is_global() == are_global,
            "it cannot have a stack {id}"
        );
        require!(!stacks.has(id), "it has stack {id} twice");
        *stacks.entry(id) = stack.load().in_entry("stack", "stack", id.0)?;
    }
    Ok(stacks)
}

impl Stack {
    fn load(self) -> Checked<crate::Stack> {
        let byte =
            |word| u8::from_str_radix(word, 16).map_err(|_| format!("`{word}` is not a byte"));
        let ending = |word: &str| {
            let parts = word.split_once('.');
            let ending = parts.and_then(|(at, ty)| at.parse().ok().zip(Type::from_suffix(ty)));
            ending.ok_or_else(|| format!("`{word}` is not an offset and a type"))
        };
        let bytes = self
            .bytes
            .split_whitespace()
            .map(byte)
            .collect::<Result<_, _>>()?;
        let values: Vec<_> = self
            .values
            .split_whitespace()
            .map(ending)
            .collect::<Result<_, _>>()?;
        let stack = crate::Stack::from_parts(bytes, self.pointer, &values);
        stack.ok_or_else(|| {
            "its pointer or a value lies beyond its bytes"
                .to_owned()
                .into()
        })
    }
}
