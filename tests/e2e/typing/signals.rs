//! However the program stops or ends, the terminal is as it was.

use std::fs;

use super::{ESC, FRONTS, Front};
use crate::terminal::{CTRL_C, Setup, Terminal, assert_restored, send_signal};

/// Starts the command in a way that tells its process, and how it leaves the terminal.
fn watched(arguments: &str) -> Setup {
    Setup::shell(&format!(
        r#"ulimit -c 0; trap : INT QUIT; before=$(stty -g)
        sh -c 'echo $$ > pid; exec $BASEMENT "$@"' sh {arguments}; status=$?
        [ $(stty -g) = $before ] && echo restored $status"#
    ))
}

fn signal(terminal: &Terminal, name: &str) {
    let pid = fs::read_to_string(terminal.folder().join("pid")).unwrap();
    send_signal(pid.trim().parse().unwrap(), name);
}

#[test]
fn every_signal_that_ends_the_program_restores_the_terminal() {
    for (name, status) in [("QUIT", 131), ("TERM", 143), ("HUP", 129), ("ALRM", 142)] {
        let finish = |terminal: Terminal| {
            signal(&terminal, name);
            terminal.wait_for(&format!("restored {status}"));
            assert_restored(&terminal.screen());
        };
        for front in FRONTS {
            let mut terminal = front.start(watched(front.flag()));
            terminal.press(&format!("{ESC}["));
            finish(terminal);

            let mut terminal = front.start(watched(front.flag()));
            terminal.enter(": spin 111 111 * . cr begin again ; spin");
            terminal.wait_for("12321");
            finish(terminal);
        }
        let mut terminal = watched("-e 'key . cr key'").start();
        terminal.press("a");
        terminal.wait_for("97");
        finish(terminal);
    }
}

#[test]
fn ctrl_backslash_quits_a_running_word() {
    let mut terminal = Front::Prompt.start(watched(""));
    terminal.enter(": spin 111 111 * . cr begin again ; spin");
    terminal.wait_for("12321");
    terminal.press("\x1c");
    terminal.wait_for("restored 131");
}

#[test]
fn ctrl_c_in_a_pipeline_restores_the_terminal() {
    let mut terminal = watched("-e 'key key' > out").start();
    terminal.wait_until("single keys", |_| !terminal.echoes());
    terminal.press(CTRL_C);
    terminal.wait_for("restored 130");
}

#[test]
fn ctrl_z_stops_a_wrapper_script_too() {
    for front in FRONTS {
        for word in ["", "111 111 * . cr key drop\r"] {
            let script = format!(
                "set -m; before=$(stty -g); sh -c '$BASEMENT {}; echo wrapper ends'
                [ $(stty -g) = $before ] && echo stopped cleanly; read line; fg > /dev/null",
                front.flag()
            );
            let mut terminal = front.start(Setup::shell(&script));
            terminal.press(word);
            terminal.wait_for(if word.is_empty() { ">" } else { "12321" });
            terminal.press("\x1a");
            terminal.wait_for("stopped cleanly");
            assert_restored(&terminal.screen());
            terminal.enter("");
            terminal.wait_until("the program", |screen| screen.bracketed_paste());
            terminal.enter(" 6 7 * 100 + .");
            terminal.wait_for("142  ok");
            terminal.enter("bye");
            terminal.wait_for("wrapper ends");
        }
    }
}

#[test]
fn the_settings_of_another_program_are_never_taken_for_the_original_ones() {
    // While the job is in the background, the terminal is as a shell's line editor has it.
    let script = r#"set -m; before=$(stty -g); $BASEMENT
        stty -echo -icanon; bg > /dev/null
        until jobs > jobs; grep -q Stopped jobs; do sleep 0.1; done
        stty $before; echo returning; fg > /dev/null
        [ $(stty -g) = $before ] && echo restored"#;
    let setup = Setup::shell(script).env("EDITOR", "stty raw -echo; false");
    let mut terminal = Front::Prompt.start(setup);
    terminal.press("\x1a");
    terminal.wait_for("returning\n>");
    terminal.press("bye\x18\x05\r");
    terminal.wait_for("restored");
}

#[test]
fn a_job_that_was_stopped_from_outside_takes_the_terminal_again() {
    let script = "set -m; sh -c 'echo $$ > pid; exec $BASEMENT --tui'
        stty sane; printf '\\033[2Jwiped'; read line; fg > /dev/null";
    let mut terminal = Front::Screen.start(Setup::shell(script));
    signal(&terminal, "STOP");
    terminal.wait_for("wiped");
    terminal.enter("");
    terminal.wait_for("F1  keys");
    assert!(!terminal.echoes());
}
