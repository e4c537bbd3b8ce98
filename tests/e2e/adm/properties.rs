//! Random models, each held against a plain way to get the same answer.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::Rig;

fn config(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

const VARIABLES: usize = 8;

/// A constant, and the variables that are added to it.
type Sum = (i64, Vec<usize>);

/// Evaluates from scratch. None means that a variable is missing.
fn plain_value(sums: &[Option<Sum>], variable: usize) -> Option<i64> {
    let (constant, terms) = sums[variable].as_ref()?;
    terms
        .iter()
        .try_fold(*constant, |sum, &term| Some(sum + plain_value(sums, term)?))
}

fn depends(sums: &[Option<Sum>], variable: usize, on: usize) -> bool {
    variable == on
        || sums[variable]
            .iter()
            .flat_map(|(_, terms)| terms)
            .any(|&term| depends(sums, term, on))
}

fn expression() -> impl Strategy<Value = String> {
    let leaves = [
        "0",
        "3",
        "-2",
        "1.5",
        "true",
        "@",
        "x",
        "xs",
        "\"s\\n\"",
        "count(K, ?)",
        "count((x))",
    ];
    let operators = ["||", "&&", "==", "!=", "<", ">=", "+", "-", "*", "/", "%"];
    let leaf = prop::sample::select(leaves.to_vec()).prop_map(String::from);
    leaf.prop_recursive(4, 24, 3, move |inner| {
        let operator = prop::sample::select(operators.to_vec());
        let parts = (inner.clone(), inner.clone(), inner, operator, 0..9);
        parts.prop_map(|(a, b, c, operator, form)| match form {
            0 => format!("-({a})"),
            1 => format!("!({a})"),
            2 => format!("(({a}) ? {b} : {c})"),
            3 => format!("[{a}, {b}]"),
            4 => format!("({a})[{b}]"),
            5 => format!("({a})#"),
            6 => format!("{a} {operator} {b}"),
            _ => format!("({a}) {operator} ({b})"),
        })
    })
}

fn matrix() -> impl Strategy<Value = [[i64; 3]; 3]> {
    prop::array::uniform3(prop::array::uniform3(-99..99_i64))
}

proptest! {
    #![proptest_config(config(24))]

    #[test]
    fn values_are_those_of_evaluating_from_scratch(
        edits in prop::collection::vec(
            (0..VARIABLES, prop::option::weighted(0.9, (0..9_i64, prop::collection::vec(0..VARIABLES, 0..3)))),
            40,
        ),
    ) {
        let (mut rig, mut sums) = (Rig::new(), vec![None::<Sum>; VARIABLES]);
        rig.ask("%am");
        for (variable, sum) in edits {
            let (statement, is_refused) = match &sum {
                None => (format!("forget v{variable}"), sums[variable].is_none()),
                Some((constant, terms)) => {
                    let added: String = terms.iter().map(|term| format!(" + v{term}")).collect();
                    let is_circular = terms.iter().any(|&term| depends(&sums, term, variable));
                    (format!("define v{variable} = {constant}{added};"), is_circular)
                }
            };
            prop_assert_eq!(rig.enter(&statement).error().is_some(), is_refused, "{}", statement);
            if !is_refused {
                sums[variable] = sum;
            }
            let questions: String = (0..VARIABLES).map(|n| format!("?(if v{n} == @ then -1 else v{n})")).collect();
            let plain: String = (0..VARIABLES).map(|n| format!("{}\n", plain_value(&sums, n).unwrap_or(-1))).collect();
            prop_assert_eq!(rig.ask(&questions), plain);
        }
    }

    #[test]
    fn a_formula_reads_back_as_it_is_shown(formulas in prop::collection::vec(expression(), 10)) {
        let mut rig = Rig::new();
        rig.ask("%adm\nx = 2; xs = [1, [2]];");
        for formula in formulas {
            let value = rig.ask(&format!("?(({formula}) == @ ? @ : ({formula}))"));
            let shown = rig.ask(&format!("f is {formula}; ?(f)"));
            prop_assert_eq!(&rig.ask(&format!("{shown}; ?(f)")), &shown);
            prop_assert_eq!(rig.ask("?(f == @ ? @ : f)"), value, "{}", shown);
        }
    }

    #[test]
    fn the_systolic_array_gives_the_plain_product(a in matrix(), b in matrix()) {
        let cell = |i: usize, j: usize| (0..3).map(|k| a[i][k] * b[k][j]).sum::<i64>();
        let product = [0, 1, 2].map(|i| [0, 1, 2].map(|j| cell(i, j)));
        let mut rig = Rig::new();
        rig.ask("demo systolic\nsettle");
        let printed = rig.ask(&format!("%adm\nA = {a:?}; B = {b:?}; beat = 0; cont"));
        prop_assert_eq!(printed, format!("{product:?} is the plain product\n"));
    }

    #[test]
    fn no_jumble_of_tokens_harms_the_session(
        dialect in prop::sample::select(vec!["%am", "%adm"]),
        lines in prop::collection::vec(prop::collection::vec(prop::sample::select(TOKENS.split(' ').collect::<Vec<_>>()), 1..9), 60),
    ) {
        let mut rig = Rig::new();
        for line in lines {
            rig.0.load_code("jumble", &format!("{dialect}\n{}", line.join(" ")));
            let answer = rig.enter("");
            prop_assert!(answer.error().is_none_or(|error| error.place.is_some()), "{:?}", answer);
        }
        prop_assert_eq!(rig.ask("%am\nprint(6 * 7)"), "42\n");
    }
}

const TOKENS: &str = "entity e() e( define x x{ x[ _p = = is ; ; , ( ) { } [ ] | || -> - + # ? ?( : @ $ \
    1 2.5 \"s\" \" é if then else definition action print( delete out rm tuple( raise to agent( rand( \
    step stop set l ds forget model reset /* //";
