//! Makes the shipped recording, and from its cast the moving picture in the README:
//!
//! ```sh
//! cargo test --test e2e capture -- --ignored
//! ```

use std::fs;
use std::path::Path;

use super::svg;
use crate::recordings::shipped::{ANTS, frames_of, record_the_ants};
use crate::run::basement_in;

/// The seconds between two frames of the picture.
const FRAME: f64 = 0.35;

#[test]
#[ignore = "writes sessions/ants-recording.ron and docs/screen.svg"]
fn the_ants_are_mended() {
    record_the_ants(ANTS.as_ref());
    let (root, folder) = (
        Path::new(env!("CARGO_MANIFEST_DIR")),
        tempfile::tempdir().unwrap(),
    );
    let cast = folder.path().join("ants.cast");
    let arguments = [
        "replay",
        ANTS,
        "--size",
        "100x30",
        "--cast",
        cast.to_str().unwrap(),
    ];
    assert_eq!(basement_in(root, &arguments, "").status, Some(0));

    let frames = frames_of(&fs::read_to_string(cast).unwrap());
    let times = (0..).map(|index| f64::from(index) * FRAME);
    let shown_at = |time| &frames[frames.partition_point(|it| it.0 <= time) - 1].1;
    let times = times.take_while(|&time| time < frames[frames.len() - 1].0);
    let screens: Vec<_> = times.map(shown_at).collect();
    fs::write(root.join("docs/screen.svg"), svg::of(&screens, FRAME)).unwrap();
}
