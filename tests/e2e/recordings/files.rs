//! A replay has the files that the session had, and touches none.

use std::fs;
use std::path::Path;
use std::process::Command;

use crate::run::{Ran, basement_in, finish};

/// Replays in an empty folder, which is also its home, and sees that it stays empty.
#[track_caller]
fn replay(recording: &Path) -> Ran {
    let empty = tempfile::tempdir().unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_basement"));
    command
        .arg("replay")
        .arg(recording)
        .current_dir(empty.path());
    let ran = finish(
        command
            .env("BASEMENT_HOME", empty.path())
            .env("HOME", "/gone"),
        "",
    );
    assert_eq!(empty.path().read_dir().unwrap().count(), 0);
    ran
}

/// Runs a script that ends by saving its recording, and holds the replay against it.
#[track_caller]
fn check(folder: &Path, arguments: &[&str], script: &str) -> Ran {
    let ran = basement_in(
        folder,
        arguments,
        &format!("{script}\nsave-recording r.ron\n"),
    );
    assert_eq!(ran.status, Some(0), "{ran:?}");
    assert_eq!(replay(&folder.join("r.ron")), ran);
    ran
}

#[test]
fn what_was_read_is_in_the_recording_and_nothing_is_written_again() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("first.fs"), ": greet .\" hello \" ;").unwrap();
    fs::write(folder.path().join("raw"), [0xff, 0, 7]).unwrap();
    let script = r#"greet  s" HOME" getenv type  utime d.
        : put ( a n -- ) s" second.fs" w/o create-file throw >r r@ write-file throw r> close-file throw ;
        s" 1 ." put  include second.fs  s" 2 ." put  include second.fs  include second.fs
        s" raw" r/w open-file throw value f
        : byte pad 1 f read-file throw drop pad c@ . ;
        byte byte  0. f reposition-file throw  byte  f file-size throw d.  f close-file throw
        s" second.fs" s" third.fs" rename-file .  s" third.fs" delete-file .  s" third.fs" delete-file .
        s" missing.fs" ' included catch .  2drop
        s" to stderr" stderr write-line throw
        save-session a.ron  : lost ;  load-session a.ron  [defined] lost .  export a.fs
        7 block drop update flush  key . pad 9 accept .
        xyz"#;
    let ran = check(
        folder.path(),
        &["first.fs", "--set", "n=3", "-e", "n ."],
        script,
    );
    assert!(ran.stdout.starts_with("3 hello "), "{ran:?}");
    assert!(ran.stdout.contains("1 2 2 255 0 255 3 0 0 -"), "{ran:?}");
    assert_eq!(ran.stderr, "to stderr\n");
}

#[test]
fn a_kept_session_is_replayed_from_its_image_and_not_kept() {
    let folder = tempfile::tempdir().unwrap();
    let arguments = ["--session", "work.ron", "--mesh", "3x2", "--seed", "9"];
    check(
        folder.path(),
        &arguments,
        "variable v  0 999 random v !  v ?",
    );
    let ran = check(
        folder.path(),
        &arguments,
        "mesh-size . . 1 v +! v ?  save-session work.ron",
    );
    assert!(ran.stdout.starts_with("2 3 "), "{ran:?}");
}

#[test]
fn all_five_notations_are_replayed() {
    let folder = tempfile::tempdir().unwrap();
    let ran = check(
        folder.path(),
        &[],
        "demo wildfire\n3000 ticks ps  1000 rewind ps",
    );
    assert!(ran.stdout.lines().count() > 20, "{ran:?}");
}

#[test]
fn a_recording_has_no_part_of_what_follows_its_saving() {
    let folder = tempfile::tempdir().unwrap();
    let code = "1 .  save-recording a.ron  2 .  save-recording b.ron  3 .";
    basement_in(folder.path(), &["-e", code], "");
    assert_eq!(replay(&folder.path().join("a.ron")).stdout, "1 ");
    assert_eq!(replay(&folder.path().join("b.ron")).stdout, "1 2 ");
}

/// Reads so many mebibytes, of which no two are alike.
const GULP: &str = r#"1024 1024 * constant MiB  MiB allocate throw constant room  variable gulps
    : gulp ( n -- ) 0 do
        1 gulps +!  room MiB [char] a gulps @ 26 mod + fill
        s" big" r/w create-file throw >r  room MiB r@ write-file throw  0. r@ reposition-file throw
        room MiB r@ read-file throw drop  r> close-file throw
      loop  room MiB erase ;
    agent a  :*x 100 ms 7 . ;  end-agent  0 a spawn drop  .( early )"#;

#[test]
fn the_start_moves_when_the_limit_is_reached() {
    let folder = tempfile::tempdir().unwrap();
    let run = |script: &str| basement_in(folder.path(), &[""; 0], &format!("{GULP}\n{script}\n"));
    let refused = run("33 gulp  save-recording r.ron");
    assert!(
        refused.stderr.contains("has outgrown the limit of 64 MiB"),
        "{refused:?}"
    );

    for (gulps, expected) in [
        ("33 gulp", "33 7 "),
        (
            "17 gulp\n%eel\n%forth\n.( middle )\n16 gulp",
            "middle 33 7 ",
        ),
    ] {
        let ran = run(&format!("{gulps}\ngulps ?  settle  save-recording r.ron"));
        assert!(
            ran.stderr.contains("begins later than the session"),
            "{ran:?}"
        );
        let replayed = replay(&folder.path().join("r.ron"));
        assert_eq!((&*replayed.stdout, &*replayed.stderr), (expected, ""));
    }
}

#[test]
fn an_embedded_session_is_recorded_until_it_is_changed_directly() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("r.ron");
    let save = format!("save-recording {}", path.display());
    let mut session = basement::Session::new(&basement::Options::default()).unwrap();
    session.eval("1 .").unwrap();
    session.eval("2 . nonsense").unwrap_err();
    session.eval(&format!("3 . {save}")).unwrap();
    assert_eq!(replay(&path).stdout, "1 2 3 ");
    session.push(4).unwrap();
    let refusal = session.eval(&save).unwrap_err();
    assert!(
        refusal
            .message
            .contains("changed its stack or world directly")
    );
}
