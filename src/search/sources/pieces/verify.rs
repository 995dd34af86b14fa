//! Verifies a short pattern's seeds against the pool round them, one in each SIMD lane, to find the false
//! positives.

use std::hint::select_unpredictable;

use super::Cut;
use super::follow::PieceSeed;
use crate::align::myers::Rows;
use crate::cpm::bytes::Prepared;
use crate::grammar::Pool;
use crate::grammar::sites::Site;
use crate::seq::bases::BASES;
use crate::simd::vectorized;
use crate::tuning::FastPath;

/// The 32-bit lanes of the widest vector, and the bases that fit in one.
const LANES: usize = 16;
const BASES_IN_WORD: usize = 16;
const WORDS: usize = 3;

/// For each lane, one rotation and a few bases in which it may occur.
#[derive(Default)]
struct Verifier {
    /// The rows that each base matches, by its code.
    masks: [[u32; LANES]; 4],
    /// Each lane's bases, packed as in the pool, with the first base lowest.
    words: [[u32; LANES]; WORDS],
}

impl Verifier {
    /// Each rotation's fewest edits in the first `len` bases.
    fn fewest_edits(&self, pattern: &Prepared, len: usize) -> [u32; LANES] {
        let mut columns = pattern.short().lanes.columns::<LANES>();
        vectorized!({
            for at in (0..len).rev() {
                let mut matches = [0; LANES];
                for (lane, matches) in matches.iter_mut().enumerate() {
                    let code = self.words[at / BASES_IN_WORD][lane] >> (at % BASES_IN_WORD * 2);
                    let either = |first: usize| {
                        select_unpredictable(
                            code & 1 == 0,
                            self.masks[first][lane],
                            self.masks[first + 1][lane],
                        )
                    };
                    *matches = select_unpredictable(code & 2 == 0, either(0), either(2));
                }
                columns.advance(&Rows([matches]));
            }
            columns.take_lowest()
        })
    }
}

/// For each seed, whether the pool round it rules out every occurrence that needs the seed. The verdict holds
/// only for starts within a leaf.
pub(super) fn chance_seeds(
    pool: &Pool,
    pattern: &Prepared,
    seeds: &[PieceSeed],
    cut: Cut,
) -> Vec<bool> {
    let m = pattern.letters().len() as u64;
    let rules = pattern.rules();
    // A seed is within a letter of its piece, and edits move the piece by up to k.
    let slack = rules.k + 1;
    let len = m + 2 * slack;
    let fits = pattern.is_short() && len as usize <= WORDS * BASES_IN_WORD;
    if !(fits
        && (rules.linear || cut.has_only_halves())
        && FastPath::Verification.is_on(rules.without))
    {
        return vec![false; seeds.len()];
    }
    let masks = BASES.map(|base| &pattern.short().lanes.masks.of(base).0[0]);
    // Sets up the rotation that has `before` letters before the seed.
    let set_up = |verifier: &mut Verifier, lane: usize, seed: &PieceSeed, before: u64| {
        let Site::Pool(at) = seed.site else { return None };
        let from = at.get().checked_sub(before + slack)?;
        let strand_end = if from < pool.bases() { pool.bases() } else { 2 * pool.bases() };
        if from + len > strand_end {
            return None;
        }
        for (word, first) in verifier.words.iter_mut().zip((0..len).step_by(BASES_IN_WORD)) {
            word[lane] = pool.codes(from + first, (len - first).min(BASES_IN_WORD as u64)) as u32;
        }
        let rotation = seed.offset + if seed.offset < before { m } else { 0 } - before;
        (0..4).for_each(|code| verifier.masks[code][lane] = masks[code][rotation as usize]);
        Some(())
    };

    let mut is_chance = vec![true; seeds.len()];
    let mut verifier = Verifier::default();
    let mut try_all = |before: &dyn Fn(&PieceSeed) -> u64| {
        for (seeds, is_chance) in seeds.chunks(LANES).zip(is_chance.chunks_mut(LANES)) {
            for (lane, seed) in seeds.iter().enumerate() {
                is_chance[lane] &= set_up(&mut verifier, lane, seed, before(seed)).is_some();
            }
            for (is_chance, edits) in
                is_chance.iter_mut().zip(verifier.fewest_edits(pattern, len as usize))
            {
                *is_chance &= u64::from(edits) > rules.k;
            }
        }
    };
    if rules.linear {
        try_all(&|seed| seed.offset);
    } else {
        try_all(&|_| 0);
        try_all(&|_| cut.coding.len());
    }
    is_chance
}
