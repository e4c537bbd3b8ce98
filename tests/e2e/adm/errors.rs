//! Fatal errors, bad source and limits.

use super::Rig;

const STAGE: &str = "%am
set silent = true
entity lamp(_n) { definition lit[_n] = 0 }
entity torch() { definition lit[2] = 0 }
entity twin() { definition same = 1, same = 2 }
lamp(1)
define x = 0;
define y = x + 1;
define u = @;";

/// Runs one cycle of an entity `e` with these actions, which has to fail and to leave
/// everything as it was.
fn fatal(actions: &str) -> String {
    let mut rig = Rig::new();
    rig.ask(STAGE);
    rig.ask(&format!(
        "entity e() {{ definition z = 0 action {actions}, true -> z = 1; out tuple(Z) }} e()"
    ));
    let look = "l ds l in l as print(count(Z))";
    let before = rig.ask(look);
    let answer = rig.enter("step");
    assert_eq!(rig.ask(look), before);

    let error = answer
        .error()
        .unwrap_or_else(|| panic!("{actions} has run"));
    assert!(error.place.as_ref().unwrap().text.contains(actions));
    error
        .message
        .split_once("fatal error in cycle 1: ")
        .unwrap()
        .1
        .to_owned()
}

#[test]
fn what_cannot_be_evaluated_is_fatal() {
    for (actions, cause) in [
        ("true print(u) -> x = 1", "its message: `u` is @"),
        ("true -> x = |ghost|", "a command: `ghost` does not exist"),
        ("true -> x = |y / x|", "a command: division by zero"),
        ("true -> lamp(u)", "a parameter: `u` is @"),
        ("true -> delete lamp(u)", "a parameter: `u` is @"),
        ("true -> lit[u] = 1", "a parameter: `u` is @"),
    ] {
        assert_eq!(
            fatal(actions),
            format!("action 1 of e() cannot evaluate {cause}")
        );
    }
}

#[test]
fn an_invalid_command_is_fatal() {
    for (commands, deed) in [
        ("ghost = 1", "redefines `ghost`, which does not exist"),
        (
            "lamb(2)",
            "instantiates `lamb`, but there is no such entity (did you mean `lamp`?)",
        ),
        (
            "lamp()",
            "instantiates `lamp(_n)` with the wrong number of parameters",
        ),
        ("lamp(1)", "instantiates lamp(1), which exists already"),
        (
            "lamp(2); lamp(2)",
            "instantiates lamp(2), which exists already",
        ),
        ("delete lamp(2)", "deletes lamp(2), which does not exist"),
        (
            "delete lamp(1); delete lamp(1)",
            "deletes lamp(1), which does not exist",
        ),
        (
            "delete lamp(1); lit[1] = 1",
            "redefines `lit[1]` after it deletes lamp(1), which owns it",
        ),
        (
            "lit[2] = 1; lamp(2)",
            "redefines `lit[2]` before it instantiates lamp(2), which owns it",
        ),
        (
            "lamp(2); torch()",
            "instantiates torch(), but `lit[2]` belongs to lamp(2)",
        ),
        ("twin()", "instantiates twin(), which defines `same` twice"),
        ("x = y", "makes a circular definition: x -> y -> x"),
        ("x = x + 1", "makes a circular definition: x -> x"),
    ] {
        let message = fatal(&format!("true -> {commands}"));
        assert!(
            message.starts_with(&format!("action 1 of e() {deed}")),
            "{message}"
        );
    }
}

#[test]
fn interference_names_both_actions_in_either_order() {
    for (one, other) in [
        (("x = 1", "redefines `x`"), ("x = 1", "redefines `x`")),
        (
            ("lit[1] = 1", "redefines `lit[1]`"),
            ("delete lamp(1)", "deletes lamp(1), which owns `lit[1]`"),
        ),
        (
            ("lit[2] = 1", "redefines `lit[2]`"),
            ("lamp(2)", "instantiates lamp(2), which owns `lit[2]`"),
        ),
        (
            ("lamp(2)", "instantiates lamp(2)"),
            ("lamp(2)", "instantiates lamp(2)"),
        ),
        (
            ("lamp(1)", "instantiates lamp(1)"),
            ("delete lamp(1)", "deletes lamp(1)"),
        ),
        (
            ("delete lamp(1)", "deletes lamp(1)"),
            ("delete lamp(1)", "deletes lamp(1)"),
        ),
        (
            ("lamp(2)", "instantiates lamp(2), which owns `lit[2]`"),
            ("torch()", "instantiates torch(), which owns `lit[2]`"),
        ),
    ] {
        for (first, second) in [(one, other), (other, one)] {
            assert_eq!(
                fatal(&format!("true -> {}, true -> {}", first.0, second.0)),
                format!(
                    "interference: action 1 of e() {} while action 2 of e() {}",
                    first.1, second.1
                )
            );
        }
    }
}

#[test]
fn bad_source_gets_its_place_and_changes_nothing() {
    let mut rig = Rig::new();
    rig.ask(STAGE);
    let before = rig.ask("l en l ds l in");
    for (source, marked, message) in [
        (
            "entity e(n) {}",
            "n",
            "expected a parameter, which begins with `_`, found `n`",
        ),
        ("entity e(_n, _n) {}", "_n", "`_n` is a parameter already"),
        (
            "entity e() { definition a = 1 b = 2 }",
            "b",
            "expected `,`, `action` or `}`, found `b`",
        ),
        (
            "entity e() { action x = 1 }",
            "=",
            "expected `print` or `->`, found `=`",
        ),
        (
            "entity e(_n) { action x -> _n = 1 }",
            "_n",
            "a parameter cannot be defined",
        ),
        (
            "entity e(_n) { action _m -> stop }",
            "_m",
            "there is no parameter `_m` here",
        ),
        (
            "entity e() { action x -> print(x) }",
            "print(x)",
            "a message comes before the arrow",
        ),
        ("define x = 1 +;", ";", "expected an expression, found `;`"),
        ("define x = if 1 then 2;", ";", "expected `else`, found `;`"),
        ("define x is 1;", "is", "`is` belongs to Yung's dialect"),
        ("define x = rnd(2);", "rnd", "there is no function `rnd`"),
        ("define x = min(2);", "min(2)", "`min` takes two arguments"),
        (
            "define x = tuple(K);",
            "tuple(K)",
            "`tuple` needs a `?` for the field that it reads",
        ),
        (
            "define x = count();",
            "()",
            "a tuple has 1 to 32 fields, not 0",
        ),
        (
            "define x = lit[y];",
            "lit[y]",
            "in a definition, a subscript is made of parameters and constants",
        ),
        (
            "define x = 99999999999999999999;",
            "99999999999999999999",
            "this number is too large",
        ),
        ("print(\"é)", "\"", "this quote is not closed on its line"),
        (
            "define x = y;",
            "define x = y",
            "this makes a circular definition: x -> y -> x",
        ),
        (
            "define x = |u|;",
            "define x = |u|",
            "this cannot be evaluated: `u` is @",
        ),
        (
            "lamp(1)",
            "lamp(1)",
            "this instantiates lamp(1), which exists already",
        ),
        (
            "forget lit[1]",
            "forget lit[1]",
            "`lit[1]` belongs to lamp(1)",
        ),
        (
            "set iteration = 1",
            "iteration",
            "there is no control variable `iteration`",
        ),
        (
            "set iterations = -1",
            "-",
            "expected a whole number from 0 up, found `-`",
        ),
        (
            "l xs",
            "xs",
            "expected `en`, `ds`, `as`, `in` or `runset`, found `xs`",
        ),
        ("strat", "strat", "no statement begins with `strat`"),
        ("1 why", "1", "no statement begins with `1`"),
    ] {
        let answer = rig.enter(source);
        let error = answer
            .error()
            .unwrap_or_else(|| panic!("{source} is accepted"));
        let place = error.place.as_ref().unwrap();
        assert_eq!(
            (&place.text[place.marked.clone()], &*error.message),
            (marked, message)
        );
    }
    assert_eq!(rig.ask("l en l ds l in"), before);
}

#[test]
fn nesting_is_limited_and_length_is_not() {
    let mut rig = Rig::new();
    rig.ask("%adm");
    let nested = |open: &str, close: &str, depth| {
        format!("?({}1{})", open.repeat(depth), close.repeat(depth))
    };
    assert_eq!(rig.ask(&nested("(", ")", 99)), "1\n");
    assert_eq!(rig.ask(&nested("abs(", ")", 99)), "1\n");
    assert_eq!(rig.ask(&nested("1+", "", 9_999)), "10000\n");
    assert_eq!(rig.ask(&nested("if 0 then 0 else ", "", 9_999)), "1\n");
    for (open, close) in [
        ("(", ")"),
        ("-", ""),
        ("[", "]"),
        ("| ", " |"),
        ("", "#"),
        ("", "[1]"),
        ("0?0:", ""),
        ("0||1&&1==1<1+1*(", ")"),
    ] {
        let answer = rig.enter(&nested(open, close, 101));
        assert_eq!(
            answer.error().unwrap().message,
            "this is nested more than 100 deep"
        );
    }
}

#[test]
fn a_value_cannot_grow_without_bound() {
    for (start, growth, cycles, cause) in [
        (
            "\"a\"",
            "v + v",
            17,
            "a value holds at most 65536 items and bytes",
        ),
        (
            "[1]",
            "v + v",
            17,
            "a value holds at most 65536 items and bytes",
        ),
        ("1", "[v]", 17, "lists nest at most 16 deep"),
    ] {
        let mut rig = Rig::new();
        let answer = rig.enter(&format!(
            "%adm\nentity e() {{ definition v = {start} action true -> v = {growth} }} e() start"
        ));
        let message = &answer.error().unwrap().message;
        assert!(
            message.contains(&format!("cycle {cycles}:")) && message.ends_with(cause),
            "{message}"
        );
    }
}

#[test]
fn entities_that_breed_are_stopped() {
    let mut rig = Rig::new();
    // Each instance counts as 257 parts, for the string that it is passed.
    rig.ask(&format!("%adm\nload = \"{}\";", "x".repeat(65_300)));
    rig.ask("entity e(_n)(_s) { action true -> e(2 * _n)(_s); e(2 * _n + 1)(_s); delete e(_n) }");
    let answer = rig.enter("e(1)(load) start");
    let message = &answer.error().unwrap().message;
    assert!(
        message.contains("cycle 12") && message.contains("past 1000000"),
        "{message}"
    );
    assert!(rig.ask("status").contains("after 11 cycles"));
}
