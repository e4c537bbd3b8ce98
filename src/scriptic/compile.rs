//! Compiles the pieces of Forth in a script, each with the variables that it can see.
//!
//! The compiler for Agent FORTH does the work. It is shown the script's own names
//! as words of a class, and each call of one becomes a `SYS` for the VM to carry out.

use std::iter::successors;
use std::mem;

use basement_forth::Forth;
use basement_forth::class::Compiler;
use basement_notation::context::at;
use basement_vm::machine::{Blueprint, Kind, Library, Object, Op, Overlay};
use basement_vm::source::{Diagnostic, Name, Span, did_you_mean};
use basement_vm::world::edits::Define;

use super::limits;
use super::scripts::Scripts;
use super::template::{Binding, Form, Meaning, Mode, Piece, Script, Word};

/// A declaration of a variable, with the scope around it.
struct Declaration {
    name: Name,
    outer: Scope,
    is_parameter: bool,
}

/// The innermost declaration.
type Scope = Option<usize>;

struct Binder<'a> {
    script: &'a mut Script,
    declarations: Vec<Declaration>,
    scripts: &'a Scripts,
    forth: &'a Forth,
    library: Overlay<'a>,
}

/// Gives every piece its meaning. The edit adds the prompt's words that they use to the library.
pub fn compile(
    script: &mut Script,
    forth: &Forth,
    library: &Library,
) -> Result<Define, Diagnostic> {
    let parameters: Vec<Name> = script.parameters().cloned().collect();
    let mut templates = mem::take(&mut script.templates);
    let mut binder = Binder {
        script,
        declarations: Vec::new(),
        scripts: Scripts::of(library),
        forth,
        library: Overlay::new(library),
    };
    let outermost = parameters
        .into_iter()
        .fold(None, |outer, name| binder.declare(name, outer, true));

    let mut scopes = vec![outermost; templates.len()];
    for (index, template) in templates.iter().enumerate().rev() {
        let inner = match &template.form {
            Form::Local { name, .. } | Form::Private(name) => {
                binder.declare(name.clone(), scopes[index], false)
            }
            _ => scopes[index],
        };
        for operand in &template.operands {
            scopes[operand.0] = inner;
        }
    }
    for (template, scope) in templates.iter_mut().zip(scopes) {
        let pieces = template.pieces.iter_mut().enumerate();
        for (index, piece) in pieces.filter(|(_, piece)| !piece.span.is_nowhere()) {
            piece.meaning = binder.meaning(&template.form, index, piece, scope)?;
        }
    }
    binder.script.templates = templates;
    Ok(binder.library.into())
}

impl Binder<'_> {
    fn declare(&mut self, name: Name, outer: Scope, is_parameter: bool) -> Scope {
        self.declarations.push(Declaration {
            name,
            outer,
            is_parameter,
        });
        Some(self.declarations.len() - 1)
    }

    /// The local declarations in a scope, innermost first.
    fn locals(&self, scope: Scope) -> impl Iterator<Item = &Declaration> {
        let at = |scope: Scope| scope.map(|index| &self.declarations[index]);
        successors(at(scope), move |declaration| at(declaration.outer))
    }

    /// The variables in a scope. Of two with one name, the first hides the second.
    fn variables(&self, scope: Scope) -> Vec<(Name, Binding)> {
        let locals = self.locals(scope).enumerate();
        let locals = locals.map(|(since, local)| (local.name.clone(), Binding::Local(since)));
        let shared = self.scripts.shared.iter().map(|(name, &length)| {
            let name = name.clone();
            (name.clone(), Binding::Shared { name, length })
        });
        let all = locals.chain(shared);
        all.take(limits::VISIBLE_VARIABLES + 1).collect()
    }

    fn meaning(
        &mut self,
        form: &Form,
        index: usize,
        piece: &Piece,
        scope: Scope,
    ) -> Result<Meaning, Diagnostic> {
        let (text, span) = (self.script.quote(piece.span), piece.span);
        let variables = self.variables(scope);
        if variables.len() > limits::VISIBLE_VARIABLES {
            let most = limits::VISIBLE_VARIABLES;
            let message = format!("more than {most} variables can be seen from here");
            return Err(Diagnostic::new(message, span));
        }
        let mode = match form {
            Form::Call { modes, .. } => modes[index],
            _ => Mode::Input,
        };
        let local = self.locals(scope).find(|local| *local.name == *text);
        if mode == Mode::Adapting && !local.is_some_and(|local| local.is_parameter) {
            let message =
                format!("`?!` passes on a parameter's mode, and `{text}` is no parameter");
            return Err(Diagnostic::new(message, span));
        }
        let is_code = matches!(form, Form::Fragment(_)) && index == Form::FRAGMENT_CODE;
        match variables.iter().find(|(name, _)| **name == *text) {
            Some((_, binding)) if form.wants_value(index) && !is_code => {
                Ok(Meaning::Variable(binding.clone()))
            }
            None if mode == Mode::Output || matches!(form, Form::Private(_)) => {
                let near = did_you_mean(text, variables.iter().map(|(name, _)| &**name));
                Err(Diagnostic::new(format!("`{text}` is not a variable"), span).help(near))
            }
            _ => self.code(span, variables),
        }
    }

    fn code(&mut self, span: Span, mut names: Vec<(Name, Binding)>) -> Result<Meaning, Diagnostic> {
        names.extend(Word::ALL.map(|word| (word.name().into(), Binding::Word(word))));
        let mut class = Blueprint::new("this script".into(), span);
        class.objects.extend(names.iter().map(|(name, _)| Object {
            name: name.clone(),
            span,
            kind: Kind::Function,
            body: None,
        }));
        let refusal = at(span);
        let frame = class.link().map_err(refusal)?;
        let mut compiler = Compiler::within(&frame, self.forth, self.library.base());
        // All the pieces of a script add to one overlay.
        mem::swap(&mut compiler.library, &mut self.library);
        let mut body = compiler.snippet(span)?;
        self.library = compiler.library;

        for (op, &span) in body.ops.iter_mut().zip(&body.spans) {
            match *op {
                Op::Call(row) => *op = self.bind(&names[row.index()].1),
                Op::Xt(row) => {
                    let message = format!("`{}` has no execution token", names[row.index()].0);
                    return Err(Diagnostic::new(message, span));
                }
                _ => {}
            }
        }
        let code = &mut self.script.code;
        let row = code.declare(self.script.name.clone());
        code.define(row, &body, span).map_err(refusal)?;
        Ok(Meaning::Code(row))
    }

    fn bind(&mut self, binding: &Binding) -> Op {
        let bindings = &mut self.script.bindings;
        let known = bindings.iter().position(|known| known == binding);
        let index = known.unwrap_or_else(|| {
            bindings.push(binding.clone());
            bindings.len() - 1
        });
        Op::Sys(index as u32)
    }
}
