//! Recording and replaying at a real terminal.

#![cfg(unix)]

use std::fs;

use crate::run::basement_in;
use crate::terminal::{CTRL_C, CTRL_D, Setup};

const HOME: &str = "\x1b[H";
const END: &str = "\x1b[F";

#[test]
fn a_session_on_the_screen_is_replayed_scrubbed_and_taken_over() {
    let folder = tempfile::tempdir().unwrap();
    let class = "agent a  var n integer  :*x 1 n +! 3 ms ;  :%t |x 1 ?x . ;  end-agent  variable v";
    fs::write(folder.path().join("a.fs"), class).unwrap();
    let mut live = Setup::new(&["--tui", "a.fs"]).folder(folder.path()).start();
    live.wait_for("F1  keys");
    live.enter("0 a spawn drop  1 v !  : f .\" round\" cr begin again ; f");
    live.wait_for("busy");
    live.press(CTRL_C);
    live.wait_for("interrupted");
    // F5 types `pause`, and F3 turns the page.
    live.press("\x1b[15~");
    live.wait_for("paused>");
    live.press("\x1bOR");
    live.enter(
        "2 v !  now 1 attach n @ detach s\" at.txt\" w/o create-file throw close-file throw",
    );
    live.enter(".( state ) . . save-recording r.ron .( sav) .( ed)");
    let shown = live.wait_for("saved");
    let state = shown
        .rsplit_once("state ")
        .unwrap()
        .1
        .split("saved")
        .next()
        .unwrap();
    live.press(CTRL_D);
    live.wait_for_exit();
    for gone in ["a.fs", "at.txt"] {
        fs::remove_file(folder.path().join(gone)).unwrap();
    }

    let ran = basement_in(folder.path(), &["replay", "r.ron"], "");
    assert_eq!(
        (ran.stdout, ran.status),
        (format!("round\nstate {state}"), Some(0))
    );
    assert!(ran.stderr.contains("> pause\n") && !ran.stderr.contains("differently"));

    let mut replay = Setup::new(&["replay", "r.ron"])
        .folder(folder.path())
        .start();
    replay.wait_for("take over");
    replay.press(END);
    replay.wait_for("the end");
    let shown = replay.wait_for(&format!("state {state}"));
    assert!(shown.contains("Source"), "{shown}");
    replay.press(",,,");
    replay.wait_for("paused  ×1");
    replay.press(HOME);
    replay.wait_for("0:00.0");
    replay.press("..+");
    replay.wait_for("paused  ×2");
    replay.wait_for("paused>");
    assert!(!folder.path().join("at.txt").exists());

    replay.press("\r");
    replay.wait_for("F1  keys");
    replay.enter("v @ 100 + .  save-recording again.ron");
    replay.wait_for("101  ok");
    replay.wait_for("F5  go  F7");
    let ran = basement_in(folder.path(), &["replay", "again.ron"], "");
    assert_eq!((&*ran.stdout, ran.status), ("round\n101 ", Some(0)));
}
