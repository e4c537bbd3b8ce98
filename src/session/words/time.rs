//! Letting time pass, and the settings of the VMs.

use basement_forth::Done;
use basement_vm::limits;
use basement_vm::machine::{Cell, Fault, Tick};
use basement_vm::node::{CodeLimit, Policy, Settings};
use basement_vm::world::Halt;

use super::{Word, word};
use crate::Session;

#[rustfmt::skip]
pub const WORDS: &[Word] = &[
    word("pause", "( -- )", "Stop the world", |session| set_paused(session, true)),
    word("go", "( -- )", "Let the world run", |session| set_paused(session, false)),
    word("pace", "( ticks/s -- )", "Set how fast the world runs at a terminal; 0 is flat out", pace),
    word("settle", "( -- )", "Run until nothing more can happen, or a breakpoint is hit", |session| run_to(session, None)),
    word("ticks", "( n -- )", "Run for n ticks", ticks),
    word("seed", "( n -- )", "Start every node's random numbers afresh from a seed", seed),
    word("vms", "( n -- )", "Set the number of VMs on each node", vms),
    word("policy", "( policy -- )", "Set how a VM is selected for a new process", policy),
    word("round-robin", "( -- policy )", "Select the VMs in turn", |session| push_policy(session, Policy::RoundRobin)),
    word("by-load", "( -- policy )", "Select the VM with the fewest tokens queued", |session| push_policy(session, Policy::Load)),
    word("by-memory", "( -- policy )", "Select the VM that holds the least code", |session| push_policy(session, Policy::Memory)),
    word("at-random", "( -- policy )", "Select any VM", |session| push_policy(session, Policy::Random)),
    word("activity-limit", "( n -- )", "Set after how many instructions an activity is a fault", activity_limit),
    word("code-limit", "( partitions words -- )", "Give each VM so many partitions of so many words; 0 0 lifts the limit", code_limit),
];

fn set_paused(session: &mut Session, paused: bool) -> Done {
    session.pace.paused = paused;
    session.pace.restart(session.now());
    Ok(())
}

fn pace(session: &mut Session) -> Done {
    session.pace.ticks_per_second = session.pop_within(0..=1_000_000_000_000, "the pace")?;
    session.pace.restart(session.now());
    Ok(())
}

fn run_to(session: &mut Session, horizon: Option<Tick>) -> Done {
    session.start_task(move |session| Ok(session.run_world(horizon) != Some(Halt::OutOfFuel)))
}

fn ticks(session: &mut Session) -> Done {
    let ticks = session.pop_within(0..=limits::DELAY_TICKS, "the number of ticks")?;
    if session.now() + ticks > limits::LAST_TICK {
        return Err(Fault::argument("the clock cannot count that far").into());
    }
    run_to(session, Some(session.now() + ticks))
}

pub(super) fn configure(session: &mut Session, change: impl FnOnce(&mut Settings)) -> Done {
    let mut settings = session.world().settings.clone();
    change(&mut settings);
    session
        .timeline
        .edit(move |world| world.configure(settings.clone()));
    Ok(())
}

fn seed(session: &mut Session) -> Done {
    let seed = session.forth.pop()? as u64;
    session.timeline.edit(move |world| world.reseed(seed));
    Ok(())
}

fn vms(session: &mut Session) -> Done {
    let count = session.pop_within(1..=limits::VMS as u64, "the number of VMs")?;
    configure(session, |settings| settings.vms = count as usize)
}

fn push_policy(session: &mut Session, policy: Policy) -> Done {
    session.forth.push(policy as Cell)
}

fn policy(session: &mut Session) -> Done {
    let number = session.pop_within(0..=Policy::ALL.len() as u64 - 1, "a policy")?;
    configure(session, |settings| {
        settings.policy = Policy::ALL[number as usize]
    })
}

fn activity_limit(session: &mut Session) -> Done {
    let limit = session.pop_within(1..=limits::DELAY_TICKS, "the limit")?;
    configure(session, |settings| settings.activity_limit = limit)
}

fn code_limit(session: &mut Session) -> Done {
    let partition_words =
        session.pop_within(0..=limits::FRAME_WORDS as u64, "a partition's size")? as usize;
    let partitions =
        session.pop_within(0..=limits::PROCESSES as u64, "the number of partitions")? as usize;
    let limit = (partitions > 0 && partition_words > 0).then_some(CodeLimit {
        partitions,
        partition_words,
    });
    configure(session, |settings| settings.code_limit = limit)
}
