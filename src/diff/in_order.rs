//! Tries a collinear alignment in place of structural variants, over stretches too long for wavefronts.
//!
//! With inverted repeats the other copy matches as well as the right one, so chaining cannot tell them apart.

use super::arrangement::Arrangement;
use super::collinear::{self, Role};
use super::costs::{self, nearest_lap};
use super::cover::{self, AlignmentEnd};
use super::seeds::{ReferenceGrams, Target};
use super::{SHORTEST_EVENT, StructuralVariants, one_to_one};
use crate::align::local::{ExactMatch, LocalAlignment, StrandPair, StrandView};
use crate::align::wavefront;
use crate::seq::Strand;

/// Collinear local alignments of the `across` and `down` letters that follow the match `last`.
fn align_gap(
    pair: StrandPair,
    grams: &ReferenceGrams,
    (strand, last): costs::Stranded,
    [across, down]: [i64; 2],
) -> Vec<LocalAlignment> {
    let least = pair.beyond_chance();
    if across.min(down) < least {
        return Vec::new();
    }
    let m = pair.reference_len();
    let letters = last.x_end()..last.x_end() + across;
    let range = last.y_end()..last.y_end() + down;
    let target = Target { strand, range: range.clone() };
    let mut locals = cover::of_stretch(pair, grams, letters.clone(), Some(&target));
    for local in &mut locals {
        let ExactMatch { x, y, .. } = local.first();
        let len = local.last().y_end() - y;
        let goal = range.start + if down <= m { (down - len) / 2 } else { x - letters.start };
        local.matches.iter_mut().for_each(|found| found.y += nearest_lap(y, goal, m) - y);
    }
    // The heaviest goes first, and confines the others to its two sides.
    let mut kept = Vec::new();
    let mut waiting = vec![(&locals[..], range)];
    while let Some((among, range)) = waiting.pop() {
        let clipped = |(index, local): (usize, &LocalAlignment)| {
            Some((index, local.within_reference(local.on_strand(range.clone()))?))
        };
        let all = among.iter().enumerate().filter_map(clipped);
        let heaviest = all.max_by_key(|(_, local)| pair.evidence(local));
        if let Some((index, local)) = heaviest.filter(|(_, local)| pair.evidence(local) >= least) {
            waiting.push((&among[..index], range.start..local.first().y));
            waiting.push((&among[index + 1..], local.last().y_end()..range.end));
            kept.push(local);
        }
    }
    kept.sort_by_key(|local| local.first().x);
    kept
}

/// The `collinear` local alignments, and the parts of the `others` that overlap them in neither circle.
fn with_rest(
    arrangement: &Arrangement,
    mut collinear: Vec<LocalAlignment>,
    others: &[LocalAlignment],
) -> Vec<LocalAlignment> {
    let favoured = collinear.len();
    let mut rest = Vec::new();
    for other in others {
        let range = other.in_record();
        let mut from = range.start;
        let first = collinear.partition_point(|local| local.in_record().end <= range.start);
        let taken = collinear[first..].iter().map(LocalAlignment::in_record);
        for taken in taken.take_while(|taken| taken.start < range.end) {
            rest.extend(other.within_record(from..taken.start));
            from = taken.end;
        }
        rest.extend(other.within_record(from..range.end));
    }
    let pair = arrangement.pair;
    collinear.extend(rest.into_iter().filter(|local| pair.evidence(local) >= pair.beyond_chance()));
    one_to_one::filter(pair, collinear, favoured, arrangement.circumference)
}

/// Between each two collinear local alignments, aligns in the reference's order if that costs no more.
pub(super) fn realigned<'a>(
    arrangement: Arrangement<'a>,
    grams: &ReferenceGrams,
) -> Arrangement<'a> {
    let (arrangement, roles) = collinear::oriented(arrangement, StructuralVariants::Ignored);
    let Arrangement { pair, circumference, .. } = arrangement;
    let count = roles.len();
    let in_place: Vec<_> = (0..count).filter(|&index| roles[index] == Role::Collinear).collect();
    if in_place.len() == count {
        return arrangement;
    }
    // Once round from the first collinear alignment, with the record's positions rising.
    let mut locals: Vec<LocalAlignment> = Vec::new();
    for index in (in_place[0]..=in_place[0] + count).map(|index| index % count) {
        let mut local = arrangement.locals[index].clone();
        let across = arrangement.in_record((index, AlignmentEnd::Head)).1;
        let shift = locals.last().map_or(0, |last| last.last().x_end() + across - local.first().x);
        local.matches.iter_mut().for_each(|found| found.x += shift);
        locals.push(local);
    }
    let bounds: Vec<_> = in_place.iter().map(|index| index - in_place[0]).chain([count]).collect();
    let mut kept = Vec::new();
    let mut others = Vec::new();
    for &[from, to] in bounds.array_windows() {
        kept.push(locals[from].clone());
        let inner = &locals[from + 1..to];

        let last = locals[from].last();
        let next = locals[to].first();
        let [across, down] = last.gaps_to(next);
        let down = down.rem_euclid(circumference);
        let cost = |inner: &[LocalAlignment]| {
            let mut matches = vec![(Strand::Forward, last.trimmed(last.len, 0))];
            matches.extend(inner.iter().flat_map(LocalAlignment::stranded));
            matches.push((Strand::Forward, next.trimmed(0, next.len)));
            costs::explanation(&matches, down, pair.reference_len())
        };
        let found = align_gap(pair, grams, (Strand::Forward, last), [across, down]);
        let cost_in_order = || cost(&with_rest(&arrangement, found.clone(), inner));
        if !found.is_empty() && cost_in_order() <= cost(inner) {
            kept.extend(found);
        }
        others.extend_from_slice(inner);
    }
    Arrangement::new(pair, circumference, with_rest(&arrangement, kept, &others))
}

/// The matches that split a short replacement into cheaper events. Chance often gives several matches that
/// save a little, so there must be only one, or they must save a quarter of the cost.
fn splitting(view: StrandView, last: ExactMatch, gaps: [i64; 2]) -> Option<Vec<ExactMatch>> {
    gaps.iter().all(|gap| (2..SHORTEST_EVENT).contains(gap)).then_some(())?;
    let within = |budget| wavefront::cheapest(view, last.trimmed(last.len, 0), gaps, budget);
    let cost = costs::gap(gaps);
    let by_one = || within(cost - 1).filter(|matches| matches.len() == 1);
    within(3 * cost / 4).or_else(|| (gaps[0] != gaps[1]).then(by_one).flatten())
}

/// Aligns the gaps within each local alignment, whose seeds may have gone to another alignment.
pub(super) fn fill_gaps(arrangement: &mut Arrangement, grams: &ReferenceGrams) {
    let closing =
        (arrangement.locals.len() == 1).then(|| arrangement.room((0, AlignmentEnd::Tail)).0);
    for local in &mut arrangement.locals {
        let matches = std::mem::take(&mut local.matches);
        for (index, &last) in matches.iter().enumerate() {
            local.push(last);
            if let Some(gaps) = matches.get(index + 1).map(|&next| last.gaps_to(next)).or(closing) {
                let found = align_gap(arrangement.pair, grams, (local.strand, last), gaps);
                let mut found: Vec<_> = found.into_iter().flat_map(|inner| inner.matches).collect();
                if found.is_empty() {
                    let view = arrangement.pair.view(local.strand);
                    found = splitting(view, last, gaps).unwrap_or_default();
                }
                found.into_iter().for_each(|next| local.push(next));
            }
        }
    }
}
