//! Gforth's own four benchmarks, read from where Gforth is installed.

use std::process::Command;

use crate::measure::{Trial, basement, best_time, compare_times, race, time};

/// Each with how often its `main` is run, so that it takes a good part of a second.
const BENCHMARKS: [(&str, u32); 4] = [("siev", 3), ("bubble", 3), ("matrix", 5), ("fib", 3)];

fn gforth(code: &str) -> Command {
    let mut command = Command::new("gforth-fast");
    command.args(["-m", "16M", "-e", &format!("warnings off {code} bye")]);
    command
}

pub fn run() {
    let start_up = |mut command: Command| best_time(&mut command).map(|(seconds, _)| seconds);
    compare_times(
        "start-up",
        start_up(basement("")),
        "gforth-fast",
        start_up(gforth("")),
    );

    let mut ratios = Vec::new();
    for (name, rounds) in BENCHMARKS {
        let Some((_, path)) = time(&mut gforth(&format!(
            "s\" {name}.fs\" open-fpath-file throw type drop"
        ))) else {
            return;
        };
        let code =
            |rounds| format!("include {path} : rounds {rounds} 0 ?do main loop ; rounds 0 .");
        let [ours, theirs] = race([basement, gforth].map(|system| Trial {
            work: system(&code(rounds)),
            expected: "0".into(),
            idle: system(&code(0)),
            count: rounds,
        }));
        ratios.extend(compare_times(name, ours, "gforth-fast", theirs));
    }
    let mean = ratios
        .iter()
        .product::<f64>()
        .powf(1.0 / ratios.len() as f64);
    println!("geometric mean of the ratios: {mean:.2}");
}
