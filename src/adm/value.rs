//! Values, and the reasons for having none.

use std::fmt;
use std::sync::Arc;

use basement_vm::machine::Cell;
use basement_vm::source::{Symbol, Symbols};

use super::list::List;
use super::{Key, Probe, limits};

#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    Truth(bool),
    Integer(i64),
    /// Always finite, and never minus zero.
    Float(f64),
    Text(Arc<str>),
    List(Arc<List>),
}

/// Why something is `@`.
#[derive(Clone, Debug, PartialEq)]
pub enum NoValue {
    /// The program has written `@`.
    Undefined,
    /// It needs a variable that is not in the store.
    Missing(Key),
    /// It needs a variable that is `@`.
    Through(Key),
    /// It needs a tuple or an agent that is not there.
    Unseen(Probe),
    /// An operator has failed, as in a division by zero.
    Failed(Arc<str>),
}

pub type Evaluated<T = Value> = Result<T, NoValue>;

impl NoValue {
    pub fn failed(cause: impl Into<Arc<str>>) -> NoValue {
        NoValue::Failed(cause.into())
    }

    fn too_large() -> NoValue {
        let most = limits::VALUE_SIZE;
        NoValue::failed(format!("a value holds at most {most} items and bytes"))
    }
}

impl Value {
    pub fn float(float: f64) -> Evaluated {
        match float.is_finite() {
            true => Ok(Value::Float(float + 0.0)),
            false => Err(NoValue::failed("the result is not a finite number")),
        }
    }

    pub fn text(text: &str) -> Evaluated {
        match text.len() <= limits::VALUE_SIZE {
            true => Ok(Value::Text(text.into())),
            false => Err(NoValue::too_large()),
        }
    }

    pub fn list(list: List) -> Evaluated {
        if list.size() > limits::VALUE_SIZE {
            return Err(NoValue::too_large());
        }
        if list.depth() > limits::LIST_DEPTH {
            let most = limits::LIST_DEPTH;
            return Err(NoValue::failed(format!("lists nest at most {most} deep")));
        }
        Ok(Value::List(Arc::new(list)))
    }

    /// The items and bytes that it contains.
    pub fn size(&self) -> usize {
        match self {
            Value::Text(text) => text.len(),
            Value::List(list) => list.size(),
            _ => 0,
        }
    }

    pub fn depth(&self) -> usize {
        match self {
            Value::List(list) => list.depth(),
            _ => 0,
        }
    }

    /// Says that something else was needed in its place, such as "a number".
    pub fn is_not(&self, wanted: &str) -> NoValue {
        let found = match self {
            Value::Truth(_) => "a truth value",
            Value::Integer(_) => "an integer",
            Value::Float(_) => "a float",
            Value::Text(_) => "a string",
            Value::List(_) => "a list",
        };
        NoValue::failed(format!("{found} stands where {wanted} is needed"))
    }

    pub fn to_integer(&self) -> Evaluated<i64> {
        match *self {
            Value::Truth(truth) => Ok(truth.into()),
            Value::Integer(integer) => Ok(integer),
            _ => Err(self.is_not("an integer")),
        }
    }

    pub fn to_float(&self) -> Evaluated<f64> {
        match *self {
            Value::Truth(truth) => Ok(truth.into()),
            Value::Integer(integer) => Ok(integer as f64),
            Value::Float(float) => Ok(float),
            _ => Err(self.is_not("a number")),
        }
    }

    pub fn to_truth(&self) -> Evaluated<bool> {
        match self {
            Value::Text(_) | Value::List(_) => Err(self.is_not("a truth value")),
            _ => Ok(self.to_float()? != 0.0),
        }
    }

    /// What it is to Forth, where true is -1 and a name is a symbol.
    pub fn to_cell(&self) -> Evaluated<Cell> {
        match self {
            Value::Truth(truth) => Ok(-Cell::from(*truth)),
            Value::Text(name) => Ok(Symbol::of(name).0),
            _ => self.to_integer(),
        }
    }

    /// As `print` writes it: a string without its quotes.
    pub fn plain(&self) -> String {
        match self {
            Value::Text(text) => text.to_string(),
            _ => self.to_string(),
        }
    }

    /// The name of the symbol that it is, if it is one.
    pub fn symbol(&self, symbols: &Symbols) -> Option<String> {
        Some(symbols.name(self.to_integer().ok()?)?.to_string())
    }
}

/// As source that reads back as the same value.
impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Value::Truth(truth) => write!(f, "{truth}"),
            Value::Integer(i64::MIN) => write!(f, "({} - 1)", i64::MIN + 1),
            Value::Integer(integer) => write!(f, "{integer}"),
            Value::Float(float) => write!(f, "{float:?}"),
            Value::Text(text) => {
                let text = text.replace('\\', r"\\").replace('"', "\\\"");
                write!(f, "\"{}\"", text.replace('\n', r"\n").replace('\r', r"\r"))
            }
            Value::List(list) => {
                let items: Vec<&Value> = list.items().collect();
                write!(f, "[{}]", Listed(&items, ", "))
            }
        }
    }
}

/// Items with a separator between them.
pub struct Listed<'a, T>(pub &'a [T], pub &'a str);

impl<T: fmt::Display> fmt::Display for Listed<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, item) in self.0.iter().enumerate() {
            write!(f, "{}{item}", if index == 0 { "" } else { self.1 })?;
        }
        Ok(())
    }
}
