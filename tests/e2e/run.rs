//! Running the `basement` command.

use std::ffi::OsStr;
use std::io::{Read, Seek, Write};
use std::path::Path;
use std::process::Command;
use std::time::{Duration, Instant};

/// No test comes near this. It turns a hang into a failure.
const DEADLINE: Duration = Duration::from_secs(300);

#[derive(Debug, PartialEq, Eq)]
pub struct Ran {
    pub stdout: String,
    pub stderr: String,
    /// None if a signal ended it.
    pub status: Option<i32>,
}

/// Runs basement in a folder, with `input` as its standard input.
pub fn basement_in(folder: &Path, arguments: &[impl AsRef<OsStr>], input: &str) -> Ran {
    let mut command = Command::new(env!("CARGO_BIN_EXE_basement"));
    finish(command.args(arguments).current_dir(folder), input)
}

/// Runs a command to its end, with `input` as its standard input.
pub fn finish(command: &mut Command, input: &str) -> Ran {
    let [mut stdin, stdout, stderr] = [(); 3].map(|()| tempfile::tempfile().unwrap());
    stdin.write_all(input.as_bytes()).unwrap();
    stdin.rewind().unwrap();
    let mut child = command
        .stdin(stdin)
        .stdout(stdout.try_clone().unwrap())
        .stderr(stderr.try_clone().unwrap())
        .spawn()
        .unwrap();

    let start = Instant::now();
    while child.try_wait().unwrap().is_none() {
        if start.elapsed() > DEADLINE {
            child.kill().unwrap();
        }
        std::thread::sleep(Duration::from_millis(2));
    }
    let [stdout, stderr] = [stdout, stderr].map(|mut file| {
        let mut bytes = Vec::new();
        file.rewind().unwrap();
        file.read_to_end(&mut bytes).unwrap();
        String::from_utf8_lossy(&bytes).into_owned()
    });
    let status = child.wait().unwrap().code();
    Ran {
        stdout,
        stderr,
        status,
    }
}

/// Runs basement in an empty folder.
pub fn basement(arguments: &[&str], input: &str) -> Ran {
    basement_in(tempfile::tempdir().unwrap().path(), arguments, input)
}
