//! Lists. A long list shares its items with the one that it was made from, so that one can be
//! built an item at a time, from either end.

use std::ptr;
use std::sync::Arc;

use basement_vm::machine::footprint;
use rpds::VectorSync;

use super::Value;

/// Up to so many items, it is quicker to copy them than to share them.
const SHORT: usize = 32;

#[derive(Clone, Debug)]
pub struct List {
    /// The items that have been put before the core, last one first.
    front: End,
    core: Arc<[Value]>,
    back: End,
    /// The items and bytes that it contains, at any depth.
    size: usize,
    depth: usize,
}

#[derive(Clone, Debug, Default)]
struct End(Option<VectorSync<Value>>);

impl End {
    fn len(&self) -> usize {
        self.0.as_ref().map_or(0, VectorSync::len)
    }

    fn get(&self, index: usize) -> Option<&Value> {
        self.0.as_ref()?.get(index)
    }

    fn push(&mut self, item: &Value) {
        self.0.get_or_insert_default().push_back_mut(item.clone());
    }

    fn bytes_apart_from(&self, other: Option<&End>) -> usize {
        let apart = |(at, item): (usize, &Value)| match other.and_then(|other| other.get(at)) {
            Some(theirs) if ptr::eq(item, theirs) => 0,
            _ => size_of::<usize>() + footprint::arc::<Value>() + item.bytes_apart_from(None),
        };
        self.0.iter().flatten().enumerate().map(apart).sum()
    }
}

impl List {
    pub fn new(items: Vec<Value>) -> List {
        List {
            size: items.iter().map(|item| 1 + item.size()).sum(),
            depth: 1 + items.iter().map(Value::depth).max().unwrap_or(0),
            front: End::default(),
            core: items.into(),
            back: End::default(),
        }
    }

    /// The items of both. It takes time for those of the shorter.
    pub fn joined(left: &List, right: &List) -> List {
        if left.len() + right.len() <= SHORT {
            return List::new(left.items().chain(right.items()).cloned().collect());
        }
        let is_left_longer = left.len() >= right.len();
        let mut whole = if is_left_longer { left } else { right }.clone();
        match is_left_longer {
            true => right.items().for_each(|item| whole.back.push(item)),
            false => left.items().rev().for_each(|item| whole.front.push(item)),
        }
        (whole.size, whole.depth) = (left.size + right.size, left.depth.max(right.depth));
        whole
    }

    pub fn len(&self) -> usize {
        self.front.len() + self.core.len() + self.back.len()
    }

    pub fn size(&self) -> usize {
        self.size
    }

    pub fn depth(&self) -> usize {
        self.depth
    }

    /// An item, counted from 0.
    pub fn get(&self, index: usize) -> Option<&Value> {
        let Some(index) = index.checked_sub(self.front.len()) else {
            return self.front.get(self.front.len() - 1 - index);
        };
        self.core
            .get(index)
            .or_else(|| self.back.get(index - self.core.len()))
    }

    pub fn items(&self) -> impl DoubleEndedIterator<Item = &Value> {
        (0..self.len()).filter_map(|index| self.get(index))
    }

    /// The memory that it takes, less what it shares with `other`.
    pub fn bytes_apart_from(&self, other: Option<&List>) -> usize {
        if other.is_some_and(|other| ptr::eq(self, other)) {
            return 0;
        }
        let mut bytes = footprint::arc::<List>()
            + self.front.bytes_apart_from(other.map(|other| &other.front))
            + self.back.bytes_apart_from(other.map(|other| &other.back));
        if !other.is_some_and(|other| Arc::ptr_eq(&self.core, &other.core)) {
            let behind = self.core.iter().map(|item| item.bytes_apart_from(None));
            bytes += footprint::slice(&self.core) + behind.sum::<usize>();
        }
        bytes
    }
}

impl PartialEq for List {
    fn eq(&self, other: &List) -> bool {
        ptr::eq(self, other) || (self.len() == other.len() && self.items().eq(other.items()))
    }
}
