//! A tuple, with where it came from.

use basement_vm::limits;
use basement_vm::machine::{Cell, Pid, arity};
use basement_vm::node::Stored;
use serde::{Deserialize, Serialize};

use super::cells::Spelling;
use super::flaw::{Checked, Within};
use super::values::{Bounded, Count, Time, is_default};

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Tuple {
    pub fields: String,
    #[serde(default, skip_serializing_if = "is_default")]
    writer: Cell,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    class: Option<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    written: Time,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    expires: Option<Time>,
    ticket: Count,
}

impl Tuple {
    pub fn save(tuple: &Stored, spelling: Spelling<'_>) -> Tuple {
        let &Stored {
            ticket,
            ref fields,
            writer,
            class,
            written,
            expires,
        } = tuple;
        Tuple {
            fields: spelling.cells(fields),
            writer: writer.0,
            class: class.map(|class| spelling.cell(class.0)),
            written: Bounded(written),
            expires: expires.map(Bounded),
            ticket: Bounded(ticket),
        }
    }

    pub fn load(&self) -> Checked<Stored> {
        let fields = Spelling::PLAIN.read_cells(&self.fields, limits::TUPLE_ARITY)?;
        arity(fields.len() as Cell).in_string(&self.fields)?;
        let class = self.class.as_deref();
        Ok(Stored {
            ticket: self.ticket.0,
            fields: fields.as_slice().into(),
            writer: Pid(self.writer),
            class: class
                .map(|name| Spelling::PLAIN.read_symbol(name))
                .transpose()?,
            written: self.written.0,
            expires: self.expires.map(|tick| tick.0),
        })
    }
}
