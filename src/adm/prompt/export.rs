//! A model as source that builds it again as it stands.
//!
//! A variable that has been redefined first gets its value, and its formula only
//! when all instances are there. So no definition is circular on the way.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::store::Variable;
use crate::syntax::Assignment;
use crate::{Controls, Definition, Dialect, Entity, Expr, Mode, Model};

/// Source that switches dialect where it has to.
#[derive(Default)]
struct Script<'a> {
    text: String,
    dialect: Option<Dialect>,
    described: BTreeMap<&'a str, &'a Arc<Entity>>,
    formulas: Vec<&'a Definition>,
}

impl<'a> Script<'a> {
    fn line(&mut self, dialect: Dialect, line: &str) {
        if self.dialect.replace(dialect) != Some(dialect) {
            self.text += &format!("%{}\n", dialect.name());
        }
        self.text += line;
        self.text.push('\n');
    }

    fn describe(&mut self, entity: &'a Arc<Entity>) {
        let known = self.described.insert(&entity.name, entity);
        if !known.is_some_and(|known| Arc::ptr_eq(known, entity)) {
            self.line(entity.dialect, &entity.text);
        }
    }

    fn define(
        &mut self,
        Variable {
            definition, value, ..
        }: &'a Variable,
    ) {
        let value = value.clone().map_or(Expr::Undefined, Expr::Constant);
        if definition.formula.varies() {
            self.line(
                definition.dialect,
                &format!("define {} = {value};", definition.key),
            );
            self.formulas.push(definition);
        } else {
            self.line(definition.dialect, &format!("define {definition};"));
        }
    }
}

/// Whether instantiating would give a variable the definition that it has now.
fn is_original(variable: &Variable, declared: &Assignment) -> bool {
    variable.definition.span == declared.span && !declared.formula.has_bars()
}

pub(super) fn source_of(model: &Model) -> String {
    let (store, mut script) = (&model.store, Script::default());
    let dialect = store
        .entities()
        .next()
        .map_or(Dialect::Slade, |entity| entity.dialect);
    script.line(dialect, &format!("model {}\nreset", model.name));
    let settings = model
        .controls
        .settings()
        .into_iter()
        .zip(Controls::default().settings());
    for (setting, _) in settings.filter(|(setting, default)| setting != default) {
        script.line(dialect, &format!("set {setting}"));
    }

    for variable in store
        .variables()
        .filter(|variable| variable.owner.is_none())
    {
        script.define(variable);
    }
    for instance in store.instances() {
        script.describe(&instance.entity);
        script.line(instance.entity.dialect, &format!("{instance};"));
        let variables = instance
            .variables
            .iter()
            .filter_map(|key| store.variable(key));
        for (variable, declared) in variables.zip(&instance.entity.definitions) {
            if !is_original(variable, declared) {
                script.define(variable);
            }
        }
    }
    store.entities().for_each(|entity| script.describe(entity));
    for definition in std::mem::take(&mut script.formulas) {
        script.line(definition.dialect, &format!("define {definition};"));
    }
    if matches!(
        model.mode,
        Mode::Running {
            in_background: true,
            ..
        }
    ) {
        script.line(dialect, "run");
    }
    script.text + "%forth\n"
}
