//! Definitions that were typed at a terminal and are in no file. When they are about
//! to be lost, the session is put aside without asking, and the programmer told where.

use std::fs;
use std::path::{Path, PathBuf};

use basement_forth::file_fault;
use basement_vm::machine::Fault;
use basement_vm::source::{Diagnostic, Severity, Span};

use super::{home, images};
use crate::Session;
use crate::classes::is_amended;

/// How many sessions stay put aside. The oldest go.
const KEPT: u64 = 20;

#[derive(Debug)]
pub struct Saved {
    /// How much of the typed text had been read.
    typed: u32,
    /// How many sources there were.
    sources: usize,
    /// What the other notations had been given.
    notations: Vec<String>,
}

impl Session {
    pub(super) fn mark_as_saved(&mut self) {
        let forth = &self.forth;
        let typed = forth.sources.get(forth.typed());
        let read = typed.map_or(0, |source| source.text.len()) - forth.unread().len();
        let token = Some(forth.inputs[0].token).filter(|token| !token.is_nowhere());
        self.persistence.saved = Some(Saved {
            typed: token.map_or(read as u32, |token| token.start),
            sources: forth.sources.all.len(),
            notations: self.notation_sources(),
        });
    }

    /// Hears that the last sources have gone, so that new ones will have their numbers.
    pub(crate) fn note_fewer_sources(&mut self) {
        if let Some(saved) = &mut self.persistence.saved {
            saved.sources = saved.sources.min(self.forth.sources.all.len());
        }
    }

    fn has_unsaved_definitions(&self) -> bool {
        let Some(saved) = &self.persistence.saved else {
            return false;
        };
        let (world, typed) = (self.world(), self.forth.typed());
        let processes = world
            .mesh
            .nodes
            .iter()
            .flat_map(|node| node.processes.unordered());
        let frames = processes.filter_map(|(_, process)| Some(&process.agent()?.frame.code));
        let mut codes = [&self.forth.dictionary.user.code, &world.library.global]
            .into_iter()
            .chain(frames);
        let is_unsaved = |span: Span| span.source == typed && span.end > saved.typed;
        let mut newer = self.forth.sources.all.iter().skip(saved.sources);
        newer.any(is_amended)
            || codes.any(|code| code.lut.iter().any(|row| is_unsaved(row.span)))
            || self.notation_sources() != saved.notations
    }

    pub(super) fn rescue_definitions(&mut self) {
        if !self.pace.live || !self.has_unsaved_definitions() {
            return;
        }
        match self.put_aside() {
            Ok(path) => self.notice(format!(
                "there were unsaved definitions; `basement {}` brings them back",
                images::as_typed(&path)
            )),
            Err(fault) => {
                let error = Diagnostic::new(fault.to_string(), Span::NOWHERE);
                self.tell(Severity::Error, error.note("unsaved definitions are lost"));
            }
        }
    }

    /// Puts the session aside, and returns the words that bring it back.
    pub(crate) fn set_aside(&self) -> Result<String, Fault> {
        let path = self.put_aside()?;
        Ok(format!("load-session {}", images::as_typed(&path)))
    }

    fn put_aside(&self) -> Result<PathBuf, Fault> {
        let homeless = || Fault::new(Fault::FILE, "there is no home folder; set BASEMENT_HOME");
        let folder = home().ok_or_else(homeless)?.join("unsaved");
        let numbered = |number: u64| folder.join(format!("{number}.ron"));
        let failed = |error| file_fault("write in", &folder, &error);
        fs::create_dir_all(&folder).map_err(failed)?;

        let earlier = numbers_in(&folder);
        let mut number = earlier.iter().max().map_or(1, |&last| u64::from(last) + 1);
        // Creating the file first keeps the number from another program that leaves now.
        while let Err(error) = fs::File::create_new(numbered(number)) {
            if error.kind() != std::io::ErrorKind::AlreadyExists {
                return Err(failed(error));
            }
            number += 1;
        }
        images::write(self.snapshot(None), &numbered(number))?;
        for old in earlier
            .into_iter()
            .map(u64::from)
            .filter(|old| old + KEPT <= number)
        {
            let _ = fs::remove_file(numbered(old));
        }
        Ok(numbered(number))
    }
}

fn numbers_in(folder: &Path) -> Vec<u32> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    entries
        .filter_map(|entry| {
            entry
                .file_name()
                .to_str()?
                .strip_suffix(".ron")?
                .parse()
                .ok()
        })
        .collect()
}
