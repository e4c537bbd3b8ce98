//! The prompt inside the screen.

use basement_session::views::screen::Table;
use ratatui::backend::Backend;

use super::{Bench, control};
use crate::event::{Event, KeyCode, KeyEvent, Modifiers};
use crate::layout::Pane;

fn last_rows(bench: &Bench, count: usize) -> Vec<String> {
    let mut rows = bench.rows(Pane::Console);
    rows.split_off(rows.len() - count)
}

#[test]
fn a_definition_of_several_lines_is_recalled_as_one() {
    let mut bench = Bench::new("", 80, 24);
    bench.enter(": cube");
    bench.enter("dup dup * * ;");
    bench.enter("3 cube . 1 2");
    assert_eq!(last_rows(&bench, 2), ["27 ok", "paused>"]);
    bench.find(Pane::Console, "Prompt <2> 1 2");

    bench.press(KeyCode::Up);
    bench.press(KeyCode::Up);
    assert_eq!(bench.screen.console.editor.text(), ": cube\ndup dup * * ;");
    bench.press(KeyCode::Down);
    bench.press(KeyCode::Down);
    assert_eq!(bench.screen.console.editor.text(), "");
    bench.press(control('r'));
    bench.keys("* *");
    assert_eq!(bench.screen.console.editor.text(), ": cube\ndup dup * * ;");
}

#[test]
fn tab_completes_and_lists() {
    let mut bench = Bench::new(": zebra-a ;  : zebra-b 5 . ;", 80, 24);
    bench.keys("ze");
    bench.press(KeyCode::Tab);
    assert_eq!(last_rows(&bench, 2), ["paused> zebra-", "zebra-a zebra-b"]);
    bench.keys("b");
    bench.press(KeyEvent::new(KeyCode::Enter, Modifiers::ALT));
    bench.keys("6 .");
    bench.press(KeyCode::Enter);
    assert_eq!(last_rows(&bench, 2), ["5 6 ok", "paused>"]);
}

#[test]
fn the_cursor_stays_with_its_character_in_a_wrapped_line() {
    let mut bench = Bench::new("", 80, 24);
    bench.send(Event::Paste(format!("{}X tail", "123456 ".repeat(14))));
    (0.."X tail".len()).for_each(|_| bench.press(KeyCode::Left));
    let cursor = bench.terminal.backend_mut().get_cursor_position().unwrap();
    assert_eq!((cursor.x, cursor.y), bench.find(Pane::Console, "X tail"));
}

#[test]
fn a_long_answer_gets_room_and_can_be_scrolled() {
    let mut bench = Bench::new(": lines 0 do i . cr loop ;", 80, 24);
    bench.enter("10 lines");
    bench.find(Pane::Console, "paused> 10 lines");
    bench.enter("100 lines");
    (0..10).for_each(|_| bench.press(KeyCode::PageUp));
    bench.find(Pane::Console, "paused> 10 lines");
    bench.keys("1");
    assert_eq!(last_rows(&bench, 3), ["99", "ok", "paused> 1"]);
}

#[test]
fn programs_read_keys_and_lines() {
    let mut bench = Bench::new(
        r#": ask key . ." name? " pad 9 accept pad swap type ;"#,
        80,
        24,
    );
    bench.enter("ask");
    bench.keys("AAda");
    assert_eq!(last_rows(&bench, 1), ["65 name? Ada"]);
    bench.press(KeyCode::Enter);
    assert_eq!(last_rows(&bench, 3), ["65 name? Ada", "Ada ok", "paused>"]);
}

#[test]
fn control_sequences_do_not_reach_the_terminal() {
    let mut bench = Bench::new("", 80, 24);
    bench.enter(r#"s\" a\e[2K\e[31mb\tc\e]0;d" type"#);
    assert_eq!(last_rows(&bench, 2), ["ab c\u{fffd}]0;d ok", "paused>"]);
}

#[test]
fn a_word_draws_with_page_and_at_xy_and_polls_for_keys() {
    let game = r#": game page 0 begin dup 3 at-xy ." @"  begin key? until
        ekey dup 27 <> while k-right = if 5 + then repeat 2drop ;"#;
    let mut bench = Bench::new(game, 80, 24);
    bench.enter("11 .");
    bench.send(Event::Paste("game".to_owned()));
    // The word never rests, so neither does the screen.
    let mut play = |key: KeyCode, row: &str| {
        bench.send(Event::Key(key.into()));
        (0..3).for_each(|_| bench.frame());
        let text = bench.text();
        assert!(text.lines().nth(4).unwrap().starts_with(row), "{text}");
        assert!(
            text.starts_with("┏ Prompt reads keys") && !text.contains("11"),
            "{text}"
        );
    };
    play(KeyCode::Enter, "┃ @ ");
    play(KeyCode::Right, "┃ @    @ ");
    bench.press(KeyCode::Esc);
    assert_eq!(bench.rows(Pane::Console), ["@ @", "ok", "paused>"]);
    bench.press(KeyCode::PageUp);
    bench.find(Pane::Console, "11");
}

#[test]
fn page_clears_the_pane_and_an_error_comes_after_the_drawing() {
    let mut bench = Bench::new("", 80, 24);
    bench.enter("1 . page");
    assert_eq!(bench.rows(Pane::Console), ["ok", "paused>"]);
    bench.enter("99999 99999 at-xy 0 0 at-xy .( drawn) oops");
    assert_eq!(
        bench.rows(Pane::Console)[..2],
        ["drawn", "error: unknown word `oops`"]
    );
}

#[test]
fn edit_puts_a_word_on_the_line() {
    let mut bench = Bench::new(": one 1 ;  : two one one + ;", 80, 24);
    bench.enter("edit one");
    assert_eq!(bench.screen.console.editor.text(), "redefine one 1 ;");
    bench.press(KeyCode::Backspace);
    bench.keys("2 + ; two .");
    bench.press(KeyCode::Enter);
    assert_eq!(last_rows(&bench, 2), ["6 ok", "paused>"]);
}

#[test]
fn every_page_of_a_lesson_is_shown_whole_and_unbroken() {
    for (width, height) in [(80, 24), (100, 30), (120, 24), (140, 42)] {
        let mut bench = Bench::new("", width, height);
        for number in 1..=13 {
            bench.enter(&format!("lesson {number}"));
            let text = bench.text_of(bench.area(Pane::Console));
            let page = bench.shell.eval("lesson").unwrap();
            let is_shown = |line| text.contains(line);
            assert!(page.lines().all(is_shown), "{width} by {height}:\n{text}");
        }
        bench.enter("1 2");
        bench.area(Pane::Table(Table::Processes));
    }
}

#[test]
fn a_new_world_gets_a_new_timeline() {
    let mut bench = Bench::new(
        "lesson 1  agent a :*x 9 ms ; end-agent  0 a spawn settle",
        80,
        24,
    );
    assert!(*bench.screen.drive.trend.span().end() > 9000);
    bench.enter("lesson 2");
    assert_eq!(bench.screen.drive.trend.span(), 0..=0);
}
