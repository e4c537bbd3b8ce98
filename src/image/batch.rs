//! Agents and classes on their way to another host, in the stored types of an image.
//!
//! A frame takes along its source, for the debugger, and the global dictionary, if it calls
//! into that. What comes in is checked against a quota before it is unpacked, and then
//! verified.

use std::sync::Arc;

use basement_vm::limits;
use basement_vm::machine::{self, Agent, Body, Code, Library, Origin};
use basement_vm::node::Row;
use basement_vm::source::{Source, SourceId, Sources, Span};
use basement_vm::world;
use ron::error::SpannedResult;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::border::Shipment;
use super::cells::Spelling;
use super::codec;
use super::flaw::{Checked, require};
use super::frame::{Frame, Frames};
use super::section::Restored;
use super::text::options;

/// A batch ends once it has so many frames, shipments, or bytes of shipments.
const FRAMES: usize = 32;
const SHIPMENTS: usize = 4096;
const BYTES: usize = 400_000;

/// A few bytes can stand for a deep stack, so no more is unpacked at once than so many cells.
const REPEATED_CELLS: usize = 1 << 22;

/// The number by which a packed frame knows its own source. The first is the prelude's.
const OWN_SOURCE: SourceId = SourceId(2);

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields, rename = "Consignment")]
pub struct ShipmentBatch {
    /// The sender's names for symbols.
    pub symbols: Vec<String>,
    frames: Vec<PackedFrame>,
    shipments: Vec<String>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct PackedFrame {
    code: String,
    /// The name and the text of the frame's source.
    source: Option<(String, String)>,
}

/// A frame from another host. Its places lie in a source that has no number here yet.
#[derive(Debug)]
pub struct ForeignFrame {
    pub body: Body,
    pub origin: Origin,
    pub source: Option<Source>,
}

impl ForeignFrame {
    /// Verifies the frame, with its source under this number.
    pub fn verify(mut self, source: Option<SourceId>) -> Result<machine::Frame, machine::Fault> {
        move_places(&mut self.body, &mut self.origin, |span| match source {
            Some(source) if span.source == OWN_SOURCE => Span { source, ..span },
            _ => Span::NOWHERE,
        });
        machine::Frame::scan(self.body, Arc::new(self.origin))
    }
}

/// What is unpacked, one at a time. It is boxed so that its code is compiled in this crate.
type Results<'a, T> = Box<dyn Iterator<Item = Result<T, String>> + 'a>;

impl ShipmentBatch {
    /// Packs the first shipments, as many as make a message of a good size.
    pub fn pack(
        shipments: &mut dyn Iterator<Item = &world::Shipment>,
        library: &Library,
        sources: &Sources,
    ) -> ShipmentBatch {
        let (frames, mut packed, mut bytes) = (Frames::default(), Vec::new(), 0);
        let mut calls_out = FxHashMap::<*const machine::Frame, bool>::default();
        for shipment in shipments.take(SHIPMENTS) {
            let saved = Shipment::save(shipment, &frames, Spelling::PLAIN);
            let text = options().to_string(&saved).unwrap_or_default();
            if let world::Shipment::Agent(traveller) = shipment
                && let Some(agent) = traveller.process.agent()
            {
                let known = calls_out.entry(Arc::as_ptr(&agent.frame));
                *known.or_insert_with(|| agent.frame.uses_dictionary()) |= has_more_code(agent);
            }
            bytes += text.len();
            packed.push(text);
            if bytes >= BYTES || frames.all().len() >= FRAMES {
                break;
            }
        }
        let needs_dictionary = |frame: &Arc<machine::Frame>| {
            let known = calls_out.get(&Arc::as_ptr(frame)).copied();
            known.unwrap_or_else(|| frame.uses_dictionary())
        };
        let frames = frames.all();
        let frames = frames
            .iter()
            .map(|frame| (&**frame, needs_dictionary(frame)));
        ShipmentBatch {
            shipments: packed,
            ..ShipmentBatch::of_frames(frames, library, sources)
        }
    }

    pub fn of_class(class: &machine::Frame, library: &Library, sources: &Sources) -> ShipmentBatch {
        let only = [(class, class.uses_dictionary())];
        ShipmentBatch::of_frames(only.into_iter(), library, sources)
    }

    fn of_frames<'a>(
        frames: impl Iterator<Item = (&'a machine::Frame, bool)>,
        library: &Library,
        sources: &Sources,
    ) -> ShipmentBatch {
        let pack = |(frame, needs_dictionary): (&machine::Frame, bool)| {
            let own = frame.origin.dictionary.clone();
            let dictionary =
                own.or_else(|| needs_dictionary.then(|| library.global.clone().into()));
            PackedFrame::of(frame, dictionary, sources)
        };
        let frames: Vec<PackedFrame> = frames.map(pack).collect();
        let names = library
            .symbols
            .names
            .values()
            .filter(|_| !frames.is_empty());
        ShipmentBatch {
            symbols: names.map(|name| name.to_string()).collect(),
            frames,
            shipments: Vec::new(),
        }
    }

    pub fn len(&self) -> usize {
        self.shipments.len()
    }

    pub fn is_empty(&self) -> bool {
        self.shipments.is_empty()
    }

    pub fn to_text(&self) -> String {
        to_text(self)
    }

    pub fn from_text(text: &str) -> Option<ShipmentBatch> {
        codec::from_text(text, &options()).ok()
    }

    /// The frames, each unless it has more than `quota` words. They are not yet verified.
    pub fn frames(&self, quota: usize) -> Results<'_, ForeignFrame> {
        // An agent that is being upgraded brings two.
        let frames = self.frames.iter().take(FRAMES + 1);
        Box::new(frames.map(move |frame| Ok(frame.open(quota)?)))
    }

    /// The shipments from the one at `start` on. `frames` has the result of admitting each
    /// frame. If the batch is too large to unpack at once, only the first shipments are
    /// returned.
    pub fn shipments(
        &self,
        start: usize,
        frames: Vec<Result<Arc<machine::Frame>, String>>,
        quota: usize,
    ) -> Results<'_, world::Shipment> {
        // Frames are numbered as they are first needed, so the first bad one stops all after it.
        let (mut restored, mut flaw) = (Restored::default(), None);
        for frame in frames {
            match frame {
                Ok(frame) if flaw.is_none() => restored.frames.push(frame),
                other => flaw = flaw.or(other.err()),
            }
        }
        let mut texts = self.shipments.iter().skip(start).take(SHIPMENTS);
        let mut unpacked = 0;
        Box::new(std::iter::from_fn(move || {
            let text = texts.next().filter(|_| unpacked <= REPEATED_CELLS)?;
            let opened = within_quota::<Shipment>(options().from_str(text), text, quota)
                .map_err(String::from);
            Some(opened.and_then(|(shipment, cells)| {
                unpacked += cells;
                let loaded = shipment.load(&mut restored).map(localised);
                loaded.map_err(|own| flaw.clone().unwrap_or(own.into()))
            }))
        }))
    }
}

impl PackedFrame {
    fn of(frame: &machine::Frame, dictionary: Option<Arc<Code>>, sources: &Sources) -> PackedFrame {
        let (mut body, whole) = (frame.code.body.clone(), frame.origin.span);
        let mut origin = Origin {
            dictionary,
            ..Origin::clone(&frame.origin)
        };
        // Blank lines stand in for what comes before the class, so that it keeps its numbers.
        let place = sources.place(whole).zip(sources.text(whole));
        let source = place.map(|(place, text)| {
            let blank = "\n".repeat(place.line - 1) + &" ".repeat(place.column - 1);
            (place.file.to_string(), blank + text)
        });
        let end = source.as_ref().map(|(_, text)| text.len());
        move_places(&mut body, &mut origin, |span| {
            let is_inside = whole.start <= span.start && span.end <= whole.end;
            let end = end.filter(|_| span.source == whole.source && is_inside);
            end.map_or(Span::NOWHERE, |end| {
                let offset = |at: u32| end - whole.end.saturating_sub(at) as usize;
                Span::new(OWN_SOURCE, offset(span.start), offset(span.end))
            })
        });
        PackedFrame {
            code: to_text(&Frame::save(1, &body, &origin, Spelling::PLAIN)),
            source,
        }
    }

    fn open(&self, quota: usize) -> Checked<ForeignFrame> {
        let parsed = codec::from_text(&self.code, &options());
        let (body, origin) = within_quota::<Frame>(parsed, &self.code, quota)?.0.load()?;
        let dictionary = origin.dictionary.as_ref();
        let words = body.len() + dictionary.map_or(0, |code| code.body.len());
        require!(words <= quota, "{}", over_quota(quota));
        let class = &origin.class;
        require!(
            class.len() <= limits::NAME_BYTES && !class.contains(char::is_control),
            "its class has no proper name"
        );
        Ok(ForeignFrame {
            body,
            origin: Arc::unwrap_or_clone(origin),
            source: self
                .source
                .as_ref()
                .map(|(name, text)| Source::new(name, text)),
        })
    }
}

fn to_text(value: &impl Serialize) -> String {
    codec::to_text(value, &options())
}

/// What a text was parsed to, and how many cells its repetitions such as `0*100` stand for.
/// It is refused if they are more than `quota`.
fn within_quota<T: Serialize>(
    parsed: SpannedResult<T>,
    text: &str,
    quota: usize,
) -> Checked<(T, usize)> {
    let value = parsed.map_err(|error| format!("it cannot be read: {}", error.code))?;
    // A string escape could hide a count, so such a text is written again without escapes.
    let plain = text.contains('\\').then(|| to_text(&value));
    let count = |after: &str| {
        let mut digits = after
            .trim_start_matches('+')
            .split(|c: char| !c.is_ascii_digit());
        let count: u64 = digits.next()?.parse().ok()?;
        Some(count.try_into().unwrap_or(usize::MAX))
    };
    let stars = plain.as_deref().unwrap_or(text).split('*').skip(1);
    let cells = stars.filter_map(count).fold(0, usize::saturating_add);
    require!(cells <= quota, "{}", over_quota(quota));
    Ok((value, cells))
}

fn over_quota(quota: usize) -> String {
    format!("it is larger than the quota of {quota} words")
}

fn has_more_code(agent: &Agent) -> bool {
    let extra = agent.extra.as_ref();
    extra.is_some_and(|extra| !extra.side.is_empty() || !extra.drafts.is_empty())
}

fn localised(mut shipment: world::Shipment) -> world::Shipment {
    if let world::Shipment::Agent(traveller) = &mut shipment {
        let program = Row::make_mut(&mut traveller.process).program.as_deref_mut();
        program.and_then(|any| any.downcast_mut()).map(localise);
    }
    shipment
}

/// Gives an arriving agent's drafts the dictionary of its frame, and removes source places
/// from its drafts and replaced frames, since those refer to the sender's sources.
fn localise(agent: &mut Agent) {
    let Some(extra) = &mut agent.extra else {
        return;
    };
    for side in &mut extra.side {
        forget_places(Arc::make_mut(side));
    }
    for draft in &mut extra.drafts {
        let origin = Arc::make_mut(&mut draft.origin);
        origin.dictionary.clone_from(&agent.frame.origin.dictionary);
        move_places(&mut draft.body, origin, |_| Span::NOWHERE);
    }
}

fn move_places(body: &mut Body, origin: &mut Origin, moved: impl Fn(Span) -> Span) {
    let labels = origin.labels.iter_mut().map(|label| &mut label.span);
    for span in body
        .spans
        .iter_mut()
        .chain(labels)
        .chain([&mut origin.span])
    {
        *span = moved(*span);
    }
    if let Some(dictionary) = &mut origin.dictionary {
        forget_places(Arc::make_mut(dictionary));
    }
}

fn forget_places(code: &mut Code) {
    code.body.spans.fill(Span::NOWHERE);
    code.lut.iter_mut().for_each(|row| row.span = Span::NOWHERE);
}
