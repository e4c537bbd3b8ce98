//! Definitions that were typed at a terminal and are in no file. When they are about
//! to be lost, the session is put aside without asking, and the programmer told where.

use std::path::{Path, PathBuf};

use basement_forth::file_fault;
use basement_vm::machine::Fault;
use basement_vm::platform::{Creation, FileSystem, OpenMode};
use basement_vm::source::{Diagnostic, Severity, Span};

use super::{export, images};
use crate::classes::is_amended;
use crate::{Prompt, Shell};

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

pub(super) fn mark_as_saved(shell: &mut Shell<'_>) {
    let forth = &shell.prompt.forth;
    let typed = forth.sources.get(forth.typed());
    let read = typed.map_or(0, |source| source.text.len()) - forth.unread().len();
    let token = Some(forth.inputs[0].token).filter(|token| !token.is_nowhere());
    shell.prompt.saved = Some(Saved {
        typed: token.map_or(read as u32, |token| token.start),
        sources: forth.sources.all.len(),
        notations: export::notation_sources(shell),
    });
}

/// Notes that a guest's sources have been removed, so that new ones which get their numbers
/// count as unsaved.
pub fn note_fewer_sources(prompt: &mut Prompt) {
    if let Some(saved) = &mut prompt.saved {
        saved.sources = saved.sources.min(prompt.forth.sources.all.len());
    }
}

fn has_unsaved_definitions(shell: &Shell<'_>) -> bool {
    let Some(saved) = &shell.prompt.saved else {
        return false;
    };
    let (world, typed) = (shell.world(), shell.prompt.forth.typed());
    let processes = world
        .mesh
        .nodes
        .iter()
        .flat_map(|node| node.processes.unordered());
    let frames = processes.filter_map(|(_, process)| Some(&process.agent()?.frame.code));
    let mut codes = [
        &shell.prompt.forth.dictionary.user.code,
        &world.library.global,
    ]
    .into_iter()
    .chain(frames);
    let is_unsaved = |span: Span| span.source == typed && span.end > saved.typed;
    let mut newer = shell.prompt.forth.sources.all.iter().skip(saved.sources);
    newer.any(is_amended)
        || codes.any(|code| code.lut.iter().any(|row| is_unsaved(row.span)))
        || export::notation_sources(shell) != saved.notations
}

pub(super) fn rescue_definitions(shell: &mut Shell<'_>) {
    if !shell.prompt.is_live || !has_unsaved_definitions(shell) {
        return;
    }
    match put_aside(shell) {
        Ok(path) => shell.notice(format!(
            "there were unsaved definitions; `basement {}` brings them back",
            images::as_typed(&path)
        )),
        Err(fault) => {
            let error = Diagnostic::new(fault.to_string(), Span::NOWHERE);
            shell
                .prompt
                .tell(Severity::Error, error.note("unsaved definitions are lost"));
        }
    }
}

/// Puts the session aside, and returns the words that bring it back.
pub(crate) fn set_aside(shell: &Shell<'_>) -> Result<String, Fault> {
    let path = put_aside(shell)?;
    Ok(format!("load-session {}", images::as_typed(&path)))
}

fn put_aside(shell: &Shell<'_>) -> Result<PathBuf, Fault> {
    let homeless = || Fault::new(Fault::FILE, "there is no home folder; set BASEMENT_HOME");
    let folder = shell
        .prompt
        .platform()
        .home()
        .ok_or_else(homeless)?
        .join("unsaved");
    let numbered = |number: u64| folder.join(format!("{number}.ron"));
    let failed = |error| file_fault("write in", &folder, &error);
    let files = shell.prompt.platform().files().map_err(failed)?;
    files.create_folder(&folder).map_err(failed)?;

    let earlier = numbers_in(files, &folder);
    let mut number = earlier.iter().max().map_or(1, |&last| u64::from(last) + 1);
    // Creating the file first keeps the number from another program that leaves now.
    while let Err(error) = files.open(&numbered(number), OpenMode::private(Creation::New)) {
        if error.kind() != std::io::ErrorKind::AlreadyExists {
            return Err(failed(error));
        }
        number += 1;
    }
    images::write(
        shell.prompt.platform(),
        images::snapshot(shell, None),
        &numbered(number),
    )?;
    for old in earlier
        .into_iter()
        .map(u64::from)
        .filter(|old| old + KEPT <= number)
    {
        let _ = files.remove(&numbered(old));
    }
    Ok(numbered(number))
}

fn numbers_in(files: &dyn FileSystem, folder: &Path) -> Vec<u32> {
    let number = |path: PathBuf| {
        path.file_name()?
            .to_str()?
            .strip_suffix(".ron")?
            .parse()
            .ok()
    };
    files
        .list(folder)
        .into_iter()
        .flatten()
        .filter_map(number)
        .collect()
}
