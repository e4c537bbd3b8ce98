//! Random programs, made of the real vocabulary, neither panic nor hang the host.

use std::sync::{LazyLock, mpsc};
use std::time::Duration;

use basement::{State, Want};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use super::{built_in_words, session};

/// A program that is still running after this many slices is interrupted.
const SLICES: usize = 3;

/// No program comes near this. It turns a slice that never ends into a failure.
const DEADLINE: Duration = Duration::from_secs(300);

/// All but the words that touch the host's files or end the session.
static WORDS: LazyLock<Vec<String>> = LazyLock::new(|| {
    let mut session = session();
    let mut words = built_in_words();
    words.retain(|name| {
        let help = session
            .eval(&format!("help {name}"))
            .unwrap()
            .to_lowercase();
        let topics = [
            "file",
            "block",
            "include",
            "require",
            "image",
            "leave basement",
        ];
        !topics.iter().any(|topic| help.contains(topic))
    });
    assert!(words.len() > 500, "{words:?}");
    words
});

#[rustfmt::skip]
const OPERANDS: &[&str] = &[
    "0", "1", "2", "3", "-1", "8", "37", "4096", "9223372036854775807", "-9223372036854775808",
    "1.", "-1.", "1e", "-0e", "1e308", "0e 0e f/", "here", "pad", "pad 9", ">in", "state", "source",
    "s\" é x\"", "s\" %a% 1\"", "s\" \"", "' dup", "' w", "s\" w\" find-name", "64 allocate drop",
    "forth-wordlist", "0 c spawn", "c",
];

const NAMES: &[&str] = &[
    "w", "v", "d", "c", "é", "}", ":}", "|", "--", "f:", "\"", ")", "−1",
];

const SETTING: &str = ": w dup ;  5 value v  defer d  agent c :*a 1 0b1 1 in ; end-agent";

fn phrase() -> impl Strategy<Value = String> {
    let operands = prop::collection::vec(select(OPERANDS), 0..5);
    let word = (0..WORDS.len()).prop_map(|index| &WORDS[index]);
    let name = prop::option::weighted(0.3, select(NAMES));
    (operands, word, name).prop_map(|(operands, word, name)| {
        format!("{} {word} {}", operands.join(" "), name.unwrap_or_default())
    })
}

fn line() -> impl Strategy<Value = String> {
    let phrases = || prop::collection::vec(phrase(), 1..4).prop_map(|all| all.join(" "));
    prop_oneof![
        8 => phrases(),
        3 => phrases().prop_map(|code| format!(": w {code} ; w")),
        1 => phrases().prop_map(|code| format!(": w {{ v }} 3 0 do {code} loop ; 1 ' w catch")),
        1 => phrases().prop_map(|code| format!(": w [ {code} ] ;")),
        1 => phrases().prop_map(|code| format!("agent c :*a {code} ; end-agent 0 c spawn settle")),
        1 => "\\PC{0,20}",
    ]
}

fn survives(lines: &[String]) {
    let mut session = session();
    session.eval(SETTING).unwrap();
    session.go_live();
    for line in lines {
        session.type_in(&format!("{line}\n"));
        let _ = (0..SLICES).find(|_| session.advance() != State::Busy);
        session.interrupt();
        let _ = (0..SLICES).find(|_| session.advance() != State::Busy);
        session.take_output();
        let state = session.state();
        assert!(
            matches!(state, State::Wants(Want::Command) | State::Finished(_)),
            "{state:?}"
        );
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(2012),
        failure_persistence: None,
        ..Default::default()
    })]

    #[test]
    fn any_source_ends_in_a_result_or_an_error(lines in prop::collection::vec(line(), 1..16)) {
        let (done, outcome) = mpsc::channel();
        std::thread::spawn(move || {
            survives(&lines);
            done.send(())
        });
        prop_assert_eq!(outcome.recv_timeout(DEADLINE), Ok(()));
    }
}
