//! Saving changes a file's contents, and nothing else about it.

use std::fs::{self, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown, symlink};
use std::path::Path;

use crate::run::basement_in;

const WRITERS: [&str; 3] = ["save-session", "export", "save-stats"];

fn mode(path: &Path) -> u32 {
    fs::metadata(path).unwrap().mode() & 0o777
}

fn make(path: &Path, mode: u32) {
    fs::write(path, "old").unwrap();
    fs::set_permissions(path, Permissions::from_mode(mode)).unwrap();
}

fn is_written(path: &Path) -> bool {
    fs::read_to_string(path).unwrap() != "old"
}

#[test]
fn a_read_only_file_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    make(&folder.path().join("kept"), 0o444);
    let commands = WRITERS.map(|word| format!("-e{word} kept"));
    for command in commands
        .iter()
        .map(String::as_str)
        .chain(["--session=kept"])
    {
        let ran = basement_in(folder.path(), &[command], "");
        assert!(
            ran.stderr.contains("kept: it is read-only"),
            "{}",
            ran.stderr
        );
        assert_eq!(ran.status, Some(1));
    }
    assert!(!is_written(&folder.path().join("kept")));
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
}

#[test]
fn links_are_written_through() {
    for word in WRITERS {
        let folder = tempfile::tempdir().unwrap();
        let at = |name| folder.path().join(name);
        fs::create_dir(at("sub")).unwrap();
        symlink("../target", at("sub/second")).unwrap();
        symlink("sub/second", at("dangling")).unwrap();
        symlink("circle", at("circle")).unwrap();
        make(&at("one"), 0o644);
        fs::hard_link(at("one"), at("other")).unwrap();

        let code = format!("{word} dangling\n{word} one\n{word} circle");
        let ran = basement_in(folder.path(), &["-e", &code], "");
        assert!(ran.stderr.contains("cannot write circle"), "{}", ran.stderr);
        assert!(
            ["dangling", "sub/second", "circle"]
                .iter()
                .all(|it| at(it).is_symlink())
        );
        assert!(is_written(&at("target")) && is_written(&at("other")));
    }
}

#[test]
fn a_file_keeps_its_permissions_owner_and_group() {
    for word in WRITERS {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("file");
        make(&path, 0o640);
        // Only the superuser can give it away. Anyone else checks their own.
        let _ = chown(&path, Some(1234), Some(5678));
        let owners = || fs::metadata(&path).map(|it| (it.uid(), it.gid())).unwrap();
        let before = owners();
        basement_in(folder.path(), &["-e", &format!("{word} file")], "");
        assert_eq!(
            (is_written(&path), mode(&path), owners()),
            (true, 0o640, before)
        );
    }
}

#[test]
fn what_was_typed_is_for_the_owner_alone() {
    let folder = tempfile::tempdir().unwrap();
    let at = |name| folder.path().join(name);
    make(&at("work.ron.journal"), 0o644);
    // A second name outlasts the removal of the journal.
    fs::hard_link(at("work.ron.journal"), at("journal")).unwrap();
    basement_in(folder.path(), &["--session=work.ron"], "1 drop\n");
    assert_eq!(
        [mode(&at("journal")), mode(&at("work.recovered-1.fs"))],
        [0o600; 2]
    );
}
