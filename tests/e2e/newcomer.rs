//! What somebody meets in the first hour: slips, help, changing a word, and Ctrl-C.

use basement::{Options, Session};

use crate::run::{basement, basement_in};
use crate::terminal::{CTRL_C, CTRL_D, Setup};

#[test]
fn a_beginners_slip_gets_advice() {
    for (typed, advice) in [
        ("2+3", "the numbers come first: `2 3 +`"),
        ("-2*-3x", "unknown word"),
        (": a (n -- n) ;", "a space between them: `( n`"),
        (".\"hi\"", "a space between them: `.\" hi\"`"),
        ("\"hi\"", "`.\" hi\"` prints text"),
        ("3 dup.", "a space between them: `dup .`"),
        ("exit", "`bye` leaves"),
        ("3 0 do i . loop", "`: try ... do ... ; try`"),
        ("1 out", "`out` is ( a1 ... ad d -- )"),
        ("why", "`why` is ( pid -- )"),
        (
            "agent a end-agent  a .atg",
            "`a` is a class, and this needs the id of an agent, which `spawn`",
        ),
        (
            "agent a end-agent  0 a spawn  a attach",
            "the id of an agent, such as 1",
        ),
        (
            "agent ant end-agent  amend anr end-agent",
            "did you mean `ant`?",
        ),
        ("go-back", "`break` or `watch` says what to look for"),
    ] {
        let mut session = Session::new(&Options::default()).unwrap();
        let error = session.eval(typed).unwrap_err().to_string();
        assert!(error.contains(advice), "{typed}: {error}");
    }
}

#[test]
fn help_fits_a_small_terminal_and_shows_examples() {
    let asked = "help\nhelp agent\nhelp |\nhelp in\nhelp timer\nhelp ask\nhelp back\napropos tuple\ndemo\nwords\n";
    let ran = basement(&[], asked);
    assert_eq!((&*ran.stderr, ran.status), ("", Some(0)));
    assert_eq!(ran.stdout.matches("\n  agent walker\n").count(), 2);
    let too_wide = ran.stdout.lines().find(|line| line.chars().count() > 76);
    assert_eq!(too_wide, None);
}

#[test]
fn the_example_of_going_back_ends_at_the_start() {
    let ran = basement(&["words/help/back.fs", "-e", "now . tuples ."], "");
    assert!(
        ran.stdout.starts_with("(KEY) was last taken by thief 1"),
        "{ran:?}"
    );
    assert!(
        ran.stdout.ends_with("0 1 ") && ran.stderr.contains("breakpoint `steal`"),
        "{ran:?}"
    );
}

#[test]
#[cfg(unix)]
fn edit_offers_the_amendment_of_a_running_swarm_which_then_counts_as_unsaved() {
    let class = "agent a var n integer :*x 1 n ! ; :%t |x n @ 0= ?x . ; end-agent  0 a spawn drop";
    let mut terminal = Setup::new(&["-e", class]).start();
    terminal.wait_for("\n>");
    terminal.enter("edit a.x");
    terminal.wait_for("> amend a\n  :*x 1 n ! ;\nend-agent");
    terminal.enter(&format!("{} 2 drop ; end-agent", "\x7f".repeat(11)));
    terminal.wait_for("1 agent takes the new code");
    terminal.enter("see a.x");
    terminal.wait_for("see a.x\n:*x 1 n !  2 drop ;");
    terminal.wait_for("drop ;\nok\n>");
    terminal.press(CTRL_D);
    terminal.wait_for("there were unsaved definitions");
}

#[test]
#[cfg(unix)]
fn ctrl_c_in_a_file_leads_to_the_prompt_with_its_words() {
    for endless in ["begin again", "pad 9 accept drop", "key drop"] {
        let code = format!(": kept 42 ;  : run .\" begun\" cr {endless} ;  run");
        let mut terminal = Setup::new(&["-e", &code, "-e", "bye"]).start();
        terminal.wait_for("begun");
        terminal.press(CTRL_C);
        terminal.wait_for("error: interrupted");
        terminal.wait_for("\npaused>");
        terminal.enter("kept .");
        terminal.wait_for("42  ok");
    }
}

#[test]
#[cfg(unix)]
fn the_screen_shows_what_its_files_have_printed() {
    let terminal = Setup::new(&["--tui", "-e", "6 7 * . cr"]).start();
    terminal.wait_for("┃ 42");
}

#[test]
#[cfg(unix)]
fn a_lesson_begins_at_once_and_the_world_before_it_comes_back() {
    let mut terminal = Setup::new(&["-e", "7 1 out"]).size(200, 40).start();
    terminal.wait_for("\n>");
    terminal.enter("lesson 1");
    let shown = terminal.wait_for("brings back the world that you had\nok <3> 3 4 5\n>");
    let note = shown.lines().find(|line| line.starts_with("note:"));
    terminal.enter(note.unwrap().split('`').nth(1).unwrap());
    terminal.enter(".tuples");
    terminal.wait_for("\n(7)\n");
}

#[test]
#[cfg(unix)]
fn why_leads_from_a_stuck_agent_to_the_one_that_has_its_tuple() {
    let world = "agent a :*x 7 0b1 1 in ; end-agent  7 1 out  0 a spawn  0 a spawn  2drop settle";
    let mut terminal = Setup::new(&["-e", world]).start();
    terminal.wait_for("\n>");
    terminal.enter("2 why");
    terminal.wait_for("`who-took (7)` goes back to where the last one went\nok\n>");
    terminal.enter("who-took (7)");
    terminal.wait_for("(7) was last taken by a 1");
}

#[test]
fn check_reads_an_amendment_and_passes_over_a_question() {
    let folder = tempfile::tempdir().unwrap();
    let live = "agent a var n integer :*x ; end-agent\namend a\n :*x 1 n ! ;\nend-agent\n0 a ask n @\n + ; .\n";
    std::fs::write(folder.path().join("a.fs"), live).unwrap();
    std::fs::write(folder.path().join("b.fs"), live.replace("1 n !", "1 m !")).unwrap();
    let check = |file| basement_in(folder.path(), &["check", file], "").stderr;
    assert_eq!(check("a.fs"), "");
    assert!(check("b.fs").contains("unknown word `m`"));
}
