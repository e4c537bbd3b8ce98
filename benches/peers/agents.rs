//! Signals, tuples, creation and memory, beside Erlang on one scheduler.

use std::path::Path;
use std::process::Command;

use crate::measure::{Trial, basement, compare, compare_times, peak_memory, program, race};

const ROUNDS: u32 = 2_000_000;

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

/// Rounds of a word, after some setting up.
fn rounds(set_up: &str, word: &str) -> Trial {
    Trial {
        work: ours(&format!("{set_up} {ROUNDS} {word}")),
        expected: "0".into(),
        idle: ours(set_up),
        count: ROUNDS,
    }
}

pub fn run() {
    let folder = tempfile::tempdir().expect("a folder for the compiled module");
    let folder = folder.path();
    let _ = Command::new("erlc")
        .arg("-o")
        .arg(folder)
        .arg(program("rival.erl"))
        .status();
    let theirs = |work| Trial {
        work: erlang(folder, work, ROUNDS),
        expected: "0".into(),
        idle: erlang(folder, work, 0),
        count: ROUNDS,
    };

    let [creations, spawns] = race([rounds("", "creations"), theirs("spawns")]);
    compare_times("create, report back and end", creations, "Erlang", spawns);

    for (what, word) in [("signal", "signals"), ("tuple", "exchanges")] {
        let [alone, messages, crowded, cluttered] = race([
            rounds("", word),
            theirs("messages"),
            rounds("100000 sleepers", word),
            rounds("1000000 clutter", word),
        ]);
        compare_times(&format!("{what} round trip"), alone, "Erlang", messages);
        compare_times("  beside 100,000 idle agents", crowded, "alone", alone);
        compare_times("  beside 1,000,000 tuples", cluttered, "alone", alone);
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
