//! `export`: the session's words and classes as source that loads again.
//!
//! Definitions keep the text and order that they were written in. Commands, mistakes
//! and definitions that nothing uses any more are left out.

mod data;
mod gather;
mod losses;
mod outline;
mod written;

use std::collections::BTreeSet;
use std::fmt::Write;
use std::path::Path;

use basement_forth::{Done, file_fault};
use basement_vm::machine::Fault;
use basement_vm::source::write_atomically;

use super::journal;
use crate::Session;

impl Session {
    pub(crate) fn export(&mut self, path: &Path) -> Done {
        if path
            .extension()
            .is_some_and(|end| end.eq_ignore_ascii_case("ron"))
            || self.is_kept_in(path)
        {
            let cause =
                "`export` writes source, and that is an image's name; `save-session` writes images";
            return Err(Fault::argument(cause).into());
        }
        journal::check_unclaimed(path)?;
        let outline = gather::definitions(&self.forth, &self.world().library);
        let losses = losses::of(&self.forth);
        let warning = losses.iter().map(|loss| format!("\\ Beware: {loss}.\n"));
        let mut parts = vec![
            warning.collect(),
            self.mesh_source(),
            outline.into_source(),
            self.agents_own_definitions(),
        ];
        parts.extend(self.notation_sources());
        parts.retain(|part| !part.trim().is_empty());
        let parts: Vec<String> = parts
            .iter()
            .map(|part| format!("{}\n", part.trim_end()))
            .collect();
        write_atomically(path, |file| file.write_all(parts.join("\n").as_bytes()))
            .map_err(|error| file_fault("write", path, &error))?;

        if self.pace.live && self.world().census.alive > 0 {
            self.notice("the export has no agents or tuples; `save-session` keeps those");
        }
        if losses.is_empty() {
            self.mark_as_saved();
        }
        for loss in losses {
            self.notice(format!("{loss}; `save-session` keeps everything"));
        }
        Ok(())
    }

    /// Words that name nodes need their mesh. One that has been sized already stays.
    fn mesh_source(&self) -> String {
        match (self.world().mesh.width, self.world().mesh.height) {
            (1, 1) => String::new(),
            (width, height) => format!("mesh-size * 1 = [if] {width} {height} mesh [then]"),
        }
    }

    /// What each of the other notations has been given, from its `%` line on.
    pub(super) fn notation_sources(&self) -> Vec<String> {
        let notations = self.notations.iter();
        let sources = notations
            .map(|(family, half)| (family, half.export(self.world(), &self.forth.sources)));
        sources
            .filter(|(_, source)| !source.trim().is_empty())
            .map(|(family, source)| match source.starts_with('%') {
                true => source,
                false => format!("%{family}\n{source}"),
            })
            .collect()
    }

    /// What was defined inside single agents belongs to no class, so it is a comment.
    fn agents_own_definitions(&self) -> String {
        let (mut text, mut seen) = (String::new(), BTreeSet::new());
        for pid in self.world().pids() {
            let Ok(agent) = self.agent_of(pid) else {
                continue;
            };
            let (class, whole) = (agent.frame.class(), agent.frame.origin.span);
            let spans = agent.frame.code.lut.iter().map(|row| row.span);
            let own = spans.filter(|&span| !written::covers(whole, span) && seen.insert(span));
            for source in own.filter_map(|span| self.forth.sources.text(span)) {
                let _ = writeln!(text, "\\ Only in agent {pid}, of the class {class}:");
                for line in source.lines() {
                    let _ = writeln!(text, "\\   {line}");
                }
            }
        }
        text
    }
}
