//! The state of the screen: all that it keeps apart from the runtime and the prompt.

use std::collections::BTreeMap;

use basement_session::views::screen::{Status, Subject, Table, View};
use basement_session::{Shell, lessons};
use basement_vm::machine::Pid;
use ratatui::layout::{Margin, Rect};

use super::commands::{Menu, Refusal};
use super::console::Console;
use super::drive::Drive;
use super::layout::{self, Contents, Page, Pane};
use super::listing::Listing;
use super::mouse::Target;
use super::panes::{GraphPane, MapPane};
use super::selection::Selection;
use super::theme::Theme;
use crate::editing::{Edited, History};

/// When the panes have at least so many rows, a page of a lesson fits the prompt's pane.
const ROOM_FOR_LESSON: u16 = 32;

/// What the screen asks of the owner of the terminal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub enum Request {
    /// Close the screen, and go on at the plain prompt.
    Prompt,
    Exit,
    /// Stop the process, as Ctrl-Z does.
    Suspend,
    /// Draw every cell again.
    Repaint,
}

/// Something that takes all keys until it is closed.
#[derive(Debug)]
pub enum Overlay {
    /// The list of keys, scrolled by so many rows.
    Keys(u16),
    Menu(Menu),
    Filter(Table),
    /// The words of a key that destroys something, until the user confirms them.
    Question(String),
}

pub struct Screen {
    pub(crate) theme: Theme,
    pub(crate) console: Console,
    pub(crate) drive: Drive,
    pub(crate) selection: Selection,
    pub(crate) listings: BTreeMap<Table, Listing>,
    pub(crate) graph: GraphPane,
    pub(crate) map: MapPane,
    pub(crate) page: Page,
    pub(crate) focus: Pane,
    /// Where Esc leads from the prompt.
    pub(crate) last_pane: Pane,
    pub(crate) is_zoomed: bool,
    pub(crate) overlay: Option<Overlay>,
    /// Whether the first process to pass a new filter is to be selected, once it is known.
    pub(crate) selects_first_match: bool,
    /// Why the last key has done nothing.
    pub(crate) refusal: Option<Refusal>,
    /// The whole frame, the room for panes in it, and how that is shared out.
    pub(crate) whole: Rect,
    pub(crate) body: Rect,
    pub(crate) places: Vec<(Pane, Rect)>,
    /// What the last frame had to click on, topmost last.
    pub(crate) targets: Vec<(Rect, Target)>,
    pub(crate) is_stale: bool,
}

impl Screen {
    pub fn new(shell: &Shell<'_>, has_colour: bool, history: History) -> Screen {
        Screen {
            theme: Theme::new(has_colour),
            console: Console::new(history),
            drive: Drive::new(shell),
            selection: Selection::new(&Status::of(shell)),
            listings: BTreeMap::new(),
            graph: GraphPane::default(),
            map: MapPane::default(),
            page: Page::Machine,
            focus: Pane::Console,
            last_pane: Pane::Table(Table::Processes),
            is_zoomed: false,
            overlay: None,
            selects_first_match: false,
            refusal: None,
            whole: Rect::ZERO,
            body: Rect::ZERO,
            places: Vec::new(),
            targets: Vec::new(),
            is_stale: true,
        }
    }

    /// Whether a new frame is due.
    pub fn is_stale(&self) -> bool {
        self.is_stale
    }

    /// Says that the owner can run the user's own editor, and calls [`Screen::text_to_edit`].
    pub fn allow_editor(&mut self) {
        self.console.editor.can_open_editor = true;
    }

    /// A text for the user's own editor. What comes of it goes to [`Screen::take_edited`].
    pub fn text_to_edit(&mut self) -> Option<String> {
        self.console.editor.take_outgoing()
    }

    /// Whether [`Screen::take_edited`] is due. Events should wait for that.
    pub fn is_editing(&self) -> bool {
        self.console.editor.has_lent()
    }

    pub fn take_edited(&mut self, edited: Edited) {
        // A tall text on the line hides the notice above it.
        self.refusal = matches!(edited, Edited::Failed { .. })
            .then_some("$VISUAL or $EDITOR is not set or has failed, so the text is on the line");
        self.console.take_edited(edited);
        self.is_stale = true;
    }

    pub(crate) fn listing(&mut self, table: Table) -> &mut Listing {
        self.listings.entry(table).or_default()
    }

    pub(crate) fn set_focus(&mut self, pane: Pane) {
        self.focus = pane;
        if pane != Pane::Console {
            self.last_pane = pane;
        }
    }

    /// The panes of the page, whether or not one is zoomed.
    pub(crate) fn panes(&self, shell: &Shell<'_>) -> Vec<(Pane, Rect)> {
        let panels = self.selection.view(shell, None).panels();
        let contents = Contents {
            panels: panels.map(|panels| panels.iter().map(|panel| panel.rows.len()).collect()),
            graph_rows: self.graph.height(),
            prompt_rows: if self.focus == Pane::Console {
                self.console.rows_wanted()
            } else {
                0
            },
            is_learning: lessons::is_learning(shell.prompt),
        };
        layout::arrange(self.page, self.body, &contents)
    }

    /// Whether the prompt needs the bars' room too: for a word that draws, or for a page
    /// of a lesson that its pane would cut.
    fn prompt_needs_all(&self, shell: &Shell<'_>) -> bool {
        let place = self.places.iter().find(|(pane, _)| *pane == Pane::Console);
        let is_cut = place.is_some_and(|(_, outline)| {
            self.console.rows_wanted() > outline.inner(Margin::new(1, 1)).height.into()
        });
        let is_small = self.body.height < ROOM_FOR_LESSON;
        self.focus == Pane::Console
            && self.overlay.is_none()
            && (self.console.transcript.emulator().is_some()
                || (lessons::is_learning(shell.prompt)
                    && self.page == Page::Machine
                    && is_cut
                    && is_small))
    }

    /// What the cursor of the focused pane is on.
    pub(crate) fn subject(&self, view: &View<'_>) -> Option<Subject> {
        let listing = self.listings.get(&self.focus.table()?)?;
        listing.row(view, listing.cursor())?.subject
    }

    /// Whether a table in view is being sorted or filtered.
    pub(crate) fn is_scanning(&self) -> bool {
        let tables = self.places.iter().filter_map(|(pane, _)| pane.table());
        let mut listings = tables.filter_map(|table| self.listings.get(&table));
        listings.any(Listing::is_scanning)
    }

    /// Brings the selection, the layout and the tables in view up to date.
    pub(crate) fn refresh(&mut self, shell: &Shell<'_>) {
        self.selection.update(&self.selection.view(shell, None));
        self.graph.lay_out(&self.selection.view(shell, None));
        self.places = self.panes(shell);
        if !self.places.iter().any(|(pane, _)| *pane == self.focus) {
            let main = self
                .places
                .iter()
                .filter(|(pane, _)| *pane != Pane::Console);
            let largest = main.max_by_key(|(_, area)| area.area());
            self.set_focus(largest.map_or(Pane::Console, |(pane, _)| *pane));
        }
        if self.prompt_needs_all(shell) {
            self.places = vec![(Pane::Console, self.whole)];
        } else if self.is_zoomed {
            self.places = vec![(self.focus, self.body)];
        }

        let view = self.selection.view(shell, self.drive.baseline.as_ref());
        let version = (view.status().moment, self.drive.busy_slices);
        for table in self.places.iter().filter_map(|(pane, _)| pane.table()) {
            let listing = self.listings.entry(table).or_default();
            listing.refresh(table, &view, version, shell.prompt.platform());
            self.is_stale |= listing.is_unfinished();
            if table == Table::Processes {
                listing.follow(self.selection.pid.0);
                if !listing.is_answering() && std::mem::take(&mut self.selects_first_match) {
                    let found = listing.id_at_cursor().map(Pid);
                    self.selection.select(found.unwrap_or(self.selection.pid));
                    self.is_stale = true;
                }
            }
        }
    }
}
