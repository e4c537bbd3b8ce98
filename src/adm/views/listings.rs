//! What `status`, `l` and `?` print. Where it can, a line reads as source.

use basement_vm::machine::{Library, Pid, TICKS_PER_MS};
use unicode_width::UnicodeWidthStr;

use super::counted;
use crate::cycle::{Author, Cycle};
use crate::store::{ActionId, Variable};
use crate::syntax::Applied;
use crate::{Controls, Dialect, Model, Store, Value};

/// Comments line up, unless their lines are longer than this.
const WIDEST_ALIGNED: usize = 60;

/// Lines of source, each with a comment that may be empty.
pub(super) fn commented(rows: impl IntoIterator<Item = (String, String)>) -> Vec<String> {
    let rows: Vec<_> = rows.into_iter().collect();
    let widths = rows
        .iter()
        .filter(|(_, comment)| !comment.is_empty())
        .map(|(text, _)| text.width());
    let column = widths
        .filter(|&width| width <= WIDEST_ALIGNED)
        .max()
        .unwrap_or(0);
    let line = |(text, comment): (String, String)| match comment.is_empty() {
        true => text,
        false => format!(
            "{text}{}  // {comment}",
            " ".repeat(column.saturating_sub(text.width()))
        ),
    };
    rows.into_iter().map(line).collect()
}

impl Controls {
    /// Each as `set` takes it.
    pub fn settings(self) -> [String; 6] {
        [
            format!("nflag = {}", self.nflag),
            format!("aflag = {}", self.aflag),
            format!("silent = {}", self.silent),
            format!("iterations = {}", self.iterations),
            format!("pause = {}", self.pause / TICKS_PER_MS),
            format!("stopTime = {}", self.stop_time.map_or(-1, i128::from)),
        ]
    }
}

impl Model {
    pub fn status(&self, pid: Pid) -> Vec<String> {
        let heading = format!("// `{}` is process {pid}: {}", self.name, self.state());
        [heading]
            .into_iter()
            .chain(self.controls.settings())
            .collect()
    }
}

impl Store {
    pub fn list_entities(&self) -> Vec<String> {
        self.entities()
            .map(|entity| entity.text.to_string())
            .collect()
    }

    pub fn list_variables<'a>(
        &self,
        variables: impl Iterator<Item = &'a Variable>,
        library: &Library,
    ) -> Vec<String> {
        commented(variables.map(
            |Variable {
                 definition, value, ..
             }| {
                let verdict = self.verdict(value, library);
                let is_news = verdict != definition.formula.to_string();
                (
                    definition.to_string(),
                    if is_news { verdict } else { String::new() },
                )
            },
        ))
    }

    pub fn list_actions(&self, library: &Library) -> Vec<String> {
        commented(self.actions().map(|id| {
            let (author, verdict) = (Author::of(id, self), self.guard_verdict(id, library));
            (self.action_text(id), format!("{author}: {verdict}"))
        }))
    }

    pub fn list_instances(&self) -> Vec<String> {
        commented(self.instances().map(|instance| {
            let is_renamed =
                instance.entity.dialect == Dialect::Yung && instance.entity.identifying > 0;
            let name = if is_renamed { instance.key.flat() } else { "" };
            (instance.to_string(), name.to_owned())
        }))
    }

    /// Each action whose guard holds, with its commands as they would be carried out.
    pub fn list_run_set(&self, cycle: &Cycle, library: &Library) -> Vec<String> {
        let mut changes = cycle.run_set.iter().peekable();
        commented(self.holding().map(|id| {
            let own =
                std::iter::from_fn(|| changes.next_if(|change| change.author.action() == Some(id)));
            let commands: Vec<String> = own.map(|change| change.show(library)).collect();
            let text = if commands.is_empty() {
                "(nothing)".to_owned()
            } else {
                commands.join("; ")
            };
            (text, Author::of(id, self).to_string())
        }))
    }

    pub fn run_set_size(&self) -> String {
        format!(
            "the run set has {}",
            counted(self.holding().len() as u64, "command list")
        )
    }

    pub(super) fn action_text(&self, id: ActionId) -> String {
        let guard = self.guard(id);
        Applied(guard.action(id), &guard.instance.arguments).to_string()
    }

    pub(super) fn guard_verdict(&self, id: ActionId, library: &Library) -> String {
        self.verdict(&self.guard(id).value.clone().map(Value::Truth), library)
    }
}
