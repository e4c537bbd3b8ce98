//! Searching and sorting lists.

use std::cmp::Ordering;

use super::{Goal, Table, saturated};
use crate::error::{Error, Result};
use crate::process::Flow;
use crate::term::{Address, Term};

#[rustfmt::skip]
pub const TABLE: Table = &[
    ("is_list", 1, |goal| Ok(goal.items(0).is_ok().into())),
    ("sort", 4, sort),
    ("list_to_set", 2, list_to_set),
    ("$unroll", 3, unroll),
    ("$sift_ground", 4, sift_ground),
];

/// Up to this many items are looked for one by one, which is quicker than sorting.
const FEW: usize = 8;

/// A key, and the place in its list of the item that has it.
type Keyed = (Term, usize);

impl Goal<'_, '_> {
    /// The items of a list, and whether they are ground. If the whole list can be walked, then
    /// so can any two items, so no comparison of them fails.
    fn comparable_items(&mut self, index: Address) -> Result<(Vec<Term>, bool)> {
        Ok((self.items(index)?, self.variables(index)?.is_empty()))
    }

    fn rank(&mut self, left: Term, right: Term) -> Ordering {
        self.compare(left, right).unwrap_or(Ordering::Equal)
    }

    /// Sorts stably. Of equal keys it keeps all, or the first.
    fn sorted(&mut self, keys: &[Term], descends: bool, keeps_equals: bool) -> Vec<Keyed> {
        let mut keyed: Vec<Keyed> = keys.iter().copied().zip(0..).collect();
        let mut order = |a: &Keyed, b: &Keyed| {
            let order = self.rank(a.0, b.0);
            if descends { order.reverse() } else { order }
        };
        keyed.sort_by(&mut order);
        if !keeps_equals {
            keyed.dedup_by(|a, b| order(a, b).is_eq());
        }
        keyed
    }
}

/// `'$unroll'(List, Length, Tail)`.
fn unroll(goal: &mut Goal) -> Result<Flow> {
    let list = goal.arg(0);
    let (items, tail) = goal.heap().unroll(list)?;
    goal.answers([(1, Term::Int(items.len() as i64)), (2, tail)])
}

/// `sort(Key, Order, List, Sorted)`.
fn sort(goal: &mut Goal) -> Result<Flow> {
    let position = u64::try_from(goal.int(0)?);
    let position = position.map_err(|_| Error::Domain("not_less_than_zero", goal.arg(0)))?;
    let (descends, keeps_equals) = match goal.name(1)? {
        "@<" => (false, false),
        "@=<" => (false, true),
        "@>" => (true, false),
        "@>=" => (true, true),
        _ => return Error::Domain("order", goal.arg(1)).into(),
    };
    let (items, _) = goal.comparable_items(2)?;
    let key = |&item: &Term| match (saturated(position), item) {
        (0, _) => Ok(item),
        (position, Term::Compound(..)) => {
            let key = goal.heap().args(item).get(position - 1).copied();
            Ok(key.ok_or(Error::NoArgument(position, item))?)
        }
        _ => Err(Error::expected("compound", item)),
    };
    let keys = items.iter().map(key).collect::<Result<Vec<Term>>>()?;
    let sorted = goal.sorted(&keys, descends, keeps_equals);
    let sorted: Vec<Term> = sorted.into_iter().map(|(_, at)| items[at]).collect();
    goal.answer_list(3, &sorted)
}

fn list_to_set(goal: &mut Goal) -> Result<Flow> {
    let (items, _) = goal.comparable_items(0)?;
    let mut firsts = vec![None; items.len()];
    for (item, at) in goal.sorted(&items, false, false) {
        firsts[at] = Some(item);
    }
    goal.answer_list(1, &Vec::from_iter(firsts.into_iter().flatten()))
}

/// `'$sift_ground'(Items, Set, Inside, Outside)`. It fails unless there are many items, and both
/// lists are ground: only then can sorting take the place of unifying.
fn sift_ground(goal: &mut Goal) -> Result<Flow> {
    let many = goal
        .comparable_items(0)
        .ok()
        .filter(|(items, _)| items.len() > FEW);
    let Some((items, true)) = many else {
        return Ok(Flow::Fail);
    };
    let Ok((set, true)) = goal.comparable_items(1) else {
        return Ok(Flow::Fail);
    };
    let set = goal.sorted(&set, false, false);
    let is_inside = |item: &Term| {
        set.binary_search_by(|&(key, _)| goal.rank(key, *item))
            .is_ok()
    };
    let (inside, outside): (Vec<Term>, Vec<Term>) = items.into_iter().partition(is_inside);
    let [inside, outside] = [inside, outside].map(|items| goal.heap().list(&items, Term::NIL));
    goal.answers([(2, inside), (3, outside)])
}
