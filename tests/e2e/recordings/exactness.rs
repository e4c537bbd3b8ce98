//! A live session with random typing and timing is replayed to the same output and image.

use std::fs;
use std::path::Path;
use std::time::Duration;

use basement_session::recording::Mismatch;
use basement_session::{Shell, State, Want, persistence};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use super::rig::{Live, play, transcript};

const WORLD: &str = "
symbol CRUMB
agent ant
  signal poke
  var steps integer
  :*walk 1 steps +!  steps ?  0 9 random 1+ ms ;
  :*lay CRUMB steps @ 2 out  100 steps @ 7 mod / drop ;
  :$poke drop .\" ouch \" ;
  :%life |walk 1 ?lay . |lay steps @ 60 < ?walk . ;
end-agent
\\ Erasing ends a slice after few instructions.
500000 allocate throw constant room  : toil room 500000 erase ;
: spin 20 0 do toil loop now . ;
: forever begin toil again ;
: echo key emit  pad 9 accept pad swap type ;
: poll 0 begin 1+ toil key? until key . . ;
0 ant spawn drop  0 ant spawn drop";

const LINES: &[&str] = &[
    "0 ant spawn .",
    "now . agents .",
    "ps .tuples",
    "0 999 random .",
    "utime d.  s\" PATH\" getenv nip .",
    "30 ms now .",
    "CRUMB 0b10 2 in .",
    "spin",
    "forever",
    "echo",
    "poll",
    "x",
    "pause",
    "go",
    "20000 pace",
    "1000 pace",
    "1 step  1 step-activity",
    "back",
    "now 2 / rewind  go",
    "300 ticks",
    "break lay",
    "unbreak lay go",
    "1 retry  0 poke 2 raise",
    "amend ant :*lay CRUMB 0 2 out ; end-agent",
    ": open",
    "7 ; open .",
    "save-session FOLDER/middle.ron",
    "load-session FOLDER/middle.ron",
    "%scriptic\nstart { 3 ms .\" tea\" }; { 9 ms .\" done\" }\n%forth",
    "%eel\n:- X is 6 * 7, write(X).\n%forth",
    "demo pios-call",
    "demo crossing",
    "lesson 1  check",
];

#[derive(Clone, Debug)]
enum Act {
    Type(&'static str),
    Interrupt,
    /// One slice after each of these times, in microseconds.
    Run(Vec<u64>),
    /// Time passes without a slice.
    Wait(u64),
}

fn act() -> impl Strategy<Value = Act> {
    prop_oneof![
        5 => select(LINES).prop_map(Act::Type),
        1 => Just(Act::Interrupt),
        6 => prop::collection::vec(0..12_000_u64, 1..5).prop_map(Act::Run),
        1 => (0..30_000_u64).prop_map(Act::Wait),
    ]
}

fn image(shell: &mut Shell<'_>, folder: &Path) -> String {
    let path = folder.join("end.ron");
    persistence::save_image(shell, &path).unwrap();
    fs::read_to_string(path).unwrap()
}

/// Ends the session, and holds its replay against it.
#[track_caller]
fn check_replay(mut live: Live, folder: &Path) {
    while live.shell().state() != State::Wants(Want::Command) {
        live.shell().interrupt();
        live.shell().prompt.drop_unread();
        live.slice(Duration::ZERO);
    }
    live.enter("%forth");
    let path = folder.join("recording.ron");
    live.save_recording(&path);
    let _ = fs::remove_file(folder.join("middle.ron"));

    let (mut player, output) = play(&path);
    assert_eq!(transcript(&output), transcript(&live.output));
    assert_eq!(player.mismatch(), None);
    assert!(!folder.join("middle.ron").exists());
    player.take_over();
    assert!(image(&mut player.shell(), folder) == image(&mut live.shell(), folder));
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 24,
        max_shrink_iters: 40,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_live_session_is_replayed_exactly(acts in prop::collection::vec(act(), 20..50)) {
        let folder = tempfile::tempdir().unwrap();
        let mut live = Live::new((3, 1), 1);
        live.enter(WORLD);
        assert!(!transcript(&live.output).contains("error"), "{}", transcript(&live.output));
        // Nothing is put aside in the user's home folder.
        live.enter(&format!("save-session {}/middle.ron", folder.path().display()));
        for act in acts {
            match act {
                Act::Type(line) => {
                    let line = line.replace("load-session", "save-session FOLDER/spare.ron  load-session");
                    let line = line.replace("FOLDER", &folder.path().display().to_string());
                    live.shell().type_in(&format!("{line}\n"));
                }
                Act::Interrupt => live.shell().interrupt(),
                Act::Run(times) => {
                    for time in times {
                        live.slice(Duration::from_micros(time));
                    }
                }
                Act::Wait(time) => live.shell().pass_time(Duration::from_micros(time)),
            }
        }
        check_replay(live, folder.path());
    }
}

/// A busy mesh runs in rounds, and how many fit into a slice depends on the threads.
#[test]
fn a_world_that_runs_flat_out_is_replayed_from_any_number_of_threads() {
    let mut ticks = Vec::new();
    for threads in [1, 3] {
        let folder = tempfile::tempdir().unwrap();
        let mut live = Live::new((10, 10), threads);
        live.enter("agent a  :*x 200 0 do loop ;  :%t |x 1 ?x . ;  end-agent");
        live.enter(": fill-up 100 0 do i 10 /mod visit 0 a spawn drop loop ;  fill-up  0 pace");
        live.wait(40);
        live.enter("now .");
        live.shell().type_in("settle\n");
        live.wait(40);
        live.shell().interrupt();
        live.enter("pause  now .");
        ticks.push(live.shell().now());
        check_replay(live, folder.path());
    }
    assert_ne!(ticks[0], ticks[1]);
}

/// Changes the recording of a short session, and plays it.
fn play_changed(change: impl Fn(String) -> String) -> (Option<Mismatch>, String) {
    let folder = tempfile::tempdir().unwrap();
    let mut live = Live::new((1, 1), 1);
    live.enter("agent a  :*x 99000 0 do loop ;  end-agent  0 a spawn drop 0 a spawn drop 0 a spawn drop settle");
    live.wait(100);
    live.enter("now .  6 7 * .");
    let path = folder.path().join("recording.ron");
    live.save_recording(&path);
    let text = fs::read_to_string(&path).unwrap();
    assert_ne!(change(text.clone()), text, "{text}");
    fs::write(&path, change(text)).unwrap();
    let (player, output) = play(&path);
    (player.mismatch(), transcript(&output))
}

/// Has the first line take other slices, as it might in another release.
fn with_first_slices(text: &str, slices: &str) -> String {
    let (before, rest) = text.split_once("Slices(\"").unwrap();
    format!(
        "{before}Slices(\"{slices}{}",
        &rest[rest.find('"').unwrap()..]
    )
}

#[test]
fn a_replay_keeps_in_step_if_a_line_needs_more_or_fewer_slices() {
    for slices in ["0", "0 20 20 20 20 20 20 20 20 20 20 20"] {
        let (mismatch, output) = play_changed(|text| with_first_slices(&text, slices));
        assert_eq!(mismatch, None, "{output}");
        assert!(output.ends_with(" 42 "), "{output}");
    }
}

#[test]
fn a_replay_says_where_it_first_differs_and_plays_on() {
    let (mismatch, output) = play_changed(|text| text.replace("6 7 *", "6 8 *"));
    assert_eq!(mismatch, Some(Mismatch::Output));
    assert!(
        output.contains("prints differently from the recording, by 0.1 s"),
        "{output}"
    );
    assert!(
        output.contains("the last input was `now .  6 8 * .`"),
        "{output}"
    );

    let (mismatch, output) = play_changed(|text| text.replace("99000", "98000"));
    assert_eq!(mismatch, Some(Mismatch::Run));
    assert_eq!(output.matches("differently").count(), 1, "{output}");
    assert!(
        output.contains("the last input was `agent a") && output.contains(" 42 "),
        "{output}"
    );
}

#[test]
fn a_session_that_was_taken_over_is_recorded_from_its_start() {
    let folder = tempfile::tempdir().unwrap();
    let [first, second] = ["1.ron", "2.ron"].map(|name| folder.path().join(name));
    let mut live = Live::new((1, 1), 1);
    live.enter("variable v  utime drop v !  v ?");
    live.enter(&format!("5 save-recording {}  bye", first.display()));
    let (mut player, _) = play(&first);
    fs::remove_file(&first).unwrap();
    player.take_over();
    let shell = &mut player.shell();
    shell.type_in(&format!(". v ?  save-recording {}\n", second.display()));
    while shell.advance() == State::Busy {}
    let time = transcript(&live.output);
    assert_eq!(transcript(&shell.take_output()), format!("5 {time}"));

    let (player, output) = play(&second);
    assert_eq!(transcript(&output), format!("{time}5 {time}"));
    assert_eq!((player.mismatch(), first.exists()), (None, false));
}

#[test]
fn a_world_that_other_hosts_can_reach_has_no_recording() {
    let folder = tempfile::tempdir().unwrap();
    let (mut live, path) = (Live::new((1, 1), 1), folder.path().join("r.ron"));
    live.shell().runtime.pace.is_shared = true;
    live.save_recording(&path);
    let output = transcript(&live.output);
    assert!(
        output.contains("no recording: this is a host in a cluster"),
        "{output}"
    );
    assert!(!path.exists());
}
