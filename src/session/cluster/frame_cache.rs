//! Code from other hosts: verified, and shared by all the agents that bring the same.

use std::sync::{Arc, Weak};

use basement_forth::{Done, Forth};
use basement_image::{ForeignFrame, ShipmentBatch};
use basement_vm::limits;
use basement_vm::machine::{Code, Fault, Frame, Label, Overlay};
use basement_vm::source::{Source, SourceId, Symbol};
use basement_vm::world::edits::Define;

use super::names;
use crate::Shell;

/// What the name of a source from another host ends with.
const CARRIED: &str = " (carried)";

/// The frames that have come from other hosts, for as long as an agent has them.
#[derive(Debug, Default)]
pub struct FrameCache(Vec<Weak<Frame>>);

impl FrameCache {
    pub fn frames(
        &mut self,
        batch: &ShipmentBatch,
        quota: usize,
        shell: &mut Shell<'_>,
    ) -> Vec<Result<Arc<Frame>, String>> {
        names::learn_symbols(shell.runtime, &batch.symbols);
        self.0.retain(|frame| frame.strong_count() > 0);
        let admit = |foreign: Result<ForeignFrame, String>| {
            let admitted = self.admit(foreign?, shell);
            admitted.map_err(|fault| format!("its frame fails verification: {fault}"))
        };
        batch.frames(quota).map(admit).collect()
    }

    /// Verifies a frame, unless an equal one is known. This host's own class is tried first,
    /// so that `redefine` reaches agents that come back.
    fn admit(
        &mut self,
        mut foreign: ForeignFrame,
        shell: &mut Shell<'_>,
    ) -> Result<Arc<Frame>, Fault> {
        let library = &shell.world().library;
        let carried = &mut foreign.origin.dictionary;
        carried.take_if(|carried| has_all_of(&library.global, carried));
        let class = library
            .class(Symbol::of(&foreign.origin.class))
            .ok()
            .cloned();
        let recent = self.0.iter().rev().take(limits::SHARED_FRAMES);
        if let Some(known) = class
            .into_iter()
            .chain(recent.filter_map(Weak::upgrade))
            .find(|known| is_same(known, &foreign))
        {
            return Ok(known);
        }
        let source = foreign
            .source
            .take()
            .and_then(|source| adopt_source(&mut shell.prompt.forth, source));
        let frame = Arc::new(foreign.verify(source)?);
        self.0.push(Arc::downgrade(&frame));
        Ok(frame)
    }
}

fn is_same(known: &Frame, foreign: &ForeignFrame) -> bool {
    let (ours, theirs) = (&known.origin, &foreign.origin);
    let name = |label: &Label| label.name.clone();
    ours.class == theirs.class
        && known.code.body.ops == foreign.body.ops
        && ours
            .labels
            .iter()
            .map(name)
            .eq(theirs.labels.iter().map(name))
        && match (&ours.dictionary, &theirs.dictionary) {
            (Some(ours), Some(theirs)) => has_all_of(ours, theirs),
            (ours, theirs) => ours.is_none() && theirs.is_none(),
        }
}

/// Whether every word of one dictionary is the same in another, and lies in the same place.
fn has_all_of(whole: &Code, part: &Code) -> bool {
    part.lut.len() <= whole.lut.len()
        && whole.body.ops.starts_with(&part.body.ops)
        && part
            .lut
            .iter()
            .zip(&whole.lut)
            .all(|(theirs, ours)| (theirs.kind, theirs.extent()) == (ours.kind, ours.extent()))
}

/// Adds a foreign frame's source to the prompt's, unless carried sources have reached their
/// limit.
fn adopt_source(forth: &mut Forth, source: Source) -> Option<SourceId> {
    let name: String = source
        .name
        .trim_end_matches(CARRIED)
        .chars()
        .take(200)
        .collect();
    let (name, sources) = (name + CARRIED, &mut forth.sources);
    let carried = || {
        sources
            .all
            .iter()
            .zip(1..)
            .filter(|(old, _)| old.name.ends_with(CARRIED))
    };
    if let Some((_, number)) =
        carried().find(|(old, _)| *old.name == *name && old.text == source.text)
    {
        return Some(SourceId(number));
    }
    let bytes = |source: &Source| source.text.len().max(1024);
    let used: usize = carried().map(|(old, _)| bytes(old)).sum();
    let name = name.into();
    (used + bytes(&source) <= limits::CARRIED_SOURCE_BYTES)
        .then(|| sources.add(Source { name, ..source }))
}

/// Makes a published class one of this host's, and returns it.
pub(crate) fn adopt_class(shell: &mut Shell<'_>, published: &[u8]) -> Done<Symbol> {
    let no_class = || Fault::argument("that file is not a published class");
    let text = str::from_utf8(published).ok();
    let batch = text
        .and_then(ShipmentBatch::from_text)
        .ok_or_else(no_class)?;
    let quota = super::membership(shell)?.frame_quota();
    let frame = FrameCache::default().frames(&batch, quota, shell).pop();
    let frame = frame.ok_or_else(no_class)?.map_err(Fault::argument)?;
    let mut library = Overlay::new(&shell.world().library);
    let class = library
        .declare_symbol(frame.class())
        .map_err(Fault::argument)?;
    library.install(frame);
    shell.edit(Define::from(library));
    names::learn_names(shell)?;
    Ok(class)
}
