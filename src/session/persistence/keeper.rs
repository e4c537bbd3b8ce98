//! `--session FILE`: an image that stays current.
//!
//! It is written in the background after each command, and every so often while the
//! world runs. The journal covers the lines that have been typed since.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use basement_forth::{Done, Want, file_fault};
use basement_image::seat::Bookmark;
use basement_vm::machine::Fault;
use basement_vm::source::{Diagnostic, Severity, Span, write_atomically};
use basement_vm::world::Moment;

use super::journal::{Journal, real_path};
use super::writer::{Edition, Writer};
use crate::{Session, State};

/// From one snapshot of a running world to the next. With the time to write it, a
/// crash loses less than a second.
const INTERVAL: Duration = Duration::from_millis(400);

/// What nobody notices. At a terminal, a command's answer waits this long at most
/// for the image to have its effect.
const BLINK: Duration = Duration::from_millis(50);

/// How many recovered lines a notice shows.
const LINES_SHOWN: usize = 5;

#[derive(Debug)]
pub struct Keeper {
    path: PathBuf,
    journal: Journal,
    writer: Writer,
    /// Where the journal stood when the prompt last had nothing left to do.
    bookmark: Bookmark,
    /// The session as of the last snapshot.
    kept: Progress,
    /// Whether the prompt has run since then, or that snapshot could not be written.
    is_behind: bool,
    /// Whether the prompt has been at work since it last had nothing to do.
    was_busy: bool,
    /// How long the last snapshot took to take.
    cost: Duration,
    /// The time until the next is considered.
    rest: Duration,
    /// Whether a failure has been reported, and nothing has been written since.
    is_failing: bool,
}

/// What changes when the world runs, or when the prompt is given a file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
struct Progress {
    moment: Moment,
    sources: usize,
}

impl Session {
    /// Resumes the file if it exists, and from then on keeps it current.
    pub fn keep_in(&mut self, path: &Path) {
        self.begin(|session| session.start_keeping(path));
    }

    fn start_keeping(&mut self, path: &Path) -> Done {
        let mut journal = Journal::claim(path)?;
        if let Err(refusal) = self.resume(path, &mut journal) {
            if journal.is_blank() {
                journal.remove();
            }
            return Err(refusal);
        }
        journal.start_afresh()?;
        let writer = Writer::start(real_path(path));
        self.persistence.keeper = Some(Keeper {
            path: real_path(path),
            writer: writer.map_err(|error| file_fault("write", path, &error))?,
            bookmark: Bookmark {
                journal: journal.number,
                ..Bookmark::default()
            },
            journal,
            kept: self.progress(),
            is_behind: !path.exists(),
            was_busy: !path.exists(),
            cost: Duration::ZERO,
            rest: INTERVAL,
            is_failing: false,
        });
        Ok(())
    }

    fn resume(&mut self, path: &Path, journal: &mut Journal) -> Done {
        let mut bookmark = Bookmark::default();
        if path.exists() {
            let mut loaded = self.read_image(path)?;
            bookmark = loaded.seat.bookmark.take().unwrap_or_default();
            self.replace_by(loaded);
        }
        let lines = journal.leftovers(&bookmark)?;
        if !lines.trim().is_empty() {
            self.offer_recovered(path, &lines, bookmark.notation)?;
        }
        Ok(())
    }

    /// They are not run: one may write to a file, or be why the program was killed.
    fn offer_recovered(&mut self, image: &Path, lines: &str, notation: Option<String>) -> Done {
        let mut names = (1..).map(|n| image.with_extension(format!("recovered-{n}.fs")));
        let path = names.find(|path| !path.exists()).unwrap_or_default();
        let switch = notation
            .map(|name| format!("%{name}\n"))
            .unwrap_or_default();
        write_atomically(&path, |file| write!(file, "{switch}{lines}"))
            .map_err(|error| file_fault("write", &path, &error))?;

        let message = format!(
            "the last session was cut off; what was typed after its last save is in {}",
            path.display()
        );
        let mut notice = Diagnostic::new(message, Span::NOWHERE);
        let mut typed = lines.lines().filter(|line| !line.trim().is_empty());
        notice
            .notes
            .extend(typed.by_ref().take(LINES_SHOWN).map(str::to_owned));
        if let more @ 1.. = typed.count() {
            notice.notes.push(format!("and {more} more"));
        }
        let help = format!("`include {}` runs it", super::images::as_typed(&path));
        self.tell(Severity::Notice, notice.help(help));
        Ok(())
    }

    pub(super) fn is_kept_in(&self, path: &Path) -> bool {
        let keeper = self.persistence.keeper.as_ref();
        keeper.is_some_and(|keeper| keeper.path == real_path(path))
    }

    /// Works with the keeper, if there is one.
    fn with_keeper<T>(&mut self, work: impl FnOnce(&mut Keeper, &mut Session) -> T) -> Option<T> {
        let mut keeper = self.persistence.keeper.take()?;
        let result = work(&mut keeper, self);
        self.persistence.keeper = Some(keeper);
        Some(result)
    }

    pub(super) fn enter_in_journal(&mut self, text: &str) {
        self.with_keeper(|keeper, session| {
            if let Err(fault) = keeper.journal.append(text) {
                keeper.complain(&fault, session);
            }
            (keeper.was_busy, keeper.is_behind) = (true, true);
        });
    }

    /// Hears that real time has passed.
    pub(crate) fn note_time(&mut self, elapsed: Duration) {
        if let Some(keeper) = &mut self.persistence.keeper {
            keeper.rest = keeper.rest.saturating_sub(elapsed);
        }
    }

    /// Is called after every slice.
    pub(crate) fn persist(&mut self) {
        self.with_keeper(Keeper::keep_up);
    }

    /// How soon [`Session::persist`] has something to do.
    pub(crate) fn time_to_persist(&self) -> Option<Duration> {
        let keeper = self.persistence.keeper.as_ref()?;
        let clock_runs = self.follows_real_time() && self.world().next_time(true).is_some();
        (keeper.is_stale(self) || clock_runs || keeper.writer.is_busy()).then_some(keeper.rest)
    }

    pub(crate) fn is_kept(&self) -> bool {
        self.persistence.keeper.is_some()
    }

    /// Has the session written as it is now, unless the writer is busy or has just failed.
    pub(crate) fn put_on_disk(&mut self) -> Option<Edition> {
        self.with_keeper(|keeper, session| {
            keeper.hear_from_writer(session);
            let is_ready = !keeper.writer.is_busy() && !keeper.is_failing;
            is_ready.then(|| keeper.submit(session, Some(keeper.bookmark.clone())))
        })?
    }

    pub(crate) fn is_on_disk(&self, edition: Edition) -> Option<bool> {
        self.persistence
            .keeper
            .as_ref()?
            .writer
            .has_written(edition)
    }

    pub(super) fn save_kept_now(&mut self) -> Result<(), Fault> {
        let saved = self.with_keeper(|keeper, session| {
            keeper.submit(session, Some(keeper.bookmark.clone()));
            keeper.finish_writing()
        });
        saved.unwrap_or(Ok(()))
    }

    /// Saves for the last time. If that fails, it returns false and the journal stays.
    pub(super) fn stop_keeping(&mut self) -> bool {
        let Some(mut keeper) = self.persistence.keeper.take() else {
            return true;
        };
        keeper.submit(self, None);
        if let Err(fault) = keeper.finish_writing() {
            self.report_unkept(&fault);
            return false;
        }
        keeper.journal.remove();
        self.mark_as_saved();
        true
    }

    fn report_unkept(&mut self, fault: &Fault) {
        let error = Diagnostic::new(fault.to_string(), Span::NOWHERE);
        self.tell(Severity::Error, error.note("the session is not being kept"));
    }

    fn progress(&self) -> Progress {
        let mut moment = self.timeline.moment();
        if self.world().next_time(true).is_none() {
            // The clock of a world at rest is no reason to write.
            moment.tick = 0;
        }
        Progress {
            moment,
            sources: self.forth.sources.all.len(),
        }
    }
}

impl Keeper {
    fn is_stale(&self, session: &Session) -> bool {
        self.is_behind || self.kept != session.progress()
    }

    fn keep_up(&mut self, session: &mut Session) {
        self.hear_from_writer(session);
        if session.state == State::Busy {
            (self.was_busy, self.is_behind) = (true, true);
        }
        if self.has_answered(session) && self.cost < BLINK {
            self.submit(session, Some(self.bookmark.clone()));
            if session.pace.live && self.writer.took() < BLINK {
                self.writer.wait(BLINK);
            }
        } else if self.rest.is_zero() {
            if self.writer.is_busy() {
                self.rest = BLINK;
            } else if self.is_stale(session) {
                self.submit(session, Some(self.bookmark.clone()));
            } else {
                self.rest = INTERVAL;
            }
        }
    }

    /// Whether a command or a file has just been run to its end. Moves the bookmark.
    fn has_answered(&mut self, session: &Session) -> bool {
        if session.state != State::Wants(Want::Command) {
            return false;
        }
        let forth = &session.forth;
        self.bookmark.bytes = self.journal.length.saturating_sub(forth.unread().len());
        self.bookmark.notation = forth.input().notation.as_deref().map(str::to_owned);
        std::mem::take(&mut self.was_busy) || self.kept.sources != forth.sources.all.len()
    }

    fn submit(&mut self, session: &Session, bookmark: Option<Bookmark>) -> Edition {
        let start = Instant::now();
        let snapshot = session.snapshot(bookmark);
        self.cost = start.elapsed();
        let edition = self.writer.submit(snapshot);
        (self.kept, self.is_behind) = (session.progress(), false);
        // A large session is saved less often, so that it has time left to run.
        self.rest = INTERVAL.max(self.cost * 20).max(self.writer.took() * 2);
        edition
    }

    fn finish_writing(&mut self) -> Result<(), Fault> {
        self.writer.wait(Duration::MAX);
        let outcome = self.writer.take_outcome().unwrap_or(Ok(()));
        self.is_behind |= outcome.is_err();
        outcome
    }

    fn hear_from_writer(&mut self, session: &mut Session) {
        match self.writer.take_outcome() {
            Some(Err(fault)) => {
                self.is_behind = true;
                self.complain(&fault, session);
            }
            Some(Ok(())) if std::mem::take(&mut self.is_failing) => {
                session.notice("the session is being kept again");
            }
            _ => {}
        }
    }

    fn complain(&mut self, fault: &Fault, session: &mut Session) {
        if !std::mem::replace(&mut self.is_failing, true) {
            session.report_unkept(fault);
        }
    }
}
