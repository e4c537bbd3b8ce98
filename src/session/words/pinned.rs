//! Tests of the lists that keep images readable: what is in one may never change.

#![allow(
    clippy::disallowed_methods,
    reason = "they compare with files of the repository"
)]

use std::path::Path;

use basement_vm::machine::INSTRUCTIONS;

use crate::prompt::SYSTEM;

/// Holds that a file lists exactly what there is. `UPDATE_DOCS` adds lines, and removes none.
fn check_pinned(file: &str, present: &[String]) {
    let path = Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("../..")
        .join(file);
    let mut text = std::fs::read_to_string(&path).unwrap();
    let pinned: Vec<String> = text.lines().map(str::to_owned).collect();
    for line in &pinned {
        assert!(present.contains(line), "images need `{line}` of {file}");
    }
    for line in present.iter().filter(|line| !pinned.contains(line)) {
        assert!(
            std::env::var_os("UPDATE_DOCS").is_some(),
            "{file} lacks `{line}`; run `UPDATE_DOCS=1 cargo test reference`"
        );
        text += &format!("{line}\n");
        std::fs::write(&path, &text).unwrap();
    }
}

#[test]
fn the_reference_of_rows_has_every_word_and_its_address() {
    let words = SYSTEM.names.all().iter().zip(&SYSTEM.layer.roles);
    let lines = words.map(|(name, role)| match role.data_field() {
        Some(address) => format!("{name} {address}"),
        None => name.to_string(),
    });
    check_pinned("words/rows.txt", &lines.collect::<Vec<_>>());
}

#[test]
fn the_reference_of_instructions_has_every_opcode() {
    let lines = INSTRUCTIONS
        .iter()
        .map(|it| format!("{} {} {:?}", it.opcode, it.mnemonic, it.operands));
    check_pinned("tests/images/instructions.txt", &lines.collect::<Vec<_>>());
}
