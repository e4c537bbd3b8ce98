//! The atoms that the engine itself knows, and the tables that name all others.

use basement_vm::machine::footprint;
use basement_vm::source::Name;

use super::term::Atom;
use super::tree::Tree;

/// What an atom is called.
#[derive(Clone, Debug)]
pub struct Spelling {
    pub text: Name,
    /// Counted once, since a program may take a long atom apart bit by bit.
    pub characters: usize,
}

impl Spelling {
    pub fn of(text: &str) -> Spelling {
        Spelling {
            text: text.into(),
            characters: text.chars().count(),
        }
    }

    /// So many characters after so many others.
    pub fn slice(&self, before: usize, length: usize) -> &str {
        let offset = |text: &str, count: usize| match self.characters == self.text.len() {
            true => count,
            false => text
                .char_indices()
                .nth(count)
                .map_or(text.len(), |(at, _)| at),
        };
        let rest = &self.text[offset(&self.text, before)..];
        &rest[..offset(rest, length)]
    }

    /// The effort of finding a slice, which takes a search unless the text is ASCII.
    pub fn slicing_effort(&self) -> usize {
        if self.characters == self.text.len() {
            0
        } else {
            self.text.len() / 16
        }
    }
}

/// What some atoms are called.
#[derive(Clone, Debug, Default)]
pub struct Names(Tree<Atom, Spelling>);

impl Names {
    pub fn add(&mut self, name: &str) -> Atom {
        let atom = Atom::of(name);
        if self.get(atom).is_none() {
            self.0.insert(atom, Spelling::of(name));
        }
        atom
    }

    pub fn spelling(&self, atom: Atom) -> Option<&Spelling> {
        self.0.get(atom)
    }

    pub fn get(&self, atom: Atom) -> Option<&str> {
        self.spelling(atom).map(|spelling| &*spelling.text)
    }

    /// The memory that it does not share with `other`. The names are divided among their owners.
    pub fn bytes_apart_from(&self, other: Option<&Names>) -> usize {
        let other = other.map(|other| &other.0);
        let is_own = |atom| other.is_none_or(|other| other.get(atom).is_none());
        let own = self.0.apart_from(other).filter(|(atom, _)| is_own(*atom));
        let texts = own.map(|(_, it)| footprint::name(&it.text) / Name::strong_count(&it.text));
        self.0.bytes_apart_from(other) + texts.sum::<usize>()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn sorted(&self) -> Vec<&str> {
        let mut names: Vec<&str> = self.0.iter().map(|(_, name)| &*name.text).collect();
        names.sort_unstable();
        names
    }
}

macro_rules! atoms {
    ($($constant:ident $name:literal)*) => {
        $(pub const $constant: Atom = Atom::of($name);)*
        pub const ALL: &[&str] = &[$($name),*];
    };
}

atoms! {
    NIL "[]"  DOT "[|]"  CURLY "{}"  COMMA ","  BAR "|"  TRUE "true"  FALSE "false"  FAIL "fail"
    NECK ":-"  QUERY "?-"  GRAMMAR "-->"  SEMICOLON ";"  ARROW "->"  CUT "!"  NOT "\\+"
    CALL "call"  PHRASE "phrase"  ERROR "error"  UNIFY "="  IS "is"  VAR "$VAR"
    DYNAMIC "dynamic"  ABOLISH "abolish"  INITIALIZATION "initialization"

    // What `engine::goals` makes of a clause's body.
    FRAME "$frame"  OR "$or"  IF "$if"  CUT_TO "$cut"  CUT_INSIDE "$cut_inside"
    CAUGHT "$caught"  KEEP "$keep"  COLLECT "$collect"  SOLVE "$solve"  CLAUSE "$clause"
    MUST_BE "$must_be"  MAY_BE "$may_be"

    HISTORY "$event"  MEET "$meet"  BEFORE "$before"  EVENT "event"  PRECEDES "precedes"
    MAIN "main"  FORTH "forth"  STDIN "stdin"  STDOUT "stdout"  TIME "time"  INIT "init"

    LESS "<"  GREATER ">"  AT_MOST "=<"  AT_LEAST ">="  EQUAL "=:="  UNEQUAL "=\\="
    PLUS "+"  MINUS "-"  TIMES "*"  DIVIDE "/"  QUOTIENT "//"  DIV "div"  MOD "mod"  REM "rem"
    MIN "min"  MAX "max"  GCD "gcd"  POWER "**"  CARET "^"  ABS "abs"  SIGN "sign"
    LEFT "<<"  RIGHT ">>"  BIT_AND "/\\"  BIT_OR "\\/"  XOR "xor"  BIT_NOT "\\"  MSB "msb"
    SQRT "sqrt"  SIN "sin"  COS "cos"  TAN "tan"  ASIN "asin"  ACOS "acos"  ATAN "atan"
    ATAN2 "atan2"  EXP "exp"  LOG "log"  LOG2 "log2"  FLOAT "float"  INTEGER "integer"
    ROUND "round"  TRUNCATE "truncate"  FLOOR "floor"  CEILING "ceiling"
    INTEGER_PART "float_integer_part"  FRACTIONAL_PART "float_fractional_part"
    PI "pi"  E "e"  EPSILON "epsilon"  MAX_INTEGER "max_integer"  MIN_INTEGER "min_integer"
    RANDOM "random"  RANDOM_FLOAT "random_float"
}
