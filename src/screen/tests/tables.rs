//! Scrolling, sorting and filtering, by key and by mouse.

use basement_session::views::screen::Table;
use basement_vm::machine::Pid;

use super::Bench;
use crate::event::{Event, KeyCode, MouseEventKind};
use crate::layout::Pane;

const PROCESSES: Pane = Pane::Table(Table::Processes);
const TUPLES: Pane = Pane::Table(Table::Tuples);

/// So many agents, each waiting for a tuple with its own number.
fn crowd(count: u32) -> Bench {
    let program = format!(
        "symbol CALL  agent guest  :*wait CALL self @ 0b11 2 in ;  end-agent
        : invite {count} 0 do 0 guest spawn drop loop ;  invite settle"
    );
    let mut bench = Bench::new(&program, 80, 24);
    bench.press(KeyCode::Esc);
    bench
}

/// The first word of each row below the headings.
fn firsts(bench: &Bench, pane: Pane) -> String {
    let rows = bench.rows(pane);
    let firsts = rows[1..].iter().filter_map(|row| row.split(' ').next());
    firsts.collect::<Vec<_>>().join(" ")
}

#[test]
fn the_cursor_selects_and_the_wheel_only_scrolls() {
    let mut bench = crowd(3000);
    bench.press(KeyCode::End);
    assert_eq!(firsts(&bench, PROCESSES), "2996 2997 2998 2999 ►3000");
    bench.mouse(MouseEventKind::ScrollUp, (10, 4));
    assert_eq!(firsts(&bench, PROCESSES), "2993 2994 2995 2996 2997");
    assert_eq!(bench.screen.selection.pid, Pid(3000));
    bench.click(PROCESSES, "2993");
    assert_eq!(firsts(&bench, PROCESSES), "►2993 2994 2995 2996 2997");

    bench.click(Pane::Table(Table::Waiters), "(CALL, 2)");
    assert_eq!(firsts(&bench, PROCESSES), "0 1 ►2 3 4");
}

#[test]
fn a_filter_reads_every_column_and_follows_the_world() {
    let mut bench = crowd(3000);
    // Enter comes before the rows have been read.
    for key in "/call 299".chars() {
        bench.send(Event::Key(KeyCode::Char(key).into()));
    }
    bench.press(KeyCode::Enter);
    bench.find(PROCESSES, "/call 299: 13 of 3,001");
    assert_eq!(firsts(&bench, PROCESSES), "►299 1299 2299 2990 2991");
    bench.enter("1299 kill");
    assert_eq!(firsts(&bench, PROCESSES), "►299 2299 2990 2991 2992");

    bench.keys("/");
    bench.press(KeyCode::Esc);
    assert_eq!(firsts(&bench, PROCESSES), "297 298 ►299 300 301");
}

#[test]
fn numbers_sort_as_numbers() {
    let program = "symbol N  N 10 2 out  N -3 2 out  N 9 2 out  N -20 2 out";
    let mut bench = Bench::new(program, 160, 48);
    let values = |bench: &Bench| {
        let rows = bench.rows(TUPLES);
        let values = rows[1..]
            .iter()
            .filter_map(|row| row.split([' ', ')']).nth(1));
        values.collect::<Vec<_>>().join(" ")
    };
    for expected in ["-20 -3 9 10", "10 9 -3 -20", "10 -3 9 -20"] {
        bench.click(TUPLES, "TUPLE");
        assert_eq!(values(&bench), expected);
    }
    bench.keys("oO");
    assert_eq!(values(&bench), "10 9 -3 -20");
}

#[test]
fn a_mark_shows_the_life_that_it_has_left() {
    let mut bench = Bench::new("symbol SCENT  SCENT 1 4 mark", 160, 48);
    assert_eq!(bench.rows(TUPLES)[1], "(SCENT) 4000 ■■■■ 0 0");
    bench.enter("3000 ticks");
    assert_eq!(bench.rows(TUPLES)[1], "(SCENT) 1000 ■□□□ 0 0");
    bench.enter("1001 ticks");
    assert_eq!(bench.rows(TUPLES)[1], "None on this node.");
}

#[test]
fn a_long_line_of_source_scrolls_to_the_next_word() {
    let program = format!(
        "agent a  :*work {} 77 0 / ;  end-agent",
        "1 drop ".repeat(40)
    );
    let mut bench = Bench::new(&program, 160, 48);
    bench.enter("0 a spawn drop  settle");
    bench.find(Pane::Table(Table::Source), "77 0 /");
}
