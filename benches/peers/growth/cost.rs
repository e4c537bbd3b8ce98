//! What one run of a row costs, under limits that keep a bad row from hanging the machine.

use std::fs;
use std::process::{Command, Stdio};

use super::row::Row;

/// Names the binary to measure, in place of the one that was built with the benchmark.
const OTHER_BINARY: &str = "BASEMENT_BINARY";

const MOST_SECONDS: u32 = 60;
const MOST_KIBIBYTES: u32 = 4 << 20;

/// The status with which `timeout` says that the time ran out.
const TIMED_OUT: i32 = 124;

#[derive(Clone, Copy)]
pub struct Cost {
    /// CPU time, in the program and in the system.
    pub seconds: f64,
    /// Peak resident memory.
    pub mebibytes: f64,
}

impl Cost {
    pub fn least(self, other: Cost) -> Cost {
        Cost {
            seconds: self.seconds.min(other.seconds),
            mebibytes: self.mebibytes.min(other.mebibytes),
        }
    }

    pub fn less(self, other: Cost) -> Cost {
        Cost {
            seconds: (self.seconds - other.seconds).max(0.0),
            mebibytes: (self.mebibytes - other.mebibytes).max(0.0),
        }
    }
}

/// Why a run gives no figures.
pub type Failure = String;

pub fn of(row: &Row, n: u64) -> Result<Cost, Failure> {
    run(row, n).map_err(|cause| format!("at {n}: {cause}"))
}

fn run(row: &Row, n: u64) -> Result<Cost, Box<dyn std::error::Error>> {
    let folder = tempfile::tempdir()?;
    let read = |name: &str| fs::read_to_string(folder.path().join(name));
    fs::write(folder.path().join("row.fs"), row.source(n))?;

    // GNU time knows the memory, but only bash gives the CPU time to the millisecond.
    let script = format!(
        "ulimit -v {MOST_KIBIBYTES}; TIMEFORMAT='%3U %3S'
         time timeout {MOST_SECONDS} time -f %M -o peak \"$0\" {} >printed 2>reported",
        row.arguments(n)
    );
    let binary = std::env::var_os(OTHER_BINARY).unwrap_or(env!("CARGO_BIN_EXE_basement").into());
    let ran = Command::new("bash")
        .args(["-c", &script])
        .arg(std::path::absolute(binary)?)
        .current_dir(&folder)
        .env("BASEMENT_HOME", folder.path())
        .env("LC_ALL", "C")
        .stdin(Stdio::null())
        .output()?;

    if ran.status.code() == Some(TIMED_OUT) {
        return Err(format!("it took more than {MOST_SECONDS} s").into());
    }
    if !ran.status.success() {
        let reported = read("reported")?;
        let error = reported.lines().find(|line| line.starts_with("error"));
        let cause = error.or(reported.lines().next()).unwrap_or_default();
        return Err(format!("{}: {cause:.200}", ran.status).into());
    }
    check_ending(&read("printed")?, &row.ending(n))?;

    let times = String::from_utf8(ran.stderr)?;
    let times = times.split_whitespace().map(str::parse::<f64>);
    Ok(Cost {
        seconds: times.sum::<Result<f64, _>>()?,
        mebibytes: read("peak")?.trim().parse::<f64>()? / 1024.0,
    })
}

fn check_ending(printed: &str, expected: &str) -> Result<(), Failure> {
    let expected: Vec<&str> = expected.split_whitespace().collect();
    let words: Vec<&str> = printed.split_whitespace().collect();
    let ending = &words[words.len().saturating_sub(expected.len())..];
    match ending == expected {
        true => Ok(()),
        false => Err(format!("it ended with {ending:?}, not {expected:?}")),
    }
}
