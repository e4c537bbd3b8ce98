//! Saving and loading, stepping and rewinding leave a run's outcome as it is: what
//! agents print, and every detail of the world at its end.

use proptest::prelude::*;
use proptest::sample::Index;

use super::rig::{Rig, WORLDS, seeded};

const EXPLORERS: &str = "demo edges";
const FIVE_NOTATIONS: &str = "demo wildfire";

#[derive(Clone, Debug)]
struct Run {
    world: &'static str,
    seed: u8,
}

#[derive(Clone, Debug)]
enum Detour {
    /// Run for a share of the time that is left.
    Run(Index),
    Step(&'static str, Index, usize),
    Back,
    Rewind(Index),
    Reload,
}

impl Run {
    fn start(&self) -> Rig {
        Rig::new(&format!("{} seed\n{}", self.seed, self.world))
    }

    /// Takes the detours, and compares the end with that of a run without any.
    fn check(&self, detours: &[Detour]) {
        let mut plain = self.start();
        plain.run("settle");
        let mut rig = self.start();
        let (mut earliest, mut has_gone_back) = (rig.session.now(), false);
        for detour in detours {
            let now = rig.session.now();
            let share = |index: &Index, whole: u64| index.index(whole.max(1) as usize) as u64;
            match detour {
                Detour::Run(index) => {
                    // Most happens early, so short stretches are the likelier.
                    let ticks = share(index, plain.session.now() - now);
                    rig.run(&format!("{} ticks", ticks >> (ticks % 5)));
                }
                Detour::Step(word, index, times) => step(&mut rig, word, index, *times),
                Detour::Back => {
                    let before = rig.state();
                    step_once_and_back(&mut rig);
                    assert!(rig.state() == before, "`back` has not undone the step");
                }
                Detour::Rewind(index) => {
                    rig.run(&format!(
                        "{} rewind",
                        earliest + share(index, now - earliest)
                    ));
                    has_gone_back = true;
                }
                Detour::Reload => {
                    rig.reload();
                    earliest = now;
                }
            }
        }
        let heard_before = rig.heard.len();
        rig.run("settle");
        if has_gone_back {
            assert!(plain.heard.ends_with(&rig.heard[heard_before..]));
        } else {
            assert_eq!(rig.heard, plain.heard);
        }
        assert_same(&rig.state(), &plain.state());
    }
}

fn step(rig: &mut Rig, word: &str, index: &Index, times: usize) {
    for _ in 0..times {
        let pids = rig.pids();
        if !pids.is_empty() {
            rig.run(&format!("{} {word}", index.get(&pids)));
        }
    }
}

fn step_once_and_back(rig: &mut Rig) {
    let table = rig.run("ps");
    let ready = table.lines().find(|row| row.contains(" ready "));
    if let Some(pid) = ready.and_then(|row| row.split(' ').next()) {
        let heard = rig.heard.len();
        rig.run(&format!("{pid} step back"));
        rig.heard.truncate(heard);
    }
}

#[track_caller]
fn assert_same(image: &str, expected: &str) {
    for (line, expected) in image.lines().zip(expected.lines()) {
        assert_eq!(line, expected);
    }
    assert_eq!(image.len(), expected.len());
}

fn runs(worlds: &'static [&'static str]) -> impl Strategy<Value = Run> {
    (prop::sample::select(worlds), any::<u8>()).prop_map(|(world, seed)| Run { world, seed })
}

fn running() -> impl Strategy<Value = Detour> {
    any::<Index>().prop_map(Detour::Run)
}

fn stepping() -> impl Strategy<Value = Detour> {
    let words = prop::sample::select(&["step", "step-over", "step-activity"][..]);
    (words, any::<Index>(), 1..6_usize)
        .prop_map(|(word, who, times)| Detour::Step(word, who, times))
}

fn rewinding() -> impl Strategy<Value = Detour> {
    any::<Index>().prop_map(Detour::Rewind)
}

/// A few rounds of the same kinds of detour.
fn rounds<S: Strategy<Value = Detour>>(round: Vec<S>) -> impl Strategy<Value = Vec<Detour>> {
    prop::collection::vec(round, 1..4).prop_map(|rounds| rounds.concat())
}

fn reloading() -> BoxedStrategy<Detour> {
    Just(Detour::Reload).boxed()
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn reloading_at_any_tick(run in runs(&WORLDS), detours in rounds(vec![running().boxed(), reloading()])) {
        run.check(&detours);
    }

    #[test]
    fn reloading_at_any_step(
        run in runs(&WORLDS),
        detours in rounds(vec![running().boxed(), stepping().boxed(), reloading()]),
    ) {
        run.check(&detours);
    }

    #[test]
    fn single_stepping(
        run in runs(&WORLDS),
        detours in rounds(vec![running().boxed(), Just(Detour::Back).boxed(), stepping().boxed()]),
    ) {
        run.check(&detours);
    }

    #[test]
    fn rewinding_to_any_tick(
        run in runs(&WORLDS),
        detours in rounds(vec![running().boxed(), stepping().boxed(), rewinding().boxed()]),
    ) {
        run.check(&detours);
    }
}

proptest! {
    #![proptest_config(seeded(3))]

    #[test]
    fn every_detour_among_the_explorers(
        run in runs(&[EXPLORERS]),
        detours in vec![
            running().boxed(),
            reloading(),
            running().boxed(),
            rewinding().boxed(),
            stepping().boxed(),
            reloading(),
        ],
    ) {
        run.check(&detours);
    }
}

proptest! {
    #![proptest_config(seeded(8))]

    #[test]
    fn every_detour_among_five_notations(
        run in runs(&[FIVE_NOTATIONS]),
        detours in rounds(vec![
            running().boxed(),
            stepping().boxed(),
            reloading(),
            running().boxed(),
            rewinding().boxed(),
            Just(Detour::Back).boxed(),
            reloading(),
        ]),
    ) {
        run.check(&detours);
    }
}

/// A state that an image gets wrong shows at once here, and need not last to the end.
#[test]
fn a_reloaded_run_keeps_step_with_the_original() {
    let mut seen = String::new();
    for world in WORLDS {
        let (mut original, mut copy) = (Rig::new(world), Rig::new(world));
        for ticks in (1..).step_by(2).take(55) {
            let code = format!("{ticks} ticks  ps .tuples .queues .stats");
            assert_eq!(copy.run(&code), original.run(&code));
            let state = original.state();
            copy.reload();
            assert_same(&copy.state(), &state);
            seen += &state;
        }
        assert_eq!(copy.heard, original.heard);
    }
    let covered = [
        "Leaving",
        "Arriving",
        "doorstep",
        "inbound",
        "Faulted",
        "handler: Waiting",
        "inbox",
        "timers",
        "expires",
        "until",
        "flipped",
        "drafts",
        "replaced",
        "upgrade",
        "links_down",
        "repairs",
        "down: true",
        "catcher",
        "Signal(",
    ];
    for part in covered {
        assert!(seen.contains(part), "no image has had `{part}`");
    }
}

#[test]
fn reloading_after_every_instruction() {
    let (mut original, mut copy) = (Rig::new(WORLDS[1]), Rig::new(WORLDS[1]));
    for _ in 0..80 {
        assert_eq!(copy.run("2 step"), original.run("2 step"));
        copy.reload();
    }
    assert!(copy.state().contains("turn:"));
    assert_eq!(copy.run("settle ps"), original.run("settle ps"));
    assert_same(&copy.state(), &original.state());
}
