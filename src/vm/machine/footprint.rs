//! Estimates of the heap memory that values take, for history's budget.
//!
//! The names inside a value are not counted, since its copies share them.

use std::collections::{BTreeMap, HashMap, VecDeque};
use std::sync::Arc;

use super::{Agent, Body, Code, Context, Extra, Frame, Origin, Resume, Tuple};
use crate::source::Name;

/// What an allocator takes for a block: a header, rounded up to 16 bytes, and at least 32.
pub fn block(bytes: usize) -> usize {
    match bytes {
        0 => 0,
        _ => (bytes + 8).next_multiple_of(16).max(32),
    }
}

pub fn slice<T>(items: &[T]) -> usize {
    block(size_of_val(items))
}

/// Spare capacity counts up to a page. Pages that are never written to take no memory.
pub fn vec<T>(items: &Vec<T>) -> usize {
    let spare = (items.capacity() - items.len()) * size_of::<T>();
    block(size_of_val(&items[..]) + spare.min(4096))
}

pub fn deque<T>(items: &VecDeque<T>) -> usize {
    let spare = (items.capacity() - items.len()) * size_of::<T>();
    block(items.len() * size_of::<T>() + spare.min(4096))
}

pub fn boxed<T>() -> usize {
    block(size_of::<T>())
}

/// The block of an `Arc<T>`, with its two counts.
pub fn arc<T>() -> usize {
    block(2 * size_of::<usize>() + size_of::<T>())
}

pub fn name(name: &Name) -> usize {
    block(2 * size_of::<usize>() + name.len())
}

/// A B-tree of so many entries. A node has room for 11, and holds about 7.
pub fn tree<T>(entries: usize) -> usize {
    entries.div_ceil(7) * block(16 + 11 * size_of::<T>())
}

pub fn tree_map<K, V>(map: &BTreeMap<K, V>) -> usize {
    tree::<(K, V)>(map.len())
}

/// A hash table has 8 slots for every 7 entries that fit, and a control byte for each.
pub fn hash_map<K, V, S>(map: &HashMap<K, V, S>) -> usize {
    block(map.capacity() * 8 / 7 * (size_of::<(K, V)>() + 1))
}

/// One owner's part of a shared value that has `heap_bytes` behind it.
pub fn share<T>(value: &Arc<T>, heap_bytes: usize) -> usize {
    (arc::<T>() + heap_bytes) / Arc::strong_count(value)
}

pub fn tuple(tuple: &Tuple) -> usize {
    usize::from(tuple.spilled()) * slice(tuple)
}

impl Body {
    pub fn heap_bytes(&self) -> usize {
        vec(&self.ops) + vec(&self.spans)
    }
}

impl Code {
    pub fn heap_bytes(&self) -> usize {
        self.body.heap_bytes() + vec(&self.lut)
    }
}

impl Frame {
    pub fn heap_bytes(&self) -> usize {
        let origin = arc::<Origin>() + vec(&self.origin.labels) + vec(&self.origin.constants);
        let rows = self.tables.iter().map(|table| table.heap_bytes());
        let tables = vec(&self.tables) + rows.sum::<usize>() + vec(&self.scopes);
        let rest = vec(&self.blocks) + vec(&self.handlers) + vec(&self.top_level);
        origin + self.code.heap_bytes() + tables + slice(&self.memory) + rest
    }
}

impl Context {
    pub fn heap_bytes(&self) -> usize {
        tuple(&self.data) + usize::from(self.returns.spilled()) * slice(&self.returns)
    }
}

impl Extra {
    fn heap_bytes(&self) -> usize {
        let handling = self.handling.as_ref().and_then(|it| it.context.as_ref());
        let side = self.side.iter().map(|code| share(code, code.heap_bytes()));
        handling.map_or(0, Context::heap_bytes) + vec(&self.side) + side.sum::<usize>()
    }
}

impl Agent {
    /// Its variables and stacks, and its share of its frame unless `newer` has that too.
    pub fn heap_bytes(&self, newer: Option<&Agent>) -> usize {
        let resume = self.resume.as_ref().map(|it| it.context.heap_bytes());
        let extra = self.extra.as_ref().map(|it| it.heap_bytes());
        let frame = match newer.is_some_and(|newer| Arc::ptr_eq(&self.frame, &newer.frame)) {
            true => 0,
            false => share(&self.frame, self.frame.heap_bytes()),
        };
        slice(&self.memory)
            + resume.map_or(0, |behind| boxed::<Resume>() + behind)
            + extra.map_or(0, |behind| boxed::<Extra>() + behind)
            + frame
    }
}
