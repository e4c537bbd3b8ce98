//! History and progress go where the platform expects them, and nowhere else.

#![cfg(any(target_os = "linux", target_os = "macos"))]

use std::fs;
use std::path::{Path, PathBuf};

use crate::terminal::{CTRL_D, Setup};

/// The folder under `$HOME`, by default and with `XDG_STATE_HOME=$HOME/state`.
const FOLDERS: [&str; 2] = match cfg!(target_os = "macos") {
    true => ["Library/Application Support/basement"; 2],
    false => [".local/state/basement", "state/basement"],
};

fn files_under(folder: &Path) -> Vec<PathBuf> {
    let entries = folder.read_dir().unwrap().map(|it| it.unwrap().path());
    let mut files: Vec<PathBuf> = entries
        .flat_map(|path| match path.is_dir() {
            true => files_under(&path),
            false => vec![path],
        })
        .collect();
    files.sort();
    files
}

/// Passes the first lesson in a fresh home, and checks what that has left there.
#[track_caller]
fn check(settings: &str, expected: &str) {
    let home = tempfile::tempdir().unwrap();
    let line = format!("unset BASEMENT_HOME XDG_STATE_HOME; {settings} exec \"$BASEMENT\" learn");
    let setup = Setup::shell(&line).env("HOME", home.path().to_str().unwrap());
    let mut terminal = setup.folder(home.path()).start();
    terminal.wait_for("<3> 3 4 5");
    terminal.enter("drop drop drop 35 check  6 7 * .");
    terminal.wait_for("42");
    terminal.press(CTRL_D);
    terminal.wait_for_exit();

    let kept = ["history", "lessons"].map(|name| home.path().join(expected).join(name));
    assert_eq!(files_under(home.path()), kept);
    let [history, lessons] = kept.map(|file| fs::read_to_string(file).unwrap());
    assert!(history.contains("6 7 * .") && lessons.contains("stack"));
}

#[test]
fn by_default_they_are_in_the_platforms_folder() {
    check("", FOLDERS[0]);
}

#[test]
fn the_folder_for_state_can_be_moved_but_not_to_a_relative_path() {
    check("XDG_STATE_HOME=$HOME/state", FOLDERS[1]);
    check("XDG_STATE_HOME=state", FOLDERS[0]);
}

#[test]
fn basement_home_comes_first_unless_it_is_empty() {
    check("XDG_STATE_HOME=$HOME/state BASEMENT_HOME=$HOME/own", "own");
    check("BASEMENT_HOME=", FOLDERS[0]);
}
