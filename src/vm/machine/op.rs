//! The instruction set: one table, and the coding of an instruction as a cell.
//!
//! A code word is as wide as a cell. If its top bit is set, the other 63 are a
//! value. Otherwise its low byte is the opcode and two operands follow. Agents
//! can keep code words in variables, so an opcode never changes its number.

use std::ops::Range;

use smallvec::{SmallVec, smallvec};

use super::{Cell, Ref};

/// What the table says about an instruction.
#[derive(Debug)]
pub struct Instruction {
    pub opcode: u8,
    pub mnemonic: &'static str,
    pub effect: &'static str,
    pub meaning: &'static str,
}

const VALUE_BIT: Cell = Cell::MIN;
const OPERAND_BITS: [Range<u32>; 2] = [8..36, 36..63];

const VAL: Instruction = Instruction {
    opcode: 0,
    mnemonic: "VAL",
    effect: "( -- n )",
    meaning: "Push a value",
};

const DATA: Instruction = Instruction {
    opcode: 0,
    mnemonic: "DATA",
    effect: "( -- )",
    meaning: "Data inside a frame; running it is a fault",
};

macro_rules! instructions {
    ($(
        $opcode:literal $name:ident $(($($operand:ident: $kind:ty),+))?
        $mnemonic:literal $effect:literal $meaning:literal;
    )*) => {
        /// One code word. Branch distances count from the branch itself.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Op {
            /// Push a value of at most 63 bits.
            Val(Cell),
            /// A cell that is no instruction.
            Data(Cell),
            $(#[doc = $meaning] $name $(($($kind),+))?,)*
        }

        /// Every instruction but `VAL` and `DATA`.
        pub const INSTRUCTIONS: &[Instruction] = &[$(
            Instruction { opcode: $opcode, mnemonic: $mnemonic, effect: $effect, meaning: $meaning },
        )*];

        impl Op {
            pub const fn instruction(self) -> &'static Instruction {
                match self {
                    Op::Val(_) => &VAL,
                    Op::Data(_) => &DATA,
                    $(Op::$name { .. } => &Instruction {
                        opcode: $opcode, mnemonic: $mnemonic, effect: $effect, meaning: $meaning,
                    },)*
                }
            }

            pub fn operands(self) -> SmallVec<[Cell; 2]> {
                match self {
                    Op::Val(cell) | Op::Data(cell) => smallvec![cell],
                    $(Op::$name $(($($operand),+))? => smallvec![$($(Cell::from($operand)),+)?],)*
                }
            }

            /// Builds an instruction from as many operands as it takes.
            pub fn build(opcode: u8, operands: &mut impl Iterator<Item = Cell>) -> Option<Op> {
                Some(match opcode {
                    $($opcode => Op::$name $(($(<$kind>::try_from(operands.next()?).ok()?),+))?,)*
                    _ => return None,
                })
            }
        }
    };
}

instructions! {
    // The parts of a frame.
    1 Nop "NOP" "( -- )" "Do nothing";
    2 SetLut(offset: u32) "SETLUT" "( -- )" "Say where the LUT's rows begin";
    3 Lut(words: u32) "LUT" "( -- )" "Step over the LUT";
    4 Var(row: Ref, cells: u32) "VAR" "( -- )" "Define a variable and step over its cells";
    5 Def(row: Ref, words: u32) "DEF" "( -- )" "Define a word and step over its body";
    6 Trans(row: Ref, words: u32) "TRANS" "( -- )" "Define a transition table and step over it";
    7 Str(bytes: u32) "STR" "( -- addr u )" "Push the text that follows and step over it";
    8 Sign "SIGN" "( n -- n' )" "Flip the top bit, to extend a value to 64 bits";
    9 Ref(row: Ref) "REF" "( -- addr )" "Push a variable's address";
    10 Xt(row: Ref) "XT" "( -- xt )" "Push a word's execution token";
    11 XtGlobal(row: Ref) "XTG" "( -- xt )" "Push a global word's execution token";
    12 Sys(word: u32) "SYS" "( ... -- ... )" "Run a word that only the prompt has";

    // Control.
    16 Call(row: Ref) "CALL" "( ... -- ... )" "Call a word through the LUT";
    17 CallGlobal(row: Ref) "CALLG" "( ... -- ... )" "Call a word of the global dictionary";
    18 Exit "EXIT" "( -- )" "Return from the current word";
    19 Execute "EXECUTE" "( ... xt -- ... )" "Call the word that xt stands for";
    20 Branch(distance: i32) "BRANCH" "( -- )" "Jump";
    21 BranchZero(distance: i32) "BRANCHZ" "( flag -- )" "Jump if the flag is zero";
    22 BranchLong "BRANCHL" "( ip cf# -- )" "Jump to an offset in a frame; -1 is the root frame";
    23 Do "DO" "( limit first -- )" "Start a counted loop";
    24 QDo(distance: i32) "QDO" "( limit first -- )" "Start a counted loop, or jump if it is empty";
    25 Loop(distance: i32) "LOOP" "( -- )" "Count by one and jump back, or end the loop";
    26 PlusLoop(distance: i32) "PLOOP" "( n -- )" "Count by n and jump back, or end the loop";
    27 Unloop "UNLOOP" "( -- )" "Forget the innermost loop, so that the word can exit";
    28 I "I" "( -- n )" "The index of the innermost loop";
    29 J "J" "( -- n )" "The index of the next outer loop";
    30 K "K" "( -- n )" "The index of the third loop outwards";
    31 Try "TRY" "( ... xt -- ... )" "Call xt, ready to catch what it throws";
    32 EndTry "ENDTRY" "( -- 0 )" "Stop being ready to catch";
    33 Throw "THROW" "( n -- )" "Unless n is zero, unwind to the nearest catch";
    34 Abort "ABORT" "( flag addr u -- )" "Throw -2 with a message if the flag is not zero";
    35 Locals(cells: u32) "LOCALS" "( -- )" "Make room for a word's locals";
    36 EndLocals "ENDLOCALS" "( -- )" "Give up a word's locals";
    37 Local(index: u32) "LOCAL" "( -- x )" "Push a local";
    38 ToLocal(index: u32) "TOLOCAL" "( x -- )" "Set a local";

    // Stacks.
    48 Dup "DUP" "( x -- x x )" "Copy the top of the stack";
    49 Drop "DROP" "( x -- )" "Discard the top of the stack";
    50 Swap "SWAP" "( a b -- b a )" "Exchange the top two";
    51 Over "OVER" "( a b -- a b a )" "Copy the second to the top";
    52 Rot "ROT" "( a b c -- b c a )" "Bring the third to the top";
    53 Nip "NIP" "( a b -- b )" "Discard the second";
    54 Tuck "TUCK" "( a b -- b a b )" "Copy the top below the second";
    55 Pick "PICK" "( xn ... x0 n -- xn ... x0 xn )" "Copy the nth to the top";
    56 Roll "ROLL" "( xn ... x0 n -- ... x0 xn )" "Bring the nth to the top";
    57 QDup "QDUP" "( x -- x x | 0 )" "Copy the top unless it is zero";
    58 Depth "DEPTH" "( -- n )" "How many cells the stack holds";
    59 TwoDup "DUP2" "( a b -- a b a b )" "Copy the top pair";
    60 TwoDrop "DROP2" "( a b -- )" "Discard the top pair";
    61 TwoSwap "SWAP2" "( a b c d -- c d a b )" "Exchange the top two pairs";
    62 TwoOver "OVER2" "( a b c d -- a b c d a b )" "Copy the second pair to the top";
    63 ToR "TOR" "( x -- ) ( R: -- x )" "Move the top to the return stack";
    64 FromR "FROMR" "( -- x ) ( R: x -- )" "Move the return stack's top to the data stack";
    65 RFetch "RFETCH" "( -- x ) ( R: x -- x )" "Copy the return stack's top";
    66 Clear "CLEAR" "( ... -- )" "Empty the data stack";

    // Arithmetic. It wraps, and division rounds down.
    80 Add "ADD" "( a b -- a+b )" "Add";
    81 Sub "SUB" "( a b -- a-b )" "Subtract";
    82 Mul "MUL" "( a b -- a*b )" "Multiply";
    83 Div "DIV" "( a b -- quot )" "Divide, rounding down";
    84 Mod "MOD" "( a b -- rem )" "The remainder, with the sign of b";
    85 DivMod "DIVMOD" "( a b -- rem quot )" "Divide, rounding down, and keep the remainder";
    86 Negate "NEG" "( n -- -n )" "Change the sign";
    87 Abs "ABS" "( n -- u )" "The absolute value";
    88 Min "MIN" "( a b -- n )" "The smaller";
    89 Max "MAX" "( a b -- n )" "The larger";
    90 And "AND" "( a b -- x )" "Bitwise and";
    91 Or "OR" "( a b -- x )" "Bitwise or";
    92 Xor "XOR" "( a b -- x )" "Bitwise exclusive or";
    93 Invert "INV" "( x -- x' )" "Flip every bit";
    94 ShiftLeft "LSL" "( x u -- x' )" "Shift left by u bits";
    95 ShiftRight "LSR" "( x u -- x' )" "Shift right by u bits, filling with zeros";
    96 Halve "ASR" "( n -- n/2 )" "Shift right by one bit, keeping the sign";
    97 MulDivMod "MULDIVMOD" "( a b c -- rem quot )" "Divide a*b by c, with a double-cell product";
    98 MixedMul "MMUL" "( a b -- d )" "Multiply to a double cell";
    99 UnsignedMul "UMMUL" "( u1 u2 -- ud )" "Multiply unsigned to a double cell";
    100 UnsignedDivMod "UMDIV" "( ud u -- rem quot )" "Divide an unsigned double cell";
    101 FlooredDivMod "FMDIV" "( d n -- rem quot )" "Divide a double cell, rounding down";
    102 SymmetricDivMod "SMDIV" "( d n -- rem quot )" "Divide a double cell, rounding towards zero";

    // Comparisons. The operand is the value of true: 1 for agents, -1 at the prompt.
    112 Eq(truth: i8) "EQ" "( a b -- flag )" "Is a equal to b?";
    113 Ne(truth: i8) "NE" "( a b -- flag )" "Does a differ from b?";
    114 Lt(truth: i8) "LT" "( a b -- flag )" "Is a less than b?";
    115 Gt(truth: i8) "GT" "( a b -- flag )" "Is a greater than b?";
    116 Le(truth: i8) "LE" "( a b -- flag )" "Is a at most b?";
    117 Ge(truth: i8) "GE" "( a b -- flag )" "Is a at least b?";
    118 Below(truth: i8) "ULT" "( u1 u2 -- flag )" "Is u1 less than u2, unsigned?";
    119 Above(truth: i8) "UGT" "( u1 u2 -- flag )" "Is u1 greater than u2, unsigned?";
    120 Not(truth: i8) "NOT" "( x -- flag )" "Is x zero?";
    121 Within(truth: i8) "WITHIN" "( n low high -- flag )" "Is n at least low and below high?";

    // Memory.
    128 Fetch "FETCH" "( addr -- x )" "Read a cell";
    129 Store "STORE" "( x addr -- )" "Write a cell";
    130 AddStore "ADDSTORE" "( n addr -- )" "Add to a cell";
    131 ByteFetch "CFETCH" "( addr -- char )" "Read a byte";
    132 ByteStore "CSTORE" "( char addr -- )" "Write a byte";
    133 Fill "FILL" "( addr u char -- )" "Set u bytes";
    134 Copy "COPY" "( from to u -- )" "Copy u bytes; the two ranges may overlap";

    // Output.
    144 Emit "EMIT" "( char -- )" "Print one byte";
    145 Type "TYPE" "( addr u -- )" "Print a string";
    146 Spaces "SPACES" "( n -- )" "Print n spaces";
    147 Dot "DOT" "( n -- )" "Print a number and a space";
    148 UnsignedDot "UDOT" "( u -- )" "Print an unsigned number and a space";
    149 DotRight "DOTR" "( n width -- )" "Print a number, right-aligned";
    150 UnsignedDotRight "UDOTR" "( u width -- )" "Print an unsigned number, right-aligned";
    151 DotStack "DOTS" "( -- )" "Print the stack and leave it as it is";

    // The node.
    160 Out "OUT" "( a1 ... ad d ms -- )" "Store a tuple that lasts for ms milliseconds; 0 is for good";
    161 In "IN" "( a1 ... mask d ms -- xn ... x1 0 | a1 ... mask d ms 1 )"
        "Take a tuple; wait at most ms (0: for ever, -1: not at all)";
    162 Rd "RD" "( a1 ... mask d ms -- xn ... x1 0 | a1 ... mask d ms 1 )"
        "Read a tuple; wait at most ms (0: for ever, -1: not at all)";
    163 QBlock "QBLOCK" "( flag -- )" "Unless the flag is zero, wait, and then repeat the previous instruction";
    164 Raise "RAISE" "( arg signal pid -- )" "Send a signal";
    165 Timer "TIMER" "( signal ms -- )" "Raise a signal in this agent after ms milliseconds; 0 cancels";
    166 Sleep "SLEEP" "( ms -- )" "Wait for ms virtual milliseconds";
    167 Kill "KILL" "( pid -- )" "End a process; -1 is the caller";
    168 Create "CREATE" "( args... n class -- pid )" "Start an agent of a class on this node";
    169 Random "RANDOM" "( min max -- n )" "A random number, both ends included";
    170 Link "LINK" "( dx dy -- flag )" "1 if the link in that direction is up, and else 0";
    171 Now "NOW" "( -- tick )" "The virtual clock";
    172 Position "POS" "( -- x y )" "Where this node lies in the mesh";
    173 Own "SELF" "( -- addr )" "The cell that holds this process's id";
    174 Parent "PARENT" "( -- addr )" "The cell that holds the parent's id";
    175 ThisHost "HOST" "( -- host )" "The name of this host in its cluster, as a symbol; 0 if it has joined none";
    176 Reaches "QHOST" "( host -- flag )" "1 if an agent can travel to the host of that name, and else 0";

    // Activities and transitions.
    192 TCall(row: Ref) "TCALL" "( -- )" "Run a row's activity";
    193 TBranch(row: Ref) "TBRANCH" "( flag -- )" "Go to an activity's row if the flag is not zero";
    194 Block(number: u32, words: i32) "BBRANCH" "( -- )" "Step over a dynamic block, unless words is negative";
    195 End "END" "( -- )" "End a row: wait for a signal";
    196 BlockMod "BLMOD" "( ref# b# v sel -- )"
        "Disable (v=0), enable (1) or enable alone (2) a block of a row (sel=1), word (0) or the top level (-1)";
    197 SetTable "TRSET" "( ref# -- )" "Switch to another transition table";
    198 Fork "FORK" "( args... n -- pid )" "Start a copy of this agent, which tries the current row";
    199 Move "MOVE" "( dx dy -- )" "Migrate to a neighbouring node";
    200 Suspend "SUSP" "( flag -- )" "Give up the VM; resume with these stacks (-1) or the boot section's (1)";
    201 Travel "TRAVEL" "( host -- )" "Migrate to the first node of the host of that name";

    // Code morphing.
    208 NewFrame "NEWCF" "( init -- off cf# | cf# )" "Allocate a frame; if init is 1, with a boot section and a LUT";
    209 Load "LOAD" "( cf# class -- )" "Fill a frame with a class's code, or with a copy of this agent (-1)";
    210 Run "RUN" "( args... n cf# flag -- pid )" "Start a frame as a new agent; if flag is 1, as a fork";
    211 SetFrame "SETCF" "( cf# -- )" "Choose the frame to morph; -1 is this agent's own";
    212 GetFrame "GETCF" "( -- cf# )" "The number of the frame that is running";
    213 FromCode "FROMC" "( n -- c1 ... cn )" "Push the n code words that follow, and step over them";
    214 ToCode "TOC" "( c1 ... cn n off -- )" "Write code words into the morphing frame";
    215 ValuesToCode "VTOC" "( v1 ... vn n off -- off' )" "Write values into the morphing frame as literals";
    216 StacksToCode "STOC" "( ... off -- off' ) ( R: ... -- )" "Move both stacks into the morphing frame as code";
    217 RefToCode "RTOC" "( off ref# -- off' )" "Copy a word, table or variable into the morphing frame";
    218 FetchCode "FETCHC" "( off -- c )" "Read a code word of the morphing frame";
    219 Extent "EXTENT" "( ref# -- off n )" "Where a word, table or variable lies in this agent's frame";
    220 Remove "REMOVE" "( ref# -- )" "Remove an activity; transitions to it are no longer taken";
}

impl Op {
    /// The code that pushes a number: a value, extended if it needs all 64 bits.
    pub fn literal(value: Cell) -> SmallVec<[Op; 2]> {
        let narrowed = (value << 1) >> 1;
        if narrowed == value {
            smallvec![Op::Val(value)]
        } else {
            smallvec![Op::Val(narrowed), Op::Sign]
        }
    }

    pub fn encode(self) -> Cell {
        match self {
            Op::Val(value) => value | VALUE_BIT,
            Op::Data(cell) => cell,
            _ => {
                let opcode = Cell::from(self.instruction().opcode);
                let operands = self.operands().into_iter().zip(OPERAND_BITS);
                operands.fold(opcode, |word, (operand, bits)| {
                    word | (operand & ((1 << bits.len()) - 1)) << bits.start
                })
            }
        }
    }

    /// The instruction that a cell codes for, or `Data` if there is none.
    pub fn decode(word: Cell) -> Op {
        if word & VALUE_BIT != 0 {
            return Op::Val((word << 1) >> 1);
        }
        let signed = |bits: Range<u32>| word << (64 - bits.end) >> (64 - bits.len());
        Op::build(word as u8, &mut OPERAND_BITS.map(signed).into_iter())
            .filter(|op| op.encode() == word)
            .unwrap_or(Op::Data(word))
    }

    /// The same instruction with another value for true, if it is a comparison.
    pub const fn with_truth(self, truth: i8) -> Op {
        match self {
            Op::Eq(_) => Op::Eq(truth),
            Op::Ne(_) => Op::Ne(truth),
            Op::Lt(_) => Op::Lt(truth),
            Op::Gt(_) => Op::Gt(truth),
            Op::Le(_) => Op::Le(truth),
            Op::Ge(_) => Op::Ge(truth),
            Op::Below(_) => Op::Below(truth),
            Op::Above(_) => Op::Above(truth),
            Op::Not(_) => Op::Not(truth),
            Op::Within(_) => Op::Within(truth),
            other => other,
        }
    }

    /// Whether it works on the data stack alone, and goes on to the next instruction.
    pub fn is_computation(self) -> bool {
        let opcodes = Op::Dup.instruction().opcode..=Op::Within(0).instruction().opcode;
        opcodes.contains(&self.instruction().opcode)
            && !matches!(self, Op::ToR | Op::FromR | Op::RFetch)
    }

    /// How far this instruction may jump, if it is a branch.
    pub fn distance(self) -> Option<i32> {
        match self {
            Op::Branch(distance)
            | Op::BranchZero(distance)
            | Op::QDo(distance)
            | Op::Loop(distance)
            | Op::PlusLoop(distance) => Some(distance),
            _ => None,
        }
    }

    /// The row of the frame's own LUT that this instruction names.
    pub fn row(self) -> Option<Ref> {
        match self {
            Op::Var(row, _)
            | Op::Def(row, _)
            | Op::Trans(row, _)
            | Op::Ref(row)
            | Op::Xt(row)
            | Op::Call(row)
            | Op::TCall(row)
            | Op::TBranch(row) => Some(row),
            _ => None,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_instruction_survives_coding() {
        for instruction in INSTRUCTIONS {
            let op = Op::build(instruction.opcode, &mut [5, 7].into_iter()).unwrap();
            assert_eq!(Op::decode(op.encode()), op);
        }
        for op in [Op::Branch(-9), Op::Block(3, -4), Op::Lt(-1), Op::Val(-1)] {
            assert_eq!(Op::decode(op.encode()), op);
        }
    }

    #[test]
    fn a_cell_with_stray_bits_is_data() {
        let word = Op::Dup.encode() | 1 << 20;
        assert_eq!(Op::decode(word), Op::Data(word));
        assert_eq!(Op::decode(0), Op::Data(0));
    }

    #[test]
    fn an_instruction_is_two_cells_wide() {
        assert_eq!(size_of::<Op>(), 16);
    }
}
