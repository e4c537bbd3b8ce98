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

/// The best time in seconds, and what the command printed. None if it is not installed.
pub fn time(command: &mut Command) -> Option<(f64, String)> {
    let mut best = (f64::MAX, String::new());
    for _ in 0..RUNS {
        let start = Instant::now();
        let output = command.stdin(Stdio::null()).output().ok()?;
        let seconds = start.elapsed().as_secs_f64();
        let complaint = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.success(), "{command:?} failed: {complaint}");
        best = (
            best.0.min(seconds),
            String::from_utf8_lossy(&output.stdout).into_owned(),
        );
    }
    Some(best)
}

/// The path of one of the benchmarks' programs.
pub fn program(name: &str) -> String {
    format!(
        "{}/benches/peers/programs/{name}",
        env!("CARGO_MANIFEST_DIR")
    )
}

/// The seconds that `work` takes beyond `idle`, which only starts and sets up.
/// `work` has to print `expected`.
pub fn net_time(mut work: Command, mut idle: Command, expected: &str) -> Option<f64> {
    let (seconds, printed) = time(&mut work)?;
    assert_eq!(printed.trim(), expected, "{work:?}");
    Some(seconds - time(&mut idle)?.0)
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
