//! Jump pointers, so that a descent into a very deep grammar takes logarithmic time.
//!
//! Following the longer child gives paths that any descent leaves at most 62 times. Skew-binary
//! jumps cross each path in a logarithmic number of steps.

use std::ops::Range;

use super::{Id, Rule, Symbol};

#[derive(Clone, Copy)]
struct Jump {
    target: Id,
    /// The steps from the symbol to the end of its path.
    height: u32,
    /// Where the target begins within the symbol.
    offset: u64,
}

pub(super) struct Shortcuts(Vec<Jump>);

fn longer_child(symbols: &[Symbol], id: Id) -> Option<(Id, u64)> {
    let Rule::Pair(left, right) = symbols[id as usize].rule() else { return None };
    let left_len = symbols[left as usize].len;
    Some(if left_len >= symbols[right as usize].len { (left, 0) } else { (right, left_len) })
}

impl Shortcuts {
    pub(super) fn new(symbols: &[Symbol]) -> Self {
        let mut jumps: Vec<Jump> = Vec::with_capacity(symbols.len());
        for id in 0..symbols.len() as Id {
            let Some((child, offset)) = longer_child(symbols, id) else {
                jumps.push(Jump { target: id, height: 0, offset: 0 });
                continue;
            };
            let first = jumps[child as usize];
            let second = jumps[first.target as usize];
            let mut jump = Jump { target: child, height: first.height + 1, offset };
            if first.height + jumps[second.target as usize].height == 2 * second.height {
                jump.target = second.target;
                jump.offset += first.offset + second.offset;
            }
            jumps.push(jump);
        }
        Self(jumps)
    }

    pub(super) fn descend(
        &self,
        symbols: &[Symbol],
        mut id: Id,
        mut range: Range<u64>,
    ) -> (Id, Range<u64>) {
        while let Some(child) = longer_child(symbols, id) {
            let jump = self.0[id as usize];
            let holds = |&(target, offset): &(Id, u64)| {
                offset <= range.start && range.end <= offset + symbols[target as usize].len
            };
            let Some((target, offset)) =
                [(jump.target, jump.offset), child].into_iter().find(holds)
            else {
                break;
            };
            id = target;
            range = range.start - offset..range.end - offset;
        }
        (id, range)
    }
}
