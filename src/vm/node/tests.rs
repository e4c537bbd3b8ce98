//! A node's containers behave like plain maps and lists, whatever they keep inline.

use std::collections::BTreeMap;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::{Agenda, Colour, Due, Queues, Token, Vm};
use crate::machine::{Cell, Pid, Tick};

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
