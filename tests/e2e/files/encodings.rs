//! Source as editors, Windows and PDFs leave it.

use std::fs::{self, File};
use std::process::Command;

use encoding_rs::WINDOWS_1252;

use crate::run::{basement, basement_in};

const PROGRAM: &str = "\\ Größe\n: größe ( -- n ) -40 ;\n.\" café – “ok” \" größe 2 - . cr\n";
const PRINTED: &str = "café – “ok” -42 \n";

fn utf16(text: &str, order: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(order).collect()
}

fn saved_forms() -> Vec<(&'static str, Vec<u8>)> {
    let windows = PROGRAM.replace('\n', "\r\n");
    let marked = format!("\u{feff}{windows}");
    let (head, tail) = PROGRAM.split_at(PROGRAM.find(".\"").unwrap());
    vec![
        ("UTF-8", PROGRAM.into()),
        ("CRLF", windows.clone().into()),
        ("CR", PROGRAM.replace('\n', "\r").into()),
        ("tabs", PROGRAM.replace(" 2 ", "\t2\t").into()),
        ("no final newline", PROGRAM.trim_end().into()),
        ("an end mark", format!("{windows}\u{1a}").into()),
        ("a #! line", format!("#!/bin/basement\n{PROGRAM}").into()),
        ("UTF-8 with a mark", marked.clone().into()),
        ("UTF-16LE", utf16(&marked, u16::to_le_bytes)),
        ("UTF-16BE", utf16(&marked, u16::to_be_bytes)),
        ("UTF-16LE without a mark", utf16(PROGRAM, u16::to_le_bytes)),
        ("UTF-16BE without a mark", utf16(PROGRAM, u16::to_be_bytes)),
        ("Windows-1252", WINDOWS_1252.encode(&windows).0.into()),
        (
            "two files joined",
            [&WINDOWS_1252.encode(head).0, tail.as_bytes()].concat(),
        ),
        (
            "minus signs",
            PROGRAM.replace("-40", "−40").replace("2 -", "2 –").into(),
        ),
        (
            "no-break spaces",
            PROGRAM.replace(" größe ", "\u{a0}größe\u{202f}").into(),
        ),
    ]
}

/// What is printed and reported for these bytes: in a file, and then from a pipe.
fn outcomes(bytes: &[u8]) -> [(String, String); 2] {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("my résumé.fs");
    fs::write(&path, bytes).unwrap();
    let named = basement_in(folder.path(), &[&path], "");
    let mut command = Command::new(env!("CARGO_BIN_EXE_basement"));
    let piped = command.stdin(File::open(path).unwrap()).output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    [
        (named.stdout, named.stderr),
        (text(piped.stdout), text(piped.stderr)),
    ]
}

#[test]
fn every_saved_form_gives_the_clean_result() {
    for (form, bytes) in saved_forms() {
        for (printed, reported) in outcomes(&bytes) {
            assert_eq!((&*printed, &*reported), (PRINTED, ""), "{form}");
        }
    }
}

#[test]
fn what_cannot_be_read_gets_its_cause() {
    let cases: [(&[u8], &str); 4] = [
        (
            b"\n\\ \xc3\xa9t\xe9\n",
            "line 2 mixes UTF-8 with another encoding",
        ),
        (
            b"\xef\xbb\xbf\n\n\\ \xe9\n",
            "it begins as UTF-8 text, but line 3 is not",
        ),
        (
            b"\xff\xfe1\0 ",
            "it begins as UTF-16LE text, but line 1 is not",
        ),
        (
            b"\xff\xfe\0\x001\0\0\0",
            "it is UTF-32 text; save it as UTF-8",
        ),
    ];
    for (bytes, cause) in cases {
        for (_, reported) in outcomes(bytes) {
            assert!(reported.contains(cause), "{reported}");
        }
    }
    let [(_, reported), _] = outcomes(b"PK\x03\x04\x14\0\x06\0");
    assert!(reported.contains("it is not text"), "{reported}");
}

#[test]
fn an_error_has_the_same_place_in_every_form() {
    let text = "\u{feff}1\r\n\r\n−2\u{a0}oops\r\n";
    for bytes in [text.into(), utf16(text, u16::to_le_bytes)] {
        for (_, reported) in outcomes(&bytes) {
            assert!(reported.contains(":3:4"), "{reported}");
        }
    }
}

#[test]
fn a_class_may_come_from_a_pdf() {
    let folder = tempfile::tempdir().unwrap();
    let class = "#!/bin/basement\n:*ﬁrst\u{a0}.” a–b ” −3 4 ∗ . ;\n";
    fs::write(folder.path().join("pasted.afl"), class).unwrap();
    let arguments = ["pasted.afl", "-e", "0 pasted spawn drop settle −1 ."];
    let ran = basement_in(folder.path(), &arguments, "");
    assert_eq!((&*ran.stdout, &*ran.stderr), ("a–b -12 -1 ", ""));
}

#[test]
fn include_looks_beside_the_file_and_then_in_the_working_directory() {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join("für später")).unwrap();
    for (name, text) in [
        ("für später/main.fs", "include \"a b.fs\" require c.fs"),
        ("für später/a b.fs", "1 ."),
        ("a b.fs", "2 ."),
        ("c.fs", "3 ."),
    ] {
        fs::write(folder.path().join(name), text).unwrap();
    }
    let ran = basement_in(folder.path(), &["für später/main.fs"], "");
    assert_eq!((&*ran.stdout, &*ran.stderr), ("1 3 ", ""));
}

#[test]
fn what_a_program_reads_is_left_as_it_is() {
    let copy = ": copy begin pad 80 stdin read-line throw while pad swap type cr repeat drop ;";
    let ran = basement(
        &["-e", copy, "-e", "pad 80 accept pad swap type copy"],
        "it’s\n−1\r\n2",
    );
    assert_eq!((&*ran.stdout, &*ran.stderr), ("it’s−1\n2\n", ""));
}
