//! The debugger skips what cannot meet a point. That must never move or lose a stop.

use basement::{Options, Output, Session, State};

/// Every way into a word, on two nodes, beside agents that no point concerns.
const WORLD: &str = "2 1 mesh  symbol KEY  signal poke
: lent 1+ ;  :: shared 2* ;
agent busy  var k integer  :*spin 20 0 do 1 k +! loop ;  :%t |spin k @ 200 < ?spin . ;  end-agent
agent worker
  import shared  var n integer
  :helper 1 n +! ;
  :*first  helper  KEY n @ lent 2 out  poke 1 timer ;
  :*second 1 ms  n @ shared drop  position drop if -1 else 1 then 0 move ;
  :$poke drop ;
  :%t |first 1 ?second . |second n @ 3 < ?first . ;
end-agent
agent taker  :*take KEY 0b10 2 in drop ;  :%t |take 1 ?take . ;  end-agent
agent caller  :*inner ;  :*outer 5 drop inner ;  :%t |outer 1 ?inner . |inner . ;  end-agent
agent indirect  :hidden ;  :*run 5 drop ['] hidden execute ;  end-agent
0 busy spawn  0 worker spawn  0 caller spawn  0 indirect spawn  0 worker spawn  0 taker spawn  clear";

const POINTS: [&str; 12] = [
    "break first",
    "break worker.second",
    "break second->first",
    "break helper",
    "break poke",
    "break lent",
    "break shared",
    "break inner",
    "break hidden",
    "break run",
    "watch n",
    "watch (KEY, ?)",
];

/// What is reported each time that `word` is run, until it no longer stops at a point.
fn stops(session: &mut Session, word: &str) -> Vec<String> {
    let next = || {
        session.load_code("(test)", word);
        while session.advance() == State::Busy {}
        session
            .take_output()
            .into_iter()
            .find_map(|output| match output {
                Output::Report(report) if report.message.starts_with("stopped") => {
                    Some(report.to_string())
                }
                _ => None,
            })
    };
    std::iter::from_fn(next).collect()
}

fn world_with(points: &str) -> Session {
    let mut session = Session::new(&Options::default()).unwrap();
    session.eval(&format!("{WORLD}\n{points}")).unwrap();
    session
}

#[test]
fn the_stops_are_those_of_single_stepping_and_going_back_meets_them_in_reverse() {
    for point in POINTS {
        // A trace has every process seen instruction by instruction.
        let expected = stops(&mut world_with(&format!("{point} -1 trace")), "settle");
        assert!(!expected.is_empty(), "{point}");
        let mut session = world_with(point);
        assert_eq!(stops(&mut session, "settle"), expected, "{point}");

        let mut backwards = stops(&mut session, "go-back");
        backwards.reverse();
        assert_eq!(backwards, expected, "{point}");
    }
}

/// Slices are counted, not timed.
#[test]
fn a_breakpoint_in_an_activity_does_not_cut_its_loops_into_steps() {
    let slices = |points: &str| {
        let mut session = Session::new(&Options::default()).unwrap();
        let class = "agent a :*x 500000 0 do loop ; :*y ; :%t |x . |y . ; end-agent  0 a spawn";
        session.load_code("(test)", &format!("{class} {points} settle"));
        std::iter::repeat_with(|| session.advance())
            .take_while(|&state| state == State::Busy)
            .count()
    };
    assert!(slices("break y") <= slices("") + 1);
}
