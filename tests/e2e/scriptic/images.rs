//! Saving and loading, and through an image's size the memory that a loop takes.

use std::fs;
use std::path::Path;

use basement::Session;
use proptest::prelude::*;
use proptest::sample::{Index, select};

use super::{BUSY, eval, scriptic, seeded, session};

fn save(session: &mut Session, file: &Path) -> String {
    eval(session, &format!("save-session {}", file.display()));
    fs::read_to_string(file).unwrap()
}

/// The part of an image that is Scriptic's.
fn section(image: &str) -> &str {
    let start = image.find("scriptic: ").unwrap();
    let end = image.rfind("next_variable").unwrap();
    &image[start..end]
}

#[test]
fn a_run_goes_on_from_an_image_of_any_moment() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("busy.ron");
    let reload = format!("save-session {0}\nload-session {0}", file.display());
    let [undisturbed, reloaded] = ["", &reload].map(|between| {
        let mut session = session(&format!(
            "{BUSY} : steps 0 do agents if busy step then loop cr ;"
        ));
        let mut printed = String::new();
        for stride in [7; 70].into_iter().chain([250; 12]) {
            printed += &eval(&mut session, &format!("{stride} steps"));
            eval(&mut session, between);
        }
        printed + &eval(&mut session, "settle now .")
    });
    assert!(undisturbed.contains("(search for partners)"));
    assert!(reloaded == undisturbed);
}

#[test]
fn a_walk_and_the_definitions_are_saved() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("walk.ron");
    let mut original = session("%scriptic\nint n\ns = a; (b & c)\ntry s\ns = d\ndo a");
    let image = save(&mut original, &file);

    let mut copy = session(&format!("load-session {}", file.display()));
    assert_eq!(section(&save(&mut copy, &file)), section(&image));
    assert_eq!(
        scriptic(&mut copy, "do b\noffers\ntry s; { n @ . }\noffers\ndo d"),
        "c\nd\n0 "
    );
}

#[test]
fn endless_loops_run_in_constant_memory() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("loop.ron");
    for looping in [
        "main = (int n = pass: tick); ...",
        "main = .. & tick",
        "main = tick; main",
        "main = count(0)\ncount(n) = int m = n @ 1+: (tick; count(m)) + {? 0 ?}",
        "main = tick ? other : ()\nother = {? 0 ?} / (tick; main)",
        "main = int v: up(v?)\nup(n) = { 1 n +! }; tick; up(n?)",
        "main = int v, w: swap(v?, w?)\nswap(a, b) = tick; swap(b?, a?)",
        "main = int v: one(v?)\none(p) = tick; other(p?!)\nother(q) = one(q?)",
        "main = hold(5!)\nhold(p) = tick; hold(p?!)",
        "main = hold(5!)\nhold(p) = tick; hold(p?)",
        "main = fresh(0)\nfresh(p) = tick; int q: fresh(q?)",
        "main = (c<<(pass); ...) & (int v: c>>(v?); ...)\nc<<>>(v) == tick",
    ] {
        let mut session = session(&format!(
            "%scriptic\ntick = {{. 1 ms .}}\n{looping}\nstart main"
        ));
        eval(&mut session, "2000 ms");
        let image = save(&mut session, &file);
        let [nodes, variables] = [" node: ", " variable: "]
            .map(|entry| section(&image.replace('(', " ")).matches(entry).count());
        assert!(
            (1..50).contains(&nodes) && variables < 200,
            "{looping}: {nodes}, {variables}"
        );
    }
}

#[test]
fn a_damaged_image_is_refused_or_runs() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("damaged.ron");
    let image = save(&mut session(&format!("{BUSY} 1100 ticks")), &file);
    let load = format!("load-session {}", file.display());

    let orphaned = section(&image).replacen("parent: ", "parent: 99", 1);
    fs::write(&file, image.replace(section(&image), &orphaned)).unwrap();
    let refusal = session("").eval(&load).unwrap_err();
    assert!(
        refusal.message.contains("has to come before it"),
        "{refusal}"
    );

    let start = image.find("scriptic: ").unwrap();
    let digits = section(&image).match_indices(|c: char| c.is_ascii_digit());
    let digits: Vec<usize> = digits.map(|(at, _)| start + at).collect();
    let damage = (
        any::<Index>(),
        select(vec!["0", "1", "2", "7", "99999999999"]),
    );
    proptest!(seeded(60), |(changes in prop::collection::vec(damage, 1..4))| {
        let mut changes: Vec<_> = changes.iter().map(|(at, new)| (*at.get(&digits), *new)).collect();
        changes.sort_unstable();
        let mut damaged = image.clone();
        for &(at, new) in changes.iter().rev() {
            damaged.replace_range(at..=at, new);
        }
        fs::write(&file, damaged).unwrap();
        let mut session = session("");
        let _ = session.eval(&format!("{load}\nbusy why busy .stacks 3 ms ps"));
        prop_assert_eq!(eval(&mut session, "6 7 * ."), "42 ");
    });
}
