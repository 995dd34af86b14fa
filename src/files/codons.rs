//! NCBI's genetic codes.

use crate::cpm::bytes::bases_of;

const BASES: &[u8] = b"TCAG";
/// For the codons in the order of those bases.
const STANDARD: &[u8] = b"FFLLSSSSYY**CC*WLLLLPPPPHHQQRRRRIIIMTTTTNNKKSSRRVVVVAAAADDEEGGGG";

/// The codons that a table reads otherwise, each followed by its residue.
fn differences(table: u32) -> Option<&'static str> {
    Some(match table {
        1 | 11 => "",
        2 => "AGA* AGG* ATAM TGAW",
        3 => "ATAM CTTT CTCT CTAT CTGT TGAW",
        4 => "TGAW",
        5 => "AGAS AGGS ATAM TGAW",
        6 => "TAAQ TAGQ",
        9 => "AAAN AGAS AGGS TGAW",
        10 => "TGAC",
        12 => "CTGS",
        13 => "AGAG AGGG ATAM TGAW",
        14 => "AAAN AGAS AGGS TAAY TGAW",
        15 => "TAGQ",
        16 => "TAGL",
        21 => "AAAN AGAS AGGS ATAM TGAW",
        22 => "TCA* TAGL",
        23 => "TTA*",
        24 => "AGAS AGGK TGAW",
        25 => "TGAG",
        26 => "CTGA",
        27 | 28 => "TAAQ TAGQ TGAW",
        29 => "TAAY TAGY",
        30 => "TAAE TAGE",
        31 => "TAAE TAGE TGAW",
        32 => "TAGW",
        33 => "AGAS AGGK TAAY TGAW",
        _ => return None,
    })
}

/// A codon's residue, or X if its IUPAC codes leave that open. `None` for an unknown table.
pub(super) fn residue(codon: [u8; 3], table: u32) -> Option<u8> {
    let differences = differences(table)?;
    let plain = |codon: [u8; 3]| {
        let own = differences.split(' ').find_map(|entry| entry.as_bytes().strip_prefix(&codon));
        let number =
            |number, base: &u8| Some(4 * number + BASES.iter().position(|own| own == base)?);
        own.map(|residue| residue[0]).or(codon.iter().try_fold(0, number).map(|at| STANDARD[at]))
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
    Some(if let [Some(only)] = all[..] { only } else { b'X' })
}
