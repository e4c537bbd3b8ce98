//! Makes the picture in the README, from the real program in a pseudo-terminal:
//!
//! ```sh
//! cargo test --test e2e capture -- --ignored
//! ```

use std::time::Duration;

use super::{go_to_panes, open, svg};
use crate::terminal::Setup;

#[test]
#[ignore = "writes docs/screen.svg"]
fn the_explorers_at_work() {
    let mut terminal = open(Setup::new(&["--tui", "-e", "pause"]).size(160, 48));
    terminal.enter("demo edges");
    terminal.enter("pause  330 ticks  break strain");
    terminal.enter("go");
    terminal.wait_for("breakpoint");
    go_to_panes(&mut terminal);
    terminal.press("sss");
    terminal.wait_for("data    <3>");
    let screen = terminal.wait_until("a still picture", |screen| {
        std::thread::sleep(Duration::from_secs(1));
        terminal.screen().contents_formatted() == screen.contents_formatted()
    });
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/screen.svg");
    std::fs::write(path, svg::of(&screen)).unwrap();
}
