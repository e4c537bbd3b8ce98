//! Signals, tuples, creation and memory, beside Erlang on one scheduler.

use std::path::Path;
use std::process::Command;

use crate::measure::{basement, compare, net_time, peak_memory, program};

const ROUNDS: u32 = 3_000_000;

fn ours(code: &str) -> Command {
    basement(&format!("include \"{}\" {code}", program("agents.fs")))
}

fn erlang(folder: &Path, work: &str, count: u32) -> Command {
    let mut command = Command::new("erl");
    command
        .args(["-noshell", "+S", "1", "+P", "4000000", "-pa"])
        .arg(folder);
    command.args(["-run", "rival", "main", work, &count.to_string()]);
    command
}

/// The nanoseconds that one round of a word takes, after some setting up.
fn round(set_up: &str, word: &str) -> f64 {
    let seconds = net_time(
        ours(&format!("{set_up} {ROUNDS} {word}")),
        ours(set_up),
        "0",
    );
    seconds.expect("basement has been built") * 1e9 / f64::from(ROUNDS)
}

pub fn run() {
    let folder = tempfile::tempdir().expect("a folder for the compiled module");
    let folder = folder.path();
    let _ = Command::new("erlc")
        .arg("-o")
        .arg(folder)
        .arg(program("rival.erl"))
        .status();
    let theirs = |work| {
        let seconds = net_time(erlang(folder, work, ROUNDS), erlang(folder, work, 0), "0");
        seconds.map(|seconds| seconds * 1e9 / f64::from(ROUNDS))
    };

    let (signals, tuples, messages) = (
        round("", "signals"),
        round("", "exchanges"),
        theirs("messages"),
    );
    compare("signal round trip", "ns", signals, "Erlang", messages);
    compare("tuple round trip", "ns", tuples, "Erlang", messages);
    compare(
        "create, report back and end",
        "ns",
        round("", "creations"),
        "Erlang",
        theirs("spawns"),
    );

    for (beside, set_up) in [
        ("100,000 idle agents", "100000 sleepers"),
        ("1,000,000 tuples", "1000000 clutter"),
    ] {
        compare(
            &format!("signals beside {beside}"),
            "ns",
            round(set_up, "signals"),
            "alone",
            Some(signals),
        );
        compare(
            &format!("tuples beside {beside}"),
            "ns",
            round(set_up, "exchanges"),
            "alone",
            Some(tuples),
        );
    }

    for count in [100_000, 1_000_000] {
        let each = |with: Command, without: Command| {
            Some((peak_memory(with)? - peak_memory(without)?) / f64::from(count))
        };
        let theirs = each(
            erlang(folder, "sleepers", count),
            erlang(folder, "sleepers", 0),
        );
        if let Some(bytes) = each(ours(&format!("{count} sleepers cr")), ours("cr")) {
            compare(
                &format!("each of {count} idle agents"),
                "bytes",
                bytes,
                "Erlang",
                theirs,
            );
        }
    }
}
