//! What an image holds of the `pios` notation.

mod agent;
mod basement;
mod directory;
mod stack;
mod tool;
mod toolbox;

use std::sync::Arc;

use basement_image::section::{self, Checked, Restored, Saving, Within, is_default};
use serde::{Deserialize, Serialize};

use crate::FAMILY;
use agent::Agent;
use basement::Basement;
use directory::Directory;
use tool::{Numbering, Tool, Tools};
use toolbox::ToolBox;

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Section {
    #[serde(default, skip_serializing_if = "is_default")]
    basement: Basement,
    #[serde(default, skip_serializing_if = "is_default")]
    #[serde(rename = "atlas")]
    directory: Directory,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    toolboxes: Vec<ToolBox>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    agents: Vec<Agent>,
    /// Every version of a tool that a tool box or an agent holds.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    tools: Vec<Tool>,
}

impl section::Section for Section {
    fn save(saving: &Saving<'_>) -> Option<Section> {
        let basement = saving.prompt(FAMILY)?;
        let (mut toolboxes, mut agents, mut tools) = (Vec::new(), Vec::new(), Numbering::default());
        for &(pid, program) in &saving.programs {
            if let Some(toolbox) = program.downcast() {
                toolboxes.push(ToolBox::save(pid, toolbox, &mut tools));
            } else if let Some(agent) = program.downcast() {
                agents.push(Agent::save(pid, agent, &mut tools));
            }
        }
        Some(Section {
            basement: Basement::save(basement),
            directory: Directory::save(crate::Directory::of(saving.library)),
            toolboxes,
            agents,
            tools: tools.finish(),
        })
    }

    fn load(self, restored: &mut Restored) -> Checked {
        let tools = Tools::load(self.tools)?;
        let mut directory = self.directory.load().in_field("atlas")?;
        directory.may_lack_names = tools.may_rename();
        for saved in self.toolboxes {
            let pid = saved.pid;
            let toolbox = saved.load(&tools).and_then(|toolbox| {
                directory.may_lack_names |= !directory.toolboxes.contains_key(&toolbox.name);
                restored.add_program(pid, Box::new(toolbox))
            });
            toolbox
                .in_entry("tool box", "pid", pid)
                .in_field("toolboxes")?;
        }
        for saved in self.agents {
            let pid = saved.pid;
            let agent = saved
                .load(&tools)
                .and_then(|agent| restored.add_program(pid, Box::new(agent)));
            agent.in_entry("agent", "pid", pid).in_field("agents")?;
        }

        restored.set_data(FAMILY, Arc::new(directory));
        restored.set_prompt(FAMILY, Box::new(self.basement.load()));
        Ok(())
    }
}
