//! Oligos as vendors write them, with marks for their chemistry.

use super::bases::{is_dna, without_layout};
use crate::error::{Result, refuse};
use crate::observer::{Observer, warning};
use crate::seq::census::is_iupac;
use crate::warning::and_more;

/// The fewest bases of an oligo. Fewer letters among signs may as well be a formula.
const SHORTEST: usize = 4;
/// Modifications that stand in place of a base, by how their names end in lower case. An abasic site or a
/// universal base takes the place of any.
const BASES: [(u8, &str); 7] = [
    (b'I', "deoxyi inosine di ino"),
    (b'U', "deoxyu du 2fu"),
    (b'A', "da 2fa 2ampr 6dipr 2ap"),
    (b'C', "dc 2fc"),
    (b'G', "dg 2fg"),
    (b'T', "dt fluort ammc6t aziden dign tamn"),
    (b'N', "nitind dsp dspacer abasic"),
];
/// Dyes, quenchers, linkers and spacers, by how their names begin. They add no base.
const LABELS: &str = "fam hex vic tet joe rox cy3 cy5 bhq bbq tamra mgb nfq biotin phos dabcyl zen tao ibfq ibrq \
    iabk iabrq qsy atto alex eclipse";
const SPACERS: [&str; 5] = ["spc3", "sp9", "sp18", "sppc", "uniamm"];

/// The base that a modification such as `iMe-dC` or `+A` stands for, if it stands for one.
fn base_of(name: &str) -> Option<u8> {
    let lower = name.to_ascii_lowercase();
    let sugar = ["2moer", "2ome", "lna-", "me-r", "+"]
        .iter()
        .find_map(|sugar| lower.rsplit_once(sugar))
        .map(|(_, base)| base);
    match sugar.unwrap_or(lower.strip_prefix(['m', 'r']).unwrap_or(&lower)).as_bytes() {
        &[base] if b"acgtui".contains(&base) => Some(base.to_ascii_uppercase()),
        // An inverted base is a cap, and pairs with nothing.
        _ if lower.contains("inv") => None,
        _ => BASES
            .iter()
            .find(|(_, endings)| endings.split(' ').any(|ending| lower.ends_with(ending)))
            .map(|&(base, _)| base),
    }
}

/// `text` without the `5'-` and `-3'` of an order form.
fn without_primes(mut text: &str) -> &str {
    for prime in ["'", "′", "’"] {
        text = text
            .strip_prefix(&format!("5{prime}"))
            .map_or(text, |rest| rest.trim_start_matches([' ', '-']));
        text = text
            .strip_suffix(&format!("3{prime}"))
            .map_or(text, |rest| rest.trim_end_matches([' ', '-']));
    }
    text
}

fn is_label(word: &str) -> bool {
    let word =
        word.trim().trim_start_matches(|letter: char| letter.is_ascii_digit()).to_ascii_lowercase();
    word.len() <= 9 && (word.is_empty() || LABELS.split(' ').any(|label| word.starts_with(label)))
}

/// The code of a mix such as `25252525`: the percentages of A, C, G and T.
fn mixed_base(shares: &str) -> Option<char> {
    let shares = shares.as_bytes().as_chunks::<2>();
    let is_mix = shares.0.len() == 4
        && shares.1.is_empty()
        && shares.0.iter().flatten().all(u8::is_ascii_digit);
    let present = shares.0.iter().zip(0..).map(|(share, bit)| usize::from(share != b"00") << bit);
    is_mix.then(|| char::from(b"NACMGRSVTWYHKDBN"[present.sum::<usize>()]))
}

/// An oligo's text without its marks between slashes or brackets.
#[derive(Default)]
struct Unenclosed<'t> {
    letters: String,
    /// The IUPAC code of each mix that the oligo has defined, by the mix's name.
    mixes: Vec<(&'t str, char)>,
    /// The unknown marks, each with the length of `letters` before it.
    unknown: Vec<(usize, &'t str)>,
}

impl<'t> Unenclosed<'t> {
    /// Adds a mark's bases. `None` for a choice such as `[A/G]`, or a count with nothing to repeat.
    fn add_mark(&mut self, mark: &'t str) -> Option<()> {
        /// No vendor makes a longer oligo.
        const MOST_REPEATS: usize = 1000;

        let (name, shares) = mark.split_once(':').unwrap_or((mark, ""));
        let is_code = name.split_at_checked(1).is_some_and(|(code, number)| {
            code.bytes().all(is_iupac) && number.parse::<u8>().is_ok()
        });
        if let Some(count) =
            mark.parse::<usize>().ok().filter(|count| (1..=MOST_REPEATS).contains(count))
        {
            let last = self.letters.chars().next_back().filter(char::is_ascii_alphabetic)?;
            self.letters.extend(std::iter::repeat_n(last, count - 1));
        } else if let Some(code) = mixed_base(shares) {
            self.mixes.push((name, code));
            self.letters.push(code);
        } else if let Some(&(_, code)) = self.mixes.iter().rfind(|(name, _)| *name == mark) {
            self.letters.push(code);
        } else if is_code && mark.starts_with('N') {
            self.letters.push('N');
        } else if mark != "U" && mark.bytes().all(|byte| b"ACGTUN/,".contains(&byte)) {
            return None;
        } else if let Some(base) = base_of(mark) {
            self.letters.push(base.into());
        } else {
            let bare = mark.strip_prefix('i').unwrap_or(mark);
            let is_known = is_label(mark)
                || is_label(bare)
                || SPACERS.iter().any(|spacer| spacer.eq_ignore_ascii_case(bare));
            self.unknown.extend((!is_known).then_some((self.letters.len(), mark)));
        }
        Some(())
    }

    /// `None` if a mark is not closed, or cannot be added.
    fn new(text: &'t [u8]) -> Option<Self> {
        let mut text = without_primes(str::from_utf8(text).ok()?.trim());
        let mut oligo = Self::default();
        while let Some(at) = text.find(['/', '[', '(']) {
            let closing = match text.as_bytes()[at] {
                b'[' => ']',
                b'(' => ')',
                _ => '/',
            };
            let (mark, rest) = text[at + 1..].split_once(closing)?;
            oligo.letters += &text[..at];
            oligo.add_mark(mark)?;
            text = rest;
        }
        oligo.letters += text;
        Some(oligo)
    }
}

/// `text` without the dyes and quenchers that hyphens join to it, as in `FAM-ACGT-ZEN-ACGT-BHQ1`.
fn without_labels(text: &str) -> String {
    let words = || text.split('-');
    // Hyphens alone are the gaps of an alignment.
    if !words().any(|word| !word.is_empty() && is_label(word)) {
        return text.into();
    }
    words().filter(|word| !is_label(word)).collect()
}

/// `letters` without `*` for a bond, and without the `+`, `m` or `r` that gives a base another sugar.
fn without_signs(letters: &[u8]) -> Vec<u8> {
    let is_sugar = |at: usize| {
        b"mr".contains(&letters[at])
            && letters.get(at + 1).is_some_and(|next| b"ACGTU".contains(next))
    };
    // In lower case, m and r may be IUPAC codes, as in the primer GTGCCAGCmGCCGCGGTAA.
    let lower: Vec<_> = (0..letters.len()).filter(|&at| letters[at].is_ascii_lowercase()).collect();
    let is_rna = |&at: &usize| letters[at] == b'r' && letters.get(at + 1) != Some(&b'T');
    let is_certain = lower.len() > 2
        || lower.iter().any(is_rna)
        || letters.iter().any(|letter| b"*+".contains(letter));
    let has_sugars = is_certain && lower.into_iter().all(is_sugar);
    let is_sign = |letter: u8| b"*+".contains(&letter) || has_sugars && letter.is_ascii_lowercase();
    letters.iter().copied().filter(|&letter| !is_sign(letter)).collect()
}

/// A text's letters, without spaces and primes.
pub(crate) fn letters(text: &[u8]) -> Vec<u8> {
    without_layout(str::from_utf8(text).map_or(text, |text| without_primes(text.trim()).as_bytes()))
}

/// Whether `text` has the `5'-` or `-3'` of an order form.
pub(crate) fn has_primes(text: &[u8]) -> bool {
    str::from_utf8(text).is_ok_and(|text| without_primes(text.trim()) != text.trim())
}

/// The bases of an oligo, or `None` if `text` is no oligo or has no vendor's marks.
pub(crate) fn without_marks(text: &[u8]) -> Option<Vec<u8>> {
    let enclosed = Unenclosed::new(text)?.letters;
    let is_marked = text.iter().any(|byte| b"/[(".contains(byte));
    let bare = without_labels(if is_marked { enclosed.trim_matches('-') } else { &enclosed });
    let bases = without_signs(&without_layout(bare.as_bytes()));
    (bases.len() >= SHORTEST
        && bases != letters(text)
        && is_dna(&bases)
        && bases.iter().all(u8::is_ascii_alphabetic))
    .then_some(bases)
}

/// The unknown marks between an oligo's bases, each of which may stand for a base.
pub(crate) fn unknown_marks(text: &[u8]) -> Vec<String> {
    let Unenclosed { letters, unknown, .. } = Unenclosed::new(text).unwrap_or_default();
    let has_bases = |part: &str| part.contains(|letter: char| letter.is_ascii_alphabetic());
    let inner = unknown
        .into_iter()
        .filter(|&(at, _)| has_bases(&letters[..at]) && has_bases(&letters[at..]));
    inner.map(|(_, mark)| mark.into()).collect()
}

/// Refuses the pattern `name` if it has `unknown` marks between its bases.
pub(crate) fn check_known(name: &[u8], unknown: &[String]) -> Result<()> {
    let Some(mark) = unknown.first() else { return Ok(()) };
    refuse!(
        Malformed,
        "pattern {}: the modification `{mark}` is unknown; write the base that it stands for, or leave it out",
        String::from_utf8_lossy(name)
    )
}

/// Warns that the pattern `name`, and a number of `others`, lost a vendor's marks.
pub(crate) fn warn(name: &[u8], bases: &[u8], others: usize, observer: &Observer) {
    let [name, bases] = [name, bases].map(String::from_utf8_lossy);
    let more = and_more(others);
    warning!(
        observer,
        VendorMarks,
        "a vendor's marks are dropped, so that pattern {name} is searched as {bases}{more}"
    );
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_an_inner_mark_can_be_unknown() {
        assert_eq!(unknown_marks(b"/5Odd/AC/iNew/GT/ZEN/AC/iCy5/G/iSpC3/T/3Odd/"), ["iNew"]);
    }

    #[test]
    fn marks_go_and_modified_bases_stay() {
        for (text, bases) in [
            ("/5Phos/ACGTACGT/3BHQ_1/", Some("ACGTACGT")),
            ("5'-/56-FAM/ACG T/ZEN/AC GT/3IABkFQ/-3'", Some("ACGTACGT")),
            ("A*C*GTAC*G*T", Some("ACGTACGT")),
            ("AC/iMe-dC/G/ideoxyI/T/ideoxyU/AC/3InvdT/", Some("ACCGITUAC")),
            ("[6FAM]ACGT[+A]CGT[BHQ1]", Some("ACGTACGT")),
            ("FAM-ACGTACGT-BHQ-1", Some("ACGTACGT")),
            ("AC+GT+ACGT", Some("ACGTACGT")),
            ("mA*mC*rGrUrArC", Some("ACGUAC")),
            ("ACGTrACGT", Some("ACGTACGT")),
            ("AAGCAGTrGrG+G", Some("AAGCAGTGGG")),
            ("ACGTN(3)ACGT", Some("ACGTNNNACGT")),
            ("AC(N1:25252525)(N1)G(R1:50005000)(R1)T", Some("ACNNGRRT")),
            ("6-FAM-ACGT-ZEN-ACGT-IBFQ", Some("ACGTACGT")),
            ("AC/i6diPr/G/i5NitInd/T/iAzideN/A/iSp18/C", Some("ACAGNTTAC")),
            ("GTGCCAGCmGCCGCGGTAA", None),
            ("5'-ACGTACGT-3'", None),
            ("ACGT[A/G]ACGT", None),
            ("--ACGTACGT--", None),
            ("a * b + c", None),
        ] {
            assert_eq!(
                without_marks(text.as_bytes()).as_deref(),
                bases.map(str::as_bytes),
                "{text}"
            );
        }
    }
}
