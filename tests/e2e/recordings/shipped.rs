//! The recordings in the repository: the one in `sessions/`, and one of each format.

use std::fs;
use std::path::Path;

use basement_session::recording::{Look, note_look};

use super::rig::{Live, play, transcript};
use crate::run::basement_in;

pub const ANTS: &str = "sessions/ants-recording.ron";

fn look(live: &mut Live, page: &str) {
    let (page, pane) = (page.to_owned(), "Console".to_owned());
    note_look(
        live.shell().prompt,
        Look {
            page,
            pane,
            ..Look::default()
        },
    );
}

/// A swarm piles up at a fault, and is mended where it stands.
pub fn record_the_ants(path: &Path) {
    let mut live = Live::new((1, 1), 1);
    look(&mut live, "world");
    live.shell().load_code("ants.fs", include_str!("ants.fs"));
    live.wait(600);
    live.enter("hatch");
    live.wait(4400);
    look(&mut live, "code");
    live.wait(4000);
    live.enter("amend ant :*weigh 60 crumbs 1 max / load +! ; end-agent");
    live.wait(800);
    look(&mut live, "world");
    live.wait(2000);
    live.enter("retry-all");
    live.wait(4000);
    live.save_recording(path);
}

#[test]
fn the_ants_are_mended_and_all_arrive() {
    let (mut player, output) = play(&Path::new(env!("CARGO_MANIFEST_DIR")).join(ANTS));
    let output = transcript(&output);
    assert_eq!(
        player.mismatch(),
        None,
        "tests/e2e/screen/capture.rs rebuilds it: {output}"
    );
    assert_eq!(output.matches("error").count(), 1, "{output}");
    player.take_over();
    assert_eq!(player.shell().eval("faults . agents .").unwrap(), "0 0 ");
}

#[test]
fn a_cast_has_a_header_and_frames_in_order() {
    let folder = tempfile::tempdir().unwrap();
    record_the_ants(&folder.path().join("r.ron"));
    let arguments = ["replay", "r.ron", "--cast", "r.cast", "--size", "90x26"];
    let ran = basement_in(folder.path(), &arguments, "");
    assert_eq!((&*ran.stdout, &*ran.stderr, ran.status), ("", "", Some(0)));

    let cast = fs::read_to_string(folder.path().join("r.cast")).unwrap();
    let header: serde_json::Value = serde_json::from_str(cast.lines().next().unwrap()).unwrap();
    assert_eq!(
        ["version", "width", "height"].map(|key| header[key].as_u64().unwrap()),
        [2, 90, 26]
    );
    let frames = frames_of(&cast);
    assert!(frames.is_sorted_by(|a, b| a.0 <= b.0));
    let first = |text| {
        frames
            .iter()
            .find(|it| it.1.contents().contains(text))
            .unwrap()
            .0
    };
    assert!(
        (1.0..5.0).contains(&first("24 faulted")),
        "{}",
        first("24 faulted")
    );
    assert!(first("> amend ant :*we") < first("take the new code") - 0.5);
    assert!(!frames.last().unwrap().1.contents().contains(" faulted"));
}

/// What a terminal shows after each event of a cast, and when.
pub fn frames_of(cast: &str) -> Vec<(f64, vt100::Screen)> {
    let mut lines = cast.lines();
    let header: serde_json::Value = serde_json::from_str(lines.next().unwrap()).unwrap();
    let side = |key| {
        u16::try_from(header[key].as_u64().unwrap())
            .unwrap()
            .try_into()
            .unwrap()
    };
    let mut terminal = vt100::Parser::new(side("height"), side("width"), 0);
    let frame = |line| {
        let (time, kind, text): (f64, String, String) = serde_json::from_str(line).unwrap();
        assert_eq!(kind, "o");
        terminal.process(text.as_bytes());
        (time, terminal.screen().clone())
    };
    lines.map(frame).collect()
}

/// Neither the recording nor what is expected of it may ever change. It was made at a terminal.
#[test]
fn format_1_plays_as_it_was_recorded() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/images");
    let ran = basement_in(&folder, &["replay", "recording-1.ron"], "");
    let expected = fs::read_to_string(folder.join("recording-1.out")).unwrap();
    assert_eq!(
        (ran.stdout, ran.status),
        (expected, Some(0)),
        "{}",
        ran.stderr
    );
    let mismatch = play(&folder.join("recording-1.ron")).0.mismatch();
    assert_eq!(mismatch, None);
}
