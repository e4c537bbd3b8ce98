//! A file that is no good image is refused with its cause and place.

use super::rig::{Rig, WORLDS};
use crate::run::basement_in;

fn kitchen() -> String {
    Rig::new(&format!("{}\n60 ticks", WORLDS[1])).image()
}

/// The refusal, after which the session has to be as it was.
#[track_caller]
fn refusal(image: impl AsRef<[u8]>) -> String {
    let mut rig = Rig::new(": old 6 7 * ;  1 2 2 out");
    let before = rig.state();
    let refusal = rig.open(image).unwrap_err();
    assert_eq!(rig.state(), before);
    refusal
}

#[test]
fn another_kind_of_file() {
    assert!(refusal("").contains("it is empty"));
    for foreign in [
        &b"(name: \"config\", format: 1)"[..],
        b"\x7fELF\x02\xff\x00",
        b": sq dup * ;",
    ] {
        assert!(refusal(foreign).contains("it is not a basement image"));
    }
}

#[test]
fn a_newer_format_even_if_it_does_not_parse() {
    let newer = kitchen().replace("format: 1,", "format: 2, novelty: <>,");
    assert!(refusal(newer).contains("it has format 2, from a newer basement"));
}

#[test]
fn an_image_that_is_cut_anywhere() {
    let image = kitchen();
    for length in (1..image.len() - 2)
        .step_by(211)
        .chain([20, 80, image.len() - 2])
    {
        let refusal = refusal(&image[..length]);
        assert!(refusal.contains("it is cut short"), "{length}: {refusal}");
    }
}

#[test]
fn wrong_edits_are_placed_by_line() {
    let image = kitchen();
    let edits = [
        ("link_delay: 20", "link_delay: 0", "this has to be 1 to"),
        ("link_delay", "link_dealy", "link_dealy"),
        ("policy: Load", "policy: Lode", "Lode"),
        ("mesh: (1, 1)", "mesh: (0, 1)", "a mesh has 1 to"),
        (
            "visiting: (0, 0)",
            "visiting: (4, 0)",
            "there is no node 4,0",
        ),
        ("\"MUL ", "\"MULL ", "there is no instruction `MULL`"),
        (
            "\"VAL 3 @",
            "\"VAL 3 4 @",
            "these operands do not fit `VAL`",
        ),
        (
            "\":waiter\", vm: 1",
            "\":waiter\", vm: 2",
            "process 2: there is no VM 2",
        ),
        (
            "(frame: 2,",
            "(frame: 9,",
            "node (0, 0): process 2: there is no frame 9",
        ),
        (
            "(\"round\", ",
            "(\"rund\", ",
            "the variable `round` has to come next",
        ),
        (
            "(pid: 3, class",
            "(pid: 30, class",
            "has not given out this id",
        ),
        (
            "word: Row(2)",
            "word: Row(200)",
            "there is no word in row 200",
        ),
    ];
    for (old, new, cause) in edits {
        let (before, _) = image.split_once(old).expect(old);
        let place = format!("line {}, ", before.matches('\n').count() + 1);
        let refusal = refusal(image.replacen(old, new, 1));
        assert!(
            refusal.contains(cause) && refusal.contains(&place),
            "{place}{refusal}"
        );
    }
}

#[test]
fn a_damaged_section_is_refused_with_its_place_and_the_name_of_its_struct() {
    let image = include_str!("../../images/notations-1.ron");
    #[rustfmt::skip]
    let edits = [
        ("    adm: (", "    adx: (",
            "Unexpected field named `adx` in `Sections`, expected one of `pios`, `adm`, `scriptic`, or `eel` instead"),
        ("    adm: (", "    pios: (", "Unexpected duplicate field named `pios` in `Sections`"),
        ("luggage: (", "luggage: (z: 1, ", "Unexpected field named `z` in `Luggage`"),
        ("dialect: Slade", "dialect: Slate", "Unexpected variant named `Slate` in enum `Dialect`"),
        ("pause: 0", "pause: 9999999999999999999", "this has to be 0 to"),
    ];
    for (old, new, cause) in edits {
        let (before, _) = image.split_once(old).expect(old);
        let place = format!("line {}, ", before.matches('\n').count() + 1);
        let refusal = refusal(image.replacen(old, new, 1));
        assert!(
            refusal.contains(cause) && refusal.contains(&place),
            "{place}{refusal}"
        );
    }
}

#[test]
fn a_frame_has_to_pass_the_verifier() {
    let refusal = refusal(kitchen().replacen("\"NOP*13\"", "\"NOP*12\"", 1));
    assert!(
        refusal.contains("frame 1: the frame is damaged"),
        "{refusal}"
    );
}

#[test]
fn an_editor_may_add_a_bom_or_carriage_returns_or_write_utf16() {
    let image = Rig::new(": greet .\" grüß\u{a0}dich \u{2212}\" ;").image();
    let windows = format!("\u{feff}{}", image.replace('\n', "\r\n"));
    let wide: Vec<u8> = windows.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let mut rig = Rig::new("");
    rig.open(&image).unwrap();
    let expected = rig.run("greet see greet");
    for file in [windows.into_bytes(), wide] {
        let mut rig = Rig::new("");
        rig.open(file).unwrap();
        assert_eq!(rig.run("greet see greet"), expected);
    }
}

#[test]
fn a_right_edit_takes_effect() {
    let image = Rig::new("symbol LEVEL  LEVEL 5 2 out").image();
    let mut rig = Rig::new("");
    rig.open(image.replace("\":LEVEL 5\"", "\":LEVEL 6\""))
        .unwrap();
    assert_eq!(rig.run(".tuples"), "(LEVEL, 6)\n");
}

#[test]
fn opening_runs_nothing_that_the_prompt_was_about_to() {
    let folder = tempfile::tempdir().unwrap();
    let code = ": later s\" save-session a.ron\" evaluate s\" export later.fs\" evaluate ; later";
    assert_eq!(
        basement_in(folder.path(), &["-e", code], "").status,
        Some(0)
    );
    std::fs::remove_file(folder.path().join("later.fs")).unwrap();

    let ran = basement_in(folder.path(), &["a.ron"], "1 .\n");
    assert_eq!((&*ran.stdout, ran.status), ("1 ", Some(0)));
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
}

#[test]
fn an_error_later_on_the_line_puts_back_the_loaded_stack() {
    let mut rig = Rig::new("1 2 3");
    rig.image();
    rig.run("2drop drop 9");
    let code = format!("{} 4 oops", rig.on_file("load-session", "saved.ron"));
    assert!(rig.session.eval(&code).is_err());
    assert_eq!(rig.session.stack(), [1, 2, 3]);
}
