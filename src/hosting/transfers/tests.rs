//! How a host handles deliveries that come at a bad time, or are malformed.

use std::path::Path;
use std::sync::Arc;

use basement_cluster::{Delivery, Receipt, Responder};
use basement_image::ShipmentBatch;
use basement_native::Native;
use basement_session::persistence::{open_image, save_image};
use basement_session::{Prompt, Runtime, Shell};
use basement_vm::node::Settings;
use basement_vm::source::Symbol;
use basement_vm::world::edits::{BorderEdit, Join};
use basement_vm::world::{Series, Stream};
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use super::{FrameCache, Transfers};
use crate::Quota;

const QUOTA: Quota = Quota {
    agents: 100,
    tuples: 100,
    frame: 10_000,
};

const TRAVELLERS: &str = "
    symbol there  : twice 2 * ;
    agent rover  var cargo integer[20]  signal alarm
      :$alarm drop 1 cargo +! ;
      :hop 3 0 do i 1 = if there travel then twice loop ;
      :*go alarm 2 timer  1 new 2drop  5 hop 1 out ;
      :*rest 1 ms ;
      :%life |go {*1 1 ?rest } . |rest . ;
    end-agent
    0 rover spawn  0 rover spawn drop  1000 ticks  7 alarm rot raise";

const NUMBERS: &[&str] = &[
    "0",
    "1",
    "2",
    "9",
    "255",
    "1002",
    "2002",
    "65536",
    "4294967295",
    "9223372036854775807",
    "-1",
];

/// A fresh runtime and prompt. They live until the tests end.
fn new_shell() -> Shell<'static> {
    let runtime = Runtime::new(Settings::default(), (1, 1), 0).unwrap();
    Shell {
        runtime: Box::leak(Box::new(runtime)),
        prompt: Box::leak(Box::new(Prompt::new(Arc::new(Native), "(input)"))),
    }
}

fn host(name: &str, series: u64) -> Shell<'static> {
    let shell = new_shell();
    let (timeline, there) = (&mut shell.runtime.timeline, Symbol::of("there"));
    let (name, series, part) = (name.into(), Series(series), None);
    timeline.edit(Join { name, series, part }).unwrap();
    timeline.edit(BorderEdit::Meet(there, Stream(7), Series(2), None));
    timeline.edit(BorderEdit::Open([there].into()));
    shell
}

/// All that a host holds for the other, as text.
fn held_by(sender: &Shell<'_>) -> String {
    let (world, sources) = (sender.world(), &sender.prompt.forth.sources);
    let held = &world.lane(Symbol::of("there")).unwrap().held;
    ShipmentBatch::pack(&mut held.iter(), &world.library, sources).to_text()
}

/// Two agents and a signal.
fn honest() -> String {
    let mut sender = host("here", 1);
    sender.eval(TRAVELLERS).unwrap();
    held_by(&sender)
}

fn delivery(text: &str) -> Option<Delivery> {
    Some(Delivery {
        from: "here".to_owned(),
        stream: 7,
        first: 0,
        batch: ShipmentBatch::from_text(text)?,
    })
}

fn deliver(text: &str, receiver: &mut Shell<'_>) -> Option<Receipt> {
    Some(Transfers::new(receiver).take_in(&delivery(text)?, QUOTA, receiver))
}

fn open_the_way_back(receiver: &mut Shell<'_>) {
    receiver.edit(BorderEdit::Open([Symbol::of("here")].into()));
}

#[test]
fn agents_from_a_new_host_wait_for_the_way_back() {
    let (honest, mut receiver) = (honest(), host("there", 2));
    let mut transfers = Transfers::new(&receiver);
    let mut try_once = |receiver: &mut Shell<'_>| {
        transfers.receive(
            delivery(&honest).unwrap(),
            Responder::detached(),
            QUOTA,
            receiver,
        );
        receiver.world().census.alive
    };
    assert_eq!(try_once(&mut receiver), 0);
    open_the_way_back(&mut receiver);
    assert_eq!(try_once(&mut receiver), 2);
}

#[test]
fn a_full_host_keeps_its_history_and_one_receipt_for_a_sender_that_tries_again() {
    let (honest, mut receiver) = (honest(), host("there", 2));
    let (mut transfers, quota) = (Transfers::new(&receiver), Quota { agents: 0, ..QUOTA });
    open_the_way_back(&mut receiver);
    receiver.eval("100 ticks").unwrap();
    for _ in 0..3 {
        transfers.receive(
            delivery(&honest).unwrap(),
            Responder::detached(),
            quota,
            &mut receiver,
        );
    }
    assert_eq!(transfers.pending.len(), 1);
    assert_eq!(receiver.eval("50 rewind  now . agents .").unwrap(), "50 0 ");
}

#[test]
fn agents_wait_while_the_world_is_stopped_for_lack_of_memory() {
    let (honest, mut receiver) = (honest(), host("there", 2));
    receiver.runtime.guard_memory(Some(1));
    receiver.prompt.is_live = true;
    while !receiver.runtime.pace.paused {
        // The guard looks only after a step or an edit.
        receiver.type_in("1 seed\n");
        receiver.advance();
    }
    assert_eq!(deliver(&honest, &mut receiver).unwrap().next, 0);
    receiver.runtime.guard_memory(None);
    assert_eq!(deliver(&honest, &mut receiver).unwrap().next, 3);
}

#[test]
fn an_outsize_delivery_is_taken_in_parts() {
    let voids = format!(
        "(symbols:[],frames:[],shipments:[{}])",
        r#""Void","#.repeat(5000)
    );
    let mut receiver = host("there", 2);
    let parts = [(); 2].map(|()| deliver(&voids, &mut receiver).unwrap().next);
    assert_eq!(parts, [4096, 5000]);

    let mut sender = host("here", 1);
    let deep = "symbol there  agent deep :*go 7 60000 0 do dup loop there travel ; end-agent";
    sender
        .eval(&format!("{deep}  0 deep spawn drop settle"))
        .unwrap();
    let lane = sender.world().lane(Symbol::of("there")).unwrap();
    let mut copies = std::iter::repeat_n(&lane.held[0], 90);
    let packed = ShipmentBatch::pack(
        &mut copies,
        &sender.world().library,
        &sender.prompt.forth.sources,
    );
    let frames = FrameCache::default().frames(&packed, QUOTA.frame, &mut receiver);
    assert_eq!(packed.len(), 90);
    assert_eq!(packed.shipments(0, frames, 1 << 18).flatten().count(), 70);
}

#[test]
fn an_agent_that_has_been_back_since_is_recalled_as_it_was_last() {
    let mut sender = host("here", 1);
    let class = "symbol there  agent rover  var n integer  :*go 1 n ! there travel 2 n ! there travel ; end-agent";
    sender
        .eval(&format!("{class}  0 rover spawn constant r  settle"))
        .unwrap();
    deliver(&held_by(&sender), &mut sender);
    sender.runtime.timeline.reopen();
    let recalled = sender.eval("settle  there recall-agents .  r attach n ? detach");
    assert_eq!(recalled.unwrap(), "1 2 ");
}

#[test]
fn each_kind_of_forgery_is_refused_with_its_cause() {
    let honest = honest();
    let mut receiver = host("there", 2);
    assert_eq!(deliver(&honest, &mut receiver).unwrap().next, 3);
    assert_eq!(receiver.eval("settle .tuples").unwrap(), "(40)\n(40)\n");
    let copy = Delivery {
        stream: 8,
        ..delivery(&honest).unwrap()
    };
    let again = Transfers::new(&receiver).take_in(&copy, QUOTA, &mut receiver);
    assert_eq!(again.refusal.unwrap(), "its id 1001 cannot be used there");

    for (old, new, cause) in [
        ("pid:1001", "pid:1002", "its id 1002 cannot be used there"),
        ("pid:1001", "pid:0", "is no agent on its way"),
        ("hold:Arriving", "hold:None", "is no agent on its way"),
        (
            "from:(0,0)",
            "from:(0,0),to:(3,3)",
            "node 3,3 does not lie there",
        ),
        ("SETLUT", "LAUNCH", "there is no instruction `LAUNCH`"),
        ("20 DATA 0*20", "9000 DATA 0*20", "fails verification"),
        ("DATA 0*20", "DATA 0*999999", "larger than the quota"),
        ("DATA 0*20", r"DATA 0\\x2a999999", "larger than the quota"),
    ] {
        assert!(honest.contains(old), "{old} in {honest}");
        let receipt = deliver(&honest.replacen(old, new, 1), &mut host("there", 2)).unwrap();
        assert!(
            receipt.next == 0 && receipt.refusal.as_ref().unwrap().contains(cause),
            "{new}: {receipt:?}"
        );
    }
}

#[test]
fn whatever_is_let_in_can_be_run_inspected_and_saved() {
    let honest = honest();
    let digits = honest
        .as_bytes()
        .chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
    let pieces: Vec<&str> = digits.map(|piece| str::from_utf8(piece).unwrap()).collect();
    let image = tempfile::NamedTempFile::new().unwrap();
    let config = ProptestConfig {
        cases: 200,
        rng_seed: RngSeed::Fixed(12),
        failure_persistence: None,
        ..ProptestConfig::default()
    };
    proptest!(config, |(changes in prop::collection::vec((any::<Index>(), select(NUMBERS)), 1..4))| {
        let mut pieces = pieces.clone();
        for (place, number) in changes {
            let odd = place.index(pieces.len() / 2) * 2 + 1;
            pieces[odd] = number;
        }
        live_with(&pieces.concat(), image.path());
    });
}

#[test]
fn so_can_an_agent_whose_parts_are_at_odds() {
    let found = r#"Found(Take,(fields:\"1 2\",expires:3,ticket:999))"#;
    let states = ["Ready", "Idle", "TimedOut", found];
    let handlers = states.map(|state| format!(",handler:{state}"));
    let others = ["", ",frozen:true", r#",inbox:[\":alarm 1\"]"#];
    let extras = [
        "",
        r#"handling:(signal:\":alarm 1\"),"#,
        r#"handling:(signal:\"5 1\",resume:(ip:(9,9))),"#,
        "upgrade:1,",
    ];
    let (honest, image) = (honest(), tempfile::NamedTempFile::new().unwrap());
    for state in states {
        for other in handlers.iter().map(String::as_str).chain(others) {
            for extra in extras {
                let forged = honest
                    .replacen("state:Ready", &format!("state:{state}{other}"), 1)
                    .replacen("agent:(", &format!("agent:({extra}"), 1);
                assert_eq!(
                    live_with(&forged, image.path()),
                    3,
                    "{state}{other} {extra}"
                );
            }
        }
    }
}

/// Runs, inspects, saves and ends what a delivery brings. Says how much was let in.
fn live_with(text: &str, image: &Path) -> u64 {
    let mut receiver = host("there", 2);
    let receipt = deliver(text, &mut receiver);
    for code in ["", "20000 activity-limit 5000 ticks", "clear-world"] {
        receiver.eval(&format!("{code} ps")).unwrap();
        for pid in receiver.world().pids() {
            receiver
                .eval(&format!("{pid} .stacks {pid} .frame {pid} why"))
                .unwrap();
        }
        save_image(&mut receiver, image).unwrap();
        let mut reopened = new_shell();
        open_image(&mut reopened, image).unwrap();
        assert_eq!(reopened.world().pids(), receiver.world().pids());
    }
    receipt.map_or(0, |receipt| receipt.next)
}
