//! The screen without a terminal: keys in, frames out. What needs a real one is in
//! `tests/e2e/screen`.

mod keys;
mod pictures;
mod prompt;
mod robustness;
mod tables;

use std::sync::Arc;
use std::time::Duration;

use basement_native::Native;
use basement_session::{Prompt, Runtime, Shell};
use basement_vm::node::Settings;
use ratatui::Terminal;
use ratatui::backend::TestBackend;
use ratatui::buffer::{Buffer, Cell};
use ratatui::layout::Rect;

use super::layout::Pane;
use super::screen::Screen;
use crate::editing::History;
use crate::event::{Event, KeyCode, KeyEvent, Modifiers, MouseEvent, MouseEventKind};

/// Two couriers take parcels east, and a clerk waits for them there.
const POST: &str = "
symbol PARCEL  symbol RECEIPT
agent courier
  signal hurry  signal rest
  par load integer  var hops integer
  :twice dup + ;
  :*fetch load @ twice load ! ;
  :*walk 1 0 move  1 hops +! ;
  :*hand-in PARCEL load @ 2 out  RECEIPT 1 5 mark ;
  :*strike ;
  :$hurry drop  2 hops ! ;
  :$rest drop ;
  :%round
    |fetch {*1 1 ?walk } {2 1 ?strike } .
    |walk hops @ 2 < ?walk  1 ?hand-in .
    |hand-in .
    |strike 1 ?fetch . ;
  round
end-agent
agent clerk
  var total integer
  :*count PARCEL 0b10 2 in total +! ;
  :%desk |count 1 ?count . ;
  desk
end-agent
4 3 mesh  1 1 1 0 link-down  3 2 node-down
21 1 courier spawn drop  4 1 courier spawn drop
2 0 visit  0 clerk spawn drop  0 0 visit";

/// A fresh runtime and prompt. They live until the tests end.
fn new_shell() -> Shell<'static> {
    let runtime = Runtime::new(Settings::default(), (1, 1), 0).unwrap();
    Shell {
        runtime: Box::leak(Box::new(runtime)),
        prompt: Box::leak(Box::new(Prompt::new(Arc::new(Native), "(input)"))),
    }
}

struct Bench {
    shell: Shell<'static>,
    screen: Screen,
    terminal: Terminal<TestBackend>,
}

impl Bench {
    /// A paused world, with the focus on the prompt.
    fn new(program: &str, width: u16, height: u16) -> Bench {
        let mut shell = new_shell();
        shell.eval(&format!("{program}\npause")).unwrap();
        shell.prompt.is_live = true;
        let mut bench = Bench {
            screen: Screen::new(&shell, true, History::default()),
            terminal: Terminal::new(TestBackend::new(width, height)).unwrap(),
            shell,
        };
        bench.settle();
        bench
    }

    /// The post office on a large screen, with the focus on the process table.
    fn post() -> Bench {
        let mut bench = Bench::new(POST, 160, 48);
        bench.press(KeyCode::Esc);
        bench
    }

    fn frame(&mut self) {
        let Bench {
            shell,
            screen,
            terminal,
        } = self;
        screen.drive(shell, Duration::ZERO);
        terminal.draw(|frame| screen.draw(shell, frame)).unwrap();
    }

    /// Draws frames until nothing more would change.
    fn settle(&mut self) {
        self.frame();
        while self.screen.is_stale || self.screen.idle_time(&self.shell) == Some(Duration::ZERO) {
            self.frame();
        }
    }

    fn send(&mut self, event: Event) {
        self.screen.handle(&mut self.shell, event);
    }

    fn press(&mut self, key: impl Into<KeyEvent>) {
        self.send(Event::Key(key.into()));
        self.settle();
    }

    fn keys(&mut self, keys: &str) {
        keys.chars().for_each(|key| self.press(KeyCode::Char(key)));
    }

    /// Has a line run at the prompt, and leaves the focus where it was.
    fn enter(&mut self, line: &str) {
        let focus = self.screen.focus;
        self.send(Event::Paste(line.to_owned()));
        self.press(KeyCode::Enter);
        self.screen.set_focus(focus);
        self.settle();
    }

    fn mouse(&mut self, kind: MouseEventKind, (column, row): (u16, u16)) {
        self.send(Event::Mouse(MouseEvent {
            kind,
            column,
            row,
            modifiers: Modifiers::NONE,
        }));
        self.settle();
    }

    /// Clicks on a text in a pane.
    fn click(&mut self, pane: Pane, text: &str) {
        self.mouse(MouseEventKind::Click, self.find(pane, text));
    }

    fn buffer(&self) -> &Buffer {
        self.terminal.backend().buffer()
    }

    fn text_of(&self, area: Rect) -> String {
        let line = |row: Rect| {
            let line: String = row
                .positions()
                .map(|at| self.buffer()[at].symbol())
                .collect();
            line.trim_end().to_owned() + "\n"
        };
        area.rows().map(line).collect()
    }

    fn text(&self) -> String {
        self.text_of(self.buffer().area)
    }

    /// A pane with its title, and without its other borders.
    fn area(&self, pane: Pane) -> Rect {
        let place = self.screen.places.iter().find(|(shown, _)| *shown == pane);
        let (_, outline) = place.unwrap_or_else(|| panic!("no {pane:?} in\n{}", self.text()));
        Rect::new(
            outline.x + 1,
            outline.y,
            outline.width - 2,
            outline.height - 1,
        )
    }

    /// The rows of a pane below its title, with single spaces between words.
    fn rows(&self, pane: Pane) -> Vec<String> {
        let text = self.text_of(self.area(pane));
        let rows = text.lines().skip(1);
        let rows = rows.map(|row| row.split_whitespace().collect::<Vec<_>>().join(" "));
        rows.filter(|row| !row.is_empty()).collect()
    }

    #[track_caller]
    fn find(&self, pane: Pane, sought: &str) -> (u16, u16) {
        let area = self.area(pane);
        let found = self
            .text_of(area)
            .lines()
            .zip(area.y..)
            .find_map(|(line, y)| {
                let before = &line[..line.find(sought)?];
                Some((area.x + before.chars().count() as u16, y))
            });
        found.unwrap_or_else(|| panic!("no {sought:?} in {pane:?} of\n{}", self.text()))
    }

    #[track_caller]
    fn cell(&self, pane: Pane, text: &str) -> &Cell {
        &self.buffer()[self.find(pane, text)]
    }

    fn is_changed(&self, pane: Pane, text: &str) -> bool {
        Some(self.cell(pane, text).bg) == self.screen.theme.changed().bg
    }

    /// What was typed last, by hand or by a key.
    fn last_typed(&self) -> &str {
        let mut entries = self.screen.console.editor.history.entries();
        entries.next_back().unwrap_or_default()
    }
}

fn control(key: char) -> KeyEvent {
    KeyEvent::new(KeyCode::Char(key), Modifiers::CONTROL)
}
