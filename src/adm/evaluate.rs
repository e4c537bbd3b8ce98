//! Evaluating expressions, and making formulas of them.
//!
//! Evaluation never enters another definition: it reads the value that the store
//! holds. So it goes only as deep as the source is nested.

use basement_vm::machine::{Cell, Pid};
use basement_vm::node::Rng;
use rustc_hash::FxHashMap;

use super::list::List;
use super::operators::{self, Operator};
use super::probe::NodeView;
use super::store::Source;
use super::syntax::{Form, Reference};
use super::value::{Evaluated, NoValue};
use super::{Expr, Key, Probe, Store, Value};

/// The effort of one node of a tree, in the units of
/// [`basement_vm::machine::Fuel::add_effort`].
const NODE_EFFORT: usize = 8;

/// What an expression is evaluated in, and what it has read.
pub struct Scope<'a> {
    store: &'a Store,
    /// The node, if probes are to read it directly. Otherwise they read the store's samples.
    pub view: Option<&'a dyn NodeView>,
    pub arguments: Vec<Value>,
    /// The variables of an instance that is being made.
    pub fresh: FxHashMap<Key, Evaluated>,
    /// The seed and the stream for `rand`. Each formula has its own stream, so its value
    /// does not depend on when or how often it is evaluated.
    pub seed: (u64, u64),
    rng: Option<Rng>,
    pub reads: Vec<Source>,
    pub effort: usize,
}

impl<'a> Scope<'a> {
    pub fn new(store: &'a Store, stream: u64) -> Scope<'a> {
        Scope {
            store,
            view: None,
            arguments: Vec::new(),
            fresh: FxHashMap::default(),
            seed: (store.seed(), stream),
            rng: None,
            reads: Vec::new(),
            effort: 0,
        }
    }

    pub fn value(&mut self, expr: &Expr) -> Evaluated {
        let value = match expr {
            Expr::Constant(value) => value.clone(),
            Expr::Undefined | Expr::Any => return Err(NoValue::Undefined),
            Expr::Forth(_, cell) => Value::Integer(*cell),
            Expr::Parameter(_, index) => self
                .arguments
                .get(*index)
                .ok_or(NoValue::Undefined)?
                .clone(),
            Expr::Variable(key) => self.read(key)?,
            Expr::Compound(form, parts) => self.compound(form, parts)?,
        };
        self.effort += NODE_EFFORT + value.size();
        Ok(value)
    }

    pub fn values(&mut self, exprs: &[Expr]) -> Evaluated<Vec<Value>> {
        exprs.iter().map(|expr| self.value(expr)).collect()
    }

    pub fn key(&mut self, reference: &Reference) -> Evaluated<Key> {
        let subscripts = self.values(&reference.subscripts)?;
        Ok(Key::new(&reference.name, &subscripts, reference.dialect))
    }

    pub fn cell(&mut self, expr: &Expr) -> Evaluated<Cell> {
        self.value(expr)?.to_cell()
    }

    /// The fields of a pattern, with `None` for a `?`.
    pub fn fields(&mut self, fields: &[Expr]) -> Evaluated<Vec<Option<Cell>>> {
        let field = |field: &Expr| match field {
            Expr::Any => Ok(None),
            given => self.cell(given).map(Some),
        };
        fields.iter().map(field).collect()
    }

    /// The formula that an expression makes now: parameters, subscripts and what
    /// stands between bars are replaced by their values.
    pub fn bind(&mut self, expr: &Expr) -> Evaluated<Expr> {
        self.effort += NODE_EFFORT;
        Ok(match expr {
            Expr::Parameter(..) | Expr::Compound(Form::Now, _) => Expr::Constant(self.value(expr)?),
            Expr::Compound(Form::Subscripted(name, dialect), subscripts) => {
                Expr::Variable(Key::new(name, &self.values(subscripts)?, *dialect))
            }
            Expr::Compound(form, parts) => {
                let parts: Vec<Expr> = parts
                    .iter()
                    .map(|part| self.bind(part))
                    .collect::<Evaluated<_>>()?;
                // `-1` and `[1, 2]` are how some values are written.
                let is_value = matches!(form, Form::Negate | Form::List)
                    && parts.iter().all(|part| matches!(part, Expr::Constant(_)));
                let bound = Expr::Compound(form.clone(), parts);
                let value = is_value.then(|| self.value(&bound).ok()).flatten();
                value.map_or(bound, Expr::Constant)
            }
            plain => plain.clone(),
        })
    }

    fn read(&mut self, key: &Key) -> Evaluated {
        self.reads.push(Source::Variable(key.clone()));
        let stored = || Some(&self.store.variable(key)?.value);
        match self.fresh.get(key).or_else(stored) {
            Some(Ok(value)) => Ok(value.clone()),
            Some(Err(_)) => Err(NoValue::Through(key.clone())),
            None => Err(NoValue::Missing(key.clone())),
        }
    }

    fn compound(&mut self, form: &Form, parts: &[Expr]) -> Evaluated {
        match form {
            Form::Now => self.value(&parts[0]),
            Form::Subscripted(name, dialect) => {
                let key = Key::new(name, &self.values(parts)?, *dialect);
                self.read(&key)
            }
            Form::Negate => operators::negate(&self.value(&parts[0])?),
            Form::Not => Ok(Value::Truth(!self.value(&parts[0])?.to_truth()?)),
            Form::Chain(operators) => self.chain(operators, parts),
            Form::Choice => self.choose(parts),
            Form::List => Value::list(List::new(self.values(parts)?)),
            Form::Item => operators::item(&self.value(&parts[0])?, &self.value(&parts[1])?),
            Form::Length => operators::length(&self.value(&parts[0])?),
            Form::Call(function) => (function.apply)(&self.values(parts)?),
            Form::Rand => self.rand(&parts[0]),
            Form::Tuples(reading) => {
                let fields = self.fields(parts)?;
                self.probe(Probe::Tuples(*reading, fields.into()))
            }
            Form::Agent(variable) => {
                let pid = Pid(self.value(&parts[0])?.to_integer()?);
                self.probe(Probe::Agent(pid, variable.clone()))
            }
        }
    }

    fn chain(&mut self, operators: &[Operator], parts: &[Expr]) -> Evaluated {
        let is_at = |expr: &Expr| matches!(expr, Expr::Undefined);
        let mut left = self.value(&parts[0]);
        for (index, (&operator, right)) in operators.iter().zip(&parts[1..]).enumerate() {
            // Comparing with a written `@` asks whether the other side has a value.
            let test =
                |other: Evaluated| Value::Truth(other.is_err() == (operator == Operator::Equal));
            left = Ok(match operator {
                Operator::Equal | Operator::Unequal if is_at(right) => test(left),
                Operator::Equal | Operator::Unequal if index == 0 && is_at(&parts[0]) => {
                    test(self.value(right))
                }
                Operator::Or if left.clone()?.to_truth()? => return Ok(Value::Truth(true)),
                Operator::And if !left.clone()?.to_truth()? => return Ok(Value::Truth(false)),
                _ => operator.apply(&left?, &self.value(right)?)?,
            });
        }
        left
    }

    fn choose(&mut self, parts: &[Expr]) -> Evaluated {
        let (cases, otherwise) = parts.as_chunks();
        for [condition, result] in cases {
            if self.value(condition)?.to_truth()? {
                return self.value(result);
            }
        }
        self.value(&otherwise[0])
    }

    fn rand(&mut self, sides: &Expr) -> Evaluated {
        let sides = self.value(sides)?.to_integer()?;
        if sides < 1 {
            return Err(NoValue::failed(format!("no number lies from 1 to {sides}")));
        }
        self.reads.push(Source::Seed);
        let (seed, stream) = self.seed;
        let rng = self.rng.get_or_insert_with(|| Rng::new(seed, stream));
        Ok(Value::Integer(rng.between(1, sides)))
    }

    fn probe(&mut self, probe: Probe) -> Evaluated {
        self.reads.push(Source::Probe(probe.clone()));
        let sample = match self.view {
            Some(view) => probe.sample(view, &mut self.effort),
            None => self.store.samples.get(&probe),
        };
        sample.map(Value::Integer).ok_or(NoValue::Unseen(probe))
    }
}

impl Expr {
    /// The expression as it is in one instance: with values for its parameters, and for the
    /// subscripts that depend on nothing else. The store plays no part.
    pub fn with_arguments(&self, arguments: &[Value]) -> Expr {
        let Expr::Compound(form, parts) = self else {
            return match self {
                Expr::Parameter(_, index) => Expr::Constant(arguments[*index].clone()),
                plain => plain.clone(),
            };
        };
        let parts: Vec<Expr> = parts
            .iter()
            .map(|part| part.with_arguments(arguments))
            .collect();
        if let Form::Subscripted(name, dialect) = form {
            let nothing = Store::default();
            let mut scope = Scope::new(&nothing, 0);
            if let (Ok(subscripts), []) = (scope.values(&parts), &scope.reads[..]) {
                return Expr::Variable(Key::new(name, &subscripts, *dialect));
            }
        }
        Expr::Compound(form.clone(), parts)
    }
}
