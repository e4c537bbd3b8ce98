//! Random walkers on a mesh: beside Mesa, and on two threads.

use std::process::Command;

use crate::measure::{Trial, compare_times, program, race};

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

/// The steps of a walker for each node, without setting up.
fn walk(system: impl Fn(u32, u32) -> Command, steps: u32, side: u32) -> Trial {
    let walkers = side * side;
    Trial {
        work: system(steps + 1, side),
        expected: ((steps + 1) * walkers).to_string(),
        idle: system(1, side),
        count: steps * walkers,
    }
}

pub fn run() {
    let on = |threads, steps, side| walk(|steps, side| ours(threads, steps, side), steps, side);
    let [alone, two_threads] = race([on(1, 100, 100), on(2, 100, 100)]);
    compare_times(
        "10,000 walkers on two threads",
        two_threads,
        "one thread",
        alone,
    );

    let has_mesa = Command::new("python3")
        .args(["-c", "import mesa"])
        .output()
        .is_ok_and(|output| output.status.success());
    let [alone, theirs] = match has_mesa {
        true => race([on(1, 100, 100), walk(mesa, 100, 100)]),
        false => [alone, None],
    };
    compare_times("a step of 10,000 walkers", alone, "Mesa", theirs);
}
