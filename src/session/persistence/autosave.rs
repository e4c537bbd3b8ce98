//! `--session FILE`: an image that stays current.
//!
//! It is written in the background after each command, and every so often while the
//! world runs. The journal covers the lines that have been typed since.

use std::path::{Path, PathBuf};
use std::time::Duration;

use basement_forth::{Done, Want, file_fault};
use basement_image::settings::Bookmark;
use basement_vm::machine::Fault;
use basement_vm::platform::{Creation, OpenMode};
use basement_vm::source::{Diagnostic, Severity, Span};
use basement_vm::world::Moment;

use super::journal::Journal;
use super::writer::{SaveNumber, Writer};
use super::{images, unsaved};
use crate::recording::{Step, record};
use crate::{Prompt, Runtime, Shell, State};

/// From one snapshot of a running world to the next. With the time to write it, a
/// crash loses less than a second.
const INTERVAL: Duration = Duration::from_millis(400);

/// A delay that nobody notices. At a terminal, a command's answer waits this long at most for
/// the image to have its effect.
const UNNOTICED: Duration = Duration::from_millis(50);

/// How many recovered lines a notice shows.
const LINES_SHOWN: usize = 5;

#[derive(Debug)]
pub struct Autosave {
    path: PathBuf,
    journal: Journal,
    writer: Writer,
    /// Where the journal stood when the prompt last had nothing left to do.
    bookmark: Bookmark,
    /// The session as of the last snapshot.
    kept: Progress,
    /// Whether the prompt has run since the last snapshot, or that could not be written.
    is_behind: bool,
    /// Whether the prompt has been at work since it last had nothing to do.
    was_busy: bool,
    /// How long the last snapshot took to take.
    cost: Duration,
    /// The time until another snapshot is considered.
    time_to_next: Duration,
    /// Whether a failure has been reported, and nothing has been written since.
    is_failing: bool,
}

/// What changes when the world runs, or when the prompt is given a file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
struct Progress {
    moment: Moment,
    sources: usize,
}

/// Resumes the file if it exists, and from then on keeps it current.
pub fn keep_in(shell: &mut Shell<'_>, path: &Path) {
    let step = Step::Resume(path.display().to_string());
    record(shell, step, &mut |shell| {
        shell.begin(|shell| start_keeping(shell, path));
    });
}

fn start_keeping(shell: &mut Shell<'_>, path: &Path) -> Done {
    let mut journal = Journal::claim(shell.prompt.platform(), path)?;
    if let Err(refusal) = resume(shell, path, &mut journal) {
        if journal.is_blank() {
            journal.remove(shell.prompt.platform());
        }
        return Err(refusal);
    }
    journal.start_afresh()?;
    if shell.prompt.is_replaying() {
        return Ok(());
    }
    let writer = Writer::start(
        shell.prompt.unrecorded_platform(),
        shell.prompt.platform().real_path(path),
    );
    shell.runtime.autosave = Some(Autosave {
        path: shell.prompt.platform().real_path(path),
        writer: writer.map_err(|error| file_fault("write", path, &error))?,
        bookmark: Bookmark {
            journal: journal.number,
            ..Bookmark::default()
        },
        journal,
        kept: progress(shell.runtime, shell.prompt),
        is_behind: !shell.prompt.platform().exists(path),
        was_busy: !shell.prompt.platform().exists(path),
        cost: Duration::ZERO,
        time_to_next: INTERVAL,
        is_failing: false,
    });
    Ok(())
}

fn resume(shell: &mut Shell<'_>, path: &Path, journal: &mut Journal) -> Done {
    let mut bookmark = Bookmark::default();
    if shell.prompt.platform().exists(path) {
        let mut loaded = images::read_image(&shell.prompt.forth, path)?;
        bookmark = loaded.settings.bookmark.take().unwrap_or_default();
        images::replace_by(shell, loaded);
    }
    let lines = journal.leftovers(&bookmark)?;
    if !lines.trim().is_empty() {
        offer_recovered(shell.prompt, path, &lines, bookmark.notation)?;
    }
    Ok(())
}

/// Puts the lines from a journal in a file, and says so. They are not run: one may write to a
/// file, or be why the program was killed.
fn offer_recovered(
    prompt: &mut Prompt,
    image: &Path,
    lines: &str,
    notation: Option<String>,
) -> Done {
    let mut names = (1..).map(|n| image.with_extension(format!("recovered-{n}.fs")));
    let path = names
        .find(|path| !prompt.platform().exists(path))
        .unwrap_or_default();
    let switch = notation
        .map(|name| format!("%{name}\n"))
        .unwrap_or_default();
    let created = prompt
        .platform()
        .open(&path, OpenMode::private(Creation::New));
    drop(created.map_err(|error| file_fault("write", &path, &error))?);
    super::write_file(prompt.platform(), &path, |file| {
        write!(file, "{switch}{lines}")
    })?;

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
    prompt.tell(Severity::Notice, notice.help(help));
    Ok(())
}

pub(super) fn is_kept_in(shell: &Shell<'_>, path: &Path) -> bool {
    let autosave = shell.runtime.autosave.as_ref();
    autosave.is_some_and(|autosave| autosave.path == shell.prompt.platform().real_path(path))
}

/// Lends the autosave, if there is one, together with the shell that it is part of.
fn with_autosave<T>(
    shell: &mut Shell<'_>,
    work: impl FnOnce(&mut Autosave, &mut Shell<'_>) -> T,
) -> Option<T> {
    let mut autosave = shell.runtime.autosave.take()?;
    let result = work(&mut autosave, shell);
    shell.runtime.autosave = Some(autosave);
    Some(result)
}

pub(super) fn enter_in_journal(shell: &mut Shell<'_>, text: &str) {
    with_autosave(shell, |autosave, shell| {
        if let Err(fault) = autosave.journal.append(text) {
            autosave.report_failure(&fault, shell);
        }
        (autosave.was_busy, autosave.is_behind) = (true, true);
    });
}

/// Saves the session if that is due. It is called after every slice.
pub(crate) fn persist(shell: &mut Shell<'_>) {
    with_autosave(shell, Autosave::keep_up);
}

/// How soon [`persist`] has something to do.
pub(crate) fn time_to_persist(runtime: &Runtime, prompt: &Prompt) -> Option<Duration> {
    let autosave = runtime.autosave.as_ref()?;
    let clock_runs = runtime.follows_real_time(prompt) && runtime.world().next_time(true).is_some();
    (autosave.is_stale(runtime, prompt) || clock_runs || autosave.writer.is_busy())
        .then_some(autosave.time_to_next)
}

pub fn is_kept(runtime: &Runtime) -> bool {
    runtime.autosave.is_some()
}

/// Starts writing the session as it is now, unless the writer is busy or has just failed.
pub fn put_on_disk(shell: &mut Shell<'_>) -> Option<SaveNumber> {
    with_autosave(shell, |autosave, shell| {
        autosave.poll_writer(shell);
        let is_ready = !autosave.writer.is_busy() && !autosave.is_failing;
        is_ready.then(|| autosave.submit(shell, Some(autosave.bookmark.clone())))
    })?
}

pub fn is_on_disk(runtime: &Runtime, number: SaveNumber) -> Option<bool> {
    runtime.autosave.as_ref()?.writer.has_written(number)
}

pub(super) fn save_kept_now(shell: &mut Shell<'_>) -> Result<(), Fault> {
    let saved = with_autosave(shell, |autosave, shell| {
        autosave.submit(shell, Some(autosave.bookmark.clone()));
        autosave.finish_writing()
    });
    saved.unwrap_or(Ok(()))
}

/// Saves for the last time. If that fails, it returns false and the journal stays.
pub(super) fn stop_keeping(shell: &mut Shell<'_>) -> bool {
    let Some(mut autosave) = shell.runtime.autosave.take() else {
        return true;
    };
    autosave.submit(shell, None);
    if let Err(fault) = autosave.finish_writing() {
        report_unkept(shell.prompt, &fault);
        return false;
    }
    autosave.journal.remove(shell.prompt.platform());
    unsaved::mark_as_saved(shell);
    true
}

fn report_unkept(prompt: &mut Prompt, fault: &Fault) {
    let error = Diagnostic::new(fault.to_string(), Span::NOWHERE);
    prompt.tell(Severity::Error, error.note("the session is not being kept"));
}

fn progress(runtime: &Runtime, prompt: &Prompt) -> Progress {
    let mut moment = runtime.timeline.moment();
    if runtime.world().next_time(true).is_none() {
        // The clock of a world at rest is no reason to write.
        moment.tick = 0;
    }
    Progress {
        moment,
        sources: prompt.forth.sources.all.len(),
    }
}

impl Autosave {
    pub fn pass_time(&mut self, elapsed: Duration) {
        self.time_to_next = self.time_to_next.saturating_sub(elapsed);
    }

    fn is_stale(&self, runtime: &Runtime, prompt: &Prompt) -> bool {
        self.is_behind || self.kept != progress(runtime, prompt)
    }

    fn keep_up(&mut self, shell: &mut Shell<'_>) {
        self.poll_writer(shell);
        if shell.prompt.state == State::Busy {
            (self.was_busy, self.is_behind) = (true, true);
        }
        if self.has_answered(shell) && self.cost < UNNOTICED {
            self.submit(shell, Some(self.bookmark.clone()));
            if shell.prompt.is_live && self.writer.took() < UNNOTICED {
                self.writer.wait(UNNOTICED);
            }
        } else if self.time_to_next.is_zero() {
            if self.writer.is_busy() {
                self.time_to_next = UNNOTICED;
            } else if self.is_stale(shell.runtime, shell.prompt) {
                self.submit(shell, Some(self.bookmark.clone()));
            } else {
                self.time_to_next = INTERVAL;
            }
        }
    }

    /// Whether a command or a file has just been run to its end. Moves the bookmark.
    fn has_answered(&mut self, shell: &Shell<'_>) -> bool {
        if shell.prompt.state != State::Wants(Want::Command) {
            return false;
        }
        let forth = &shell.prompt.forth;
        self.bookmark.bytes = self.journal.length.saturating_sub(forth.unread().len());
        self.bookmark.notation = forth.input().notation.as_deref().map(str::to_owned);
        std::mem::take(&mut self.was_busy) || self.kept.sources != forth.sources.all.len()
    }

    fn submit(&mut self, shell: &Shell<'_>, bookmark: Option<Bookmark>) -> SaveNumber {
        let start = shell.prompt.platform().monotonic_time();
        let snapshot = images::snapshot(shell, bookmark);
        self.cost = shell.prompt.platform().monotonic_time() - start;
        let number = self.writer.submit(snapshot);
        (self.kept, self.is_behind) = (progress(shell.runtime, shell.prompt), false);
        // A large session is saved less often, so that it has time left to run.
        self.time_to_next = INTERVAL.max(self.cost * 20).max(self.writer.took() * 2);
        number
    }

    fn finish_writing(&mut self) -> Result<(), Fault> {
        self.writer.wait(Duration::MAX);
        let outcome = self.writer.take_outcome().unwrap_or(Ok(()));
        self.is_behind |= outcome.is_err();
        outcome
    }

    fn poll_writer(&mut self, shell: &mut Shell<'_>) {
        match self.writer.take_outcome() {
            Some(Err(fault)) => {
                self.is_behind = true;
                self.report_failure(&fault, shell);
            }
            Some(Ok(())) if std::mem::take(&mut self.is_failing) => {
                shell.notice("the session is being kept again");
            }
            _ => {}
        }
    }

    fn report_failure(&mut self, fault: &Fault, shell: &mut Shell<'_>) {
        if !std::mem::replace(&mut self.is_failing, true) {
            report_unkept(shell.prompt, fault);
        }
    }
}
