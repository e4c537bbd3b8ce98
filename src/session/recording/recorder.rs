//! Writing down the steps of a session, within a limit on memory.
//!
//! The recording is kept in two parts. When the newer is full, the older goes, and a new one
//! begins with a snapshot of the session. That can be taken only between two commands.

use std::sync::Arc;
use std::time::Duration;

use basement_image::Snapshot;
use basement_image::recording::{BesideImage, Check, Look, MOST_THREADS, Slices, Start, Step};
use basement_image::settings::Bounded;
use basement_vm::limits;

use super::answers::Log;
use super::gateway::{Gateway, nanos};
use crate::{Prompt, Shell, State, Want, memory, persistence};

/// A part is full at a quarter of the limit. It may grow to half while a command runs.
const FULL_PART: usize = limits::RECORDING_BYTES / 4;

/// So many bytes of slices make a line of the file.
const LINE_BYTES: usize = 80;

#[derive(Debug)]
pub(crate) struct Recorder {
    pub(super) gateway: Gateway,
    /// The start of the whole session.
    origin: Start,
    pub(super) tape: Tape,
    /// Real time is passed on in multiples of so many nanoseconds, which keeps the file short.
    pub(super) resolution: u64,
    /// The nanoseconds that have been held back, and those passed on since the last step.
    held: u64,
    passed: u64,
    /// As the last step has left them.
    controls: Controls,
    /// The digest of what steps have printed since the last check.
    printed: u32,
    /// Where the session stood after the last step.
    pub(super) position: Check,
}

#[derive(Debug)]
pub(super) enum Tape {
    Running {
        /// With its answers. The newer part's are in the gateway.
        older: Option<Box<(Part, Log)>>,
        newer: Box<Part>,
    },
    /// One command has outgrown the limit. A new part begins once it is over.
    Overflowed,
    /// Nothing more is recorded, for this reason.
    Stopped(&'static str),
}

#[derive(Debug)]
pub(super) struct Part {
    pub start: Start,
    /// What the image of the start is made from, when it is first needed.
    pub snapshot: Option<Snapshot>,
    pub steps: Vec<Step>,
    bytes: usize,
}

/// What front ends set without a call. A difference between two steps becomes a step itself.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
struct Controls {
    is_live: bool,
    is_piped: bool,
    is_paused: bool,
    is_mid_line: bool,
    has_unread: bool,
    /// `None` is no limit.
    room: Option<usize>,
}

impl Controls {
    fn of(shell: &Shell<'_>) -> Controls {
        Controls {
            is_live: shell.prompt.is_live,
            is_piped: shell.prompt.forth.piped,
            is_paused: shell.runtime.pace.paused,
            is_mid_line: shell.prompt.output.mid_line,
            has_unread: !shell.prompt.forth.unread().is_empty(),
            room: Some(shell.runtime.workers.room).filter(|&room| room < usize::MAX),
        }
    }

    fn steps_to(self, now: Controls) -> Vec<Step> {
        let steps = [
            (self.is_live != now.is_live, Step::Live(now.is_live)),
            (self.is_piped != now.is_piped, Step::Piped(now.is_piped)),
            (self.is_paused != now.is_paused, Step::Paused(now.is_paused)),
            (
                self.is_mid_line != now.is_mid_line,
                Step::MidLine(now.is_mid_line),
            ),
            (self.has_unread && !now.has_unread, Step::DropUnread),
            (
                self.room != now.room,
                Step::Room(now.room.map_or(u64::MAX, |it| it as u64)),
            ),
        ];
        let changed = steps.into_iter().filter(|(has_changed, _)| *has_changed);
        changed.map(|(_, step)| step).collect()
    }
}

impl Part {
    fn new(start: Start, snapshot: Option<Snapshot>) -> Box<Part> {
        Box::new(Part {
            start,
            snapshot,
            steps: Vec::new(),
            bytes: 0,
        })
    }

    fn push(&mut self, step: Step) {
        self.bytes += size_of::<Step>()
            + match &step {
                Step::Type(text) | Step::LoadFile(text) => text.len(),
                Step::LoadCode { name, code } => name.len() + code.len(),
                Step::Look(look) => look.page.len() + look.pane.len(),
                _ => 0,
            };
        self.steps.push(step);
    }

    fn push_slice(&mut self, nanos: u64) {
        if !matches!(self.steps.last(), Some(Step::Slices(last)) if last.size() < LINE_BYTES) {
            self.push(Step::Slices(Slices::default()));
        }
        if let Some(Step::Slices(slices)) = self.steps.last_mut() {
            let before = slices.size();
            slices.push(nanos);
            // A string has room for up to twice its length.
            self.bytes += 2 * (slices.size() - before);
        }
    }
}

impl Recorder {
    fn push(&mut self, step: Step) {
        if let Tape::Running { newer, .. } = &mut self.tape {
            if let passed @ 1.. = std::mem::take(&mut self.passed) {
                newer.push(Step::Wait(passed));
            }
            newer.push(step);
        }
    }

    /// The bytes of the newer part. `None` if it has outgrown its limit.
    fn bytes(&self) -> Option<usize> {
        let Tape::Running { newer, .. } = &self.tape else {
            return None;
        };
        let bytes = newer.bytes + self.gateway.log().as_ref()?.bytes;
        Some(bytes).filter(|&bytes| bytes <= 2 * FULL_PART)
    }

    fn give_up(&mut self, tape: Tape) {
        (self.tape, *self.gateway.log()) = (tape, None);
    }
}

/// Begins to record a session in which nothing has happened yet.
pub fn begin(shell: &mut Shell<'_>) {
    let (world, forth) = (shell.world(), &shell.prompt.forth);
    let input = forth.sources.get(forth.typed());
    let start = Start {
        mesh: (world.mesh.width, world.mesh.height),
        vms: Bounded(world.settings.vms as u64),
        seed: world.settings.seed,
        threads: Bounded((shell.runtime.workers.threads() as u64).min(MOST_THREADS)),
        input: input.map(|it| it.name.to_string()).unwrap_or_default(),
        image: None,
        beside_image: BesideImage::default(),
    };
    begin_from(shell, start);
}

pub(super) fn begin_from(shell: &mut Shell<'_>, start: Start) -> Gateway {
    let gateway = Gateway::new(shell.prompt.forth.platform.clone());
    *gateway.log() = Some(Log::default());
    shell.prompt.forth.platform = Arc::new(gateway.clone());
    shell.prompt.recorder = Some(Box::new(Recorder {
        gateway: gateway.clone(),
        printed: start.beside_image.printed,
        origin: Start {
            image: None,
            ..start.clone()
        },
        tape: Tape::Running {
            older: None,
            newer: Part::new(start, None),
        },
        resolution: 1,
        held: 0,
        passed: 0,
        controls: Controls::default(),
        position: Check::default(),
    }));
    gateway
}

/// Has real time passed on in whole milliseconds. What is left over is kept for the next time.
pub fn round_to_milliseconds(prompt: &mut Prompt) {
    if let Some(recorder) = &mut prompt.recorder {
        recorder.resolution = nanos(Duration::from_millis(1));
    }
}

/// Ends the recording, because the session is changed by something that is no step. Inside a
/// step it does nothing. `save-recording` gives the reason.
pub fn stop(prompt: &mut Prompt, reason: &'static str) {
    if let Some(recorder) = between_steps(prompt) {
        recorder.give_up(Tape::Stopped(reason));
    }
}

/// Notes what the screen has been turned to.
pub fn note_look(prompt: &mut Prompt, look: Look) {
    if let Some(recorder) = between_steps(prompt) {
        recorder.push(Step::Look(look));
    }
}

/// The recorder, unless it has stopped, or this call is part of a step.
fn between_steps(prompt: &mut Prompt) -> Option<&mut Recorder> {
    let recorder = prompt.recorder.as_deref_mut();
    recorder.filter(|it| !it.gateway.is_in_step() && !matches!(it.tape, Tape::Stopped(_)))
}

/// Like [`between_steps`], once it has noted what has been set since the last step.
fn caught_up<'a>(shell: &'a mut Shell<'_>) -> Option<&'a mut Recorder> {
    if shell.runtime.pace.is_shared {
        let reason = "this is a host in a cluster, whose run depends on the other hosts";
        stop(shell.prompt, reason);
    }
    let now = Controls::of(shell);
    let recorder = between_steps(shell.prompt)?;
    let before = std::mem::replace(&mut recorder.controls, now);
    if before != now {
        let steps = before.steps_to(now);
        steps.into_iter().for_each(|step| recorder.push(step));
    }
    Some(recorder)
}

/// Notes that real time has passed, and returns how much of it the session is to see.
pub(crate) fn note_time(shell: &mut Shell<'_>, elapsed: Duration) -> Duration {
    let Some(recorder) = caught_up(shell) else {
        return elapsed;
    };
    let whole = recorder.held.saturating_add(nanos(elapsed));
    recorder.held = whole % recorder.resolution;
    recorder.passed = recorder.passed.saturating_add(whole - recorder.held);
    Duration::from_nanos(whole - recorder.held)
}

/// Does what a front end asks for, and notes it as `step`. The player has to do the same for
/// that step. A call from inside another step is not noted.
pub(crate) fn record(shell: &mut Shell<'_>, step: Step, work: &mut dyn FnMut(&mut Shell<'_>)) {
    if let Some(recorder) = take_step(shell, work) {
        recorder.push(step);
        keep_within_limit(shell);
    }
}

/// Like [`record`], for work that neither prints nor depends on the runtime.
pub(crate) fn record_at_prompt(prompt: &mut Prompt, step: Step, work: fn(&mut Prompt)) {
    let gateway = between_steps(prompt).map(|recorder| {
        recorder.push(step);
        recorder.gateway.clone()
    });
    gateway.iter().for_each(|it| it.set_in_step(true));
    work(prompt);
    gateway.iter().for_each(|it| it.set_in_step(false));
}

pub(crate) fn record_slice(shell: &mut Shell<'_>, work: &mut dyn FnMut(&mut Shell<'_>)) {
    let was_busy = shell.state() == State::Busy;
    let mut is_ready = false;
    let Some(recorder) = take_step(shell, &mut |shell| {
        work(shell);
        is_ready = was_busy && shell.state() != State::Busy;
    }) else {
        return;
    };
    let passed = std::mem::take(&mut recorder.passed);
    if let Tape::Running { newer, .. } = &mut recorder.tape {
        newer.push_slice(passed);
    }
    if is_ready {
        recorder.push(Step::Ready(recorder.position));
        recorder.printed = 0;
    }
    keep_within_limit(shell);
}

/// Does the work with its questions to the system noted. Returns the recorder if the work is
/// a step of its own.
fn take_step<'a>(
    shell: &'a mut Shell<'_>,
    work: &mut dyn FnMut(&mut Shell<'_>),
) -> Option<&'a mut Recorder> {
    let Some(recorder) = caught_up(shell) else {
        work(shell);
        return None;
    };
    recorder.gateway.set_in_step(true);
    shell.prompt.output.digest = recorder.printed;
    work(shell);

    let (controls, moment) = (Controls::of(shell), shell.runtime.timeline.moment());
    let recorder = shell.prompt.recorder.as_deref_mut()?;
    recorder.gateway.set_in_step(false);
    // A replay does not work out the room by itself.
    let room = recorder.controls.room;
    recorder.controls = Controls { room, ..controls };
    recorder.printed = shell.prompt.output.digest;
    recorder.position = Check {
        tick: moment.tick,
        steps: moment.steps,
        printed: recorder.printed,
    };
    Some(recorder)
}

fn keep_within_limit(shell: &mut Shell<'_>) {
    let Some(recorder) = between_steps(shell.prompt) else {
        return;
    };
    match recorder.bytes() {
        Some(..FULL_PART) => return,
        Some(_) => {}
        None => recorder.give_up(Tape::Overflowed),
    }
    let forth = &shell.prompt.forth;
    if shell.state() == State::Wants(Want::Command)
        && forth.unread().is_empty()
        && memory::has_room(shell, forth.space.size())
    {
        begin_part(shell);
    }
}

fn begin_part(shell: &mut Shell<'_>) {
    let paced_to = shell.runtime.pace.progress();
    let snapshot = persistence::snapshot(shell, None);
    let notation = shell.prompt.forth.input().notation.as_deref();
    let notation = notation.map(str::to_owned);
    let Some(recorder) = between_steps(shell.prompt) else {
        return;
    };
    let answers = recorder.gateway.log().replace(Log::default());
    let older = match std::mem::replace(&mut recorder.tape, Tape::Overflowed) {
        Tape::Running { newer, .. } => answers.map(|answers| Box::new((*newer, answers))),
        Tape::Overflowed | Tape::Stopped(_) => None,
    };
    let start = Start {
        beside_image: BesideImage {
            notation,
            paced_to,
            printed: recorder.printed,
        },
        ..recorder.origin.clone()
    };
    let newer = Part::new(start, Some(snapshot));
    recorder.tape = Tape::Running { older, newer };
    // The part has to stand alone, so it begins by setting the controls.
    recorder.passed = 0;
    for step in Controls::default().steps_to(recorder.controls) {
        recorder.push(step);
    }
}
