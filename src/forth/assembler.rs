//! Builds the body of one word, with its control structures. Both dialects use it.

use basement_vm::machine::{Body, Cell, Op};
use basement_vm::source::{Diagnostic, Span};

use super::Declaration;

/// A word that shapes the flow of control.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Control {
    If,
    Else,
    Then,
    Ahead,
    Begin,
    Until,
    While,
    Repeat,
    Again,
    Do,
    QDo,
    Loop,
    PlusLoop,
    Leave,
    Case,
    Of,
    EndOf,
    EndCase,
    Exit,
}

const fn control(
    name: &'static str,
    word: Control,
    effect: &'static str,
    help: &'static str,
) -> (Declaration, Control) {
    (Declaration { name, effect, help }, word)
}

impl Control {
    #[rustfmt::skip]
    pub const WORDS: &[(Declaration, Control)] = &[
        control("if", Control::If, "( flag -- )", "Run what follows if the flag is not zero"),
        control("else", Control::Else, "( -- )", "Begin what runs if the flag was zero"),
        control("then", Control::Then, "( -- )", "End an `if`"),
        control("endif", Control::Then, "( -- )", "End an `if`, like `then`"),
        control("ahead", Control::Ahead, "( -- )", "Jump to the matching `then`"),
        control("begin", Control::Begin, "( -- )", "Begin a loop"),
        control("until", Control::Until, "( flag -- )", "Go back to `begin` if the flag is zero"),
        control("while", Control::While, "( flag -- )", "Leave the loop if the flag is zero"),
        control("repeat", Control::Repeat, "( -- )", "Go back to `begin`; `while` leaves to here"),
        control("again", Control::Again, "( -- )", "Go back to `begin`"),
        control("do", Control::Do, "( limit first -- )", "Begin a counted loop"),
        control("?do", Control::QDo, "( limit first -- )", "Begin a counted loop that may run no times"),
        control("loop", Control::Loop, "( -- )", "Count by one, and end the loop at its limit"),
        control("+loop", Control::PlusLoop, "( n -- )", "Count by n, and end the loop once past its limit"),
        control("leave", Control::Leave, "( -- )", "End the innermost counted loop at once"),
        control("case", Control::Case, "( -- )", "Begin a choice among values"),
        control("of", Control::Of, "( x value -- x | )", "Run what follows if x is the value"),
        control("endof", Control::EndOf, "( -- )", "End what `of` began"),
        control("endcase", Control::EndCase, "( x -- )", "End a choice, and drop the value that nothing matched"),
        control("exit", Control::Exit, "( -- )", "Return from this word"),
    ];

    pub fn find(name: &str) -> Option<Control> {
        let mut words = Control::WORDS.iter();
        let found = words.find(|(declaration, _)| declaration.name.eq_ignore_ascii_case(name));
        found.map(|&(_, word)| word)
    }

    fn name(self) -> &'static str {
        let found = Control::WORDS.iter().find(|&&(_, word)| word == self);
        found.map_or("", |(declaration, _)| declaration.name)
    }
}

/// A structure that has been opened and not closed.
#[derive(Clone, Debug)]
pub struct Open {
    word: Control,
    /// The branch to resolve, or the place to branch back to.
    at: usize,
    /// The branches that lead to the end of a `case`.
    exits: Vec<usize>,
    span: Span,
}

const FORWARD: &[Control] = &[Control::If, Control::Else, Control::Ahead, Control::While];
const COUNTED: &[Control] = &[Control::Do, Control::QDo];

#[derive(Clone, Debug, Default)]
pub struct Assembler {
    pub body: Body,
    /// The control-flow stack, innermost last.
    pub open: Vec<Open>,
    /// The branches that `leave` has compiled, for each counted loop that is open.
    loops: Vec<Vec<usize>>,
}

impl Assembler {
    pub fn literal(&mut self, value: Cell, span: Span) {
        self.body.extend(Op::literal(value), span);
    }

    pub fn control(&mut self, word: Control, span: Span) -> Result<(), Diagnostic> {
        match word {
            Control::If => self.begin(word, Some(Op::BranchZero(0)), span),
            Control::Ahead => self.begin(word, Some(Op::Branch(0)), span),
            Control::Begin | Control::Case => self.begin(word, None, span),
            Control::Do => self.begin(word, Some(Op::Do), span),
            Control::QDo => self.begin(word, Some(Op::QDo(0)), span),
            Control::Else => {
                let condition = self.close(word, FORWARD, span)?;
                self.begin(word, Some(Op::Branch(0)), span);
                self.resolve(condition.at);
            }
            Control::Then => {
                let condition = self.close(word, FORWARD, span)?;
                self.resolve(condition.at);
            }
            Control::Until => self.branch_back(word, Op::BranchZero, span)?,
            Control::Again => self.branch_back(word, Op::Branch, span)?,
            Control::While => {
                let start = self.close(word, &[Control::Begin], span)?;
                self.begin(word, Some(Op::BranchZero(0)), span);
                self.open.push(start);
            }
            Control::Repeat => {
                self.branch_back(word, Op::Branch, span)?;
                let condition = self.close(
                    word,
                    &[Control::While, Control::If, Control::Else, Control::Ahead],
                    span,
                )?;
                self.resolve(condition.at);
            }
            Control::Loop => self.end_loop(word, Op::Loop, span)?,
            Control::PlusLoop => self.end_loop(word, Op::PlusLoop, span)?,
            Control::Leave => {
                let leaves = self.loops.last_mut();
                leaves
                    .ok_or_else(|| unmatched(word, COUNTED, span))?
                    .push(self.body.len() + 1);
                self.body.extend([Op::Unloop, Op::Branch(0)], span);
            }
            Control::Of => {
                self.body.extend([Op::Over, Op::Eq(1)], span);
                self.begin(word, Some(Op::BranchZero(0)), span);
                self.body.push(Op::Drop, span);
            }
            Control::EndOf => {
                let test = self.close(word, &[Control::Of, Control::If], span)?;
                self.exit_case(word, span)?;
                self.resolve(test.at);
            }
            Control::EndCase => {
                let case = self.close(word, &[Control::Case], span)?;
                self.body.push(Op::Drop, span);
                case.exits.into_iter().for_each(|exit| self.resolve(exit));
            }
            Control::Exit => self.body.push(Op::Exit, span),
        }
        Ok(())
    }

    /// `cs-roll`, or with `is_copy` `cs-pick`: brings the entry `below` the top of the
    /// control-flow stack to the top.
    pub(super) fn raise(&mut self, below: usize, is_copy: bool) -> Option<()> {
        let at = self.open.len().checked_sub(below)?.checked_sub(1)?;
        match is_copy {
            true => self.open.push(self.open[at].clone()),
            false => self.open[at..].rotate_left(1),
        }
        Some(())
    }

    /// Whether at least so many counted loops are open.
    pub(super) fn has_loops(&self, count: usize) -> bool {
        self.loops.len() >= count
    }

    /// Ends the word with `EXIT`.
    pub fn finish(mut self, end: Span) -> Result<Body, Diagnostic> {
        self.body.push(Op::Exit, end);
        self.into_body()
    }

    /// The code as it is, if every structure in it has been closed.
    pub fn into_body(self) -> Result<Body, Diagnostic> {
        self.check_closed(0).map(|()| self.body)
    }

    /// Checks that no more than `depth` structures are open.
    pub fn check_closed(&self, depth: usize) -> Result<(), Diagnostic> {
        let Some(open) = self.open.last().filter(|_| self.open.len() > depth) else {
            return Ok(());
        };
        let closer = match open.word {
            Control::Begin => "`until`, `repeat` or `again`",
            Control::Do | Control::QDo => "`loop`",
            Control::Case => "`endcase`",
            Control::Of => "`endof`",
            Control::If | Control::Else | Control::Ahead | Control::While => "`then`",
            // These only close structures.
            Control::Then | Control::Until | Control::Repeat | Control::Again => "end",
            Control::Loop | Control::PlusLoop | Control::EndOf | Control::EndCase => "end",
            Control::Leave | Control::Exit => "end",
        };
        let message = format!("this `{}` has no {closer}", open.word.name());
        Err(Diagnostic::new(message, open.span))
    }

    fn begin(&mut self, word: Control, op: Option<Op>, span: Span) {
        if COUNTED.contains(&word) {
            self.loops.push(Vec::new());
        }
        self.open.push(Open {
            word,
            at: self.body.len(),
            exits: Vec::new(),
            span,
        });
        self.body.extend(op, span);
    }

    fn close(
        &mut self,
        word: Control,
        openers: &[Control],
        span: Span,
    ) -> Result<Open, Diagnostic> {
        if let Some(open) = self.open.pop_if(|open| openers.contains(&open.word)) {
            return Ok(open);
        }
        let error = unmatched(word, openers, span);
        Err(match self.open.last() {
            Some(other) => error.note(format!("the last `{}` is still open", other.word.name())),
            None => error,
        })
    }

    /// Points a forward branch at the next instruction.
    fn resolve(&mut self, branch: usize) {
        let target = (self.body.len() - branch) as i32;
        if let Op::Branch(distance) | Op::BranchZero(distance) | Op::QDo(distance) =
            &mut self.body.ops[branch]
        {
            *distance = target;
        }
    }

    fn back_to(&self, target: usize) -> i32 {
        target as i32 - self.body.len() as i32
    }

    fn branch_back(
        &mut self,
        word: Control,
        branch: fn(i32) -> Op,
        span: Span,
    ) -> Result<(), Diagnostic> {
        let start = self.close(word, &[Control::Begin], span)?;
        self.body.push(branch(self.back_to(start.at)), span);
        Ok(())
    }

    fn end_loop(
        &mut self,
        word: Control,
        branch: fn(i32) -> Op,
        span: Span,
    ) -> Result<(), Diagnostic> {
        let start = self.close(word, COUNTED, span)?;
        let leaves = self.loops.pop().unwrap_or_default();
        self.body.push(branch(self.back_to(start.at + 1)), span);
        for exit in leaves.into_iter().chain([start.at]) {
            self.resolve(exit);
        }
        Ok(())
    }

    /// Compiles a branch to the end of the innermost `case`.
    fn exit_case(&mut self, word: Control, span: Span) -> Result<(), Diagnostic> {
        let innermost = self
            .open
            .iter_mut()
            .rfind(|open| open.word == Control::Case);
        let innermost = innermost.ok_or_else(|| unmatched(word, &[Control::Case], span))?;
        innermost.exits.push(self.body.len());
        self.body.push(Op::Branch(0), span);
        Ok(())
    }
}

fn unmatched(word: Control, openers: &[Control], span: Span) -> Diagnostic {
    let message = format!("this `{}` has no `{}`", word.name(), openers[0].name());
    Diagnostic::new(message, span)
}
