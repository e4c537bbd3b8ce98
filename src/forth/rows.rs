//! The names and numbers by which images know the built-in words.
//!
//! An execution token holds its word's row, and a program can keep one anywhere: in a
//! tuple, say, where an image cannot tell it from a number. So a built-in word has the
//! same row in every release, wherever it is defined. `words/rows.txt` lists them.

use basement_vm::machine::{Code, Ref};
use basement_vm::source::Name;
use rustc_hash::FxHashMap;

use super::Layer;

/// A name for each built-in row, internal ones too. They all differ, and have no spaces.
#[derive(Debug, Default)]
pub struct RowNames {
    names: Vec<Name>,
    rows: FxHashMap<Name, Ref>,
}

impl RowNames {
    fn of(code: &Code) -> RowNames {
        let (mut names, mut rows) = (Vec::new(), FxHashMap::default());
        rows.reserve(code.lut.len());
        // If two words have one name, the newer keeps it and the older gets a `~`.
        for (row, word) in code.rows().rev() {
            let mut name = word.name.clone();
            if name.contains(' ') {
                name = name.replace(' ', "/").into();
            }
            while rows.contains_key(&name) {
                name = format!("{name}~").into();
            }
            rows.insert(name.clone(), row);
            names.push(name);
        }
        names.reverse();
        RowNames { names, rows }
    }

    pub fn name(&self, row: Ref) -> Option<&str> {
        self.names.get(row.index()).map(|name| &**name)
    }

    pub fn row(&self, name: &str) -> Option<Ref> {
        self.rows.get(name).copied()
    }

    /// In the order of their rows.
    pub fn all(&self) -> &[Name] {
        &self.names
    }
}

/// The row that each word is to have, in the order in which they were defined.
pub(super) struct Renumbering(Vec<Ref>);

impl Renumbering {
    /// Moves each word to the row of its line in `list`. Words that it lacks come after those.
    pub(super) fn apply(list: &str, layer: &mut Layer) -> (Renumbering, RowNames) {
        let mut names = RowNames::of(&layer.code);
        let mut listed = vec![None; names.names.len()];
        for (index, line) in list.lines().enumerate() {
            let name = line.split(' ').next().unwrap_or_default();
            let Some(row) = names.row(name) else {
                panic!("the built-in word `{name}` is gone, but images may hold it");
            };
            listed[row.index()] = Some(Ref::at(index));
        }
        let mut unlisted = (listed.iter().flatten().count()..).map(Ref::at);
        let rows = listed.into_iter();
        let moves = Renumbering(
            rows.filter_map(|row| row.or_else(|| unlisted.next()))
                .collect(),
        );

        for op in &mut layer.code.body.ops {
            if let Some(row) = op.row() {
                *op = op.with_row(moves.row(row));
            }
        }
        layer.code.stamp = Default::default();
        moves.arrange(&mut layer.code.lut);
        moves.arrange(&mut layer.roles);
        for entry in &mut layer.entries {
            entry.xt.row = moves.row(entry.xt.row);
        }
        moves.arrange(&mut names.names);
        for row in names.rows.values_mut() {
            *row = moves.row(*row);
        }
        (moves, names)
    }

    pub(super) fn row(&self, old: Ref) -> Ref {
        self.0[old.index()]
    }

    /// Puts a table with an item for each word into the new order.
    pub(super) fn arrange<T>(&self, table: &mut [T]) {
        let mut rows = self.0.clone();
        for at in 0..rows.len() {
            while rows[at].index() != at {
                let to = rows[at].index();
                table.swap(at, to);
                rows.swap(at, to);
            }
        }
    }
}
