//! What the keyboard does to the screen.

use basement_session::views::screen::{Subject, Table};
use basement_session::{Shell, State, Want, recording};
use basement_vm::node::Position;

use super::commands::{Command, Context, Plan};
use super::keys::{self, Action};
use super::layout::{Page, Pane};
use super::listing::Query;
use super::screen::{Overlay, Request, Screen};
use crate::editing::Editor;
use crate::event::{Event, KeyCode, KeyEvent};

/// The answer that lets a key destroy something. It is a capital, so that a line of Forth
/// typed into the panes by mistake does not give it.
const YES: KeyCode = KeyCode::Char('Y');

/// How many columns an arrow scrolls sideways.
const SIDEWAYS_STEP: isize = 8;

/// How far the page keys go where there are no rows to count.
const DEFAULT_PAGE: isize = 8;

/// A movement across and down. Home and End go as far as there is.
fn movement(key: KeyCode, page: isize) -> Option<(isize, isize)> {
    Some(match key {
        KeyCode::Up | KeyCode::Char('k') => (0, -1),
        KeyCode::Down | KeyCode::Char('j') => (0, 1),
        KeyCode::Left => (-1, 0),
        KeyCode::Right => (1, 0),
        KeyCode::PageUp => (0, -page),
        KeyCode::PageDown => (0, page),
        KeyCode::Home => (0, -isize::MAX / 2),
        KeyCode::End => (0, isize::MAX / 2),
        _ => return None,
    })
}

/// A number moved by a distance, and kept within `0..=most`.
pub fn shifted<T: TryFrom<i64> + Into<i64> + Copy>(from: T, by: isize, most: T) -> T {
    let moved = from.into().saturating_add(by as i64);
    T::try_from(moved.clamp(0, most.into())).unwrap_or(most)
}

impl Screen {
    /// Acts on an event, and returns what is left for the owner of the terminal to do.
    pub fn handle(&mut self, shell: &mut Shell<'_>, event: Event) -> Option<Request> {
        let (selection, earlier) = (self.selection, self.look(None));
        let request = self.dispatch(shell, event);
        let look = self.look(Some(selection));
        if look != earlier {
            recording::note_look(shell.prompt, look);
        }
        request
    }

    pub(crate) fn dispatch(&mut self, shell: &mut Shell<'_>, event: Event) -> Option<Request> {
        self.is_stale = true;
        let request = match event {
            Event::Key(key) => self.press(shell, key),
            Event::Mouse(mouse) => self.point(shell, mouse),
            Event::Paste(text) => {
                self.paste(&text);
                None
            }
            Event::Redraw => None,
        };
        if request == Some(Request::Prompt) {
            self.console.submit_waiting(shell);
        }
        request
    }

    fn paste(&mut self, text: &str) {
        match self.overlay {
            Some(Overlay::Filter(table)) => {
                self.listing(table).query.filter += &text.replace(char::is_control, " ");
            }
            Some(Overlay::Keys(_) | Overlay::Menu(_) | Overlay::Question(_)) | None => {
                (self.overlay, self.focus) = (None, Pane::Console);
                self.console.editor.paste(text);
            }
        }
    }

    fn press(&mut self, shell: &mut Shell<'_>, key: KeyEvent) -> Option<Request> {
        if let Some(second) = key.after_escape().filter(|_| !self.binds(shell, key)) {
            self.press(shell, KeyCode::Esc.into());
            return self.press(shell, second);
        }
        self.refusal = None;
        let is_control = key.modifiers.control;
        match key.code {
            KeyCode::Char('c') if is_control => {
                self.overlay = None;
                self.console.interrupt(shell);
            }
            KeyCode::Char('d') if is_control && self.console.editor.text().is_empty() => {
                match shell.state() {
                    State::Wants(Want::Command) => return Some(Request::Exit),
                    _ => self.console.interrupt(shell),
                }
            }
            KeyCode::Char('l') if is_control => return Some(Request::Repaint),
            KeyCode::Char('z') if is_control => return Some(Request::Suspend),
            _ if self.overlay.is_some() => self.press_in_overlay(key.code),
            KeyCode::F(_) => return self.act(shell, keys::action_of(key.code)?),
            _ if self.focus == Pane::Console => self.press_at_prompt(shell, key),
            _ if is_control => {}
            KeyCode::Char('\t') => return self.press(shell, KeyCode::Tab.into()),
            code => {
                self.refresh(shell);
                let listing = self.focus.table().map(|table| self.listing(table));
                match movement(code, listing.map_or(DEFAULT_PAGE, |listing| listing.page())) {
                    Some(by) => self.move_cursor(shell, by),
                    None => return self.act(shell, keys::action_of(code)?),
                }
            }
        }
        None
    }

    /// Whether a key with Alt has a meaning of its own just now. Only the line has such keys.
    fn binds(&self, shell: &Shell<'_>, key: KeyEvent) -> bool {
        let is_typing = self.focus == Pane::Console && self.overlay.is_none();
        is_typing && !self.console.feeds_program(shell) && Editor::binds(key)
    }

    fn press_at_prompt(&mut self, shell: &mut Shell<'_>, key: KeyEvent) {
        let area = self.places.iter().find(|(pane, _)| *pane == Pane::Console);
        let page = area.map_or(1, |(_, area)| area.height.saturating_sub(3).max(1));
        match key.code {
            _ if self.console.feeds_program(shell) => self.console.press(shell, key),
            KeyCode::Esc => self.set_focus(self.last_pane),
            KeyCode::BackTab => self.cycle_focus(shell, false),
            KeyCode::PageUp => self.scroll(Pane::Console, (0, -(page as isize))),
            KeyCode::PageDown => self.scroll(Pane::Console, (0, page as isize)),
            _ => self.console.press(shell, key),
        }
    }

    pub(crate) fn press_in_overlay(&mut self, key: KeyCode) {
        let down = movement(key, DEFAULT_PAGE).map(|(_, down)| down);
        self.overlay = match (self.overlay.take(), down) {
            (Some(Overlay::Keys(top)), Some(down)) => {
                Some(Overlay::Keys(shifted(top, down, u16::MAX)))
            }
            (Some(Overlay::Menu(mut menu)), Some(down)) => {
                let moved = menu.cursor.saturating_add_signed(down);
                menu.cursor = moved.min(menu.choices.len() - 1);
                Some(Overlay::Menu(menu))
            }
            (Some(Overlay::Menu(mut menu)), None) if key == KeyCode::Enter => {
                let (words, _) = menu.choices.swap_remove(menu.cursor);
                self.console.type_words(words);
                None
            }
            (Some(Overlay::Question(words)), _) => {
                match key {
                    YES => self.console.type_words(words),
                    _ => self.refusal = Some("nothing was done; that takes a capital Y"),
                }
                None
            }
            (Some(Overlay::Filter(table)), _) => self.edit_filter(table, key),
            (Some(Overlay::Keys(_) | Overlay::Menu(_)), None) | (None, _) => None,
        };
    }

    fn edit_filter(&mut self, table: Table, key: KeyCode) -> Option<Overlay> {
        let filter = &mut self.listing(table).query.filter;
        match key {
            KeyCode::Char(typed) if !typed.is_control() => filter.push(typed),
            KeyCode::Backspace => drop(filter.pop()),
            KeyCode::Esc => {
                filter.clear();
                return None;
            }
            KeyCode::Enter => {
                self.selects_first_match = table == Table::Processes;
                return None;
            }
            _ => {}
        }
        Some(Overlay::Filter(table))
    }

    fn move_cursor(&mut self, shell: &Shell<'_>, (across, down): (isize, isize)) {
        match self.focus {
            Pane::Map => self.move_on_map(shell, (across, down)),
            Pane::Table(_) | Pane::Graph if across != 0 => self.scroll(self.focus, (across, 0)),
            Pane::Table(table) => {
                self.listing(table).move_by(down);
                if table == Table::Processes {
                    self.open(shell);
                }
            }
            Pane::Graph => self.listing(Table::Transitions).move_by(down),
            Pane::Population | Pane::Load | Pane::Console => {}
        }
    }

    pub(crate) fn move_on_map(&mut self, shell: &Shell<'_>, (across, down): (isize, isize)) {
        let view = self.selection.view(shell, None);
        let ((width, height), Position { x, y }) = (view.mesh_size(), view.position);
        let side = self.map.side.max(1) as isize;
        self.selection.look_at(Position {
            x: shifted(x, across * side, width - 1),
            y: shifted(y, down.saturating_mul(side), height - 1),
        });
    }

    /// Moves the view of a pane, and not its cursor.
    pub(crate) fn scroll(&mut self, pane: Pane, (across, down): (isize, isize)) {
        match pane {
            Pane::Table(table) => {
                let listing = self.listing(table);
                listing.left = shifted(listing.left, across * SIDEWAYS_STEP, u16::MAX);
                if down != 0 {
                    listing.scroll_by(down);
                }
            }
            Pane::Graph => self.graph.scroll(across * SIDEWAYS_STEP, down),
            Pane::Console => {
                let scrolled = &mut self.console.transcript.scrolled;
                *scrolled = scrolled.saturating_add_signed(-down);
            }
            Pane::Map | Pane::Population | Pane::Load => {}
        }
    }

    pub(crate) fn act(&mut self, shell: &Shell<'_>, action: Action) -> Option<Request> {
        self.refresh(shell);
        let view = self.selection.view(shell, None);
        match action {
            Action::Type(command) => self.command(shell, command),
            Action::ToggleFocus if self.focus == Pane::Console => self.set_focus(self.last_pane),
            Action::ToggleFocus => self.set_focus(Pane::Console),
            Action::NextPane => self.cycle_focus(shell, true),
            Action::PreviousPane => self.cycle_focus(shell, false),
            Action::Show(page) => self.show(page),
            Action::NextPage => self.show(self.page.next()),
            Action::Zoom => self.is_zoomed = !self.is_zoomed,
            Action::Open => self.open(shell),
            Action::Filter => self.overlay = Some(Overlay::Filter(self.table_to_query()?)),
            Action::Sort => {
                let (query, columns) = self.query_to_sort()?;
                let next = query.column.map_or(0, |column| column + 1);
                (query.column, query.descending) = ((next < columns).then_some(next), false);
            }
            Action::Reverse => {
                let (query, _) = self.query_to_sort()?;
                query.descending = !query.descending;
            }
            Action::NextHeat => self.map.next_key(&view),
            Action::NextMeasure => self.map.next_measure(),
            Action::MapScale => self.map.is_close_up = !self.map.is_close_up,
            Action::Keys => self.overlay = Some(Overlay::Keys(0)),
            Action::Leave => return Some(Request::Prompt),
        }
        None
    }

    pub(crate) fn context<'a>(&self, shell: &'a Shell<'a>) -> Context<'a> {
        let view = self.selection.view(shell, None);
        Context {
            subject: self.subject(&view),
            timeline: self.drive.trend.span(),
            view,
        }
    }

    pub(crate) fn command(&mut self, shell: &Shell<'_>, command: Command) {
        let plan = match shell.state() {
            State::Wants(Want::Command) | State::Busy => self.context(shell).plan(command),
            _ => Err("the prompt waits for more input; finish that, or drop it with Ctrl-C"),
        };
        match plan {
            Ok(Plan::Type(words)) if command.destroys() => {
                self.overlay = Some(Overlay::Question(words))
            }
            Ok(Plan::Type(words)) => self.console.type_words(words),
            Ok(Plan::Choose(menu)) => self.overlay = Some(Overlay::Menu(menu)),
            Err(refusal) => self.refusal = Some(refusal),
        }
    }

    /// Turns to a page. Unless the prompt has the focus, its main pane gets it.
    fn show(&mut self, page: Page) {
        (self.page, self.is_zoomed) = (page, false);
        self.last_pane = match page {
            Page::Machine => Pane::Table(Table::Processes),
            Page::Code => Pane::Table(Table::Source),
            Page::Graph => Pane::Graph,
            Page::World => Pane::Map,
        };
        if self.focus != Pane::Console {
            self.focus = self.last_pane;
        }
    }

    /// Moves the focus to the next pane. The prompt is skipped, since Tab completes there.
    fn cycle_focus(&mut self, shell: &Shell<'_>, forwards: bool) {
        let mut panes: Vec<Pane> = self.panes(shell).iter().map(|(pane, _)| *pane).collect();
        if !forwards {
            panes.reverse();
        }
        let after = panes.iter().skip_while(|&&pane| pane != self.focus).skip(1);
        let next = after.chain(&panes).find(|&&pane| pane != Pane::Console);
        self.set_focus(*next.unwrap_or(&Pane::Console));
    }

    /// Selects the process that the cursor is on, or shows the heat of its tuple.
    pub(crate) fn open(&mut self, shell: &Shell<'_>) {
        let view = self.selection.view(shell, None);
        let resident = view.resident().filter(|_| self.focus == Pane::Map);
        match self.subject(&view).or(resident.map(Subject::Process)) {
            Some(Subject::Process(pid)) => self.selection.select(pid),
            Some(Subject::Tuple(key)) => self.map.choose(Some(key)),
            Some(Subject::Word(_) | Subject::Variable(_) | Subject::Transition(_)) | None => {}
        }
    }

    /// The table that has the focus. If none has, the user is told so.
    fn table_to_query(&mut self) -> Option<Table> {
        let Pane::Table(table) = self.focus else {
            self.refusal = Some("only a table can be sorted or filtered; Tab goes to one");
            return None;
        };
        Some(table)
    }

    /// The query of the table that has the focus, and how many columns it can sort by.
    fn query_to_sort(&mut self) -> Option<(&mut Query, usize)> {
        let table = self.table_to_query()?;
        let columns = table.headings().len();
        if columns == 0 {
            self.refusal = Some("this is a text, which keeps its order");
            return None;
        }
        Some((&mut self.listing(table).query, columns))
    }
}
