//! Any text, typed at the prompt: the text interpreter, the class compiler, the linter
//! and the other notations.

#![no_main]

use basement_fuzz::{inspect, session, work};

/// Parts of the names of the words that reach the host's files.
const HOSTLY: [&str; 16] = [
    "file", "include", "require", "save", "export", "load", "block",
    "buffer", "flush", "thru", "list", "use", "lesson", "std", "needs", "slurp",
];

libfuzzer_sys::fuzz_target!(|text: &str| {
    let lower = text.to_lowercase();
    if HOSTLY.iter().any(|name| lower.contains(name)) {
        return;
    }
    let mut session = session();
    session.type_in(&format!("{text}\n"));
    work(&mut session);
    inspect(&mut session);
});
