//! How processes and messages cross the [`Border`], in both directions.
//!
//! The nodes of other hosts are in the mesh too, and are always down. A process moves to
//! one as to any node, and is shipped from there in the same exchange of mail.

use super::{Border, Lane, Message, Rectangle, Series, Shipment, Stream, Traveller, World};
use crate::IntoTree;
use crate::limits;
use crate::machine::{Fault, Heading, Host, Pid};
use crate::node::{Agenda, Position, Row};
use crate::source::Symbol;

impl World {
    /// Makes an empty world a host, with ids of its own and perhaps only a part of the mesh.
    pub fn enlist(&mut self, border: Border, part: Option<Rectangle>) -> Result<(), Fault> {
        self.mesh.check_part(part)?;
        if Series::of(Pid(self.census.id_floor)) != border.series {
            self.census.id_floor = border.series.floor();
        }
        self.settings.cluster.name = Some(border.name);
        self.settings.cluster.part = part.map(|Rectangle { first, last }| {
            [
                first.x.into()..=last.x.into(),
                first.y.into()..=last.y.into(),
            ]
        });
        self.border = Some(Box::new(border));
        self.renumber();
        self.mesh.part = part;
        for index in 0..self.mesh.nodes.len() {
            let position = self.mesh.nodes[index].position;
            if part.is_some_and(|part| !part.contains(position)) {
                self.node_mut(position).up = false;
            }
        }
        for index in 0..self.mesh.nodes.len() {
            self.mesh.relink(self.mesh.nodes[index].position);
        }
        self.rebuild_run_queue();
        Ok(())
    }

    pub fn lane(&self, host: Symbol) -> Option<&Lane> {
        self.border.as_ref()?.lanes.get(&host)
    }

    /// Adds a lane to a host, or updates the series and part of the existing one. Other hosts
    /// lose any part of the mesh that overlaps this one's.
    pub fn meet(&mut self, host: Symbol, new: &Lane) {
        let Some(border) = &mut self.border else {
            return;
        };
        for lane in border.lanes.values_mut() {
            lane.part
                .take_if(|old| new.part.is_some_and(|part| part.overlaps(*old)));
        }
        let lane = border.lanes.entry(host).or_insert_with(|| new.clone());
        (lane.series, lane.part) = (new.series, new.part);
        self.open_border(self.settings.cluster.open.clone());
    }

    /// Drops the shipments numbered below `next`, which the host has acknowledged.
    pub fn acknowledge(&mut self, host: Symbol, next: u64) {
        if let Some(lane) = self
            .border
            .as_mut()
            .and_then(|own| own.lanes.get_mut(&host))
        {
            let count = next.saturating_sub(lane.first).min(lane.held.len() as u64);
            lane.held.drain(..count as usize);
            lane.first = lane.first.max(next);
        }
    }

    /// Sets which hosts accept agents. The links to the parts of all others go down.
    pub fn open_border(&mut self, hosts: impl IntoIterator<Item = Symbol>) {
        self.settings.cluster.open = hosts.into_iter().into_tree();
        let lanes = self.border.iter().flat_map(|border| &border.lanes);
        let open = lanes.filter(|(host, _)| self.settings.cluster.open.contains(host));
        self.mesh.open_parts = open.filter_map(|(_, lane)| lane.part).collect();
        for (inside, _) in self.mesh.edge().collect::<Vec<_>>() {
            self.mesh.relink(inside);
        }
    }

    /// Ships the processes that have moved to the nodes of other hosts.
    pub(super) fn collect_emigrants(&mut self) {
        let is_occupied = |&(_, outside): &(Position, Position)| {
            let node = self.mesh.node(outside);
            node.is_some_and(|node| !node.processes.is_empty())
        };
        for (from, to) in self.mesh.edge().filter(is_occupied).collect::<Vec<_>>() {
            let node = self.node_mut(to);
            node.agenda = Agenda::default();
            let pids = node.processes.pids().into_iter();
            let rows = pids.filter_map(|pid| Some((pid, node.processes.remove(pid)?)));
            let rows: Vec<(Pid, Row)> = rows.collect();
            let owner = self.border.as_ref().and_then(|border| border.owner(to));
            for (pid, process) in rows {
                let to = Some(to);
                self.ship(
                    Traveller {
                        pid,
                        process,
                        from,
                        to,
                    },
                    owner,
                );
            }
        }
    }

    /// Sends a process to a host's first node, from wherever it is.
    pub fn send_abroad(&mut self, pid: Pid, host: Symbol) {
        let surrendered = self.at_process(pid, |node, now, env| {
            Some((node.position, node.surrender(pid, now, env)?))
        });
        if let Ok(Some((from, process))) = surrendered {
            let to = None;
            self.ship(
                Traveller {
                    pid,
                    process,
                    from,
                    to,
                },
                Some(host),
            );
        }
    }

    fn ship(&mut self, mut traveller: Traveller, host: Option<Symbol>) {
        let (now, signals) = (self.now, &mut Row::make_mut(&mut traveller.process).signals);
        for timer in signals.iter_mut().flat_map(|signals| &mut signals.timers) {
            timer.due = timer.due.saturating_sub(now);
        }
        self.census.alive -= 1;
        self.census.trails.remove(&traveller.pid);
        if traveller.process.agent().is_none() {
            return self.turn_back(traveller, "only Agent FORTH agents can leave their host");
        }
        let shipped = match (&mut self.border, host) {
            (Some(border), Some(host)) => border.ship(traveller, host),
            _ => Err(traveller),
        };
        if let Err(traveller) = shipped {
            self.turn_back(traveller, "no host is known there");
        }
    }

    /// Parks an agent on the node that it has left.
    fn turn_back(&mut self, traveller: Traveller, cause: &str) {
        let from = Some(traveller.from).filter(|&from| self.mesh.owns(from));
        let from = from.unwrap_or(self.mesh.first());
        let (pid, process) = self.count_in(traveller, from);
        let fault = Fault::new(Fault::NO_LINK, format!("it was turned back: {cause}"));
        self.on_node(from, |node, _, env| {
            node.take_back(pid, process, fault, env)
        });
    }

    /// Takes back the agent that is held with this number. False if there is none.
    pub fn recall(&mut self, host: Symbol, number: u64, cause: &str) -> bool {
        let lane = self
            .border
            .as_mut()
            .and_then(|own| own.lanes.get_mut(&host));
        let held = lane.and_then(|lane| {
            lane.held
                .get_mut(usize::try_from(number.checked_sub(lane.first)?).ok()?)
        });
        match held.map(|held| std::mem::replace(held, Shipment::Void)) {
            Some(Shipment::Agent(traveller)) if !self.has_been_back(traveller.pid, host) => {
                self.turn_back(traveller, cause);
                true
            }
            Some(Shipment::Agent(_) | Shipment::Message(_) | Shipment::Void) | None => false,
        }
    }

    /// Whether an agent has come back since it was shipped to a host, which proves that it
    /// arrived there although that was never acknowledged.
    fn has_been_back(&self, pid: Pid, host: Symbol) -> bool {
        let trail = self.border.as_ref().and_then(|own| own.trails.get(&pid));
        self.locate(pid).is_some() || trail.is_some_and(|trail| trail.value != host)
    }

    /// Enters an agent in the census of a node, and has its timers run again.
    fn count_in(&mut self, traveller: Traveller, position: Position) -> (Pid, Row) {
        let Traveller {
            pid, mut process, ..
        } = traveller;
        let signals = &mut Row::make_mut(&mut process).signals;
        for timer in signals.iter_mut().flat_map(|signals| &mut signals.timers) {
            timer.due = self.now + timer.due.min(limits::DELAY_TICKS);
        }
        if let Some(border) = &mut self.border {
            border.trails.remove(&pid);
        }
        self.census.trails.insert(pid, position);
        self.census.alive += 1;
        self.census.peak = self.census.peak.max(self.census.alive);
        (pid, process)
    }

    /// Checks a shipment from another host. The error says why it can never be accepted.
    pub fn admissible(&self, shipment: Shipment) -> Result<Shipment, String> {
        if let Shipment::Agent(Traveller { pid, to, .. }) = shipment {
            let is_unborn = self
                .birthplace(pid)
                .is_some_and(|node| pid.0 >= node.ids.next);
            if pid.0 <= 0 || is_unborn || self.locate(pid).is_some() {
                return Err(format!("its id {pid} cannot be used there"));
            }
            if let Some(to) = to.filter(|&to| !self.mesh.owns(to)) {
                return Err(format!("node {to} does not lie there"));
            }
        }
        Ok(shipment)
    }

    /// Takes in the shipment that has this number in its stream.
    pub fn take_in(&mut self, stream: Stream, number: u64, shipment: Shipment) {
        if let Some(border) = &mut self.border {
            border.expect(stream, number + 1);
        }
        match shipment {
            Shipment::Agent(traveller) => {
                let to = traveller.to.unwrap_or(self.mesh.first());
                let ((pid, process), now) = (self.count_in(traveller, to), self.now);
                self.node_mut(to).receive(pid, process, now);
                self.reschedule(to);
            }
            Shipment::Message(message) => {
                let is_delivered = match self.find(message.pid) {
                    Ok(position) => self.deliver_message(position, message),
                    Err(_) => self.pursue(message),
                };
                if !is_delivered && message.signal.is_some() {
                    self.node_mut(self.mesh.first()).counters.signals_dropped += 1;
                }
            }
            Shipment::Void => {}
        }
    }

    fn deliver_message(
        &mut self,
        position: Position,
        Message { pid, signal, .. }: Message,
    ) -> bool {
        let handed = self.on_node(position, |node, now, env| {
            node.visit(now, env, |port| match signal {
                Some(signal) => port.raise(pid, signal),
                None => port.kill(pid),
            })
        });
        handed.is_ok()
    }

    /// Forwards a message to a process that is on another host. False if it has to be dropped.
    pub fn pursue(&mut self, message: Message) -> bool {
        let border = self.border.as_mut();
        border.is_some_and(|border| border.pursue(message))
    }
}

impl super::Mesh {
    pub fn check_part(&self, part: Option<Rectangle>) -> Result<(), Fault> {
        let (width, height) = (self.width, self.height);
        match part.filter(|part| !part.contains(part.first) || self.node(part.last).is_none()) {
            Some(part) => Err(Fault::argument(format!(
                "the part {part} does not lie in a mesh of {width} by {height}"
            ))),
            None => Ok(()),
        }
    }

    /// The links that leave this host's part: the node inside, and the one outside.
    fn edge(&self) -> impl Iterator<Item = (Position, Position)> {
        let sides = self.part.into_iter().flat_map(|part| {
            let side = move |heading| part.side(heading).map(move |inside| (inside, heading));
            Heading::ALL.into_iter().flat_map(side)
        });
        sides.filter_map(|(inside, heading)| Some((inside, self.neighbour(inside, heading)?)))
    }
}
