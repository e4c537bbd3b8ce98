//! Random walkers on a mesh: beside Mesa, on two threads, and at ten times the size.

use std::process::Command;

use crate::measure::{compare, net_time, peak_memory, program};

fn ours(threads: u32, steps: u32, side: u32) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_basement"));
    command.args(["--threads", &threads.to_string(), &program("walkers.fs")]);
    command.args(["-e", &format!("{steps} {side} {side} walk cr")]);
    command
}

fn mesa(steps: u32, side: u32) -> Command {
    let mut command = Command::new("python3");
    command.args([program("walkers.py"), steps.to_string(), side.to_string()]);
    command
}

/// The nanoseconds that one step of one walker takes, without setting up.
fn step(system: impl Fn(u32, u32) -> Command, steps: u32, side: u32) -> Option<f64> {
    let walkers = side * side;
    let seconds = net_time(
        system(steps + 1, side),
        system(1, side),
        &((steps + 1) * walkers).to_string(),
    );
    Some(seconds? * 1e9 / f64::from(steps * walkers))
}

pub fn run() {
    let on = |threads, steps, side| {
        step(|steps, side| ours(threads, steps, side), steps, side)
            .expect("basement has been built")
    };
    let has_mesa = Command::new("python3")
        .args(["-c", "import mesa"])
        .output()
        .is_ok_and(|output| output.status.success());
    let theirs = has_mesa.then(|| step(mesa, 50, 100)).flatten();

    let alone = on(1, 500, 100);
    compare("a step of 10,000 walkers", "ns", alone, "Mesa", theirs);
    compare(
        "the same on two threads",
        "ns",
        on(2, 500, 100),
        "one thread",
        Some(alone),
    );
    compare(
        "a step of 99,856 walkers",
        "ns",
        on(1, 50, 316),
        "10,000",
        Some(alone),
    );
    let mebibytes = |side| peak_memory(ours(1, 50, side)).map(|bytes| bytes / f64::from(1 << 20));
    if let Some(large) = mebibytes(316) {
        compare(
            "memory of 99,856 walkers",
            "MiB",
            large,
            "10,000",
            mebibytes(100),
        );
    }
}
