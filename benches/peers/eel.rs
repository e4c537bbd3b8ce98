//! Textbook Prolog in Eel and in SWI-Prolog. Both read the same file, and have to
//! print the same answer.

use std::process::Command;

use crate::measure;

const PROGRAMS: [&str; 6] = [
    "reverse",
    "queens",
    "zebra",
    "derivative",
    "takeuchi",
    "sieve",
];

const GOAL: &str = "rounds(N), forall(between(1, N, _), once_over(_)), once_over(X), print(X), nl";

pub fn run() {
    println!(
        "{:<12}{:>10}{:>10}{:>8}",
        "program", "eel", "swipl", "ratio"
    );
    for name in PROGRAMS {
        let file = format!(
            "{}/benches/peers/eel/{name}.eel",
            env!("CARGO_MANIFEST_DIR")
        );
        let mut eel = measure::basement("");
        eel.args([&file, "-e", &format!("%eel\n:- {GOAL}.")]);
        let (ours, answer) = measure::best_time(&mut eel).expect("basement runs");

        let mut swipl = Command::new("swipl");
        swipl.args(["-q", "-g", GOAL, "-t", "halt", "-s", &file]);
        match measure::best_time(&mut swipl) {
            Some((theirs, expected)) => {
                assert_eq!(answer, expected, "the answers to {name} differ");
                println!("{name:<12}{ours:>9.2}s{theirs:>9.2}s{:>8.2}", ours / theirs);
            }
            None => println!("{name:<12}{ours:>9.2}s  (swipl is not installed)"),
        }
    }
}
