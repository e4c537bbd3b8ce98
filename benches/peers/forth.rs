//! Gforth's own four benchmarks, read from where Gforth is installed.

use std::process::Command;

use crate::measure::{basement, compare, net_time, time};

/// Each with how often its `main` is run, so that it takes a good part of a second.
const BENCHMARKS: [(&str, u32); 4] = [("siev", 5), ("bubble", 5), ("matrix", 10), ("fib", 5)];

fn gforth(code: &str) -> Command {
    let mut command = Command::new("gforth-fast");
    command.args(["-m", "16M", "-e", &format!("warnings off {code} bye")]);
    command
}

pub fn run() {
    let start = time(&mut basement("")).map_or(0.0, |(seconds, _)| seconds * 1e3);
    let theirs = time(&mut gforth("")).map(|(seconds, _)| seconds * 1e3);
    compare("start-up", "ms", start, "gforth-fast", theirs);

    let mut ratios = Vec::new();
    for (name, rounds) in BENCHMARKS {
        let Some((_, path)) = time(&mut gforth(&format!(
            "s\" {name}.fs\" open-fpath-file throw type drop"
        ))) else {
            return;
        };
        let code =
            |rounds| format!("include {path} : rounds {rounds} 0 ?do main loop ; rounds 0 .");
        let each = |system: fn(&str) -> Command| {
            net_time(system(&code(rounds)), system(&code(0)), "0")
                .map(|seconds| seconds * 1e3 / f64::from(rounds))
        };
        ratios.extend(
            each(basement).and_then(|ours| compare(name, "ms", ours, "gforth-fast", each(gforth))),
        );
    }
    let mean = ratios
        .iter()
        .product::<f64>()
        .powf(1.0 / ratios.len() as f64);
    println!("geometric mean of the ratios: {mean:.2}");
}
