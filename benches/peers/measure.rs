//! Timing whole commands.

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};
use std::time::Instant;

/// Each command is run this often, and its best time counts.
const RUNS: usize = 5;

/// The command that runs basement on some Forth.
pub fn basement(code: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_basement"));
    command.args(["--threads", "1", "-e", code]);
    command
}

/// The seconds of one run, and what it printed. None if the command is not installed.
pub fn time(command: &mut Command) -> Option<(f64, String)> {
    let start = Instant::now();
    let output = command.stdin(Stdio::null()).output().ok()?;
    let seconds = start.elapsed().as_secs_f64();
    let complaint = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success(), "{command:?} failed: {complaint}");
    Some((
        seconds,
        String::from_utf8_lossy(&output.stdout).into_owned(),
    ))
}

/// The best of several runs.
pub fn best_time(command: &mut Command) -> Option<(f64, String)> {
    let runs = (0..RUNS).map_while(|_| time(command));
    runs.min_by(|a, b| a.0.total_cmp(&b.0))
}

/// Some work to be timed.
pub struct Trial {
    pub work: Command,
    /// What `work` has to print.
    pub expected: String,
    /// A command that only starts and sets up. Its time is taken off.
    pub idle: Command,
    /// How often `work` does the thing that is measured.
    pub count: u32,
}

/// The seconds that each trial takes to do its thing once. None if it is not installed.
///
/// The trials take turns, so that a slow spell of the machine falls on all of them.
pub fn race<const N: usize>(mut trials: [Trial; N]) -> [Option<f64>; N] {
    let mut best = [Some((f64::MAX, f64::MAX)); N];
    for _ in 0..RUNS {
        for (trial, best) in trials.iter_mut().zip(&mut best) {
            *best = best.and_then(|(work, idle)| {
                let (seconds, printed) = time(&mut trial.work)?;
                assert_eq!(printed.trim(), trial.expected, "{:?}", trial.work);
                Some((work.min(seconds), idle.min(time(&mut trial.idle)?.0)))
            });
        }
    }
    std::array::from_fn(|i| best[i].map(|(work, idle)| (work - idle) / f64::from(trials[i].count)))
}

/// Prints two results of a race side by side, and returns the first divided by the second.
pub fn compare_times(
    work: &str,
    ours: Option<f64>,
    peer: &str,
    theirs: Option<f64>,
) -> Option<f64> {
    let ours = ours?;
    let (unit, scale) = if ours < 1e-4 {
        ("ns", 1e9)
    } else {
        ("ms", 1e3)
    };
    compare(work, unit, ours * scale, peer, theirs.map(|s| s * scale))
}

/// The path of one of the benchmarks' programs.
pub fn program(name: &str) -> String {
    format!(
        "{}/benches/peers/programs/{name}",
        env!("CARGO_MANIFEST_DIR")
    )
}

/// The peak resident bytes of a command that prints a line and then waits for input.
/// None if it is not installed, or the system has no `/proc`.
pub fn peak_memory(mut command: Command) -> Option<f64> {
    let mut child = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .ok()?;
    let mut output = BufReader::new(child.stdout.take()?);
    let status = output
        .read_line(&mut String::new())
        .and_then(|_| std::fs::read_to_string(format!("/proc/{}/status", child.id())));
    child.wait().ok()?;
    let status = status.ok()?;
    let kibibytes = status
        .lines()
        .find_map(|line| line.strip_prefix("VmHWM:"))?;
    Some(
        kibibytes
            .trim_end_matches("kB")
            .trim()
            .parse::<f64>()
            .ok()?
            * 1024.0,
    )
}

/// Prints our figure beside a peer's, and returns ours divided by theirs.
pub fn compare(work: &str, unit: &str, ours: f64, peer: &str, theirs: Option<f64>) -> Option<f64> {
    match theirs {
        Some(theirs) => println!(
            "{work:<38} {ours:>8.1} {unit:<5} {peer:>14} {theirs:>8.1}   ratio {:.2}",
            ours / theirs
        ),
        None => println!("{work:<38} {ours:>8.1} {unit:<5} {peer:>14} is not installed"),
    }
    theirs.map(|theirs| ours / theirs)
}
