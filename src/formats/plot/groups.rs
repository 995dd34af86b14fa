//! Puts similar samples in one row of a picture.

use std::cmp::Reverse;
use std::collections::BTreeMap;

/// A cell's place on the colour scale, up to 100, or `None` for a blank.
pub(super) type HeatCell = Option<u8>;

/// More rows would not fit on a screen.
const MOST_ROWS: usize = 45;
/// A blank is further from any colour than two colours are from each other.
const BLANK_DISTANCE: u64 = 500;

pub(super) struct SampleGroup<'a> {
    /// The cells of the group's most common kind of sample.
    pub(super) cells: &'a [HeatCell],
    pub(super) samples: Vec<&'a str>,
    /// Whether all samples of the group have exactly the group's cells.
    pub(super) is_exact: bool,
}

fn distance(a: &[HeatCell], b: &[HeatCell]) -> u64 {
    let apart = |pair| match pair {
        (&Some(a), &Some(b)) => u8::abs_diff(a, b).into(),
        (None, None) => 0,
        _ => BLANK_DISTANCE,
    };
    a.iter().zip(b).map(apart).sum()
}

fn is_blank(cells: &[HeatCell]) -> bool {
    cells.iter().all(Option::is_none)
}

/// Each kind of sample joins the nearest more common kind within `tolerance`. Blank samples stay apart. `None`
/// if the rows would be too many.
fn within<'a>(
    kinds: &[(&'a [HeatCell], Vec<&'a str>)],
    tolerance: u64,
) -> Option<Vec<SampleGroup<'a>>> {
    let mut groups: Vec<SampleGroup> = Vec::new();
    for &(cells, ref samples) in kinds {
        let alike = groups.iter_mut().filter(|group| is_blank(group.cells) == is_blank(cells));
        let nearest = alike
            .map(|group| (distance(group.cells, cells), group))
            .min_by_key(|&(apart, _)| apart);
        match nearest.filter(|&(apart, _)| apart <= tolerance) {
            Some((_, group)) => {
                group.samples.extend(samples);
                group.is_exact = false;
            }
            None => groups.push(SampleGroup { cells, samples: samples.clone(), is_exact: true }),
        }
        (groups.len() <= MOST_ROWS).then_some(())?;
    }
    Some(groups)
}

/// Groups the samples. The groups with the most filled cells come first, and among equals the darkest.
pub(super) fn groups(samples: &[(String, Vec<HeatCell>)]) -> Vec<SampleGroup<'_>> {
    let mut kinds = BTreeMap::<&[HeatCell], Vec<&str>>::new();
    samples.iter().for_each(|(name, cells)| kinds.entry(cells).or_default().push(name));
    let mut kinds: Vec<_> = kinds.into_iter().collect();
    kinds.sort_by_key(|(_, samples)| Reverse(samples.len()));
    let mut tolerances = std::iter::successors(Some(0), |tolerance| Some(tolerance * 5 / 4 + 10));
    let mut groups = tolerances.find_map(|tolerance| within(&kinds, tolerance)).unwrap_or_default();
    groups.sort_by_cached_key(|group| {
        let filled = group.cells.iter().flatten();
        (Reverse(filled.clone().count()), filled.map(|&cell| u64::from(cell)).sum::<u64>())
    });
    groups
}
