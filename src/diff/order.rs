//! Weighs the reference's own order against structure, over stretches too long for wavefronts.
//!
//! Between inverted repeats the other copy matches as well as the right one, so the path cannot tell them apart.

use super::collinear::{self, Role};
use super::layout::Arrangement;
use super::matches::{Corridor, ReferenceGrams};
use super::prices::{self, nearest_lap};
use super::tiling::{self, AlignmentEnd};
use super::{SHORTEST_EVENT, claims};
use crate::align::local::{ExactMatch, LocalAlignment, StrandPair, StrandView};
use crate::align::wavefront;
use crate::seq::Strand;

/// The local alignments that keep the order within so many letters of both circles after a match.
fn in_order(
    pair: StrandPair,
    grams: &ReferenceGrams,
    (strand, last): prices::Stranded,
    [across, down]: [i64; 2],
) -> Vec<LocalAlignment> {
    let least = pair.beyond_chance();
    if across.min(down) < least {
        return Vec::new();
    }
    let m = pair.reference_len();
    let letters = last.x_end()..last.x_end() + across;
    let range = last.y_end()..last.y_end() + down;
    let corridor = Corridor { strand, range: range.clone() };
    let mut locals = tiling::of_stretch(pair, grams, letters.clone(), Some(&corridor));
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
        let heaviest = all.max_by_key(|(_, local)| local.matched());
        if let Some((index, local)) = heaviest.filter(|(_, local)| local.matched() >= least) {
            waiting.push((&among[..index], range.start..local.first().y));
            waiting.push((&among[index + 1..], local.last().y_end()..range.end));
            kept.push(local);
        }
    }
    kept.sort_by_key(|local| local.first().x);
    kept
}

/// Those `plain` local alignments, and what they leave of the `others` in both circles.
fn with_rest(
    layout: &Arrangement,
    mut plain: Vec<LocalAlignment>,
    others: &[LocalAlignment],
) -> Vec<LocalAlignment> {
    let favoured = plain.len();
    let mut rest = Vec::new();
    for other in others {
        let own = other.in_record();
        let mut from = own.start;
        let first = plain.partition_point(|local| local.in_record().end <= own.start);
        let taken = plain[first..].iter().map(LocalAlignment::in_record);
        for taken in taken.take_while(|taken| taken.start < own.end) {
            rest.extend(other.within_record(from..taken.start));
            from = taken.end;
        }
        rest.extend(other.within_record(from..own.end));
    }
    let least = layout.pair.beyond_chance();
    plain.extend(rest.into_iter().filter(|local| local.matched() >= least));
    claims::one_to_one(plain, favoured, layout.circumference, least)
}

/// Between each two local alignments that have stayed, aligns in order if that is cheaper.
pub(super) fn preferred<'a>(layout: Arrangement<'a>, grams: &ReferenceGrams) -> Arrangement<'a> {
    let (layout, roles) = collinear::framed(layout, false);
    let Arrangement { pair, circumference, .. } = layout;
    let count = roles.len();
    let stayed: Vec<_> = (0..count).filter(|&index| roles[index] == Role::Collinear).collect();
    if stayed.len() == count {
        return layout;
    }
    // Once round from the first that has stayed, with the record's positions rising.
    let mut locals: Vec<LocalAlignment> = Vec::new();
    for index in (stayed[0]..=stayed[0] + count).map(|index| index % count) {
        let mut local = layout.locals[index].clone();
        let across = layout.in_record((index, AlignmentEnd::Head)).1;
        let shift = locals.last().map_or(0, |last| last.last().x_end() + across - local.first().x);
        local.matches.iter_mut().for_each(|found| found.x += shift);
        locals.push(local);
    }
    let bounds: Vec<_> = stayed.iter().map(|index| index - stayed[0]).chain([count]).collect();
    let mut plain = Vec::new();
    let mut others = Vec::new();
    for &[from, to] in bounds.array_windows() {
        plain.push(locals[from].clone());
        let inner = &locals[from + 1..to];

        let [last, next] = [locals[from].last(), locals[to].first()];
        let [across, down] = last.gaps_to(next);
        let down = down.rem_euclid(circumference);
        let price = |inner: &[LocalAlignment]| {
            let [start, end] = [last.trimmed(last.len, 0), next.trimmed(0, next.len)];
            let mut matches = vec![(Strand::Forward, start)];
            matches.extend(inner.iter().flat_map(LocalAlignment::stranded));
            matches.push((Strand::Forward, end));
            prices::story(&matches, down, pair.reference_len())
        };
        let found = in_order(pair, grams, (Strand::Forward, last), [across, down]);
        if !found.is_empty() && price(&with_rest(&layout, found.clone(), inner)) <= price(inner) {
            plain.extend(found);
        }
        others.extend_from_slice(inner);
    }
    Arrangement::new(pair, circumference, with_rest(&layout, plain, &others))
}

/// The matches that make cheaper changes of a short replacement. Chance often makes many that save a little,
/// so there must be only one, or they must save a quarter.
fn splitting(view: StrandView, last: ExactMatch, gaps: [i64; 2]) -> Option<Vec<ExactMatch>> {
    gaps.iter().all(|gap| (2..SHORTEST_EVENT).contains(gap)).then_some(())?;
    let within = |budget| wavefront::cheapest(view, last.trimmed(last.len, 0), gaps, budget);
    let price = prices::gap(gaps);
    let by_one = || within(price - 1).filter(|matches| matches.len() == 1);
    within(3 * price / 4).or_else(|| (gaps[0] != gaps[1]).then(by_one).flatten())
}

/// Aligns in order within the gaps of each local alignment. What the path had there may have been claimed by another.
pub(super) fn fill_gaps(layout: &mut Arrangement, grams: &ReferenceGrams) {
    let closing = (layout.locals.len() == 1).then(|| layout.room((0, AlignmentEnd::Tail)).0);
    for local in &mut layout.locals {
        let matches = std::mem::take(&mut local.matches);
        for (index, &last) in matches.iter().enumerate() {
            local.push(last);
            if let Some(gaps) = matches.get(index + 1).map(|&next| last.gaps_to(next)).or(closing) {
                let found = in_order(layout.pair, grams, (local.strand, last), gaps);
                let mut found: Vec<_> = found.into_iter().flat_map(|own| own.matches).collect();
                if found.is_empty() {
                    let view = layout.pair.view(local.strand);
                    found = splitting(view, last, gaps).unwrap_or_default();
                }
                found.into_iter().for_each(|own| local.push(own));
            }
        }
    }
}
