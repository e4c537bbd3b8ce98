//! Eel in a session: loading, debugging, saving and racing. The language itself is
//! tested by the programs in tests/programs/eel/.

use std::fs;

use basement::{Options, Session, State};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::run::{basement, basement_in};

fn session() -> Session {
    Session::new(&Options::default()).unwrap()
}

fn eel(session: &mut Session, code: &str) -> String {
    session.eval(&format!("%eel\n{code}\n")).unwrap()
}

/// Two processes that use most of what a process can hold. They are 2 and 3.
const BUSY: &str = "
:- op(700, xfx, owes).
server :- sync(Who, Who owes N), !, assertz(debt(N)), server.
server :- in(closing), !, findall(N, debt(N), All), now(T), print(All-T), nl.
client :-
    findall(N, (member(N, [2, 1]), sleep(N)), Ns),
    atom_concat(new, atom, A),
    precedes(id(a, p(client, server)), id(b, p(client, stdout))),
    (   event(id(b, p(client, stdout)), A)
    ;   catch((event(id(a, p(client, server)), client owes Ns), throw(up)), up, fail)
    ),
    ( sync(server, client owes 0.5) -> out(closing) ; true ).
:- sync(init, (server, server)), sync(init, (client, client)).";

fn busy() -> Session {
    let mut session = session();
    eel(&mut session, BUSY);
    session
}

fn undisturbed() -> String {
    let printed = busy().eval("settle").unwrap();
    assert!(printed.starts_with("newatom\n[[1,2],0.5]-"), "{printed}");
    printed
}

#[test]
fn stepping_changes_nothing() {
    let (mut session, mut printed) = (busy(), String::new());
    while let Ok(shown) = session.eval("3 step") {
        let own = shown
            .lines()
            .filter(|line| line.starts_with("newatom") || line.starts_with("[[1"));
        printed.extend(own.flat_map(|line| [line, "\n"]));
    }
    printed += &session.eval("settle").unwrap();
    assert_eq!(printed, undisturbed());
}

#[test]
fn an_image_from_any_step_goes_on_the_same() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("now.ron");
    let (mut stepped, whole, mut images) = (busy(), undisturbed(), 0);
    while stepped
        .eval("3 step 3 step 3 step 3 step 3 step 3 step 3 step")
        .is_ok()
    {
        stepped
            .eval(&format!("save-session {}", file.display()))
            .unwrap();
        let mut opened = session();
        opened
            .eval(&format!("load-session {}", file.display()))
            .unwrap();
        let rest = opened.eval("settle").unwrap();
        assert!(rest.contains("0.5") && whole.ends_with(&rest), "{rest}");
        images += 1;
    }
    assert!(images > 10, "{images}");
}

#[test]
fn an_image_keeps_the_retracted_clauses_that_a_goal_still_sees() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("now.ron");
    let mut first = session();
    eel(
        &mut first,
        "n(1). n(2). n(3).
         w :- n(X), retractall(n(_)), format('~t~w~3+', [X]), write(','), fail.
         :- sync(init, (w, (rd(go), (w ; format('~t.~14|~n'))))), sleep(1).",
    );
    first.eval("symbol go  2 freeze  go 1 out").unwrap();
    while !first.eval("2 step").unwrap().contains("> fail") {}
    first
        .eval(&format!("save-session {}", file.display()))
        .unwrap();
    let mut opened = session();
    opened
        .eval(&format!("load-session {}", file.display()))
        .unwrap();
    assert_eq!(opened.eval("2 thaw settle").unwrap(), "2,3,     .\n");
}

#[test]
fn a_damaged_image_is_refused_or_runs() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("now.ron");
    busy()
        .eval(&format!("1500 ticks save-session {}", file.display()))
        .unwrap();
    let image = fs::read_to_string(&file).unwrap();
    let start = image.find("eel:").unwrap();
    let start = start + image[start..].find("processes:").unwrap();
    let digits: Vec<usize> = (start..image.len())
        .filter(|&at| image.as_bytes()[at].is_ascii_digit())
        .collect();
    let mut refused = 0;
    for (round, &at) in digits.iter().step_by(digits.len() / 40).enumerate() {
        let mut damaged = image.clone();
        damaged.replace_range(at..=at, ["0", "9", "77"][round % 3]);
        fs::write(&file, damaged).unwrap();
        let mut opened = session();
        match opened.eval(&format!("load-session {}", file.display())) {
            Ok(_) => drop(opened.eval("ps 3 .stacks 5000 ticks")),
            Err(_) => refused += 1,
        }
    }
    assert!(refused > 0);
}

#[test]
fn a_rewound_run_repeats_itself() {
    let mut session = busy();
    let first = session.eval("1500 ticks now settle").unwrap();
    session.eval("rewind").unwrap();
    assert_eq!(session.eval("settle").unwrap(), first);
}

#[test]
fn the_debugger_shows_goal_disjuncts_and_history() {
    let mut session = session();
    eel(
        &mut session,
        "w :- sync(w, begun), ( sync(boss, go), done ; in(job(_)) ).\n:- sync(init, (w, w)).",
    );
    let shown = session.eval("settle 2 .stacks").unwrap();
    let rows: Vec<&str> = shown
        .lines()
        .map(str::trim)
        .skip_while(|&row| row != "goal")
        .collect();
    let expected = [
        "goal",
        "> event(id(_,p(w,boss)),go)",
        "done",
        "waiting disjuncts",
        "`boss`: event(id(_,p(w,boss)),go)",
        "a tuple: in(job(_))",
        "history",
        "> 1 w: begun",
    ];
    assert_eq!(rows, expected);
}

#[test]
fn a_breakpoint_stops_in_a_predicate() {
    let mut session = session();
    eel(
        &mut session,
        "outer :- sleep(1), inner, write(after).\ninner :- write(inside).\n:- sync(init, (w, outer)).",
    );
    assert_eq!(session.eval("break inner  settle").unwrap(), "");
    assert!(
        session
            .eval("2 .stacks")
            .unwrap()
            .contains("> write(inside)")
    );
    assert!(
        session
            .eval("unbreak inner  settle")
            .unwrap()
            .ends_with("insideafter")
    );
}

#[test]
fn a_parked_process_is_mended_and_retried() {
    let mut session = session();
    eel(
        &mut session,
        "work :- missing(X), write(X).\n:- sync(init, (w, work)).",
    );
    assert_eq!(session.eval("settle faults .").unwrap(), "1 ");
    eel(&mut session, "missing(mended).");
    assert_eq!(session.eval("2 retry settle").unwrap(), "mended");
}

#[test]
fn an_interrupt_ends_a_query() {
    let mut session = session();
    session.go_live();
    session.type_in("%eel\nloop :- loop.\n?- loop.\n");
    assert_eq!([(); 3].map(|()| session.advance()), [State::Busy; 3]);
    session.interrupt();
    while session.advance() == State::Busy {}
    session.take_output();
    assert!(
        session
            .eval("%forth\nsettle 1 why")
            .unwrap()
            .contains("for a query")
    );
}

#[test]
fn a_file_replaces_its_predicates_and_typing_adds_to_them() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(
        folder.path().join("facts.eel"),
        ":- op(200, xfy, &).\nfact(a & b).\n",
    )
    .unwrap();
    let typed = "include facts.eel\ninclude facts.eel\n%eel\nown(1).\nown(\n  2).\n\
                 gone(1).\n:- abolish(gone/1).\n%forth\nexport all.fs\n";
    let query = "%eel\n?- fact(X) ; own(X) ; catch(gone(X), _, fail).\n";
    let answers = "X = a&b.\nX = 1.\nX = 2.\n";
    let ran = basement_in(folder.path(), &[""; 0], &format!("{typed}{query}"));
    assert!(ran.stdout.ends_with(answers), "{ran:?}");
    assert_eq!(
        basement_in(folder.path(), &["all.fs"], query).stdout,
        answers
    );
}

#[test]
fn a_recursion_without_end_is_an_error() {
    let mut session = session();
    let code = "grow :- functor(T, f, 60000), grow, keep(T).
                ?- catch(grow, error(E, _), true).";
    assert_eq!(eel(&mut session, code), "E = resource_error(memory).\n");
}

fn race(seed: u64, threads: &str, then: &str) -> String {
    let robots = "%eel\n:- food_race([fed-[wander, feed], unfed-[wander]]).";
    let options = [
        "--seed",
        &seed.to_string(),
        "--threads",
        threads,
        "--mesh",
        "9x7",
    ];
    let code = ["include words/library/food-race.fs", "maze", robots, then];
    let ran = basement(
        &[&options[..], &code.map(|code| ["-e", code]).concat()].concat(),
        "",
    );
    assert_eq!((ran.status, &*ran.stderr), (Some(0), ""));
    ran.stdout
}

#[test]
fn the_food_race_is_repeatable_by_seed() {
    let look = "3000 ms .mesh ps";
    let first = race(1, "1", look);
    assert_eq!(first, race(1, "2", look));
    assert_ne!(first, race(2, "1", look));
}

#[test]
fn a_robot_with_the_feed_drive_outlives_one_without() {
    // Without a meal a robot starves in less than ten seconds.
    let outlives =
        |&seed: &u64| race(seed, "1", "10000 ms") == "unfed starves after 80 actions\nfed wins\n";
    assert!((1..=5).filter(outlives).count() >= 4);
}

#[test]
fn the_demo_has_a_winner_and_shuts_its_brains_down() {
    let ran = basement(&["-e", "demo food-race", "-e", "settle ps"], "");
    assert_eq!(
        (
            ran.stdout.matches(" wins\n").count(),
            ran.stdout.matches(" starves ").count()
        ),
        (1, 2)
    );
    assert!(
        !ran.stdout.contains("red_") && !ran.stdout.contains("blue_"),
        "{ran:?}"
    );
}

fn term() -> impl Strategy<Value = String> {
    let names = [
        "a", "'B c'", "[]", "{}", "-", "+", "\\+", "mod", "=", "','", "'|'", ":-", "!", ";", "^",
        "dynamic",
    ];
    let name = move || proptest::sample::select(names.to_vec());
    let numbers = proptest::sample::select(vec!["0", "7", "-7", "2.5", "-1.0e-9", "\"s\""]);
    prop_oneof![name(), numbers]
        .prop_map(str::to_owned)
        .prop_recursive(4, 24, 3, move |inner| {
            let args = proptest::collection::vec(inner, 1..3).prop_map(|args| args.join(", "));
            let applied = name().prop_filter("[] takes no arguments", |&name| name != "[]");
            prop_oneof![
                4 => (applied, args.clone()).prop_map(|(name, args)| format!("{name}({args})")),
                1 => args.prop_map(|items| format!("[{items}]")),
            ]
        })
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 24,
        rng_seed: RngSeed::Fixed(11),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn what_is_written_reads_back_the_same(terms in proptest::collection::vec(term(), 20)) {
        let code = format!(
            "?- member(_T, [{}]), term_to_atom(_T, Text),
                \\+ catch((term_to_atom(_U, Text), _T == _U), _, fail).",
            terms.join(", ")
        );
        prop_assert_eq!(eel(&mut session(), &code), "false.\n");
    }

    #[test]
    fn bad_source_gets_an_error_with_its_place(
        texts in proptest::collection::vec(r#"([a-cX_01é()\[\]{}|,.'"`\\ \n]|:-|-->|0'|/\*| \. ){1,14}"#, 20)
    ) {
        let mut session = session();
        for text in texts {
            if let Err(report) = session.eval(&format!("%eel\nok({text}")) {
                prop_assert!(report.place.is_some(), "{text:?}: {report:?}");
            }
        }
    }
}
