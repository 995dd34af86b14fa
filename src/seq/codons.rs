//! NCBI's genetic codes.

use crate::seq::bases::base_code;
use crate::seq::iupac::bases_of;

const BASES: &[u8] = b"TCAG";
/// The standard code's residue for each codon, with codons in the order of `BASES`.
const STANDARD: &[u8] = b"FFLLSSSSYY**CC*WLLLLPPPPHHQQRRRRIIIMTTTTNNKKSSRRVVVVAAAADDEEGGGG";

/// The residue of each codon in the standard and the bacterial code, by its two-bit codes with the first lowest.
pub(crate) const RESIDUE_OF_CODES: [u8; 64] = {
    /// The place in `BASES` of each two-bit code's base.
    const PLACES: [usize; 4] = [2, 1, 0, 3];
    let mut residues = [0; 64];
    let mut codes = 0;
    while codes < residues.len() {
        residues[codes] =
            STANDARD[16 * PLACES[codes % 4] + 4 * PLACES[codes / 4 % 4] + PLACES[codes / 16]];
        codes += 1;
    }
    residues
};

/// Translates the whole codons of upper-case bases by the bacterial code. A codon with any other letter is X.
pub(crate) fn translated(bases: &[u8]) -> Vec<u8> {
    let residue = |codon: &[u8; 3]| {
        let is_plain = codon
            .iter()
            .fold(true, |all, letter| all & matches!(letter, b'A' | b'C' | b'G' | b'T'));
        let [first, second, third] = codon.map(base_code);
        if is_plain {
            RESIDUE_OF_CODES[usize::from(first | second << 2 | third << 4)]
        } else {
            b'X'
        }
    };
    bases.as_chunks().0.iter().map(residue).collect()
}

/// Whether upper-case bases begin with a start codon of the bacterial code.
pub(crate) fn begins_with_start(bases: &[u8]) -> bool {
    let code = GeneticCode::new(11).expect("the bacterial code is known");
    bases.first_chunk().is_some_and(|&codon| code.is_start(codon))
}

/// The letter of a residue that `transl_except` names, such as `Sec`.
pub(crate) fn residue_named(name: &str) -> u8 {
    const NAMES: &str = "AAla RArg NAsn DAsp CCys QGln EGlu GGly HHis IIle LLeu KLys MMet FPhe PPro SSer TThr \
        WTrp YTyr VVal USec OPyl *TERM";
    let entry = NAMES.split(' ').find(|entry| entry[1..].eq_ignore_ascii_case(name.trim()));
    entry.map_or(b'X', |entry| entry.as_bytes()[0])
}

#[derive(Clone, Copy)]
pub(crate) struct GeneticCode {
    /// The codons that are read differently from the standard code, each followed by its residue.
    differences: &'static str,
    /// The start codons besides ATG.
    other_starts: &'static str,
}

impl GeneticCode {
    pub(crate) fn new(table: u32) -> Option<Self> {
        let (differences, other_starts) = match table {
            1 => ("", "TTG CTG"),
            2 => ("AGA* AGG* ATAM TGAW", "ATT ATC ATA GTG"),
            3 => ("ATAM CTTT CTCT CTAT CTGT TGAW", "ATA GTG"),
            4 => ("TGAW", "TTA TTG CTG ATT ATC ATA GTG"),
            5 => ("AGAS AGGS ATAM TGAW", "TTG ATT ATC ATA GTG"),
            6 => ("TAAQ TAGQ", ""),
            9 => ("AAAN AGAS AGGS TGAW", "GTG"),
            10 => ("TGAC", ""),
            11 => ("", "TTG CTG ATT ATC ATA GTG"),
            12 => ("CTGS", "CTG"),
            13 => ("AGAG AGGG ATAM TGAW", "TTG ATA GTG"),
            14 => ("AAAN AGAS AGGS TAAY TGAW", ""),
            15 => ("TAGQ", ""),
            16 => ("TAGL", ""),
            21 => ("AAAN AGAS AGGS ATAM TGAW", "GTG"),
            22 => ("TCA* TAGL", ""),
            23 => ("TTA*", "ATT GTG"),
            24 => ("AGAS AGGK TGAW", "TTG CTG GTG"),
            25 => ("TGAG", "TTG GTG"),
            26 => ("CTGA", "CTG"),
            27 | 28 => ("TAAQ TAGQ TGAW", ""),
            29 => ("TAAY TAGY", ""),
            30 => ("TAAE TAGE", ""),
            31 => ("TAAE TAGE TGAW", ""),
            32 => ("TAGW", "TTG CTG ATT ATC ATA GTG"),
            33 => ("AGAS AGGK TAAY TGAW", "TTG CTG GTG"),
            _ => return None,
        };
        Some(Self { differences, other_starts })
    }

    pub(crate) fn is_start(self, codon: [u8; 3]) -> bool {
        self.other_starts.split(' ').chain(["ATG"]).any(|start| start.as_bytes() == codon)
    }

    /// The codon's residue, or X if its IUPAC codes allow several.
    pub(crate) fn residue(self, codon: [u8; 3]) -> u8 {
        let plain = |codon: [u8; 3]| {
            let changed =
                self.differences.split(' ').find_map(|entry| entry.as_bytes().strip_prefix(&codon));
            let number = |number, base: &u8| {
                Some(4 * number + BASES.iter().position(|known| known == base)?)
            };
            changed
                .map(|residue| residue[0])
                .or(codon.iter().try_fold(0, number).map(|at| STANDARD[at]))
        };
        let [first, second, third] = codon.map(|code| match bases_of(code) {
            [] => vec![code],
            bases => bases.into(),
        });
        let mut all = Vec::new();
        for (&a, &b) in first.iter().flat_map(|a| second.iter().map(move |b| (a, b))) {
            all.extend(third.iter().map(|&c| plain([a, b, c])));
        }
        all.dedup();
        if let [Some(only)] = all[..] { only } else { b'X' }
    }
}
