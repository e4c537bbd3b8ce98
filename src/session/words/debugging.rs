//! The debugger's words.

use basement_forth::Done;
use basement_vm::machine::Pid;

use super::{Word, word};
use crate::Session;
use crate::debug::{Detail, Stride};

#[rustfmt::skip]
pub const WORDS: &[Word] = &[
    word(".stacks", "( pid -- )", "Print where a process stands, with both its stacks; 0 is the prompt", stacks),
    word("why", "( pid -- )", "Say what a process waits for", why),
    word("step", "( pid -- )", "Run one instruction of a process", |session| session.step(Stride::Instruction)),
    word("step-over", "( pid -- )", "Run one word of a process, with all that it calls", |session| session.step(Stride::Word)),
    word("step-activity", "( pid -- )", "Run a process until its activity ends or blocks", |session| session.step(Stride::Activity)),
    word("debug", "( \"name\" -- )", "Start a word of the prompt, stopped, for `0 step`", Session::debug_word),
    word("freeze", "( pid -- )", "Park one process while the rest go on", freeze),
    word("thaw", "( pid -- )", "Let a frozen process go on; 0 finishes the prompt's stopped word", thaw),
    word("retry", "( pid -- )", "Start a faulted activity again, with its current code", Session::retry),
    word("break", "( \"name\" -- )",
        "Stop at an activity, word, handler or `A->B`; `when ... ;` adds a condition",
        Session::set_breakpoint),
    word("unbreak", "( \"name\" -- )", "Remove a breakpoint", Session::remove_breakpoint),
    word("watch", "( \"name\" -- )", "Stop when a variable changes, or a tuple like `(KEY, ?)` comes or goes", Session::set_watch),
    word("unwatch", "( \"name\" -- )", "Remove a watch", Session::remove_watch),
    word("trace", "( pid -- )",
        "Print a process's activities, tuples and waits; -1 is every process",
        |session| session.set_trace(Some(Detail::Activities))),
    word("trace-steps", "( pid -- )", "Like `trace`, with every instruction", |session| session.set_trace(Some(Detail::Instructions))),
    word("untrace", "( pid -- )", "End a trace; -1 ends all", |session| session.set_trace(None)),
    word(".breaks", "( -- )", "List the breakpoints, watches and traces", breaks),
    word("back", "( -- )", "Undo the last step", Session::back),
    word("rewind", "( tick -- )", "Take the world back to a tick", Session::rewind),
    word("who-wrote", "( \"pattern\" -- )", "Go back to just before a tuple like `(KEY, ?)` was written", Session::who_wrote),
    word("who-took", "( \"pattern\" -- )", "Go back to just before a tuple like `(KEY, ?)` was last taken here", Session::who_took),
    word("go-back", "( -- )", "Go back to the last moment at which a breakpoint or watch would have stopped", Session::go_back),
    word(".history", "( -- )", "Say how far history reaches", history),
    word("history-budget", "( MiB -- )", "Set how much memory history may use", history_budget),
];

/// Pops a process's id, where 0 is the prompt's.
fn pop_any(session: &mut Session) -> Done<Pid> {
    match session.stack().last() {
        Some(0) => session.forth.pop().map(Pid),
        _ => session.pop_pid(),
    }
}

fn stacks(session: &mut Session) -> Done {
    let pid = pop_any(session)?;
    session.show_process(pid, false);
    Ok(())
}

fn why(session: &mut Session) -> Done {
    let pid = session.pop_pid()?;
    session.explain(pid);
    if let Some(pattern) = session.lacks_for_good(pid).filter(|_| session.pace.live) {
        session.notice(format!(
            "`who-took {pattern}` goes back to where the last one went"
        ));
    }
    Ok(())
}

fn freeze(session: &mut Session) -> Done {
    let pid = session.pop_pid()?;
    Ok(session.set_frozen(pid, true)?)
}

fn thaw(session: &mut Session) -> Done {
    match pop_any(session)? {
        Pid::PROMPT => session.resume_word(None),
        pid => Ok(session.set_frozen(pid, false)?),
    }
}

fn breaks(session: &mut Session) -> Done {
    session.say(session.list_points());
    Ok(())
}

fn history(session: &mut Session) -> Done {
    session.say(session.describe_history());
    Ok(())
}

fn history_budget(session: &mut Session) -> Done {
    let mebibytes = session.pop_within(0..=1 << 20, "the budget")?;
    session
        .timeline
        .set_budget((mebibytes as usize).saturating_mul(1 << 20));
    Ok(())
}
