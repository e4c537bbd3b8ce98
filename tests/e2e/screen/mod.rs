//! The screen in a pseudo-terminal. Its pages and keys have tests of their own, in
//! `src/screen/tests`.

#![cfg(unix)]

mod capture;
mod svg;

use std::time::Duration;

use crate::terminal::{CTRL_C, CTRL_D, Setup, Terminal, UP, assert_restored, send_signal, text_of};

const ESC: &str = "\x1b";

/// An agent that counts for ever, and one that waits for ever.
const BUSY: &str =
    "agent counter  var n integer  :*count 1 n +! ;  :%t |count 1 ?count . ;  end-agent
    agent sleeper  :*sleep 1 0b1 1 in ;  end-agent";

fn open(setup: Setup) -> Terminal {
    let terminal = setup.start();
    terminal.wait_for("F1  keys");
    terminal
}

fn go_to_panes(terminal: &mut Terminal) {
    terminal.press(ESC);
    terminal.wait_for("Esc  prompt");
}

#[test]
fn the_prompt_and_the_screen_share_one_session_and_one_history() {
    let mut terminal = Setup::new(&[]).start();
    terminal.wait_for(">");
    terminal.enter(": answer 42 ;  1 tui");
    terminal.wait_for("Prompt <1> 1");
    assert!(terminal.screen().alternate_screen());
    terminal.press(UP);
    terminal.wait_for("> : answer 42 ;  1 tui");
    terminal.press(CTRL_C);
    terminal.enter("answer +");
    terminal.wait_for("Prompt <1> 43");

    go_to_panes(&mut terminal);
    terminal.press("q");
    terminal.wait_until("plain prompt", |screen| {
        !screen.alternate_screen() && text_of(screen).ends_with('>')
    });
    terminal.press(UP);
    terminal.wait_for("> answer +");
    terminal.enter(" . tui");
    terminal.wait_for("F1  keys");
    terminal.enter(".( so long) bye");
    assert_eq!(terminal.wait_for_exit(), 0);
    assert_restored(&terminal.screen());
    terminal.wait_for("85");
    terminal.wait_for("so long");
}

#[test]
fn a_paste_waits_for_enter_and_the_world_runs_meanwhile() {
    let mut terminal = open(Setup::new(&["--tui"]).size(160, 48));
    terminal.paste(&format!("{BUSY}\n0 counter spawn drop\n"));
    terminal.wait_for("| 0 counter spawn drop");
    terminal.wait_for("Processes 0");
    terminal.enter("");
    terminal.wait_for("Graph counter 1");
    let first = terminal.wait_for("running  tick");
    let header = |text: &str| text.lines().next().map(str::to_owned);
    terminal.wait_until("later tick", |screen| {
        header(&text_of(screen)) != header(&first)
    });
}

#[test]
fn keys_work_beside_a_world_at_full_speed_and_a_prompt_in_a_loop() {
    let program = format!("{BUSY}  0 counter spawn drop  0 pace");
    let mut terminal = open(Setup::new(&["--tui", "-e", &program]));
    terminal.enter(": spin begin again ;  spin");
    terminal.wait_for("busy; ^C interrupts");
    go_to_panes(&mut terminal);
    terminal.press("xY");
    terminal.wait_for("busy, 1 waiting");
    terminal.press(CTRL_C);
    terminal.wait_until("idle prompt", |screen| !text_of(screen).contains("busy"));
    terminal.press(" ");
    terminal.wait_for("paused  tick");
    terminal.wait_for("Processes 1");
}

#[test]
fn a_hundred_thousand_agents_are_scrolled_and_clicked() {
    let program = format!("{BUSY}  : crowd 100000 0 do 0 sleeper spawn drop loop ;  crowd settle");
    let mut terminal = open(Setup::new(&["--tui", "-e", &program]));
    terminal.wait_for("Processes 100,000");
    go_to_panes(&mut terminal);
    terminal.press("\x1b[F");
    terminal.wait_for("►100000");
    terminal.press("\x1b[<0;5;4M");
    terminal.wait_for("►99996");
}

#[test]
fn nothing_is_written_while_nothing_happens() {
    let program = format!("{BUSY}  0 sleeper spawn drop  settle");
    let terminal = open(Setup::new(&["--tui", "-e", &program]));
    terminal.wait_for("at rest");
    terminal.wait_until("a quiet second", |_| {
        let before = terminal.written().len();
        std::thread::sleep(Duration::from_secs(1));
        terminal.written().len() == before
    });
}

#[test]
fn it_follows_the_size_of_the_terminal() {
    let mut terminal = open(Setup::new(&["--tui"]));
    terminal.resize(3, 2);
    terminal.enter("7");
    terminal.resize(160, 48);
    terminal.wait_for("Prompt <1> 7");
    terminal.wait_for("Population");
}

#[test]
fn no_color_is_honoured() {
    let program = format!("{BUSY}  0 sleeper spawn drop");
    let has_colour = |setup: Setup| open(setup).written().contains("8;5;");
    assert!(has_colour(Setup::new(&["--tui", "-e", &program])));
    assert!(!has_colour(
        Setup::new(&["--tui", "-e", &program]).env("NO_COLOR", "1")
    ));
}

#[test]
fn the_terminal_is_restored_after_sigterm_and_sighup() {
    for (signal, status) in [("TERM", 143), ("HUP", 129)] {
        let mut terminal = open(Setup::new(&["--tui"]));
        terminal.enter(": spin begin again ;  spin");
        terminal.wait_for("busy");
        send_signal(terminal.process_id(), signal);
        assert_eq!(terminal.wait_for_exit(), status);
        assert_restored(&terminal.screen());
    }
}

#[test]
fn the_settings_of_the_terminal_are_as_before() {
    let line = r#"before=$(stty -g); "$BASEMENT" --tui; [ "$before" = "$(stty -g)" ] && echo same"#;
    let mut terminal = open(Setup::shell(line));
    terminal.press(CTRL_D);
    terminal.wait_for("same");
    assert_restored(&terminal.screen());
}
