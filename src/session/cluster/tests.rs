//! What a host makes of deliveries that no honest basement would send.

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use super::Quota;
use super::customs::Customs;
use crate::cluster::{Delivery, Receipt};
use crate::image::Consignment;
use crate::session::{Options, Session};
use crate::source::Symbol;
use crate::world::{Border, Lane, Series, Stream};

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

fn host(name: &str, series: u64) -> Session {
    let mut session = Session::new(&Options::default()).unwrap();
    let (border, there) = (
        Border::new(Symbol::of(name), Series(series)),
        Symbol::of("there"),
    );
    session.timeline.edit(move |world| {
        world.enlist(border.clone(), None).unwrap();
        world.meet(there, &Lane::new(Stream(7), Series(2), None));
        world.open_border([there]);
    });
    session
}

/// Two agents and a signal, as text.
fn honest() -> String {
    let mut sender = host("here", 1);
    sender.eval(TRAVELLERS).unwrap();
    let (world, sources) = (sender.world(), &sender.forth.sources);
    let held = &world.lane(Symbol::of("there")).unwrap().held;
    Consignment::pack(held.iter(), &world.library, sources).to_text()
}

fn deliver(text: &str, receiver: &mut Session) -> Option<Receipt> {
    let delivery = Delivery {
        from: "here".to_owned(),
        stream: 7,
        first: 0,
        consignment: Consignment::from_text(text)?,
    };
    Some(Customs::new(receiver).take_in(&delivery, 0, QUOTA, receiver))
}

#[test]
fn each_kind_of_forgery_is_refused_with_its_cause() {
    let honest = honest();
    let mut receiver = host("there", 2);
    assert_eq!(deliver(&honest, &mut receiver).unwrap().next, 3);
    assert_eq!(receiver.eval("settle .tuples").unwrap(), "(40)\n(40)\n");
    let again = deliver(&honest, &mut receiver).unwrap();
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
        cases: 300,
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
        let mut receiver = host("there", 2);
        deliver(&pieces.concat(), &mut receiver);
        for ticks in [0, 5000] {
            receiver.eval(&format!("20000 activity-limit {ticks} ticks ps")).unwrap();
            for pid in receiver.world().pids() {
                receiver.eval(&format!("{pid} .stacks {pid} .frame {pid} why")).unwrap();
            }
            receiver.save(image.path()).unwrap();
            let mut reopened = Session::new(&Options::default()).unwrap();
            reopened.restore(image.path()).unwrap();
            prop_assert_eq!(reopened.world().pids(), receiver.world().pids());
        }
    });
}
