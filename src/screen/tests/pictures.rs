//! What the pages look like.

use basement_session::views::screen::Table;
use basement_vm::world::Series;
use basement_vm::world::edits::Join;
use insta::assert_snapshot;
use ratatui::style::{Color, Modifier};

use super::{Bench, POST};
use crate::event::KeyCode;
use crate::layout::Pane;
use crate::theme::Theme;

const STACKS: Pane = Pane::Table(Table::Stacks);
const VARIABLES: Pane = Pane::Table(Table::Variables);

/// One courier has handed in, and the other stands inside `twice`.
fn mid_run(width: u16, height: u16) -> Bench {
    let mut bench = Bench::new(POST, width, height);
    bench.enter("200 ticks  2 0 visit  5 1 courier spawn  break twice  settle");
    bench.enter("step");
    bench.press(KeyCode::Esc);
    bench
}

#[test]
fn each_page_at_both_sizes() {
    for (width, height) in [(160, 48), (80, 24)] {
        let mut bench = mid_run(width, height);
        for (key, page) in [
            ("1", "machine"),
            ("2", "code"),
            ("3", "graph"),
            ("4", "world"),
            ("?", "keys"),
        ] {
            bench.keys(key);
            assert_snapshot!(format!("{page}_{width}x{height}"), bench.text());
        }
    }
}

#[test]
fn what_the_last_step_changed_is_highlighted_and_nothing_else() {
    let mut bench = Bench::post();
    bench.enter("break twice  settle");
    bench.keys("s");
    assert_eq!(
        bench.rows(STACKS),
        ["# DATA RETURN", "2 21", "1 21 fetch:0069"]
    );
    assert!(bench.is_changed(STACKS, "21"));
    assert!(!bench.is_changed(STACKS, "21   fetch") && !bench.is_changed(VARIABLES, "21"));

    bench.keys("a");
    assert!(bench.is_changed(VARIABLES, "42") && !bench.is_changed(VARIABLES, "0"));
    bench.enter("1 drop");
    assert!(!bench.is_changed(VARIABLES, "42"));
}

#[test]
fn the_graph_lights_the_current_activity_and_dims_what_is_off() {
    let mut bench = Bench::post();
    bench.enter("break twice  settle");
    assert_eq!(
        Some(bench.cell(Pane::Graph, "fetch").bg),
        bench.screen.theme.next().bg
    );
    assert_eq!(bench.cell(Pane::Graph, "walk").bg, Color::Reset);
    let is_dim = |bench: &Bench, block| {
        let (x, y) = bench.find(Pane::Graph, block);
        bench.buffer()[(x, y + 1)].modifier.contains(Modifier::DIM)
    };
    assert_eq!([is_dim(&bench, "┬1"), is_dim(&bench, "┬2")], [false, true]);
    bench.enter("1 attach t*(fetch,2) detach");
    assert_eq!([is_dim(&bench, "┬1"), is_dim(&bench, "┬2")], [true, false]);
}

#[test]
fn tokens_have_a_shape_and_a_colour_for_each_kind() {
    let mut bench = Bench::post();
    bench.enter("0 hurry 1 raise");
    let queues = Pane::Table(Table::Queues);
    let colours = ["●1", "!1:hurry"].map(|token| bench.cell(queues, token).fg);
    assert_eq!(
        colours,
        ["●process", "!signal"].map(|kind| bench.cell(queues, kind).fg)
    );
    assert_ne!(colours[0], colours[1]);
}

#[test]
fn without_colour_heat_is_shaded_and_changes_are_underlined() {
    let mut bench = Bench::post();
    bench.screen.theme = Theme::new(false);
    bench.enter(": heap 4 0 do i 1 visit PARCEL i 10 * 2 out loop ;  heap");
    let tuple = bench.cell(Pane::Table(Table::Tuples), "(PARCEL, 30)");
    assert!(tuple.modifier.contains(Modifier::UNDERLINED));
    assert_snapshot!(bench.text_of(bench.area(Pane::Map)));
    let mut cells = bench.buffer().content.iter();
    assert!(cells.all(|cell| (cell.fg, cell.bg) == (Color::Reset, Color::Reset)));
}

#[test]
fn a_large_mesh_is_shown_in_patches_or_close_up() {
    let program = format!("{POST}  60 40 mesh  59 39 visit  0 clerk spawn drop");
    let mut bench = Bench::new(&program, 80, 24);
    bench.press(KeyCode::Esc);
    bench.keys("4");
    bench.press(KeyCode::End);
    let whole = bench.text_of(bench.area(Pane::Map));
    bench.keys("m");
    assert_snapshot!(whole + &bench.text_of(bench.area(Pane::Map)));
}

#[test]
fn the_plots_cover_a_run_that_was_over_before_the_screen_opened() {
    let program = "agent bud  par n integer
          :*grow n @ if n @ 1- dup 1 fork drop 1 fork drop then ;
          :*wilt self kill ;
          :%life |grow {*1 1 ?wilt } . ;
        end-agent
        1000 ticks  : sow 9 0 do 1 1 bud spawn drop  100 ticks loop ;  sow  50000 ticks";
    let bench = Bench::new(program, 160, 48);
    let trend = &bench.screen.drive.trend;
    let (start, end) = trend.span().into_inner();
    assert!(
        start == 1000 && (1800..1900).contains(&end),
        "{start} to {end}"
    );
    let peak = trend.samples().iter().map(|sample| sample.agents).max();
    assert_eq!(peak, Some(3));
    let busy = trend.samples().last().map(|sample| sample.busy);
    assert_eq!(busy, Some(bench.shell.world().totals().instructions));
}

#[test]
fn a_host_shows_its_name_and_which_nodes_lie_elsewhere() {
    let mut bench = Bench::new("symbol west  4 1 mesh", 80, 24);
    let (name, series, part) = ("west".into(), Series(1), "0,0-1,0".parse().ok());
    let timeline = &mut bench.shell.runtime.timeline;
    timeline.edit(Join { name, series, part }).unwrap();
    bench.enter("1 0 node-down");
    bench.press(KeyCode::Esc);
    bench.keys("4");
    let (text, map) = (bench.text(), bench.rows(Pane::Map).join("\n"));
    assert!(
        text.lines().next().unwrap().contains("west  paused"),
        "{text}"
    );
    assert!(
        map.contains("# ~ ~") && map.contains("~ another host"),
        "{map}"
    );
}
