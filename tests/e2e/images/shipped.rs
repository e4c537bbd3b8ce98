//! The images in the repository: those in `sessions/`, and one of each format.

use std::fs;
use std::path::{Path, PathBuf};

use super::rig::Rig;
use crate::run::basement_in;

fn in_repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

fn stems(folder: &str) -> Vec<String> {
    let paths = in_repository(folder).read_dir().unwrap().flatten();
    let stem = |path: PathBuf| path.file_stem().unwrap().display().to_string();
    let mut stems: Vec<String> = paths.map(|entry| stem(entry.path())).collect();
    stems.retain(|stem| !stem.ends_with("-recording"));
    stems.sort();
    stems
}

fn open(path: &Path) -> Rig {
    let mut rig = Rig::new("");
    rig.open(fs::read(path).unwrap()).unwrap();
    rig
}

#[test]
fn each_session_behaves_as_its_script_would_make_it() {
    assert_eq!(stems("sessions"), stems("words/sessions"));
    for name in stems("sessions") {
        let folder = tempfile::tempdir().unwrap();
        fs::create_dir(folder.path().join("sessions")).unwrap();
        let (script, image) = (
            format!("words/sessions/{name}.fs"),
            format!("sessions/{name}.ron"),
        );
        basement_in(folder.path(), &[&script], "");

        let behaviour = |path: PathBuf| {
            let mut rig = open(&path);
            let shown = rig.run("about ps .tuples .stats  settle  ps .mesh .stats");
            (shown, rig.written_by("export", "words.fs"), rig.heard)
        };
        assert!(
            behaviour(in_repository(&image)) == behaviour(folder.path().join(&image)),
            "{image} is out of date; `cargo run -- {script} </dev/null` rebuilds it"
        );
    }
}

/// Runs the indented line of `about`, which is the cure, and lets the world settle.
fn cure(rig: &mut Rig) {
    let about = rig.run("about");
    rig.run(about.lines().find(|line| line.starts_with(' ')).unwrap());
    rig.run("settle");
}

#[test]
fn the_probes_are_between_nodes_and_find_the_edge() {
    let mut rig = open(&in_repository("sessions/probes.ron"));
    assert!(rig.state().matches("hold: Arriving").count() > 20);
    assert!(rig.run("settle .edges").contains("# o o"));
}

#[test]
fn the_diners_are_stuck_until_they_are_cured() {
    let mut rig = open(&in_repository("sessions/deadlock.ron"));
    assert_eq!(rig.run("ps").matches("in (STICK").count(), 5);
    cure(&mut rig);
    for pid in 1..=4 {
        assert_eq!(rig.run(&format!("{pid} attach  meals ?  detach")), "20 ");
    }
}

#[test]
fn the_surveyor_is_parked_until_it_is_mended() {
    let mut rig = open(&in_repository("sessions/mend.ron"));
    assert_eq!(rig.run("faults .  1 where . ."), "1 0 3 ");
    cure(&mut rig);
    assert_eq!(rig.heard, "the means add up to 130 \n");
}

/// Neither the image nor what is expected of it may ever change.
#[test]
fn format_1_opens_whole() {
    let mut rig = open(&in_repository("tests/images/format-1.ron"));
    let probes = [
        (".breaks", "break arrive when false ;\nwatch (99, ?)\n"),
        (
            "swap execute .  now .  agents .  mesh-size . .",
            "5 350 9 3 3 ",
        ),
        (
            "answer .  level ?  three twice .  4 'negate execute .",
            "42 7 6 -4 ",
        ),
        (
            "4 tools @ execute tools cell+ @ execute .  12 shout",
            "8 12! ",
        ),
        (
            ": try unless 1 . then ;  0 try  import shared  1 shared .",
            "1 101 ",
        ),
        ("3 8 heap @ execute .  ratio f+ f.  text type", "8 4. kept"),
        ("also extras  9 2 hidden 1 minus .  previous", "6 "),
        ("later .  forget-later  bl word later find nip .", "1 0 "),
        ("settle  born .  faults .", "13 1 "),
        (
            "0 0 visit  DISH 0b10 2 ?exist .  2 2 visit  MADE 5 0b11 2 ?exist .",
            "1 1 ",
        ),
    ];
    for (code, expected) in probes {
        assert_eq!(rig.run(code), expected, "{code}");
    }
    for (said, times) in [("courier", 2), ("rushed", 1), ("shed", 2)] {
        let words = rig.heard.split_whitespace();
        assert_eq!(words.filter(|&word| word == said).count(), times, "{said}");
    }
}

/// Neither the image nor what is expected of it may ever change.
#[test]
fn format_1_keeps_the_numbers_that_built_in_words_have_given_out() {
    let mut rig = open(&in_repository("tests/images/built-ins-1.ron"));
    let probes = [
        ("pictured type  counted count type", "1234parsed"),
        (
            "scratch pad = .  scratch 10 type  in-pad",
            "-1 in the padthe",
        ),
        ("line-end type  ends-line", "\n\n"),
        ("listed scr = .  scr ?  quiet warnings = .", "-1 7 -1 "),
        ("4 odd 1+ @ execute .  odd 9 + @ pad = .", "-4 -1 "),
        ("KEPT 0b100 3 in  ' abs = .  pad = .", "-1 -1 "),
        ("second-own .  wordlist .  editors .", "4 5 2 "),
        ("second-own >order  hidden .  previous", "42 "),
        (
            "also first-own order previous",
            "first-own forth forth  (new words go into forth) ",
        ),
        (
            "1 2 compiled",
            "3 0 1 2 0 3 two 8 counted a\tb 7 4 3 2.5 -2 9 ",
        ),
        (": try postponing ;  6 try .", "6 "),
        (
            ": moved 729 1 do tokens i 1- cells + @ $ffff and i <> if i . then loop ;  moved",
            "",
        ),
        ("forget-the-rest  [defined] nine .", "0 "),
    ];
    for (code, expected) in probes {
        assert_eq!(rig.run(code), expected, "{code}");
    }
}

#[test]
fn format_1_opens_whole_in_the_other_notations() {
    let folder = in_repository("tests/images");
    let text = |name| fs::read_to_string(folder.join(name)).unwrap();
    let ran = basement_in(&folder, &["notations-1.ron"], &text("notations-1.in"));
    assert_eq!((ran.stdout, ran.status), (text("notations-1.out"), Some(0)));
}

#[test]
fn format_1_keeps_the_opcodes_and_names_of_the_notations() {
    let folder = in_repository("tests/images");
    let text = |name| fs::read_to_string(folder.join(name)).unwrap();
    let ran = basement_in(&folder, &["vocabulary-1.ron"], &text("vocabulary-1.in"));
    assert_eq!(
        (ran.stdout, ran.status),
        (text("vocabulary-1.out"), Some(0))
    );
}

/// Neither the image nor what is expected of it may ever change.
#[test]
fn format_1_goes_on_from_inside_the_prelude_of_eel() {
    let folder = in_repository("tests/images");
    let ran = basement_in(&folder, &["eel-1.ron", "-e", "thaw-all"], "");
    let expected = "1 [ab]\n2 [ab,bc]\n3 ['',a,ab]\n4 [[b],[]]\n5 [[a,b,c]]\n\
                    6 [[a,c]]\n7 [[1]]\n8 [1]\n9 [2,3]\n10 [3]\n";
    assert_eq!((&*ran.stdout, ran.status), (expected, Some(0)));
}

/// It has a lodger with another host's words, and holds an agent and a signal for that host.
#[test]
fn format_1_opens_whole_for_a_host() {
    let mut rig = open(&in_repository("tests/images/host-1.ron"));
    let hosts = rig.run(".hosts");
    assert!(
        hosts.contains("east  1,0-1,0  ...002  1     away"),
        "{hosts}"
    );
    assert!(hosts.contains("2 sent, 1 received"), "{hosts}");
    assert_eq!(rig.run("this-host west = .  1 0 local? ."), "-1 0 ");
    rig.run("symbol GO  GO 1 out settle");
    assert_eq!(rig.heard, "42 \n");
    assert_eq!(
        rig.run("east recall-agents .  1001 attach n ? detach"),
        "1 300 "
    );
    assert_eq!(rig.run("0 leaver spawn ."), "3001 ");
}

#[test]
fn a_script_knows_the_host_that_it_runs_on() {
    let mut rig = open(&in_repository("tests/images/host-1.ron"));
    rig.run("%scriptic\nrun { this-host west = .  west ?host .  east ?host . cr }\n%forth");
    assert_eq!(rig.heard, "1 1 0 \n");
}

#[test]
fn a_breakpoints_condition_knows_the_host() {
    let mut rig = open(&in_repository("tests/images/host-1.ron"));
    rig.run("symbol GO  GO 1 out  break twice when this-host west = ;  settle");
    assert_eq!(rig.heard, "");
    rig.run("unbreak twice  settle");
    assert_eq!(rig.heard, "42 \n");
}

#[test]
fn a_recalled_agent_is_parked_even_on_a_full_node() {
    let mut rig = open(&in_repository("tests/images/host-1.ron"));
    let recalling = "1 vms  1 4096 code-limit  east recall-agents .  faults .";
    assert_eq!(rig.run(recalling), "1 1 ");
}

#[test]
fn a_breakpoint_is_met_in_a_word_that_an_agent_has_brought_along() {
    let image = fs::read_to_string(in_repository("tests/images/host-1.ron")).unwrap();
    // Only the lodger's dictionary is to have the name, and not the host's.
    let renamed = image.replace(
        r#""twice", body: (1, 3), at"#,
        r#""other", body: (1, 3), at"#,
    );
    assert_ne!(renamed, image);
    let mut rig = Rig::new("");
    rig.open(renamed.into_bytes()).unwrap();
    rig.run("symbol GO  GO 1 out  break twice  settle");
    assert!(!rig.heard.contains("42"), "{}", rig.heard);
    rig.run("unbreak twice  settle");
    assert!(rig.heard.ends_with("42 \n"), "{}", rig.heard);
}
