//! Stacks of bytes, which can also be read and written anywhere.

use std::collections::BTreeMap;
use std::fmt;
use std::ops::{Deref, DerefMut};
use std::sync::Arc;

use basement_vm::machine::footprint;
use basement_vm::source::Symbols;

use super::vmcode::{Type, Value};
use super::{Cause, Trap};

/// A stack grows by multiples of this, and is charged for at least one.
const GRAIN: usize = 16;

/// The values of a stack, counted from its top, that are shown.
const VALUES_SHOWN: usize = 16;
/// The characters of one value that are shown.
const CHARACTERS_SHOWN: usize = 48;

/// The number of a stack. Positive ones are the agent's, and negative ones the tool box's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct StackId(pub i16);

impl StackId {
    pub const FIRST_A: StackId = StackId(1);
    pub const FIRST_P: StackId = StackId(2);
    pub const SEMAPHORES: StackId = StackId(-2);

    pub fn is_global(self) -> bool {
        self.0 < 0
    }

    pub fn missing(self) -> Trap {
        Cause::BadStack.trap(format!("there is no stack {self}; `NewStack` makes one"))
    }
}

impl fmt::Display for StackId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// A stack of bytes. Popping only moves the pointer, so putting the pointer back undoes it.
#[derive(Clone, Debug, Default)]
pub struct Stack {
    store: Arc<Store>,
    /// The first free byte. It is never beyond the size.
    pointer: usize,
}

#[derive(Clone, Debug, Default)]
struct Store {
    bytes: Vec<u8>,
    /// For each byte, the type of the value that was pushed to end there. It lets
    /// people see values instead of bytes, and no instruction depends on it.
    endings: Vec<Option<Type>>,
}

impl Stack {
    pub fn size(&self) -> usize {
        self.store.bytes.len()
    }

    pub fn pointer(&self) -> usize {
        self.pointer
    }

    /// All the bytes, also those above the pointer.
    pub fn bytes(&self) -> &[u8] {
        &self.store.bytes
    }

    /// What lies below the pointer.
    pub fn held(&self) -> &[u8] {
        &self.store.bytes[..self.pointer]
    }

    /// The room that a stack of this size takes.
    pub fn weight(size: usize) -> usize {
        size.max(1).next_multiple_of(GRAIN)
    }

    /// The memory that it takes, unless it shares that with `other`.
    pub fn bytes_apart_from(&self, other: Option<&Stack>) -> usize {
        if other.is_some_and(|other| Arc::ptr_eq(&self.store, &other.store)) {
            return 0;
        }
        let Store { bytes, endings } = &*self.store;
        footprint::arc::<Store>() + footprint::vec(bytes) + footprint::vec(endings)
    }

    pub fn resize(&mut self, size: usize) {
        let store = Arc::make_mut(&mut self.store);
        store.bytes.resize(size, 0);
        store.endings.resize(size, None);
        if size < store.bytes.capacity() / 4 {
            store.bytes.shrink_to_fit();
            store.endings.shrink_to_fit();
        }
        self.pointer = self.pointer.min(size);
    }

    /// Moves the pointer, and grows the stack if need be. The caller has checked that there
    /// is room.
    pub fn set_pointer(&mut self, pointer: usize) {
        if pointer > self.size() {
            self.resize(Stack::weight(pointer));
        }
        self.pointer = pointer;
    }

    pub fn push(&mut self, value: &Value) {
        self.push_bytes(value.bytes(), Some(value.ty()));
    }

    pub fn push_bytes(&mut self, bytes: &[u8], ty: Option<Type>) {
        let range = self.pointer..self.pointer + bytes.len();
        self.set_pointer(range.end);
        let store = Arc::make_mut(&mut self.store);
        store.bytes[range.clone()].copy_from_slice(bytes);
        if let Some((last, others)) = store.endings[range].split_last_mut() {
            others.fill(None);
            *last = ty;
        }
    }

    pub fn pop(&mut self, ty: Type) -> Result<Value, Trap> {
        let value = Value::read(ty, self.held())?;
        self.pointer -= value.bytes().len();
        Ok(value)
    }

    /// Pops so many bytes, as a stack of their own.
    pub fn pop_bytes(&mut self, size: usize) -> Result<Stack, Trap> {
        let start = self.pointer.checked_sub(size);
        let range = start.ok_or_else(|| Trap::underflow(size, self.pointer))?..self.pointer;
        self.pointer = range.start;
        let store = Arc::new(Store {
            bytes: self.store.bytes[range.clone()].to_vec(),
            endings: self.store.endings[range].to_vec(),
        });
        Ok(Stack {
            store,
            pointer: size,
        })
    }

    /// Writes bytes anywhere. The pointer rises past them, if it is lower.
    pub fn write(&mut self, offset: usize, bytes: &[u8]) {
        let end = offset + bytes.len();
        self.set_pointer(self.pointer.max(end));
        Arc::make_mut(&mut self.store).bytes[offset..end].copy_from_slice(bytes);
    }

    /// What an image holds: the bytes, the pointer, and the type of each pushed value, by
    /// the offset of its last byte.
    pub fn parts(&self) -> (&[u8], usize, impl Iterator<Item = (usize, Type)>) {
        let Stack { store, pointer } = self;
        let Store { bytes, endings } = &**store;
        let endings = endings.iter().enumerate();
        (
            bytes,
            *pointer,
            endings.filter_map(|(offset, ty)| Some((offset, (*ty)?))),
        )
    }

    /// A stack from its parts, unless an offset lies outside it.
    pub fn from_parts(bytes: Vec<u8>, pointer: usize, types: &[(usize, Type)]) -> Option<Stack> {
        let mut endings = vec![None; bytes.len()];
        for &(offset, ty) in types {
            *endings.get_mut(offset)? = Some(ty);
        }
        (pointer <= bytes.len()).then(|| Stack {
            store: Arc::new(Store { bytes, endings }),
            pointer,
        })
    }

    /// The pointer and then the topmost values, as `<5> 7 "ok"`.
    pub fn show(&self, symbols: &Symbols) -> String {
        let (mut rest, mut words) = (self.held(), Vec::new());
        while let Some(last) = rest.last() {
            if words.len() == VALUES_SHOWN {
                words.push("...".to_owned());
                break;
            }
            let value =
                self.store.endings[rest.len() - 1].and_then(|ty| Value::read(ty, rest).ok());
            let size = value.as_ref().map_or(1, |value| value.bytes().len());
            words.push(
                value.map_or_else(|| format!("{last:#04x}.8"), |value| brief(&value, symbols)),
            );
            rest = &rest[..rest.len() - size];
        }
        words.push(format!("<{}>", self.pointer));
        words.reverse();
        words.join(" ")
    }
}

fn brief(value: &Value, symbols: &Symbols) -> String {
    match (value.as_symbol(symbols), value.data().len()) {
        (Some(symbol), _) => symbol,
        (None, length) if value.ty() == Type::Block && length > CHARACTERS_SHOWN => {
            format!("[ ( {length} bytes ) ]")
        }
        (None, _) => value.to_string(),
    }
}

/// The stacks of one agent or tool box.
#[derive(Clone, Debug, Default)]
pub struct Stacks {
    by_number: BTreeMap<StackId, Stack>,
    weight: usize,
}

impl Stacks {
    pub fn all(&self) -> &BTreeMap<StackId, Stack> {
        &self.by_number
    }

    pub fn get(&self, id: StackId) -> Result<&Stack, Trap> {
        self.by_number.get(&id).ok_or_else(|| id.missing())
    }

    pub fn has(&self, id: StackId) -> bool {
        self.by_number.contains_key(&id)
    }

    #[inline]
    pub fn get_mut(&mut self, id: StackId) -> Result<StackMut<'_>, Trap> {
        let stack = self.by_number.get_mut(&id).ok_or_else(|| id.missing())?;
        Ok(StackMut::new(stack, &mut self.weight))
    }

    /// A pop changes no size, and is frequent enough to go without a [`StackMut`].
    pub fn pop(&mut self, id: StackId, ty: Type) -> Result<Value, Trap> {
        self.by_number
            .get_mut(&id)
            .ok_or_else(|| id.missing())?
            .pop(ty)
    }

    /// A stack, which is made if it is missing.
    pub fn entry(&mut self, id: StackId) -> StackMut<'_> {
        let stack = self.by_number.entry(id).or_insert_with(|| {
            self.weight += Stack::weight(0);
            Stack::default()
        });
        StackMut::new(stack, &mut self.weight)
    }

    /// Removes a stack, and says whether there was one.
    pub fn remove(&mut self, id: StackId) -> bool {
        let stack = self.by_number.remove(&id);
        self.weight -= stack
            .as_ref()
            .map_or(0, |stack| Stack::weight(stack.size()));
        stack.is_some()
    }

    /// The memory that they take, less what they share with `other`.
    pub fn bytes_apart_from(&self, other: Option<&Stacks>) -> usize {
        let apart = |(id, stack): (&StackId, &Stack)| {
            stack.bytes_apart_from(other.and_then(|other| other.by_number.get(id)))
        };
        footprint::tree_map(&self.by_number) + self.by_number.iter().map(apart).sum::<usize>()
    }

    /// The room that they take together.
    pub fn weight(&self) -> usize {
        self.weight
    }
}

/// A stack on loan from [`Stacks`]. When it is dropped, their weight follows its size.
pub struct StackMut<'a> {
    stack: &'a mut Stack,
    size_before: usize,
    total: &'a mut usize,
}

impl<'a> StackMut<'a> {
    fn new(stack: &'a mut Stack, total: &'a mut usize) -> StackMut<'a> {
        StackMut {
            size_before: stack.size(),
            stack,
            total,
        }
    }
}

impl Deref for StackMut<'_> {
    type Target = Stack;

    fn deref(&self) -> &Stack {
        self.stack
    }
}

impl DerefMut for StackMut<'_> {
    fn deref_mut(&mut self) -> &mut Stack {
        self.stack
    }
}

impl Drop for StackMut<'_> {
    #[inline]
    fn drop(&mut self) {
        if self.size() != self.size_before {
            *self.total -= Stack::weight(self.size_before);
            *self.total += Stack::weight(self.stack.size());
        }
    }
}
