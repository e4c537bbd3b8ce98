//! The screen of a guest. The host draws it in memory, and sends the cells that change.

use std::collections::VecDeque;
use std::io;
use std::time::{Duration, Instant};

use basement_screen::editing::{Edited, History};
use basement_screen::event::Event;
use basement_screen::{Request, Screen};
use basement_session::{Shell, State};
use basement_vm::source::printable;
use ratatui::Terminal;
use ratatui::backend::TestBackend;
use ratatui::buffer::{Buffer, Cell};
use ratatui::layout::Rect;
use ratatui::style::{Modifier, Style};

use super::Remote;
use super::events::{screen_event, wire_event};
use super::messages::{CellRun, ScreenInput, ScreenUpdate};
use crate::terminal::tty::Tty;
use crate::terminal::tui::{Display, FRAME};
use crate::terminal::{Front, Leave, history, script};

/// The largest screen that a host draws, and the most events that it queues for one.
const LARGEST: (u16, u16) = (500, 200);
const EVENTS: usize = 4096;

/// The most events that a guest has under way. The rest wait at its terminal.
const EVENTS_SENT: usize = 1024;

/// The host's end.
pub struct HostedScreen {
    screen: Screen,
    canvas: Terminal<TestBackend>,
    /// What the guest has been sent.
    shown: Buffer,
    events: VecDeque<Event>,
    request: Option<Request>,
}

fn canvas((width, height): (u16, u16)) -> Terminal<TestBackend> {
    let Ok(canvas) = Terminal::new(TestBackend::new(width, height));
    canvas
}

fn area((width, height): (u16, u16)) -> Rect {
    Rect::new(0, 0, width.min(LARGEST.0), height.min(LARGEST.1))
}

impl HostedScreen {
    pub fn new(shell: &Shell<'_>, has_colour: bool) -> HostedScreen {
        HostedScreen {
            screen: Screen::new(shell, has_colour, History::default()),
            canvas: canvas((0, 0)),
            shown: Buffer::default(),
            events: VecDeque::new(),
            request: None,
        }
    }

    /// Handles queued events. No time is passed on, since the host's own loop does that.
    pub fn work(&mut self, shell: &mut Shell<'_>) {
        while self.request.is_none()
            && !self.screen.is_editing()
            && let Some(event) = self.events.pop_front()
        {
            let state = shell.state();
            self.request = self.screen.handle(shell, event);
            if self.screen.has_line_to_run(shell) || shell.state() != state {
                break;
            }
        }
        if self.request != Some(Request::Prompt) {
            self.screen.drive(shell, Duration::ZERO);
        }
    }

    pub fn update(&mut self, shell: &mut Shell<'_>, input: ScreenInput) -> ScreenUpdate {
        let room = EVENTS.saturating_sub(self.events.len());
        let events = input.events.into_iter().take(room);
        self.events.extend(events.map(screen_event));
        if input.has_editor {
            self.screen.allow_editor();
        }
        if let Some(edited) = input.edited {
            self.screen.take_edited(edited);
        }
        self.work(shell);
        let area = area(input.size);
        let is_resized = self.shown.area != area;
        if is_resized {
            (self.canvas, self.shown) = (canvas((area.width, area.height)), Buffer::empty(area));
        }
        let mut runs = Vec::new();
        if is_resized || self.screen.is_stale() {
            let Ok(frame) = self.canvas.draw(|frame| self.screen.draw(shell, frame));
            runs = changes(&self.shown, frame.buffer);
            self.shown = frame.buffer.clone();
        }
        let backend = self.canvas.backend();
        ScreenUpdate {
            runs,
            cursor: backend
                .cursor_visible()
                .then(|| backend.cursor_position().into()),
            request: self.request.take(),
            finished: match shell.state() {
                State::Finished(status) => Some(status),
                _ => None,
            },
            unread: self.events.len(),
            to_edit: self.screen.text_to_edit(),
        }
    }
}

fn changes(before: &Buffer, after: &Buffer) -> Vec<CellRun> {
    let style = |cell: &Cell| (cell.fg, cell.bg, cell.modifier);
    let changed = before.diff(after);
    let chunks = changed.chunk_by(|(x, y, left), (next_x, next_y, right)| {
        (x + 1, y) == (*next_x, next_y) && style(left) == style(right)
    });
    let cell_run = |run: &[(u16, u16, &Cell)]| {
        let (x, y, first) = run[0];
        CellRun {
            at: (x, y),
            text: run.iter().map(|(.., cell)| cell.symbol()).collect(),
            style: (
                first.fg.to_string(),
                first.bg.to_string(),
                first.modifier.bits(),
            ),
        }
    };
    chunks.map(cell_run).collect()
}

/// `set_string` leaves out control characters, so the host cannot send this terminal escape sequences.
fn paint(run: CellRun, buffer: &mut Buffer) {
    let ((x, y), (foreground, background, modifiers)) = (run.at, run.style);
    let style = Style::reset()
        .fg(foreground.parse().unwrap_or_default())
        .bg(background.parse().unwrap_or_default())
        .add_modifier(Modifier::from_bits_truncate(modifiers));
    if buffer.area.contains((x, y).into()) {
        buffer.set_string(x, y, run.text, style);
    }
}

/// The guest's end.
pub fn run(remote: &mut Remote, tty: &mut Tty) -> io::Result<Leave> {
    let mut display = Display::open(tty)?;
    let has_colour = script::wants_colour(&io::stdout());
    let (mut buffer, mut cursor) = (Buffer::default(), None);
    // The events that the host has not handled yet, and how many of them it has been sent.
    let (mut events, mut sent) = (Vec::<Event>::new(), 0);
    let mut edited = None;
    loop {
        if let Some(status) = display.exit_status() {
            return Ok(Leave::Exit(status));
        }
        let mut is_lost = display.take_redraw()?;
        let size = crossterm::terminal::size()?;
        if buffer.area != area(size) {
            buffer = Buffer::empty(area(size));
        }
        let input = |events, edited| ScreenInput {
            size,
            has_colour,
            events,
            has_editor: true,
            edited,
        };
        let new = events[sent..].iter().cloned().map(wire_event).collect();
        let mut update = remote.update_screen(input(new, edited.take()))?;
        events.drain(..events.len().saturating_sub(update.unread));
        sent = events.len();
        match (update.finished, update.request) {
            (Some(status), _) => return Ok(Leave::Exit(status)),
            (_, Some(Request::Exit)) => return Ok(Leave::Exit(0)),
            (_, Some(Request::Prompt)) => {
                while let Some(event) = events.pop() {
                    display.tty.put_back(event);
                }
                return Ok(Leave::For(Front::Prompt));
            }
            (_, Some(Request::Suspend)) => display.suspend()?,
            (_, Some(Request::Repaint)) => display.repaint()?,
            (None, None) => {}
        }
        let mut has_changed = !update.runs.is_empty();
        update
            .runs
            .drain(..)
            .for_each(|run| paint(run, &mut buffer));
        if let Some(text) = update.to_edit {
            // A host ends a visit that it does not hear from.
            let (mut heard, mut failure) = (Instant::now(), None);
            let mut keep_visiting = || {
                if failure.is_none() && heard.elapsed() > FRAME {
                    match remote.update_screen(input(Vec::new(), None)) {
                        Ok(it) => it.runs.into_iter().for_each(|run| paint(run, &mut buffer)),
                        Err(error) => failure = Some(error),
                    }
                    heard = Instant::now();
                }
            };
            edited = Some(display.edit(printable(&text).into_owned(), &mut keep_visiting)?);
            if let Some(Edited::Changed(text) | Edited::Failed { text, .. }) = &edited {
                // The screen's history is the host's, and would be lost with the visit.
                let mut history = history::open();
                history.add_line(text);
                history.close_entry();
            }
            failure.map_or(Ok(()), Err)?;
            is_lost = true;
        }
        has_changed |= std::mem::replace(&mut cursor, update.cursor) != cursor;
        if has_changed || is_lost || update.request.is_some() {
            display.draw(|frame| {
                let shared = frame.area().intersection(buffer.area);
                for at in shared.positions() {
                    frame.buffer_mut()[at] = buffer[at].clone();
                }
                if let Some(at) = cursor {
                    frame.set_cursor_position(at);
                }
            })?;
        }
        let mut wait = FRAME;
        if events.len() >= EVENTS_SENT {
            std::thread::sleep(wait);
        }
        while events.len() < EVENTS_SENT
            && let Some(input) = display.tty.next(Some(wait))?
        {
            events.push(input.event);
            wait = Duration::ZERO;
        }
    }
}
