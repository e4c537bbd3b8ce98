//! Playing a recording into a session of its own, a step or a slice at a time.
//!
//! Another release may need more or fewer slices for a line. So the player keeps in step by the
//! places where the prompt became ready, and says where the session first stands elsewhere.

use std::collections::VecDeque;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use basement_image::recording::{Check, Look, Recording, Start, Step};
use basement_image::{self as image, Refusal};
use basement_vm::node::Settings;
use basement_vm::platform::Platform;
use basement_vm::source::{Report, Severity, printable};
use basement_vm::world::Workers;

use super::answers::Queues;
use super::gateway::Gateway;
use super::recorder::{self, record};
use crate::notations::{self, NOTATIONS};
use crate::{Prompt, Runtime, Shell, State, lessons, memory, persistence};

/// A line that is not over when its recorded slices are gets as many again, and so many more.
const SPARE_SLICES: u64 = 16;

/// What the player does next, for a front end that shows more than the output.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cue<'a> {
    Slice,
    /// Text is typed, or a key's words are run.
    Typing(&'a str),
    Look(&'a Look),
    Other,
}

/// How a replay differs from its recording, from the slighter to the graver.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Mismatch {
    Output,
    Run,
}

#[derive(Debug)]
pub struct Player {
    recording: Arc<Recording>,
    system: Arc<dyn Platform>,
    /// When each step begins, and last of all when the recording ends.
    times: Vec<Duration>,
    run: Run,
}

/// The session, and how far it has got.
#[derive(Debug)]
struct Run {
    runtime: Runtime,
    prompt: Prompt,
    gateway: Gateway,
    /// The next step, once the slices of the one before have been played.
    next: usize,
    slices: VecDeque<Duration>,
    clock: Duration,
    /// How many more slices the line at work may take beyond its recorded ones.
    spare: u64,
    /// Whether the line is over already, so that its remaining slices are left out.
    is_early: bool,
    /// The last step that typed or loaded something.
    line: Option<usize>,
    mismatch: Option<Mismatch>,
}

fn explain(path: &Path, refusal: Refusal) -> Box<Report> {
    let message = format!("cannot replay {}: {refusal}", path.display());
    let mut report = Report::new(Severity::Error, message);
    match refusal {
        Refusal::Unreadable(error) => {
            report.message = basement_forth::file_fault("read", path, &error).to_string();
        }
        Refusal::Damaged { quote, .. } => report.notes.push(format!("there it reads: {quote}")),
        _ => {}
    }
    Box::new(report)
}

impl Run {
    fn new(recording: &Arc<Recording>, system: &Arc<dyn Platform>) -> Result<Run, String> {
        let Start {
            mesh,
            vms,
            seed,
            threads,
            input,
            image,
            beside_image,
        } = &recording.start;
        let settings = Settings {
            vms: vms.0 as usize,
            seed: *seed,
            ..Settings::default()
        };
        let mut runtime = Runtime::new(settings, *mesh, 1).map_err(|fault| fault.to_string())?;
        runtime.workers = Workers::imitating(threads.0 as usize);
        runtime.guard_memory(None);
        let mut prompt = Prompt::new(system.clone(), input);
        let shell = &mut Shell {
            runtime: &mut runtime,
            prompt: &mut prompt,
        };
        let gateway = recorder::begin_from(shell, recording.start.clone());
        gateway.set_playback(Some(Queues::of(recording.clone())));
        gateway.set_muted(true);
        if let Some(text) = image {
            let forth = &shell.prompt.forth;
            let (system, platform) = (forth.system.clone(), forth.platform.clone());
            let loaded = image::load_text(text, system, platform, &NOTATIONS);
            let loaded = loaded.map_err(|refusal| format!("in its image, {refusal}"))?;
            persistence::replace_by(shell, loaded);
            shell.runtime.pace.set_progress(beside_image.paced_to);
            let notation = beside_image.notation.as_deref();
            let kind = notations::kinds().find(|kind| Some(kind.name) == notation);
            shell.prompt.forth.input_mut().notation = kind.map(|kind| kind.name.into());
        }
        Ok(Run {
            runtime,
            prompt,
            gateway,
            next: 0,
            slices: VecDeque::new(),
            clock: Duration::ZERO,
            spare: SPARE_SLICES,
            is_early: false,
            line: None,
            mismatch: None,
        })
    }
}

impl Player {
    /// Reads a recording, and stands at its start. No other file of `system` is touched, until
    /// [`Player::take_over`].
    pub fn open(system: Arc<dyn Platform>, path: &Path) -> Result<Player, Box<Report>> {
        let recording = Recording::read(&*system, path).map_err(|why| explain(path, why))?;
        let recording = Arc::new(recording);
        let run = Run::new(&recording, &system).map_err(|cause| {
            let message = format!("cannot replay {}: {cause}", path.display());
            Box::new(Report::new(Severity::Error, message))
        })?;
        let mut times = vec![Duration::ZERO];
        for step in &recording.steps {
            let lengths = match step {
                Step::Slices(slices) => slices.times(),
                Step::Wait(nanos) => vec![Duration::from_nanos(*nanos)],
                _ => Vec::new(),
            };
            let start = times[times.len() - 1];
            times.push(lengths.into_iter().fold(start, Duration::saturating_add));
        }
        let mut player = Player {
            recording,
            system,
            times,
            run,
        };
        player.take_up_slices();
        Ok(player)
    }

    /// Goes back to the start, with a new session.
    pub fn restart(&mut self) {
        // It has succeeded before, and depends on nothing that changes.
        if let Ok(run) = Run::new(&self.recording, &self.system) {
            self.run = run;
            self.take_up_slices();
        }
    }

    pub fn shell(&mut self) -> Shell<'_> {
        Shell {
            runtime: &mut self.run.runtime,
            prompt: &mut self.run.prompt,
        }
    }

    /// Lets through what a program writes to standard error.
    pub fn unmute(&mut self) {
        self.run.gateway.set_muted(false);
    }

    /// The recorded time that has been played.
    pub fn time(&self) -> Duration {
        self.run.clock
    }

    pub fn length(&self) -> Duration {
        self.times[self.times.len() - 1]
    }

    pub fn mismatch(&self) -> Option<Mismatch> {
        self.run.mismatch
    }

    /// When each line or key was typed, with its text.
    pub fn typing(&self) -> Vec<(Duration, String)> {
        let steps = self.recording.steps.iter().zip(&self.times);
        let typed = steps.filter_map(|(step, &time)| Some((time, typed_by(step)?.to_owned())));
        typed.collect()
    }

    /// What [`Player::play`] does next, and at what recorded time. `None` at the end.
    pub fn cue(&self) -> Option<(Duration, Cue<'_>)> {
        let run = &self.run;
        if let Some(&elapsed) = run.slices.front() {
            return Some((run.clock.saturating_add(elapsed), Cue::Slice));
        }
        let cue = match self.recording.steps.get(run.next) {
            Some(Step::Ready(_)) if self.is_late() => Cue::Slice,
            Some(Step::Look(look)) => Cue::Look(look),
            Some(step) => typed_by(step).map_or(Cue::Other, Cue::Typing),
            None if run.next == self.recording.steps.len() => Cue::Other,
            None => return None,
        };
        Some((*self.times.get(run.next + 1).unwrap_or(&run.clock), cue))
    }

    /// Plays one slice or one other step.
    pub fn play(&mut self) {
        let (recording, index) = (self.recording.clone(), self.run.next);
        if let Some(elapsed) = self.run.slices.pop_front() {
            self.play_slice(elapsed);
        } else {
            match recording.steps.get(index) {
                Some(Step::Ready(_)) if self.is_late() => {
                    self.run.spare -= 1;
                    self.shell().advance();
                    return;
                }
                Some(step) => self.take(step),
                None if index == recording.steps.len() => {
                    self.compare(recording.end);
                    self.drop_the_rest();
                }
                None => return,
            }
            self.run.next += 1;
        }
        self.take_up_slices();
    }

    /// Ends the replay where it stands. The session is then live, and has the system's files.
    pub fn take_over(&mut self) {
        let is_at_end = self.run.next == self.recording.steps.len() && self.run.slices.is_empty();
        if is_at_end || matches!(self.run.prompt.state(), State::Finished(_)) {
            self.drop_the_rest();
        }
        self.run.gateway.set_playback(None);
        self.unmute();
        (self.run.next, self.run.slices) = (usize::MAX, VecDeque::new());
        let shell = &mut self.shell();
        open_input(shell);
        (shell.prompt.is_live, shell.prompt.forth.piped) = (true, false);
        recorder::round_to_milliseconds(shell.prompt);
    }

    /// What follows `save-recording` in its line or file was never part of the recording.
    fn drop_the_rest(&mut self) {
        let shell = &mut self.shell();
        shell.reopen();
        shell.prompt.drop_unread();
    }

    fn take_up_slices(&mut self) {
        while self.run.slices.is_empty()
            && let Some(Step::Slices(slices)) = self.recording.steps.get(self.run.next)
        {
            self.run.slices = slices.times().into();
            self.run.next += 1;
        }
    }

    fn is_late(&self) -> bool {
        self.run.prompt.state() == State::Busy && self.run.spare > 0
    }

    fn play_slice(&mut self, elapsed: Duration) {
        self.run.clock = self.run.clock.saturating_add(elapsed);
        if self.run.is_early {
            return;
        }
        let shell = &mut self.shell();
        let was_busy = shell.state() == State::Busy;
        shell.pass_time(elapsed);
        let is_busy = shell.advance() == State::Busy;
        self.run.spare += u64::from(was_busy);
        self.run.is_early = was_busy && !is_busy;
    }

    fn take(&mut self, step: &Step) {
        if matches!(
            step,
            Step::Type(_) | Step::LoadFile(_) | Step::LoadCode { .. }
        ) {
            (self.run.line, self.run.is_early) = (Some(self.run.next), false);
        }
        let shell = &mut self.shell();
        match step {
            Step::Slices(_) => {}
            Step::Ready(check) => {
                self.compare(*check);
                (self.run.spare, self.run.is_early) = (SPARE_SLICES, false);
            }
            Step::Wait(nanos) => {
                let elapsed = Duration::from_nanos(*nanos);
                shell.pass_time(elapsed);
                self.run.clock = self.run.clock.saturating_add(elapsed);
            }
            Step::Type(text) => shell.type_in(text),
            Step::Interrupt => {
                shell.interrupt();
                self.run.is_early = false;
            }
            Step::DropUnread => shell.prompt.drop_unread(),
            Step::CloseInput => shell.close_input(),
            Step::LoadFile(path) => shell.load_file(path.as_ref()),
            Step::LoadCode { name, code } => shell.load_code(name, code),
            Step::Resume(path) => persistence::keep_in(shell, path.as_ref()),
            Step::LoadLessons(path) => shell.load_lessons(path.as_ref()),
            Step::RecallLessons => lessons::remember_progress(shell.prompt),
            Step::Recover => shell.recover(),
            Step::Reopen => shell.reopen(),
            Step::OpenInput => open_input(shell),
            Step::OutOfMemory { used, limit } => memory::stop_world(shell, *used, *limit),
            Step::Room(bytes) => {
                shell.runtime.workers.room = usize::try_from(*bytes).unwrap_or(usize::MAX);
            }
            Step::Live(is_live) => shell.prompt.is_live = *is_live,
            Step::Piped(is_piped) => shell.prompt.forth.piped = *is_piped,
            Step::Paused(is_paused) => shell.runtime.pace.paused = *is_paused,
            Step::MidLine(is_mid_line) => shell.prompt.output.mid_line = *is_mid_line,
            Step::Look(look) => recorder::note_look(shell.prompt, look.clone()),
        }
    }

    /// Reports the first mismatch of each sort.
    fn compare(&mut self, then: Check) {
        let recorder = self.run.prompt.recorder.as_ref();
        let now = recorder.map_or(then, |recorder| recorder.position);
        let (mismatch, verb) = match now {
            _ if (now.tick, now.steps) != (then.tick, then.steps) => (Mismatch::Run, "runs"),
            _ if now.printed != then.printed => (Mismatch::Output, "prints"),
            _ => return,
        };
        if self.run.mismatch >= Some(mismatch) {
            return;
        }
        self.run.mismatch = Some(mismatch);
        let message = format!(
            "the replay {verb} differently from the recording, by {:.1} s into it",
            self.run.clock.as_secs_f64()
        );
        let mut report = Report::new(Severity::Notice, message);
        let line = self.run.line.map(|index| &self.recording.steps[index]);
        if let Some(Step::Type(text) | Step::LoadFile(text) | Step::LoadCode { code: text, .. }) =
            line
        {
            let first = printable(text.lines().next().unwrap_or_default());
            report
                .notes
                .push(format!("the last input was `{first:.60}`"));
        }
        if mismatch == Mismatch::Run {
            report.notes.push(format!(
                "it is at tick {} after {} steps, and was at tick {} after {}",
                now.tick, now.steps, then.tick, then.steps
            ));
        }
        report.notes.push(format!(
            "basement {:.20} has made the recording, and this is {}",
            printable(&self.recording.made_by),
            env!("CARGO_PKG_VERSION")
        ));
        self.run.prompt.output.report(report);
    }
}

fn open_input(shell: &mut Shell<'_>) {
    record(shell, Step::OpenInput, &mut |shell| {
        shell.prompt.forth.typing = true;
    });
}

fn typed_by(step: &Step) -> Option<&str> {
    match step {
        Step::Type(text) => Some(text),
        Step::LoadCode { name, code } if name == Shell::KEY_SOURCE => Some(code),
        _ => None,
    }
}
