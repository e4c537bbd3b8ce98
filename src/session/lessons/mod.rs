//! Lessons inside the live system. Each sets a task in a world of its own, and has a
//! check, written in Forth, of what the learner has made of that world.

mod course;
mod lesson;
mod progress;
mod trial;

use std::path::Path;
use std::sync::Arc;

use basement_forth::{Done, Space};
use basement_vm::machine::Fault;
use basement_vm::node::Settings;
use basement_vm::source::{Diagnostic, Report, Severity, did_you_mean};
use basement_vm::world::{Timeline, World};

use super::pace::Pace;
use super::views::columns;
use crate::recording::{Step, record_at_prompt};
use crate::{Prompt, Shell, persistence};
use course::Course;
use progress::Progress;
use trial::{Trial, Verdict};

#[derive(Debug, Default)]
pub(super) struct Lessons {
    /// The built-in course is read when it is first needed.
    course: Option<Arc<Course>>,
    current: Option<Attempt>,
    progress: Progress,
    /// Whether the learner has been warned that a lesson empties the world.
    may_empty_world: bool,
}

#[derive(Clone, Copy, Debug)]
struct Attempt {
    index: usize,
    hints_given: usize,
    is_passed: bool,
}

/// Recalls the progress of earlier sessions, and keeps it for later ones.
pub fn remember_progress(prompt: &mut Prompt) {
    record_at_prompt(prompt, Step::RecallLessons, |prompt| {
        let platform = &*prompt.forth.platform;
        let file = platform.home().map(|folder| folder.join("lessons"));
        prompt.lessons.progress.keep_in(platform, file);
    });
}

/// The names that `lesson` takes.
pub fn lesson_names(prompt: &Prompt) -> Vec<String> {
    match &prompt.lessons.course {
        Some(course) => course.lessons.iter().map(|it| it.name.clone()).collect(),
        None => Course::built_in_names(),
    }
}

fn course(prompt: &mut Prompt) -> Done<Arc<Course>> {
    if let Some(course) = &prompt.lessons.course {
        return Ok(course.clone());
    }
    let course = Arc::new(Course::built_in(&mut prompt.forth)?);
    Ok(prompt.lessons.course.insert(course).clone())
}

fn attempt(prompt: &mut Prompt) -> Done<(Arc<Course>, Attempt)> {
    let none = || Fault::unsupported("no lesson has begun; `lesson` begins one");
    let attempt = prompt.lessons.current.ok_or_else(none)?;
    Ok((course(prompt)?, attempt))
}

/// The first lesson not yet passed, looking on from the current one.
fn next_lesson(prompt: &Prompt, course: &Course) -> Option<usize> {
    let from = prompt.lessons.current.map_or(0, |attempt| attempt.index);
    let mut order = (from..course.lessons.len()).chain(0..from);
    order.find(|&index| !prompt.lessons.progress.has(&course.key(index)))
}

/// `load-lessons`
pub(crate) fn load_lessons(prompt: &mut Prompt, path: &Path) -> Done {
    prompt.lessons.course = Some(Arc::new(Course::read(path, &mut prompt.forth)?));
    prompt.lessons.current = None;
    Ok(())
}

/// `lessons`
pub(crate) fn list_lessons(shell: &mut Shell<'_>) -> Done {
    let course = course(shell.prompt)?;
    let current = shell.prompt.lessons.current.map(|attempt| attempt.index);
    let rows = course.lessons.iter().enumerate().map(|(index, lesson)| {
        let mark = match shell.prompt.lessons.progress.has(&course.key(index)) {
            true => "passed",
            false if current == Some(index) => "begun",
            false => "",
        };
        [
            format!("{:>2}", index + 1),
            lesson.name.clone(),
            lesson.title.clone(),
            mark.to_owned(),
        ]
    });
    shell.say(columns(rows));
    Ok(())
}

/// `lesson`, and `lesson NAME`
pub(crate) fn lesson(shell: &mut Shell<'_>) -> Done {
    let course = course(shell.prompt)?;
    let forth = &mut shell.prompt.forth;
    if let Some(name) = forth.peek_token().filter(|token| token.text != "\\") {
        forth.next_token();
        let lessons = &shell.prompt.lessons;
        let following = lessons.current.map_or(0, |attempt| attempt.index + 1);
        let following = Some(following % course.lessons.len());
        let following = following.filter(|_| name.text.eq_ignore_ascii_case("next"));
        let unknown = || {
            let names = course.lessons.iter().map(|lesson| lesson.name.as_str());
            let help = did_you_mean(&name.text, names);
            Diagnostic::new(format!("there is no lesson `{}`", name.text), name.span)
                .help(help.unwrap_or_else(|| "`lessons` lists them".to_owned()))
        };
        let index = course.find(&name.text).or(following).ok_or_else(unknown)?;
        return begin_lesson(shell, &course, index);
    }
    let lessons = &shell.prompt.lessons;
    let unfinished = lessons.current.filter(|attempt| !attempt.is_passed);
    match (unfinished, next_lesson(shell.prompt, &course)) {
        (Some(attempt), _) => show_lesson(shell.prompt, &course, attempt.index),
        (None, Some(index)) => begin_lesson(shell, &course, index)?,
        (None, None) => {
            list_lessons(shell)?;
            shell.say("You have passed them all. `lesson NUMBER` takes one again.");
        }
    }
    Ok(())
}

fn begin_lesson(shell: &mut Shell<'_>, course: &Course, index: usize) -> Done {
    shell.runtime.check_world_is_own()?;
    if shell.world().border.is_some() {
        let cause = "a lesson needs a world of its own, and this one is part of a cluster";
        return Err(Fault::unsupported(cause).into());
    }
    let way_back = save_world_before_lesson(shell)?;
    empty_the_world(shell);
    shell.prompt.lessons.current = Some(Attempt {
        index,
        hints_given: 0,
        is_passed: false,
    });
    show_lesson(shell.prompt, course, index);
    if let Some(words) = way_back {
        shell.notice(format!("`{words}` brings back the world that you had"));
    }
    let setup = course.lessons[index].setup.clone();
    setup.map_or(Ok(()), |setup| shell.prompt.forth.load(setup))
}

/// Before the first lesson, puts agents and tuples aside and returns the words that
/// bring them back. Where that cannot be done, it warns once.
fn save_world_before_lesson(shell: &mut Shell<'_>) -> Done<Option<String>> {
    let is_empty = shell.world().census.alive == 0 && shell.world().totals().tuples == 0;
    if std::mem::replace(&mut shell.prompt.lessons.may_empty_world, true) || is_empty {
        return Ok(None);
    }
    if let Some(Ok(words)) = shell.prompt.is_live.then(|| persistence::set_aside(shell)) {
        return Ok(Some(words));
    }
    let cause = "a lesson begins in an empty world, and this one has agents or tuples";
    let help = "`save-session FILE` keeps them; type this again to go ahead without them";
    let warning = Diagnostic::new(cause, shell.prompt.forth.span()).help(help.to_owned());
    Err(warning.into())
}

/// Starts afresh but for the words and classes, so that ids count from 1 again.
fn empty_the_world(shell: &mut Shell<'_>) {
    let mut world = World::new(Settings::default());
    world.library = shell.world().library.clone();
    shell.runtime.timeline = Timeline::new(world);
    (
        shell.prompt.debugger,
        shell.prompt.faults,
        shell.prompt.visiting,
    ) = Default::default();
    shell.prompt.notations.clear();
    shell.runtime.pace = Pace::default();
    shell.prompt.set_attached(None);
    shell.prompt.forth.core.data.clear();
    shell.prompt.forth.space.set(Space::BASE, 10);
}

/// Whether a lesson has been begun.
pub fn is_learning(prompt: &Prompt) -> bool {
    prompt.lessons.current.is_some()
}

fn show_lesson(prompt: &mut Prompt, course: &Course, index: usize) {
    let (lesson, number) = (&course.lessons[index], index + 1);
    let (title, count) = (&lesson.title, course.lessons.len());
    prompt.say(format!(
        "\nLesson {number} of {count}: {title}\n\n{}\n\nYour task\n{}\n\n\
             `check` when done, `hint` when stuck, `lesson {number}` to start over.",
        lesson.text, lesson.task,
    ));
}

/// `hint`
pub(crate) fn give_hint(shell: &mut Shell<'_>) -> Done {
    let (course, mut attempt) = attempt(shell.prompt)?;
    let hints = &course.lessons[attempt.index].hints;
    let Some(hint) = hints.get(attempt.hints_given) else {
        attempt.hints_given = 0;
        shell.prompt.lessons.current = Some(attempt);
        shell.say("There are no more hints. `solution` shows one way to do it.");
        return Ok(());
    };
    attempt.hints_given += 1;
    shell.prompt.lessons.current = Some(attempt);
    let (number, count) = (attempt.hints_given, hints.len());
    shell.say(format!("Hint {number} of {count}\n{hint}"));
    Ok(())
}

/// `solution`
pub(crate) fn show_solution(shell: &mut Shell<'_>) -> Done {
    let (course, attempt) = attempt(shell.prompt)?;
    shell.say(&course.lessons[attempt.index].solution);
    Ok(())
}

/// Whether the lesson that was begun last has been passed since.
pub fn has_passed_lesson(prompt: &Prompt) -> bool {
    let current = prompt.lessons.current;
    current.is_some_and(|attempt| attempt.is_passed)
}

/// `check`
pub(crate) fn check_lesson(shell: &mut Shell<'_>) -> Done {
    let (course, attempt) = attempt(shell.prompt)?;
    let mut trial = Trial::new(shell, course.lessons[attempt.index].check.clone())?;
    shell.prompt.start_task(move |shell| {
        match trial.advance() {
            None => return Ok(false),
            Some(Verdict::Passed) => pass(shell.prompt, &course, attempt),
            Some(Verdict::Refused(reason)) => refuse(shell.prompt, &reason, trial.fault.take()),
            Some(Verdict::Failed(error)) => refuse_for(shell.prompt, *error, &course, attempt),
        }
        Ok(true)
    })
}

fn pass(prompt: &mut Prompt, course: &Course, attempt: Attempt) {
    prompt.lessons.current = Some(Attempt {
        is_passed: true,
        ..attempt
    });
    if let Err(fault) = prompt
        .lessons
        .progress
        .add(&*prompt.forth.platform, course.key(attempt.index))
    {
        prompt.notice(format!("your progress is not kept: {fault}"));
    }
    let outlook = match next_lesson(prompt, course) {
        Some(next) => format!("`lesson` goes on to: {}.", course.lessons[next].title),
        None => "That was the last one. `demo` and `tui` have more to see.".to_owned(),
    };
    prompt.say(format!("Passed! {outlook}"));
}

fn refuse(prompt: &mut Prompt, reason: &str, fault: Option<Box<Report>>) {
    if let Some(mut fault) = fault {
        // The agent was the copy's, so there is nobody to attach to.
        (fault.severity, fault.help) = (Severity::Notice, None);
        fault.message.insert_str(0, "in a trial run, ");
        prompt.output.report(*fault);
    }
    prompt.say(format!("Not yet: {reason}"));
}

/// An error in the learner's code is shown with its place. An error in the check's own code
/// mostly means that the learner has yet to define a word, so only its message is shown.
fn refuse_for(prompt: &mut Prompt, mut error: Report, course: &Course, attempt: Attempt) {
    let file = &course.lessons[attempt.index].check.name;
    match (&error.place, &error.help) {
        (Some(place), _) if place.file != *file => {
            error.notes.retain(|note| !note.contains(&**file));
            refuse(
                prompt,
                "trying your code gives that error.",
                Some(error.into()),
            );
        }
        (_, Some(help)) => refuse(prompt, &format!("{}; {help}", error.message), None),
        (_, None) => refuse(prompt, &format!("{}.", error.message), None),
    }
}
