//! Timing whole commands.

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
