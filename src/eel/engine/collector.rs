//! Garbage collection. Live cells slide down and keep their order, so variables
//! keep their age and choice points their part of the heap.

use super::{Choice, Engine, Registers};
use crate::heap::{Heap, Mark};
use crate::limits;
use crate::term::{Address, Term};

/// The least garbage worth collecting, in cells. It stays within a processor's cache.
pub const NURSERY: usize = 1 << 14;

/// The live cells of a heap, one bit each.
struct LiveCells {
    bits: Vec<u64>,
    /// How many live cells lie before each word of `bits`.
    before: Vec<Address>,
}

impl LiveCells {
    fn take(heap: &Heap, mut pending: Vec<Term>) -> LiveCells {
        let mut bits = vec![0_u64; heap.cells.len() / 64 + 1];
        while let Some(term) = pending.pop() {
            for cell in term.cells() {
                let (word, bit) = (&mut bits[cell / 64], 1 << (cell % 64));
                if *word & bit == 0 && matches!(heap.cells[cell], Term::Var(_) | Term::Compound(..))
                {
                    pending.push(heap.cells[cell]);
                }
                *word |= bit;
            }
        }
        let running = |count: &mut Address, word: &u64| {
            *count += word.count_ones();
            Some(*count - word.count_ones())
        };
        let before = bits.iter().scan(0, running).collect();
        LiveCells { bits, before }
    }

    fn is_live(&self, cell: Address) -> bool {
        let word = self.bits.get(cell as usize / 64);
        word.is_some_and(|word| word >> (cell % 64) & 1 == 1)
    }

    /// Where a cell goes: the number of live ones before it.
    #[inline]
    fn rank(&self, cell: Address) -> Address {
        let (word, lower) = (cell as usize / 64, (1 << (cell % 64)) - 1);
        self.before[word] + (self.bits[word] & lower).count_ones()
    }

    fn moved(&self, term: Term) -> Term {
        term.moved(|cell| self.rank(cell))
    }

    fn registers(&self, old: Registers) -> Registers {
        Registers {
            goals: self.moved(old.goals),
            constraints: self.moved(old.constraints),
            ..old
        }
    }

    fn survivors(&self, heap: &Heap, into: &mut Vec<Term>) {
        for (cells, &word) in heap.cells.chunks(64).zip(&self.bits) {
            let mut rest = word;
            while rest != 0 {
                into.push(self.moved(cells[rest.trailing_zeros() as usize]));
                rest &= rest - 1;
            }
        }
    }
}

impl Engine {
    pub fn collect_garbage(&mut self) {
        let effort = self.heap.effort + self.size() / 8;
        *self = self.compacted(|_| true);
        self.heap.effort = effort;
        self.heap.cells.reserve(NURSERY + 64);
    }

    /// A copy with some of its choice points, and only the cells that it can reach.
    pub(super) fn compacted(&self, keeps: impl Fn(&Choice) -> bool) -> Engine {
        let mut choices: Vec<Choice> = self.choices.iter().copied().filter(keeps).collect();
        let all = choices
            .iter()
            .map(|choice| &choice.registers)
            .chain([&self.registers]);
        let roots = all.flat_map(|registers| [registers.goals, registers.constraints]);
        let live = LiveCells::take(&self.heap, roots.collect());

        let mut heap = Heap::default();
        heap.cells
            .reserve_exact(live.rank(self.heap.top()) as usize);
        live.survivors(&self.heap, &mut heap.cells);

        // A binding has to be undone only if its cell is older than the choice point before it.
        let ends = choices
            .iter()
            .skip(1)
            .map(|choice| choice.mark.trail as usize);
        let ends: Vec<usize> = ends.chain([self.heap.trail.len()]).collect();
        for (choice, end) in choices.iter_mut().zip(ends) {
            let old = choice.mark;
            choice.registers = live.registers(choice.registers);
            choice.mark = Mark {
                cells: live.rank(old.cells),
                trail: heap.trail.len() as u32,
            };
            let bound = self.heap.trail[old.trail as usize..end].iter().copied();
            let needed = bound.filter(|&cell| cell < old.cells && live.is_live(cell));
            heap.trail.extend(needed.map(|cell| live.rank(cell)));
        }

        let mut engine = Engine {
            registers: live.registers(self.registers),
            choices,
            rest: self.rest,
            serial: self.serial,
            forks: self.forks.clone(),
            ..Engine::new(heap, Term::NIL)
        };
        engine.reset_boundary();
        engine.threshold = engine.size() + engine.size().clamp(NURSERY, limits::HEAP_CELLS / 2);
        engine
    }
}
