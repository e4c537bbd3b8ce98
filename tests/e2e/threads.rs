//! The number of threads never changes a run, and nor does running a round at a time.

use basement::{Options, Session};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

/// Agents that move, print, fork, end, signal their parents and trade tuples.
const SWARM: &str = r#"
    symbol K
    agent bee
      par life integer  var heard integer
      :way 0 3 random dup 1 and 2* 1- swap 2 and if 0 swap else 0 then ;
      :*fly way 2dup ?link if move else 2drop then  -1 life +! ;
      :*act 0 9 random case
          0 of life @ 2/ 1 fork drop endof
          1 of life @ buzz parent @ raise endof
          2 of K $self 2 1 mark endof
          3 of K 0b10 2 -1 tryin if 2drop 2drop else . then endof
          4 of 0 60 random 0 ?do loop endof
        endcase ;
      :*die $self . heard ? cr  self kill ;
      :$buzz heard +! ;
      :%t |fly life @ 0> ?act 1 ?die . |act 1 ?fly . |die . ; t
    end-agent
    : fill-mesh mesh-size 0 do dup 0 do i j visit 6 1 bee spawn drop loop loop drop ;"#;

/// All that a run prints, and the image that it ends in.
fn outcome(threads: usize, seed: u64, script: &str) -> (String, String) {
    let mut options = Options::default();
    (options.mesh, options.seed, options.threads) = ((13, 11), seed, threads);
    let mut session = Session::new(&options).unwrap();
    session.eval(SWARM).unwrap();
    let printed = session.eval(&format!("{script} .stats")).unwrap();

    let folder = tempfile::tempdir().unwrap();
    let image = folder.path().join("end.ron");
    session
        .eval(&format!("save-session \"{}\"", image.display()))
        .unwrap();
    let image = std::fs::read_to_string(image).unwrap();
    let world = image.split_once("world:").expect("an image has a world").1;
    let (world, _) = world.split_once("sources:").expect("its sources come last");
    (printed, world.to_owned())
}

proptest! {
    #![proptest_config(Config {
        cases: 4, max_shrink_iters: 0, rng_seed: RngSeed::Fixed(3), failure_persistence: None, ..Config::default()
    })]

    #[test]
    fn one_two_and_four_threads_agree_with_taking_turns(seed in 0..1000_u64, hop in 5..90_u32, pause in 50..400_u32) {
        let set_up = format!("{hop} link-delay 90 50 link-failures 300 80 node-failures fill-mesh");
        let run = format!("{pause} ticks .mesh 0 0 link-failures 0 0 node-failures settle");
        // Under the debugger's eye the nodes take turns, one step at a time.
        let in_turns = outcome(1, seed, &format!("{set_up} watch (0) {run} unwatch (0)"));
        prop_assert!(in_turns.0.lines().count() > 143);
        for threads in [1, 2, 4] {
            prop_assert_eq!(&outcome(threads, seed, &format!("{set_up} {run}")), &in_turns);
        }
    }
}

#[test]
fn a_round_that_is_cut_short_changes_nothing() {
    let hog =
        "agent hog :*x 100 0 do loop 1 0 move 3000000 0 do 1 drop loop $self . cr ; end-agent";
    let script = |way: &str| format!("{hog} fill-mesh 2 5 visit 0 hog spawn drop {way}");
    // A prompt that waits keeps the nodes taking turns.
    let in_turns = outcome(1, 1, &script("0 0b1 1 20000 tryin clear"));
    let in_rounds = outcome(2, 1, &script("20000 ms 1 ticks"));
    assert_eq!(in_rounds.0, in_turns.0);
}
