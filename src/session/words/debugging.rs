//! The debugger's words.

use basement_forth::Done;
use basement_vm::machine::Pid;

use super::{Word, word};
use crate::debug::{Detail, Stride};
use crate::notices::Lapse;
use crate::{Shell, debug};

#[rustfmt::skip]
pub const WORDS: &[Word] = &[
    word(".stacks", "( pid -- )", "Print where a process stands, with both its stacks; 0 is the prompt", stacks),
    word("why", "( pid -- )", "Say what a process waits for", why),
    word("step", "( pid -- )", "Run one instruction of a process", |shell| debug::step(shell, Stride::Instruction)),
    word("step-over", "( pid -- )", "Run one word of a process, with all that it calls", |shell| debug::step(shell, Stride::Word)),
    word("step-activity", "( pid -- )", "Run a process until its activity ends or blocks", |shell| debug::step(shell, Stride::Activity)),
    word("debug", "( \"name\" -- )", "Start a word of the prompt, stopped, for `0 step`", debug::debug_word),
    word("freeze", "( pid -- )", "Park one process while the rest go on", freeze),
    word("thaw", "( pid -- )", "Let a frozen process go on; 0 finishes the prompt's stopped word", thaw),
    word("retry", "( pid -- )", "Start a faulted activity again, with its current code", debug::retry),
    word("break", "( \"name\" -- )",
        "Stop at an activity, word, handler or `A->B`; `when ... ;` adds a condition",
        debug::set_breakpoint),
    word("unbreak", "( \"name\" -- )", "Remove a breakpoint", debug::remove_breakpoint),
    word("watch", "( \"name\" -- )", "Stop when a variable changes, or a tuple like `(KEY, ?)` comes or goes", debug::set_watch),
    word("unwatch", "( \"name\" -- )", "Remove a watch", debug::remove_watch),
    word("trace", "( pid -- )",
        "Print a process's activities, tuples and waits; -1 is every process",
        |shell| debug::set_trace(shell, Some(Detail::Activities))),
    word("trace-steps", "( pid -- )", "Like `trace`, with every instruction", |shell| debug::set_trace(shell, Some(Detail::Instructions))),
    word("untrace", "( pid -- )", "End a trace; -1 ends all", |shell| debug::set_trace(shell, None)),
    word(".breaks", "( -- )", "List the breakpoints, watches and traces", breaks),
    word("back", "( -- )", "Undo the last step", debug::back),
    word("rewind", "( tick -- )", "Take the world back to a tick", debug::rewind),
    word("fast-forward", "( tick -- )", "After going back, go on to a tick with all that was typed in between", debug::fast_forward),
    word("who-wrote", "( \"pattern\" -- )", "Go back to just before a tuple like `(KEY, ?)` was written", debug::who_wrote),
    word("who-took", "( \"pattern\" -- )", "Go back to just before a tuple like `(KEY, ?)` was last taken here", debug::who_took),
    word("go-back", "( -- )", "Go back to the last moment at which a breakpoint or watch would have stopped", debug::go_back),
    word(".history", "( -- )", "Say how far history reaches", history),
    word("history-budget", "( MiB -- )", "Set how much memory history may use", history_budget),
];

/// Pops a process's id, where 0 is the prompt's.
fn pop_any(shell: &mut Shell<'_>) -> Done<Pid> {
    match shell.prompt.stack().last() {
        Some(0) => shell.prompt.forth.pop().map(Pid),
        _ => shell.pop_pid(),
    }
}

fn stacks(shell: &mut Shell<'_>) -> Done {
    let pid = pop_any(shell)?;
    debug::show_process(shell, pid, false);
    Ok(())
}

fn why(shell: &mut Shell<'_>) -> Done {
    let pid = shell.pop_pid()?;
    debug::explain(shell, pid);
    if let Some(pattern) =
        debug::tuple_that_never_comes(shell, pid).filter(|_| shell.prompt.is_live)
    {
        shell.notice(format!(
            "`who-took {pattern}` goes back to where the last one went"
        ));
    }
    Ok(())
}

fn freeze(shell: &mut Shell<'_>) -> Done {
    let pid = shell.pop_pid()?;
    if shell.world().process(pid).is_some_and(|it| it.frozen) {
        let message = format!("process {pid} is frozen already");
        shell.prompt.note_lapse(Lapse::NoChange, message);
    }
    Ok(debug::set_frozen(shell.runtime, pid, true)?)
}

fn thaw(shell: &mut Shell<'_>) -> Done {
    let pid = pop_any(shell)?;
    match shell.world().process(pid) {
        None => return debug::resume_word(shell, None),
        Some(process) if process.fault().is_some() => {
            let message = format!("process {pid} is parked with a fault; `{pid} retry` runs it");
            shell.prompt.note_lapse(Lapse::Held, message);
        }
        Some(process) if !process.frozen => {
            let message = format!("process {pid} is not frozen");
            shell.prompt.note_lapse(Lapse::NoChange, message);
        }
        Some(_) => {}
    }
    Ok(debug::set_frozen(shell.runtime, pid, false)?)
}

fn breaks(shell: &mut Shell<'_>) -> Done {
    shell.say(debug::list_points(shell));
    Ok(())
}

fn history(shell: &mut Shell<'_>) -> Done {
    shell.say(debug::describe_history(shell.runtime));
    Ok(())
}

fn history_budget(shell: &mut Shell<'_>) -> Done {
    let mebibytes = shell.pop_within(0..=1 << 20, "the budget")?;
    let timeline = &mut shell.runtime.timeline;
    timeline.set_budget((mebibytes as usize).saturating_mul(1 << 20));
    Ok(())
}
