//! No key is lost or misread, however the bytes are cut.

use super::{ESC, FRONTS, Front, SLEEPER};
use crate::terminal::{CTRL_C, CTRL_D, Setup, Terminal, text_of};

const TOGETHER_AND_APART: [fn(&mut Terminal, &str); 2] = [Terminal::press, Terminal::press_apart];

/// Types the keys both ways, each in a new session, and expects a text.
#[track_caller]
fn check(front: Front, code: &str, keys: &str, expected: &str) {
    for press in TOGETHER_AND_APART {
        let mut terminal = front.with_code(code);
        press(&mut terminal, keys);
        terminal.wait_for(expected);
    }
}

#[test]
fn an_unbound_alt_key_is_esc_and_that_key() {
    let line = format!("{ESC}3 4 max 100 * agents + .\r");
    check(Front::Prompt, SLEEPER, &line, "401  ok");
    check(Front::Screen, SLEEPER, &format!("{ESC}{line}"), "401  ok");
    check(Front::Screen, SLEEPER, &format!("{ESC} "), "paused>");
}

#[test]
fn a_line_typed_into_the_panes_kills_nothing() {
    let keys = format!("{ESC}1 max at-xy max\r:agents 700 + .\r");
    check(Front::Screen, SLEEPER, &keys, "701  ok");
    let keys = format!("{ESC}xY:agents 700 + .\r");
    check(Front::Screen, SLEEPER, &keys, "700  ok");
}

#[test]
fn the_start_of_a_sequence_is_the_keys_it_looks_like() {
    check(Front::Prompt, "", &format!("{ESC}["), "> [");
    check(Front::Prompt, "", &format!("{ESC}[12;"), "> [12;");
    check(Front::Prompt, "", &format!("{ESC}O"), "> O");
    check(
        Front::Screen,
        "100 ticks",
        &format!("{ESC}["),
        "Esc  prompt",
    );
    for front in FRONTS {
        let mut terminal = front.with_code("");
        terminal.press(&format!("{ESC}[200~1 2 never closed"));
        terminal.wait_for("> 1 2 never closed");
    }
}

#[test]
fn a_lone_esc_holds_nothing_back() {
    let ticker = "agent ticker var n integer \
        :*tick 1 n +! n @ . cr 100 ms ; :%t |tick 1 ?tick . ; end-agent";
    let mut terminal = Front::Prompt.with_code(ticker);
    terminal.press(&format!("0 ticker spawn drop\r{ESC}"));
    terminal.wait_until("later output", |_| terminal.written().contains(" 8\r"));
}

#[test]
fn a_long_plain_paste_is_run_whole_and_its_tabs_are_tabs() {
    let lines = "\t: d\t1\t+\t;\td\tdup\tdrop\t\\ ov\te\r\n".repeat(300);
    for front in FRONTS {
        let mut terminal = front.with_code("");
        terminal.press(&format!("7000\r{lines}.\r"));
        terminal.wait_for("7300  ok");
        terminal.press(&format!("{} 5 + .\r", " 1 drop".repeat(2000) + " 8000"));
        terminal.wait_for("8005  ok");
    }
}

#[test]
fn tabs_in_a_short_paste_are_tabs() {
    for front in FRONTS {
        let mut terminal = front.with_code(": square-all ;");
        terminal.press(": squ\tdup\t*\t;\r2\tsqu\ts\" a\tb\" drop 1+ c@\t100 * + .\r");
        terminal.wait_for("904  ok");
    }
}

#[test]
fn lines_typed_ahead_cross_tui_and_q() {
    let keys = format!("1 tui\r20 +\r{ESC}q300 +\rtui\r100 ms 4000 +\r500{ESC}q00 + .\r");
    check(Front::Prompt, "", &keys, "54321  ok");
}

#[test]
fn lines_typed_ahead_cross_key_and_accept() {
    let words = ": await begin key? until ;  : ask pad 9 accept ;";
    for front in FRONTS {
        for keys in [
            "key key +\rab5 + .\r",
            "100 ms key key +\rab5 + .\r",
            "100 ms key ask +\ra123\r100 + .\r",
            "await key await\rdx100 + .\r",
            "key key +\r\x1b5120 + .\r",
        ] {
            check(front, words, keys, "200  ok");
        }
    }
}

#[test]
fn key_takes_a_paste_letter_by_letter_and_the_rest_is_the_next_line() {
    for front in FRONTS {
        let mut terminal = front.with_code("");
        terminal.enter("key key +");
        terminal.paste("ab5 + .");
        terminal.enter("");
        terminal.wait_for("200  ok");
    }
}

#[test]
fn what_a_start_up_file_leaves_unread_reaches_the_prompt() {
    let code = ".( ready) key pad 9 accept +";
    for front in FRONTS {
        for press in TOGETHER_AND_APART {
            let mut terminal = front.setup(code).start();
            terminal.wait_for("ready");
            press(&mut terminal, "a123\r100 + .\r");
            terminal.wait_for("200  ok");
        }
    }
}

#[test]
fn ctrl_c_overtakes_what_is_typed_ahead_and_drops_it() {
    let keys = format!("spin\r1000\r{CTRL_C}depth 500 + .\r");
    check(Front::Prompt, ": spin begin again ;", &keys, "500  ok");
}

#[test]
fn the_screen_is_refused_where_it_cannot_be_drawn() {
    for (start, cause) in [
        ("$BASEMENT > out", "needs a terminal for both"),
        ("env TERM=dumb $BASEMENT", "needs a terminal that can move"),
    ] {
        let mut terminal = Setup::shell(&format!("{start} --tui; {start}")).start();
        terminal.wait_for(&format!("error: --tui {cause}"));
        terminal.enter("5 tui");
        terminal.wait_for(&format!("error: the screen {cause}"));
        terminal.wait_for("<1> 5\n>");
        terminal.press(CTRL_D);
        assert_eq!(terminal.wait_for_exit(), 0);
        assert!(!terminal.written().contains("\x1b[?1049h"));
    }
}

#[test]
fn an_entry_taller_than_the_terminal_follows_its_cursor() {
    let mut terminal = Front::Prompt.with_code("");
    terminal.enter("0");
    let lines: Vec<String> = (1..=60).map(|n| format!("{n} + \\ row {n};")).collect();
    terminal.paste(&lines.join("\n"));
    terminal.wait_for("row 60;");
    terminal.press(&"\x1b[A".repeat(59));
    assert!(!terminal.wait_for("> 1 + \\ row 1;").contains("row 60;"));
    terminal.enter("\x01100");
    terminal.wait_for("row 60;\nok <1> 2830");
}

#[test]
fn the_cursor_stays_with_its_character_where_the_line_wraps() {
    let mut terminal = Front::Prompt.start(Front::Prompt.setup("").size(200, 24));
    let (full, top) = ("x".repeat(198), terminal.screen().cursor_position().0);
    terminal.press(&full);
    terminal.wait_until("next row", |it| it.cursor_position() == (top + 1, 0));
    terminal.press("\x7f語y\x02");
    terminal.wait_until("wide letter", |it| it.cursor_position() == (top + 1, 2));
    terminal.press("\x05\x157");
    terminal.wait_until("short line", |it| text_of(it).ends_with("leaves.\n> 7"));
}
