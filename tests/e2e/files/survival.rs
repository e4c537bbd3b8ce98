//! Every word set goes on where it was, after an image has been saved and opened.

use crate::run::{Ran, basement_in};

/// Runs `before`, saves an image, and runs `after` on that in another process.
fn across_an_image(before: &str, after: &str) -> Ran {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("once.fs"), ".\" read \"").unwrap();
    let saved = basement_in(
        folder.path(),
        &["-e", before, "-e", "save-session s.ron"],
        "",
    );
    assert_eq!(saved.stderr, "");
    basement_in(folder.path(), &["s.ron", "-e", after], "")
}

fn check(before: &str, after: &str, printed: &str) {
    let ran = across_an_image(before, after);
    assert_eq!((&*ran.stdout, &*ran.stderr), (printed, ""));
}

#[test]
fn floats() {
    check(
        "0e 0e f/  -0e  1e 3e f/  2e fvalue v  5e fconstant c  3 set-precision",
        "fdup f. 1e 3e f/ f= . f. f.  c to v v f.",
        "0.333 -1 -0. nan 5. ",
    );
}

#[test]
fn the_heap_and_strings() {
    check(
        "16 allocate throw constant gap  16 allocate throw constant a  ' negate a !  gap free throw
         s\" lasting\" 2constant text  s\" Ada\" s\" who\" replaces",
        "3 a perform .  8 allocate throw gap = .  a free .
         s\" %who%\" pad 9 substitute . type space text type",
        "-3 -1 0 1 Ada lasting",
    );
}

#[test]
fn wordlists_locals_and_markers() {
    check(
        "marker undo  vocabulary own  also own definitions  synonym plus +  1. 2value d
         : area { w f: h } [: { x } x x plus ;] w swap execute s>f h f* f. ;",
        "order  3 0.5e area  7. to d d d.  wordlist .  undo order",
        "own forth forth  (new words go into own) 3. 7 4 forth forth  (new words go into forth) ",
    );
}

#[test]
fn changed_blocks_and_included_files() {
    check(
        "use mine.fb  s\" 6 7 * .\" 2 block swap move update  require once.fs",
        "flush  2 load  require once.fs  s\" mine.fb\" slurp-file nip .",
        "42 3072 ",
    );
}

#[test]
fn an_open_file_fails_clearly() {
    let ran = across_an_image(
        "s\" log.txt\" w/o create-file throw constant log",
        "s\" new.txt\" w/o create-file throw log = .  s\" x\" log write-line throw",
    );
    assert_eq!((&*ran.stdout, ran.status), ("0 ", Some(1)));
    let cause = "cannot write log.txt: it was open when the image was saved; open it again";
    assert!(ran.stderr.contains(cause), "{}", ran.stderr);
}
