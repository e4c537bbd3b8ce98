//! `save-recording`

use std::io;
use std::path::Path;

use basement_forth::Done;
use basement_image::recording::{FORMAT, Recording};
use basement_vm::limits;
use basement_vm::machine::Fault;

use super::recorder::{Part, Recorder, Tape};
use crate::{Shell, persistence};

/// `save-recording ( "file" -- )`
pub(crate) fn save_recording(shell: &mut Shell<'_>) -> Done {
    let path = shell.prompt.forth.expect_path()?;
    // A recording is made of whole slices, so this one is ended first.
    let (is_replayed, mut has_waited) = (shell.prompt.is_replaying(), false);
    shell.prompt.start_task(move |shell| {
        if !std::mem::replace(&mut has_waited, true) {
            return Ok(false);
        }
        // Whoever takes over just now has not asked for this file.
        if is_replayed == shell.prompt.is_replaying() {
            save(shell, &path)?;
        }
        Ok(true)
    })
}

fn save(shell: &mut Shell<'_>, path: &Path) -> Result<(), Fault> {
    let refusal = |reason: &str| Fault::unsupported(format!("there is no recording: {reason}"));
    let platform = shell.prompt.forth.platform.clone();
    let Some(recorder) = shell.prompt.recorder.as_deref_mut() else {
        return Err(refusal("only a session's own prompt is recorded"));
    };
    let mebibytes = limits::RECORDING_BYTES >> 20;
    let has_moved = match &recorder.tape {
        Tape::Stopped(reason) => return Err(refusal(reason)),
        Tape::Running { older, newer } if recorder.gateway.log().is_some() => {
            let first = older.as_ref().map_or(&**newer, |older| &older.0);
            first.snapshot.is_some() || first.start.image.is_some()
        }
        Tape::Running { .. } | Tape::Overflowed => {
            return Err(refusal(&format!(
                "this command has outgrown the limit of {mebibytes} MiB, \
                 and a new recording begins with the next"
            )));
        }
    };
    // A replay writes nothing, so it spares itself the copy.
    let recording = (!recorder.gateway.is_playing()).then(|| recorder.recording());
    persistence::check_unclaimed(&*platform, path)?;
    persistence::write_file(&*platform, path, |file| {
        recording.map_or(Ok(()), |recording| recording?.write(file))
    })?;
    if has_moved {
        shell.notice(format!(
            "the recording begins later than the session, whose start did not fit into \
             {mebibytes} MiB"
        ));
    }
    Ok(())
}

impl Recorder {
    /// All up to the step that is under way.
    fn recording(&mut self) -> io::Result<Recording> {
        let mut answers = self.gateway.log().as_ref().map(|log| log.answers());
        let Tape::Running { older, newer } = &mut self.tape else {
            return Err(io::Error::other("the recording has stopped"));
        };
        let mut steps = newer.steps.clone();
        let first = match older.as_deref_mut() {
            Some((part, earlier)) => {
                steps.splice(..0, part.steps.iter().cloned());
                answers
                    .get_or_insert_default()
                    .splice(..0, earlier.answers());
                part
            }
            None => newer,
        };
        first.write_image()?;
        Ok(Recording {
            format: FORMAT,
            made_by: env!("CARGO_PKG_VERSION").to_owned(),
            start: first.start.clone(),
            steps,
            end: self.position,
            answers: answers.unwrap_or_default(),
        })
    }
}

impl Part {
    fn write_image(&mut self) -> io::Result<()> {
        if let Some(snapshot) = self.snapshot.take() {
            let mut text = Vec::new();
            snapshot.write(&mut text)?;
            self.start.image = Some(String::from_utf8(text).map_err(io::Error::other)?);
        }
        Ok(())
    }
}
