//! The atoms that the engine itself knows, and the tables that name all others.

use basement_vm::machine::footprint;
use basement_vm::source::Name;
use rustc_hash::FxHashMap;

use super::term::Atom;

/// What some atoms are called.
#[derive(Clone, Debug, Default)]
pub struct Names(FxHashMap<Atom, Name>);

impl Names {
    pub fn add(&mut self, name: &str) -> Atom {
        let atom = Atom::of(name);
        self.0.entry(atom).or_insert_with(|| name.into());
        atom
    }

    pub fn get(&self, atom: Atom) -> Option<&str> {
        self.0.get(&atom).map(|name| &**name)
    }

    /// The memory of the table, without the names in it.
    pub fn table_bytes(&self) -> usize {
        footprint::hash_map(&self.0)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn sorted(&self) -> Vec<&str> {
        let mut names: Vec<&str> = self.0.values().map(|name| &**name).collect();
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
    CAUGHT "$caught"  KEEP "$keep"  COLLECT "$collect"  SOLVE "$solve"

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
