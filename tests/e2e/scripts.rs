//! Script mode: the command line, pipes, exit statuses and the two output streams.

use std::io::Read;
use std::process::{Command, Stdio};

use crate::run::{basement, basement_in};

#[test]
fn standard_output_carries_only_what_programs_print() {
    let ran = basement(
        &[],
        "agent a :*hi .\" hi \" ; end-agent\n0 a spawn drop settle 2 3 + .\n",
    );
    assert_eq!(
        (&*ran.stdout, &*ran.stderr, ran.status),
        ("hi 5 ", "", Some(0))
    );
}

#[test]
fn files_and_code_run_in_order_and_then_standard_input() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("two.fs"), "2 .").unwrap();
    let ran = basement_in(folder.path(), &["-e", "-1 .", "two.fs", "-e", "3 ."], "4 .");
    assert_eq!(ran.stdout, "-1 2 3 4 ");
}

#[test]
fn an_uncaught_error_ends_the_run_and_names_its_place() {
    let ran = basement(&[], "1 .\n  2 dupp\n3 .\n");
    assert_eq!((&*ran.stdout, ran.status), ("1 ", Some(1)));
    for part in ["unknown word `dupp`", "(stdin):2:5", "`dup`?"] {
        assert!(ran.stderr.contains(part), "{}", ran.stderr);
    }
}

#[test]
fn a_class_may_span_lines_of_a_pipe() {
    let input =
        "enum KEYS\n A B ;\nagent a\n:*x\nB 1 out ;\nend-agent 0 a spawn drop\nsettle .tuples";
    assert_eq!(basement(&[], input).stdout, "(B)\n");
}

#[test]
fn a_file_that_is_a_class_is_named_after_the_file() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(
        folder.path().join("doubler.afl"),
        "par n integer\n:*go n @ 2* . ;",
    )
    .unwrap();
    let ran = basement_in(
        folder.path(),
        &["doubler.afl"],
        "21 1 doubler spawn drop settle",
    );
    assert_eq!(ran.stdout, "42 ");
}

#[test]
fn a_missing_file_is_an_error() {
    let ran = basement(&["nowhere.fs"], "1 .");
    assert_eq!((&*ran.stdout, ran.status), ("", Some(1)));
    assert!(
        ran.stderr.contains("cannot read nowhere.fs"),
        "{}",
        ran.stderr
    );
}

#[test]
fn options_shape_the_world() {
    let ran = basement(&["--mesh", "3x2", "--vms", "2"], "mesh-size . . .queues");
    assert_eq!(ran.stdout.lines().next(), Some("2 3 "));
    assert_eq!(ran.stdout.lines().count(), 4);
    for wrong in [["--vms", "0"], ["--mesh", "0x4"], ["--mesh", "wide"]] {
        let ran = basement(&wrong, "");
        assert!(
            ran.status != Some(0) && ran.stderr.starts_with("error"),
            "{ran:?}"
        );
    }
}

#[test]
fn the_seed_decides_the_random_numbers() {
    let draw = |seed| basement(&["--seed", seed], ": d 0 999999 random . ; d d d").stdout;
    assert_eq!(draw("7"), draw("7"));
    assert_ne!(draw("7"), draw("8"));
}

#[test]
fn accept_and_key_read_the_same_pipe() {
    let ran = basement(
        &[],
        "pad 9 accept pad swap type key . key .\nhello\nAB 1 .\n",
    );
    assert_eq!(ran.stdout, "hello65 66 1 ");
}

#[test]
fn completions_name_every_command_and_flag() {
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        let script = basement(&["completions", shell], "").stdout;
        for name in ["sweep", "attach", "revoke", "session", "max-agents"] {
            assert!(script.contains(name), "{shell} lacks {name}");
        }
    }
}

/// The status and the errors of a script whose output nobody reads.
fn unheard(code: &str) -> (Option<i32>, String) {
    let (_, writer) = std::io::pipe().unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_basement"));
    command.args(["-e", code]).stdin(Stdio::null());
    let mut child = command
        .stdout(writer)
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let mut errors = String::new();
    let mut stderr = child.stderr.take().unwrap();
    stderr.read_to_string(&mut errors).unwrap();
    (child.wait().unwrap().code(), errors)
}

#[test]
fn a_closed_output_does_not_hide_a_failure() {
    let (status, errors) = unheard("1 . cr  1 ticks  dupp");
    assert_eq!(status, Some(1));
    assert!(errors.contains("unknown word `dupp`"), "{errors}");
    assert_eq!(unheard("1 . cr  3 (bye)"), (Some(3), String::new()));
    assert_eq!(unheard("1 . cr"), (Some(0), String::new()));
    let endless = ": yes begin 1 . cr again ; yes";
    assert_eq!(unheard(endless), (Some(141), String::new()));
}

#[test]
fn a_long_statement_on_standard_input_is_followed_by_the_next() {
    let tools: String = (0..700)
        .map(|n| format!("tool t{n} {n} Print end-tool\n"))
        .collect();
    let lines = "@big/t699 Call\n".repeat(3);
    let ran = basement(
        &[],
        &format!("%pios\ntoolbox big\n{tools}end-toolbox\n{lines}Swpa\n"),
    );
    assert_eq!((&*ran.stdout, ran.status), ("699699699", Some(1)));
    assert!(ran.stderr.contains(":707:1"), "{}", ran.stderr);
}
