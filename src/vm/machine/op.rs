//! The instruction set, as one table.
//!
//! A row gives the opcode, the variant of [`Op`] with its [`Operand`]s, its [`Property`]s,
//! the mnemonic, the stack effect and the meaning. Listings, images, `help` and the debugger
//! learn what they need from the row. The group that a row is in says who carries it out:
//!
//! | Groups | Carried out in |
//! |---|---|
//! | `Layout` to `Memory`, together `Basic` | `interpreter.rs` |
//! | `Output`, `Node` | `services.rs` |
//! | `Activity` | `agent/turn.rs` |
//! | `Morphing` | `agent/morph.rs` |
//!
//! Those files pass over other groups with the pattern [`group!`], never with `_`. So a new
//! row does not compile until it has a meaning. Agents can keep code words in variables, so
//! an opcode never changes its number.

use smallvec::{SmallVec, smallvec};

use super::Cell;
use super::instruction::{
    BlockWords, Distance, GlobalRow, Instruction, Number, Operand, Property, Row, TextBytes, Truth,
    Words,
};

macro_rules! instructions {
    ($($group:ident {$(
        $opcode:literal $name:ident $(($($operand:ident: $kind:ident),+))? [$($property:ident),*]
        $mnemonic:literal $effect:literal $meaning:literal;
    )*})*) => {
        /// One code word.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Op {
            /// Push a value of at most 63 bits.
            Val(Cell),
            /// A cell that is no instruction.
            Data(Cell),
            $($(#[doc = $meaning] $name $(($($kind),+))?,)*)*
        }

        /// The pattern for every instruction of one group.
        #[doc(hidden)]
        #[macro_export]
        macro_rules! op_group {
            $(($group) => { $($crate::machine::Op::$name { .. })|* };)*
            (Basic) => {
                $crate::machine::Op::Val(_)
                    | $crate::machine::Op::Data(_)
                    | $crate::machine::group!(Layout, Control, Stack, Arithmetic, Comparison, Memory)
            };
        }

        /// Every instruction but `VAL` and `DATA`.
        pub const INSTRUCTIONS: &[Instruction] = &[$($(
            Instruction {
                opcode: $opcode,
                operands: &[$($(Operand::$kind),+)?],
                properties: &[$(Property::$property),*],
                mnemonic: $mnemonic,
                effect: $effect,
                meaning: $meaning,
            },
        )*)*];

        /// The place of each instruction in [`INSTRUCTIONS`].
        enum Index {
            $($($name,)*)*
        }

        impl Op {
            pub const fn instruction(self) -> &'static Instruction {
                match self {
                    Op::Val(_) => &Instruction::VAL,
                    Op::Data(_) => &Instruction::DATA,
                    $($(Op::$name { .. } => &INSTRUCTIONS[Index::$name as usize],)*)*
                }
            }

            pub fn operands(self) -> SmallVec<[Cell; 2]> {
                let both = match self {
                    Op::Val(cell) | Op::Data(cell) => return smallvec![cell],
                    $($(Op::$name $(($($operand),+))? => padded(&[$($(Cell::from($operand)),+)?]),)*)*
                };
                SmallVec::from_buf_and_len(both, self.instruction().operands.len())
            }

            /// Builds an instruction from as many operands as it takes.
            #[deny(unreachable_patterns, reason = "two instructions cannot share an opcode")]
            pub fn build(opcode: u8, operands: &mut dyn Iterator<Item = Cell>) -> Option<Op> {
                Some(match opcode {
                    $($($opcode => Op::$name $(($($kind::try_from(operands.next()?).ok()?),+))?,)*)*
                    _ => return None,
                })
            }
        }
    };
}

/// The pattern for every instruction of some groups, such as `group!(Output, Node)`.
#[doc(hidden)]
#[macro_export]
macro_rules! op_groups {
    ($($group:ident),+) => { $($crate::machine::op_group!($group))|+ };
}

fn padded(operands: &[Cell]) -> [Cell; 2] {
    [0, 1].map(|index| operands.get(index).copied().unwrap_or(0))
}

instructions! {
    // The parts of a frame, and what they hold.
    Layout {
        1 Nop [] "NOP" "( -- )" "Do nothing";
        2 SetLut(offset: Number) [] "SETLUT" "( -- )" "Say where the LUT's rows begin";
        3 Lut(words: Words) [] "LUT" "( -- )" "Step over the LUT";
        4 Var(row: Row, cells: Words) [] "VAR" "( -- )" "Define a variable and step over its cells";
        5 Def(row: Row, words: Words) [] "DEF" "( -- )" "Define a word and step over its body";
        6 Trans(row: Row, words: Words) [] "TRANS" "( -- )" "Define a transition table and step over it";
        7 Str(bytes: TextBytes) [] "STR" "( -- addr u )" "Push the text that follows and step over it";
        8 Sign [] "SIGN" "( n -- n' )" "Flip the top bit, to extend a value to 64 bits";
        9 Ref(row: Row) [] "REF" "( -- addr )" "Push a variable's address";
        10 Xt(row: Row) [] "XT" "( -- xt )" "Push a word's execution token";
        11 XtGlobal(row: GlobalRow) [] "XTG" "( -- xt )" "Push a global word's execution token";
        12 Sys(word: Number) [] "SYS" "( ... -- ... )" "Run a word that only the prompt has";
    }

    Control {
        16 Call(row: Row) [Calls] "CALL" "( ... -- ... )" "Call a word through the LUT";
        17 CallGlobal(row: GlobalRow) [Calls] "CALLG" "( ... -- ... )" "Call a word of the global dictionary";
        18 Exit [] "EXIT" "( -- )" "Return from the current word";
        19 Execute [Calls, Indirect] "EXECUTE" "( ... xt -- ... )" "Call the word that xt stands for";
        20 Branch(distance: Distance) [] "BRANCH" "( -- )" "Jump";
        21 BranchZero(distance: Distance) [] "BRANCHZ" "( flag -- )" "Jump if the flag is zero";
        22 BranchLong [Indirect] "BRANCHL" "( ip cf# -- )" "Jump to an offset in a frame; -1 is the root frame";
        23 Do [] "DO" "( limit first -- )" "Start a counted loop";
        24 QDo(distance: Distance) [] "QDO" "( limit first -- )" "Start a counted loop, or jump if it is empty";
        25 Loop(distance: Distance) [] "LOOP" "( -- )" "Count by one and jump back, or end the loop";
        26 PlusLoop(distance: Distance) [] "PLOOP" "( n -- )" "Count by n and jump back, or end the loop";
        27 Unloop [] "UNLOOP" "( -- )" "Forget the innermost loop, so that the word can exit";
        28 I [] "I" "( -- n )" "The index of the innermost loop";
        29 J [] "J" "( -- n )" "The index of the next outer loop";
        30 K [] "K" "( -- n )" "The index of the third loop outwards";
        31 Try [Calls, Indirect] "TRY" "( ... xt -- ... )" "Call xt, ready to catch what it throws";
        32 EndTry [] "ENDTRY" "( -- 0 )" "Stop being ready to catch";
        33 Throw [] "THROW" "( n -- )" "Unless n is zero, unwind to the nearest catch";
        34 Abort [] "ABORT" "( flag addr u -- )" "Throw -2 with a message if the flag is not zero";
        35 Locals(cells: Number) [] "LOCALS" "( -- )" "Make room for a word's locals";
        36 EndLocals [] "ENDLOCALS" "( -- )" "Give up a word's locals";
        37 Local(index: Number) [] "LOCAL" "( -- x )" "Push a local";
        38 ToLocal(index: Number) [] "TOLOCAL" "( x -- )" "Set a local";
    }

    Stack {
        48 Dup [] "DUP" "( x -- x x )" "Copy the top of the stack";
        49 Drop [] "DROP" "( x -- )" "Discard the top of the stack";
        50 Swap [] "SWAP" "( a b -- b a )" "Exchange the top two";
        51 Over [] "OVER" "( a b -- a b a )" "Copy the second to the top";
        52 Rot [] "ROT" "( a b c -- b c a )" "Bring the third to the top";
        53 Nip [] "NIP" "( a b -- b )" "Discard the second";
        54 Tuck [] "TUCK" "( a b -- b a b )" "Copy the top below the second";
        55 Pick [] "PICK" "( xn ... x0 n -- xn ... x0 xn )" "Copy the nth to the top";
        56 Roll [] "ROLL" "( xn ... x0 n -- ... x0 xn )" "Bring the nth to the top";
        57 QDup [] "QDUP" "( x -- x x | 0 )" "Copy the top unless it is zero";
        58 Depth [] "DEPTH" "( -- n )" "How many cells the stack holds";
        59 TwoDup [] "DUP2" "( a b -- a b a b )" "Copy the top pair";
        60 TwoDrop [] "DROP2" "( a b -- )" "Discard the top pair";
        61 TwoSwap [] "SWAP2" "( a b c d -- c d a b )" "Exchange the top two pairs";
        62 TwoOver [] "OVER2" "( a b c d -- a b c d a b )" "Copy the second pair to the top";
        63 ToR [] "TOR" "( x -- ) ( R: -- x )" "Move the top to the return stack";
        64 FromR [] "FROMR" "( -- x ) ( R: x -- )" "Move the return stack's top to the data stack";
        65 RFetch [] "RFETCH" "( -- x ) ( R: x -- x )" "Copy the return stack's top";
        66 Clear [] "CLEAR" "( ... -- )" "Empty the data stack";
    }

    // Arithmetic wraps, and division rounds down.
    Arithmetic {
        80 Add [] "ADD" "( a b -- a+b )" "Add";
        81 Sub [] "SUB" "( a b -- a-b )" "Subtract";
        82 Mul [] "MUL" "( a b -- a*b )" "Multiply";
        83 Div [] "DIV" "( a b -- quot )" "Divide, rounding down";
        84 Mod [] "MOD" "( a b -- rem )" "The remainder, with the sign of b";
        85 DivMod [] "DIVMOD" "( a b -- rem quot )" "Divide, rounding down, and keep the remainder";
        86 Negate [] "NEG" "( n -- -n )" "Change the sign";
        87 Abs [] "ABS" "( n -- u )" "The absolute value";
        88 Min [] "MIN" "( a b -- n )" "The smaller";
        89 Max [] "MAX" "( a b -- n )" "The larger";
        90 And [] "AND" "( a b -- x )" "Bitwise and";
        91 Or [] "OR" "( a b -- x )" "Bitwise or";
        92 Xor [] "XOR" "( a b -- x )" "Bitwise exclusive or";
        93 Invert [] "INV" "( x -- x' )" "Flip every bit";
        94 ShiftLeft [] "LSL" "( x u -- x' )" "Shift left by u bits";
        95 ShiftRight [] "LSR" "( x u -- x' )" "Shift right by u bits, filling with zeros";
        96 Halve [] "ASR" "( n -- n/2 )" "Shift right by one bit, keeping the sign";
        97 MulDivMod [] "MULDIVMOD" "( a b c -- rem quot )" "Divide a*b by c, with a double-cell product";
        98 MixedMul [] "MMUL" "( a b -- d )" "Multiply to a double cell";
        99 UnsignedMul [] "UMMUL" "( u1 u2 -- ud )" "Multiply unsigned to a double cell";
        100 UnsignedDivMod [] "UMDIV" "( ud u -- rem quot )" "Divide an unsigned double cell";
        101 FlooredDivMod [] "FMDIV" "( d n -- rem quot )" "Divide a double cell, rounding down";
        102 SymmetricDivMod [] "SMDIV" "( d n -- rem quot )" "Divide a double cell, rounding towards zero";
    }

    Comparison {
        112 Eq(truth: Truth) [] "EQ" "( a b -- flag )" "Is a equal to b?";
        113 Ne(truth: Truth) [] "NE" "( a b -- flag )" "Does a differ from b?";
        114 Lt(truth: Truth) [] "LT" "( a b -- flag )" "Is a less than b?";
        115 Gt(truth: Truth) [] "GT" "( a b -- flag )" "Is a greater than b?";
        116 Le(truth: Truth) [] "LE" "( a b -- flag )" "Is a at most b?";
        117 Ge(truth: Truth) [] "GE" "( a b -- flag )" "Is a at least b?";
        118 Below(truth: Truth) [] "ULT" "( u1 u2 -- flag )" "Is u1 less than u2, unsigned?";
        119 Above(truth: Truth) [] "UGT" "( u1 u2 -- flag )" "Is u1 greater than u2, unsigned?";
        120 Not(truth: Truth) [] "NOT" "( x -- flag )" "Is x zero?";
        121 Within(truth: Truth) [] "WITHIN" "( n low high -- flag )" "Is n at least low and below high?";
    }

    Memory {
        128 Fetch [] "FETCH" "( addr -- x )" "Read a cell";
        129 Store [] "STORE" "( x addr -- )" "Write a cell";
        130 AddStore [] "ADDSTORE" "( n addr -- )" "Add to a cell";
        131 ByteFetch [] "CFETCH" "( addr -- char )" "Read a byte";
        132 ByteStore [] "CSTORE" "( char addr -- )" "Write a byte";
        133 Fill [] "FILL" "( addr u char -- )" "Set u bytes";
        134 Copy [] "COPY" "( from to u -- )" "Copy u bytes; the two ranges may overlap";
    }

    Output {
        144 Emit [] "EMIT" "( char -- )" "Print one byte";
        145 Type [] "TYPE" "( addr u -- )" "Print a string";
        146 Spaces [] "SPACES" "( n -- )" "Print n spaces";
        147 Dot [] "DOT" "( n -- )" "Print a number and a space";
        148 UnsignedDot [] "UDOT" "( u -- )" "Print an unsigned number and a space";
        149 DotRight [] "DOTR" "( n width -- )" "Print a number, right-aligned";
        150 UnsignedDotRight [] "UDOTR" "( u width -- )" "Print an unsigned number, right-aligned";
        151 DotStack [] "DOTS" "( -- )" "Print the stack and leave it as it is";
    }

    // Tuples, signals, processes, and questions about the node.
    Node {
        160 Out [MovesTuples] "OUT" "( a1 ... ad d ms -- )" "Store a tuple that lasts for ms milliseconds; 0 is for good";
        161 In [MovesTuples] "IN" "( a1 ... mask d ms -- xn ... x1 0 | a1 ... mask d ms 1 )"
            "Take a tuple; wait at most ms (0: for ever, -1: not at all)";
        162 Rd [] "RD" "( a1 ... mask d ms -- xn ... x1 0 | a1 ... mask d ms 1 )"
            "Read a tuple; wait at most ms (0: for ever, -1: not at all)";
        163 QBlock [] "QBLOCK" "( flag -- )" "Unless the flag is zero, wait, and then repeat the previous instruction";
        164 Raise [] "RAISE" "( arg signal pid -- )" "Send a signal";
        165 Timer [] "TIMER" "( signal ms -- )" "Raise a signal in this agent after ms milliseconds; 0 cancels";
        166 Sleep [] "SLEEP" "( ms -- )" "Wait for ms virtual milliseconds";
        167 Kill [MovesTuples] "KILL" "( pid -- )" "End a process; -1 is the caller";
        168 Create [] "CREATE" "( args... n class -- pid )" "Start an agent of a class on this node";
        169 Random [] "RANDOM" "( min max -- n )" "A random number, both ends included";
        170 Link [] "LINK" "( dx dy -- flag )" "1 if the link in that direction is up, and else 0";
        171 Now [] "NOW" "( -- tick )" "The virtual clock";
        172 Position [] "POS" "( -- x y )" "Where this node lies in the mesh";
        173 Own [] "SELF" "( -- addr )" "The cell that holds this process's id";
        174 Parent [] "PARENT" "( -- addr )" "The cell that holds the parent's id";
        175 ThisHost [] "HOST" "( -- host )" "The name of this host in its cluster, as a symbol; 0 if it has joined none";
        176 Reaches [] "QHOST" "( host -- flag )" "1 if an agent can travel to the host of that name, and else 0";
    }

    // Activities and transitions.
    Activity {
        192 TCall(row: Row) [Calls] "TCALL" "( -- )" "Run a row's activity";
        193 TBranch(row: Row) [Calls] "TBRANCH" "( flag -- )" "Go to an activity's row if the flag is not zero";
        194 Block(number: Number, words: BlockWords) [] "BBRANCH" "( -- )" "Step over a dynamic block, unless words is negative";
        195 End [] "END" "( -- )" "End a row: wait for a signal";
        196 BlockMod [] "BLMOD" "( ref# b# v sel -- )"
            "Disable (v=0), enable (1) or enable alone (2) a block of a row (sel=1), word (0) or the top level (-1)";
        197 SetTable [] "TRSET" "( ref# -- )" "Switch to another transition table";
        198 Fork [] "FORK" "( args... n -- pid )" "Start a copy of this agent, which tries the current row";
        199 Move [] "MOVE" "( dx dy -- )" "Migrate to a neighbouring node";
        200 Suspend [] "SUSP" "( flag -- )" "Give up the VM; resume with these stacks (-1) or the boot section's (1)";
        201 Travel [] "TRAVEL" "( host -- )" "Migrate to the first node of the host of that name";
    }

    Morphing {
        208 NewFrame [] "NEWCF" "( init -- off cf# | cf# )" "Allocate a frame; if init is 1, with a boot section and a LUT";
        209 Load [Indirect] "LOAD" "( cf# class -- )" "Fill a frame with a class's code, or with a copy of this agent (-1)";
        210 Run [] "RUN" "( args... n cf# flag -- pid )" "Start a frame as a new agent; if flag is 1, as a fork";
        211 SetFrame [] "SETCF" "( cf# -- )" "Choose the frame to morph; -1 is this agent's own";
        212 GetFrame [] "GETCF" "( -- cf# )" "The number of the frame that is running";
        213 FromCode [] "FROMC" "( n -- c1 ... cn )" "Push the n code words that follow, and step over them";
        214 ToCode [Indirect] "TOC" "( c1 ... cn n off -- )" "Write code words into the morphing frame";
        215 ValuesToCode [] "VTOC" "( v1 ... vn n off -- off' )" "Write values into the morphing frame as literals";
        216 StacksToCode [] "STOC" "( ... off -- off' ) ( R: ... -- )" "Move both stacks into the morphing frame as code";
        217 RefToCode [Indirect] "RTOC" "( off ref# -- off' )" "Copy a word, table or variable into the morphing frame";
        218 FetchCode [] "FETCHC" "( off -- c )" "Read a code word of the morphing frame";
        219 Extent [] "EXTENT" "( ref# -- off n )" "Where a word, table or variable lies in this agent's frame";
        220 Remove [] "REMOVE" "( ref# -- )" "Remove an activity; transitions to it are no longer taken";
    }
}

pub use {op_group, op_groups as group};
