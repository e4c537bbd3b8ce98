//! A process as the debugger and the screen show it.

use basement_notation::wording::{clipped, the_rest};
use basement_vm::machine::{Call, Cell, Library, Segments, TICKS_PER_MS};
use basement_vm::node::{Panel, PanelRow};

use super::{Node, NodeId, Stage, State, Status, Task, Variable, Vm, Wait};
use crate::template::{Form, FragmentKind};

/// How much of a large process is shown.
const GRAPH_ROWS: usize = 200;
const REQUESTS_NAMED: usize = 24;
const CALLS_FOLLOWED: usize = 200;
const CELLS_SHOWN: usize = 8;
const LABEL_WIDTH: usize = 48;

impl Vm {
    /// The node that the next step is about, or else the newest request.
    pub(super) fn focus(&self) -> Option<NodeId> {
        let newest = || self.graph.unordered().map(|(id, _)| id).max();
        match self.tasks.last() {
            Some(
                &(Task::Activate(id)
                | Task::Run(id)
                | Task::Search(id)
                | Task::Exclude(id)
                | Task::Report(id, _)),
            ) if self.graph.get(id).is_some() => Some(id),
            _ => self.agenda.first().or(self.agenda.newest()).or_else(newest),
        }
    }

    /// The next step, and the calls that led to it. A script goes by its bare name
    /// only when it is entered or its code runs, which is where `break` stops.
    pub(super) fn calls(&self, library: &Library) -> Vec<Call> {
        let Some((id, node)) = self.focus().and_then(|id| Some((id, self.graph.get(id)?))) else {
            return Vec::new();
        };
        let phase = match self.tasks.last() {
            Some(Task::Activate(_)) if node.template == node.script.body() => None,
            Some(Task::Run(_)) => None,
            Some(Task::Activate(_)) => Some("activation"),
            Some(Task::Search(_)) => Some("search for partners"),
            Some(Task::Exclude(_)) => Some("exclusion"),
            Some(Task::Report(_, report)) if report.success => Some("success"),
            Some(Task::Report(_, report)) if report.ended => Some("failure"),
            Some(Task::Report(..)) => Some("activation"),
            _ => Some("try-out"),
        };
        let call_at = |node: &Node| Call {
            name: node.script.name.clone(),
            span: node.template().span,
        };
        let mut calls = match (&node.job, phase) {
            (Some(job), None) => {
                let code = Segments {
                    global: &library.global,
                    root: &node.script.code,
                    side: &[],
                };
                let sites = code.callers(job.context.ip, &job.context.returns);
                sites.into_iter().map(|site| code.call_at(site)).collect()
            }
            (None, None) => vec![call_at(node)],
            (_, Some(phase)) => vec![Call {
                name: format!("{} ({phase})", node.script.name).into(),
                ..call_at(node)
            }],
        };
        let above = self.graph.ancestors(id).take(CALLS_FOLLOWED);
        let callers =
            above.filter(|(_, it)| matches!(it.state, State::Call(_) | State::Partner(_)));
        calls.extend(callers.map(|(_, caller)| call_at(caller)));
        calls
    }

    /// What it offers, for a row of the process table.
    pub(super) fn summary(&self) -> Option<String> {
        let nodes = self.graph.unordered();
        match nodes
            .filter(|&(id, node)| self.is_offered(id, node))
            .count()
        {
            0 if self.graph.is_empty() => Some("the next `try`".to_owned()),
            0 => self.agenda.next_due().map(|tick| format!("tick {tick}")),
            1 => Some("its 1 offer".to_owned()),
            offers => Some(format!("one of {offers} offers")),
        }
    }

    /// A sentence for each request, beginning with those that are offered.
    pub(super) fn explain(&self, library: &Library) -> Vec<String> {
        let all = self.graph.select(|_| true).into_iter();
        let (offered, others): (Vec<_>, Vec<_>) =
            all.partition(|&(id, node)| self.is_offered(id, node));
        let offered = offered.into_iter().map(|request| ("offers", request));
        let begun = others
            .into_iter()
            .filter(|(_, node)| matches!(node.state, State::Fragment(_)));
        let mut requests = offered.chain(begun.map(|request| ("is performing", request)));

        let sentence = |(verb, (id, node)): (&str, (NodeId, &Node))| {
            let (label, script) = (self.label(node, library), &node.script.name);
            let sentence = format!("it {verb} `{label}` in `{script}`");
            let remark = self.remark(id, node, library);
            remark.map_or(sentence.clone(), |remark| format!("{sentence}: {remark}"))
        };
        let mut lines: Vec<String> = requests
            .by_ref()
            .take(REQUESTS_NAMED)
            .map(sentence)
            .collect();
        lines.extend(the_rest(lines.len(), lines.len() + requests.count()));
        match (self.graph.is_empty(), self.succeeded) {
            (true, true) => lines.push("it has ended with success".to_owned()),
            (true, false) => lines.push("it has failed".to_owned()),
            (false, true) => lines.push("it can succeed now".to_owned()),
            (false, false) => {}
        }
        lines
    }

    pub(super) fn views(&self, library: &Library) -> Vec<Panel> {
        let plain = |text| PanelRow { text, lit: false };
        let node = self.focus().and_then(|id| self.graph.get(id));
        let visible = self.data.scope(node.and_then(|node| node.scope));
        let variables = visible.chain(self.data.shared.values().copied());
        let variables = variables.filter_map(|id| self.data.get(id));
        let job = node.and_then(|node| node.job.as_ref());
        let stack = job.map(|job| &job.context.data).filter(|it| !it.is_empty());
        let stack = stack.map(|cells| {
            let top = cells.iter().skip(cells.len().saturating_sub(CELLS_SHOWN));
            format!("<{}> {}", cells.len(), show(top.copied(), " ", library))
        });
        let signals = self.inbox.iter().take(REQUESTS_NAMED);
        let signals = signals.map(|it| show([it.name.0, it.argument], " ", library));

        let panels: [(&str, Vec<PanelRow>); 4] = [
            ("run-time graph", self.draw(library)),
            (
                "variables",
                variables.map(|it| plain(assignment(it, library))).collect(),
            ),
            ("data stack", stack.into_iter().map(plain).collect()),
            ("signals", signals.map(plain).collect()),
        ];
        let panels = panels.into_iter().filter(|(_, rows)| !rows.is_empty());
        let panels = panels.map(|(title, rows)| Panel {
            title: title.to_owned(),
            rows,
        });
        panels.collect()
    }

    /// The graph as a tree, with the offered actions lit.
    pub fn draw(&self, library: &Library) -> Vec<PanelRow> {
        let mut roots = self.graph.select(|node| node.parents().is_empty());
        roots.sort_by_key(|(_, root)| std::cmp::Reverse(root.place.rank));
        let mut to_draw: Vec<_> = roots
            .into_iter()
            .map(|(id, node)| (id, node, String::new(), String::new()))
            .collect();
        let mut rows = Vec::new();
        while let Some((id, node, branch, indent)) = to_draw.pop() {
            if rows.len() == GRAPH_ROWS {
                let text = format!("... of {} nodes in all", self.graph.len());
                rows.push(PanelRow { text, lit: false });
                break;
            }
            let remark = self.remark(id, node, library);
            let remark = remark.map(|it| format!("  ({it})")).unwrap_or_default();
            rows.push(PanelRow {
                text: format!("{branch}{}{remark}", self.label(node, library)),
                lit: self.is_offered(id, node),
            });
            let children = node.children.values().filter_map(|&child| {
                let shown = self.graph.get(child)?;
                let is_search = matches!(shown.state, State::Search(_));
                (!is_search && shown.parents().first() == Some(&id)).then_some((child, shown))
            });
            let children: Vec<_> = children.take(GRAPH_ROWS).collect();
            for (index, (child, shown)) in children.into_iter().rev().enumerate() {
                let (fork, stem) = if index == 0 {
                    ("└─ ", "   ")
                } else {
                    ("├─ ", "│  ")
                };
                to_draw.push((child, shown, indent.clone() + fork, indent.clone() + stem));
            }
        }
        if rows.is_empty() {
            let text = if self.succeeded { "(-)" } else { "()" }.to_owned();
            rows.push(PanelRow { text, lit: false });
        }
        rows
    }

    fn is_offered(&self, id: NodeId, node: &Node) -> bool {
        match node.state {
            State::Fragment(Stage::Offered) | State::Action | State::Handshake => true,
            State::Partner(_) => self.graph.is_waiting(id),
            _ => false,
        }
    }

    fn label(&self, node: &Node, library: &Library) -> String {
        let (script, template) = (&node.script, node.template());
        let with = |name: &str, values: Vec<String>| match values.is_empty() {
            true => name.to_owned(),
            false => format!("{name}({})", values.join(", ")),
        };
        match (&node.state, &template.form) {
            (State::Communication(_), _) => script.name.to_string(),
            (State::Handshake, _) => "(-)".to_owned(),
            (State::Partner(actuals), Form::Call { name, .. }) => {
                let values = actuals.iter().map(|actual| match actual.gives_value() {
                    true => library.symbols.show(actual.value),
                    false => "?".to_owned(),
                });
                with(name, values.collect())
            }
            (State::Call(_), Form::Call { name, modes }) => {
                // The parameters are the outermost variables that the body can see.
                let body = node.children.values().find_map(|&id| self.graph.get(id));
                let scope = body.filter(|body| body.script.name == *name);
                let scope: Vec<_> = self.data.scope(scope.and_then(|it| it.scope)).collect();
                let formals = scope.iter().rev().take(modes.len());
                let values = formals.map(|&id| library.symbols.show(self.data.value(id)));
                with(name, values.collect())
            }
            (_, Form::Operator { operator, .. }) => operator.symbol().to_owned(),
            (_, Form::Not) => "~".to_owned(),
            (_, Form::ReactiveNot) => "-".to_owned(),
            (_, Form::Conditional) => "? :".to_owned(),
            (_, Form::DeactivationCode) => {
                let code = template.pieces.iter().map(|piece| script.quote(piece.span));
                shorten(&format!("> {{ {} }}", code.collect::<String>()))
            }
            _ => shorten(script.quote(template.span)),
        }
    }

    /// What a node waits for, or how far it has come.
    fn remark(&self, id: NodeId, node: &Node, library: &Library) -> Option<String> {
        match &node.state {
            State::Operator(progress) if progress.loops => Some(format!("pass {}", progress.pass)),
            State::Communication(it) if !it.is_bound => Some("on trial".to_owned()),
            State::Partner(_) if !self.graph.is_waiting(id) => Some("communicating".to_owned()),
            State::Partner(_) => Some("waits for a partner".to_owned()),
            State::Fragment(_) => self.fragment_remark(id, node, library),
            _ => None,
        }
    }

    fn fragment_remark(&self, id: NodeId, node: &Node, library: &Library) -> Option<String> {
        let request = self.agenda.get(id)?;
        if let Some(ticks) = self.agenda.remaining(request) {
            return Some(match self.agenda.is_held(request) {
                true => format!("held up, with {} ms left", ticks.div_ceil(TICKS_PER_MS)),
                false => format!("until tick {}", self.agenda.clock + ticks),
            });
        }
        let Status::Stalled(wait) = &request.status else {
            let is_held = request.status == Status::Ready && self.agenda.is_held(request);
            return is_held.then(|| "waits for a higher priority".to_owned());
        };
        let awaited = match wait {
            Wait::Tuple(pattern) => {
                Some(format!("a tuple {}", library.show_pattern(pattern, None)))
            }
            Wait::Signal(name) => Some(format!("the signal {}", library.symbols.show(name.0))),
            Wait::Stop(pid) => Some(format!("process {pid} to stop")),
            Wait::Change(_) if *node.form() == Form::Fragment(FragmentKind::Unsure) => {
                Some("its test to hold".to_owned())
            }
            Wait::Change(_) => Some("a change".to_owned()),
            Wait::Time => None,
        };
        let deadline = self.deadline(id).map(|tick| format!("tick {tick}"));
        let all: Vec<String> = awaited.into_iter().chain(deadline).collect();
        Some(format!("waits for {}", all.join(" or ")))
    }
}

fn show(cells: impl IntoIterator<Item = Cell>, separator: &str, library: &Library) -> String {
    let cells = cells.into_iter().map(|cell| library.symbols.show(cell));
    cells.collect::<Vec<_>>().join(separator)
}

fn assignment(variable: &Variable, library: &Library) -> String {
    let cells = show(variable.cells().take(CELLS_SHOWN), ", ", library);
    let is_cut = variable.cells().len() > CELLS_SHOWN;
    format!(
        "{} = {cells}{}",
        variable.name,
        if is_cut { ", ..." } else { "" }
    )
}

/// Source on one short line.
fn shorten(source: &str) -> String {
    let words: Vec<&str> = source.split_whitespace().take(LABEL_WIDTH).collect();
    clipped(words.join(" "), LABEL_WIDTH)
}
