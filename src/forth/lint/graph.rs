//! Activities that no transition reaches, and those that have no row.

use basement_vm::machine::{Frame, Kind, Op, Ref};
use basement_vm::source::Diagnostic;

pub fn check(frame: &Frame) -> Vec<Diagnostic> {
    let (ops, rows) = (&frame.code.body.ops, frame.code.lut.len());
    let successors = successors(frame);
    let reached = reached(frame, &successors);
    // Code that copies definitions may put any activity to use in another frame.
    let copies = ops
        .iter()
        .any(|op| matches!(op, Op::RefToCode | Op::Extent));
    let mut is_used = vec![copies; rows];
    for op in ops {
        if let Op::Call(row) | Op::Xt(row) = op
            && let Some(is_used) = is_used.get_mut(row.index())
        {
            *is_used = true;
        }
    }
    let activities = frame.defined(|kind| kind == Kind::Activity);
    let hints = activities.filter_map(|(row, activity)| {
        let name = &activity.name;
        let has_row = frame.tables.is_empty() || successors[row.index()].is_some();
        let (message, help) = match reached[row.index()] {
            true if has_row => return None,
            false if is_used[row.index()] => return None,
            true => (
                format!("`{name}` has no row, so the agent waits after it for good"),
                format!("if that is meant, write `|{name} .`"),
            ),
            false => (
                format!("no transition can reach `{name}`"),
                format!("a row leads there with `condition ?{name}`"),
            ),
        };
        Some(Diagnostic::new(message, activity.span).help(help))
    });
    hints.collect()
}

/// For each activity that has a row, where its transitions lead. Tables can be switched at any
/// time, so those of all of them count.
fn successors(frame: &Frame) -> Vec<Option<Vec<Ref>>> {
    let mut all = vec![None; frame.code.lut.len()];
    for (_, table) in frame.defined(|kind| kind == Kind::Table) {
        let mut targets: Option<&mut Vec<Ref>> = None;
        for &op in &frame.code.body.ops[table.extent()] {
            match (op, &mut targets) {
                (Op::TCall(row), _) => {
                    targets = all.get_mut(row.index()).map(Option::get_or_insert_default)
                }
                (Op::TBranch(row), Some(targets)) => targets.push(row),
                _ => {}
            }
        }
    }
    all
}

/// For each row of the LUT, whether the first row of some table leads to it.
fn reached(frame: &Frame, successors: &[Option<Vec<Ref>>]) -> Vec<bool> {
    let ops = &frame.code.body.ops;
    let firsts = frame
        .tables
        .iter()
        .filter_map(|table| ops[table.first? as usize].row());
    let only = frame
        .defined(|kind| kind == Kind::Activity)
        .next()
        .filter(|_| frame.tables.is_empty());
    let mut to_visit: Vec<Ref> = firsts.chain(only.map(|(row, _)| row)).collect();
    let mut reached = vec![false; successors.len()];
    while let Some(activity) = to_visit.pop() {
        if let Some(is_reached @ false) = reached.get_mut(activity.index()) {
            *is_reached = true;
            to_visit.extend(successors[activity.index()].iter().flatten());
        }
    }
    reached
}
