//! Finds records by name, and parses regions in samtools' notation.

use std::ops::Range;

use bstr::{ByteSlice, ByteVec};

use super::globs::samples_named;
use crate::error::{Error, Result, refuse};
use crate::observer::{Observer, warning};
use crate::{Archive, CircularText, Record};

/// Finds the records and ranges that regions such as `chr1:1001-2000` stand for.
#[derive(Debug)]
pub struct Regions<'a> {
    archive: &'a Archive,
    /// The numbers of the chosen samples, in order.
    samples: Option<Vec<usize>>,
    /// The records on which a range may pass the origin.
    pub(crate) circular_text: CircularText,
}

impl<'a> Regions<'a> {
    /// Looks in all samples of an archive, or only in the samples that `sample` names or matches as a glob.
    pub fn new(archive: &'a Archive, sample: Option<&str>) -> Self {
        let named = |name| samples_named(archive.samples(), name).unwrap_or_default();
        let samples = sample.map(|name| named(name).iter().map(|sample| sample.index).collect());
        Self { archive, samples, circular_text: CircularText::None }
    }

    /// The records that `name` stands for. Failing that, `NAME#N` is the Nth that NAME stands for.
    fn named(&self, name: &[u8]) -> Vec<Record<'a>> {
        let found = self.spelt(name);
        let numbered = || {
            let (name, number) = name.rsplit_once_str("#")?;
            let number: usize = number.to_str().ok()?.parse().ok()?;
            self.spelt(name).get(number.checked_sub(1)?).copied()
        };
        if found.is_empty() { Vec::from_iter(numbered()) } else { found }
    }

    /// The records called `name`, or else those that it stands for as `SAMPLE#RECORD` or with a table's escapes.
    fn spelt(&self, name: &[u8]) -> Vec<Record<'a>> {
        let mut found = self.exactly_named(name);
        if !found.is_empty() {
            return found;
        }
        let unescaped = name.to_str().map_or(name.into(), Vec::unescape_bytes);
        for name in [name, &unescaped] {
            found.extend(self.exactly_named(name));
            for at in name.find_iter("#") {
                let is_in_sample =
                    |record: &Record| record.sample().name().as_bytes() == &name[..at];
                found.extend(self.exactly_named(&name[at + 1..]).into_iter().filter(is_in_sample));
            }
            if !found.is_empty() {
                break;
            }
        }
        found
    }

    fn exactly_named(&self, name: &[u8]) -> Vec<Record<'a>> {
        let is_chosen = |record: &Record| {
            self.samples
                .as_ref()
                .is_none_or(|all| all.binary_search(&record.sample().index).is_ok())
        };
        self.archive.records_named(name).filter(is_chosen).collect()
    }

    pub(crate) fn has(&self, name: &[u8]) -> bool {
        !self.named(name).is_empty()
    }

    /// The one record that has this name.
    pub(crate) fn get(&self, name: &[u8]) -> Result<Record<'a>> {
        let shown = String::from_utf8_lossy(name);
        let found = self.named(name);
        let [first, rest @ ..] = &found[..] else { return Err(Error::NoSuchRecord(shown.into())) };
        let sample = first.sample().name();
        if let Some(other) =
            rest.iter().map(|other| other.sample().name()).find(|&other| other != sample)
        {
            refuse!(
                AmbiguousSample,
                "the name {shown} is ambiguous: samples {sample} and {other} both have it"
            );
        }
        if !rest.is_empty() {
            let count = found.len();
            refuse!(
                Invalid,
                "the name {shown} is ambiguous: {count} records of {sample} have it; add #1, #2 or the like"
            );
        }
        Ok(*first)
    }

    /// Reads `NAME`, `NAME:FROM` or `NAME:FROM-TO`, counted from 1 with both ends included. A name
    /// may hold colons itself, and braces then set it apart, as in `{HLA:01}:5-9`. `SAMPLE#NAME` chooses
    /// among records of one name. A malformed range is an error, and so is a name that not exactly one record has.
    pub fn region(&self, region: &[u8]) -> Result<(Record<'a>, Range<u64>)> {
        self.region_observed(region, &Observer::default())
    }

    /// Reads a region. See [`fit`](Self::fit) for one that passes the record's end.
    pub(crate) fn region_observed(
        &self,
        region: &[u8],
        observer: &Observer,
    ) -> Result<(Record<'a>, Range<u64>)> {
        let split = region
            .iter()
            .rposition(|&byte| byte == b':')
            .map(|at| (&region[..at], &region[at + 1..]));
        let (name, span) = match (region, split) {
            (_, Some((name, span)))
                if self.has(region)
                    && self.has(name)
                    && parse_span(span).is_some_and(|span| !span.is_empty()) =>
            {
                refuse!(
                    BadPattern,
                    "the region is ambiguous, being also a record's name; write the name in braces"
                );
            }
            _ if self.has(region) => (region, &[][..]),
            ([b'{', name @ .., b'}'], _) => (name, &[][..]),
            (_, Some(([b'{', name @ .., b'}'], span))) => (name, span),
            (_, Some(split)) => split,
            (_, None) => (region, &[][..]),
        };
        let record = self.get(name)?;
        let span = match parse_span(span) {
            Some(span) if span.start < span.end => span,
            // BLAST writes the reverse strand so, and plasmid editors a range across the origin.
            Some(span) if self.circular_text.applies_to(record) && span.end > 0 => refuse!(
                BadPattern,
                "a range that ends before it begins is ambiguous; to pass the origin, end it at {}",
                span.end.saturating_add(record.len())
            ),
            _ => refuse!(
                BadPattern,
                "cannot read the range; write NAME:FROM-TO with whole numbers 1 <= FROM <= TO"
            ),
        };
        Ok((record, self.fit(record, span, region, observer)?))
    }

    /// The part of `span` that a record has, with a warning about `region` if that is not all. A circular record
    /// goes on past its origin, once. An end of `u64::MAX` is the record's.
    pub(crate) fn fit(
        &self,
        record: Record,
        span: Range<u64>,
        region: &[u8],
        observer: &Observer,
    ) -> Result<Range<u64>> {
        let len = record.len();
        if span.end != u64::MAX && self.circular_text.applies_to(record) {
            if span.end > 2 * len {
                refuse!(
                    OutOfRange,
                    "the range passes the origin of a circle of {len} letters more than once"
                );
            }
            return Ok(span);
        }
        if span.start >= len && span != (0..u64::MAX) || (len + 1..u64::MAX).contains(&span.end) {
            warning!(observer, PastEnd, "{} passes the record's end at {len}", region.as_bstr());
        }
        Ok(span.start.min(len)..span.end.min(len))
    }
}

/// A whole number such as `1,500`, `1.5k` or `15e2`. `k`, `M` and `G` are powers of 1,000.
pub(super) fn parse_position(text: &str) -> Option<u64> {
    let text = text.replace(',', "").to_ascii_lowercase();
    let (mantissa, suffix) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let exponent: i32 = match suffix {
        "" => 0,
        "k" => 3,
        "m" => 6,
        "g" => 9,
        _ => suffix.strip_prefix('e')?.parse().ok()?,
    };
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    // In much of the world, 2.000 is two thousand.
    if suffix.is_empty() && fraction.len() == 3 {
        return None;
    }
    let digits: u64 = [whole, fraction].concat().parse().ok()?;
    let exponent = exponent.checked_sub(fraction.len().try_into().ok()?)?;
    let scale = 10u64.checked_pow(exponent.unsigned_abs())?;
    if exponent >= 0 {
        return digits.checked_mul(scale);
    }
    digits.is_multiple_of(scale).then_some(digits / scale)
}

/// `FROM-TO`, also with an en dash or GenBank's `..` between the two. TO may be less than FROM.
fn parse_span(span: &[u8]) -> Option<Range<u64>> {
    let span = str::from_utf8(span).ok()?.replace('\u{2013}', "-").replace("..", "-");
    let (from, to) = span.split_once('-').unwrap_or((&span, ""));
    let [from, to] = [from, to].map(str::trim);
    let start = if from.is_empty() { 0 } else { parse_position(from)?.checked_sub(1)? };
    let end = if to.is_empty() { u64::MAX } else { parse_position(to)? };
    Some(start..end)
}
