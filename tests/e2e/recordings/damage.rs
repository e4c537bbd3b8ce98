//! Files that are no recording, or no longer one.

use std::fs;
use std::sync::Arc;

use basement_native::Native;
use basement_session::recording::Player;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use crate::run::basement_in;

const SAMPLE: &str = include_str!("../../images/recording-1.ron");

#[test]
fn each_kind_of_wrong_file_has_its_message() {
    let folder = tempfile::tempdir().unwrap();
    let image = include_str!("../../images/format-1.ron");
    let changed = |from, to| SAMPLE.replacen(from, to, 1);
    for (text, expected) in [
        (String::new(), "it is empty"),
        ("1 2 + .".to_owned(), "it is not a basement recording"),
        (
            image.to_owned(),
            "it is a basement image; `basement FILE` opens it",
        ),
        (
            changed("format: 1", "format: 2, new: ?"),
            "it has format 2, from a newer basement",
        ),
        (changed("format: 1", "format: 0"), "there is no format 0"),
        (
            SAMPLE[..SAMPLE.len() / 2].to_owned(),
            "it is cut short, at line",
        ),
        (changed("Live(", "Alive("), "line 22, column 5: "),
        (
            changed("Slices(\"", "Slices(\"soon "),
            "`soon` is not a number of milliseconds",
        ),
        (changed("vms: 4", "vms: 0"), "this has to be 1 to"),
        (changed("mesh: (", "mesh: (99999"), "cannot replay r.ron: "),
        (changed("seed:", "image: \"x\", seed:"), "in its image, "),
    ] {
        fs::write(folder.path().join("r.ron"), text).unwrap();
        let ran = basement_in(folder.path(), &["replay", "r.ron"], "");
        assert!(ran.stderr.contains(expected), "{expected}: {ran:?}");
        assert_eq!((&*ran.stdout, ran.status), ("", Some(1)));
    }
    fs::write(folder.path().join("r.ron"), SAMPLE).unwrap();
    let ran = basement_in(folder.path(), &["r.ron"], "");
    assert!(
        ran.stderr.contains("`basement replay FILE` plays it"),
        "{ran:?}"
    );
}

#[test]
fn a_line_that_never_ends_does_not_hang_the_replay() {
    let folder = tempfile::tempdir().unwrap();
    let endless = SAMPLE.replacen("Type(\"", "Type(\": f begin again ; f ", 1);
    fs::write(folder.path().join("r.ron"), endless).unwrap();
    let ran = basement_in(folder.path(), &["replay", "r.ron"], "");
    assert!(ran.stderr.contains("differently"), "{ran:?}");
}

#[derive(Clone, Debug)]
enum Harm {
    DropLine(Index),
    CopyLine(Index, Index),
    Number(Index, &'static str),
}

fn harm() -> impl Strategy<Value = Harm> {
    let numbers = select(
        &[
            "0",
            "1",
            "4294967295",
            "18446744073709",
            "18446744073709551615",
        ][..],
    );
    prop_oneof![
        any::<Index>().prop_map(Harm::DropLine),
        any::<(Index, Index)>().prop_map(|(from, to)| Harm::CopyLine(from, to)),
        (any::<Index>(), numbers).prop_map(|(place, number)| Harm::Number(place, number)),
    ]
}

fn harmed(text: &str, harm: &Harm) -> String {
    let mut lines: Vec<&str> = text.split_inclusive('\n').collect();
    match harm {
        Harm::DropLine(line) => drop(lines.remove(line.index(lines.len()))),
        Harm::CopyLine(from, to) => lines.insert(to.index(lines.len()), *from.get(&lines)),
        Harm::Number(place, number) => {
            let is_digit = |c: char| c.is_ascii_digit();
            let digits: Vec<usize> = text.match_indices(is_digit).map(|it| it.0).collect();
            let (before, after) = text.split_at(*place.get(&digits));
            let (before, after) = (
                before.trim_end_matches(is_digit),
                after.trim_start_matches(is_digit),
            );
            return format!("{before}{number}{after}");
        }
    }
    lines.concat()
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 48,
        max_shrink_iters: 20,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_damaged_recording_is_refused_or_played_to_its_end(harms in prop::collection::vec(harm(), 1..4)) {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("r.ron");
        let text = harms.iter().fold(SAMPLE.to_owned(), |text, harm| harmed(&text, harm));
        fs::write(&path, &text).unwrap();
        match Player::open(Arc::new(Native), &path) {
            Err(refusal) => prop_assert!(refusal.message.starts_with("cannot replay")),
            Ok(mut player) => {
                for _ in 0..text.len() {
                    player.play();
                }
                prop_assert_eq!(player.cue(), None);
                prop_assert_eq!(player.time(), player.length());
            }
        }
    }
}

#[test]
fn ages_of_waiting_make_a_short_cast() {
    let folder = tempfile::tempdir().unwrap();
    let ages = SAMPLE.replace("Wait(1000000)", "Wait(18446744073709551615)");
    assert_ne!(ages, SAMPLE);
    fs::write(folder.path().join("r.ron"), ages).unwrap();
    let arguments = ["replay", "r.ron", "--cast", "r.cast", "--size", "1x1"];
    let ran = basement_in(folder.path(), &arguments, "");
    assert_eq!(ran.status, Some(1), "{ran:?}");
    assert!(ran.stderr.contains("runs differently"), "{ran:?}");
    assert!(fs::metadata(folder.path().join("r.cast")).unwrap().len() < 10_000);
}
