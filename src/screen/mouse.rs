//! What the mouse does. Drawing a frame records a [`Target`] for each thing to click on.

use basement_session::Shell;
use basement_session::views::screen::Table;
use basement_vm::machine::Tick;
use basement_vm::node::Position;
use ratatui::layout::Position as Point;

use super::commands::Command;
use super::input::shifted;
use super::keys::Action;
use super::layout::Pane;
use super::screen::{Overlay, Request, Screen};
use crate::event::{KeyCode, MouseEvent, MouseEventKind};

/// The rows that one notch of the wheel scrolls.
const NOTCH: isize = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    /// A row of a table, by its place there.
    Row(Table, usize),
    Heading(Table, usize),
    /// An edge of the graph, by its index.
    Edge(usize),
    Node(Position),
    Tick(Tick),
    Action(Action),
    /// A choice of the menu.
    Choice(usize),
}

impl Screen {
    pub(crate) fn point(&mut self, shell: &mut Shell<'_>, mouse: MouseEvent) -> Option<Request> {
        let point = Point::new(mouse.column, mouse.row);
        let place = self.places.iter().rfind(|(_, area)| area.contains(point));
        let pane = place.map(|(pane, _)| *pane);
        let is_sideways = mouse.modifiers.shift;
        let (across, down) = match mouse.kind {
            MouseEventKind::Click => return self.click(shell, point, pane),
            MouseEventKind::ScrollUp if !is_sideways => (0, -1),
            MouseEventKind::ScrollDown if !is_sideways => (0, 1),
            MouseEventKind::ScrollLeft | MouseEventKind::ScrollUp => (-1, 0),
            MouseEventKind::ScrollRight | MouseEventKind::ScrollDown => (1, 0),
        };
        let pane = pane?;
        match &mut self.overlay {
            Some(Overlay::Keys(top)) => *top = shifted(*top, down * NOTCH, u16::MAX),
            Some(Overlay::Menu(_)) => {
                let key = if down < 0 { KeyCode::Up } else { KeyCode::Down };
                self.press_in_overlay(key);
            }
            Some(Overlay::Filter(_) | Overlay::Question(_)) | None => match pane {
                Pane::Map => self.move_on_map(shell, (across, down)),
                Pane::Table(_) | Pane::Graph | Pane::Population | Pane::Load | Pane::Console => {
                    self.scroll(pane, (across, down * NOTCH));
                }
            },
        }
        None
    }

    fn click(&mut self, shell: &Shell<'_>, point: Point, pane: Option<Pane>) -> Option<Request> {
        let target = self.targets.iter().rfind(|(area, _)| area.contains(point));
        let target = target.map(|(_, target)| *target);
        self.refusal = None;
        match (self.overlay.take(), target) {
            (Some(Overlay::Menu(menu)), Some(Target::Choice(index))) => {
                let (words, _) = menu.choices.into_iter().nth(index)?;
                self.console.type_words(words);
                return None;
            }
            (Some(Overlay::Menu(_) | Overlay::Keys(_) | Overlay::Question(_)), _) => return None,
            (Some(Overlay::Filter(_)) | None, _) => {}
        }
        if let Some(pane) = pane {
            self.set_focus(pane);
        }
        match target? {
            Target::Row(table, place) => {
                self.listing(table).move_to(place);
                // Scrolling by nothing keeps the view from centring on the cursor.
                self.listing(table).scroll_by(0);
                self.open(shell);
            }
            Target::Heading(table, column) => self.listing(table).sort_by(column),
            Target::Edge(index) => drop(self.listing(Table::Transitions).seek(index as i64)),
            Target::Node(position) => {
                self.selection.look_at(position);
                self.open(shell);
                self.selection.look_at(position);
            }
            Target::Tick(tick) => self.command(shell, Command::GoTo(tick)),
            Target::Action(action) => return self.act(shell, action),
            Target::Choice(_) => {}
        }
        None
    }
}
