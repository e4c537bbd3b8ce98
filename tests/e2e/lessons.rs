//! The lessons: each is played with wrong answers and with its solution.

use std::fs;

use basement::{Options, Session};

use crate::run::{basement, basement_in};
use crate::terminal::{CTRL_D, Setup};

/// A lesson, what a learner might type, and what the check has to say to that.
#[rustfmt::skip]
const MISTAKES: &[(&str, &str, &str)] = &[
    ("stack", "+ *", "that is 3 * (4 + 5)"),
    ("stack", "35", "more than one cell"),
    ("stack", "rot rot + * .", "the stack is empty"),
    ("words", ": cube dup * ;", "`3 cube` should leave 27, but leaves 9."),
    ("words", ": cube dup dup * * . ;", "`3 cube` should leave 27, but leaves nothing."),
    ("words", ": cube dup dup dup * * ;", "should leave 27, but leaves 3 27."),
    ("words", ": cube drop 27 ;", "`-5 cube` should leave -125"),
    ("words", ": cueb dup dup * * ;", "unknown word `cube`; did you mean `cueb`?"),
    ("words", ": cube * * ;", "trying your code gives that error"),
    ("words", ": cube key ;", "something waits for the keyboard"),
    ("words", ": cube bye ;", "one of your words leaves basement"),
    ("loops", ": odd-sum 0 swap 1 ?do i 2 mod if i + then loop ;", "should leave 16, but leaves 9."),
    ("loops", ": odd-sum begin again ;", "something runs without end"),
    ("return-stack", ": scale >r swap r> * swap ;", "should leave 20 30, but leaves 20 3."),
    ("agents", "80 1 kettle spawn", "no kettle has been switched on"),
    ("agents", "80 1 kettle spawn 1 attach 1 power !", "has boiled at 100"),
    ("agents", "70 1 kettle spawn attach 1 power !", "not at 80 degrees"),
    ("activities", "agent rocket par fuel integer var speed integer :*burn -1 fuel +! 3 speed +! ; \
        :*rest ; :%t |burn fuel @ 0 > ?burn 1 ?rest . |rest . ; t end-agent", "without fuel"),
    ("activities", "agent rocket par fuel integer var speed integer :*burn -1 fuel +! ; \
        :%t |burn 1 ?burn . ; t end-agent", "should end with none"),
    ("tuples", "ORDER 7 2 out", "there are still apples"),
    ("tuples", "APPLES 0b10 2 rm  ORDER 4 2 out", "order 7 pies"),
    ("signals", "100 COIN 1 raise", "has no handler"),
    ("signals", "1 attach :$COIN saved ! ; 100 COIN 1 raise", "should add 7"),
    ("signals", "1 attach :$COIN saved +! ;", "less than 100"),
    ("forking", "agent team par job integer :*a 11 1 do SQUARE i i i * 3 out loop ; end-agent", "forks no children"),
    ("forking", "agent team par job integer :*a 10 1 do i 1 fork drop loop ; :%t |a . ; t end-agent", "exactly ten"),
    ("forking", "agent team par job integer :*a 11 1 do i 1 fork drop loop ; :%t |a . ; t end-agent", "no child stores"),
    ("rewiring", "1 attach t+(take,2)", "still go north"),
    ("rewiring", "1 attach t-(take,1)", "go nowhere"),
    ("morphing", "1 attach :*make 1 new dup >r !cf ref(ballast) r>c ref(greet) r>c ref(small) r>c \
        drop 0 r> 0 run drop ;", "still carry `ballast`"),
    ("morphing", "1 attach :*make 1 new dup >r !cf ref(small) r>c drop 0 r> 0 run drop ;", "no child greets"),
    ("migration", "GOLD 79 2 out", "no agent has moved"),
    ("migration", "agent a :*b 3 0 do 1 0 move loop ; end-agent 0 a spawn", "still lies on node 3,2"),
    ("migration", "agent a :*b 3 0 do 1 0 move loop 0 1 move 0 1 move GOLD 0b10 2 in ; end-agent 0 a spawn", "is not on node 0,0"),
    ("debugging", "1 attach :*report MEAN sum @ wanted @ / 2 out ; 1 retry", "agent 2 does not take it"),
    ("debugging", "1 attach :*report TOTAL sum @ wanted @ / 2 out ; 1 retry", "the next mean"),
];

const DOUBLE: &str = "# Twice\n\nSome text.\n\n## Task\nDefine `twice`.\n\n\
    ## Check\n```forth\nT{ 4 twice -> 8 }T\n```\n\n## Solution\n```forth\n: twice 2 * ;\n```\n";

fn in_lesson(name: &str) -> Session {
    let mut session = Session::new(&Options::default()).unwrap();
    session.eval(&format!("lesson {name}")).unwrap();
    session
}

fn names() -> Vec<String> {
    let listed = basement(&["-e", "lessons"], "").stdout;
    let name = |line: &str| line.split_whitespace().nth(1).unwrap().to_owned();
    listed.lines().map(name).collect()
}

#[test]
fn the_whole_course_can_be_passed_in_one_session() {
    let mut session = Session::new(&Options::default()).unwrap();
    for (index, name) in names().iter().enumerate() {
        let page = session.eval("lesson").unwrap();
        assert!(
            page.contains(&format!("Lesson {} of 13", index + 1)),
            "{page}"
        );
        assert!(
            session.eval("check").unwrap().starts_with("Not yet: "),
            "{name}"
        );
        assert!(
            session.eval("hint").unwrap().starts_with("Hint 1 of "),
            "{name}"
        );
        let solution = session.eval("solution").unwrap();
        session.eval(&solution).unwrap();
        let verdict = session.eval("check").unwrap();
        assert!(verdict.starts_with("Passed!"), "{name}: {verdict}");
    }
    assert!(session.eval("lesson").unwrap().contains("passed them all"));
}

#[test]
fn each_wrong_answer_is_refused_with_its_reason() {
    for name in names() {
        assert!(
            MISTAKES.iter().any(|&(lesson, ..)| lesson == name),
            "{name}"
        );
    }
    for (lesson, answer, reason) in MISTAKES {
        let mut session = in_lesson(lesson);
        session.eval(answer).unwrap();
        let verdict = session.eval("check").unwrap();
        let is_refused = verdict.trim().starts_with("Not yet: ") && verdict.contains(reason);
        assert!(is_refused, "{lesson}: {answer}\n{verdict}");
    }
}

/// The screen's frame takes four of 80 columns, and with `ok` and the prompt four of 24 rows.
#[test]
fn a_lesson_fits_a_small_terminal() {
    for name in names() {
        let mut session = in_lesson(&name);
        let page = session.eval("lesson").unwrap();
        assert!(page.trim().lines().count() <= 20, "{name} is too long");
        let all = page + &session.eval("hint hint solution").unwrap();
        assert!(
            all.lines().all(|line| line.len() <= 76),
            "{name} is too wide"
        );
    }
}

#[test]
fn a_check_changes_nothing() {
    let mut session = in_lesson("signals");
    session.eval("1 2 hex 1 attach :$COIN saved +! ;").unwrap();
    let look = ".s now . saved ? ps .tuples words";
    let before = session.eval(look).unwrap();
    assert!(session.eval("check").unwrap().contains("less than 100"));
    assert_eq!(session.eval(look).unwrap(), before);
}

#[test]
fn hints_come_one_by_one() {
    let mut session = in_lesson("stack");
    let hints = [(); 4].map(|()| session.eval("hint").unwrap());
    assert!(hints[1].starts_with("Hint 2 of 2\n`rot`"));
    assert!(hints[2].contains("`solution`"));
    assert_eq!(hints[3], hints[0]);
}

#[test]
fn a_world_of_ones_own_is_not_emptied_without_warning() {
    let mut session = Session::new(&Options::default()).unwrap();
    session.eval(": mine 5 ;  7 1 out").unwrap();
    let warning = session.eval("lesson").unwrap_err();
    assert!(warning.message.contains("empty world"));
    assert_eq!(session.eval("tuples .").unwrap(), "1 ");
    session.eval("lesson").unwrap();
    assert_eq!(session.eval("tuples . mine .").unwrap(), "0 5 ");
}

#[test]
fn a_lesson_can_be_skipped() {
    let page = in_lesson("stack").eval("lesson next").unwrap();
    assert!(page.contains("Lesson 2 of 13"), "{page}");
}

#[test]
fn a_wrong_name_or_moment_is_explained() {
    for (code, explanation) in [
        ("check", "no lesson has begun"),
        ("lesson tupels", "did you mean `tuples`?"),
        ("lesson 0", "there is no lesson `0`"),
        ("lesson 14", "`lessons` lists them"),
        ("load-lessons nowhere", "cannot read nowhere"),
        ("load-lessons .", "has no lessons"),
    ] {
        let stderr = basement(&["-e", code], "").stderr;
        assert!(stderr.contains(explanation), "{stderr}");
    }
}

#[test]
fn a_teacher_can_write_and_verify_a_course() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name, text: String| fs::write(folder.path().join(name), text).unwrap();
    write("README.md", "About this course".to_owned());
    write("1-good.md", DOUBLE.to_owned());
    write("2-lax.md", DOUBLE.replace("4 twice", "8"));
    write("3-wrong.md", DOUBLE.replace("2 *", "3 *"));

    let ran = basement_in(folder.path(), &["learn", "--course", ".", "--verify"], "");
    let expected = "good: ok\nlax: the check passes before anything is done\n\
        wrong: the check refuses the solution. Not yet: `4 twice` should leave 8, but leaves 12.\n";
    assert_eq!((&*ran.stdout, ran.status), (expected, Some(1)));

    let typed = "load-lessons 1-good.md  lesson\n: twice dup + ;  check\n";
    let ran = basement_in(folder.path(), &[""; 0], typed);
    assert!(ran.stdout.contains("Lesson 1 of 1: Twice\n\nSome text."));
    assert!(ran.stdout.contains("Passed! That was the last one."));
}

#[test]
fn a_flaw_in_a_lesson_is_shown_with_its_place() {
    let folder = tempfile::tempdir().unwrap();
    for (text, place, flaw) in [
        (String::new(), "1:1", "a lesson begins with `# `"),
        (
            DOUBLE.replace("Check", "Chekc"),
            "8:1",
            "did you mean `Check`?",
        ),
        (DOUBLE.replace("Check", "Task"), "8:1", "the second `Task`"),
        (DOUBLE.replace("Check", "Hint"), "1:1", "under `## Check`"),
        (
            format!("{DOUBLE}## Setup\n1 oops"),
            "18:3",
            "unknown word `oops`",
        ),
    ] {
        fs::write(folder.path().join("x.md"), text).unwrap();
        let stderr = basement_in(folder.path(), &["-e", "load-lessons x.md lesson"], "").stderr;
        assert!(
            stderr.contains(flaw) && stderr.contains(&format!("x.md:{place}")),
            "{stderr}"
        );
    }
}

#[test]
#[cfg(unix)]
fn progress_is_remembered_from_one_session_to_the_next() {
    let folder = tempfile::tempdir().unwrap();
    let start = |arguments: &[&str]| Setup::new(arguments).folder(folder.path()).start();

    let mut terminal = start(&["learn"]);
    terminal.wait_for("to start over.\n<3> 3 4 5\n>");
    terminal.enter("rot rot + * check");
    terminal.wait_for("Passed! `lesson` goes on to: Words of your own.");
    terminal.press(CTRL_D);
    assert_eq!(terminal.wait_for_exit(), 0);

    start(&["learn"]).wait_for("Lesson 2 of 13");
    let mut terminal = start(&[]);
    terminal.wait_for("\n>");
    terminal.enter("lessons");
    assert_eq!(terminal.wait_for("ok").matches("passed").count(), 1);
    terminal.enter("lesson mig\t");
    terminal.wait_for("Lesson 12 of 13");
}
