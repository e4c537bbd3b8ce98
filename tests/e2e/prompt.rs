//! The prompt, in a pseudo-terminal.

#![cfg(unix)]

use std::fs;

use vt100::Color;

use crate::terminal::{CTRL_C, CTRL_D, Setup, Terminal, UP, text_of};

/// Begins a line every 150 milliseconds, and leaves it open.
const TICKER: &str = "agent ticker  var count integer \
    :*tick 1 count +! cr .\" tick \" count @ . 150 ms ; :%main |tick 1 ?tick . ; main end-agent";
const CHATTER: &str = "agent chatter :*say .\" blah\" cr ; :%main |say 1 ?say . ; main end-agent";
const SLEEPER: &str = "signal WAKE  agent sleeper  var naps integer \
    :*doze ; :$WAKE drop 1 naps +! ; :%main |doze 0 ?doze . ; main end-agent";

fn cursor_row(screen: &vt100::Screen) -> String {
    let (row, _) = screen.cursor_position();
    let text = screen.rows(0, screen.size().1.get()).nth(row.into());
    text.unwrap_or_default().trim_end().to_owned()
}

#[track_caller]
fn wait_for_row(terminal: &Terminal, row: &str) -> vt100::Screen {
    terminal.wait_until(&format!("row {row:?}"), |screen| cursor_row(screen) == row)
}

fn start(setup: Setup) -> Terminal {
    let terminal = setup.start();
    terminal.wait_until("prompt", |screen| cursor_row(screen).ends_with('>'));
    terminal
}

fn with_code(code: &str) -> Terminal {
    start(Setup::new(&["-e", code]))
}

/// Types each line that follows a prompt in the transcript, and expects the rest.
#[track_caller]
fn check(terminal: &mut Terminal, transcript: &[&str]) {
    for (index, line) in transcript.iter().enumerate() {
        let prompt = line.split_once("> ").or(line.split_once("| "));
        if let Some((_, typed)) = prompt.filter(|_| !line.contains('<')) {
            terminal.wait_for(&transcript[..index].join("\n"));
            terminal.enter(typed);
        }
    }
    terminal.wait_for(&transcript.join("\n"));
}

#[test]
fn a_line_is_answered_with_its_output_and_the_stack() {
    let mut terminal = with_code("symbol KEY");
    terminal.wait_for("Ctrl-D leaves");
    check(
        &mut terminal,
        &[
            "> 1 2 KEY",
            "ok <3> 1 2 KEY",
            "> drop + .",
            "3  ok",
            "> 255 hex",
            "ok <1> $FF",
            "base 16> decimal 1 2 3 4 5 6 7 8 9 10",
            "ok <11> ... 1 2 3 4 5 6 7 8 9 10",
            ">",
        ],
    );
    terminal.press(CTRL_D);
    assert_eq!(terminal.wait_for_exit(), 0);
}

#[test]
fn an_error_keeps_the_stack_and_the_session() {
    let mut terminal = with_code("7");
    terminal.enter("8 dupp");
    let text = terminal.wait_for("did you mean `dup`?\n<1> 7\n>");
    assert!(!text.contains("ok"), "{text}");
}

#[test]
fn the_prompt_shows_what_is_out_of_the_ordinary() {
    let mut terminal = with_code(&format!("{SLEEPER} 0 sleeper spawn drop"));
    check(
        &mut terminal,
        &[
            "> pause",
            "ok",
            "paused> 1 attach",
            "ok",
            "sleeper 1 paused> go : twice",
            ".........| 2 * ;",
            "ok",
            "sleeper 1> detach 3 2 mesh 2 1 visit",
            "ok",
            "@2,1> %adm",
            "%adm @2,1> %forth",
            "ok",
            "@2,1>",
        ],
    );
}

#[test]
fn the_prompt_changes_when_a_breakpoint_stops_the_world() {
    let mut terminal = with_code(TICKER);
    terminal.enter("break tick when count @ 3 = ; 0 ticker spawn drop");
    let text = text_of(&wait_for_row(&terminal, "paused>"));
    assert!(!text.contains("\n>\n"), "{text}");
}

#[test]
fn a_definition_of_several_lines_is_recalled_whole_in_the_next_session() {
    let folder = tempfile::tempdir().unwrap();
    let setup = || Setup::new(&[]).folder(folder.path());
    check(
        &mut start(setup()),
        &["> : cube", "|   dup dup", "|   * * ;", "ok", ">"],
    );

    let mut terminal = start(setup());
    terminal.press(UP);
    terminal.wait_for("> : cube\n  dup dup\n  * * ;");
    terminal.enter(" 3 cube .");
    terminal.wait_for("27  ok");
}

#[test]
fn a_history_that_cannot_be_kept_is_mentioned_once() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join(".home"), "a file is in the way").unwrap();
    let mut terminal = start(Setup::new(&[]).folder(folder.path()));
    terminal.press("1\r2\r");
    let text = terminal.wait_for("ok <2> 1 2\n>");
    assert_eq!(text.matches("history cannot be kept in").count(), 1);
    terminal.press(UP);
    wait_for_row(&terminal, "> 2");
}

#[test]
fn a_paste_waits_for_enter_and_lines_typed_ahead_are_all_run() {
    let mut terminal = with_code("");
    terminal.paste(": double\n\t2 * ;\n21 double .");
    assert!(!terminal.wait_for("21 double .").contains("ok"));
    terminal.enter("");
    terminal.wait_for("42  ok");

    terminal.press(&format!("0 200 ms\r{}", "1+\r".repeat(100)));
    terminal.enter(".( total ) .");
    terminal.wait_for("total 100  ok");
}

#[test]
fn tab_completes_words_names_in_an_agent_and_files() {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join("my programs")).unwrap();
    fs::write(folder.path().join("my programs/one.fs"), ".( loaded)").unwrap();
    let code = format!("{SLEEPER} 0 sleeper spawn drop : triple 3 * ;");
    let mut terminal = start(Setup::new(&["-e", &code]).folder(folder.path()));

    terminal.enter("2 trip\t.");
    terminal.wait_for("> 2 triple .\n6  ok");
    terminal.enter("include my\to\t");
    terminal.wait_for("> include \"my programs/one.fs\"\nloaded ok");
    terminal.enter("see sleeper.do\t");
    terminal.wait_for(":*doze ;");
    terminal.enter("1 attach");
    terminal.enter("nap\t@ ref(do\t) drop");
    terminal.wait_for("sleeper 1> naps @ ref(doze) drop\nok <1> 0");
    terminal.press("step-\t");
    terminal.wait_for("step-activity  step-over");
}

#[test]
fn tab_completes_a_name_from_earlier_in_the_class() {
    let mut terminal = with_code("");
    terminal.press("agent a\r\tvar distance integer\r\t:*wander dist\t; :%t |wan\t");
    terminal.wait_for("|   :*wander distance ; :%t |wander");
}

#[test]
fn tab_completes_the_name_of_a_demo() {
    let listed = crate::run::basement(&["-e", "demo"], "").stdout;
    let names = listed.lines().filter_map(|line| line.split(' ').nth(1));
    let name = names.max_by_key(|name| name.len()).unwrap();
    let mut terminal = with_code("");
    terminal.press(&format!("demo {}\t", &name[..name.len() - 1]));
    terminal.wait_for(&format!("> demo {name}"));
}

#[test]
fn a_hint_gives_the_stack_effect_and_leaves_no_trace() {
    let mut terminal = with_code(": area ( w h -- n ) * ;");
    terminal.press("3 4 area");
    wait_for_row(&terminal, "> 3 4 area  \\ ( w h -- n )");
    terminal.enter("\x1b[C");
    terminal.wait_for("> 3 4 area\nok <1> 12");

    terminal.resize(40, 24);
    terminal.press("1 2 3 mark");
    wait_for_row(&terminal, "> 1 2 3 mark  \\ ( a1 ... ad d ms -- )");
}

#[test]
fn words_are_coloured_by_what_they_are() {
    let mut terminal = with_code("variable mine");
    let line = ": new 12 mine dup nonsense .\" nonsense\" ; variable v v 5";
    terminal.press(line);
    let screen = wait_for_row(&terminal, &format!("> {line}"));
    let colour_of = |word: &str| {
        let column = line.find(word).unwrap() as u16 + 2;
        let cell = screen.cell(screen.cursor_position().0, column);
        cell.unwrap().fgcolor()
    };
    let words = [":", "new", "12", "mine", "nonsense", ".\"", "v 5"];
    assert_eq!(words.map(colour_of), [5, 6, 3, 6, 1, 2, 6].map(Color::Idx));
    assert_eq!(colour_of("dup"), Color::Default);
}

#[test]
fn agents_print_above_the_line_that_is_being_typed() {
    let mut terminal = with_code(TICKER);
    terminal.press("0 ticker spawn drop\r40 2");
    terminal.wait_for("[ticker 1] tick 3\n[ticker 1] tick 4\n");
    wait_for_row(&terminal, "> 40 2");
    terminal.enter(" +");
    terminal.wait_for("> 40 2 +\n");
    terminal.wait_for("ok <1> 42");
}

#[test]
fn agents_run_during_a_word_that_only_ctrl_c_ends() {
    let spin = ": spin begin again ; : stubborn begin ['] spin catch drop again ;";
    let mut terminal = with_code(&format!("{TICKER} {spin} 5"));
    terminal.enter(".( begun) 0 ticker spawn stubborn");
    terminal.wait_for("begun\n[ticker 1] tick 1\n[ticker 1] tick 2");
    terminal.press(CTRL_C);
    terminal.wait_for("error: interrupted");
    // The wait lets the ticker's last line out before the answer.
    terminal.enter("1 kill 300 ms 1+ .");
    terminal.wait_for("6  ok");
}

#[test]
fn ctrl_c_ends_every_kind_of_waiting() {
    let endless = "agent endless :*a ; :%t |a 1 ?a . ; t end-agent 0 endless spawn drop";
    for wait in ["settle", "1000000 ms", "7 0b1 1 in", "key", "pad 9 accept"] {
        let mut terminal = with_code(endless);
        terminal.enter(&format!(".( wait) .( ing) {wait}"));
        terminal.wait_for("waiting");
        if wait.ends_with("accept") {
            terminal.press("abc");
            wait_for_row(&terminal, "waitingabc");
        }
        terminal.press(CTRL_C);
        terminal.wait_for("error: interrupted");
        check(&mut terminal, &["> agents .", "1  ok"]);
    }
}

#[test]
fn ctrl_c_drops_a_line_or_an_open_definition() {
    let mut terminal = with_code("");
    terminal.press(&format!("1 2{CTRL_C}"));
    terminal.wait_for("> 1 2\n>");
    check(&mut terminal, &["> : open", "|"]);
    terminal.press(CTRL_C);
    terminal.wait_for("this definition of `open` is dropped\n>");
    check(&mut terminal, &["> depth .", "0  ok"]);
}

#[test]
fn a_flood_leaves_the_prompt_usable() {
    let mut terminal = with_code(CHATTER);
    terminal.enter("0 pace 0 chatter spawn drop");
    terminal.wait_for("lines not shown");
    terminal.enter("1 kill 6 7 * .");
    terminal.wait_for("> 1 kill 6 7 * .\n");
    terminal.wait_for("\n42");
    assert!(terminal.written().matches("blah").count() < 1000);
}

#[test]
fn searching_the_history_does_not_stop_the_world() {
    let mut terminal = with_code(TICKER);
    terminal.enter("0 ticker spawn drop");
    terminal.wait_for("tick 1");
    terminal.press("\x12spa");
    terminal.wait_for("(reverse-i-search)`spa'");
    std::thread::sleep(std::time::Duration::from_millis(600));
    terminal.press("\x07");
    let ticks: Vec<String> = (2..=6).map(|n| format!("[ticker 1] tick {n}")).collect();
    let text = terminal.wait_for(&ticks[4]);
    assert!(ticks.iter().all(|tick| text.contains(tick)), "{text}");
}

#[test]
fn accept_and_key_read_from_the_terminal() {
    let mut terminal = with_code(": ask .\" Name? \" pad 20 accept .\" Hello, \" pad swap type ;");
    terminal.enter("ask");
    wait_for_row(&terminal, "Name?");
    terminal.enter("Adx\x7fa");
    terminal.wait_for("> ask\nName? Ada\nHello, Ada ok\n>");
    terminal.enter(".( Key? ) key . key .");
    wait_for_row(&terminal, "Key?");
    terminal.press("ab");
    terminal.wait_for("Key? 97 98  ok\n>");
    terminal.press(&UP.repeat(2));
    wait_for_row(&terminal, "> ask");
}

#[test]
fn a_word_can_poll_for_keys_and_leave_some_unread() {
    let mut terminal = with_code(": await .\" Press \" begin key? until ;");
    terminal.enter("await ekey k-up = . await key .");
    wait_for_row(&terminal, "Press");
    terminal.press(UP);
    wait_for_row(&terminal, "Press -1 Press");
    terminal.press(UP);
    terminal.wait_for("Press -1 Press 27  ok");
    check(&mut terminal, &["> 5 .", "5  ok"]);
}

#[test]
fn no_color_leaves_out_every_style() {
    let mut terminal = start(Setup::new(&["-e", TICKER]).env("NO_COLOR", "1"));
    terminal.enter("0 ticker spawn dup");
    terminal.enter(": x nonsense");
    terminal.wait_for("unknown word");
    terminal.wait_for("tick 2");
    let written = terminal.written();
    let mut sequences = written.split("\x1b[").skip(1);
    assert!(sequences.all(|rest| rest.chars().find(char::is_ascii_alphabetic) != Some('m')));
}

#[test]
fn a_dumb_terminal_gets_no_escape_sequences() {
    let code = format!("{TICKER} : spin .\" spinning\" begin again ;");
    let mut terminal = start(Setup::new(&["-e", &code]).env("TERM", "dumb"));
    check(
        &mut terminal,
        &["> 1 2", "ok <2> 1 2", "> spin", "spinning"],
    );
    terminal.press(CTRL_C);
    terminal.wait_for("\n<2> 1 2\n>");
    check(&mut terminal, &["> : open", "|"]);
    terminal.press(CTRL_C);
    terminal.wait_for("is dropped");
    terminal.enter("0 ticker spawn drop");
    terminal.wait_for("[ticker 1] tick 2\n>");
    terminal.press(CTRL_D);
    assert_eq!(terminal.wait_for_exit(), 0);
    assert!(!terminal.written().contains('\x1b'));
}

#[test]
fn redirected_output_gets_only_what_programs_print() {
    let folder = tempfile::tempdir().unwrap();
    let mut terminal = start(Setup::shell("$BASEMENT > out").folder(folder.path()));
    check(&mut terminal, &["> 1 2 .", "ok <1> 1", ">"]);
    terminal.enter("agent a :*b 3 . ; end-agent 0 a spawn drop settle oops");
    terminal.wait_for("unknown word `oops`");
    terminal.enter("bye");
    assert_eq!(terminal.wait_for_exit(), 0);
    assert_eq!(
        fs::read_to_string(folder.path().join("out")).unwrap(),
        "2 3 "
    );
}

#[test]
fn the_terminal_is_given_back_however_the_program_ends() {
    let script = "before=$(stty -g); sh -c 'echo $$ > pid; exec $BASEMENT'; status=$?; \
        [ $(stty -g) = $before ] && echo restored $status";
    let folder = tempfile::tempdir().unwrap();
    let setup = || Setup::shell(script).folder(folder.path());

    let mut terminal = start(setup());
    terminal.enter("bye");
    terminal.wait_for("restored 0");

    let terminal = start(setup());
    let mut kill = std::process::Command::new("sh");
    kill.args(["-c", "kill $(cat pid)"]).current_dir(&folder);
    assert!(kill.status().unwrap().success());
    terminal.wait_for("restored 143");
    assert!(!terminal.screen().bracketed_paste());
}

/// Counts how often the kernel has run its threads, which no load on the machine changes.
#[test]
#[cfg(target_os = "linux")]
fn an_idle_prompt_is_never_woken() {
    let mut terminal = with_code(SLEEPER);
    check(&mut terminal, &["> 0 sleeper spawn", "ok <1> 1", ">"]);
    let activity = || -> Vec<String> {
        let threads = fs::read_dir(format!("/proc/{}/task", terminal.process_id())).unwrap();
        let status =
            threads.map(|thread| fs::read_to_string(thread.unwrap().path().join("status")));
        let status: String = status.map(Result::unwrap).collect();
        let is_telling = |line: &&str| line.contains("ctxt_switches") || line.starts_with("State");
        status
            .lines()
            .filter(is_telling)
            .map(str::to_owned)
            .collect()
    };
    terminal.wait_until("rest", |_| {
        let before = activity();
        std::thread::sleep(std::time::Duration::from_millis(500));
        activity() == before && !before.concat().contains("running")
    });
}

#[test]
fn ctrl_z_stops_the_job_and_keeps_the_line() {
    let script = "set -m; before=$(stty -g); $BASEMENT; \
        [ $(stty -g) = $before ] && echo stopped cleanly; fg > /dev/null";
    let mut terminal = start(Setup::shell(script));
    terminal.press("40 2\x1a");
    terminal.wait_for("stopped cleanly\n> 40 2");
    terminal.enter(" + .");
    terminal.wait_for("stopped cleanly\n> 40 2 + .\n42  ok");
}
