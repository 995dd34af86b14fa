//! A pattern's *unknown* letters, which are its N. They match every base, and so are evidence of nothing.

use super::member::NEAR_END;
use crate::align::local::{ExactMatch, MATCH, Scoring, StrandView, gain, protein_score};
use crate::seq::bases::BASES;
use crate::seq::iupac::bases_of;

/// The score that the letters beyond an N must gain. Chance gains this much once in tens of thousands of tries.
const GAIN_PAST_UNKNOWN: i64 = 16;

pub(super) fn is_unknown(letter: u8) -> bool {
    bases_of(letter.to_ascii_uppercase()).len() == BASES.len()
}

fn count_unknown(view: StrandView, in_pattern: std::ops::Range<i64>) -> i64 {
    if !view.has_codes {
        return 0;
    }
    in_pattern.filter(|&y| is_unknown(view.reference.letter(y))).count() as i64
}

/// The score of an alignment, in which an unknown letter scores nothing.
pub(super) fn score(view: StrandView, matches: &[ExactMatch]) -> i64 {
    if view.scoring == Scoring::Blosum62 {
        return protein_score(view, matches);
    }
    let rest: i64 = matches.windows(2).map(|pair| gain(pair[0], pair[1])).sum();
    let unknown: i64 =
        matches.iter().map(|found| count_unknown(view, found.y..found.y_end())).sum();
    i64::from(MATCH) * (matches[0].len - unknown) + rest
}

/// Cuts an extension back to its best score, if it went on through unknown letters and gained too little beyond
/// them. An extension that has reached `pattern_end` keeps its last few letters in any case.
pub(super) fn trim(view: StrandView, matches: &mut Vec<ExactMatch>, pattern_end: i64) {
    let mut score = 0;
    // The best score, and where it is reached: in which match, and after how many of its letters.
    let mut best = (0, 0, 0);
    let mut least_gain = 1;
    for (index, found) in matches.iter().enumerate() {
        if index > 0 {
            score += gain(matches[index - 1], ExactMatch { len: 0, ..*found });
        }
        for len in 1..=found.len {
            if is_unknown(view.reference.letter(found.y + len - 1)) {
                least_gain = GAIN_PAST_UNKNOWN;
                continue;
            }
            score += i64::from(MATCH);
            if score >= best.0 + least_gain {
                best = (score, index, len);
                least_gain = 1;
            }
        }
    }
    let (_, index, len) = best;
    let rest = matches[index].y + len..matches[matches.len() - 1].y_end();
    let unknown = count_unknown(view, rest.clone());
    let is_complete = rest.end == pattern_end && rest.end - rest.start - unknown <= NEAR_END;
    if unknown > 0 && !is_complete {
        matches.truncate(index + 1);
        matches[index].len = len;
    }
}
