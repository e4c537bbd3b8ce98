//! `--measure`: the one number that a piece of Forth leaves.

use basement_session::Shell;

/// Runs the code, and gives its cell or float as text.
///
/// The code may use what the script has left on the stacks. If it takes nothing from there,
/// it has to leave exactly one number.
pub fn measure(shell: &mut Shell<'_>, code: &str) -> Result<String, String> {
    let stacks = |shell: &Shell<'_>| {
        let floats = shell.prompt.forth.floats.stack.iter();
        let bits: Vec<u64> = floats.map(|float| float.to_bits()).collect();
        (shell.prompt.stack().to_vec(), bits)
    };
    let (cells_before, floats_before) = stacks(shell);
    shell.eval(code).map_err(|error| error.message)?;
    let (cells, floats) = stacks(shell);

    let cell = cells.last().map(i64::to_string);
    let float = floats.last().map(|&bits| f64::from_bits(bits).to_string());
    let new_cells = results(&cells_before, &cells);
    let number = match (new_cells, results(&floats_before, &floats)) {
        (1, 0) => cell,
        (0, 1) => float,
        // `abs` or `0 max` may leave the stack as it was.
        (0, 0) if floats != floats_before => float,
        (0, 0) if cells != cells_before || needs_stack(shell, code) => cell.or(float),
        (0, 0) => None,
        (2, 0) if code.contains('.') => {
            return Err("it leaves two cells: 0.5 is a double, and 0.5e a float".to_owned());
        }
        (cells, floats) => return Err(format!("it leaves {} numbers", cells + floats)),
    };
    number.ok_or_else(|| "it leaves no number".to_owned())
}

/// How many numbers lie on top of what is left of an earlier stack.
fn results<T: PartialEq>(before: &[T], after: &[T]) -> usize {
    let kept = before.iter().zip(after).take_while(|(old, new)| old == new);
    after.len() - kept.count()
}

/// Whether the code is blank, or fails on empty stacks.
fn needs_stack(shell: &mut Shell<'_>, code: &str) -> bool {
    let cells = shell.prompt.stack().to_vec();
    let floats = std::mem::take(&mut shell.prompt.forth.floats.stack);
    shell.prompt.forth.core.data.set(&[]);
    let fails = code.trim().is_empty() || shell.eval(code).is_err();
    shell.prompt.forth.core.data.set(&cells);
    shell.prompt.forth.floats.stack = floats;
    fails
}
