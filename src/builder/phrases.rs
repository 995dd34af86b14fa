//! The long-repeat step for protein, prose and other bytes.
//!
//! The text is cut where its last few letters hash to a rare value, so copies are cut alike. Each distinct
//! phrase is kept once, and RePair sees only the letters of the distinct phrases.

use hashbrown::HashTable;

use super::repair::{self, END};
use crate::error::{Result, refuse};
use crate::grammar::Id;
use crate::grammar::draft::Draft;

/// The bit that tells a phrase's number from the symbols' ids in a sequence.
const PHRASE: Id = 1 << 31;
/// The limits of a phrase's letters. A shorter phrase would save little, and a longer lose much to one change.
const SHORTEST: usize = 48;
const LONGEST: usize = 1024;
/// The rolling hash shifts by this many bits for each letter, and so forgets all but the last few letters.
const ROLL: u32 = 4;
const HASHED_LETTERS: usize = (u64::BITS / ROLL) as usize;
/// A phrase ends where this many top bits of the hash are zero: about 64 letters past the shortest.
const CUT_BITS: u32 = 6;
/// Up to this many letters, RePair sees the text itself.
const SMALL: u64 = 1 << 22;

#[derive(Default)]
pub(super) struct Phrases {
    /// The letters of the distinct phrases, and then of the phrase that is being read.
    letters: Vec<u8>,
    ends: Vec<usize>,
    /// Whether each phrase has occurred more than once.
    repeated: Vec<bool>,
    known: HashTable<u32>,
    hasher: ahash::RandomState,
    rolling: u64,
    pub(super) letter_count: u64,
}

fn phrase<'a>(letters: &'a [u8], ends: &[usize], number: u32) -> &'a [u8] {
    let number = number as usize;
    &letters[number.checked_sub(1).map_or(0, |before| ends[before])..ends[number]]
}

/// A fixed random word for each letter, which the rolling hash adds up.
const GEARS: [u64; 256] = {
    let mut gears = [0; 256];
    let mut state = 0u64;
    let mut letter = 0;
    while letter < 256 {
        state = state.wrapping_mul(0x5851_F42D_4C95_7F2D).wrapping_add(0x1405_7B7E_F767_814F);
        gears[letter] = (state ^ state >> 32).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        letter += 1;
    }
    gears
};

impl Phrases {
    fn open_len(&self) -> usize {
        self.letters.len() - self.ends.last().unwrap_or(&0)
    }

    pub(super) fn push(&mut self, mut letters: &[u8], sequence: &mut Vec<Id>) -> Result<()> {
        self.letter_count += letters.len() as u64;
        while !letters.is_empty() {
            let open = self.open_len();
            // The hash would forget the letters long before the first possible cut.
            let skip = (SHORTEST - HASHED_LETTERS).saturating_sub(open).min(letters.len());
            let mut rolling = self.rolling;
            let cut = (open + skip + 1..).zip(&letters[skip..]).position(|(len, &letter)| {
                rolling = (rolling << ROLL).wrapping_add(GEARS[usize::from(letter)]);
                (rolling >> (u64::BITS - CUT_BITS) == 0 && len >= SHORTEST) || len >= LONGEST
            });
            self.rolling = rolling;
            let (taken, rest) = letters.split_at(cut.map_or(letters.len(), |at| skip + at + 1));
            self.letters.extend_from_slice(taken);
            letters = rest;
            if cut.is_some() {
                self.close(sequence)?;
            }
        }
        Ok(())
    }

    /// Ends the phrase that is being read.
    pub(super) fn close(&mut self, sequence: &mut Vec<Id>) -> Result<()> {
        let start = self.letters.len() - self.open_len();
        let Self { letters, ends, repeated, known, hasher, .. } = self;
        let open = &letters[start..];
        let next = ends.len() as u32;
        if open.is_empty() {
            return Ok(());
        }
        if next >= PHRASE - 2 {
            refuse!(Limit, "the text has more than 2^31 distinct phrases");
        }
        let same = |&number: &u32| phrase(letters, ends, number) == open;
        let rehash = |&number: &u32| hasher.hash_one(phrase(letters, ends, number));
        let number = *known.entry(hasher.hash_one(open), same, rehash).or_insert(next).get();
        if number == next {
            ends.push(letters.len());
            repeated.push(false);
        } else {
            letters.truncate(start);
            repeated[number as usize] = true;
        }
        sequence.push(PHRASE | number);
        Ok(())
    }

    /// Replaces the phrases of `sequence` by symbols, or by their letters when `spell_out` is set.
    /// RePair sees the phrases as `respell` leaves them.
    pub(super) fn resolve(
        self,
        sequence: Vec<Id>,
        spell_out: bool,
        draft: &mut Draft,
        respell: impl Fn(&Draft, Vec<Id>) -> Vec<Id>,
    ) -> Result<Vec<Id>> {
        let Self { letters, ends, repeated, letter_count, .. } = self;
        if ends.is_empty() {
            return Ok(sequence);
        }
        let mut dictionary = Vec::with_capacity(letters.len() + ends.len());
        for number in 0..ends.len() as u32 {
            dictionary
                .extend(phrase(&letters, &ends, number).iter().map(|&letter| Id::from(letter)));
            dictionary.push(END);
        }
        drop((letters, ends));
        let spell_out = spell_out || letter_count <= SMALL;
        if !spell_out {
            dictionary = repair::compress(respell(draft, dictionary), draft)?;
        }
        let spellings: Vec<&[Id]> = dictionary.split(|&symbol| symbol == END).collect();
        let mut symbols = Vec::with_capacity(repeated.len());
        for (spelling, repeated) in spellings.iter().zip(repeated) {
            let is_shared = repeated && !spell_out;
            symbols.push(if is_shared { draft.concat(spelling.to_vec())? } else { None });
        }
        let mut resolved = Vec::with_capacity(sequence.len());
        for id in sequence {
            match id.checked_sub(PHRASE).filter(|_| id != END) {
                None => resolved.push(id),
                Some(number) => match symbols[number as usize] {
                    Some(symbol) => resolved.push(symbol),
                    None => resolved.extend_from_slice(spellings[number as usize]),
                },
            }
        }
        Ok(resolved)
    }
}
