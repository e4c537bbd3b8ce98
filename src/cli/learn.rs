//! `basement learn`

use std::io::{self, Write};
use std::path::PathBuf;

use basement_session::{Prompt, Shell, lessons};
use basement_vm::source::Report;
use clap::Args;

use super::{front, new_session, run_session};
use crate::terminal::script;
use crate::{Options, Session};

#[derive(Debug, Args)]
pub struct Arguments {
    /// A lesson's number or name [default: the first that is not passed]
    lesson: Option<String>,

    /// Take the lessons from this folder or file
    #[arg(long, value_name = "PATH")]
    course: Option<PathBuf>,

    /// Learn on the screen that shows the whole machine
    #[arg(long)]
    tui: bool,

    /// For teachers: see that each check refuses an untouched task and passes the solution
    #[arg(long, conflicts_with = "tui")]
    verify: bool,
}

pub fn run(arguments: Arguments) -> io::Result<u8> {
    let Some(mut session) = arguments.open_course()? else {
        return Ok(1);
    };
    let shell = &mut session.shell();
    if arguments.verify {
        return arguments.verify_all(shell.prompt);
    }
    lessons::remember_progress(shell.prompt);
    // It is typed, not loaded, so that the lesson appears inside the front end.
    let lesson = arguments.lesson.as_deref().unwrap_or_default();
    shell.type_in(&format!("lesson {lesson}\n"));
    run_session(shell, &[], front(arguments.tui)?)
}

impl Arguments {
    /// A session that has the course. If there is none, the reason has been shown.
    fn open_course(&self) -> io::Result<Option<Session>> {
        let mut session = new_session(Options::default())?;
        let shell = &mut session.shell();
        shell.runtime.guard_memory(None);
        if let Some(path) = &self.course {
            shell.load_lessons(path);
        }
        let has_failed = script::run_loaded(shell)?.is_some();
        Ok((!has_failed).then_some(session))
    }

    fn verify_all(&self, prompt: &Prompt) -> io::Result<u8> {
        let names = self.lesson.clone().map(|only| vec![only]);
        let mut status = 0;
        for name in names.unwrap_or_else(|| lessons::lesson_names(prompt)) {
            let Some(mut session) = self.open_course()? else {
                return Ok(1);
            };
            let shell = &mut session.shell();
            let flaw = verify(shell, &name).unwrap_or_else(|error| Some(error.to_string()));
            status |= u8::from(flaw.is_some());
            writeln!(io::stdout(), "{name}: {}", flaw.as_deref().unwrap_or("ok"))?;
        }
        Ok(status)
    }
}

/// Plays a lesson, and says what is wrong with it.
fn verify(shell: &mut Shell<'_>, name: &str) -> Result<Option<String>, Box<Report>> {
    shell.eval(&format!("lesson {name}\ncheck"))?;
    if lessons::has_passed_lesson(shell.prompt) {
        return Ok(Some("the check passes before anything is done".to_owned()));
    }
    let solution = shell.eval("solution")?;
    shell.eval(&solution)?;
    let verdict = shell.eval("check")?;
    let flaw = || format!("the check refuses the solution. {}", verdict.trim());
    Ok((!lessons::has_passed_lesson(shell.prompt)).then(flaw))
}
