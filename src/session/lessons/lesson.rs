//! A lesson's file: Markdown, with Forth under some of its headings.

use basement_vm::source::{Diagnostic, Source, Span, did_you_mean};

use crate::demos::stem;

const HEADINGS: [&str; 5] = ["Task", "Hint", "Setup", "Check", "Solution"];

#[derive(Clone, Debug)]
pub struct Lesson {
    pub name: String,
    pub title: String,
    pub text: String,
    pub task: String,
    /// The gentlest first.
    pub hints: Vec<String>,
    pub setup: Option<Source>,
    pub check: Source,
    pub solution: String,
}

/// What is wrong with a file, and at which of its bytes.
#[derive(Debug)]
pub struct Flaw {
    message: String,
    bytes: (usize, usize),
    help: Option<String>,
}

impl Flaw {
    /// The flaw as an error, once its file has a place among the sources.
    pub fn within(self, file: Span) -> Diagnostic {
        Diagnostic::new(self.message, file.part(self.bytes.0, self.bytes.1)).help(self.help)
    }
}

/// The lines under a heading.
struct Section<'a> {
    heading: &'a str,
    /// How many lines of the file come before them.
    lines_before: usize,
    lines: Vec<&'a str>,
}

fn is_fence(line: &str) -> bool {
    line.trim_start().starts_with("```")
}

impl Section<'_> {
    /// As it is shown: fenced code becomes indented code.
    fn text(&self) -> String {
        let (mut text, mut is_code) = (String::new(), false);
        for line in &self.lines {
            if is_fence(line) {
                is_code = !is_code;
            } else {
                text += &format!("{}{line}\n", if is_code { "    " } else { "" });
            }
        }
        text.trim_start_matches('\n').trim_end().to_owned()
    }

    /// As Forth, on the same lines as in the file, so that errors point there.
    fn code(&self, file: &Source) -> Source {
        let mut text = "\n".repeat(self.lines_before);
        for line in &self.lines {
            text += if is_fence(line) { "" } else { line };
            text.push('\n');
        }
        Source {
            text: text.into(),
            ..file.clone()
        }
    }
}

/// The section under the title, and then the others.
fn sections(text: &str) -> Result<Vec<Section<'_>>, Flaw> {
    let mut sections: Vec<Section<'_>> = Vec::new();
    let mut start = 0;
    for (index, line) in text.split('\n').enumerate() {
        let bytes = (start, start + line.len());
        start += line.len() + 1;
        let flaw = |message: String, help| Flaw {
            message,
            bytes,
            help,
        };
        let mark = if sections.is_empty() { "# " } else { "## " };
        let Some(heading) = line.strip_prefix(mark).map(str::trim) else {
            let untitled = || flaw("a lesson begins with `# ` and its title".to_owned(), None);
            sections.last_mut().ok_or_else(untitled)?.lines.push(line);
            continue;
        };
        if !sections.is_empty() && !HEADINGS.contains(&heading) {
            let all = || format!("the headings are {}", HEADINGS.join(", "));
            let help = did_you_mean(heading, HEADINGS).unwrap_or_else(all);
            return Err(flaw(format!("a lesson has no `{heading}`"), Some(help)));
        }
        if heading != "Hint" && sections.iter().skip(1).any(|it| it.heading == heading) {
            return Err(flaw(format!("this is the second `{heading}`"), None));
        }
        sections.push(Section {
            heading,
            lines_before: index + 1,
            lines: Vec::new(),
        });
    }
    Ok(sections)
}

impl Lesson {
    /// A file's name without its number and extension.
    pub fn name_of(file: &Source) -> String {
        let numbered = stem(file).split_once('-');
        let numbered = numbered.filter(|(number, _)| number.parse::<u32>().is_ok());
        numbered.map_or(stem(file), |(_, name)| name).to_owned()
    }

    pub fn parse(file: &Source) -> Result<Lesson, Flaw> {
        let sections = sections(&file.text)?;
        let (opening, rest) = (&sections[0], &sections[1..]);
        let under = |heading: &'static str| rest.iter().filter(move |it| it.heading == heading);
        let needed = |heading| {
            let filled = under(heading).find(|section| !section.text().is_empty());
            filled.ok_or_else(|| Flaw {
                message: format!("this lesson needs something under `## {heading}`"),
                bytes: (0, file.text.find('\n').unwrap_or(file.text.len())),
                help: None,
            })
        };
        Ok(Lesson {
            name: Lesson::name_of(file),
            title: opening.heading.to_owned(),
            text: opening.text(),
            task: needed("Task")?.text(),
            hints: under("Hint").map(Section::text).collect(),
            setup: under("Setup").next().map(|section| section.code(file)),
            check: needed("Check")?.code(file),
            solution: needed("Solution")?.text(),
        })
    }
}
