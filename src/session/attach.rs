//! Speaking Agent FORTH inside one agent.
//!
//! While attached, the session sees each name before the text interpreter does. A
//! definition is patched into the agent's frame; a name that means something of its
//! own there is run inside the agent, on the prompt's stack; the rest is Forth.

use std::sync::Arc;

use basement_forth::class::Compiler;
use basement_forth::{Dialect, Done, Forth, Primitive};
use basement_vm::machine::{Agent, Body, Core, Fault, Frame, Kind, Op, Pid, Segment};
use basement_vm::source::Span;
use basement_vm::world::World;
use basement_vm::world::edits::{Control, Define, Evaluate};

use crate::{Shell, classes};

pub(crate) fn attach(shell: &mut Shell<'_>) -> Done {
    let pid = shell.pop_pid()?;
    agent_of(shell.world(), pid)?;
    shell.prompt.set_attached(Some(pid));
    Ok(())
}

/// Detaches the prompt if its agent has ended.
pub(crate) fn check_attachment(shell: &mut Shell<'_>) {
    let attached = shell.prompt.attached;
    if let Some(pid) = attached.filter(|&pid| shell.world().process(pid).is_none()) {
        shell.prompt.set_attached(None);
        shell.notice(format!("agent {pid} is gone, so the prompt has detached"));
    }
}

pub(crate) fn agent_of(world: &World, pid: Pid) -> Result<&Agent, Fault> {
    world.find(pid)?;
    let other = || Fault::argument(format!("process {pid} is not written in Agent FORTH"));
    world
        .process(pid)
        .and_then(|process| process.agent())
        .ok_or_else(other)
}

/// Interprets the next name as the attached agent would.
pub(crate) fn read_attached(shell: &mut Shell<'_>) -> Done {
    check_attachment(shell);
    let (Some(pid), Some(token)) = (shell.prompt.attached, shell.prompt.forth.peek_token()) else {
        return shell.prompt.forth.interpret();
    };
    let frame = agent_of(shell.world(), pid)?.frame.clone();
    let name = token.text.to_lowercase();
    let following = match name.as_str() {
        "var" | "par" | "const" => Some(Some(2)),
        "signal" | "symbol" | "import" => Some(Some(1)),
        ":noname" => None,
        name if name == "enum" || name.starts_with(':') => Some(None),
        _ => None,
    };
    if following.is_none() && !is_agents_own(&shell.prompt.forth, &token.text, &frame) {
        return shell.prompt.forth.interpret();
    }
    let position = shell.prompt.forth.position();
    shell.prompt.forth.begin_token();
    let source = classes::gather_declaration(&mut shell.prompt.forth, following.unwrap_or(Some(0)));
    let source = source.inspect_err(|_| shell.prompt.forth.set_position(position))?;
    match following {
        Some(_) => patch(shell, pid, &frame, source),
        None => {
            let code = snippet(shell, &frame, source)?;
            Ok(run_inside(shell, &[pid], code).map_err(|(_, fault)| fault)?)
        }
    }
}

fn is_agents_own(forth: &Forth, name: &str, frame: &Frame) -> bool {
    let at_prompt = forth.dictionary.find(name);
    let is_built_in = at_prompt.is_some_and(|entry| entry.xt.segment == Segment::GLOBAL);
    let is_own_row = frame.code.find(name).is_some_and(|row| {
        let row = &frame.code.lut[row.index()];
        // An activity called `go` or `step` must not take that word from the programmer.
        let may_hide = (row.kind != Kind::Activity && row.kind != Kind::Table && name != "detach")
            || !is_built_in;
        at_prompt.is_none() || (*row.name == *name && may_hide)
    });
    let is_form = ["ref(", "t+(", "t-(", "t*(", "!t("]
        .iter()
        .any(|form| name.to_lowercase().starts_with(form));
    let is_exact_at_prompt = at_prompt.is_some_and(|entry| entry.exact);
    is_own_row
        || is_form
        || frame
            .origin
            .constants
            .iter()
            .any(|constant| *constant.name == *name)
        || (!is_exact_at_prompt
            && Primitive::find(name, Dialect::Agent).is_some_and(|primitive| {
                primitive.differs() && !(primitive.gives_way && at_prompt.is_some())
            }))
        || (at_prompt.is_none()
            && basement_forth::Literal::parse(name, forth.space.radix()).is_none())
}

/// Adds or replaces a definition in this one agent.
fn patch(shell: &mut Shell<'_>, pid: Pid, frame: &Frame, source: Span) -> Done {
    let mut compiler = Compiler::within(frame, &shell.prompt.forth, &shell.world().library);
    compiler.read(source)?;
    let frame = compiler.link()?;
    let Compiler {
        library,
        defined,
        hints,
        ..
    } = compiler;
    shell.edit(Define::from(library));
    crate::hints::tell(shell, hints);
    shell.prompt.faults.start_afresh();
    shell.prompt.hints.note(&frame);
    let patch = Control::Patch(pid, frame, defined.into());
    Ok(shell.edit(patch)?)
}

/// Compiles code that is to run inside the agents of one frame.
pub(crate) fn snippet(shell: &mut Shell<'_>, frame: &Frame, source: Span) -> Done<Arc<Body>> {
    let mut compiler = Compiler::within(frame, &shell.prompt.forth, &shell.world().library);
    let (code, library) = (compiler.snippet(source)?, compiler.library);
    if !only_looks(&code) {
        shell.edit(Define::from(library));
    }
    Ok(Arc::new(code))
}

/// Runs code inside each of some agents, on the prompt's stack. A fault comes with its agent.
pub(crate) fn run_inside(
    shell: &mut Shell<'_>,
    pids: &[Pid],
    code: Arc<Body>,
) -> Result<(), (Pid, Fault)> {
    let (stack, world) = (shell.prompt.stack(), shell.world());
    let stack = if only_looks(&code) {
        Core::lend(|core| {
            core.data.set(stack);
            for &pid in pids {
                let mut host = world.read_only(pid, world.locate(pid));
                let mut copy = agent_of(world, pid).map_err(|fault| (pid, fault))?.clone();
                let done = copy.evaluate_on(core, &code, &mut host, &world.library);
                done.map_err(|fault| (pid, fault))?;
            }
            Ok(core.data.cells().to_vec())
        })?
    } else {
        let evaluate = Evaluate::new(pids, code, stack, world);
        shell.edit(evaluate)?
    };
    shell.prompt.forth.core.data.set(&stack);
    Ok(())
}

/// Whether code leaves the agent as it is, so that it need not be woken. An instruction
/// that is not listed counts as a change, which is always safe.
fn only_looks(code: &Body) -> bool {
    code.ops.iter().all(|&op| {
        op.truth().is_some()
            || matches!(
                op,
                Op::Val(_) | Op::Sign | Op::Ref(_) | Op::Extent | Op::FetchCode | Op::Exit
            )
    })
}
