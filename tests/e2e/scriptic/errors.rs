//! Bad source gets an error with its place, and a bad run a fault with its place.

use proptest::prelude::*;
use proptest::sample::select;

use super::{scriptic, seeded, session};
use crate::run::basement;

/// Source, what the error says, and the text that it marks.
const ERRORS: &[(&str, &str, &str)] = &[
    ("a = b; ; c", "expected an operand, found `;`", ";"),
    ("a = (b; c", "this `(` has no `)`", "("),
    (
        "a = b c",
        "expected an operator or the end of the line",
        "c",
    ),
    ("a = { 1 .", "this `{` has no `}`", "{"),
    ("a = {1 . }", "set off by spaces", "{"),
    ("a = { cr}", "expected `}` by itself", "cr}"),
    ("a = {. 1 }", "expected `.}` by itself", "}"),
    ("a = { 1 dupp }", "unknown word `dupp`", "dupp"),
    ("a = { 1 if }", "`if`", "if"),
    ("a = { ' pass }", "`pass` has no execution token", "' pass"),
    (
        "a = {: duration=1: :}",
        "no duration or priority",
        "{: duration=1: :}",
    ),
    (
        "a = { duration=1, x: }",
        "expected `duration=` or `priority=`",
        "x",
    ),
    ("a = b > {. .}", "deactivation code is written", "{. .}"),
    ("a = while ()", "expected Forth that leaves a value", ")"),
    ("a = switch (1) (b)", "expected `case` or `default`", "b"),
    ("a = b(x?)", "`x` is not a variable", "x"),
    ("a = int x: b(x?!)", "`x` is no parameter", "x"),
    ("a = private x: b", "`x` is not a variable", "x"),
    ("a = (int x: b); { x @ }", "unknown word `x`", "x"),
    ("a = int xs[0]: b", "an array's length", "0"),
    ("a = int xs[65537]: b", "an array's length", "65537"),
    (
        "a = for (int n = 0;;)",
        "an operand of its loop",
        "for (int n = 0;;)",
    ),
    ("a = c[1](2)", "expected `<<` or `>>`", "("),
    ("c[0]<<>> = b", "a channel's size, from 1 up", "0"),
    ("c[n < m]<<>> = b", "a channel's size, from 1 up", "m"),
    ("a(x, x) = b", "two parameters are called `x`", "a(x, x)"),
    ("c<<>>, d == b", "no other partners", "c<<>>, d"),
    ("int n = 5", "always starts at 0", "="),
    ("if = b", "expected the name of a script", "if"),
    ("1 2 + .", "this begins no definition or command", "1"),
    ("a = { }; bb\nrun a", "there is no script `bb`", "bb"),
    (
        "a(x) = { }\nrun a(1, 2)",
        "`a` takes 1 argument, not 2",
        "a(1, 2)",
    ),
    ("try a(1)", "there is no script `a`", "a(1)"),
    ("offers", "no expression is being walked", "offers"),
    ("try a; b\ndo b", "`b` is not offered", "do b"),
];

/// An expression, what its fault says, and the column of its place after `run `.
const FAULTS: &[(&str, &str, usize)] = &[
    ("{ }; { 1 0 / }", "division by zero", 16),
    ("{? ?}", "this has to leave a value", 8),
    ("{: 1 ms :}", "only an action can wait", 10),
    ("{ duration=-1: }", "a delay is 0 to", 5),
    ("int xs[2]: { xs 16 + @ }", "invalid memory address", 26),
    ("{ 0 fork }", "no frame or activities", 9),
    ("{ 1 0 move }", "no working link", 11),
    ("~...", "no operator to repeat or end", 6),
    ("{ } ? break", "no operator to repeat or end", 11),
    ("... & int xs[65536]: {? 0 ?}", "hold more than", 0),
];

#[test]
fn an_error_has_its_place_and_the_session_lives() {
    for (source, message, marked) in ERRORS {
        let mut session = session("");
        let report = session.eval(&format!("%scriptic\n{source}")).unwrap_err();
        assert!(report.message.contains(message), "{source}\n{report}");
        let place = report.place.unwrap();
        assert_eq!(&place.text[place.marked], *marked, "{source}");
        assert_eq!(scriptic(&mut session, "run { 1 . }"), "1 ");
    }
}

#[test]
fn a_fault_has_its_place() {
    for (expression, message, column) in FAULTS {
        let ran = basement(&[], &format!("%scriptic\nrun {expression}\n"));
        let place = if *column == 0 {
            ":2:".to_owned()
        } else {
            format!(":2:{column}\n")
        };
        assert!(
            ran.stderr.contains(message) && ran.stderr.contains(&place),
            "{}",
            ran.stderr
        );
        assert_eq!(ran.status, Some(1));
    }
}

#[test]
fn nesting_is_limited() {
    let mut session = session("");
    for (open, close) in [
        ("(", ")"),
        ("~", ""),
        ("if (1) ", ""),
        ("int x: ", ""),
        ("a ? ", ""),
    ] {
        let nested = |depth| {
            format!(
                "%scriptic\ntry {}a{}",
                open.repeat(depth),
                close.repeat(depth)
            )
        };
        session.eval(&nested(99)).unwrap();
        let report = session.eval(&nested(5000)).unwrap_err();
        assert!(report.message.contains("nested more than"), "{report}");
    }
}

#[test]
fn a_wide_activation_is_no_runaway() {
    let code = "int n\nrun (while (pass 5000 <) & { 1 n +! }); { n @ . }";
    assert_eq!(scriptic(&mut session(""), code), "5000 ");
}

#[test]
fn a_call_that_a_redefinition_has_broken_is_a_fault() {
    let code = "%scriptic\nb = { }\nstart { }; b\nb(x) = { }\n%forth\nsettle";
    let ran = basement(&[], code);
    assert!(
        ran.stderr.contains("`b` takes 1 argument, not 0"),
        "{}",
        ran.stderr
    );
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn no_soup_of_tokens_does_harm(tokens in prop::collection::vec(select(vec![
        "a", "b", " ", " ", "\n", "(", ")", "(-)", "{ ", " }", "{. ", " .}", "{:", ":}", "<", ">",
        ";", "+", "&", "|", "/", "%", "?", "!", ":", ",", "~", "-", ".", "[", "]", "é", "'", "\\ ",
        "int ", "if (1)", "else ", "for (", "switch (1)", "case ", "private ", "duration=", "1",
        ".\" ", "char ", "/*", "=",
    ]), 0..10)) {
        let mut session = session("");
        let _ = session.eval(&format!("%scriptic\ns = {}", tokens.concat()));
        prop_assert_eq!(scriptic(&mut session, "try a\noffers"), "a\n");
    }
}
