//! The public API, as a program that embeds a world uses it.

use std::path::Path;
use std::process::Command;

use basement::{Options, Output, Session, State};

const ORIGIN: (u32, u32) = (0, 0);

fn session() -> Session {
    let mut options = Options::default();
    options.mesh = (2, 1);
    Session::new(&options).unwrap()
}

/// `cargo test` builds the examples, unless it is told to build one test alone.
#[test]
fn the_example_runs() {
    let folder = Path::new(env!("CARGO_BIN_EXE_basement")).with_file_name("examples");
    let example = folder.join(format!("embed{}", std::env::consts::EXE_SUFFIX));
    let ran = Command::new(example).output();
    let ran = ran.expect("`cargo build --example embed` should have come first");
    let printed = String::from_utf8_lossy(&ran.stdout);
    let lines: Vec<&str> = printed.lines().collect();
    assert!(ran.status.success(), "{ran:?}");
    assert_eq!(
        lines[..2],
        [
            "the inspector waits on node 3",
            "node 2 is the hottest, at 58"
        ]
    );
    assert!(printed.contains("did you mean `inspector`?"), "{printed}");
}

#[test]
fn numbers_go_in_and_out_on_the_stack() {
    let mut session = session();
    session.push(6).unwrap();
    session.push(7).unwrap();
    session.eval("*").unwrap();
    assert_eq!((session.pop(), session.pop()), (Some(42), None));

    let full = std::iter::repeat(0).find_map(|cell| session.push(cell).err());
    assert!(full.unwrap().message.contains("overflow"));
}

#[test]
fn tuples_are_those_that_every_notation_sees() {
    let mut session = session();
    let (job, red) = (
        session.symbol("job").unwrap(),
        session.symbol("red").unwrap(),
    );
    session.put_tuple((1, 0), &[job, 1, red]).unwrap();
    session.put_tuple((1, 0), &[job, 2, red]).unwrap();
    assert_eq!(session.tuples(ORIGIN).unwrap(), [[0; 3]; 0]);
    assert_eq!(
        session.eval("1 0 visit .tuples").unwrap(),
        "(job, 1, red)\n(job, 2, red)\n"
    );
    session
        .eval("%eel\n:- in(job(2, C)), out(done(C)).")
        .unwrap();

    let done = session.symbol("done").unwrap();
    assert_eq!(
        session.tuples((1, 0)).unwrap(),
        [vec![job, 1, red], vec![done, red]]
    );
    let mut take = || session.take_tuple((1, 0), &[None, Some(red)]).unwrap();
    assert_eq!((take(), take()), (Some(vec![done, red]), None));
}

#[test]
fn what_the_program_does_is_part_of_history() {
    let mut session = session();
    session.eval("10 ticks").unwrap();
    session.put_tuple(ORIGIN, &[1]).unwrap();
    session.eval("10 ticks").unwrap();
    session.take_tuple(ORIGIN, &[Some(1)]).unwrap();
    session.eval("10 ticks  15 rewind").unwrap();
    assert_eq!(session.tuples(ORIGIN).unwrap(), [[1]]);
    session.eval("5 rewind").unwrap();
    assert!(session.tuples(ORIGIN).unwrap().is_empty());
}

#[test]
fn a_tuple_that_has_reached_a_waiting_prompt_stays_with_it() {
    let mut session = session();
    let busy = "agent busy  :*spin ;  :%on |spin 1 ?spin . ;  end-agent  0 busy spawn drop";
    session.load_code("(test)", &format!("{busy}  7 0b10 2 in ."));
    for _ in 0..3 {
        assert_eq!(session.advance(), State::Busy);
    }
    session.put_tuple(ORIGIN, &[7, 1]).unwrap();
    session.put_tuple(ORIGIN, &[7, 2]).unwrap();
    let taken = session.take_tuple(ORIGIN, &[Some(7), None]).unwrap();
    assert_eq!(taken, Some(vec![7, 2]));
    while session.advance() == State::Busy {}
    assert_eq!(session.take_output(), [Output::Text(b"1 ".to_vec())]);
}

#[test]
fn a_refusal_says_why_and_changes_nothing() {
    let (mut session, folder) = (session(), tempfile::tempdir().unwrap());
    session.put_tuple(ORIGIN, &[1]).unwrap();
    let junk = folder.path().join("junk.ron");
    std::fs::write(&junk, "no image").unwrap();
    let refusals = [
        (session.put_tuple((2, 0), &[1]).err(), "2,0"),
        (session.tuples((0, u32::MAX)).err(), "4294967295"),
        (session.put_tuple(ORIGIN, &[]).err(), "fields, not 0"),
        (session.take_tuple(ORIGIN, &[None; 99]).err(), "not 99"),
        (session.save(&junk.join("x.ron")).err(), "cannot write"),
        (session.restore(&junk).err(), "cannot load"),
        (
            session.restore(&junk.with_extension("x")).err(),
            "cannot read",
        ),
    ];
    for (refusal, cause) in refusals {
        let message = refusal.unwrap().message;
        assert!(message.contains(cause), "{message}");
    }
    assert_eq!(session.eval(".tuples").unwrap(), "(1)\n");
}

#[test]
fn a_session_can_move_to_another_thread() {
    let mut session = session();
    session.eval("variable x  5 x !").unwrap();
    let printed = std::thread::spawn(move || session.eval("x ?").unwrap());
    assert_eq!(printed.join().unwrap(), "5 ");
}
