//! Measurements over time, and sensor values from a file.

use std::io;

use basement_forth::{Break, Done, Number, Role};
use basement_vm::machine::{Cell, Fault, Fuel};
use basement_vm::source::{Diagnostic, Span};
use basement_vm::world::edits::TupleEdit;

use super::{Word, word};
use crate::Shell;
use crate::drive::SLICE;
use crate::measure::{Grid, Request, Sampler, plot};
use crate::notices::Lapse;

#[rustfmt::skip]
pub const WORDS: &[Word] = &[
    word("save-stats", "( \"file\" -- )",
        "Write the run so far as CSV; `every N`, `from N`, `until N`, `on X Y` or `per-node` may follow",
        save_stats),
    word("save-plot", "( \"file\" -- )",
        "Draw the run so far as SVG; `every N`, `from N`, `until N` or `on X Y` may follow", save_plot),
    word("load-grid", "( key \"file\" -- )", "Give each node a tuple (key, value) from a CSV grid; `times N` may follow", load_grid),
];

/// Parses one of some words, if it comes next.
fn option(shell: &mut Shell<'_>, known: &[&'static str]) -> Option<&'static str> {
    let next = shell.prompt.forth.peek_token()?;
    let found = known
        .iter()
        .find(|word| word.eq_ignore_ascii_case(&next.text))?;
    shell.prompt.forth.next_token().map(|_| *found)
}

/// Parses a number or a constant that is not negative.
fn amount(shell: &mut Shell<'_>) -> Done<u64> {
    let (token, dictionary) = (
        shell.prompt.forth.expect_token("a number")?,
        &shell.prompt.forth.dictionary,
    );
    let role = dictionary
        .find(&token.text)
        .map(|entry| dictionary.role(entry.xt));
    match (
        role,
        Number::parse(&token.text, shell.prompt.forth.space.radix()),
    ) {
        (Some(Role::Constant(value @ 0..)), _) | (_, Some(Number::Single(value @ 0..))) => {
            Ok(value as u64)
        }
        _ => Err(Diagnostic::new("a number from 0 up has to stand here", token.span).into()),
    }
}

fn measure(
    shell: &mut Shell<'_>,
    options: &[&'static str],
    write: fn(&Sampler, &mut dyn io::Write) -> io::Result<()>,
) -> Done {
    let (path, mut request) = (shell.prompt.forth.expect_path()?, Request::default());
    while let Some(option) = option(shell, options) {
        match option {
            "every" => request.every = Some(amount(shell)?),
            "from" => request.from = Some(amount(shell)?),
            "until" => request.until = Some(amount(shell)?),
            "on" => {
                let (x, y) = (amount(shell)? as Cell, amount(shell)? as Cell);
                request.node = Some(shell.world().mesh.position(x, y)?);
            }
            _ => request.per_node = true,
        }
    }
    let now = shell.now();
    if request.every == Some(0) {
        let message = "samples are at least 1 tick apart, and so are these";
        shell.prompt.note_lapse(Lapse::Adjusted, message);
    }
    if request.until.is_some_and(|until| until > now) {
        let message = format!("the run has only reached tick {now}, so the samples end there");
        shell.prompt.note_lapse(Lapse::Held, message);
    }
    let mut sampler = Sampler::new(&shell.runtime.timeline, request)?;
    shell.prompt.start_task(move |shell| {
        if !sampler.work(&shell.runtime.timeline, &mut Fuel::new(SLICE)) {
            return Ok(false);
        }
        crate::persistence::write_file(shell.prompt.platform(), &path, |file| {
            write(&sampler, file)
        })?;
        Ok(true)
    })
}

fn save_stats(shell: &mut Shell<'_>) -> Done {
    measure(
        shell,
        &["every", "from", "until", "on", "per-node"],
        Sampler::write_csv,
    )
}

fn save_plot(shell: &mut Shell<'_>) -> Done {
    measure(shell, &["every", "from", "until", "on"], |sampler, file| {
        file.write_all(plot(&sampler.samples)?.as_bytes())
    })
}

fn load_grid(shell: &mut Shell<'_>) -> Done {
    let (key, path) = (shell.prompt.forth.pop()?, shell.prompt.forth.expect_path()?);
    let scale = option(shell, &["times"]).map_or(Ok(1), |_| amount(shell))?;
    let source = shell.prompt.forth.read_source(&path)?;
    let grid = Grid::parse(&source.text, scale as Cell).map_err(|(line, cause)| {
        let mut lines = source.text.split_inclusive('\n').map(str::len);
        let start: usize = lines.by_ref().take(line - 1).sum();
        let end = start + lines.next().unwrap_or(0);
        let span = Span::new(shell.prompt.forth.sources.add(source.clone()), start, end);
        Break::Error(Fault::BAD_ARGUMENT, Box::new(Diagnostic::new(cause, span)))
    })?;

    let (mesh, size) = (&shell.world().mesh, (grid.width, grid.height()));
    if mesh.nodes.len() > 1 && (mesh.width as usize, mesh.height as usize) != size {
        let (name, (width, height)) = (&source.name, size);
        let cause = format!(
            "{name} is {width} by {height}, and the mesh is {} by {}",
            mesh.width, mesh.height
        );
        return Err(Fault::argument(cause).into());
    }
    if grid.rounded > 0 {
        shell.notice(format!(
            "{} values have been rounded; `times 100` would keep two decimals",
            grid.rounded
        ));
    }
    let (width, values) = (grid.width, grid.values);
    Ok(shell.edit(TupleEdit::Grid { key, width, values })?)
}
