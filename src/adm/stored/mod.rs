//! What an image holds of the definitive machine.
//!
//! Values are not saved, since they follow from the definitions. A cycle in progress has
//! changed nothing yet, so only the number of its steps is saved.

mod store;

use std::sync::Arc;

use basement_image::section::{
    self, At, Bounded, Checked, Count, Restored, Saving, Time, Within, is_default, mirror,
};
use basement_vm::limits;
use basement_vm::machine::Pid;
use serde::{Deserialize, Serialize};

use crate::{FAMILY, Models, Prompt};

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Section {
    /// The model that the prompt speaks to.
    speaking_to: String,
    models: Vec<Model>,
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Model {
    pid: i64,
    name: String,
    controls: Controls,
    mode: Mode,
    cycles: Count,
    /// The tick before which no cycle begins.
    due: Time,
    /// The steps that it has taken in a cycle that has not ended.
    #[serde(default, skip_serializing_if = "is_default")]
    steps: Count,
    #[serde(default, skip_serializing_if = "is_default")]
    has_cycled: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    #[serde(rename = "retells")]
    reports_all: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    blamed: Option<At>,
    store: store::Store,
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Controls {
    nflag: bool,
    aflag: bool,
    silent: bool,
    iterations: u64,
    /// In ticks.
    pause: Bounded<0, { limits::DELAY_TICKS }>,
    stop_time: Option<u64>,
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
enum Mode {
    Halted(Halt),
    Running {
        until: Option<u64>,
        in_background: bool,
    },
}

#[derive(Debug, Serialize, Deserialize)]
enum Halt {
    NotStarted,
    Stopped,
    NoGuardHolds,
    CountReached,
}

mirror!(
    Halt,
    crate::Halt,
    NotStarted,
    Stopped,
    NoGuardHolds,
    CountReached
);

impl section::Section for Section {
    fn save(saving: &Saving<'_>) -> Option<Section> {
        let Prompt {
            model: speaking_to,
            // The process is found again by name, and the defaults belong to the command line.
            pid: _,
            defaults: _,
        } = saving.prompt(FAMILY)?;
        let models = saving
            .programs()
            .map(|(pid, model)| Model::save(pid, model));
        Some(Section {
            speaking_to: speaking_to.to_string(),
            models: models.collect(),
        })
    }

    fn load(self, restored: &mut Restored) -> Checked {
        let prompt = Prompt::speaking_to(self.speaking_to.into());
        restored.set_prompt(FAMILY, Box::new(prompt));
        let mut models = Models::default();
        for model in self.models {
            let pid = model.pid;
            let model = model.load().in_entry("model", "pid", pid)?;
            models.0.entry(model.name.clone()).or_insert(Pid(pid));
            restored.add_program(pid, Box::new(model))?;
        }
        restored.set_data(FAMILY, Arc::new(models));
        Ok(())
    }
}

impl Model {
    fn save(pid: Pid, model: &crate::Model) -> Model {
        let &crate::Model {
            ref name,
            ref store,
            controls,
            mode,
            cycles,
            due,
            has_cycled,
            reports_all,
            blamed,
            paid,
            // A loaded model takes the steps that are `paid` again, and so rebuilds its cycle.
            cycle: _,
            taken: _,
        } = model;
        let crate::Controls {
            nflag,
            aflag,
            silent,
            iterations,
            pause,
            stop_time,
        } = controls;
        Model {
            pid: pid.0,
            name: name.to_string(),
            controls: Controls {
                nflag,
                aflag,
                silent,
                iterations,
                pause: Bounded(pause),
                stop_time,
            },
            mode: match mode {
                crate::Mode::Halted(halt) => Mode::Halted(halt.into()),
                crate::Mode::Running {
                    until,
                    in_background,
                } => Mode::Running {
                    until,
                    in_background,
                },
            },
            cycles: Bounded(cycles),
            due: Bounded(due),
            steps: Bounded(paid),
            has_cycled,
            reports_all,
            blamed: blamed.map(At::from),
            store: store::Store::save(store),
        }
    }

    fn load(self) -> Checked<crate::Model> {
        let Controls {
            nflag,
            aflag,
            silent,
            iterations,
            pause: Bounded(pause),
            stop_time,
        } = self.controls;
        Ok(crate::Model {
            name: self.name.into(),
            store: self.store.load().in_field("store")?,
            controls: crate::Controls {
                nflag,
                aflag,
                silent,
                iterations,
                pause,
                stop_time,
            },
            mode: match self.mode {
                Mode::Halted(halt) => crate::Mode::Halted(halt.into()),
                Mode::Running {
                    until,
                    in_background,
                } => crate::Mode::Running {
                    until,
                    in_background,
                },
            },
            cycles: self.cycles.0,
            due: self.due.0,
            has_cycled: self.has_cycled,
            reports_all: self.reports_all,
            blamed: self.blamed.map(At::into),
            cycle: None,
            taken: 0,
            paid: self.steps.0,
        })
    }
}
