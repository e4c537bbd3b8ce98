//! `help` inside a notation, and the examples that it gives.

use basement::{Options, Output, Session, State};

use crate::run::basement;

/// A notation, some statements that its overview shows, and what they print.
#[rustfmt::skip]
const EXAMPLES: &[(&str, &[&str], &str)] = &[
    ("%am", &["entity tank() { definition x = 0  action x < 3 -> x = |x + 1| }", "tank()", "start", "?(x)"], "x = 3"),
    ("%scriptic", &["greet = { 1 . }; { 2 . }", "run greet", "try a; b + c", "do a", "offers"], "1 2 b"),
    ("%eel", &["likes(ann, tea).", "?- likes(Who, tea).", "?- listing(likes).", ":- abolish(likes/2)."], "Who = ann"),
    ("%eel", &[":- out(job(1)).", "?- in(job(N))."], "N = 1"),
    ("%eel", &[":- sync(init, (shop, sync(main, open))).", "?- sync(shop, Message)."], "Message = open"),
];

fn overview(switch: &str) -> String {
    let mut session = Session::new(&Options::default()).unwrap();
    session.go_live();
    session.type_in(&format!("{switch}\nhelp\n"));
    while session.advance() == State::Busy {}
    match &session.take_output()[..] {
        [Output::Text(text)] => String::from_utf8_lossy(text).into_owned(),
        other => panic!("{other:?}"),
    }
}

#[test]
fn the_examples_of_each_overview_run() {
    for (switch, statements, expected) in EXAMPLES {
        let overview = overview(switch);
        assert!(overview.lines().all(|line| line.len() < 80), "{overview}");
        for statement in *statements {
            assert!(overview.contains(statement), "{statement}");
        }
        let ran = basement(&[], &format!("{switch}\n{}\n", statements.join("\n")));
        assert!(
            ran.stdout.contains(expected) && ran.status == Some(0),
            "{ran:?}"
        );
    }
}

#[test]
fn in_a_program_help_is_a_name_like_any_other() {
    let ran = basement(&[], "%eel\nhelp\n  :- write(mine), nl.\n:- help.\n");
    assert_eq!(ran.stdout, "mine\n");
}
