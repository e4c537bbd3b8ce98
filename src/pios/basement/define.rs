//! Changing the world: tool boxes, domains and room.
//!
//! Every [`Plan`] is assembled and checked first, so a definition that has an
//! error changes nothing.

use std::collections::BTreeSet;

use basement_notation::context::PromptContext;
use basement_vm::machine::Pid;
use basement_vm::node::Position;
use basement_vm::source::{Diagnostic, Name};
use basement_vm::world::World;

use super::Checked;
use super::edits::{DefineToolBoxes, DirectoryEdit};
use super::lookup::{self, PromptScope};
use super::plan::Plan;
use super::syntax::{Named, Part, named};
use crate::assembler::{Item, Used};
use crate::vmcode::{Tool, toolbox_name};
use crate::workspace::{CALLS, indexed, is_locked_up};
use crate::{Address, Directory, ToolBox, limits};

/// Parts for one tool box.
pub struct Request<'a> {
    pub name: Named<'a>,
    /// None if it is yet to be made.
    pub pid: Option<Pid>,
    pub node: Position,
    pub parts: &'a [Part<'a>],
}

/// Carries out the requests, and returns each tool box's address.
pub fn define(requests: &[Request<'_>], cx: &mut PromptContext<'_>) -> Checked<Vec<Address>> {
    let (world, mut used) = (cx.timeline.world(), Used::new());
    let (mut plans, mut drafts) = (Vec::new(), Vec::new());
    for request in requests {
        let plan = begin(request, world)?;
        drafts.push((plan.toolbox.name.clone(), plan.outline(request.parts)?));
        plans.push(plan);
    }
    let scope = PromptScope {
        world,
        forth: cx.forth,
        drafts: &drafts,
    };
    for ((plan, request), (_, outline)) in plans.iter_mut().zip(requests).zip(&drafts) {
        plan.fill(request.parts, outline.clone(), &scope, &mut used)?;
        for tool in &plan.assembled {
            check_ports(tool, plan.node, world)?;
        }
    }
    for plan in &plans {
        check_room(plan, &plans, world)?;
    }

    declare(used, cx)?;
    let extensions = plans.into_iter().map(Plan::into_extension).collect();
    cx.timeline.edit(DefineToolBoxes(extensions))
}

fn begin(request: &Request<'_>, world: &World) -> Checked<Plan> {
    let Named { text, span } = request.name;
    let toolbox = match request.pid.and_then(|pid| lookup::by_pid(world, pid)) {
        Some(found) => found.toolbox.clone(),
        None => {
            let name = toolbox_name(text.as_bytes());
            ToolBox::new(name.map_err(|trap| Diagnostic::new(trap.message, span))?)
        }
    };
    Ok(Plan {
        pid: request.pid,
        node: request.node,
        toolbox,
        additions: Vec::new(),
        starts: Vec::new(),
        assembled: Vec::new(),
        span,
    })
}

/// Refuses code that uses ports on a node that is locked up.
pub fn check_ports(tool: &Tool, node: Position, world: &World) -> Checked<()> {
    let is_locked = world
        .mesh
        .node(node)
        .is_some_and(|node| is_locked_up(&node.tuples));
    match tool.first_port().filter(|_| is_locked) {
        None => Ok(()),
        Some(at) => Err(Diagnostic::new(
            format!("the work space {node} is locked up, and accepts no more code that uses ports"),
            tool.labels.spans[at],
        )),
    }
}

/// Refuses a plan that makes a tool box heavier than its work space has room for.
fn check_room(plan: &Plan, all: &[Plan], world: &World) -> Checked<()> {
    let before = plan.pid.and_then(|pid| lookup::by_pid(world, pid));
    if before.is_some_and(|before| before.toolbox.weight() >= plan.toolbox.weight()) {
        return Ok(());
    }
    let (node, room) = (plan.node, Directory::of(&world.library).room(plan.node));
    let listed = world
        .mesh
        .node(node)
        .map(|node| indexed(&node.tuples, None));
    let untouched = (listed.into_iter().flatten())
        .filter(|&pid| all.iter().all(|plan| plan.pid != Some(pid)))
        .filter_map(|pid| lookup::by_pid(world, pid))
        .map(|found| (found.address.node, found.toolbox));
    let planned = all.iter().map(|plan| (plan.node, &plan.toolbox));
    let here = planned.chain(untouched).filter(|&(place, _)| place == node);
    let weights: Vec<usize> = here.map(|(_, toolbox)| toolbox.weight()).collect();

    let needed: usize = weights.iter().sum();
    let message = if weights.len() > limits::TOOLBOXES {
        format!(
            "a work space holds at most {} tool boxes",
            limits::TOOLBOXES
        )
    } else if needed > room {
        format!("tool boxes would take {needed} bytes on node {node}, which has room for {room}")
    } else {
        return Ok(());
    };
    Err(Diagnostic::new(message, plan.span))
}

/// Teaches the library the names of symbols, so that tuples print with them.
pub fn declare(used: Used, cx: &mut PromptContext<'_>) -> Checked<()> {
    let mut names = used.into_iter();
    names.try_for_each(|(name, span)| cx.declare(name, span))
}

pub fn set_domain(
    name: &Item<'_>,
    nodes: BTreeSet<Position>,
    calls: Option<&Item<'_>>,
    cx: &mut PromptContext<'_>,
) -> Checked<()> {
    let name: Name = named(name)?.text.into();
    let count = |item: &Item<'_>| {
        let count = item.word().and_then(|word| word.parse().ok());
        let count = count.filter(|&count: &u32| count > 0);
        let count =
            count.ok_or_else(|| item.error("a copy is made after a number of calls, from 1 up"))?;
        cx.declare(CALLS.into(), item.span).map(|()| count)
    };
    let calls = calls.map(count).transpose()?;
    let nodes = nodes.into_iter().collect();
    cx.timeline.edit(DirectoryEdit::Domain(nodes, name, calls));
    Ok(())
}

pub fn set_room(
    bytes: &Item<'_>,
    nodes: BTreeSet<Position>,
    cx: &mut PromptContext<'_>,
) -> Checked<()> {
    let most = limits::MOST_ROOM;
    let room = bytes.word().and_then(|word| word.parse().ok());
    let room = room.filter(|&room| room <= most);
    let room = room.ok_or_else(|| bytes.error(format!("a node has room for 0 to {most} bytes")))?;
    let nodes = nodes.into_iter().collect();
    cx.timeline.edit(DirectoryEdit::Room(nodes, room));
    Ok(())
}
