//! How much a change evaluates. No program can tell, so it is counted here.

use std::collections::BTreeMap;

use basement_vm::source::Span;

use super::*;
use crate::SavedSource;
use crate::{Dialect, Value};

fn define(store: &mut Store, name: &str, formula: &str) -> usize {
    let names = BTreeMap::new();
    let read = |text| SavedSource::new(text, Dialect::Slade, &names);
    let (key, formula) = (read(name).key().unwrap(), read(formula).formula().unwrap());
    let definition = Definition::new(key.clone(), formula, Dialect::Slade, Span::NOWHERE);
    store.place(Arc::new(definition), None);
    store.link(&key).unwrap()
}

fn evaluations(store: &mut Store) -> usize {
    std::iter::from_fn(|| store.refresh()).count()
}

fn value(store: &Store, name: &str) -> Evaluated {
    let key = Key::new(name, &[], Dialect::Slade);
    store.variable(&key).unwrap().value.clone()
}

#[test]
fn a_value_that_stays_the_same_disturbs_nobody() {
    let mut store = Store::default();
    define(&mut store, "hour", "1");
    define(&mut store, "day", "hour / 24");
    for reader in 0..100 {
        define(&mut store, &format!("date{reader}"), "day + 1");
    }
    assert_eq!(evaluations(&mut store), 102);
    define(&mut store, "hour", "2");
    assert_eq!(evaluations(&mut store), 2);
    define(&mut store, "hour", "24");
    assert_eq!(evaluations(&mut store), 102);
}

#[test]
fn a_variable_is_evaluated_once_however_many_paths_lead_to_it() {
    let mut store = Store::default();
    for n in (2..=60).rev() {
        define(
            &mut store,
            &format!("f{n}"),
            &format!("f{} + f{}", n - 1, n - 2),
        );
    }
    define(&mut store, "f0", "0");
    define(&mut store, "f1", "0");
    evaluations(&mut store);
    define(&mut store, "f1", "1");
    assert_eq!(evaluations(&mut store), 60);
    assert_eq!(value(&store, "f60"), Ok(Value::Integer(1_548_008_755_920)));
}

#[test]
fn a_long_chain_needs_no_stack_and_no_reranking() {
    const LINKS: usize = 4_000;
    let chain = |order: Vec<usize>| {
        let mut store = Store::default();
        let link = |n: usize| define(&mut store, &format!("c{n}"), &format!("c{} + 1", n - 1));
        assert_eq!(order.into_iter().map(link).sum::<usize>(), 0);
        define(&mut store, "c0", "5");
        assert_eq!(evaluations(&mut store), LINKS + 1);
        assert_eq!(
            value(&store, &format!("c{LINKS}")),
            Ok(Value::Integer(LINKS as i64 + 5))
        );
    };
    let both = move || [(1..=LINKS).collect(), (1..=LINKS).rev().collect()].map(chain);
    #[allow(
        clippy::disallowed_types,
        reason = "only a thread can be given a small stack"
    )]
    let small_stack = std::thread::Builder::new().stack_size(128 << 10);
    small_stack.spawn(both).unwrap().join().unwrap();
}
