//! Activation: a node evaluates its pieces of Forth, and becomes what its template says.

use basement_vm::machine::{Cell, Fault, Host, milliseconds};
use basement_vm::node::Port;
use basement_vm::source::Name;

use super::{Actual, Node, NodeId, Passing, Report, Stage, State, Task, Variable, VariableId, Vm};
use crate::template::{Form, Meaning, Mode, Piece, Template};
use crate::{Scripts, limits};

impl Vm {
    pub(super) fn activate(&mut self, id: NodeId, port: &mut Port<'_>) -> Result<(), Fault> {
        let effort = self.data.collect(&self.graph)?;
        port.fuel().add_effort(effort);
        let Some(node) = self.graph.get(id) else {
            return Ok(());
        };
        let script = node.script.clone();
        let template = script.template(node.template);
        if template.form.is_iterator() {
            self.make_loop(id)?;
        }
        let Some(values) = self.evaluate(id, template)? else {
            return Ok(());
        };
        self.count_activation()?;

        let value = |index: usize| values.get(index).copied().unwrap_or(0);
        match &template.form {
            &Form::Operator { iterates, .. } => self.open_operator(id, iterates),
            Form::Not | Form::ReactiveNot | Form::Conditional | Form::DeactivationCode => {
                self.set_state(id, State::Open);
                self.activate_operand(id, 0);
            }
            Form::Launch => self.launch(id),
            Form::Deadlock => self.end(id, false),
            Form::Empty => self.end(id, true),
            Form::Tiny | Form::Loop => self.do_nothing(id),
            Form::LoopOrExit | Form::OptionalExit => self.may_exit(id)?,
            Form::While | Form::For if values.last() != Some(&0) => self.do_nothing(id),
            Form::While | Form::For | Form::Break => self.exit(id)?,
            Form::If => self.become_operand(id, usize::from(value(0) == 0)),
            Form::Switch => {
                let tags = values.iter().skip(1);
                self.become_operand(id, tags.take_while(|&&tag| tag != value(0)).count());
            }
            Form::Fragment(_) => {
                self.agenda.request(id, value(1), milliseconds(value(0))?);
                self.offer(id, State::Fragment(Stage::Offered));
            }
            Form::ActivationCode => self.become_operand(id, 0),
            Form::Local { name, length } => {
                port.fuel().add_effort(length.unwrap_or(0));
                self.declare(id, Variable::new(name.clone(), value(0), *length));
            }
            Form::Private(name) => {
                let original = self.variable_of(id, template.pieces.first())?;
                let copy = self.data.get(original).cloned();
                let copy = copy.unwrap_or_else(|| Variable::new(name.clone(), 0, None));
                port.fuel().add_effort(copy.cells().len());
                self.declare(id, copy);
            }
            Form::Call { name, modes } => {
                let arguments = modes.iter().zip(&template.pieces).zip(values);
                let actuals = arguments
                    .map(|((&mode, piece), value)| self.actual(id, mode, piece, value))
                    .collect::<Result<_, _>>()?;
                self.call(id, name, actuals, Scripts::of(port.library()))?;
            }
        }
        Ok(())
    }

    /// The values of the pieces that run at activation, or `None` if one has to
    /// run first. The node is then activated again.
    fn evaluate(&mut self, id: NodeId, template: &Template) -> Result<Option<Vec<Cell>>, Fault> {
        let Some(node) = self.graph.get_mut(id) else {
            return Ok(None);
        };
        let State::Activating(values) = &mut node.state else {
            return Ok(None);
        };
        let wanted = match template.form {
            Form::Fragment(_) => Form::FRAGMENT_CODE,
            Form::DeactivationCode => 0,
            _ => template.pieces.len(),
        };
        let pieces = template.pieces.iter().enumerate().take(wanted);
        for (index, piece) in pieces.skip(values.len()) {
            // A `for` runs its first piece in the first pass, and its second after that.
            let is_skipped = template.form == Form::For && index == usize::from(node.pass == 0);
            values.push(match &piece.meaning {
                _ if is_skipped => 0,
                Meaning::Constant(value) => *value,
                Meaning::Variable(binding) => {
                    let variable = self.data.find(binding, node.scope)?;
                    self.data.value(variable)
                }
                Meaning::Code(_) => {
                    node.begin(index);
                    self.tasks.extend([Task::Activate(id), Task::Run(id)]);
                    return Ok(None);
                }
            });
        }
        Ok(Some(values.clone()))
    }

    pub(super) fn count_activation(&mut self) -> Result<(), Fault> {
        if self.activations >= limits::IDLE_ACTIVATIONS {
            let cause = format!(
                "this recursion or iteration never acts: {} activations without an action",
                limits::IDLE_ACTIVATIONS
            );
            return Err(Fault::new(Fault::RUNAWAY, cause));
        }
        if self.graph.len() > limits::NODES {
            let most = limits::NODES;
            let cause = format!("the run-time graph has grown to {most} nodes");
            return Err(Fault::no_room(cause));
        }
        self.activations += 1;
        Ok(())
    }

    pub(super) fn set_state(&mut self, id: NodeId, state: State) {
        if let Some(node) = self.graph.get_mut(id) {
            node.state = state;
        }
    }

    pub(super) fn end(&mut self, id: NodeId, success: bool) {
        self.tasks.push(Task::Report(id, Report::ended(success)));
    }

    /// Ends a node with the result that is neutral for its operator: success under `;`, and
    /// failure under `+`.
    pub(super) fn do_nothing(&mut self, id: NodeId) {
        self.end(id, self.graph.get(id).is_some_and(|node| node.neutral));
    }

    /// Makes a node a leaf that waits to act.
    pub(super) fn offer(&mut self, id: NodeId, state: State) {
        self.set_state(id, state);
        let waits = Report {
            success: false,
            ended: false,
        };
        self.tasks.push(Task::Report(id, waits));
    }

    pub(super) fn activate_under(&mut self, parent: NodeId, child: Node) {
        let child = self.graph.add_under(parent, child);
        self.tasks.push(Task::Activate(child));
    }

    /// Activates an operand of a negation, a conditional or deactivation code.
    pub(super) fn activate_operand(&mut self, id: NodeId, operand: usize) {
        let child = self.graph.get(id).and_then(|node| {
            let is_tested = operand == 0 && !node.form().is_transparent();
            Some(Node {
                neutral: is_tested || node.neutral,
                ..node.operand(operand)?
            })
        });
        match child {
            Some(child) => self.activate_under(id, child),
            None => self.do_nothing(id),
        }
    }

    /// Replaces a node's template by one of its operands, and activates the node again.
    fn become_operand(&mut self, id: NodeId, operand: usize) {
        if let Some(node) = self.graph.get_mut(id)
            && let Some(&template) = node.template().operands.get(operand)
        {
            (node.template, node.state) = (template, State::Activating(Vec::new()));
            return self.tasks.push(Task::Activate(id));
        }
        self.do_nothing(id);
    }

    fn declare(&mut self, id: NodeId, variable: Variable) {
        if let Some(node) = self.graph.get_mut(id) {
            node.scope = Some(self.data.declare(variable, node.scope));
        }
        self.become_operand(id, 0);
    }

    fn launch(&mut self, id: NodeId) {
        self.do_nothing(id);
        if let Some(launched) = self.graph.get(id).and_then(|node| node.operand(0)) {
            let root = self.graph.add(launched);
            self.tasks.push(Task::Activate(root));
        }
    }

    fn variable_of(&mut self, id: NodeId, piece: Option<&Piece>) -> Result<VariableId, Fault> {
        let scope = self.graph.get(id).and_then(|node| node.scope);
        match piece.map(|piece| &piece.meaning) {
            Some(Meaning::Variable(binding)) => self.data.find(binding, scope),
            _ => Err(Fault::frame("this is not a variable")),
        }
    }

    fn actual(
        &mut self,
        id: NodeId,
        mode: Mode,
        piece: &Piece,
        value: Cell,
    ) -> Result<Actual, Fault> {
        let passing = match mode {
            Mode::Input => Passing::Input,
            Mode::Forcing => Passing::Forced(value),
            Mode::Output => Passing::Output(self.variable_of(id, Some(piece))?),
            Mode::Adapting => {
                let formal = self.variable_of(id, Some(piece))?;
                match self.data.get(formal).map(|formal| formal.passing) {
                    Some(Passing::Output(_)) => Passing::Output(formal),
                    given => given.unwrap_or(Passing::Input),
                }
            }
        };
        let value = match passing {
            Passing::Forced(wanted) => wanted,
            _ => value,
        };
        Ok(Actual { value, passing })
    }

    fn call(
        &mut self,
        id: NodeId,
        name: &Name,
        actuals: Vec<Actual>,
        scripts: &Scripts,
    ) -> Result<(), Fault> {
        scripts
            .check_call(name, actuals.len(), self.by_hand)
            .map_err(|cause| Fault::new(Fault::UNDEFINED, cause))?;
        scripts.check_indexes(name, actuals.iter().map(|actual| actual.value))?;
        match scripts.callees(name) {
            [] => self.offer(id, State::Action),
            [script] if !script.is_communication() => {
                let mut scope = None;
                let formals = script.parameters().zip(actuals);
                let links = formals.map(|(name, actual)| self.data.pass(name, actual, &mut scope));
                let links = links
                    .filter(|link| link.passing != Passing::Input)
                    .collect();
                if let Some(call) = self.graph.get_mut(id) {
                    call.state = State::Call(links);
                    let body = Node {
                        pass: call.pass,
                        neutral: call.neutral,
                        ..Node::of(script.clone(), scope)
                    };
                    self.activate_under(id, body);
                }
            }
            communications => {
                self.offer(id, State::Partner(actuals));
                self.seek_partners(id, name, communications);
            }
        }
        Ok(())
    }
}
