//! Letting time pass, and the settings of the VMs.

use basement_forth::Done;
use basement_vm::limits;
use basement_vm::machine::{Cell, Fault, Tick};
use basement_vm::node::{CodeLimit, Node, Policy};
use basement_vm::world::Halt;
use basement_vm::world::edits::{Configure, Setting};

use super::{Word, word};
use crate::measure::relabel;
use crate::notices::Lapse;
use crate::{Shell, memory};

#[rustfmt::skip]
pub const WORDS: &[Word] = &[
    word("pause", "( -- )", "Stop the world", |shell| set_paused(shell, true)),
    word("go", "( -- )", "Let the world run", |shell| set_paused(shell, false)),
    word("pace", "( ticks/s -- )", "Set how fast the world runs at a terminal; 0 is flat out", pace),
    word("settle", "( -- )", "Run until nothing more can happen, or a breakpoint is hit", |shell| run_to(shell, None)),
    word("ticks", "( n -- )", "Run for n ticks", ticks),
    word("seed", "( n -- )", "Start every node's random numbers afresh from a seed", seed),
    word("vms", "( n -- )", "Set the number of VMs on each node", vms),
    word("policy", "( policy -- )", "Set how a VM is selected for a new process", policy),
    word("round-robin", "( -- policy )", "Select the VMs in turn", |shell| push_policy(shell, Policy::RoundRobin)),
    word("by-load", "( -- policy )", "Select the VM with the fewest tokens queued", |shell| push_policy(shell, Policy::Load)),
    word("by-memory", "( -- policy )", "Select the VM that holds the least code", |shell| push_policy(shell, Policy::Memory)),
    word("at-random", "( -- policy )", "Select any VM", |shell| push_policy(shell, Policy::Random)),
    word("activity-limit", "( n -- )", "Set after how many instructions an activity is a fault", activity_limit),
    word("code-limit", "( partitions words -- )", "Give each VM so many partitions of so many words; 0 0 lifts the limit", code_limit),
];

fn set_paused(shell: &mut Shell<'_>, paused: bool) -> Done {
    let forth = &shell.prompt.forth;
    // A file says `go` or `pause` to be sure.
    let is_typed = shell.prompt.is_live && forth.span().source == forth.typed();
    if is_typed && shell.runtime.pace.paused == paused {
        let state = if paused { "paused" } else { "running" };
        shell
            .prompt
            .note_lapse(Lapse::NoChange, format!("the world is {state} already"));
    }
    shell.runtime.pace.paused = paused;
    shell.runtime.pace.restart(shell.now());
    Ok(())
}

fn pace(shell: &mut Shell<'_>) -> Done {
    shell.runtime.pace.ticks_per_second = shell.pop_within(0..=1_000_000_000_000, "the pace")?;
    shell.runtime.pace.restart(shell.now());
    Ok(())
}

fn run_to(shell: &mut Shell<'_>, horizon: Option<Tick>) -> Done {
    shell
        .prompt
        .start_task(move |shell| Ok(shell.run_world(horizon) != Some(Halt::OutOfFuel)))
}

fn ticks(shell: &mut Shell<'_>) -> Done {
    let ticks = shell.pop_within(0..=limits::DELAY_TICKS, "the number of ticks")?;
    if shell.now() + ticks > limits::LAST_TICK {
        return Err(Fault::argument("the clock cannot count that far").into());
    }
    run_to(shell, Some(shell.now() + ticks))
}

pub(super) fn configure(shell: &mut Shell<'_>, setting: Setting) -> Done {
    shell.edit(Configure::Set(setting));
    Ok(())
}

fn seed(shell: &mut Shell<'_>) -> Done {
    let seed = shell.prompt.forth.pop()? as u64;
    relabel(shell, |labels| &mut labels.seed, seed)?;
    shell.edit(Configure::Seed(seed));
    Ok(())
}

fn vms(shell: &mut Shell<'_>) -> Done {
    let count = shell.pop_within(1..=limits::VMS as u64, "the number of VMs")?;
    relabel(shell, |labels| &mut labels.vms, count)?;
    let world = shell.world();
    let more =
        Node::empty_bytes(count as usize).saturating_sub(Node::empty_bytes(world.settings.vms));
    memory::reserve(shell, more * world.mesh.nodes.len())?;
    configure(shell, Setting::Vms(count as usize))
}

fn push_policy(shell: &mut Shell<'_>, policy: Policy) -> Done {
    shell.prompt.forth.push(policy as Cell)
}

fn policy(shell: &mut Shell<'_>) -> Done {
    let number = shell.pop_within(0..=Policy::ALL.len() as u64 - 1, "a policy")?;
    configure(shell, Setting::Policy(Policy::ALL[number as usize]))
}

fn activity_limit(shell: &mut Shell<'_>) -> Done {
    let limit = shell.pop_within(1..=limits::DELAY_TICKS, "the limit")?;
    configure(shell, Setting::ActivityLimit(limit))
}

fn code_limit(shell: &mut Shell<'_>) -> Done {
    let partition_words =
        shell.pop_within(0..=limits::FRAME_WORDS as u64, "a partition's size")? as usize;
    let partitions =
        shell.pop_within(0..=limits::PROCESSES as u64, "the number of partitions")? as usize;
    let limit = (partitions > 0 && partition_words > 0).then_some(CodeLimit {
        partitions,
        partition_words,
    });
    if (partitions == 0) != (partition_words == 0) {
        let message = "with a 0 for either number, code segments have no limit";
        shell.prompt.note_lapse(Lapse::Adjusted, message);
    }
    configure(shell, Setting::CodeLimit(limit))
}
