//! The laws of the algebra. Two expressions are equal if they offer the same after
//! the same actions, and a context that reacts to success and failure sees no difference.

use proptest::prelude::*;
use proptest::sample::{Index, select};

use super::{scriptic, seeded, session};

const OPERATORS: [&str; 8] = ["+", "||", "&&", "|", "&", "/", "%", ";"];

/// An expression with `#` for each action.
fn shape() -> impl Strategy<Value = String> {
    let leaves = ["#", "#", "#", "(# + (-))", "(#; ())", "()", "(-)"];
    let leaf = select(leaves.to_vec()).prop_map(str::to_owned);
    leaf.prop_recursive(3, 6, 2, |inner| {
        prop_oneof![
            6 => (inner.clone(), select(OPERATORS.to_vec()), inner.clone())
                .prop_map(|(x, operator, y)| format!("({x} {operator} {y})")),
            1 => (select(vec!["~", "-"]), inner).prop_map(|(not, x)| format!("({not}{x})")),
        ]
    })
}

/// Puts shapes in the place of X, Y and Z, and gives each action a name of its own.
fn instance(side: &str, shapes: &[String; 3]) -> String {
    let variables = ["X", "Y", "Z"].into_iter().zip(shapes);
    variables.fold(side.to_owned(), |side, (variable, shape)| {
        let (first, rest) = shape.split_once('#').unwrap_or((shape, ""));
        let parts = rest.split('#').enumerate().take(shape.matches('#').count());
        let name = variable.to_lowercase();
        let named: String = parts.map(|(n, part)| format!("{name}{n}{part}")).collect();
        side.replace(variable, &format!("{first}{named}"))
    })
}

/// What is offered at each step of a walk that the choices steer.
fn walk(session: &mut basement::Session, expression: &str, choices: &[Index]) -> Vec<String> {
    let start = format!("try ({expression}) ? succeeded : failed\noffers");
    let mut offers = vec![scriptic(session, &start)];
    for choice in choices {
        let words = offers.last().unwrap().split_whitespace();
        let actions: Vec<&str> = words
            .filter(|word| word.starts_with(['x', 'y', 'z']))
            .collect();
        if actions.is_empty() {
            break;
        }
        let step = format!("do {}\noffers", choice.get(&actions));
        offers.push(scriptic(session, &step));
    }
    offers
}

/// Looks for a walk that tells the two sides of an equation apart.
fn check(equation: &str) -> Result<(), String> {
    let (left, right) = equation.split_once(" = ").unwrap();
    let session = std::cell::RefCell::new(session(""));
    let cases = ([shape(), shape(), shape()], any::<[Index; 6]>());
    let mut runner = proptest::test_runner::TestRunner::new(ProptestConfig {
        max_shrink_iters: 0,
        ..seeded(60)
    });
    let outcome = runner.run(&cases, |(shapes, choices)| {
        let [left, right] = [left, right].map(|side| instance(side, &shapes));
        let [ours, theirs] =
            [&left, &right].map(|it| walk(&mut session.borrow_mut(), it, &choices));
        prop_assert_eq!(ours, theirs, "{} and {}", left, right);
        Ok(())
    });
    outcome.map_err(|difference| format!("{equation}: {difference}"))
}

fn hold<E: AsRef<str>>(equations: impl IntoIterator<Item = E>) {
    for equation in equations {
        check(equation.as_ref()).unwrap();
    }
}

#[test]
fn choice_and_the_parallel_operators_commute() {
    hold(["+", "&", "&&", "|", "||"].map(|op| format!("X {op} Y = Y {op} X")));
}

#[test]
fn operators_associate() {
    let operators = ["+", "&", "&&", "|", "||", "%", ";"];
    hold(operators.map(|op| format!("(X {op} Y) {op} Z = X {op} (Y {op} Z)")));
}

#[test]
fn a_chain_of_one_operator_is_its_nesting() {
    let operators = ["+", "&", "&&", "|", "||", "%", ";"];
    hold(operators.map(|op| format!("X {op} Y {op} Z = (X {op} Y) {op} Z")));
    hold(["X / Y / Z = X / (Y / Z)"]);
}

#[test]
fn every_operator_has_a_neutral_operand() {
    hold([";", "&", "&&"].map(|op| format!("(-) {op} X {op} (-) = X")));
    hold(["+", "|", "||", "/", "%"].map(|op| format!("() {op} X {op} () = X")));
    hold(OPERATORS.map(|op| format!("X {op} if (0) Y = X")));
}

#[test]
fn some_operands_absorb_the_rest() {
    hold([
        "(); X = ()",
        "() && X = ()",
        "(-) || X = (-)",
        "(-) / X = (-)",
        "(-) % X = (-)",
    ]);
}

#[test]
fn choice_is_idempotent_and_distributes_over_what_follows() {
    hold(["X + X = X", "(X + Y); Z = (X; Z) + (Y; Z)"]);
}

#[test]
fn negations_and_conditionals_define_each_other() {
    hold([
        "- - X = X",
        "~X = X ? () : (-)",
        "X; Y = X ? Y : ()",
        "X; .; Y = X; (Y + (-))",
        "X; break; Y = X",
    ]);
}

#[test]
fn what_is_no_law_is_found_out() {
    for equation in [
        "X; Y = Y; X",
        "X & Y = X && Y",
        "X | Y = X || Y",
        "X / Y = X + Y",
    ] {
        assert!(check(equation).is_err(), "{equation}");
    }
}
