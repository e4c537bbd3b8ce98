//! Fused and plain execution agree, on any code.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::step::{FusedStep, Value};
use super::translate::LONGEST;
use super::{Entry, MOST_ENTRIES, REFILL_AFTER, WARM_UP};
use crate::machine::{
    AGENT_BASE, Address, Body, Cell, Cluster, Code, Context, Core, Fuel, Host, INSTRUCTIONS,
    Memory, Op, Pid, Ref, Region, Segments, Stop, Xt, interpret,
};
use crate::node::ReadOnlyHost;
use crate::source::Span;

const WORDS: u32 = 3;
const MEMORY_BYTES: usize = 64;
const REGION_BASE: Cell = -16;

fn cell() -> impl Strategy<Value = Cell> {
    prop_oneof![
        5 => -3..12 as Cell,
        1 => (0..MEMORY_BYTES as Cell).prop_map(|offset| REGION_BASE + offset),
        3 => (-2..MEMORY_BYTES as Cell).prop_map(|offset| AGENT_BASE + offset),
        1 => prop::sample::select(vec![Cell::MIN, Cell::MAX, i32::MAX.into(), i32::MIN.into(), 63, 64]),
    ]
}

fn op() -> impl Strategy<Value = Op> {
    let opcodes = |range: std::ops::Range<u8>| {
        let all = INSTRUCTIONS.iter().map(|instruction| instruction.opcode);
        prop::sample::select(
            all.filter(|opcode| range.contains(opcode))
                .collect::<Vec<_>>(),
        )
    };
    let build = |(opcode, operand): (u8, Cell)| {
        Op::build(opcode, &mut std::iter::repeat(operand)).unwrap_or(Op::Nop)
    };
    prop_oneof![
        8 => cell().prop_map(|value| Op::literal(value)[0]),
        8 => (opcodes(48..66), Just(0)).prop_map(build),
        5 => (opcodes(80..97), Just(0)).prop_map(build),
        3 => (opcodes(112..122), -1..2 as Cell).prop_map(build),
        2 => (opcodes(128..133), Just(0)).prop_map(build),
        2 => (opcodes(16..39), -9..9 as Cell).prop_map(build),
        2 => prop::sample::select(vec![Op::QBlock, Op::Own, Op::Parent, Op::Link, Op::Random, Op::Dup, Op::Fetch]),
        2 => (-12..6).prop_map(Op::BranchZero),
        1 => (1..=WORDS).prop_map(|row| Op::Call(Ref(row))),
    ]
}

fn code(words: &[Vec<Op>]) -> Code {
    let mut code = Code::default();
    for ops in words {
        let mut body = Body::default();
        body.extend(ops.iter().copied().chain([Op::Exit]), Span::NOWHERE);
        let row = code.declare("word".into());
        code.define(row, &body, Span::NOWHERE).unwrap();
    }
    code
}

/// Runs in slices, stepping over whatever stops the machine, and tells all that happened.
fn run(code: &Code, stack: &[Cell], fuel: u64, slice: u64) -> (Vec<(u64, Stop, Context)>, Vec<u8>) {
    // Every cell holds an address, so that reads can follow one another.
    let addresses = (1..=MEMORY_BYTES as Cell / 8).map(|cell| AGENT_BASE + cell * 24 % 56);
    let mut bytes: Vec<u8> = addresses.flat_map(Cell::to_le_bytes).collect();
    let mut regions = [Region {
        base: REGION_BASE,
        bytes: bytes.clone(),
    }];
    let global = Code::default();
    let code = Segments {
        global: &global,
        root: code,
        side: &[],
    };
    let mut core = Core::default();
    let form = core.fused.select(code, AGENT_BASE);
    core.fused.forms[form].plain_runs = WARM_UP;
    core.start(Address::root(1));
    core.data.set(stack);
    core.returns.set(&stack[..stack.len().min(6)]);

    let (mut stops, mut used) = (Vec::new(), 0);
    while used < fuel {
        let mut host = ReadOnlyHost::at(Pid(1), None, 0, Cluster::NONE);
        *host.fuel() = Fuel::new(slice.min(fuel - used));
        let memory = Memory {
            regions: &mut regions,
            ..Memory::of_agent(&mut bytes)
        };
        let stop = interpret(&mut core, code, memory, &mut host);
        used += host.fuel().used();
        if stop != Stop::OutOfFuel || used == fuel {
            stops.push((used, stop, core.save()));
            core.ip = Address::root((core.ip.offset.wrapping_add(1)) % code.root.body.len() as u32);
        }
    }
    bytes.append(&mut regions[0].bytes);
    (stops, bytes)
}

proptest! {
    #![proptest_config(Config { cases: 600, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Config::default() })]

    #[test]
    fn fused_and_plain_agree(
        words in prop::collection::vec(prop::collection::vec(op(), 1..40), WORDS as usize),
        stack in prop::collection::vec(cell(), 0..40),
        slice in LONGEST as u64..400,
    ) {
        let code = code(&words);
        prop_assert_eq!(run(&code, &stack, 400, slice), run(&code, &stack, 400, 1));
    }
}

#[test]
fn shuffles_and_small_words_cost_no_steps() {
    let sum_up = vec![
        Op::Swap,
        Op::Call(Ref(2)),
        Op::Swap,
        Op::Over,
        Op::Add,
        Op::Loop(-5),
    ];
    let code = code(&[sum_up, vec![Op::Val(1), Op::Add]]);
    let (global, mut cache) = (Code::default(), super::Cache::default());
    let code = Segments {
        global: &global,
        root: &code,
        side: &[],
    };
    let form = cache.select(code, AGENT_BASE);
    cache.translate(form, Address::root(1), code);
    let steps: Vec<FusedStep> = cache.steps.iter().map(|threaded| threaded.step).collect();
    let work = steps
        .iter()
        .filter(|step| !matches!(step, FusedStep::Stub { .. } | FusedStep::End));
    assert!(work.count() <= 4, "{steps:?}");
}

/// The loop of the example in docs/inside.md, whose instructions that page's own test checks.
#[test]
fn the_manual_shows_the_steps_of_its_example() {
    #[rustfmt::skip]
    let sum = vec![
        Op::Val(1_000_000), Op::I, Op::Val(500), Op::Sub, Op::Call(Ref(1)), Op::Div, Op::Add, Op::Loop(-7),
    ];
    let (root, global) = (code(&[vec![Op::Dup, Op::Mul], sum]), Code::default());
    let code = Segments {
        global: &global,
        root: &root,
        side: &[],
    };
    let mut cache = super::Cache::default();
    let form = cache.select(code, AGENT_BASE);
    cache.translate(form, code.entry(Xt::root(Ref(2))).unwrap(), code);
    let show = |step: FusedStep| match step {
        FusedStep::Loop { slot, by, .. } => format!("Loop {{ slot: {slot}, by: {by}, .. }}"),
        FusedStep::Stub { .. } => "Stub { .. }".to_owned(),
        _ => format!("{step:?}"),
    };
    let steps: Vec<String> = cache.steps.iter().map(|it| show(it.step)).collect();

    let page = include_str!("../../../../docs/inside.md");
    let listing = page.lines().skip_while(|&line| line != "```steps").skip(1);
    let listing = listing.take_while(|&line| line != "```");
    let shown: Vec<&str> = listing.filter_map(|line| line.split("  ").next()).collect();
    assert_eq!(steps, shown);
    let rebuilt = [
        Value::Sum(0, 0),
        Value::Constant(1_000_000),
        Value::Sum(74, 0),
    ];
    assert_eq!(cache.snapshots[0].data, rebuilt);
}

#[test]
fn a_full_cache_keeps_its_blocks_for_a_while() {
    let (root, global) = (code(&[vec![Op::Dup; 9]]), Code::default());
    let code = Segments {
        global: &global,
        root: &root,
        side: &[],
    };
    let (mut cache, start) = (super::Cache::default(), Address::root(1));
    let form = cache.select(code, AGENT_BASE);
    cache.forms[form].plain_runs = WARM_UP;
    let block = cache.entry(form, start, &code);
    assert!(block.target().is_some());

    (cache.entries, cache.refused) = (MOST_ENTRIES + 1, REFILL_AFTER - 2);
    for kept in [block, Entry::Unknown] {
        assert_eq!(cache.entry(form, start.plus(1), &code), Entry::Unknown);
        let form = cache.select(code, AGENT_BASE);
        assert_eq!(cache.forms[form].entry(start), kept);
    }
}

#[test]
fn a_step_is_two_cells_wide() {
    assert_eq!(size_of::<FusedStep>(), 16);
}
