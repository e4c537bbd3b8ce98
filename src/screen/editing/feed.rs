//! A prompt's output, made fit to be shown while somebody types.
//!
//! Agents print in pieces, and all at once. The feed puts each agent's pieces together
//! into tagged lines, and when more arrive than anyone could read, it thins them to a
//! few each second. What the prompt's own words print is never thinned.
//!
//! Every `now` and `since` here is a reading of the platform's monotonic clock.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use basement_session::Output;
use basement_vm::source::{Report, Severity};

/// How long the start of a line waits for its end.
const OPEN_LINE_TIMEOUT: Duration = Duration::from_millis(100);
/// An agent's line is broken after this many bytes.
const LONGEST_LINE: usize = 400;
/// A token bucket: nothing is dropped from a burst of so many lines, nor from a steady
/// rate of so many lines a second.
const BURST: f64 = 500.0;
const STEADY: usize = 20;
/// A flood is sampled this often, with a line from each of so many agents.
const SAMPLE_EVERY: Duration = Duration::from_secs(1);
const AGENTS_SAMPLED: usize = 3;

/// Something to show.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Item {
    /// What the prompt's words or the debugger have printed. It may leave a line open.
    Text(Vec<u8>),
    /// An agent's line without its newline, and a tag like `[walker 7]`.
    Agent {
        pid: i64,
        tag: String,
        line: String,
    },
    Report(Box<Report>),
    /// A line that says how much of a flood is not shown.
    Skipped(String),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Origin {
    Notices,
    Debugger,
    Agent(i64),
}

#[derive(Debug)]
struct OpenLine {
    class: Arc<str>,
    text: String,
    since: Duration,
}

/// What has come since a flood was last sampled.
#[derive(Debug)]
struct Flood {
    since: Duration,
    lines: usize,
    /// The first `STEADY` lines. If no more come, they are all shown.
    first: Vec<Item>,
    /// For each origin, its number of lines and its latest item.
    origins: BTreeMap<Origin, (usize, Item)>,
}

#[derive(Debug, Default)]
pub struct Feed {
    ready: Vec<Item>,
    open: BTreeMap<i64, OpenLine>,
    /// How much of the burst is used up, and when that was computed.
    used: Option<(f64, Duration)>,
    flood: Option<Flood>,
}

impl Item {
    fn lines(&self) -> usize {
        match self {
            Item::Text(text) => text.split_inclusive(|&byte| byte == b'\n').count(),
            Item::Agent { .. } | Item::Report(_) | Item::Skipped(_) => 1,
        }
    }

    /// The item with at most its last few lines.
    fn tail(self) -> Item {
        let Item::Text(text) = self else { return self };
        let lines: Vec<&[u8]> = text.split_inclusive(|&byte| byte == b'\n').collect();
        Item::Text(lines[lines.len().saturating_sub(STEADY / 2)..].concat())
    }
}

impl Feed {
    /// Takes in what one slice has put out. `is_answer` says that the prompt was at
    /// work in that slice, so that text and notices were asked for.
    pub fn add(&mut self, outputs: Vec<Output>, is_answer: bool, now: Duration) {
        for output in outputs {
            match output {
                Output::Agent { pid, class, text } => self.add_agent_text(pid, &class, &text, now),
                Output::Text(text) if is_answer => self.ready.push(Item::Text(text)),
                Output::Text(text) => self.rate_limit(Origin::Debugger, Item::Text(text), now),
                Output::Report(report) if is_answer || report.severity != Severity::Notice => {
                    self.ready.push(Item::Report(report))
                }
                Output::Report(report) => {
                    self.rate_limit(Origin::Notices, Item::Report(report), now)
                }
            }
        }
    }

    /// Ends the lines that agents have left open, as when a command is over.
    pub fn end_lines(&mut self, now: Duration) {
        self.end_lines_if(|_| true, now);
    }

    /// What is to be shown by now.
    pub fn take(&mut self, now: Duration) -> Vec<Item> {
        self.end_lines_if(|line| now >= line.since + OPEN_LINE_TIMEOUT, now);
        if let Some(flood) = self
            .flood
            .take_if(|flood| now >= flood.since + SAMPLE_EVERY)
        {
            self.flood = (flood.lines > STEADY).then(|| Flood::new(now));
            self.ready.extend(flood.sample());
        }
        std::mem::take(&mut self.ready)
    }

    /// All that is still to be shown, for a front end that is leaving.
    pub fn finish(&mut self, now: Duration) -> Vec<Item> {
        self.end_lines(now);
        self.take(now + SAMPLE_EVERY)
    }

    /// How soon [`Feed::take`] may have more, though nothing is added. `None` is never.
    pub fn idle_time(&self, now: Duration) -> Option<Duration> {
        let lines = self
            .open
            .values()
            .map(|line| line.since + OPEN_LINE_TIMEOUT);
        let sample = self.flood.as_ref().map(|flood| flood.since + SAMPLE_EVERY);
        let next = lines.chain(sample).min()?;
        Some(next.saturating_sub(now))
    }

    fn add_agent_text(&mut self, pid: i64, class: &Arc<str>, mut text: &str, now: Duration) {
        while !text.is_empty() {
            let mut line = self.open.remove(&pid).unwrap_or_else(|| OpenLine {
                class: class.clone(),
                text: String::new(),
                since: now,
            });
            let room = text.ceil_char_boundary(LONGEST_LINE - line.text.len());
            let end = text[..room].find('\n');
            line.text += &text[..end.unwrap_or(room)];
            text = &text[end.map_or(room, |end| end + 1)..];
            if end.is_some() || line.text.len() >= LONGEST_LINE {
                self.end_line(pid, &line, now);
            } else {
                self.open.insert(pid, line);
            }
        }
    }

    fn end_lines_if(&mut self, is_due: impl Fn(&OpenLine) -> bool, now: Duration) {
        let due: Vec<_> = self.open.extract_if(.., |_, line| is_due(line)).collect();
        for (pid, line) in due {
            self.end_line(pid, &line, now);
        }
    }

    /// A blank line is dropped: `cr` before a text is as common as `cr` after it.
    fn end_line(&mut self, pid: i64, line: &OpenLine, now: Duration) {
        let tag = format!("[{} {pid}]", line.class);
        let line = line.text.trim_end().to_owned();
        if !line.is_empty() {
            self.rate_limit(Origin::Agent(pid), Item::Agent { pid, tag, line }, now);
        }
    }

    fn rate_limit(&mut self, origin: Origin, item: Item, now: Duration) {
        let (used, then) = self.used.unwrap_or((0.0, now));
        let regained = now.saturating_sub(then).as_secs_f64() * STEADY as f64;
        let used = (used - regained).max(0.0) + item.lines() as f64;
        self.used = Some((used.min(BURST), now));
        if used <= BURST && self.flood.is_none() {
            return self.ready.push(item);
        }
        let flood = self.flood.get_or_insert_with(|| Flood::new(now));
        flood.hold(origin, item);
    }
}

impl Flood {
    fn new(since: Duration) -> Flood {
        Flood {
            since,
            lines: 0,
            first: Vec::new(),
            origins: BTreeMap::new(),
        }
    }

    fn hold(&mut self, origin: Origin, item: Item) {
        self.lines += item.lines();
        if self.lines <= STEADY {
            self.first.push(item.clone());
        }
        let earlier = self.origins.get(&origin).map_or(0, |&(lines, _)| lines);
        self.origins.insert(origin, (earlier + item.lines(), item));
    }

    /// The latest notice and debugger text, and the latest line of the agents that have
    /// printed least, whose lines would otherwise be drowned.
    fn sample(self) -> Vec<Item> {
        if self.lines <= STEADY {
            return self.first;
        }
        let (mut agents, own): (Vec<_>, Vec<_>) = self
            .origins
            .into_iter()
            .partition(|(origin, _)| matches!(origin, Origin::Agent(_)));
        agents.sort_by_key(|&(_, (lines, _))| lines);
        let chosen = agents.into_iter().take(AGENTS_SAMPLED).chain(own);
        let mut items: Vec<Item> = chosen.map(|(_, (_, item))| item.tail()).collect();
        let skipped = self.lines - items.iter().map(Item::lines).sum::<usize>();
        let remark = format!("... {skipped} lines not shown; `pause` stops the world");
        items.insert(0, Item::Skipped(remark));
        items
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn says(pid: i64, text: &str) -> Output {
        Output::Agent {
            pid,
            class: "a".into(),
            text: text.to_owned(),
        }
    }

    fn shown(items: Vec<Item>) -> Vec<String> {
        let show = |item| match item {
            Item::Agent { tag, line, .. } => format!("{tag} {line}"),
            Item::Text(text) => String::from_utf8(text).unwrap(),
            Item::Skipped(remark) => remark,
            Item::Report(report) => report.message,
        };
        items.into_iter().map(show).collect()
    }

    #[test]
    fn pieces_are_joined_by_agent_and_an_open_line_is_shown_soon() {
        let (mut feed, now) = (Feed::default(), Duration::ZERO);
        let pieces = vec![says(1, "one "), says(2, "\nhalf"), says(1, "line\n")];
        feed.add(pieces, false, now);
        assert_eq!(shown(feed.take(now)), ["[a 1] one line"]);
        assert_eq!(feed.idle_time(now), Some(OPEN_LINE_TIMEOUT));
        assert_eq!(shown(feed.take(now + OPEN_LINE_TIMEOUT)), ["[a 2] half"]);
        assert_eq!(feed.idle_time(now + OPEN_LINE_TIMEOUT), None);
    }

    #[test]
    fn an_endless_line_is_broken_between_characters() {
        let (mut feed, now) = (Feed::default(), Duration::ZERO);
        feed.add(vec![says(1, &"€".repeat(300))], false, now);
        let lines = shown(feed.finish(now));
        let lengths: Vec<usize> = lines.iter().map(|line| line.matches('€').count()).collect();
        assert_eq!(lengths, [134, 134, 32]);
    }

    #[test]
    fn a_flood_is_counted_and_spares_the_quiet_and_the_prompt() {
        let (mut feed, now) = (Feed::default(), Duration::ZERO);
        let mut outputs: Vec<Output> = (1..=5).map(|pid| says(pid, &"x\n".repeat(500))).collect();
        outputs.extend([says(9, "help\n"), Output::Text(b"42 ".to_vec())]);
        feed.add(outputs, true, now);
        let at_once = shown(feed.take(now));
        assert_eq!((at_once.len(), &*at_once[500]), (501, "42 "));
        let remark = "... 1998 lines not shown; `pause` stops the world";
        let later = now + SAMPLE_EVERY;
        assert_eq!(
            shown(feed.take(later)),
            [remark, "[a 9] help", "[a 2] x", "[a 3] x"]
        );

        feed.add(vec![says(1, "calm\n")], false, later);
        assert_eq!(shown(feed.take(later + SAMPLE_EVERY)), ["[a 1] calm"]);
        assert_eq!(feed.idle_time(later + SAMPLE_EVERY), None);
    }
}
