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
use rustc_hash::{FxHashMap, FxHashSet};

use super::Checked;
use super::edits::{DefineToolBoxes, DirectoryEdit};
use super::lookup::{self, PromptScope};
use super::plan::Plan;
use super::syntax::{Named, Part, named};
use crate::assembler::{Item, Outline, Used};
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
        let mut plan = begin(request, world)?;
        drafts.push(plan.draft(request.parts)?);
        plans.push(plan);
    }

    let outlines = plans.iter().zip(&drafts).map(|(plan, draft)| {
        let toolbox = plan.before;
        (plan.name.clone(), Outline { toolbox, draft })
    });
    let scope = PromptScope {
        world,
        forth: cx.forth,
        outlines: outlines.collect(),
    };
    let mut may_rename = false;
    for ((plan, request), draft) in plans.iter_mut().zip(requests).zip(&drafts) {
        plan.fill(request.parts, draft.clone(), &scope, &mut used)?;
        for tool in &plan.assembled {
            check_ports(tool, plan.node, world)?;
            may_rename |= tool.may_rename();
        }
    }
    check_room(&plans, world)?;

    cx.hints
        .extend(plans.iter_mut().flat_map(|plan| plan.hints.drain(..)));
    let extensions = plans.into_iter().map(Plan::into_extension).collect();
    declare(used, may_rename, cx)?;
    cx.timeline.edit(DefineToolBoxes(extensions))
}

fn begin<'w>(request: &Request<'_>, world: &'w World) -> Checked<Plan<'w>> {
    let Named { text, span } = request.name;
    let (name, before) = match request.pid.and_then(|pid| lookup::by_pid(world, pid)) {
        Some(found) => (found.address.name, found.toolbox),
        None => {
            let name = toolbox_name(text.as_bytes());
            (
                name.map_err(|trap| Diagnostic::new(trap.message, span))?,
                ToolBox::blank(),
            )
        }
    };
    Ok(Plan::new(name, request.pid, request.node, before, span))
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

/// Refuses plans that make a tool box heavier than its work space has room for.
fn check_room(plans: &[Plan<'_>], world: &World) -> Checked<()> {
    let planned: FxHashSet<Pid> = plans.iter().filter_map(|plan| plan.pid).collect();
    let untouched = |node: Position| {
        let listed = world
            .mesh
            .node(node)
            .map(|node| indexed(&node.tuples, None));
        (listed.into_iter().flatten())
            .filter(|pid| !planned.contains(pid))
            .filter_map(|pid| lookup::by_pid(world, pid))
            .filter(|found| found.address.node == node)
            .fold((0, 0), |(count, bytes), found| {
                (count + 1, bytes + found.toolbox.weight())
            })
    };
    let mut loads = FxHashMap::default();
    for plan in plans {
        let (count, bytes) = loads
            .entry(plan.node)
            .or_insert_with(|| untouched(plan.node));
        *count += 1;
        *bytes += plan.weight();
    }

    let grows = |plan: &&Plan<'_>| plan.pid.is_none() || plan.weight() > plan.before.weight();
    for &Plan { node, span, .. } in plans.iter().filter(grows) {
        let ((count, needed), room) = (loads[&node], Directory::of(&world.library).room(node));
        let message = if count > limits::TOOLBOXES {
            format!(
                "a work space holds at most {} tool boxes",
                limits::TOOLBOXES
            )
        } else if needed > room {
            format!(
                "tool boxes would take {needed} bytes on node {node}, which has room for {room}"
            )
        } else {
            continue;
        };
        return Err(Diagnostic::new(message, span));
    }
    Ok(())
}

/// Tells the library about new code: the names of its symbols, so that tuples print with
/// them, and whether it may rename a tool box.
pub fn declare(used: Used, may_rename: bool, cx: &mut PromptContext<'_>) -> Checked<()> {
    if may_rename && !Directory::of(&cx.timeline.world().library).may_lack_names {
        cx.timeline.edit(DirectoryEdit::MayLackNames);
    }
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
