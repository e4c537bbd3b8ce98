//! The statements of `%pios`. A line that is none of them is vmcode.

use basement_vm::source::{Diagnostic, Span};
use rustc_hash::FxHashSet;

use crate::assembler::{Item, ReadError, Reader, is_numeral};
use crate::vmcode::ToolId;

type Parsed<T> = Result<T, ReadError>;

#[derive(Debug)]
pub enum Statement<'a> {
    /// Definitions that follow one another are read together, so each can name the others.
    ToolBoxes(Vec<Definition<'a>>),
    /// An addition to the tool box that the programmer is in.
    Part(Part<'a>),
    /// A command, its keyword and its arguments.
    Command(Command, Item<'a>, Vec<Item<'a>>),
    Code(Vec<Item<'a>>),
    /// Only comments were left.
    Nothing,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Command {
    Domain,
    Room,
    Enter,
    Leave,
    Stacks,
    ToolBox,
    ToolBoxes,
    See,
    Help,
}

/// Each statement's keyword, with what follows it and what it does.
#[rustfmt::skip]
pub const STATEMENTS: &[(&str, &str, &str, Option<Command>)] = &[
    ("toolbox", "NAME [at X,Y] ... end-toolbox", "Make a tool box, or add to one", None),
    ("tool", "[NUMBER] NAME ... end-tool", "Add or replace a tool", None),
    ("stack", "NAME [VALUE ...]", "Name a global stack; fill it if it is new", None),
    ("semaphore", "NAME [COUNT]", "Name a semaphore; set it if it is new", None),
    ("const", "NAME VALUE", "Name a value", None),
    ("start", "[BOX/]TOOL [VMCODE ...]", "Start an agent in a tool, after the vmcode", None),
    ("enter", "BOX", "Go into a tool box, by name or process id", Some(Command::Enter)),
    ("leave", "", "Leave it, and end your agent", Some(Command::Leave)),
    (".s", "", "Show your stacks", Some(Command::Stacks)),
    (".box", "[BOX]", "Show what a tool box holds", Some(Command::ToolBox)),
    (".boxes", "", "List the tool boxes", Some(Command::ToolBoxes)),
    ("see", "[BOX/]TOOL", "Disassemble a tool", Some(Command::See)),
    ("domain", "NAME X,Y[..X,Y] ... [copying N]", "Say which nodes make up a domain, and when it copies", Some(Command::Domain)),
    ("room", "BYTES X,Y[..X,Y] ...", "Say how much room these nodes have", Some(Command::Room)),
    ("help", "[WORD]", "Describe an instruction or a statement", Some(Command::Help)),
];

#[derive(Debug)]
pub struct Definition<'a> {
    pub name: Named<'a>,
    pub node: Option<Item<'a>>,
    pub parts: Vec<Part<'a>>,
}

#[derive(Clone, Copy, Debug)]
pub struct Named<'a> {
    pub text: &'a str,
    pub span: Span,
}

#[derive(Debug)]
pub struct Part<'a> {
    pub kind: PartKind<'a>,
    /// A tool's body, or the rest of the line.
    pub items: Vec<Item<'a>>,
    /// From the keyword to the end.
    pub span: Span,
}

#[derive(Debug)]
pub enum PartKind<'a> {
    Tool {
        number: Option<ToolId>,
        name: Named<'a>,
        end: Span,
    },
    Stack(Named<'a>),
    Semaphore(Named<'a>),
    Constant(Named<'a>),
    Start(Item<'a>),
    Anchor,
    Unique,
}

/// The error for a statement whose arguments are not what its keyword takes.
pub fn misuse(keyword: &Item<'_>) -> Diagnostic {
    let entry = STATEMENTS.iter().find(|(name, ..)| keyword.is(name));
    let form = entry.map(|(name, form, ..)| format!("{name} {form}"));
    keyword.error(format!(
        "this is written `{}`",
        form.unwrap_or_default().trim_end()
    ))
}

pub fn statement<'a>(reader: &mut Reader<'a>) -> Parsed<Statement<'a>> {
    let Some(first) = reader.item()? else {
        return Ok(Statement::Nothing);
    };
    if first.is("toolbox") {
        return definitions(&first, reader).map(Statement::ToolBoxes);
    }
    if let Some(part) = part(&first, reader)? {
        return Ok(Statement::Part(part));
    }
    let rest = reader.rest_of_line()?;
    let entry = STATEMENTS.iter().find(|(name, ..)| first.is(name));
    Ok(match entry.and_then(|&(.., command)| command) {
        Some(command) => Statement::Command(command, first, rest),
        None => Statement::Code([first].into_iter().chain(rest).collect()),
    })
}

fn definitions<'a>(keyword: &Item<'a>, reader: &mut Reader<'a>) -> Parsed<Vec<Definition<'a>>> {
    let mut all = vec![definition(keyword, reader)?];
    let mut names = FxHashSet::from_iter([all[0].name.text]);
    loop {
        let mut ahead = reader.clone();
        let next = match ahead.item() {
            Ok(Some(keyword)) if keyword.is("toolbox") => definition(&keyword, &mut ahead)?,
            _ => return Ok(all),
        };
        // A second definition of one name adds to the first, so it begins the next batch.
        if !names.insert(next.name.text) {
            return Ok(all);
        }
        all.push(next);
        *reader = ahead;
    }
}

fn definition<'a>(keyword: &Item<'a>, reader: &mut Reader<'a>) -> Parsed<Definition<'a>> {
    let next = |reader: &mut Reader<'a>| -> Parsed<Item<'a>> {
        let item = reader.item()?;
        item.ok_or_else(|| ReadError::unclosed(keyword.span, "end-toolbox"))
    };
    let name = named(&next(reader)?)?;
    let (mut node, mut parts) = (None, Vec::new());
    loop {
        let item = next(reader)?;
        let flag = |kind| Part {
            kind,
            items: Vec::new(),
            span: item.span,
        };
        if item.is("end-toolbox") {
            return Ok(Definition { name, node, parts });
        } else if item.is("at") && node.is_none() && parts.is_empty() {
            node = Some(next(reader)?);
        } else if item.is("Anchor") {
            parts.push(flag(PartKind::Anchor));
        } else if item.is("Unique") {
            parts.push(flag(PartKind::Unique));
        } else {
            parts.push(part(&item, reader)?.ok_or_else(|| stray(&item))?);
        }
    }
}

fn stray(item: &Item<'_>) -> Diagnostic {
    let help = "a tool box holds `tool`, `stack`, `semaphore`, `const`, `start`, \
                `Anchor` and `Unique`, and ends with `end-toolbox`";
    item.error("this cannot stand in a tool box")
        .help(help.to_owned())
}

/// The part that begins with a keyword, if one does.
fn part<'a>(keyword: &Item<'a>, reader: &mut Reader<'a>) -> Parsed<Option<Part<'a>>> {
    let kind: fn(Item<'a>) -> Result<PartKind<'a>, Diagnostic> = match keyword {
        _ if keyword.is("tool") => return tool(keyword, reader).map(Some),
        _ if keyword.is("stack") => |name| named(&name).map(PartKind::Stack),
        _ if keyword.is("semaphore") => |name| named(&name).map(PartKind::Semaphore),
        _ if keyword.is("const") => |name| named(&name).map(PartKind::Constant),
        _ if keyword.is("start") => |tool| Ok(PartKind::Start(tool)),
        _ => return Ok(None),
    };
    let mut items = reader.rest_of_line()?;
    let span = keyword
        .span
        .to(items.last().ok_or_else(|| misuse(keyword))?.span);
    let kind = kind(items.remove(0))?;
    match (&kind, items.len()) {
        (PartKind::Constant(_), 0 | 2..) | (PartKind::Semaphore(_), 2..) => {
            Err(misuse(keyword).into())
        }
        _ => Ok(Some(Part { kind, items, span })),
    }
}

fn tool<'a>(keyword: &Item<'a>, reader: &mut Reader<'a>) -> Parsed<Part<'a>> {
    let mut items = Vec::new();
    let end = loop {
        let unclosed = || ReadError::unclosed(keyword.span, "end-tool");
        match reader.item()?.ok_or_else(unclosed)? {
            item if item.is("end-tool") => break item.span,
            item if item.is("tool") || item.is("end-toolbox") => {
                return Err(unclosed().into_error().into());
            }
            item => items.push(item),
        }
    };
    let numeral = items
        .first()
        .filter(|first| first.word().is_some_and(is_numeral));
    let number = numeral.map(|item| {
        let number = item.word().and_then(|word| ToolId::new(word.parse().ok()?));
        let number = number.filter(|&number| number != ToolId::LINE);
        number.ok_or_else(|| item.error("a tool's number is 1 to 32767"))
    });
    let number = number.transpose()?;
    let heading = usize::from(number.is_some());
    let name = named(items.get(heading).ok_or_else(|| misuse(keyword))?)?;
    Ok(Part {
        kind: PartKind::Tool { number, name, end },
        items: items.split_off(heading + 1),
        span: keyword.span.to(end),
    })
}

pub fn named<'a>(item: &Item<'a>) -> Result<Named<'a>, Diagnostic> {
    let is_name = |word: &&str| {
        !is_numeral(word) && !word.starts_with(['@', '\'']) && !word.contains([':', '/'])
    };
    let text = item.word().filter(is_name).ok_or_else(|| {
        let help = "a name has no `:` or `/`, and begins with no digit, `@` or `'`";
        item.error("a name has to stand here").help(help.to_owned())
    })?;
    let span = item.span;
    Ok(Named { text, span })
}
