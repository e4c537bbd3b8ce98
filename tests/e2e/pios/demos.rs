//! Each demo does what it says, and so does what it suggests trying.

use basement::Session;

use super::{forth, pios, session};

fn demo(name: &str) -> Session {
    let mut session = session();
    forth(&mut session, &format!("demo pios-{name}"));
    session
}

#[test]
fn the_cook_waits_for_the_waiter() {
    let mut session = demo("hatch");
    assert_eq!(forth(&mut session, "1000 ms"), "dish 1 is served\n");
    let why = forth(&mut session, "2 why");
    assert!(why.contains("`Up` of semaphore 0 in `kitchen`"), "{why}");
    let rest: String = (2..=6).map(|n| format!("dish {n} is served\n")).collect();
    assert_eq!(forth(&mut session, "settle"), rest);
}

#[test]
fn the_pupil_travels_and_returns() {
    let mut session = demo("call");
    let listed = forth(&mut session, "1000 ms ps");
    let pupil = listed.lines().find(|row| row.contains("pupil")).unwrap();
    assert!(
        pupil.contains(" 2,1 ") && pupil.contains("observatory/square"),
        "{listed}"
    );
    assert_eq!(forth(&mut session, "settle"), "12 squared is 144\n");

    forth(&mut session, "2 1 node-down");
    pios(&mut session, "start school/pupil 9.32");
    assert_eq!(forth(&mut session, "10 ms"), "no way to the observatory\n");
    assert_eq!(
        forth(&mut session, "2 1 node-up settle"),
        "9 squared is 81\n"
    );
}

#[test]
fn the_gate_wants_the_password() {
    let mut session = demo("gate");
    assert_eq!(
        forth(&mut session, "settle"),
        "with \"swordfish\" I got 10 coins\nwith \"please\" I got 0 coins\n"
    );
    let stacks = pios(&mut session, "\"swordfish\" @vault/withdraw Call\n.s");
    assert_eq!(stacks, "  1 A  <2> 10\n  2 P  <0>\n");
    assert!(pios(&mut session, ".box vault").contains("gold         <2> 80"));
}

#[test]
fn the_archive_outgrows_its_nodes() {
    let mut session = demo("growth");
    let moves: String = (0..3)
        .map(|x| format!("the archive is on node {x},2\n"))
        .collect();
    assert_eq!(
        forth(&mut session, "settle"),
        moves + "the campus has no more room\n"
    );
    assert_eq!(forth(&mut session, "9 where . ."), "2 2 ");
}

#[test]
fn the_driver_answers_forth() {
    let mut session = demo("device");
    assert_eq!(
        forth(&mut session, "settle"),
        "it is 69 degrees Fahrenheit\n"
    );
    let warmer = forth(&mut session, "30 7 port!  0 reporter spawn drop  settle");
    assert_eq!(warmer, "it is 86 degrees Fahrenheit\n");
}

#[test]
fn the_demos_run_side_by_side_and_twice() {
    let mut session = session();
    for name in ["growth", "hatch", "call", "gate", "device"].repeat(2) {
        forth(&mut session, &format!("demo pios-{name}"));
    }
    let printed = forth(&mut session, "settle faults .");
    assert_eq!(printed.matches("12 squared is 144").count(), 2, "{printed}");
    assert!(printed.ends_with("\n0 "), "{printed}");
}
