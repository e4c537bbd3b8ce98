//! Any code words, written over an agent's frame and then run.

#![no_main]

use basement_fuzz::{inspect, session};

const VANDAL: &str = "
    agent vandal
      symbol DAMAGE  par p integer  var x integer[3]
      :twice dup + ;
      :*spoil 0 new dup -1 load dup >r !cf
        begin DAMAGE 0b100 3 -1 tryin 0= while 1 swap >c repeat clear  0 r> 1 run drop ;
      :*work 3 0 do i twice x i cells + ! {*1 .\" hi\" } loop  ping 1 timer ;
      :$ping drop 1 0 move ;
      :%t |spoil {*1 1 ?work } . |work x cell+ @ ?work . ;
    end-agent  0 vandal spawn drop";

libfuzzer_sys::fuzz_target!(|damage: Vec<(u8, i64)>| {
    let mut session = session();
    session.eval(VANDAL).unwrap();
    let tuples = damage.iter().take(64).map(|(offset, word)| format!("DAMAGE {offset} {word} 3 out\n"));
    session.eval(&tuples.collect::<String>()).unwrap();
    inspect(&mut session);
});
