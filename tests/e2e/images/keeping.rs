//! `--session`, crashes, and leaving with work that is in no file.

use std::fs;
use std::io::Write;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use crate::run::{Ran, basement_in};
use crate::terminal::Setup;

const KEPT: [&str; 2] = ["--session", "work.ron"];

/// A basement that reads from a pipe, until it is killed.
struct Running(Child);

impl Running {
    fn start(folder: &Path, arguments: &[&str], input: &str) -> Running {
        let mut command = Command::new(env!("CARGO_BIN_EXE_basement"));
        command.args(arguments).current_dir(folder);
        let command = command.stdin(Stdio::piped()).stdout(Stdio::null());
        let mut running = Running(command.spawn().unwrap());
        running.type_in(input);
        running
    }

    fn type_in(&mut self, input: &str) {
        let stdin = self.0.stdin.as_mut().unwrap();
        stdin.write_all(input.as_bytes()).unwrap();
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        self.0.kill().unwrap();
        self.0.wait().unwrap();
    }
}

#[track_caller]
fn wait_until(is_met: impl Fn() -> bool) {
    let start = Instant::now();
    while !is_met() {
        assert!(
            start.elapsed() < Duration::from_secs(120),
            "it has not happened"
        );
        std::thread::sleep(Duration::from_millis(1));
    }
}

#[track_caller]
fn wait_for(file: &Path, text: &str) {
    wait_until(|| fs::read_to_string(file).is_ok_and(|contents| contents.contains(text)));
}

fn names_in(folder: &Path) -> Vec<String> {
    let entries = folder.read_dir().unwrap().flatten();
    let mut names: Vec<String> = entries
        .map(|entry| entry.file_name().display().to_string())
        .collect();
    names.sort();
    names
}

fn resume(folder: &Path, input: &str) -> Ran {
    basement_in(folder, &KEPT, input)
}

#[test]
fn a_session_is_resumed_and_leaves_only_its_image() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    assert_eq!(
        resume(folder, "variable runs  1 runs +!  5\n").status,
        Some(0)
    );
    assert_eq!(resume(folder, "1 runs +!  oops\n").status, Some(1));
    let ran = resume(folder, "runs ? .\n");
    assert_eq!((&*ran.stdout, &*ran.stderr), ("2 5 ", ""));
    assert_eq!(names_in(folder), ["work.ron"]);
}

#[test]
fn a_kill_in_the_middle_of_a_save_leaves_the_old_image_whole() {
    let folder = tempfile::tempdir().unwrap();
    let (folder, mut interrupted) = (folder.path(), 0);
    let code = "
        agent idler :*wait 0b0 1 in ; end-agent  variable saves
        : crowd 1000 0 do 0 idler spawn drop loop ;  crowd
        : for-ever begin 1 saves +!  s\" save-session big.ron\" evaluate again ;  for-ever";
    let drafts = || {
        names_in(folder)
            .iter()
            .filter(|name| name.starts_with('.'))
            .count()
    };
    while interrupted < 2 {
        let running = Running::start(folder, &["-e", code], "");
        wait_until(|| folder.join("big.ron").exists());
        wait_until(|| drafts() > interrupted);
        drop(running);
        // A draft that is still there shows that the kill has hit a save.
        interrupted = drafts();
        let ran = basement_in(folder, &["big.ron"], "agents .  saves @ 0> .\n");
        assert_eq!((&*ran.stdout, &*ran.stderr), ("1000 -1 ", ""));
    }
}

#[cfg(unix)]
#[test]
fn a_disk_that_fills_up_leaves_the_old_image_whole() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    basement_in(folder, &["-e", ": old 42 ; save-session a.ron"], "");
    let line = "trap '' XFSZ; ulimit -f 1; \"$0\" -e 'demo hive save-session a.ron'";
    let mut shell = Command::new("sh");
    shell.args(["-c", line, env!("CARGO_BIN_EXE_basement")]);
    let failed = shell
        .current_dir(folder)
        .stdin(Stdio::null())
        .output()
        .unwrap();
    assert!(String::from_utf8_lossy(&failed.stderr).contains("cannot write a.ron"));
    assert_eq!(basement_in(folder, &["a.ron"], "old .\n").stdout, "42 ");
    assert_eq!(names_in(folder), ["a.ron"]);
}

#[test]
fn after_a_kill_the_answered_lines_are_there_and_the_rest_is_offered() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    let mut running = Running::start(folder, &KEPT, ": one 1 ;\n: two one 1+ ;\n");
    wait_for(&folder.join("work.ron"), "name: \"two\"");
    running.type_in(": three\n  two 1+\n");
    wait_for(&folder.join("work.ron.journal"), "two 1+");
    drop(running);

    let ran = resume(folder, "two .\n");
    assert_eq!((&*ran.stdout, ran.status), ("2 ", Some(0)));
    assert!(
        ran.stderr.contains("`include work.recovered-1.fs` runs it"),
        "{ran:?}"
    );
    let recovered = fs::read_to_string(folder.join("work.recovered-1.fs"));
    assert_eq!(recovered.unwrap(), ": three\n  two 1+\n");
    assert_eq!(resume(folder, "").stderr, "");
}

#[test]
fn a_line_that_never_ended_is_not_run_again_and_its_world_is_kept() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    let ticker = "agent ticker :*tick 1 ms ; :%t |tick 1 ?tick . ; end-agent\n";
    let running = Running::start(
        folder,
        &KEPT,
        &format!("{ticker}0 ticker spawn drop  settle\n"),
    );
    wait_for(&folder.join("work.ron"), "busy:");
    drop(running);

    let ran = resume(folder, "agents .  now 0> .\n");
    assert_eq!(ran.stdout, "1 -1 ");
    assert!(
        ran.stderr.contains("0 ticker spawn drop  settle"),
        "{ran:?}"
    );
}

#[test]
fn a_second_program_may_read_the_file_but_not_write_it() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    let running = Running::start(
        folder,
        &KEPT,
        ": mine 1 ;\nsave-session work.ron\n: more 2 ;\n",
    );
    wait_for(&folder.join("work.ron"), "name: \"more\"");
    for arguments in [
        KEPT,
        ["--session", "./work.ron"],
        ["-e", "save-session work.ron"],
    ] {
        let ran = basement_in(folder, &arguments, "");
        assert!(
            ran.stderr.contains("another basement keeps its session in"),
            "{ran:?}"
        );
        assert_eq!(ran.status, Some(1));
    }
    assert_eq!(basement_in(folder, &["work.ron"], "mine .\n").stdout, "1 ");
    drop(running);
    assert_eq!(resume(folder, "more .\n").stdout, "2 ");
}

#[test]
fn a_file_that_cannot_be_resumed_is_left_alone() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    fs::write(folder.join("work.ron"), "my notes").unwrap();
    let ran = resume(folder, "1 .\n");
    assert!(ran.stderr.contains("not a basement image") && ran.status == Some(1));
    assert_eq!(
        fs::read_to_string(folder.join("work.ron")).unwrap(),
        "my notes"
    );
    assert_eq!(names_in(folder), ["work.ron"]);
}

#[test]
fn a_world_that_runs_at_a_terminal_is_kept_current() {
    let folder = tempfile::tempdir().unwrap();
    let mut terminal = Setup::new(&KEPT).folder(folder.path()).start();
    terminal.enter("agent late :*wait 700 ms  77 88 2 out ; end-agent  0 late spawn");
    wait_for(&folder.path().join("work.ron"), "fields: \"77 88\"");
}

#[test]
fn leaving_puts_unsaved_definitions_aside() {
    let folder = tempfile::tempdir().unwrap();
    let leave = |line: &str| {
        let mut terminal = Setup::new(&[]).size(250, 24).folder(folder.path()).start();
        terminal.enter(line);
        assert_eq!(terminal.wait_for_exit(), 0);
        terminal.written()
    };
    assert!(!leave("1 2 + .  demo hive  bye").contains("unsaved"));
    assert!(!leave(": kept 1 ;  save-session a.ron  bye").contains("unsaved"));
    assert!(leave(": precious 42 ;  bye").contains("1.ron` brings them back"));
    assert!(leave(": dear 7 ;  load-session a.ron  bye").contains("2.ron` brings them back"));

    let ran = basement_in(folder.path(), &[".home/unsaved/1.ron"], "precious .\n");
    assert_eq!(ran.stdout, "42 ");
}
