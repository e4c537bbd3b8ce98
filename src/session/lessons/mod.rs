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

use super::Session;
use super::pace::Pace;
use super::persistence::home;
use super::views::columns;
use course::Course;
use progress::Progress;
use trial::{Trial, Verdict};

#[derive(Debug, Default)]
pub(super) struct Lessons {
    /// The built-in course is read when it is first needed.
    course: Option<Arc<Course>>,
    current: Option<Attempt>,
    progress: Progress,
    /// Whether the learner knows by now that a lesson empties the world.
    may_empty_world: bool,
}

#[derive(Clone, Copy, Debug)]
struct Attempt {
    index: usize,
    hints_given: usize,
    is_passed: bool,
}

impl Session {
    /// Recalls the progress of earlier sessions, and keeps it for later ones.
    pub fn remember_progress(&mut self) {
        if let Some(folder) = home() {
            self.lessons.progress.keep_in(folder.join("lessons"));
        }
    }

    /// The names that `lesson` takes.
    pub fn lesson_names(&self) -> Vec<String> {
        match &self.lessons.course {
            Some(course) => course.lessons.iter().map(|it| it.name.clone()).collect(),
            None => Course::built_in_names(),
        }
    }

    fn course(&mut self) -> Done<Arc<Course>> {
        if let Some(course) = &self.lessons.course {
            return Ok(course.clone());
        }
        let course = Arc::new(Course::built_in(&mut self.forth)?);
        Ok(self.lessons.course.insert(course).clone())
    }

    fn attempt(&mut self) -> Done<(Arc<Course>, Attempt)> {
        let none = || Fault::unsupported("no lesson has begun; `lesson` begins one");
        let attempt = self.lessons.current.ok_or_else(none)?;
        Ok((self.course()?, attempt))
    }

    /// The first lesson not yet passed, looking on from the current one.
    fn next_lesson(&self, course: &Course) -> Option<usize> {
        let from = self.lessons.current.map_or(0, |attempt| attempt.index);
        let mut order = (from..course.lessons.len()).chain(0..from);
        order.find(|&index| !self.lessons.progress.has(&course.key(index)))
    }

    /// `load-lessons`
    pub fn load_lessons(&mut self, path: &Path) -> Done {
        self.lessons.course = Some(Arc::new(Course::read(path, &mut self.forth)?));
        self.lessons.current = None;
        Ok(())
    }

    /// `lessons`
    pub(super) fn list_lessons(&mut self) -> Done {
        let course = self.course()?;
        let current = self.lessons.current.map(|attempt| attempt.index);
        let rows = course.lessons.iter().enumerate().map(|(index, lesson)| {
            let mark = match self.lessons.progress.has(&course.key(index)) {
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
        self.say(columns(rows));
        Ok(())
    }

    /// `lesson`, and `lesson NAME`
    pub(super) fn lesson(&mut self) -> Done {
        let course = self.course()?;
        if let Some(name) = self.forth.peek_token().filter(|token| token.text != "\\") {
            self.forth.next_token();
            let following = self.lessons.current.map_or(0, |attempt| attempt.index + 1);
            let following = Some(following % course.lessons.len());
            let following = following.filter(|_| name.text.eq_ignore_ascii_case("next"));
            let unknown = || {
                let names = course.lessons.iter().map(|lesson| lesson.name.as_str());
                let help = did_you_mean(&name.text, names);
                Diagnostic::new(format!("there is no lesson `{}`", name.text), name.span)
                    .help(help.unwrap_or_else(|| "`lessons` lists them".to_owned()))
            };
            let index = course.find(&name.text).or(following).ok_or_else(unknown)?;
            return self.begin_lesson(&course, index);
        }
        let unfinished = self.lessons.current.filter(|attempt| !attempt.is_passed);
        match (unfinished, self.next_lesson(&course)) {
            (Some(attempt), _) => self.show_lesson(&course, attempt.index),
            (None, Some(index)) => self.begin_lesson(&course, index)?,
            (None, None) => {
                self.list_lessons()?;
                self.say("You have passed them all. `lesson NUMBER` takes one again.");
            }
        }
        Ok(())
    }

    fn begin_lesson(&mut self, course: &Course, index: usize) -> Done {
        self.check_world_is_own()?;
        if self.world().border.is_some() {
            let cause = "a lesson needs a world of its own, and this one is part of a cluster";
            return Err(Fault::unsupported(cause).into());
        }
        let way_back = self.spare_own_world()?;
        self.empty_the_world();
        self.lessons.current = Some(Attempt {
            index,
            hints_given: 0,
            is_passed: false,
        });
        self.show_lesson(course, index);
        if let Some(words) = way_back {
            self.notice(format!("`{words}` brings back the world that you had"));
        }
        let setup = course.lessons[index].setup.clone();
        setup.map_or(Ok(()), |setup| self.forth.load(setup))
    }

    /// Before the first lesson, puts agents and tuples aside and returns the words that
    /// bring them back. Where that cannot be done, it warns once.
    fn spare_own_world(&mut self) -> Done<Option<String>> {
        let is_empty = self.world().census.alive == 0 && self.world().totals().tuples == 0;
        if std::mem::replace(&mut self.lessons.may_empty_world, true) || is_empty {
            return Ok(None);
        }
        if let Some(Ok(words)) = self.pace.live.then(|| self.set_aside()) {
            return Ok(Some(words));
        }
        let cause = "a lesson begins in an empty world, and this one has agents or tuples";
        let help = "`save-session FILE` keeps them; type this again to go ahead without them";
        let warning = Diagnostic::new(cause, self.forth.span()).help(help.to_owned());
        Err(warning.into())
    }

    /// Starts afresh but for the words and classes, so that ids count from 1 again.
    fn empty_the_world(&mut self) {
        let mut world = World::new(Settings::default());
        world.library = self.world().library.clone();
        self.timeline = Timeline::new(world);
        (self.debugger, self.faults, self.visiting) = Default::default();
        self.notations.clear();
        let live = self.pace.live;
        self.pace = Pace::default();
        self.pace.live = live;
        self.set_attached(None);
        self.forth.core.data.clear();
        self.forth.space.set(Space::BASE, 10);
    }

    /// Whether a lesson has been begun.
    pub fn is_learning(&self) -> bool {
        self.lessons.current.is_some()
    }

    fn show_lesson(&mut self, course: &Course, index: usize) {
        let (lesson, number) = (&course.lessons[index], index + 1);
        let (title, count) = (&lesson.title, course.lessons.len());
        self.say(format!(
            "\nLesson {number} of {count}: {title}\n\n{}\n\nYour task\n{}\n\n\
             `check` when done, `hint` when stuck, `lesson {number}` to start over.",
            lesson.text, lesson.task,
        ));
    }

    /// `hint`
    pub(super) fn give_hint(&mut self) -> Done {
        let (course, mut attempt) = self.attempt()?;
        let hints = &course.lessons[attempt.index].hints;
        let Some(hint) = hints.get(attempt.hints_given) else {
            attempt.hints_given = 0;
            self.lessons.current = Some(attempt);
            self.say("There are no more hints. `solution` shows one way to do it.");
            return Ok(());
        };
        attempt.hints_given += 1;
        self.lessons.current = Some(attempt);
        let (number, count) = (attempt.hints_given, hints.len());
        self.say(format!("Hint {number} of {count}\n{hint}"));
        Ok(())
    }

    /// `solution`
    pub(super) fn show_solution(&mut self) -> Done {
        let (course, attempt) = self.attempt()?;
        self.say(&course.lessons[attempt.index].solution);
        Ok(())
    }

    /// Whether the lesson that was begun last has been passed since.
    pub fn has_passed_lesson(&self) -> bool {
        let current = self.lessons.current;
        current.is_some_and(|attempt| attempt.is_passed)
    }

    /// `check`
    pub(super) fn check_lesson(&mut self) -> Done {
        let (course, attempt) = self.attempt()?;
        let mut trial = Trial::new(self, course.lessons[attempt.index].check.clone())?;
        self.start_task(move |session| {
            match trial.advance() {
                None => return Ok(false),
                Some(Verdict::Passed) => session.pass(&course, attempt),
                Some(Verdict::Refused(reason)) => session.refuse(&reason, trial.fault.take()),
                Some(Verdict::Failed(error)) => session.refuse_for(*error, &course, attempt),
            }
            Ok(true)
        })
    }

    fn pass(&mut self, course: &Course, attempt: Attempt) {
        self.lessons.current = Some(Attempt {
            is_passed: true,
            ..attempt
        });
        if let Err(fault) = self.lessons.progress.add(course.key(attempt.index)) {
            self.notice(format!("your progress is not kept: {fault}"));
        }
        let outlook = match self.next_lesson(course) {
            Some(next) => format!("`lesson` goes on to: {}.", course.lessons[next].title),
            None => "That was the last one. `demo` and `tui` have more to see.".to_owned(),
        };
        self.say(format!("Passed! {outlook}"));
    }

    fn refuse(&mut self, reason: &str, fault: Option<Box<Report>>) {
        if let Some(mut fault) = fault {
            // The agent was the copy's, so there is nobody to attach to.
            (fault.severity, fault.help) = (Severity::Notice, None);
            fault.message.insert_str(0, "in a trial run, ");
            self.outlet.report(*fault);
        }
        self.say(format!("Not yet: {reason}"));
    }

    /// An error in the learner's code is shown with its place. One in the check's is
    /// mostly a word that the learner has yet to define, and the check is no help with that.
    fn refuse_for(&mut self, mut error: Report, course: &Course, attempt: Attempt) {
        let file = &course.lessons[attempt.index].check.name;
        match (&error.place, &error.help) {
            (Some(place), _) if place.file != *file => {
                error.notes.retain(|note| !note.contains(&**file));
                self.refuse("trying your code gives that error.", Some(error.into()));
            }
            (_, Some(help)) => self.refuse(&format!("{}; {help}", error.message), None),
            (_, None) => self.refuse(&format!("{}.", error.message), None),
        }
    }
}
