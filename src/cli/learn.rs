//! `basement learn`

use std::io::{self, Write};
use std::path::PathBuf;

use basement_session::{Options, Session};
use basement_vm::source::Report;
use clap::Args;

use super::{front, live_in, new_session};
use crate::ui::script;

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
    if arguments.verify {
        return arguments.verify_all(&session);
    }
    session.remember_progress();
    // It is typed, not loaded, so that the lesson appears inside the front end.
    let lesson = arguments.lesson.as_deref().unwrap_or_default();
    session.type_in(&format!("lesson {lesson}\n"));
    live_in(session, &[], front(arguments.tui)?)
}

impl Arguments {
    /// A session that has the course. If there is none, the reason has been shown.
    fn open_course(&self) -> io::Result<Option<Session>> {
        let mut session = new_session(Options::default())?;
        session.guard_memory(None);
        if let Some(path) = &self.course {
            session.begin(|session| session.load_lessons(path));
        }
        let has_failed = script::run_loaded(&mut session)?.is_some();
        Ok((!has_failed).then_some(session))
    }

    fn verify_all(&self, session: &Session) -> io::Result<u8> {
        let names = self.lesson.clone().map(|only| vec![only]);
        let mut status = 0;
        for name in names.unwrap_or_else(|| session.lesson_names()) {
            let Some(mut session) = self.open_course()? else {
                return Ok(1);
            };
            let flaw = verify(&mut session, &name).unwrap_or_else(|error| Some(error.to_string()));
            status |= u8::from(flaw.is_some());
            writeln!(io::stdout(), "{name}: {}", flaw.as_deref().unwrap_or("ok"))?;
        }
        Ok(status)
    }
}

/// Plays a lesson, and says what is wrong with it.
fn verify(session: &mut Session, name: &str) -> Result<Option<String>, Box<Report>> {
    session.eval(&format!("lesson {name}\ncheck"))?;
    if session.has_passed_lesson() {
        return Ok(Some("the check passes before anything is done".to_owned()));
    }
    let solution = session.eval("solution")?;
    session.eval(&solution)?;
    let verdict = session.eval("check")?;
    let flaw = || format!("the check refuses the solution. {}", verdict.trim());
    Ok((!session.has_passed_lesson()).then(flaw))
}
