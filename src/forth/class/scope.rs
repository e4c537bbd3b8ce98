//! The names that a class defines, for finding them without a search.

use basement_vm::machine::{Blueprint, Ref};
use basement_vm::source::Name;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// What a class has under one name.
#[derive(Clone, Copy, Debug, Default)]
pub struct Own {
    pub object: Option<Ref>,
    /// The place of the newest among the class's constants.
    pub constant: Option<usize>,
    /// Whether the source being compiled has defined it, and not the frame that is added to.
    pub is_new: bool,
}

#[derive(Debug, Default)]
pub struct Scope {
    exact: FxHashMap<Name, Own>,
    /// The names by their lower case, oldest first.
    spellings: FxHashMap<String, SmallVec<[Name; 1]>>,
}

impl Scope {
    pub fn of(blueprint: &Blueprint) -> Scope {
        let mut scope = Scope::default();
        for (index, object) in blueprint.objects.iter().enumerate() {
            scope
                .enter(&object.name)
                .object
                .get_or_insert(Ref::at(index));
        }
        for (index, constant) in blueprint.constants.iter().enumerate() {
            scope.enter(&constant.name).constant = Some(index);
        }
        scope
    }

    pub fn enter(&mut self, name: &Name) -> &mut Own {
        self.exact.entry(name.clone()).or_insert_with(|| {
            let spellings = self.spellings.entry(name.to_ascii_lowercase());
            spellings.or_default().push(name.clone());
            Own::default()
        })
    }

    pub fn get(&self, name: &str) -> Own {
        self.exact.get(name).copied().unwrap_or_default()
    }

    /// The names that are this one in any case.
    pub fn spellings(&self, name: &str) -> &[Name] {
        let found = self.spellings.get(&name.to_ascii_lowercase());
        found.map_or(&[], |names| names)
    }

    /// The first row and the newest constant that have this name in any case.
    pub fn get_loosely(&self, name: &str) -> Own {
        let all = || self.spellings(name).iter().map(|name| self.get(name));
        Own {
            object: all().filter_map(|own| own.object).min(),
            constant: all().filter_map(|own| own.constant).max(),
            is_new: false,
        }
    }
}
