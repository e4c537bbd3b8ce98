//! Lists. A longer list shares its items with the one that it was made from, so that one
//! can be built an item at a time, from either end.

use basement_vm::machine::footprint;
use rpds::VectorSync;

use super::Value;

#[derive(Clone, Debug, Default)]
pub struct List {
    /// The first items, last one first.
    front: VectorSync<Value>,
    back: VectorSync<Value>,
    /// The items and bytes that it contains, at any depth.
    size: usize,
    /// The depth of its deepest item.
    inner_depth: usize,
}

impl List {
    pub fn new(items: Vec<Value>) -> List {
        let mut list = List::default();
        for item in items {
            list.size += 1 + item.size();
            list.inner_depth = list.inner_depth.max(item.depth());
            list.back.push_back_mut(item);
        }
        list
    }

    /// The items of both. It takes time for those of the shorter.
    pub fn joined(left: &List, right: &List) -> List {
        let is_left_longer = left.len() >= right.len();
        let mut whole = if is_left_longer { left } else { right }.clone();
        if is_left_longer {
            whole.back.extend(right.items().cloned());
        } else {
            whole.front.extend(left.items().rev().cloned());
        }
        whole.size = left.size + right.size;
        whole.inner_depth = left.inner_depth.max(right.inner_depth);
        whole
    }

    pub fn len(&self) -> usize {
        self.front.len() + self.back.len()
    }

    pub fn size(&self) -> usize {
        self.size
    }

    pub fn depth(&self) -> usize {
        1 + self.inner_depth
    }

    /// An item, counted from 0.
    pub fn get(&self, index: usize) -> Option<&Value> {
        match index.checked_sub(self.front.len()) {
            Some(index) => self.back.get(index),
            None => self.front.get(self.front.len() - 1 - index),
        }
    }

    /// The memory that it takes, less what it shares with `other`.
    pub fn bytes_apart_from(&self, other: Option<&List>) -> usize {
        if other.is_some_and(|other| std::ptr::eq(self, other)) {
            return 0;
        }
        let half = |own: &VectorSync<Value>, other: Option<&VectorSync<Value>>| {
            let is_shared = |&(at, item): &(usize, &Value)| {
                other
                    .and_then(|it| it.get(at))
                    .is_some_and(|it| std::ptr::eq(it, item))
            };
            let items = own.iter().enumerate().filter(|entry| !is_shared(entry));
            let bytes = items.map(|(_, item)| {
                size_of::<usize>() + footprint::arc::<Value>() + item.bytes_apart_from(None)
            });
            footprint::arc::<Vec<Value>>() + bytes.sum::<usize>()
        };
        footprint::arc::<List>()
            + half(&self.front, other.map(|it| &it.front))
            + half(&self.back, other.map(|it| &it.back))
    }

    pub fn items(&self) -> impl DoubleEndedIterator<Item = &Value> {
        self.front.iter().rev().chain(&self.back)
    }
}

impl PartialEq for List {
    fn eq(&self, other: &List) -> bool {
        std::ptr::eq(self, other) || (self.len() == other.len() && self.items().eq(other.items()))
    }
}
