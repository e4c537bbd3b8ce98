//! Stepping, breakpoints and rewinding.

use super::{aftermath, busy_world, forth, pios, session};

const COUNTDOWN: &str = "
tool less  1 sub  end-tool
tool count
again:
  @less Call Dup Print Dup @again ?Goto
end-tool
start count 3";

#[test]
fn an_agent_is_stepped_and_taken_back() {
    let mut session = session();
    pios(&mut session, COUNTDOWN);
    forth(&mut session, &"2 step ".repeat(6));
    let expected = "\
count 2, running in less, at (eval):3:14
    tool less  1 sub  end-tool
                 ^^^
  code in basement/less
    0000  1
  > 0003  sub.16
  stacks
      1 A  <4> 3 1
      2 P  <8> @3:-4
  called from
    basement/count:again
";
    assert_eq!(forth(&mut session, "2 step"), expected);
    assert!(forth(&mut session, "2 step").contains("1 A  <2> 2\n"));
    forth(&mut session, "back");
    assert_eq!(forth(&mut session, "2 .stacks"), expected);
}

#[test]
fn a_breakpoint_stops_at_each_entry_and_at_no_return() {
    let printed = ["", "2", "1", "0"];
    for name in ["count:again", "less"] {
        let mut session = session();
        pios(&mut session, COUNTDOWN);
        forth(&mut session, &format!("break {name}"));
        assert_eq!(
            printed.map(|_| forth(&mut session, "settle")),
            printed,
            "{name}"
        );
    }
}

#[test]
fn a_tool_box_is_not_stuck() {
    let mut session = session();
    pios(&mut session, "1");
    let listed = forth(&mut session, "settle ps");
    assert_eq!(listed.matches("waiting").count(), 2, "{listed}");
}

#[test]
fn a_run_is_the_same_one_step_at_a_time() {
    let (mut plain, mut watched) = (busy_world(), busy_world());
    forth(&mut watched, "break nothing");
    let printed = forth(&mut plain, "settle");
    assert_eq!(printed.matches("error 4").count(), 2, "{printed}");
    assert_eq!(forth(&mut watched, "settle"), printed);
    assert_eq!(aftermath(&mut watched), aftermath(&mut plain));
}

#[test]
fn a_rewound_world_runs_the_same_again() {
    let mut session = busy_world();
    forth(&mut session, "500 ticks cr");
    let (listed, printed) = (forth(&mut session, "ps"), forth(&mut session, "settle"));
    let ending = aftermath(&mut session);
    forth(&mut session, "500 rewind");
    assert_eq!(forth(&mut session, "ps"), listed);
    assert_eq!(forth(&mut session, "settle"), printed);
    assert_eq!(aftermath(&mut session), ending);
}

#[test]
fn the_programmer_carries_on_after_a_rewind() {
    let mut session = session();
    forth(&mut session, "100 ticks");
    pios(&mut session, "toolbox attic end-toolbox\nenter attic\n1 2");
    forth(
        &mut session,
        "50 rewind  agent other  :*rest ; end-agent  0 other spawn 0 other spawn",
    );
    assert_eq!(pios(&mut session, "3\n.s"), "  1 A  <2> 3\n  2 P  <0>\n");
    assert!(pios(&mut session, ".box").starts_with("basement 3,"));
}
