//! What an image holds of the definitive machine.
//!
//! Values are not saved, since they follow from the definitions. Nor is a cycle that
//! has begun, since it has changed nothing yet: only how far it has come.

mod store;

use basement_adm::{self as adm, FAMILY, Prompt};
use basement_vm::limits;
use basement_vm::machine::Pid;
use serde::{Deserialize, Serialize};

use super::{Restored, Saving};
use crate::flaw::{Checked, Within};
use crate::span::At;
use crate::values::{Bounded, Count, Time, is_default, mirror};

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
    retells: bool,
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
    adm::Halt,
    NotStarted,
    Stopped,
    NoGuardHolds,
    CountReached
);

pub fn save(saving: &Saving<'_>) -> Option<Section> {
    let prompt = saving.prompt::<Prompt>(FAMILY)?;
    let models = saving
        .programs()
        .map(|(pid, model)| Model::save(pid, model));
    Some(Section {
        speaking_to: prompt.model.to_string(),
        models: models.collect(),
    })
}

pub fn load(section: Section, restored: &mut Restored) -> Checked {
    let prompt = Prompt::speaking_to(section.speaking_to.into());
    restored.notations.insert(FAMILY, Box::new(prompt));
    for model in section.models {
        let pid = model.pid;
        let model = model.load().in_entry("model", "pid", pid)?;
        restored.admit(pid, model)?;
    }
    Ok(())
}

impl Model {
    fn save(pid: Pid, model: &adm::Model) -> Model {
        let adm::Controls {
            nflag,
            aflag,
            silent,
            iterations,
            pause,
            stop_time,
        } = model.controls;
        Model {
            pid: pid.0,
            name: model.name.to_string(),
            controls: Controls {
                nflag,
                aflag,
                silent,
                iterations,
                pause: Bounded(pause),
                stop_time,
            },
            mode: match model.mode {
                adm::Mode::Halted(halt) => Mode::Halted(halt.into()),
                adm::Mode::Running {
                    until,
                    in_background,
                } => Mode::Running {
                    until,
                    in_background,
                },
            },
            cycles: Bounded(model.cycles),
            due: Bounded(model.due),
            steps: Bounded(model.paid),
            has_cycled: model.has_cycled,
            retells: model.retells,
            blamed: model.blamed.map(At::from),
            store: store::Store::save(&model.store),
        }
    }

    fn load(self) -> Checked<adm::Model> {
        let Controls {
            nflag,
            aflag,
            silent,
            iterations,
            pause: Bounded(pause),
            stop_time,
        } = self.controls;
        let mut model = adm::Model::new(self.name.into());
        model.store = self.store.load().in_field("store")?;
        model.controls = adm::Controls {
            nflag,
            aflag,
            silent,
            iterations,
            pause,
            stop_time,
        };
        model.mode = match self.mode {
            Mode::Halted(halt) => adm::Mode::Halted(halt.into()),
            Mode::Running {
                until,
                in_background,
            } => adm::Mode::Running {
                until,
                in_background,
            },
        };
        (model.cycles, model.due, model.paid) = (self.cycles.0, self.due.0, self.steps.0);
        (model.has_cycled, model.retells) = (self.has_cycled, self.retells);
        model.blamed = self.blamed.map(At::into);
        Ok(model)
    }
}
