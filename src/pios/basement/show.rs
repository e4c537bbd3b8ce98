//! What the basement prints: tool boxes, listings and help.

use basement_notation::context::programs;
use basement_notation::wording::the_rest;
use basement_vm::machine::Pid;
use basement_vm::source::did_you_mean;
use basement_vm::world::World;

use super::Checked;
use super::lookup::{self, Found};
use super::syntax::STATEMENTS;
use crate::assembler::{Item, Outline, instruction_names};
use crate::vmcode::{Declaration, Plain, Typed};
use crate::{Agent, Directory};

/// The agents that `.box` lists. `ps` has them all.
const AGENTS_SHOWN: usize = 20;

/// The agents that are in a tool box, or following it.
fn residents(world: &World, toolbox: Pid) -> impl Iterator<Item = (Pid, &Agent)> {
    let agents = programs::<Agent>(world);
    agents.filter(move |(_, agent)| agent.toolbox.pid == toolbox && !agent.is_between_toolboxes())
}

fn heading(world: &World, Found { address, toolbox }: &Found<'_>) -> String {
    let domain = Directory::of(&world.library).domains.get(&address.node);
    let domain = domain
        .map(|name| format!(" in the domain {name}"))
        .unwrap_or_default();
    let (name, pid, node) = (&address.name, address.pid, address.node);
    format!(
        "{name} {pid}, on node {node}{domain}: {}\n",
        toolbox.summary()
    )
}

pub fn toolboxes(world: &World) -> String {
    lookup::all(world)
        .map(|found| heading(world, &found))
        .collect()
}

pub fn toolbox(world: &World, found: &Found<'_>) -> String {
    let mut text = heading(world, found);
    for panel in found.toolbox.contents(&world.library.symbols) {
        text += &format!("  {}\n", panel.title);
        text.extend(panel.rows.iter().map(|row| format!("    {}\n", row.text)));
    }
    let agents: Vec<_> = residents(world, found.address.pid).collect();
    if !agents.is_empty() {
        text += "  agents\n";
    }
    for (pid, agent) in agents.iter().take(AGENTS_SHOWN) {
        let row = format!("    {pid:>3} {:<12} {}", agent.class, agent.place.name());
        text += &format!("{}\n", row.trim_end());
    }
    text.extend(the_rest(AGENTS_SHOWN, agents.len()).map(|rest| format!("    {rest}\n")));
    text
}

pub fn listing(found: &Found<'_>, word: &str, item: &Item<'_>) -> Checked<String> {
    let outline = Outline::of(found.toolbox);
    let tool = outline
        .tool(word)
        .and_then(|id| found.toolbox.tools.get(id));
    tool.map(|tool| tool.listing()).ok_or_else(|| {
        item.error(format!("`{}` has no tool `{word}`", found.address.name))
            .help(did_you_mean(word, outline.tool_names()))
    })
}

pub fn overview() -> String {
    let row = |form: &str, help: &str| format!("{form:<38} {help}\n");
    let statements = STATEMENTS.iter();
    let mut text: String = statements
        .map(|(name, form, help, _)| row(&format!("{name} {form}"), help))
        .collect();
    text += &row("%forth", "Switch back to Forth");
    text +=
        "\nAny other line is vmcode: values like 5, 5.32, 2.5.F, \"text\" and @box/tool:mark,\n";
    text += "marks like again:, conversions like 16.to.64, and these instructions:\n";
    let names: Vec<&str> = instruction_names().collect();
    text.extend(names.chunks(8).map(|row| format!("  {}\n", row.join(" "))));
    text
}

pub fn help(item: &Item<'_>) -> Checked<String> {
    if let Some((name, form, help, _)) = STATEMENTS.iter().find(|(name, ..)| item.is(name)) {
        return Ok(format!(
            "{}\n  {help}\n",
            format!("{name} {form}").trim_end()
        ));
    }
    let word = item.word().unwrap_or_default();
    let typed = || Typed::named(word.split('.').next()?).map(Typed::declaration);
    let Some(declaration) = Plain::named(word).map(Plain::declaration).or_else(typed) else {
        let known = instruction_names().chain(STATEMENTS.iter().map(|(name, ..)| *name));
        let error = item.error(format!(
            "`{word}` is neither an instruction nor a statement"
        ));
        return Err(error.help(did_you_mean(word, known)));
    };
    let Declaration {
        opcode,
        name,
        types,
        effect,
        help,
    } = declaration;
    let opcodes = types.iter().zip(opcode..);
    let opcodes = opcodes.map(|(ty, opcode)| format!(".{} {opcode:#04x}", ty.suffix()));
    let opcodes = match types {
        [] => format!("{opcode:#04x}"),
        _ => opcodes.collect::<Vec<_>>().join(", "),
    };
    Ok(format!(
        "{name} ( {effect} )\n  {help}\n  byte code: {opcodes}\n"
    ))
}
