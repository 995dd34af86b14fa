//! Brute force: one dynamic program for each rotation.

use slpcpm::{Chain, CircularText, Searcher};

#[derive(Clone, Copy, Debug, Default)]
pub struct Rules {
    pub k: usize,
    pub linear: bool,
    pub hamming: bool,
    pub circular: bool,
    pub iupac: bool,
}

impl Rules {
    pub fn edits(k: usize) -> Self {
        Self { k, ..Self::default() }
    }

    pub fn searcher(self) -> Searcher {
        let circular = if self.circular { CircularText::All } else { CircularText::None };
        Searcher::new(self.k as u32)
            .linear(self.linear)
            .hamming(self.hamming)
            .iupac(self.iupac)
            .circular_text(circular)
    }

    /// Whether a letter of the pattern and one of the text cost an edit.
    pub fn differ(self, pattern: u8, text: u8) -> bool {
        const CODES: [&[u8]; 11] = [
            b"RAG", b"YCT", b"KGT", b"MAC", b"SCG", b"WAT", b"BCGT", b"DAGT", b"HACT", b"VACG",
            b"NACGT",
        ];
        pattern != text
            && !(self.iupac && CODES.iter().any(|code| code[0] == pattern && code.contains(&text)))
    }

    pub fn rotations(self, pattern: &[u8]) -> impl Iterator<Item = Vec<u8>> {
        (0..if self.linear { 1 } else { pattern.len() })
            .map(|x| [&pattern[x..], &pattern[..x]].concat())
    }

    /// The text and, if it is circular, as much of its beginning as an occurrence can reach.
    pub fn extended(self, text: &[u8], m: usize) -> Vec<u8> {
        let again =
            if self.circular { text.len().saturating_sub(1).min(m + self.k - 1) } else { 0 };
        [text, &text[..again]].concat()
    }
}

pub fn reverse_complement(letters: &[u8]) -> Vec<u8> {
    let from = b"ACGTRYKMBVDH";
    let to = b"TGCAYRMKVBHD";
    letters
        .iter()
        .rev()
        .map(|letter| from.iter().position(|c| c == letter).map_or(*letter, |at| to[at]))
        .collect()
}

/// For each start, the fewest edits between `pattern` and any prefix of the text from there.
fn distances_by_start(pattern: &[u8], text: &[u8], rules: Rules) -> Vec<usize> {
    let mut row = vec![0; text.len() + 1];
    for &letter in pattern.iter().rev() {
        let mut diagonal = row[text.len()];
        row[text.len()] += 1;
        for at in (0..text.len()).rev() {
            let best = (diagonal + usize::from(rules.differ(letter, text[at])))
                .min(row[at] + 1)
                .min(row[at + 1] + 1);
            diagonal = std::mem::replace(&mut row[at], best);
        }
    }
    row
}

/// The edits between `pattern` and each prefix of `text`, by its length.
pub fn distances_by_length(pattern: &[u8], text: &[u8], rules: Rules) -> Vec<usize> {
    if rules.hamming {
        let mismatches = pattern.iter().zip(text).filter(|&(&a, &b)| rules.differ(a, b)).count();
        return (0..=text.len())
            .map(|len| if len == pattern.len() { mismatches } else { usize::MAX })
            .collect();
    }
    let mut row: Vec<usize> = (0..=text.len()).collect();
    for &letter in pattern {
        let mut diagonal = row[0];
        row[0] += 1;
        for at in 0..text.len() {
            let best = (diagonal + usize::from(rules.differ(letter, text[at])))
                .min(row[at] + 1)
                .min(row[at + 1] + 1);
            diagonal = std::mem::replace(&mut row[at + 1], best);
        }
    }
    row
}

pub fn starts(pattern: &[u8], text: &[u8], rules: Rules) -> Vec<u64> {
    let m = pattern.len();
    let n = text.len();
    if n + rules.k < m {
        return Vec::new();
    }
    let text = rules.extended(text, m);
    let mut found = vec![false; n];
    for rotation in rules.rotations(pattern) {
        let mismatches = |window: &[u8]| {
            rotation.iter().zip(window).filter(|&(&a, &b)| rules.differ(a, b)).count()
        };
        let distances = match rules.hamming {
            true => text.windows(m).map(mismatches).collect(),
            false => distances_by_start(&rotation, &text, rules),
        };
        found.iter_mut().zip(distances).for_each(|(found, distance)| *found |= distance <= rules.k);
    }
    (0..).zip(found).filter_map(|(start, found)| found.then_some(start)).collect()
}

/// Every start and rotation with up to `k` edits, for long patterns and a small `k`. It tries each
/// edit at each first mismatch, which a table of all common prefixes finds at once.
pub fn starts_and_rotations(pattern: &[u8], text: &[u8], k: usize) -> Vec<(usize, usize)> {
    /// Whether the `left` pattern letters from `x` on are within `k` edits of the text from `at`.
    fn fits(common: &[Vec<u16>], at: usize, x: usize, left: usize, k: usize) -> bool {
        let Some(row) = common.get(at) else { return false };
        let same = usize::from(row[x % row.len()]);
        if same + k >= left {
            return true;
        }
        let after = |(in_text, in_pattern): (usize, usize)| {
            fits(
                common,
                at + same + in_text,
                x + same + in_pattern,
                left - same - in_pattern,
                k - 1,
            )
        };
        k > 0 && [(1, 1), (1, 0), (0, 1)].into_iter().any(after)
    }
    let m = pattern.len();
    assert!(text.len() <= u16::MAX.into());
    let mut common = vec![vec![0; m]; text.len() + 1];
    for (at, &letter) in text.iter().enumerate().rev() {
        let mut row = common[at + 1].clone();
        row.rotate_left(1);
        for (same, &other) in row.iter_mut().zip(pattern) {
            *same = if letter == other { *same + 1 } else { 0 };
        }
        common[at] = row;
    }
    let starts = 0..(text.len() + k + 1).saturating_sub(m);
    let pairs = starts.flat_map(|at| (0..m).map(move |x| (at, x)));
    pairs.filter(|&(at, x)| fits(&common, at, x, m, k)).collect()
}

/// The best occurrence at any of `starts`: its edits, how far its length is from the pattern's, its
/// start, its rotation and its end.
pub fn best(
    rotations: impl Iterator<Item = Vec<u8>>,
    text: &[u8],
    starts: &[u64],
    rules: Rules,
) -> Option<[u64; 5]> {
    let mut all = Vec::new();
    for (x, rotation) in rotations.enumerate() {
        let by_start = distances_by_start(&rotation, text, rules);
        let near = starts.iter().filter(|&&start| by_start[start as usize] <= rules.k);
        all.extend(near.map(|&start| (by_start[start as usize], start, x, rotation.clone())));
    }
    // The distances by start are a lower bound, which spares most of the work below.
    all.sort();
    let mut best: Option<[u64; 5]> = None;
    for (least, start, x, rotation) in all {
        if best.is_some_and(|best| best[0] < least as u64) {
            break;
        }
        let m = rotation.len();
        let window = &text[start as usize..text.len().min(start as usize + m + rules.k)];
        let by_length = distances_by_length(&rotation, window, rules);
        for (len, &edits) in by_length.iter().enumerate().skip(1) {
            let found = [edits as u64, len.abs_diff(m) as u64, start, x as u64, start + len as u64];
            best = Some(best.map_or(found, |best| best.min(found)));
        }
    }
    best
}

/// The fewest edits between the whole reference and any rotation of the record, and the lowest
/// offset that has them.
pub fn closest_rotation(reference: &[u8], record: &[u8]) -> Option<(u64, u64)> {
    let distance = |rotation: Vec<u8>| {
        distances_by_length(&rotation, reference, Rules::default())[reference.len()]
    };
    Rules::default().rotations(record).map(|rotation| distance(rotation) as u64).zip(0..).min()
}

/// The members of some chains, sorted. Chains that overlap give some twice.
pub fn members(chains: impl IntoIterator<Item = Chain>) -> Vec<u64> {
    let chains: Vec<Chain> = chains.into_iter().collect();
    assert!(chains.is_sorted_by_key(|chain| chain.start));
    assert!(
        chains
            .iter()
            .all(|chain| chain.start < chain.end && (chain.copies == 1) == (chain.step == 0))
    );
    let copies = |chain: Chain| {
        (0..chain.copies)
            .flat_map(move |t| chain.start + t * chain.step..chain.end + t * chain.step)
    };
    let mut members: Vec<u64> = chains.into_iter().flat_map(copies).collect();
    members.sort_unstable();
    members
}
