//! No frame, however it was made, can panic or hang the host.

use basement::{Options, Session};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

/// An agent that overwrites a copy of itself and runs that, and then overwrites itself.
const VANDAL: &str = "
    agent vandal
      symbol DAMAGE
      var x integer[3]
      :damage begin DAMAGE 0b100 3 -1 tryrd 0= while
        2dup DAMAGE -rot swap 0b111 3 rm  1 swap >c repeat clear ;
      :twice dup + ;
      :*spoil 0 new dup -1 load dup >r !cf damage  0 r> 1 run drop ;
      :*work 3 0 do i twice x i cells + !  {*1 .\" hi\" } loop  ping 1 timer  1 0b1 1 2 tryin clear ;
      :$ping drop 1 0 ?link if 1 0 move then ;
      :%t |spoil {*1 1 ?work } . |work x @ ?work . ; t
    end-agent
    2 1 mesh  2000 activity-limit  8 1024 code-limit";

/// Mostly real instructions with small operands, and now and then anything.
fn code_word() -> impl Strategy<Value = i64> {
    let field = |operand: i64, bits: u32| operand & ((1 << bits) - 1);
    let instruction =
        (0..224_i64, -20..40_i64, -9..40_i64, 0..3_u8).prop_map(move |(opcode, a, b, operands)| {
            match operands {
                0 => opcode,
                1 => opcode | field(a, 28) << 8,
                _ => opcode | field(a, 28) << 8 | field(b, 27) << 36,
            }
        });
    let header = (3..8_i64, 0..9_i64, 0..30_i64)
        .prop_map(|(opcode, row, words)| opcode | row << 8 | words << 36);
    prop_oneof![6 => instruction, 2 => header, 3 => (-3..200_i64).prop_map(|value| value | i64::MIN), 1 => any::<i64>()]
}

proptest! {
    #![proptest_config(Config { cases: 150, rng_seed: RngSeed::Fixed(11), failure_persistence: None, ..Config::default() })]

    #[test]
    fn a_damaged_frame_is_a_fault_of_its_agent(damage in prop::collection::vec((0..190_i64, code_word()), 1..8)) {
        let mut session = Session::new(&Options::default()).unwrap();
        session.eval(VANDAL).unwrap();
        for (offset, word) in damage {
            session.eval(&format!("DAMAGE {offset} {word} 3 out")).unwrap();
        }
        session.eval("0 vandal spawn drop  4 ms  ps .queues").unwrap();
        for pid in 1..6 {
            // An id that was never given out is an ordinary error.
            let _ = session.eval(&format!("{pid} .frame {pid} .lut {pid} .atg {pid} why \
                {pid} .stacks {pid} trace-steps 9 ticks -1 untrace"));
            let _ = session.eval(&format!("{pid} attach :twice 2* ; detach"));
        }
        let folder = tempfile::tempdir().unwrap();
        let image = folder.path().join("damaged.ron");
        session.eval(&format!("detach vandal upgrade save-session \"{0}\" load-session \"{0}\" 2 ms", image.display())).unwrap();
        prop_assert_eq!(session.eval("2 3 + .").unwrap(), "5 ");
    }
}
