//! Tells nucleotides from other letters.

use super::is_code;

/// A peptide may consist of IUPAC codes by chance, but hardly a peptide that has this many of ACGTN.
const CONVINCING_BASES: u64 = 20;
/// Letters counted at a time: whole vectors, and few enough that the count fits a byte.
const CHUNK: usize = 192;

fn count_in_chunk(chunk: &[u8]) -> u8 {
    let is_base = |letter: &u8| {
        let upper = letter & !0x20;
        b"ACGTUN".iter().fold(false, |any, &code| any | (upper == code))
    };
    chunk.iter().fold(0, |sum, letter| sum + u8::from(is_base(letter)))
}

/// Whether a letter is a base or an IUPAC code, in either case.
pub(crate) fn is_iupac(letter: u8) -> bool {
    b"ACGTU".contains(&letter.to_ascii_uppercase()) || is_code(letter)
}

/// The number of A, C, G, T, U and N, in either case.
pub(crate) fn count_bases(letters: &[u8]) -> u64 {
    letters.chunks(CHUNK).map(|chunk| u64::from(count_in_chunk(chunk))).sum()
}

/// Whether `part` is at least 90% of `whole`.
pub(crate) fn mostly(part: u64, whole: u64) -> bool {
    10 * u128::from(part) >= 9 * u128::from(whole)
}

#[derive(Clone, Copy)]
enum LetterClass {
    Base,
    /// An IUPAC code other than N. Each is an amino acid too.
    Code,
    /// A mask, a gap or white space, which any alphabet may have.
    Neutral,
    Digit,
    /// A letter that no nucleotide sequence holds.
    Foreign,
}

const KINDS: [LetterClass; 256] = {
    let mut kinds = [LetterClass::Foreign; 256];
    let mut byte = 0u8;
    while byte.is_ascii() {
        kinds[byte as usize] = match byte.to_ascii_uppercase() {
            b'A' | b'C' | b'G' | b'T' | b'U' | b'N' => LetterClass::Base,
            b'R' | b'Y' | b'K' | b'M' | b'S' | b'W' | b'B' | b'D' | b'H' | b'V' => {
                LetterClass::Code
            }
            b'X' | b'-' | b'.' | b'~' | b'*' | b'?' | ..=b' ' => LetterClass::Neutral,
            b'0'..=b'9' => LetterClass::Digit,
            _ => LetterClass::Foreign,
        };
        byte += 1;
    }
    kinds
};

/// How many letters of each kind a sequence has.
#[derive(Clone, Copy, Default)]
pub(crate) struct Census([u64; 5]);

impl Census {
    pub(crate) fn of(letters: &[u8]) -> Self {
        let mut census = Self::default();
        census.add(letters);
        census
    }

    fn count(&self, kind: LetterClass) -> u64 {
        self.0[kind as usize]
    }

    pub(crate) fn add(&mut self, letters: &[u8]) {
        for chunk in letters.chunks(CHUNK) {
            if usize::from(count_in_chunk(chunk)) == chunk.len() {
                self.0[LetterClass::Base as usize] += chunk.len() as u64;
                continue;
            }
            for &letter in chunk {
                self.0[KINDS[usize::from(letter)] as usize] += 1;
            }
        }
    }

    pub(crate) fn is_nucleotide(&self) -> bool {
        let bases = self.count(LetterClass::Base);
        mostly(bases, bases + self.count(LetterClass::Foreign))
            && (bases >= self.count(LetterClass::Code) || bases >= CONVINCING_BASES)
            && bases >= self.count(LetterClass::Digit)
    }

    /// Whether digits are the sequence itself, there being no letters for them to number.
    pub(crate) fn is_only_digits(&self) -> bool {
        let letters = [LetterClass::Base, LetterClass::Code, LetterClass::Foreign];
        self.count(LetterClass::Digit) > 0 && letters.iter().all(|&kind| self.count(kind) == 0)
    }
}
