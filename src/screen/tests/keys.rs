//! Each key types the words that it stands for, and they do what they say.

use basement_session::views::screen::Table;
use basement_vm::machine::Pid;

use super::{Bench, control};
use crate::event::{KeyCode, MouseEventKind};
use crate::keys::{self, BINDINGS};
use crate::layout::Pane;

const PROCESSES: Pane = Pane::Table(Table::Processes);

#[track_caller]
fn check(bench: &mut Bench, keys: &str, words: &str) {
    bench.keys(keys);
    assert_eq!(bench.last_typed(), words, "in\n{}", bench.text());
    assert!(!bench.text().contains("error"), "in\n{}", bench.text());
}

#[test]
fn the_keys_of_a_process() {
    let mut bench = Bench::post();
    for (key, words) in [
        ("s", "1 step"),
        ("n", "1 step-over"),
        ("u", "back"),
        ("b", "break courier.fetch"),
        ("b", "unbreak courier.fetch"),
        ("a", "1 step-activity"),
        ("y", "1 why"),
        ("f", "1 freeze"),
        ("f", "1 thaw"),
        ("i", "1 attach"),
        ("i", "detach"),
        ("-", "100000 pace"),
        ("+", "1000000 pace"),
        ("++", "0 pace"),
        ("xY", "1 kill"),
    ] {
        check(&mut bench, key, words);
    }
    assert!(bench.shell.world().process(Pid(1)).is_none());
    check(&mut bench, " ", "go");
    check(&mut bench, " ", "pause");
}

#[test]
fn forth_typed_into_the_panes_kills_nothing() {
    let mut bench = Bench::post();
    bench.keys("x");
    assert!(bench.text().contains("1 kill?   A capital Y confirms"));
    bench.keys("yxxx");
    bench.press(KeyCode::Enter);
    assert!(bench.text().contains("nothing was done"));
    assert!(bench.shell.world().process(Pid(1)).is_some());
}

#[test]
fn the_hints_show_the_words_that_a_key_would_type_now() {
    let mut bench = Bench::post();
    bench.press(KeyCode::Down);
    bench.enter("hex");
    let hints = bench.text().lines().last().unwrap().to_owned();
    assert!(
        hints.contains(" Space  go ") && hints.contains(" s  #3 step "),
        "{hints}"
    );
    check(&mut bench, "s", "#3 step");
}

#[test]
fn a_menu_offers_the_signals_and_the_blocks() {
    let mut bench = Bench::post();
    bench.keys("rj");
    bench.press(KeyCode::Enter);
    check(&mut bench, "", "0 rest 1 raise");
    bench.find(Pane::Table(Table::Queues), "!1:rest");

    bench.keys("tj");
    bench.press(KeyCode::Enter);
    check(&mut bench, "", "1 attach t+(fetch,2) detach");
}

#[test]
fn in_the_graph_the_keys_act_on_the_chosen_edge() {
    let mut bench = Bench::post();
    check(&mut bench, "3t", "1 attach t-(fetch,1) detach");
    check(&mut bench, "ijt", "t+(fetch,2)");
    check(&mut bench, "b", "break courier.fetch->strike");
    bench.keys(" ");
    bench.enter("settle");
    bench.find(Pane::Console, "breakpoint");
    let transitions = bench.rows(Pane::Table(Table::Transitions));
    assert!(transitions[1].ends_with("walk 1 off 1") && transitions[2].ends_with("strike 2 on 1"));
}

#[test]
fn a_watch_is_set_on_the_row_under_the_cursor_and_selects_who_trips_it() {
    let mut bench = Bench::post();
    bench.enter("PARCEL 1 2 out");
    bench.click(Pane::Table(Table::Tuples), "(PARCEL, 1)");
    check(&mut bench, "w", "watch (PARCEL, ?)");
    check(&mut bench, "w", "unwatch (PARCEL, ?)");

    bench.click(PROCESSES, "clerk");
    bench.click(Pane::Table(Table::Variables), "total");
    check(&mut bench, "w", "watch clerk.total");
    bench.click(PROCESSES, "courier");
    bench.enter("settle");
    bench.find(Pane::Table(Table::Source), "Source clerk 3");
}

#[test]
fn the_keys_of_the_map() {
    let mut bench = Bench::post();
    bench.keys("4");
    bench.press(KeyCode::Right);
    check(&mut bench, "jv", "1 1 visit");
    check(&mut bench, "d", "1 1 node-down");
    check(&mut bench, "d", "1 1 node-up");

    bench.keys("k");
    bench.press(KeyCode::Right);
    bench.press(KeyCode::Enter);
    check(&mut bench, "y", "3 why");
}

#[test]
fn the_timeline_goes_back_and_on_again() {
    let mut bench = Bench::post();
    bench.enter("40 ticks");
    let then = bench.rows(PROCESSES);
    check(&mut bench, "]", "10 ticks");
    check(&mut bench, "[", "40 rewind");
    assert_eq!(bench.rows(PROCESSES), then);

    bench.mouse(MouseEventKind::Click, (3, 46));
    check(&mut bench, "", "0 rewind");
    bench.mouse(MouseEventKind::Click, (155, 46));
    check(&mut bench, "", "50 fast-forward");
}

#[test]
fn a_faulted_agent_shows_its_place_and_can_be_retried() {
    let mut bench = Bench::new(
        "agent a  var d integer  :*work 6 d @ / . ;  end-agent",
        160,
        48,
    );
    bench.enter("0 a spawn drop  settle");
    bench.press(KeyCode::Esc);
    assert!(bench.text().contains("1 faulted"));
    let next = bench.cell(Pane::Table(Table::Source), "/ .");
    assert_eq!(Some(next.bg), bench.screen.theme.next().bg);

    bench.enter("1 attach  2 d !  detach");
    bench.keys("e");
    assert_eq!(bench.last_typed(), "1 retry");
    bench.enter("settle");
    bench.find(Pane::Console, "[a 1] 3");
}

#[test]
fn a_word_of_the_prompt_is_stepped_like_an_agent() {
    let mut bench = Bench::new(": square dup * ;", 160, 48);
    bench.enter("7 debug square");
    bench.press(KeyCode::F(7));
    assert_eq!(bench.last_typed(), "0 step");
    assert_eq!(bench.rows(Pane::Table(Table::Stacks))[1], "2 7");
    let frame = bench.rows(Pane::Table(Table::Frame));
    assert!(
        frame
            .iter()
            .any(|row| row.starts_with('►') && row.ends_with("MUL")),
        "{frame:?}"
    );
}

#[test]
fn a_key_never_types_into_an_open_definition() {
    let mut bench = Bench::post();
    bench.enter(": unfinished 1");
    bench.keys("x");
    assert!(bench.text().contains("the prompt waits for more input"));
    bench.press(control('c'));
    assert!(bench.shell.world().process(Pid(1)).is_some());
    bench.keys("xY");
    assert!(bench.shell.world().process(Pid(1)).is_none());
}

#[test]
fn no_key_is_bound_twice_and_the_manual_has_them_all() {
    let manual = include_str!("../../../docs/screen.md");
    for binding in BINDINGS {
        for &key in binding.keys {
            assert_eq!(keys::action_of(key), Some(binding.action));
            let name = format!("`{}`", keys::name(key));
            assert!(manual.contains(&name), "docs/screen.md lacks {name}");
        }
    }
}

#[test]
fn a_process_of_another_notation_shows_its_panels_and_takes_keys() {
    let mut bench = Bench::new("", 160, 48);
    bench
        .enter("%adm\nentity bell() { definition rung = 0  action rung < 3 -> rung = |rung + 1| }");
    bench.enter("bell()");
    bench.press(KeyCode::Esc);
    let panels = bench.screen.selection.view(&bench.shell, None).panels();
    let panels = panels.unwrap_or_else(|| panic!("no panels in\n{}", bench.text()));
    assert!(!panels.is_empty() && !bench.text().contains("LUT"));
    for (index, panel) in panels.iter().enumerate() {
        bench.find(Pane::Table(Table::Panel(index)), &panel.title);
    }
    check(&mut bench, "f", "1 freeze");
    bench.find(PROCESSES, "frozen");
}

#[test]
fn a_key_goes_back_to_a_breakpoint_that_was_set_too_late() {
    let mut bench = Bench::post();
    bench.enter("settle");
    bench.keys("U");
    assert!(bench.text().contains("set a breakpoint or a watch"));
    bench.enter("break hand-in");
    check(&mut bench, "U", "go-back");
    bench.find(PROCESSES, "running");
}
