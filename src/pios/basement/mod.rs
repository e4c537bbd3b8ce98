//! The basement: the programmer inside a tool box.
//!
//! A typed line is assembled as a tool of its own, and run by an agent that stands
//! for the programmer. That agent keeps its stacks from one line to the next.

mod define;
mod edits;
mod lookup;
mod plan;
mod programmer;
mod record;
mod show;
mod syntax;

pub use record::{Record, Recorded};

use basement_forth::Forth;
use basement_notation::{Next, Notation, PromptContext, Text};
use basement_vm::machine::Pid;
use basement_vm::source::{Diagnostic, Sources};
use basement_vm::world::World;

use super::Address;
use super::agent::Memory;
use super::assembler::{Item, ReadError, Reader};
use define::{Request, define, set_domain, set_room};
use lookup::Found;
use syntax::{Command, Definition, Named, Part, PartKind, Statement, misuse};

type Checked<T> = Result<T, Diagnostic>;

/// The tool box that the programmer is in until `enter` names another.
const HOME: &str = "basement";

/// The prompt's half of PIOS. After `rewind`, an id in it may belong to no process or to a
/// different one, so each use checks.
#[derive(Clone, Debug, Default)]
pub struct Basement {
    /// The tool box that has been entered.
    pub toolbox: Option<Pid>,
    pub agent: Option<Pid>,
    pub record: Record,
}

impl Notation for Basement {
    fn forget_processes(&mut self) {
        (self.toolbox, self.agent) = (None, None);
    }

    fn statement(&mut self, text: Text<'_>, cx: &mut PromptContext<'_>) -> Checked<Next> {
        let mut reader = Reader::new(text.text, text.span);
        let statement = match syntax::statement(&mut reader) {
            Err(ReadError::Unfinished(_)) if text.open => return Ok(Next::NeedsMore),
            statement => statement.map_err(ReadError::into_error)?,
        };
        match statement {
            Statement::Nothing => {}
            Statement::ToolBoxes(definitions) => self.define_toolboxes(&definitions, cx)?,
            Statement::Part(part) => self.add(part, cx)?,
            Statement::Command(command, keyword, arguments) => {
                self.command(command, &keyword, &arguments, cx)?;
            }
            Statement::Code(items) => {
                return Ok(Next::Await(reader.taken(), self.run(&items, cx)?));
            }
        }
        Ok(Next::Done(reader.taken()))
    }

    /// The source names nodes, so it begins by making the mesh large enough.
    fn export(&self, world: &World, sources: &Sources) -> String {
        let (source, width, height) = (
            self.record.export(sources),
            world.mesh.width,
            world.mesh.height,
        );
        if source.is_empty() || (width, height) == (1, 1) {
            return source;
        }
        format!("%forth\nmesh-size #{height} max swap #{width} max swap mesh\n%pios\n{source}")
    }

    fn losses(&self, world: &World, forth: &Forth) -> Vec<String> {
        self.record.losses(world, forth)
    }

    fn interrupt(&mut self, cx: &mut PromptContext<'_>) {
        self.cancel_line(cx);
    }

    fn resume(&mut self, _: Pid, cx: &mut PromptContext<'_>) -> Checked<Option<Pid>> {
        self.conclude(cx).map(|()| None)
    }
}

impl Basement {
    /// The tool box that has been entered, or else [`HOME`] if that exists.
    fn current<'w>(&self, world: &'w World) -> Option<Found<'w>> {
        let entered = self.toolbox.and_then(|pid| lookup::by_pid(world, pid));
        entered.or_else(|| lookup::by_name(world, HOME))
    }

    /// The tool box that `[BOX/]TOOL` means, and what is left of the word.
    fn owner<'a, 'w>(
        &self,
        item: &Item<'a>,
        world: &'w World,
    ) -> Checked<(Option<Found<'w>>, &'a str)> {
        let word = item.word().unwrap_or_default().trim_start_matches('@');
        Ok(match word.split_once('/') {
            Some((toolbox, tool)) => (Some(lookup::by_word(world, toolbox, item)?), tool),
            None => (self.current(world), word),
        })
    }

    fn define_toolboxes(
        &mut self,
        definitions: &[Definition<'_>],
        cx: &mut PromptContext<'_>,
    ) -> Checked<()> {
        let (world, mut requests) = (cx.timeline.world(), Vec::new());
        let locate = |item: &Item<'_>| lookup::node(world, item.word().unwrap_or_default(), item);
        for Definition {
            name,
            node: at,
            parts,
        } in definitions
        {
            let node = at.as_ref().map_or(Ok(cx.here), locate)?;
            let existing = lookup::by_name(world, name.text).map(|found| found.address);
            if let (Some(at), Some(Address { node: actual, .. })) = (at, &existing)
                && *actual != node
            {
                let hint = format!(
                    "`{}` is on node {actual} already, and stays there",
                    name.text
                );
                let help = format!("in it, `{} {} Migrate` moves it", node.x, node.y);
                cx.hints.push(at.error(hint).help(help));
            }
            requests.push(Request {
                name: *name,
                pid: existing.as_ref().map(|address| address.pid),
                node: existing.map_or(node, |address| address.node),
                parts,
            });
        }
        self.carry_out(&requests, cx)
    }

    /// Adds a part to the current tool box. `start BOX/TOOL` names its own.
    fn add(&mut self, part: Part<'_>, cx: &mut PromptContext<'_>) -> Checked<()> {
        let world = cx.timeline.world();
        let found = match &part.kind {
            PartKind::Start(target) => self.owner(target, world)?.0,
            _ => self.current(world),
        };
        let (address, span) = (found.map(|found| found.address), part.span);
        let request = Request {
            name: Named { text: HOME, span },
            pid: address.as_ref().map(|address| address.pid),
            node: address.map_or(cx.here, |address| address.node),
            parts: &[part],
        };
        self.carry_out(&[request], cx)
    }

    fn carry_out(&mut self, requests: &[Request<'_>], cx: &mut PromptContext<'_>) -> Checked<()> {
        for (request, address) in requests.iter().zip(define(requests, cx)?) {
            if let Some(found) = lookup::by_pid(cx.timeline.world(), address.pid) {
                self.record.add(found.toolbox, address.node, request.parts);
            }
        }
        Ok(())
    }

    fn command(
        &mut self,
        command: Command,
        keyword: &Item<'_>,
        arguments: &[Item<'_>],
        cx: &mut PromptContext<'_>,
    ) -> Checked<()> {
        let world = cx.timeline.world();
        let named = |item: &Item<'_>| lookup::by_word(world, item.word().unwrap_or_default(), item);
        let outside = || {
            let help = "`.boxes` lists them, and `enter NAME` goes into one";
            keyword
                .error("you are in no tool box")
                .help(help.to_owned())
        };
        match (command, arguments) {
            (Command::Enter, [toolbox]) => self.toolbox = Some(named(toolbox)?.address.pid),
            (Command::Leave, []) => {
                self.toolbox = None;
                self.dismiss(cx);
            }
            (Command::Stacks, []) => {
                let (agent, empty) = (self.programmer(world), Memory::default());
                let memory = agent.map_or(&empty, |(_, agent)| &agent.memory);
                let rows = memory.rows(&world.library.symbols);
                cx.printed.extend(rows.map(|row| row + "\n"));
            }
            (Command::ToolBox, []) => {
                cx.printed += &show::toolbox(world, &self.current(world).ok_or_else(outside)?);
            }
            (Command::ToolBox, [toolbox]) => cx.printed += &show::toolbox(world, &named(toolbox)?),
            (Command::ToolBoxes, []) => cx.printed += &show::toolboxes(world),
            (Command::See, [item]) => {
                let (found, tool) = self.owner(item, world)?;
                cx.printed += &show::listing(&found.ok_or_else(outside)?, tool, item)?;
            }
            (Command::Help, []) => cx.printed += &show::overview(),
            (Command::Help, [word]) => cx.printed += &show::help(word)?,
            (Command::Domain, [name, nodes @ .., word, calls])
                if word.is("copying") && !nodes.is_empty() =>
            {
                set_domain(name, lookup::nodes(world, nodes)?, Some(calls), cx)?;
                self.record.layout.push(keyword.span.to(calls.span));
            }
            (Command::Domain | Command::Room, [first, .., last]) => {
                let nodes = lookup::nodes(world, &arguments[1..])?;
                match command {
                    Command::Domain => set_domain(first, nodes, None, cx)?,
                    _ => set_room(first, nodes, cx)?,
                }
                self.record.layout.push(keyword.span.to(last.span));
            }
            _ => return Err(misuse(keyword)),
        }
        Ok(())
    }
}
