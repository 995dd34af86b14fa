//! IUPAC codes: the bases that each stands for, and its complement.

/// The complement of an upper-case IUPAC code. Any other letter is returned as it is.
pub(crate) fn complement(letter: u8) -> u8 {
    const PAIRS: &[u8] = b"ATCGRYKMBVDH";
    PAIRS.iter().position(|&code| code == letter).map_or(letter, |at| PAIRS[at ^ 1])
}

/// The bases that an upper-case code stands for. Any other letter has none.
pub(crate) const fn bases_of(code: u8) -> &'static [u8] {
    match code {
        b'R' => b"AG",
        b'Y' => b"CT",
        b'K' => b"GT",
        b'M' => b"AC",
        b'S' => b"CG",
        b'W' => b"AT",
        b'B' => b"CGT",
        b'D' => b"AGT",
        b'H' => b"ACT",
        b'V' => b"ACG",
        // Inosine pairs with any base.
        b'N' | b'I' => b"ACGT",
        _ => b"",
    }
}

#[inline(always)]
pub(crate) fn code_matches(pattern: u8, text: u8) -> bool {
    /// For each code, a bit for each of its bases, counted from A.
    const BASES: [u32; 256] = {
        let mut table = [0; 256];
        let mut code = 0;
        while code < table.len() {
            let mut bases = bases_of(code as u8);
            while let [base, rest @ ..] = bases {
                table[code] |= 1 << (*base - b'A');
                bases = rest;
            }
            code += 1;
        }
        table
    };
    (pattern == text)
        | (BASES[usize::from(pattern)].unbounded_shr(text.wrapping_sub(b'A').into()) & 1 == 1)
}

pub(crate) fn count_codes(pattern: &[u8]) -> u64 {
    pattern.iter().filter(|&&letter| !bases_of(letter).is_empty()).count() as u64
}
