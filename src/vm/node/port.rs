//! The node as one running process sees it.

use std::mem;

use super::{
    Awaited, Cargo, ChangeLog, Environment, EventKind, Level, Node, Position, Process, Program,
    Reply, Stored, Strand, TupleSpace, Wait,
};
use crate::limits;
use crate::machine::{
    Access, Agent, AgentHost, Answer, Cell, Cluster, Fault, Fuel, Heading, Host, Library, Pattern,
    Pid, Placement, Signal, Tick, Timeout, Tuple, arity, copy_of,
};
use crate::source::{Name, Span, Symbol};

/// The process that a port belongs to.
#[derive(Clone, Copy, Debug)]
pub(super) struct Caller {
    pub pid: Pid,
    /// None for code that the prompt runs inside a process, which cannot wait.
    pub level: Option<Level>,
    pub parent: Pid,
    pub class: Option<Symbol>,
    pub vm: Option<u8>,
    /// Whether a reply to an earlier wait is there to be picked up.
    pub answered: bool,
}

impl Caller {
    /// Takes a process's program out of its row.
    pub fn borrow(
        pid: Pid,
        process: &mut Process,
        level: Option<Level>,
    ) -> Option<(Box<dyn Program>, Caller)> {
        let strand = match level {
            Some(Level::Main) => Some(&process.main),
            Some(Level::Handler) => process.handler(),
            None => None,
        };
        let caller = Caller {
            pid,
            level,
            parent: process.parent,
            class: Some(process.class),
            vm: Some(process.vm),
            answered: matches!(strand, Some(Strand::Answered(_))),
        };
        Some((process.program.take()?, caller))
    }
}

/// What a [`Program`] is given to run with. Most of it is the [`Host`] trait.
#[derive(Debug)]
pub struct Port<'a> {
    node: &'a mut Node,
    env: Environment<'a>,
    caller: Caller,
    start: Tick,
    fuel: Fuel,
    events: Vec<EventKind>,
}

impl<'a> Port<'a> {
    pub(super) fn new(
        node: &'a mut Node,
        env: &'a mut Environment<'_>,
        caller: Caller,
        start: Tick,
        fuel: Fuel,
    ) -> Port<'a> {
        let env = Environment {
            library: env.library,
            settings: env.settings,
            outbox: env.outbox,
        };
        Port {
            node,
            env,
            caller,
            start,
            fuel,
            events: Vec::new(),
        }
    }

    /// Reports what the program has printed or remarked.
    #[inline(always)]
    pub(super) fn close(self, program: &dyn Program) {
        if !self.events.is_empty() {
            self.report(program);
        }
    }

    #[cold]
    fn report(self, program: &dyn Program) {
        let (position, pid) = (self.node.position, self.caller.pid);
        for what in self.events {
            self.env.outbox.report(position, pid, program, what);
        }
    }

    /// Like [`Host::linked`], for a process that is not an agent and cannot leave its host.
    pub fn linked_on_host(&self, heading: Heading) -> bool {
        let ((x, y), (dx, dy)) = (self.position(), heading.delta());
        self.linked(heading) && self.cluster().is_local(x + dx, y + dy)
    }

    #[inline]
    pub fn library(&self) -> &'a Library {
        self.env.library
    }

    pub fn place(&self) -> Position {
        self.node.position
    }

    pub fn tuples(&self) -> &TupleSpace {
        &self.node.tuples
    }

    /// Has [`TupleSpace::log`] keep at least so many changes from now on.
    pub fn log_tuple_changes(&mut self, changes: usize) {
        self.node.tuples.log_changes(changes);
    }

    /// The log of the processes that have stopped here, which from now on keeps at least so many.
    pub fn log_stops(&mut self, stops: usize) -> &ChangeLog<Pid> {
        let log = self.node.stops.get_or_insert_default();
        log.keep(stops);
        log
    }

    /// The row of another process on this node.
    pub fn process(&self, pid: Pid) -> Option<&Process> {
        let process = self.node.processes.get(pid);
        process.filter(|process| process.program.is_some())
    }

    /// The other processes on this node that are `T`s, in the order of their ids.
    pub fn programs<T: Program>(&mut self) -> Vec<(Pid, &T)> {
        self.fuel.add_effort(self.node.processes.len());
        let rows = self.node.processes.unordered();
        let mut found: Vec<(Pid, &T)> = rows
            .filter_map(|(pid, row)| Some((pid, row.program.as_deref()?.downcast()?)))
            .collect();
        found.sort_unstable_by_key(|&(pid, _)| pid);
        found
    }

    /// Has the node list the caller under one more key, until it leaves.
    pub fn list_under(&mut self, key: super::Listing) {
        self.node.processes.list(key, self.pid());
    }

    /// The processes on this node that have been listed under a key, in the order of their ids.
    pub fn listed(&self, key: super::Listing) -> impl Iterator<Item = Pid> {
        self.node.processes.listed(key)
    }

    pub fn process_count(&self) -> usize {
        self.node.processes.len()
    }

    /// Another process on this node, if it is a `T`.
    pub fn program_mut<T: Program>(&mut self, pid: Pid) -> Option<&mut T> {
        let process = self.node.processes.get_mut(pid)?;
        process.program.as_deref_mut()?.downcast_mut()
    }

    /// Gives another process a turn, if it is idle or watching.
    pub fn wake(&mut self, pid: Pid) {
        let now = self.now();
        self.node.recheck(pid, now, self.env.outbox);
    }

    /// Starts a process of any notation, as a child of the caller.
    pub fn launch(
        &mut self,
        program: Box<dyn Program>,
        placement: Placement,
    ) -> Result<Pid, Fault> {
        self.launch_as(Symbol::of(&program.class()), program, placement)
    }

    fn launch_as(
        &mut self,
        class: Symbol,
        program: Box<dyn Program>,
        placement: Placement,
    ) -> Result<Pid, Fault> {
        let vm = self.caller.vm.filter(|_| placement == Placement::Beside);
        let (parent, now) = (self.caller.pid, self.now());
        self.node
            .admit(program, class, parent, vm, now, &mut self.env)
    }

    /// Waits for [`Awaited::Change`], or until a tick. The program then has to return `Blocked`.
    pub fn watch(&mut self, patterns: Vec<Pattern>, processes: Vec<Pid>, until: Option<Tick>) {
        let until = until.map(|tick| tick.max(self.now()));
        self.wait(
            Awaited::Change {
                patterns,
                processes,
            },
            until,
        );
    }

    /// Tells the programmer something, apart from the program's output.
    pub fn remark(&mut self, message: String) {
        self.events.push(EventKind::Remarked(message));
    }

    fn wait(&mut self, what: Awaited, until: Option<Tick>) {
        let Some(level) = self.caller.level else {
            return;
        };
        let wait = Wait {
            ticket: self.node.ticket(),
            until,
            what,
        };
        let earlier = self.node.enter_wait(self.caller.pid, level, wait);
        self.release(earlier);
    }

    /// Cancels the wait, or returns the reply, of a state that the caller has left.
    #[inline(always)]
    fn release(&mut self, earlier: Option<Strand>) {
        if let Some(earlier @ (Strand::Waiting(_) | Strand::Answered(_))) = earlier {
            let now = self.now();
            self.node.release(earlier, now, self.env.outbox);
        }
    }

    /// Picks up the reply to the caller's last wait, if it `answers` what is being asked now.
    #[inline(always)]
    fn reply(&mut self, answers: impl Fn(&Reply) -> bool) -> Option<Reply> {
        if !mem::take(&mut self.caller.answered) {
            return None;
        }
        let strand = self.node.strand_mut(self.caller.pid, self.caller.level?)?;
        match mem::replace(strand, Strand::Ready) {
            Strand::Answered(mut reply) if answers(&reply) => {
                let taken = mem::replace(&mut *reply, Reply::TimedOut);
                self.node.waiters.spare_reply.recycle(reply);
                Some(taken)
            }
            other => {
                self.release(Some(other));
                None
            }
        }
    }

    fn withdraw(&mut self, place: (usize, Cell, u64)) -> Option<Tuple> {
        let now = self.now();
        let tuple = self.node.withdraw(place, now, self.env.outbox);
        tuple.map(|tuple| tuple.fields)
    }
}

fn place_of(tuple: &Stored) -> (usize, Cell, u64) {
    (tuple.fields.len(), tuple.fields[0], tuple.ticket)
}

impl Host for Port<'_> {
    #[inline]
    fn fuel(&mut self) -> &mut Fuel {
        &mut self.fuel
    }

    fn pid(&self) -> Pid {
        self.caller.pid
    }

    fn parent(&self) -> Pid {
        self.caller.parent
    }

    #[inline]
    fn now(&self) -> Tick {
        match self.caller.level {
            Some(_) => self.start + self.fuel.used(),
            None => self.start,
        }
    }

    fn position(&self) -> (Cell, Cell) {
        (self.node.position.x.into(), self.node.position.y.into())
    }

    fn linked(&self, heading: Heading) -> bool {
        self.node.links[heading as usize]
    }

    fn random(&mut self, min: Cell, max: Cell) -> Cell {
        self.node.rng.between(min, max)
    }

    fn print(&mut self, text: &[u8]) {
        self.fuel.add_effort(text.len());
        match self.events.last_mut() {
            Some(EventKind::Printed(printed)) => printed.extend(text),
            _ => self.events.push(EventKind::Printed(text.to_vec())),
        }
    }

    fn out(&mut self, tuple: &[Cell], lifetime: Option<Tick>) -> Result<(), Fault> {
        arity(tuple.len() as Cell)?;
        if self.node.tuples.len() >= limits::TUPLES {
            let most = limits::TUPLES;
            return Err(Fault::no_room(format!(
                "this node holds {most} tuples already"
            )));
        }
        if self.env.settings.spent.tuples {
            return Err(Fault::no_room("this host has used up its quota of tuples"));
        }
        let (now, ticket, caller) = (self.now(), self.node.ticket(), &self.caller);
        let stored = || Stored {
            ticket,
            fields: copy_of(tuple),
            writer: caller.pid,
            class: caller.class,
            written: now,
            expires: lifetime.map(|ticks| now + ticks),
        };
        let (node, outbox) = (&mut *self.node, &mut *self.env.outbox);
        match node.waiters.pop_taker(tuple) {
            Some(taker) => node.hand_over(stored(), taker, now, outbox),
            None => node.offer(stored(), now, &mut self.fuel, outbox),
        }
        Ok(())
    }

    #[inline(always)]
    fn read(&mut self, pattern: &Pattern, access: Access, timeout: Timeout) -> Answer {
        let answers = |reply: &Reply| match reply {
            Reply::Found(tuple, _) => pattern.matches(&tuple.fields),
            Reply::TimedOut => matches!(timeout, Timeout::After(_)),
        };
        match self.reply(answers) {
            Some(Reply::Found(tuple, _)) => return Answer::Found(tuple.fields),
            Some(Reply::TimedOut) => return Answer::Missing,
            None => {}
        }
        let found = match (self.node.tuples.oldest(pattern, &mut self.fuel), access) {
            (Some(tuple), Access::Read) => Some(tuple.fields.clone()),
            (Some(tuple), Access::Take) => self.withdraw(place_of(tuple)),
            (None, _) => None,
        };
        let until = match (found, timeout) {
            (Some(tuple), _) => return Answer::Found(tuple),
            (None, Timeout::Immediate) => return Answer::Missing,
            (None, Timeout::After(ticks)) => Some(self.now() + ticks),
            (None, Timeout::Never) => None,
        };
        if let Some(level) = self.caller.level {
            let waiter = (self.caller.pid, level);
            let earlier = self.node.await_tuple(waiter, pattern, access, until);
            self.release(earlier);
        }
        Answer::Wait
    }

    fn remove(&mut self, pattern: &Pattern) {
        let candidates = self
            .node
            .tuples
            .candidates(pattern)
            .inspect(|_| self.fuel.add_effort(1));
        let matches = candidates.filter(|tuple| pattern.matches(&tuple.fields));
        for place in matches.map(place_of).collect::<Vec<_>>() {
            self.withdraw(place);
        }
    }

    fn stand_by(&mut self, pattern: Option<Pattern>) {
        self.watch(pattern.into_iter().collect(), Vec::new(), None);
    }

    fn sleep(&mut self, ticks: Tick) -> bool {
        if self.reply(|reply| *reply == Reply::TimedOut).is_some() {
            return true;
        }
        self.wait(Awaited::Time, Some(self.now() + ticks));
        false
    }

    fn raise(&mut self, to: Pid, signal: Signal) -> Result<(), Fault> {
        let now = self.now();
        self.node.send(to, signal, now, self.env.outbox)
    }

    fn timer(&mut self, signal: Symbol, delay: Option<Tick>) -> Result<(), Fault> {
        let timers = self
            .node
            .processes
            .get(self.caller.pid)
            .map_or(0, |own| own.timers().len());
        if timers >= limits::TIMERS && delay.is_some() {
            let most = limits::TIMERS;
            return Err(Fault::no_room(format!(
                "this agent has {most} timers already"
            )));
        }
        let due = delay.map(|ticks| self.now() + ticks);
        self.node.set_timer(self.caller.pid, signal, due);
        Ok(())
    }

    fn create(&mut self, class: Symbol, arguments: &[Cell]) -> Result<Pid, Fault> {
        let agent = Agent::new(self.library().class(class)?.clone(), arguments)?;
        self.start(agent, Placement::Anywhere)
    }

    fn start(&mut self, agent: Agent, placement: Placement) -> Result<Pid, Fault> {
        self.fuel.add_effort(agent.memory.len());
        self.launch_as(Symbol::of(agent.frame.class()), Box::new(agent), placement)
    }

    fn kill(&mut self, pid: Pid) -> Result<(), Fault> {
        let now = self.now();
        self.node.kill(pid, now, &mut self.env);
        Ok(())
    }

    fn cluster(&self) -> &Cluster {
        &self.env.settings.cluster
    }

    fn peek(&mut self, _: Cell, _: usize) -> Option<Vec<u8>> {
        None
    }

    fn poke(&mut self, _: Cell, _: &[u8]) -> bool {
        false
    }
}

impl AgentHost for Port<'_> {
    fn reserve(&mut self, drafts: usize) -> Result<(), Fault> {
        match self.caller.vm {
            Some(vm) if !self.node.has_room(vm, drafts + 1, self.env.settings) => Err(
                Fault::no_room(format!("the code segment of VM {vm} has no free partition")),
            ),
            _ => Ok(()),
        }
    }

    fn grow(&mut self, words: usize) -> Result<(), Fault> {
        let (pid, settings) = (self.caller.pid, self.env.settings);
        let charged = self
            .node
            .processes
            .get(pid)
            .map_or(0, |own| own.words as usize);
        self.node.check_words(words.saturating_sub(charged))?;
        // With a code limit, every process is charged anew when its turn ends.
        if settings.code_limit.is_none() {
            self.node.charge_for(pid, words, settings);
        }
        Ok(())
    }

    fn emigrate(&mut self, host: Symbol) {
        let (pid, now) = (self.caller.pid, self.now());
        self.node
            .post(pid, Cargo::Passage(host), now, self.env.outbox);
        self.wait(Awaited::Time, None);
    }

    fn leftovers(&mut self, word: &Name, end: Span, cells: usize) {
        let word = word.clone();
        self.events.push(EventKind::Leftovers { word, end, cells });
    }
}
