//! Sampling the quantities of figures 7.7 and 7.8 from a replay.

use std::io;

use basement_vm::machine::{Fault, Fuel, Tick};
use basement_vm::node::Position;
use basement_vm::world::{Goal, Replay, Timeline, Totals};

use super::Sheet;

/// How many samples are taken, unless the programmer says how often.
const USUAL_SAMPLES: Tick = 200;
/// A spreadsheet holds about as many rows.
const MOST_ROWS: Tick = 1_000_000;

/// Which stretch of the run is to be measured, and where.
#[derive(Clone, Copy, Debug, Default)]
pub struct Request {
    pub from: Option<Tick>,
    pub until: Option<Tick>,
    pub every: Option<Tick>,
    /// One node alone.
    pub node: Option<Position>,
    /// A row for each node, in place of one for all.
    pub per_node: bool,
}

/// The world, or one node, at one tick.
#[derive(Clone, Copy, Debug)]
pub struct Sample {
    pub tick: Tick,
    pub node: Option<Position>,
    pub totals: Totals,
    /// The nodes that hold an agent, or have run one since the sample before.
    pub active_nodes: u64,
    /// The most agents on one node.
    pub most_agents: u64,
    /// How many VMs were busy since the sample before: the mean of the active nodes,
    /// and the highest.
    pub mean_load: f64,
    pub highest_load: f64,
}

#[derive(Debug)]
pub struct Sampler {
    request: Request,
    replay: Replay,
    next: Tick,
    until: Tick,
    every: Tick,
    /// Each node's busy time at the last sample.
    busy: rustc_hash::FxHashMap<Position, Tick>,
    pub samples: Vec<Sample>,
}

impl Sampler {
    pub fn new(timeline: &Timeline, request: Request) -> Result<Sampler, Fault> {
        let (earliest, now) = (timeline.earliest().tick, timeline.world().now);
        let from = request.from.unwrap_or(earliest);
        let until = request.until.unwrap_or(now).min(now);
        let replay = timeline.replay(|at, _| at.tick < from || at == timeline.earliest());
        let Some(replay) = replay.filter(|_| (earliest..=until).contains(&from)) else {
            return Err(Fault::argument(format!(
                "history does not have that stretch; it reaches from tick {earliest} to {now}"
            )));
        };
        let every = request
            .every
            .unwrap_or((until - from).div_ceil(USUAL_SAMPLES))
            .max(1);
        let rows_each = if request.per_node {
            timeline.world().mesh.nodes.len() as Tick
        } else {
            1
        };
        if ((until - from) / every).saturating_mul(rows_each) > MOST_ROWS {
            return Err(Fault::argument(format!(
                "that would be more than {MOST_ROWS} rows; give `every` a larger number"
            )));
        }
        Ok(Sampler {
            request,
            replay,
            next: from,
            until,
            every,
            busy: Default::default(),
            samples: Vec::new(),
        })
    }

    /// Works while there is fuel. True once every sample has been taken.
    pub fn work(&mut self, timeline: &Timeline, fuel: &mut Fuel) -> bool {
        while self.replay.run_to(timeline, Goal::Tick(self.next), fuel) {
            self.take_sample();
            if self.next == self.until {
                return true;
            }
            self.next = self.until.min(self.next + self.every);
            fuel.spend(10 * self.replay.world.mesh.nodes.len() as u64);
        }
        false
    }

    fn take_sample(&mut self) {
        let tick = self.next;
        let elapsed = self.samples.last().map(|last| tick - last.tick);
        let nodes = self.replay.world.mesh.nodes.iter();
        let chosen =
            nodes.filter(|node| self.request.node.is_none_or(|only| only == node.position));
        let each = chosen.map(|node| {
            let totals = Totals::of(node, tick);
            let before = self.busy.insert(node.position, totals.busy).unwrap_or(0);
            let load = elapsed.map_or(0.0, |ticks| {
                totals.busy.saturating_sub(before) as f64 / ticks as f64
            });
            Sample {
                tick,
                node: Some(node.position),
                totals,
                active_nodes: u64::from(totals.agents > 0 || load > 0.0),
                most_agents: totals.agents,
                mean_load: load,
                highest_load: load,
            }
        });
        let each: Vec<Sample> = each.collect();
        if self.request.per_node {
            return self.samples.extend(each);
        }
        let active_nodes: u64 = each.iter().map(|sample| sample.active_nodes).sum();
        let loads = || each.iter().map(|sample| sample.mean_load);
        self.samples.push(Sample {
            tick,
            node: None,
            totals: each.iter().map(|sample| sample.totals).sum(),
            active_nodes,
            most_agents: each
                .iter()
                .map(|sample| sample.most_agents)
                .max()
                .unwrap_or(0),
            mean_load: loads().fold(0.0, |sum, load| sum + load) / active_nodes.max(1) as f64,
            highest_load: loads().fold(0.0, f64::max),
        });
    }

    pub fn write_csv(&self, out: &mut dyn io::Write) -> io::Result<()> {
        let mut sheet = Sheet::new(out);
        let (place, load): (&[&str], &[&str]) = match self.request.per_node {
            true => (&["x", "y"], &["load"]),
            false => (
                &[],
                &["mean_load", "highest_load", "active_nodes", "most_agents"],
            ),
        };
        let counts = [
            "agents",
            "born",
            "instructions",
            "migrations",
            "tuples",
            "signals",
        ];
        sheet.row([&["tick"], place, &counts, load].concat())?;
        for sample in &self.samples {
            let Totals {
                agents,
                born,
                instructions,
                migrations,
                tuples,
                signals_handled,
                ..
            } = sample.totals;
            let place = sample
                .node
                .into_iter()
                .flat_map(|node| [node.x, node.y].map(u64::from));
            let counts = [
                agents,
                born,
                instructions,
                migrations,
                tuples,
                signals_handled,
            ];
            let numbers = [sample.tick].into_iter().chain(place).chain(counts);
            let loads = [
                format!("{:.3}", sample.mean_load),
                format!("{:.3}", sample.highest_load),
                sample.active_nodes.to_string(),
                sample.most_agents.to_string(),
            ];
            sheet.row(
                numbers
                    .map(|number| number.to_string())
                    .chain(loads.into_iter().take(load.len())),
            )?;
        }
        sheet.flush()
    }
}
