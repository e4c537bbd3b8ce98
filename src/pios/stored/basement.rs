//! The prompt's half: where the programmer is, and what has been defined.

use basement_image::section::{At, Point, anywhere, is_default, point};
use basement_vm::machine::{Cell, Pid};
use serde::{Deserialize, Serialize};

use crate::{Record, Recorded};

#[derive(Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Basement {
    #[serde(skip_serializing_if = "is_default")]
    entered: Option<Cell>,
    #[serde(skip_serializing_if = "is_default")]
    agent: Option<Cell>,
    /// The `domain` and `room` statements.
    #[serde(skip_serializing_if = "is_default")]
    layout: Vec<At>,
    #[serde(skip_serializing_if = "is_default")]
    definitions: Vec<Definition>,
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Definition {
    name: String,
    node: Point,
    parts: Vec<(String, At)>,
}

impl Basement {
    pub fn save(basement: &crate::Basement) -> Basement {
        let crate::Basement {
            toolbox,
            agent,
            record:
                Record {
                    layout,
                    toolboxes,
                    places: _,
                },
        } = basement;
        let definition = |Recorded { name, node, parts }: &Recorded| Definition {
            name: name.to_string(),
            node: point(*node),
            parts: parts
                .iter()
                .map(|(heading, span)| (heading.clone(), (*span).into()))
                .collect(),
        };
        Basement {
            entered: toolbox.map(|pid| pid.0),
            agent: agent.map(|pid| pid.0),
            layout: layout.iter().map(|&span| span.into()).collect(),
            definitions: toolboxes.iter().map(definition).collect(),
        }
    }

    pub fn load(self) -> crate::Basement {
        let recorded = |Definition { name, node, parts }| Recorded {
            name: name.into(),
            node: anywhere(node),
            parts: parts
                .into_iter()
                .map(|(heading, at)| (heading, at.into()))
                .collect(),
        };
        crate::Basement {
            toolbox: self.entered.map(Pid),
            agent: self.agent.map(Pid),
            record: Record::new(
                self.layout.into_iter().map(Into::into).collect(),
                self.definitions.into_iter().map(recorded).collect(),
            ),
        }
    }
}
