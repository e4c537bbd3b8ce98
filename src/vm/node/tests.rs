//! A node's containers behave like plain maps and lists, whatever they keep inline.

use std::collections::BTreeMap;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::{Agenda, Colour, Due, Level, Queues, Stored, Token, TupleSpace, Vm, Waiter, Waiters};
use crate::machine::{Access, Cell, Fuel, Pattern, Pid, Tick};

fn stored(ticket: u64, fields: &[Cell]) -> Stored {
    Stored {
        ticket,
        fields: fields.into(),
        writer: Pid::PROMPT,
        class: None,
        written: 0,
        expires: None,
    }
}

/// Tuples of two arities and few values, so that buckets grow long and patterns often match.
fn fields() -> impl Strategy<Value = Vec<Cell>> {
    prop_oneof![vec(0..3 as Cell, 2), vec(0..2 as Cell, 6)]
}

/// The pattern that gives those fields for which the mask has a bit.
fn masked(fields: &[Cell], mask: u8) -> Pattern {
    let given = |(place, &value)| (mask >> place & 1 == 1_u8).then_some(value);
    Pattern::new(fields.iter().enumerate().map(given)).unwrap()
}

#[test]
fn any_given_field_narrows_a_search() {
    let mut space = TupleSpace::default();
    for n in 0..2500 {
        space.insert(stored(n as u64, &[7, n / 50, n % 50, n]));
    }
    let last = [7, 49, 49, 2499];
    for mask in [0b0111, 0b0110, 0b1000, 0b1001, 0b1111] {
        let mut fuel = Fuel::unsliced(100);
        let found = space.oldest(&masked(&last, mask), &mut fuel);
        assert_eq!(found.map(|tuple| tuple.ticket), Some(2499));
        assert_eq!(fuel.used(), 2, "the oldest tuple, and the match");
    }
}

proptest! {
    #![proptest_config(Config { cases: 200, rng_seed: RngSeed::Fixed(11), failure_persistence: None, ..Config::default() })]

    #[test]
    fn the_agenda_is_a_sorted_map(moves in vec((0..5, 0..12 as Tick), 0..80)) {
        let (mut agenda, mut plain) = (Agenda::default(), BTreeMap::new());
        for ((what, at), ticket) in moves.into_iter().zip(0..) {
            match (what, plain.keys().nth(at as usize).copied()) {
                (0, _) => prop_assert_eq!(agenda.pop(), plain.pop_first().map(|((_, ticket), due)| (ticket, due))),
                (1, Some((at, ticket))) => {
                    agenda.cancel(at, ticket);
                    plain.remove(&(at, ticket));
                }
                _ => {
                    let due = Due::Arrival(Pid(ticket as Cell));
                    agenda.add(at, ticket, due);
                    plain.insert((at, ticket), due);
                }
            }
            prop_assert_eq!(agenda.next_due(), plain.keys().next().map(|&(at, _)| at));
            prop_assert_eq!(&agenda.entries(), &plain);
        }
    }

    #[test]
    fn the_tuple_space_is_a_list(moves in vec((0..10, fields(), any::<u8>()), 0..300)) {
        let (mut space, mut plain) = (TupleSpace::default(), Vec::<Stored>::new());
        for ((what, fields, mask), ticket) in moves.into_iter().zip(0..) {
            if what < 6 {
                space.insert(stored(ticket, &fields));
                plain.push(stored(ticket, &fields));
                continue;
            }
            let pattern = masked(&fields, mask);
            let matches = |tuple: &Stored| pattern.matches(&tuple.fields);
            prop_assert!(space.matching(&pattern).eq(plain.iter().filter(|it| matches(it))));
            let oldest = plain.iter().position(matches);
            prop_assert_eq!(space.oldest(&pattern, &mut Fuel::new(0)), oldest.map(|at| &plain[at]));
            if let Some(tuple) = oldest.filter(|_| what > 6).map(|at| plain.remove(at)) {
                let place = (tuple.fields.len(), tuple.fields[0], tuple.ticket);
                prop_assert_eq!(space.remove(place.0, place.1, place.2), Some(tuple));
                prop_assert_eq!(space.remove(place.0, place.1, place.2), None);
            }
        }
        prop_assert!(space.iter().eq(&plain) && space.len() == plain.len());
    }

    #[test]
    fn the_waiters_are_a_list(moves in vec((0..6_usize, fields(), any::<u8>()), 0..120)) {
        let (mut waiters, mut plain) = (Waiters::default(), Vec::<(Waiter, Pattern)>::new());
        let takes = |waiter: &Waiter| waiter.access == Some(Access::Take);
        for ((what, fields, mask), ticket) in moves.into_iter().zip(0..) {
            match [Some(Access::Take), Some(Access::Read), None].get(what) {
                Some(&access) => {
                    let waiter = Waiter { ticket, pid: Pid(1), level: Level::Main, access };
                    waiters.add(waiter, &masked(&fields, mask & 0b100011));
                    plain.push((waiter, masked(&fields, mask & 0b100011)));
                }
                None if what == 3 && !plain.is_empty() => {
                    let (waiter, pattern) = plain.remove(usize::from(mask) % plain.len());
                    waiters.remove(waiter.ticket, &pattern);
                }
                None => {
                    let all = plain.iter().filter(|(_, pattern)| pattern.matches(&fields));
                    let all: Vec<Waiter> = all.map(|&(waiter, _)| waiter).collect();
                    let served = all.split_inclusive(takes).next();
                    let found = waiters.concerned(&fields, &mut Fuel::new(0));
                    prop_assert_eq!(found.split_inclusive(takes).next(), served);
                    let taker = all.first().copied().filter(takes);
                    prop_assert_eq!(waiters.pop_taker(&fields), taker);
                    plain.retain(|&(waiter, _)| Some(waiter) != taker);
                }
            }
            let listed = plain.iter().map(|(waiter, pattern)| (*waiter, pattern));
            prop_assert!(waiters.all().into_iter().eq(listed));
        }
    }

    #[test]
    fn each_queue_is_a_sorted_list(moves in vec((any::<bool>(), 0..3_u8, 0..8 as Tick), 0..60)) {
        let vms = [3, 0, 5].map(|clock| Vm { clock, ..Vm::default() });
        let (mut queues, mut plain) = (Queues::default(), [const { Vec::<Token>::new() }; 3]);
        for ((adds, vm, ready), pid) in moves.into_iter().zip((1..).map(Pid)) {
            let own = &mut plain[usize::from(vm)];
            if adds {
                let token = Token { pid, colour: Colour::Process, ready };
                queues.add(vm, token);
                own.push(token);
                own.sort_by_key(|token| token.ready);
            } else {
                prop_assert_eq!(queues.take(vm), (!own.is_empty()).then(|| own.remove(0)));
            }
            for (vm, own) in plain.iter().enumerate() {
                prop_assert!(queues.of(vm).eq(own) && queues.length(vm) == own.len());
            }
            let start = |vm: usize| Some((plain[vm].first()?.ready.max(vms[vm].clock), vm as u8));
            prop_assert_eq!(queues.next_start(&vms), (0..3).filter_map(start).min());
        }
    }
}
