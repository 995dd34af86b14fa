//! Internal pattern matching by name.
//!
//! Every occurrence of the needle is parsed with the needle's *core* symbols, at the same offsets.
//! We look for the longest of them in the haystack's parse, and confirm with LCP.

use super::cursor::Cursor;
use super::{Copies, Fragment, Name, Names, Parts};
use crate::pillar::{Pillar, Progression};

pub(super) fn occurrences(
    names: &Names,
    needle: Fragment,
    haystack: Fragment,
) -> Option<Progression> {
    if needle.len() == 0 || needle.len() > haystack.len() {
        return None;
    }
    let (offset, core) = longest_core(names, needle);
    let period = names.len(core.name);
    let len = needle.len();
    let suffix = |s: Fragment, from: u64| names.extract(s, from..s.len());
    let prefix = |s: Fragment, to: u64| names.extract(s, 0..to);
    // How far the period of the core, placed at `at`, reaches to the left and to the right.
    let periodic_around = |s: Fragment, at: u64| {
        let start = at - names.lcp_r(prefix(s, at), prefix(s, at + period));
        start..at + period + names.lcp(suffix(s, at), suffix(s, at + period))
    };
    let in_needle = (core.count > 1).then(|| periodic_around(needle, offset));

    let mut found = Vec::new();
    let mut confirm = |start: Option<u64>| {
        let fits = |&start: &u64| start + len <= haystack.len();
        start
            .filter(fits)
            .filter(|&start| names.lcp(needle, suffix(haystack, start)) == len)
            .inspect(|&start| found.push(Progression::single(start)))
    };
    let mut periodic = Vec::new();
    for_each_place(names, core, haystack, |at, count| match &in_needle {
        None => (0..count).for_each(|copy| _ = confirm((at + copy * period).checked_sub(offset))),
        Some(in_needle) => {
            // Where the needle's period breaks, the haystack's must break too.
            let in_haystack = periodic_around(haystack, at);
            if in_needle.start > 0 {
                confirm(in_haystack.start.checked_sub(in_needle.start));
            } else if in_needle.end < len {
                confirm(in_haystack.end.checked_sub(in_needle.end));
            } else {
                let first = in_haystack.start
                    + (at - in_haystack.start + period - offset % period) % period;
                if first + len <= in_haystack.end {
                    periodic.push(Progression::up_to(first, period, in_haystack.end - len));
                }
            }
        }
    });
    found.append(&mut periodic);
    found.sort_unstable_by_key(|part| part.first);
    found.dedup();
    let first = found.first()?.first;
    let last = found.iter().map(Progression::last).max()?;
    let count: u64 = found.iter().map(|part| part.count).sum();
    Some(Progression { first, step: (last - first).checked_div(count - 1).unwrap_or(0), count })
}

/// Peels the needle from both ends, and returns the longest piece peeled with its offset.
fn longest_core(names: &Names, needle: Fragment) -> (u64, Copies) {
    let mut front = Cursor::<true>::new(names, needle.root, needle.start);
    let mut back = Cursor::<false>::new(names, needle.root, needle.end);
    let mut low = 0;
    let mut high = needle.len();
    let mut best = (0, Copies::one(needle.root));
    let mut best_len = 0;
    let mut consider = |copies: Copies, room: u64, offset: &dyn Fn(u64) -> u64| {
        let count = copies.count.min(room / names.len(copies.name));
        let len = count * names.len(copies.name);
        if len > best_len {
            best = (offset(len), Copies { count, ..copies });
            best_len = len;
        }
        len
    };
    let mut round = 0;
    while low < high {
        round += 1;
        front.peel(names, round, |copies| low += consider(copies, high - low, &|_| low));
        back.peel(names, round, |copies| high -= consider(copies, high - low, &|len| high - len));
    }
    best
}

/// Calls `visit(offset, count)` for each stretch of at least `core.count` copies of the core's
/// symbol that the haystack's parse holds wholly.
fn for_each_place(
    names: &Names,
    core: Copies,
    haystack: Fragment,
    mut visit: impl FnMut(u64, u64),
) {
    let wanted = names.len(core.name) * core.count;
    let round = names.node(core.name).round;
    let mut stack: Vec<(Name, u64, u64)> = vec![(haystack.root, 0, 1)];
    while let Some((name, at, count)) = stack.pop() {
        let node = names.node(name);
        let from = at.max(haystack.start);
        let to = (at + node.len * count).min(haystack.end);
        if from + wanted > to {
            continue;
        }
        if name == core.name {
            let first = (from - at).div_ceil(node.len);
            let end = (to - at) / node.len;
            if first + core.count <= end {
                visit(at + first * node.len - haystack.start, end - first);
            }
        } else if node.len >= wanted && node.round > round {
            for copy in (from - at) / node.len..(to - at).div_ceil(node.len) {
                let at = at + copy * node.len;
                match node.parts {
                    Parts::Letter(_) => {}
                    Parts::Pair(left, right) => {
                        stack.extend([(left, at, 1), (right, at + names.len(left), 1)]);
                    }
                    Parts::Run(base, count) => stack.push((base, at, count)),
                }
            }
        }
    }
}
