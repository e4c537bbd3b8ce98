//! The words that are an instruction or a few, in both dialects.

use basement_vm::machine::Op::{self, *};

use super::Declaration;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    /// Forth-2012, at the prompt.
    Prompt,
    /// Agent FORTH, in a class or an attached agent.
    Agent,
}

#[derive(Clone, Copy, Debug)]
pub struct Primitive {
    pub declaration: Declaration,
    code: &'static [Op],
    /// The one dialect that has it, if the other does not.
    pub only: Option<Dialect>,
    /// Whether it makes sense only inside a definition.
    pub compile_only: bool,
    /// Whether a programmer's word of this name comes first, even in a class.
    pub gives_way: bool,
}

impl Primitive {
    pub fn find(name: &str, dialect: Dialect) -> Option<&'static Primitive> {
        Primitive::all(dialect)
            .find(|primitive| primitive.declaration.name.eq_ignore_ascii_case(name))
    }

    pub fn all(dialect: Dialect) -> impl Iterator<Item = &'static Primitive> {
        let all = PRIMITIVES.iter().flat_map(|(_, group)| *group);
        all.filter(move |primitive| primitive.only.is_none_or(|only| only == dialect))
    }

    pub fn code(&self, dialect: Dialect) -> impl Iterator<Item = Op> {
        let truth = match dialect {
            Dialect::Prompt => -1,
            Dialect::Agent => 1,
        };
        self.code.iter().map(move |op| op.with_truth(truth))
    }

    /// Whether an agent's word of this name does something else than the prompt's.
    pub fn differs(&self) -> bool {
        self.only.is_some() || self.code(Dialect::Prompt).ne(self.code(Dialect::Agent))
    }

    const fn agents(self) -> Primitive {
        Primitive {
            only: Some(Dialect::Agent),
            ..self
        }
    }

    const fn prompt(self) -> Primitive {
        Primitive {
            only: Some(Dialect::Prompt),
            ..self
        }
    }

    /// Marks a word added after a release. Existing programs may define the name, and their
    /// definition wins.
    const fn giving_way(self) -> Primitive {
        Primitive {
            gives_way: true,
            ..self
        }
    }

    const fn inside(self) -> Primitive {
        Primitive {
            compile_only: true,
            ..self
        }
    }
}

/// A word that is one instruction, and takes its description from there.
const fn one(name: &'static str, code: &'static [Op; 1]) -> Primitive {
    let instruction = code[0].instruction();
    word(name, code, instruction.effect, instruction.meaning)
}

const fn word(
    name: &'static str,
    code: &'static [Op],
    effect: &'static str,
    help: &'static str,
) -> Primitive {
    Primitive {
        declaration: Declaration { name, effect, help },
        code,
        only: None,
        compile_only: false,
        gives_way: false,
    }
}

/// The primitives by subject.
#[rustfmt::skip]
pub const PRIMITIVES: &[(&str, &[Primitive])] = &[
    ("Stacks", &[
        one("dup", &[Dup]),
        one("drop", &[Drop]),
        one("swap", &[Swap]),
        one("over", &[Over]),
        one("rot", &[Rot]),
        word("-rot", &[Rot, Rot], "( a b c -- c a b )", "Put the top in third place"),
        one("nip", &[Nip]),
        one("tuck", &[Tuck]),
        one("pick", &[Pick]),
        one("roll", &[Roll]),
        one("?dup", &[QDup]),
        one("depth", &[Depth]),
        one("2dup", &[TwoDup]),
        one("2drop", &[TwoDrop]),
        one("2swap", &[TwoSwap]),
        one("2over", &[TwoOver]),
        word("2nip", &[TwoSwap, TwoDrop], "( a b c d -- c d )", "Discard the second pair"),
        one("clear", &[Clear]),
        one(">r", &[ToR]).inside(),
        one("r>", &[FromR]).inside(),
        one("r@", &[RFetch]).inside(),
        word("rdrop", &[FromR, Drop], "( -- ) ( R: x -- )", "Discard the return stack's top").inside(),
        word("2rdrop", &[Unloop], "( -- ) ( R: a b -- )", "Discard the return stack's top pair").inside(),
        word("2>r", &[Do], "( a b -- ) ( R: -- a b )", "Move a pair to the return stack").inside(),
        word("2r>", &[FromR, FromR, Swap], "( -- a b ) ( R: a b -- )", "Move a pair back").inside(),
        word("2r@", &[FromR, RFetch, Over, ToR, Swap], "( -- a b ) ( R: a b -- a b )", "Copy the return stack's top pair").inside(),
    ]),
    ("Arithmetic", &[
        one("+", &[Add]),
        one("-", &[Sub]),
        one("*", &[Mul]),
        one("/", &[Div]),
        one("mod", &[Mod]),
        one("/mod", &[DivMod]),
        word("1+", &[Val(1), Add], "( n -- n+1 )", "Add one"),
        word("1-", &[Val(1), Sub], "( n -- n-1 )", "Subtract one"),
        word("2*", &[Val(1), ShiftLeft], "( n -- n*2 )", "Shift left by one bit"),
        one("2/", &[Halve]),
        one("negate", &[Negate]),
        one("abs", &[Abs]),
        one("min", &[Min]),
        one("max", &[Max]),
        one("and", &[And]),
        one("or", &[Or]),
        one("xor", &[Xor]),
        one("invert", &[Invert]),
        one("lshift", &[ShiftLeft]),
        one("rshift", &[ShiftRight]),
        word("*/", &[MulDivMod, Nip], "( a b c -- quot )", "Divide a*b by c, with a double-cell product"),
        one("*/mod", &[MulDivMod]),
        one("m*", &[MixedMul]),
        one("um*", &[UnsignedMul]),
        one("um/mod", &[UnsignedDivMod]),
        one("fm/mod", &[FlooredDivMod]),
        one("sm/rem", &[SymmetricDivMod]),
    ]),
    ("Comparison", &[
        word("true", &[Val(-1)], "( -- -1 )", "The flag for yes").prompt(),
        word("true", &[Val(1)], "( -- 1 )", "The flag for yes").agents(),
        word("false", &[Val(0)], "( -- 0 )", "The flag for no"),
        one("=", &[Eq(1)]),
        one("<>", &[Ne(1)]),
        one("<", &[Lt(1)]),
        one(">", &[Gt(1)]),
        one("<=", &[Le(1)]),
        one(">=", &[Ge(1)]),
        one("u<", &[Below(1)]),
        one("u>", &[Above(1)]),
        one("not", &[Not(1)]),
        one("0=", &[Not(1)]),
        word("0<>", &[Val(0), Ne(1)], "( x -- flag )", "Is x other than zero?"),
        word("0<", &[Val(0), Lt(1)], "( n -- flag )", "Is n negative?"),
        word("0>", &[Val(0), Gt(1)], "( n -- flag )", "Is n positive?"),
        word("0<=", &[Val(0), Le(1)], "( n -- flag )", "Is n at most zero?"),
        word("0>=", &[Val(0), Ge(1)], "( n -- flag )", "Is n at least zero?"),
        word("u<=", &[Above(1), Not(1)], "( u1 u2 -- flag )", "Is u1 at most u2, unsigned?"),
        word("u>=", &[Below(1), Not(1)], "( u1 u2 -- flag )", "Is u1 at least u2, unsigned?"),
        one("within", &[Within(1)]),
    ]),
    ("Calls and loops", &[
        one("execute", &[Execute]),
        word("catch", &[Try, EndTry], "( ... xt -- ... 0 | ... n )", "Call xt, and give 0 or the code of what it throws"),
        one("throw", &[Throw]),
        word("abort", &[Val(-1), Throw], "( ... -- )", "Throw -1"),
        one("i", &[I]).inside(),
        one("j", &[J]).inside(),
        one("k", &[K]).inside(),
        one("unloop", &[Unloop]).inside(),
    ]),
    ("Memory", &[
        one("@", &[Fetch]),
        one("!", &[Store]),
        one("+!", &[AddStore]),
        one("c@", &[ByteFetch]),
        one("c!", &[ByteStore]),
        word("2@", &[Dup, Val(8), Add, Fetch, Swap, Fetch], "( addr -- a b )",
            "Read two cells; the one at the address comes out on top"),
        word("2!", &[Tuck, Store, Val(8), Add, Store], "( a b addr -- )", "Write two cells; the top one goes to the address"),
        word("count", &[Dup, Val(1), Add, Swap, ByteFetch], "( c-addr -- addr u )", "The text of a counted string").prompt(),
        word("bounds", &[Over, Add, Swap], "( addr u -- end addr )", "The limit and first index of a loop over u bytes").prompt(),
        one("fill", &[Fill]),
        one("move", &[Copy]).prompt(),
        one("copy", &[Copy]).agents(),
        word("cell", &[Val(8)], "( -- bytes )", "The size of a cell").prompt(),
        word("cells", &[Val(8), Mul], "( n -- bytes )", "The size of n cells"),
        word("cell+", &[Val(8), Add], "( addr -- addr' )", "Step to the next cell"),
        word("chars", &[], "( n -- bytes )", "The size of n characters"),
        word("char+", &[Val(1), Add], "( addr -- addr' )", "Step to the next character"),
    ]),
    ("Output", &[
        one(".", &[Dot]),
        one("u.", &[UnsignedDot]),
        one(".r", &[DotRight]),
        one("u.r", &[UnsignedDotRight]),
        one(".s", &[DotStack]),
        one("emit", &[Emit]),
        one("type", &[Type]),
        one("spaces", &[Spaces]),
        word("space", &[Val(32), Emit], "( -- )", "Print a space"),
        word("cr", &[Val(10), Emit], "( -- )", "Start a new line"),
        word("bl", &[Val(32)], "( -- char )", "The space character"),
    ]),
    ("Tuples", &[
        word("out", &[Val(0), Out], "( a1 ... ad d -- )", "Store a tuple of d fields on this node"),
        word("mark", &[Out], "( a1 ... ad d ms -- )", "Store a tuple that goes after ms milliseconds"),
        word("in", &[Val(0), In, QBlock], "( a1 ... mask d -- xn ... x1 )",
            "Take the oldest tuple that matches, waiting for one if need be"),
        word("rd", &[Val(0), Rd, QBlock], "( a1 ... mask d -- xn ... x1 )",
            "Read the oldest tuple that matches, waiting for one if need be"),
        one("tryin", &[In]),
        one("tryrd", &[Rd]),
        word("rm", &[Val(-2), In], "( a1 ... mask d -- )", "Remove every tuple that matches"),
        word("?exist", &[Val(-2), Rd], "( a1 ... mask d -- flag )", "1 if a tuple matches, and else 0"),
    ]),
    ("Processes and signals", &[
        one("spawn", &[Create]),
        one("create", &[Create]).agents(),
        one("fork", &[Fork]).agents(),
        one("kill", &[Kill]),
        one("raise", &[Raise]),
        one("timer", &[Timer]).agents(),
        one("self", &[Own]),
        one("parent", &[Parent]),
        word("$self", &[Own, Fetch], "( -- pid )", "This process's id"),
        one("ms", &[Sleep]),
        one("now", &[Now]),
        one("random", &[Random]),
        one("?block", &[QBlock]).agents(),
        one("suspend", &[Suspend]).agents(),
    ]),
    ("Mobility", &[
        one("move", &[Move]).agents(),
        one("?link", &[Link]),
        one("position", &[Position]),
        one("travel", &[Travel]).agents().giving_way(),
        one("?host", &[Reaches]).giving_way(),
        one("this-host", &[ThisHost]).giving_way(),
    ]),
    ("Transitions", &[
        word("t+", &[Val(1), Val(1), BlockMod], "( ref# b# -- )", "Enable a block of an activity's row").agents(),
        word("t-", &[Val(0), Val(1), BlockMod], "( ref# b# -- )", "Disable a block of an activity's row").agents(),
        word("t*", &[Val(2), Val(1), BlockMod], "( ref# b# -- )",
            "Enable a block of an activity's row, and disable its others").agents(),
        one("!t", &[SetTable]).agents(),
        one("blmod", &[BlockMod]).agents(),
        one("a-", &[Remove]).agents(),
    ]),
    ("Code morphing", &[
        one("new", &[NewFrame]).agents(),
        one("load", &[Load]).agents(),
        one("run", &[Run]).agents(),
        one("!cf", &[SetFrame]).agents(),
        one("@cf", &[GetFrame]).agents(),
        one("c>", &[FromCode]).agents().inside(),
        one(">c", &[ToCode]).agents(),
        one("v>c", &[ValuesToCode]).agents(),
        one("s>c", &[StacksToCode]).agents(),
        one("r>c", &[RefToCode]).agents(),
        one("@c", &[FetchCode]).agents(),
        one("extent", &[Extent]).agents(),
    ]),
];
