//! Collecting into a `BTreeMap` or `BTreeSet` with little machine code.

pub trait IntoTree: Iterator + Sized {
    /// Like `collect`, which for a tree first sorts the items, and so compiles a whole sort for
    /// each type of item. This inserts them one by one.
    fn into_tree<T: Default + Extend<Self::Item>>(self) -> T {
        let mut tree = T::default();
        tree.extend(self);
        tree
    }
}

impl<I: Iterator> IntoTree for I {}
