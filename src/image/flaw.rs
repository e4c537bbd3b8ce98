//! What is wrong with an image that is well-formed RON, and where.

use std::fmt;

use basement_vm::machine::Fault;

pub type Checked<T = ()> = Result<T, Flaw>;

#[derive(Debug)]
pub struct Flaw {
    cause: String,
    /// The parts of the image that the flaw lies in, innermost first.
    parts: Vec<Part>,
}

#[derive(Debug)]
struct Part {
    /// What the message calls the part, if it is worth a mention.
    name: Option<String>,
    /// The text by which the part is found in the file.
    landmark: String,
}

/// Refuses the image unless something holds.
#[macro_export]
macro_rules! require {
    ($condition:expr, $($cause:tt)+) => {
        let holds: bool = $condition;
        if !holds {
            return Err(format!($($cause)+).into());
        }
    };
}
pub(crate) use require;

impl Flaw {
    /// Places the flaw where a text first occurs.
    pub fn at_text(mut self, landmark: &str) -> Flaw {
        self.parts.push(Part {
            name: None,
            landmark: landmark.to_owned(),
        });
        self
    }

    /// Where in the image's text the innermost part that can be found begins.
    pub fn offset_in(&self, text: &str) -> usize {
        self.parts.iter().rev().fold(0, |from, part| {
            let is_whole = |&at: &usize| {
                let rest = &text[from + at + part.landmark.len()..];
                !rest.starts_with(|next: char| next.is_ascii_digit())
            };
            let mut found = text[from..].match_indices(&part.landmark).map(|(at, _)| at);
            from + found.find(is_whole).unwrap_or(0)
        })
    }
}

impl fmt::Display for Flaw {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for name in self.parts.iter().rev().flat_map(|part| &part.name) {
            write!(f, "{name}: ")?;
        }
        f.write_str(&self.cause)
    }
}

impl From<String> for Flaw {
    fn from(cause: String) -> Flaw {
        Flaw {
            cause,
            parts: Vec::new(),
        }
    }
}

impl From<Fault> for Flaw {
    fn from(fault: Fault) -> Flaw {
        fault.to_string().into()
    }
}

impl From<Flaw> for String {
    fn from(flaw: Flaw) -> String {
        flaw.to_string()
    }
}

/// Adds to an error the part of the image in which it was found.
pub trait Within<T>: Sized {
    fn within(self, part: impl FnOnce() -> (Option<String>, String)) -> Checked<T>;

    fn in_field(self, field: &str) -> Checked<T> {
        self.within(|| (None, format!(" {field}:")))
    }

    /// In the entry of a list that has this value in its `key` field.
    fn in_entry(self, noun: &str, key: &str, value: impl fmt::Debug) -> Checked<T> {
        self.within(|| {
            (
                Some(format!("{noun} {value:?}")),
                format!("{key}: {value:?}"),
            )
        })
    }

    fn in_string(self, text: &str) -> Checked<T> {
        self.within(|| (None, format!("{text:?}")))
    }
}

impl<T, E: Into<Flaw>> Within<T> for Result<T, E> {
    fn within(self, part: impl FnOnce() -> (Option<String>, String)) -> Checked<T> {
        self.map_err(|error| {
            let (mut flaw, (name, landmark)) = (error.into(), part());
            flaw.parts.push(Part { name, landmark });
            flaw
        })
    }
}
