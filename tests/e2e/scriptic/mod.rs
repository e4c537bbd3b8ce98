//! Scriptic: its algebra, its demos, its errors, and its life in a session.

mod debugging;
mod demos;
mod errors;
mod images;
mod laws;

use basement::{Options, Session};
use proptest::test_runner::{Config, RngSeed};

/// Uses every kind of node, request and variable, and prints the clock as it goes.
const BUSY: &str = r#"
symbol GIFT  signal BELL
%scriptic
int total, log[3]
wire[n < 2]<<>>(v) == {? v @ 0> ?}; { duration=v: v @ total +! }
meet, greet == (-)
twice(x) = { x @ x +! }
relay(x) = twice(x?!)
sender = for (int n = 1; n @ 3 <; 1 n +!) & private n: wire[1]<<(n)
taker = while (pass 2 <); int v: wire[1]>>(v?); relay(v?); { v @ log pass 8 * + ! now . }
ears = {. GIFT 0b10 2 in . .} + {. BELL signalled . .} + {. 40 ms .}
main = <{ duration=1, priority=1: GIFT 5 2 out BELL 2 timer }>;
  (sender & taker & meet & greet & (ears; ears) & {? total @ 3 = ?}
   & ({* 1 ms begin again *} > { now . } / {. 2 ms .}));
  ~() ? { total @ . log @ . now . cr } : ()
start main
%forth
constant busy
"#;

fn session(code: &str) -> Session {
    let mut session = Session::new(&Options::default()).unwrap();
    eval(&mut session, code);
    session
}

fn eval(session: &mut Session, code: &str) -> String {
    let printed = session.eval(code);
    printed.unwrap_or_else(|report| panic!("{code}\n{report}"))
}

fn scriptic(session: &mut Session, code: &str) -> String {
    eval(session, &format!("%scriptic\n{code}\n"))
}

fn seeded(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    }
}
