//! An ordered map whose copies share what they have in common: a copy-on-write B+ tree.
//!
//! History and every process may each hold another version of the clauses and atoms, so a
//! change must not copy them all. Unlike the maps of `rpds`, this one shows a small map as a
//! slice, which resolution needs for its speed, and can tell what two versions share, which
//! history needs for its budget.

use std::sync::Arc;

use basement_vm::machine::footprint;

/// The most entries in a leaf, and the most children of a branch.
pub const WIDTH: usize = 32;

/// It is a single leaf exactly if it has at most [`WIDTH`] entries.
#[derive(Clone, Debug)]
pub struct Tree<K, V> {
    root: Node<K, V>,
    len: usize,
}

/// Only the root can be empty. Nodes are not merged as they thin out.
#[derive(Clone, Debug)]
enum Node<K, V> {
    Leaf(Vec<(K, V)>),
    /// Each child but the first holds no key below the one beside it.
    Branch(Vec<Child<K, V>>),
}

type Child<K, V> = (K, Arc<Node<K, V>>);

impl<K, V> Default for Tree<K, V> {
    fn default() -> Self {
        Tree {
            root: Node::Leaf(Vec::new()),
            len: 0,
        }
    }
}

/// Reading.
impl<K: Ord + Copy, V: Clone> Tree<K, V> {
    pub fn len(&self) -> usize {
        self.len
    }

    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// All entries, if there are at most [`WIDTH`].
    #[inline]
    pub fn as_slice(&self) -> Option<&[(K, V)]> {
        match &self.root {
            Node::Leaf(entries) => Some(entries),
            Node::Branch(_) => None,
        }
    }

    pub fn get(&self, key: K) -> Option<&V> {
        let (found, value) = self.at_least(key)?;
        (*found == key).then_some(value)
    }

    /// The first entry whose key is not below this one.
    pub fn at_least(&self, key: K) -> Option<&(K, V)> {
        self.root.at_least(key)
    }

    /// The last entry whose key is not above this one.
    pub fn at_most(&self, key: K) -> Option<&(K, V)> {
        self.root.at_most(key)
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = &(K, V)> {
        self.nodes(None).into_iter().flat_map(Node::entries)
    }

    /// Every entry that `other` lacks or has changed, among some of their neighbours.
    pub fn apart_from(
        &self,
        other: Option<&Self>,
    ) -> impl Iterator<Item = &(K, V)> + use<'_, K, V> {
        self.nodes(other).into_iter().flat_map(Node::entries)
    }

    /// The memory of the nodes that it does not share with `other`.
    pub fn bytes_apart_from(&self, other: Option<&Self>) -> usize {
        let bytes = |node: &Node<K, V>| match node {
            Node::Leaf(entries) => footprint::vec(entries),
            Node::Branch(children) => footprint::vec(children),
        };
        let nodes = self.nodes(other);
        (nodes.len() - 1) * footprint::arc::<Node<K, V>>()
            + nodes.into_iter().map(bytes).sum::<usize>()
    }

    /// Its nodes from left to right, without those that another tree has too.
    fn nodes(&self, other: Option<&Self>) -> Vec<&Node<K, V>> {
        let (mut found, mut pending) = (Vec::new(), vec![&self.root]);
        while let Some(node) = pending.pop() {
            if other.is_some_and(|other| other.root.contains(node)) && !found.is_empty() {
                continue;
            }
            found.push(node);
            if let Node::Branch(children) = node {
                pending.extend(children.iter().rev().map(|(_, child)| &**child));
            }
        }
        found
    }
}

/// Changing. The shared nodes on the way to an entry are copied.
impl<K: Ord + Copy, V: Clone> Tree<K, V> {
    pub fn insert(&mut self, key: K, value: V) {
        self.len += usize::from(self.root.insert(key, value));
        if let Some(right) = self.root.split() {
            let left = std::mem::replace(&mut self.root, Node::Leaf(Vec::new()));
            self.root = Node::Branch(vec![(key, Arc::new(left)), right]);
        }
    }

    pub fn remove(&mut self, key: K) -> Option<V> {
        let removed = self.root.remove(key)?;
        self.len -= 1;
        if self.len == WIDTH {
            self.root = Node::Leaf(self.iter().cloned().collect());
        }
        Some(removed)
    }

    /// The value of a key, which is first made if there is none.
    pub fn get_or_insert_with(&mut self, key: K, make: impl FnOnce() -> V) -> &mut V {
        if self.get(key).is_none() {
            self.insert(key, make());
        }
        let mut node = &mut self.root;
        loop {
            match node {
                Node::Leaf(entries) => {
                    let at = position(entries, key);
                    return &mut entries[at].1;
                }
                Node::Branch(children) => {
                    let at = child_for(children, key);
                    node = Arc::make_mut(&mut children[at].1);
                }
            }
        }
    }
}

fn position<K: Ord, V>(entries: &[(K, V)], key: K) -> usize {
    entries.partition_point(|entry| entry.0 < key)
}

fn child_for<K: Ord, V>(children: &[Child<K, V>], key: K) -> usize {
    children[1..].partition_point(|child| child.0 <= key)
}

/// The upper half of a list that has grown too long.
fn overflow<T>(items: &mut Vec<T>) -> Option<Vec<T>> {
    (items.len() > WIDTH).then(|| {
        let upper = items.split_off(WIDTH / 2);
        items.shrink_to_fit();
        upper
    })
}

impl<K: Ord + Copy, V: Clone> Node<K, V> {
    fn entries(&self) -> &[(K, V)] {
        match self {
            Node::Leaf(entries) => entries,
            Node::Branch(_) => &[],
        }
    }

    fn first(&self) -> Option<&(K, V)> {
        match self {
            Node::Leaf(entries) => entries.first(),
            Node::Branch(children) => children.first()?.1.first(),
        }
    }

    fn at_least(&self, key: K) -> Option<&(K, V)> {
        match self {
            Node::Leaf(entries) => entries.get(position(entries, key)),
            Node::Branch(children) => {
                let at = child_for(children, key);
                let next = || children.get(at + 1)?.1.first();
                children[at].1.at_least(key).or_else(next)
            }
        }
    }

    fn at_most(&self, key: K) -> Option<&(K, V)> {
        match self {
            Node::Leaf(entries) => {
                entries[..entries.partition_point(|entry| entry.0 <= key)].last()
            }
            Node::Branch(children) => {
                let mut earlier = children[..=child_for(children, key)].iter().rev();
                earlier.find_map(|(_, child)| child.at_most(key))
            }
        }
    }

    /// Whether this very node lies at or below this one.
    fn contains(&self, node: &Self) -> bool {
        match (self, node.first()) {
            _ if std::ptr::eq(self, node) => true,
            (Node::Branch(children), Some(&(key, _))) => {
                children[child_for(children, key)].1.contains(node)
            }
            _ => false,
        }
    }

    /// Returns whether the key is new. The node may have to be split afterwards.
    fn insert(&mut self, key: K, value: V) -> bool {
        match self {
            Node::Leaf(entries) => {
                let at = position(entries, key);
                let is_new = entries.get(at).is_none_or(|entry| entry.0 != key);
                if is_new {
                    entries.insert(at, (key, value));
                } else {
                    entries[at].1 = value;
                }
                is_new
            }
            Node::Branch(children) => {
                let at = child_for(children, key);
                let child = Arc::make_mut(&mut children[at].1);
                let is_new = child.insert(key, value);
                if let Some(right) = child.split() {
                    children.insert(at + 1, right);
                }
                is_new
            }
        }
    }

    fn split(&mut self) -> Option<Child<K, V>> {
        match self {
            Node::Leaf(entries) => overflow(entries).map(|it| (it[0].0, Arc::new(Node::Leaf(it)))),
            Node::Branch(children) => {
                overflow(children).map(|it| (it[0].0, Arc::new(Node::Branch(it))))
            }
        }
    }

    fn remove(&mut self, key: K) -> Option<V> {
        match self {
            Node::Leaf(entries) => {
                let at = position(entries, key);
                (entries.get(at)?.0 == key).then(|| entries.remove(at).1)
            }
            Node::Branch(children) => {
                let at = child_for(children, key);
                let child = Arc::make_mut(&mut children[at].1);
                let removed = child.remove(key);
                if child.first().is_none() {
                    children.remove(at);
                }
                removed
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::*;
    use crate::term::Atom;

    #[test]
    fn it_agrees_with_a_plain_map_as_it_grows_and_shrinks() {
        let (mut tree, mut plain) = (Tree::default(), BTreeMap::new());
        for step in 0..24_000 {
            let key = (Atom::of(&step.to_string()).0 >> 20) % 2000;
            if step / 6000 % 2 == 0 {
                tree.insert(key, step);
                plain.insert(key, step);
            } else {
                let key = plain.range(key..).next().map_or(key, |(&key, _)| key);
                assert_eq!(tree.remove(key), plain.remove(&key));
            }
            let (probe, pair) = (step % 2000, |(&key, &value)| (key, value));
            let (after, before) = (
                plain.range(probe..).next(),
                plain.range(..=probe).next_back(),
            );
            assert_eq!(tree.at_least(probe).copied(), after.map(pair));
            assert_eq!(tree.at_most(probe).copied(), before.map(pair));
            assert_eq!(tree.as_slice().is_some(), plain.len() <= WIDTH);
            if step % 1000 == 0 {
                assert!(tree.iter().copied().eq(plain.iter().map(pair)));
            }
        }
    }

    #[test]
    fn a_copy_stays_as_it_was_and_shares_the_rest() {
        let mut old = Tree::default();
        (0..10_000).for_each(|key| old.insert(key, 0));
        let mut new = old.clone();
        *new.get_or_insert_with(5000, || 0) = 1;
        assert_eq!((old.get(5000), new.get(5000)), (Some(&0), Some(&1)));
        assert!(new.apart_from(Some(&old)).any(|&entry| entry == (5000, 1)));
        assert!(new.bytes_apart_from(Some(&old)) * 30 < new.bytes_apart_from(None));
    }
}
