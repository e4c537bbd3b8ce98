//! Saving in the middle of anything, refusing damage, and exporting.

use std::fs;
use std::path::{Path, PathBuf};

use basement::Session;
use tempfile::TempDir;

use super::{aftermath, busy_world, forth, pios, session};

fn scratch(name: &str) -> (TempDir, PathBuf) {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join(name);
    (folder, file)
}

/// Saves an image, and returns its section for PIOS.
fn save(session: &mut Session, file: &Path) -> String {
    forth(session, &format!("save-session {}", file.display()));
    let text = fs::read_to_string(file).unwrap();
    let (_, section) = text.split_once("pios:").unwrap();
    section.split_once("\n  ),").unwrap().0.to_owned()
}

#[test]
fn a_run_is_the_same_if_it_is_saved_and_loaded_all_the_way() {
    let (_folder, file) = scratch("image.ron");
    let (mut plain, mut reloaded) = (busy_world(), busy_world());
    let mut sections = String::new();
    while plain.now() < 5000 {
        let is_quiet = !["ready", "moving", "running"]
            .iter()
            .any(|state| forth(&mut plain, "ps").contains(state));
        let stride = if is_quiet { "20 ticks" } else { "10 ticks" };
        assert_eq!(forth(&mut reloaded, stride), forth(&mut plain, stride));
        if !is_quiet {
            sections += &save(&mut reloaded, &file);
            forth(&mut reloaded, &format!("load-session {}", file.display()));
        }
    }
    assert_eq!(aftermath(&mut reloaded), aftermath(&mut plain));
    let states = [
        "Enter(",
        "Retreat(",
        "Rejoin",
        "resume:",
        "Semaphore(0)",
        "In(",
        "Until(",
        "Migration(",
        "Room(",
        "Colony(",
    ];
    for state in states {
        assert!(sections.contains(state), "no image has had {state}");
    }
}

#[test]
fn an_agent_is_saved_after_each_step_of_a_call_through_gates() {
    let (_folder, file) = scratch("image.ron");
    let mut session = session();
    pios(
        &mut session,
        "toolbox a  tool gate enter: Goto leave: Goto end-tool  tool go  20 @b/twice Call Print  end-tool
           start go
         end-toolbox
         toolbox b  tool gate enter: Goto leave: Goto end-tool  tool twice  2 mul  end-tool  end-toolbox",
    );
    let (mut sections, mut printed) = (String::new(), String::new());
    while !printed.contains("has ended") {
        printed = forth(&mut session, "2 step");
        sections += &save(&mut session, &file);
        forth(&mut session, &format!("load-session {}", file.display()));
        if printed.starts_with("40") {
            assert!(sections.contains("Entering((") && sections.contains("Leaving("));
            return;
        }
    }
    panic!("the agent has ended without its answer");
}

#[test]
fn the_programmer_is_where_the_image_left_them() {
    let (_folder, file) = scratch("image.ron");
    let mut first = session();
    pios(
        &mut first,
        "toolbox attic\nconst word \"hi\"\nend-toolbox\nenter attic\n2.5.F",
    );
    save(&mut first, &file);
    let mut second = session();
    forth(&mut second, &format!("load-session {}", file.display()));
    assert_eq!(
        pios(&mut second, "word\n.s"),
        "  1 A  <11> 2.5.F \"hi\"\n  2 P  <0>\n"
    );
}

#[test]
fn damage_is_refused_with_its_place() {
    let (_folder, file) = scratch("image.ron");
    let mut session = session();
    pios(
        &mut session,
        "tool 2 go  again: 7 @again Goto  end-tool\nstart go 5",
    );
    forth(&mut session, "2 step");
    let section = save(&mut session, &file);
    let image = fs::read_to_string(&file).unwrap();
    for (sound, damaged, cause) in [
        ("7 @:3 Goto", "7 @:4 Goto", "this tool has no mark 4"),
        (
            "7 @:3 Goto",
            "7 @:3 Jump",
            "`Jump` is neither an instruction",
        ),
        (
            "place: (1, 1)",
            "place: (1, 9)",
            "has 3 instructions, not 9",
        ),
        (
            "place: (1, 1)",
            "place: (8, 1)",
            "no tool has the version 8",
        ),
        (
            "holds: [0]",
            "holds: [1]",
            "cannot hold version 1 as tool 0",
        ),
        ("pointer: 2", "pointer: 17", "beyond its bytes"),
        ("bytes: \"05", "bytes: \"0g", "`0g` is not a byte"),
        ("p: 2", "p: -2", "P is stack -2, which it lacks"),
        ("stack: -2", "stack: 2", "cannot have a stack 2"),
        ("number: 2", "number: -2", "no tool has the number -2"),
    ] {
        assert!(section.contains(sound), "{sound} in {section}");
        fs::write(
            &file,
            image.replace(&section, &section.replace(sound, damaged)),
        )
        .unwrap();
        let refusal = session.eval(&format!("load-session {}", file.display()));
        let report = refusal.expect_err(damaged).to_string();
        assert!(
            report.contains(cause) && report.contains("line "),
            "{report}"
        );
    }
}

#[test]
fn an_export_has_the_newest_tools_and_loads_again() {
    let (_folder, file) = scratch("all.fs");
    let mut first = session();
    forth(&mut first, "2 1 mesh");
    pios(
        &mut first,
        "domain pair 0,0..1,0
         toolbox a  Anchor  stack words \"one\"\n tool ask \"old\" Print.S end-tool  end-toolbox
         toolbox b at 1,0  tool answer  Where Pop Print  end-tool  end-toolbox
         enter a
         tool ask  words Get.S Print.S @b/answer Call  end-tool",
    );
    forth(&mut first, &format!("export {}", file.display()));
    assert!(!fs::read_to_string(&file).unwrap().contains("old"));

    let mut second = session();
    forth(&mut second, &format!("include {}", file.display()));
    assert_eq!(pios(&mut second, ".boxes"), pios(&mut first, ".boxes"));
    assert_eq!(pios(&mut second, "@a/ask Call"), "one1");
}
