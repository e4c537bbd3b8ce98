//! Stepping, breaking, asking why and rewinding.

use super::{BUSY, eval, scriptic, session};

#[test]
fn a_run_is_the_same_one_step_at_a_time() {
    let whole = eval(&mut session(BUSY), "settle now .");
    // The world runs a step at a time for as long as a breakpoint is set.
    let stepped = eval(
        &mut session(&format!("{BUSY} : idle ; break idle")),
        "settle now .",
    );
    assert!(whole.contains(" 3 "), "{whole}");
    assert_eq!(stepped, whole);
}

#[test]
fn a_rewound_run_comes_out_the_same() {
    let mut session = session(BUSY);
    eval(&mut session, "1500 ticks cr");
    let (stacks, rest) = (
        eval(&mut session, "busy .stacks"),
        eval(&mut session, "settle"),
    );
    eval(&mut session, "cr 1500 rewind");
    assert_eq!(eval(&mut session, "busy .stacks"), stacks);
    assert_eq!(eval(&mut session, "settle"), rest);
}

#[test]
fn a_step_can_be_taken_back() {
    let mut session = session("%scriptic\nstart { 1 2 + drop }; { }\n%forth\nconstant it");
    let steps: Vec<String> = (0..12).map(|_| eval(&mut session, "it step")).collect();
    for phase in ["(activation)", "(try-out)", "data stack\n    <2> 1 2"] {
        assert!(
            steps.iter().any(|step| step.contains(phase)),
            "{phase} in {steps:#?}"
        );
    }
    eval(&mut session, "back back");
    assert_eq!(eval(&mut session, "it .stacks"), steps[9]);
}

#[test]
fn a_breakpoint_stops_where_a_script_is_entered() {
    let mut session = session(
        "%scriptic
        second(n) = { n @ . }
        start { 1 . }; second(2)
        %forth
        constant it  break second",
    );
    let printed = eval(&mut session, "settle it .stacks");
    assert!(
        printed.starts_with("1 ") && printed.contains("in second, at"),
        "{printed}"
    );
    assert!(printed.contains("n = 2"), "{printed}");
    assert_eq!(eval(&mut session, "unbreak second settle"), "2 ");
}

#[test]
fn why_lists_what_is_offered() {
    let mut session = session(
        "symbol TEA  signal BELL
        %scriptic
        left, right == { }
        start {. TEA 0b10 2 in .} + {. BELL signalled .} + {? 0 ?} + left & { duration=9: }
        %forth
        constant it  1 ms",
    );
    let why = eval(&mut session, "it why");
    assert!(
        why.contains("it offers `left` in `(prompt)`: waits for a partner"),
        "{why}"
    );
    assert!(
        why.contains("it is performing `{ duration=9: }` in `(prompt)`: until tick 900"),
        "{why}"
    );
    assert!(!why.contains("TEA"), "{why}");

    scriptic(
        &mut session,
        "start {. TEA 0b10 2 in .} + {. BELL signalled .} + {? 0 ?}",
    );
    let why = eval(&mut session, "1 ms why");
    for awaited in [
        "one of 3 offers",
        "a tuple (TEA, ?)",
        "the signal BELL",
        "its test to hold",
    ] {
        assert!(why.contains(awaited), "{why}");
    }
}

#[test]
fn a_walk_is_rewound_with_the_world() {
    let mut session = session("%scriptic\ntry a; b; c\ndo a\n%forth\n10 ms");
    assert_eq!(scriptic(&mut session, "do b\noffers"), "c\n");
    eval(&mut session, "10 ms 5000 rewind");
    assert_eq!(scriptic(&mut session, "offers"), "b\n");
}

#[test]
fn a_walk_lets_time_pass_only_when_it_has_nothing_to_offer() {
    let mut session = session("");
    assert_eq!(
        scriptic(&mut session, "try a + {. 5 ms .}; b\noffers"),
        "a\n"
    );
    assert_eq!(session.now(), 0);
    assert_eq!(
        scriptic(&mut session, "try { duration=5: }; b\noffers"),
        "b\n"
    );
    assert_eq!(
        scriptic(&mut session, "try {* begin again *} / a\ndo a\noffers"),
        "1\n"
    );
}

#[test]
fn an_export_loads_again() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("export.fs");
    let mut original = session(BUSY);
    eval(&mut original, &format!("export {}", file.display()));
    let mut copy = session(&format!(
        "include {}\n%scriptic\nstart main",
        file.display()
    ));
    assert_eq!(eval(&mut copy, "settle"), eval(&mut original, "settle"));
}
