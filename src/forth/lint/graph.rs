//! Activities that no transition reaches, and those that have no row.

use std::collections::BTreeSet;

use basement_vm::machine::{Frame, Kind, Op, Ref};
use basement_vm::source::Diagnostic;

pub fn check(frame: &Frame) -> Vec<Diagnostic> {
    let reached = reached(frame);
    let is_called = |row| {
        frame
            .code
            .body
            .ops
            .iter()
            .any(|&op| op == Op::Call(row) || op == Op::Xt(row))
    };
    let activities = frame.defined(|kind| kind == Kind::Activity);
    let hints = activities.filter_map(|(row, activity)| {
        let name = &activity.name;
        let has_row =
            frame.tables.is_empty() || frame.tables.iter().any(|table| table.row_of(row).is_some());
        let (message, help) = match reached.contains(&row) {
            true if has_row => return None,
            false if is_called(row) => return None,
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

/// The activities that the first row of some table leads to. Tables can be switched
/// at any time, so the transitions of all of them count.
fn reached(frame: &Frame) -> BTreeSet<Ref> {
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
    let mut reached = BTreeSet::new();
    while let Some(activity) = to_visit.pop() {
        if !reached.insert(activity) {
            continue;
        }
        for start in frame
            .tables
            .iter()
            .filter_map(|table| table.row_of(activity))
        {
            let row = ops[start as usize..]
                .iter()
                .take_while(|&&op| op != Op::End);
            to_visit.extend(
                row.filter(|op| matches!(op, Op::TBranch(_)))
                    .filter_map(|op| op.row()),
            );
        }
    }
    reached
}
