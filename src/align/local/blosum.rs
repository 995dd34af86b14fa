//! BLOSUM62, the scores of pairs of amino acids (Henikoff and Henikoff, 1992).

/// The residues in the order of their codes. The twenty standard ones come first.
const RESIDUES: &[u8; 24] = b"ARNDCQEGHILKMFPSTWYVBZX*";
const STANDARD: u8 = 20;
const UNKNOWN: u8 = 22;
/// A code that scores 0 with every residue.
pub(crate) const NO_RESIDUE: u8 = 24;
/// Every code fits in this many bits.
pub(crate) const CODE_BITS: u32 = 5;

#[rustfmt::skip]
const BLOSUM62: [[i8; 24]; 24] = [
    [ 4, -1, -2, -2,  0, -1, -1,  0, -2, -1, -1, -1, -1, -2, -1,  1,  0, -3, -2,  0, -2, -1,  0, -4],
    [-1,  5,  0, -2, -3,  1,  0, -2,  0, -3, -2,  2, -1, -3, -2, -1, -1, -3, -2, -3, -1,  0, -1, -4],
    [-2,  0,  6,  1, -3,  0,  0,  0,  1, -3, -3,  0, -2, -3, -2,  1,  0, -4, -2, -3,  3,  0, -1, -4],
    [-2, -2,  1,  6, -3,  0,  2, -1, -1, -3, -4, -1, -3, -3, -1,  0, -1, -4, -3, -3,  4,  1, -1, -4],
    [ 0, -3, -3, -3,  9, -3, -4, -3, -3, -1, -1, -3, -1, -2, -3, -1, -1, -2, -2, -1, -3, -3, -2, -4],
    [-1,  1,  0,  0, -3,  5,  2, -2,  0, -3, -2,  1,  0, -3, -1,  0, -1, -2, -1, -2,  0,  3, -1, -4],
    [-1,  0,  0,  2, -4,  2,  5, -2,  0, -3, -3,  1, -2, -3, -1,  0, -1, -3, -2, -2,  1,  4, -1, -4],
    [ 0, -2,  0, -1, -3, -2, -2,  6, -2, -4, -4, -2, -3, -3, -2,  0, -2, -2, -3, -3, -1, -2, -1, -4],
    [-2,  0,  1, -1, -3,  0,  0, -2,  8, -3, -3, -1, -2, -1, -2, -1, -2, -2,  2, -3,  0,  0, -1, -4],
    [-1, -3, -3, -3, -1, -3, -3, -4, -3,  4,  2, -3,  1,  0, -3, -2, -1, -3, -1,  3, -3, -3, -1, -4],
    [-1, -2, -3, -4, -1, -2, -3, -4, -3,  2,  4, -2,  2,  0, -3, -2, -1, -2, -1,  1, -4, -3, -1, -4],
    [-1,  2,  0, -1, -3,  1,  1, -2, -1, -3, -2,  5, -1, -3, -1,  0, -1, -3, -2, -2,  0,  1, -1, -4],
    [-1, -1, -2, -3, -1,  0, -2, -3, -2,  1,  2, -1,  5,  0, -2, -1, -1, -1, -1,  1, -3, -1, -1, -4],
    [-2, -3, -3, -3, -2, -3, -3, -3, -1,  0,  0, -3,  0,  6, -4, -2, -2,  1,  3, -1, -3, -3, -1, -4],
    [-1, -2, -2, -1, -3, -1, -1, -2, -2, -3, -3, -1, -2, -4,  7, -1, -1, -4, -3, -2, -2, -1, -2, -4],
    [ 1, -1,  1,  0, -1,  0,  0,  0, -1, -2, -2,  0, -1, -2, -1,  4,  1, -3, -2, -2,  0,  0,  0, -4],
    [ 0, -1,  0, -1, -1, -1, -1, -2, -2, -1, -1, -1, -1, -2, -1,  1,  5, -2, -2,  0, -1, -1,  0, -4],
    [-3, -3, -4, -4, -2, -2, -3, -2, -2, -3, -2, -3, -1,  1, -4, -3, -2, 11,  2, -3, -4, -3, -2, -4],
    [-2, -2, -2, -3, -2, -1, -2, -3,  2, -1, -1, -2, -1,  3, -3, -2, -2,  2,  7, -1, -3, -2, -1, -4],
    [ 0, -3, -3, -3, -1, -2, -2, -3, -3,  3,  1, -2,  1, -1, -2, -2,  0, -3, -1,  4, -3, -2, -1, -4],
    [-2, -1,  3,  4, -3,  0,  1, -1,  0, -3, -4,  0, -3, -3, -2,  0, -1, -4, -3, -3,  4,  1, -1, -4],
    [-1,  0,  0,  1, -3,  3,  4, -2,  0, -3, -3,  1, -1, -3, -1,  0, -1, -3, -2, -2,  1,  4, -1, -4],
    [ 0, -1, -1, -1, -2, -1, -1, -1, -1, -1, -1, -1, -1, -1, -2,  0,  0, -2, -1, -1, -1, -1, -1, -4],
    [-4, -4, -4, -4, -4, -4, -4, -4, -4, -4, -4, -4, -4, -4, -4, -4, -4, -4, -4, -4, -4, -4, -4,  1],
];

/// The code of an upper-case residue. A letter that the matrix lacks, such as U, has the code of X.
#[inline(always)]
pub(crate) const fn residue_code(letter: u8) -> u8 {
    const CODES: [u8; 256] = {
        let mut codes = [UNKNOWN; 256];
        let mut code = 0;
        while code < RESIDUES.len() {
            codes[RESIDUES[code] as usize] = code as u8;
            code += 1;
        }
        codes
    };
    CODES[letter as usize]
}

/// Whether a letter is one of the twenty standard amino acids.
pub(crate) fn is_standard(letter: u8) -> bool {
    residue_code(letter) < STANDARD
}

/// The score of two residues, by their codes.
#[inline(always)]
pub(crate) fn code_score(code: u8, other: u8) -> i16 {
    const SIDE: usize = 1 << CODE_BITS;
    /// The matrix with room for any code, which spares the checks of its bounds.
    static PADDED: [[i8; SIDE]; SIDE] = {
        let mut padded = [[0; SIDE]; SIDE];
        let mut row = 0;
        while row < BLOSUM62.len() {
            padded[row].split_at_mut(BLOSUM62.len()).0.copy_from_slice(&BLOSUM62[row]);
            row += 1;
        }
        padded
    };
    PADDED[usize::from(code) % SIDE][usize::from(other) % SIDE].into()
}

#[inline(always)]
pub(super) fn residue_score(letter: u8, other: u8) -> i16 {
    code_score(residue_code(letter), residue_code(other))
}
