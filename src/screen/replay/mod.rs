//! A recording on the screen: the usual panes, with a player's controls in place of the keys.
//!
//! Its owner has the same loop as for a [`Screen`]. Going back plays the recording again from
//! its start, as fast as it can, since a session's state cannot be copied in mid-line.

mod bar;
mod controls;
mod look;

use std::sync::Arc;
use std::time::Duration;

use basement_session::recording::{Cue, Player};
use basement_session::views::screen::Baseline;
use basement_session::{Shell, State, Want};
use basement_vm::platform::Platform;
use ratatui::Frame;
use ratatui::layout::Rect;

use crate::drive::Before;
use crate::editing::History;
use crate::layout::Pane;
use crate::screen::Screen;

pub use controls::Choice;

/// How long one call of [`Replay::drive`] may work.
const TIME_LIMIT: Duration = Duration::from_millis(15);

/// A jump that takes no longer than this shows none of the moments on its way.
const UNSEEN_JUMP: Duration = Duration::from_millis(300);

/// A recording has whole lines. They are shown as if typed at this rate.
const KEYSTROKE: Duration = Duration::from_millis(35);
/// A longer text takes no longer than one of so many bytes.
const LONGEST_TYPED: usize = 100;

pub struct Replay {
    player: Player,
    screen: Screen,
    /// Its clock limits the work of one call.
    system: Arc<dyn Platform>,
    has_colour: bool,
    /// Each line and key of the recording, with its time.
    typing: Vec<(Duration, String)>,
    /// The recorded time that is to be shown.
    position: Duration,
    is_paused: bool,
    /// The speed is two to this power.
    speed: i32,
    /// When the jump that is under way began.
    jumping_since: Option<Duration>,
    /// Whether the viewer has turned to something else than the recording shows.
    has_own_view: bool,
    /// The timeline's place in the last frame.
    track: Rect,
    /// The position in the last frame.
    drawn: Duration,
}

fn new_screen(shell: &Shell<'_>, has_colour: bool) -> Screen {
    let mut screen = Screen::new(shell, has_colour, History::default());
    // The greeting invites typing.
    screen.console.transcript = Default::default();
    screen
}

impl Replay {
    pub fn new(mut player: Player, system: Arc<dyn Platform>, has_colour: bool) -> Replay {
        Replay {
            screen: new_screen(&player.shell(), has_colour),
            typing: player.typing(),
            player,
            system,
            has_colour,
            position: Duration::ZERO,
            is_paused: false,
            speed: 0,
            jumping_since: None,
            has_own_view: false,
            track: Rect::ZERO,
            drawn: Duration::ZERO,
        }
    }

    pub fn player(&self) -> &Player {
        &self.player
    }

    /// Whether all of the recording has been played.
    pub fn is_over(&self) -> bool {
        self.player.cue().is_none()
    }

    /// Whether there is more to play before the position is reached.
    fn is_behind(&self) -> bool {
        self.player.cue().is_some_and(|(at, _)| at <= self.position)
    }

    /// Lets real time pass, and plays what is due by then.
    pub fn drive(&mut self, elapsed: Duration) {
        if !self.is_paused && self.jumping_since.is_none() {
            let played = elapsed.mul_f64(2_f64.powi(self.speed));
            self.position = self.position.saturating_add(played);
            self.position = self.position.min(self.player.length());
        }
        let end = self.system.monotonic_time() + TIME_LIMIT;
        while self.is_behind() && self.system.monotonic_time() < end {
            self.play();
        }
        if self.is_behind() {
            if self.jumping_since.is_none() {
                // A world that cannot keep up plays more slowly.
                self.position = self.player.cue().map_or(self.position, |(at, _)| at);
            }
            return;
        }
        self.screen.is_stale |= self.jumping_since.take().is_some();
        self.come_to_rest(end);
    }

    /// Plays on to a recorded time, however long that takes.
    pub fn play_to(&mut self, time: Duration) {
        self.position = time.min(self.player.length());
        while self.is_behind() {
            self.play();
        }
        self.come_to_rest(Duration::MAX);
    }

    /// The earliest recorded time at which the picture may change. `None` at the end.
    pub fn next_change(&self) -> Option<Duration> {
        let (next, _) = self.player.cue()?;
        let typing = self.next_line().map(|(since, ..)| since);
        let output = self.screen.console.idle_time(self.position);
        let output = output.map(|wait| self.position.saturating_add(wait));
        [Some(next), typing, output].into_iter().flatten().min()
    }

    /// Brings the screen up to the position. Work in the background stops at `end`.
    fn come_to_rest(&mut self, end: Duration) {
        self.show_typing();
        let shell = &mut self.player.shell();
        self.screen.console.recorded_time = Some(self.position);
        let before = Before::idle(shell);
        self.screen.observe(shell, before);
        self.screen.tidy_up(shell, end);
    }

    fn play(&mut self) {
        let Some((at, cue)) = self.player.cue() else {
            return;
        };
        let is_slice = cue == Cue::Slice;
        match cue {
            Cue::Typing(text) => {
                let (text, is_key) = (text.to_owned(), self.screen.focus != Pane::Console);
                let shell = &self.player.shell();
                self.screen.drive.baseline = Baseline::of(shell);
                self.screen.console.echo_recorded(shell, &text, is_key);
                self.screen.is_stale = true;
            }
            Cue::Look(_) if self.has_own_view && self.jumping_since.is_some() => {}
            Cue::Look(look) => {
                let look = look.clone();
                self.screen.turn_to(&self.player.shell(), &look);
            }
            Cue::Slice | Cue::Other => {}
        }
        let before = match is_slice {
            true => Before::of(&self.player.shell()),
            false => Before::idle(&self.player.shell()),
        };
        self.player.play();
        self.screen.console.recorded_time = Some(at);
        self.screen.observe(&mut self.player.shell(), before);
    }

    /// When the typing of the next line begins and ends, and its text.
    fn next_line(&self) -> Option<(Duration, Duration, &str)> {
        let next = self.typing.partition_point(|(at, _)| *at <= self.position);
        let (end, text) = self.typing.get(next)?;
        let last = next.checked_sub(1).map(|last| self.typing[last].0);
        let span = KEYSTROKE * text.len().min(LONGEST_TYPED) as u32;
        let span = span.min((*end - last.unwrap_or_default()) / 2);
        Some((*end - span, *end, text.trim_end()))
    }

    /// Shows as much of the next line as has been typed by now.
    fn show_typing(&mut self) {
        let state = self.player.shell().state();
        let is_read = matches!(state, State::Wants(want) if want != Want::Key);
        let line = self.next_line();
        let line = line.filter(|_| is_read && self.screen.focus == Pane::Console);
        let begun = line.map_or("", |(start, end, text)| {
            let gone = self.position.saturating_sub(start);
            // The line is whole a moment before it is entered.
            let share = 1.25 * gone.div_duration_f64(end - start);
            &text[..text.floor_char_boundary((share * text.len() as f64) as usize)]
        });
        let begun = begun.to_owned();
        self.screen.is_stale |= self.screen.console.show_begun(&begun);
    }

    /// Goes to a moment of the recording, over the next calls of [`Replay::drive`].
    fn jump(&mut self, to: Duration) {
        self.position = to.min(self.player.length());
        let now = self.system.monotonic_time();
        self.jumping_since.get_or_insert(now);
        if self.position >= self.player.time() {
            return;
        }
        let look = self.screen.look(None);
        let pid = self.screen.selection.pid;
        self.player.restart();
        let shell = &self.player.shell();
        let old = std::mem::replace(&mut self.screen, new_screen(shell, self.has_colour));
        (self.screen.whole, self.screen.body) = (old.whole, old.body);
        self.screen.console.transcript.room = old.console.transcript.room;
        if self.has_own_view {
            self.screen.turn_to(shell, &look);
            self.screen.selection.select(pid);
        }
    }

    /// Whether [`Replay::draw_as_recorded`] may have something new to show.
    pub fn has_changed(&self) -> bool {
        self.screen.is_stale
    }

    /// Whether a new frame is due.
    pub fn is_stale(&self) -> bool {
        let is_hidden = |since| self.system.monotonic_time() < since + UNSEEN_JUMP;
        let has_moved = self.drawn.as_millis() / 100 != self.position.as_millis() / 100;
        !self.jumping_since.is_some_and(is_hidden) && (self.screen.is_stale || has_moved)
    }

    /// How long [`Replay::drive`] has nothing to do. `None` is for ever.
    pub fn idle_time(&mut self) -> Option<Duration> {
        let is_busy = self.is_behind() || self.jumping_since.is_some();
        if is_busy || self.screen.has_background_work(&self.player.shell()) {
            return Some(Duration::ZERO);
        }
        (!self.is_paused && !self.is_over()).then_some(KEYSTROKE / 2)
    }

    pub fn draw(&mut self, frame: &mut Frame<'_>) {
        self.draw_as_recorded(frame);
        self.draw_bar(frame);
    }

    /// Draws the screen without the player's controls.
    pub fn draw_as_recorded(&mut self, frame: &mut Frame<'_>) {
        self.screen.draw(&self.player.shell(), frame);
        self.drawn = self.position;
    }

    /// Ends the replay where it stands, and gives the session and its screen to the user.
    pub fn take_over(mut self, history: History) -> (Player, Screen) {
        self.player.take_over();
        self.screen.console.go_live(history);
        self.screen.set_focus(Pane::Console);
        (self.screen.overlay, self.screen.is_stale) = (None, true);
        (self.player, self.screen)
    }
}
