//! Going back in time. The world goes back; the prompt keeps what it has.

use basement_forth::Done;
use basement_vm::machine::{Fault, Fuel, Pid, Tick};
use basement_vm::node::Strand;
use basement_vm::world::{Goal, Moment, Replay, World};

use crate::Session;
use crate::drive::SLICE;

impl Session {
    /// `rewind ( tick -- )`
    pub fn rewind(&mut self) -> Done {
        let tick = self.pop_within(0..=self.now(), "the tick to go back to")?;
        self.travel(Goal::Tick(tick), |_| {})
    }

    /// Undoes the last step, or with none to undo the world's last instruction.
    pub fn back(&mut self) -> Done {
        let now = self.timeline.moment();
        if let Some(moment) = self.undo_word_step() {
            let show = |session: &mut Session| session.show_process(Pid::PROMPT, false);
            if moment == now {
                show(self);
                return Ok(());
            }
            return self.travel(Goal::Moment(moment), show);
        }
        if let Some(step) = self
            .debugger
            .steps
            .pop_if(|step| step.after.steps == now.steps)
        {
            return self.travel(Goal::Moment(step.before), move |session| {
                session.show_process(step.pid, false)
            });
        }
        self.back_by(1)
    }

    /// A run cannot stop after every step, so this may have to try further back.
    fn back_by(&mut self, mut distance: u64) -> Done {
        let present = self.timeline.moment().steps;
        let goal = move |distance| {
            let steps = present.checked_sub(distance).map(Goal::Steps);
            steps.ok_or_else(|| Fault::argument("nothing has happened that could be undone"))
        };
        let mut replay = self.replay_towards(goal(distance)?)?;
        self.start_task(move |session| {
            if !replay.run_to(&session.timeline, goal(distance)?, &mut Fuel::new(SLICE)) {
                return Ok(false);
            }
            if replay.moment().steps >= present {
                distance += 1;
                replay = session.replay_towards(goal(distance)?)?;
                return Ok(false);
            }
            session.arrive(replay.clone())?;
            match session.world().next_process() {
                Some(pid) => session.show_process(pid, false),
                None => session.say(format!("back at tick {}", session.now())),
            }
            Ok(true)
        })
    }

    /// Goes back to just before the oldest tuple that matches was written.
    pub fn who_wrote(&mut self) -> Done {
        let pattern = self.read_pattern()?;
        let (node, library) = (self.node_here(), &self.world().library);
        let missing = || {
            Fault::argument(format!(
                "no tuple here matches {}",
                library.show_pattern(&pattern, None)
            ))
        };
        let tuple = node
            .tuples
            .matching(&pattern)
            .next()
            .ok_or_else(missing)?
            .clone();
        let (shown, position) = (
            library.show_tuple(&tuple.fields, tuple.class),
            node.position,
        );
        if tuple.writer == Pid::PROMPT {
            self.say(format!(
                "{shown} was written from the prompt, at tick {}",
                tuple.written
            ));
            return Ok(());
        }
        let writer = tuple
            .class
            .map(|class| library.symbols.show(class.0))
            .unwrap_or_default();
        self.say(format!(
            "{shown} was written by {writer} {} at tick {}",
            tuple.writer, tuple.written
        ));

        let exists = move |world: &World| {
            world
                .mesh
                .node(position)
                .is_some_and(|node| node.next_ticket > tuple.ticket)
        };
        let mut search = Search {
            before: self
                .timeline
                .replay(|_, world| !exists(world))
                .ok_or_else(|| self.timeline.out_of_reach())?,
            probe: None,
            stride: 1,
            widening: true,
        };
        self.start_task(move |session| {
            if !search.narrow(session, exists) {
                return Ok(false);
            }
            session.arrive(search.before.clone())?;
            session.show_process(tuple.writer, false);
            Ok(true)
        })
    }

    fn replay_towards(&self, goal: Goal) -> Result<Replay, Fault> {
        self.timeline
            .replay(|at, _| goal.is_after(at))
            .ok_or_else(|| self.timeline.out_of_reach())
    }

    pub(super) fn travel(
        &mut self,
        goal: Goal,
        then: impl Fn(&mut Session) + Send + 'static,
    ) -> Done {
        let mut replay = self.replay_towards(goal)?;
        self.start_task(move |session| {
            let is_there = replay.run_to(&session.timeline, goal, &mut Fuel::new(SLICE));
            if is_there {
                session.arrive(replay.clone())?;
                then(session);
            }
            Ok(is_there)
        })
    }

    /// Makes a moment of the past the present, with the classes as they are now.
    fn arrive(&mut self, replay: Replay) -> Result<(), Fault> {
        let library = self.world().library.clone();
        let then: Moment = replay.moment();
        self.timeline.go_back(replay)?;
        if !std::sync::Arc::ptr_eq(&library, &self.world().library) {
            self.set_library(library);
        }
        let nodes = self.world().mesh.nodes.iter();
        let visited: Vec<_> = nodes
            .filter(|node| node.visitor != Strand::Ready)
            .map(|node| node.position)
            .collect();
        for position in visited {
            self.timeline
                .edit(move |world| world.dismiss_prompt(position));
        }
        self.debugger.steps.retain(|step| step.after <= then);
        self.pace.paused |= self.pace.live;
        self.faults.start_afresh();
        self.check_visit();
        self.check_attachment();
        Ok(())
    }

    pub fn describe_history(&self) -> String {
        let (used, budget) = self.timeline.usage();
        let (from, to): (Tick, Tick) = (self.timeline.earliest().tick, self.now());
        format!(
            "history reaches from tick {from} to {to}, in about {} of {} MiB",
            used.div_ceil(1 << 20),
            budget >> 20
        )
    }
}

/// A search for the last step before something became true for good.
struct Search {
    before: Replay,
    probe: Option<Replay>,
    /// How far ahead of `before` the probe looks. It doubles, and then halves.
    stride: u64,
    widening: bool,
}

impl Search {
    /// Works for a slice. True once `before` is the moment sought.
    fn narrow(&mut self, session: &Session, holds: impl Fn(&World) -> bool) -> bool {
        let mut fuel = Fuel::new(SLICE);
        while fuel.left() > 0 {
            let start = self.before.moment().steps;
            let mut probe = self.probe.take().unwrap_or_else(|| self.before.clone());
            if !probe.run_to(
                &session.timeline,
                Goal::Steps(start + self.stride),
                &mut fuel,
            ) {
                self.probe = Some(probe);
            } else if holds(&probe.world) || probe.moment().steps == start {
                if self.stride == 1 {
                    return true;
                }
                (self.stride, self.widening) = (self.stride / 2, false);
            } else {
                self.before = probe;
                self.stride <<= u32::from(self.widening);
            }
            fuel.spend(SLICE / 16);
        }
        false
    }
}
