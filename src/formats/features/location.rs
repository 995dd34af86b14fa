//! Where a feature lies, as GenBank and EMBL write it.

use std::ops::Range;

use crate::{Strand, Turn};

/// No real location nests further.
const DEEPEST: usize = 16;

/// One part of a [`Location`]. An empty span is the site between two letters.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Span {
    /// The span's positions, counted from 0.
    pub range: Range<u64>,
    /// Whether the span is read on the reverse strand.
    pub is_reverse: bool,
    /// Whether the feature extends an unknown distance before the range, and after it: GenBank's `<` and `>`.
    pub open: [bool; 2],
    /// The accession of the record in which the span lies, if that is another record.
    pub remote: Option<String>,
}

/// Where a [`Feature`](super::Feature) lies.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Location {
    /// The spans, in the order in which the feature is read.
    pub parts: Vec<Span>,
    /// Whether the parts are not meant to be joined: GenBank's `order`.
    pub is_order: bool,
}

impl Span {
    fn parse(text: &str) -> Option<Self> {
        let (remote, text) =
            text.rsplit_once(':').map_or((None, text), |(id, rest)| (Some(id.into()), rest));
        let number = |text: &str| text.trim_matches(['<', '>']).parse::<u32>().ok().map(u64::from);
        let range = match (text.split_once('^'), text.split_once("..").unwrap_or((text, text))) {
            (Some((before, _)), _) => number(before)?..number(before)?,
            (None, (first, last)) => number(first)?.saturating_sub(1)..number(last)?,
        };
        let open = [text.starts_with('<'), text.contains('>')];
        Some(Self { range, is_reverse: false, open, remote })
    }

    /// `size` letters from the span's start, split where they pass the origin of a circle of `len` letters.
    fn wrapped(&self, size: u64, len: u64) -> Vec<Self> {
        let start = self.range.start % len;
        let end = start + size.min(len);
        if end <= len {
            return vec![Self { range: start..end, ..self.clone() }];
        }
        let before = Self { range: start..len, open: [self.open[0], false], ..self.clone() };
        let after = Self { range: 0..end - len, open: [false, self.open[1]], ..self.clone() };
        if self.is_reverse { vec![after, before] } else { vec![before, after] }
    }

    fn text(&self, len: u64) -> String {
        let Range { start, end } = self.range;
        let remote = self.remote.as_ref().map_or(String::new(), |id| format!("{id}:"));
        let [before, after] =
            [(self.open[0], "<"), (self.open[1], ">")].map(|(is, mark)| if is { mark } else { "" });
        match end.saturating_sub(start) {
            0 if start == 0 => format!("{remote}{len}^1"),
            0 => format!("{remote}{start}^{}", start + 1),
            1 if self.open == [false; 2] => format!("{remote}{end}"),
            _ => format!("{remote}{before}{}..{after}{end}", start + 1),
        }
    }
}

impl Location {
    /// Reads a text such as `complement(join(<1..20,45))`.
    pub(crate) fn parse(text: &str) -> Option<Self> {
        let text: String = text.split_whitespace().collect();
        // The operators that are open, each with the number of parts before it.
        let mut open = Vec::new();
        let mut parts = Vec::new();
        for token in text.split_inclusive(['(', ')', ',']) {
            if let Some(operator) = token.strip_suffix('(') {
                let is_known = matches!(operator, "complement" | "join" | "order" | "bond");
                (is_known && open.len() < DEEPEST).then(|| open.push((operator, parts.len())))?;
                continue;
            }
            let span = token.trim_end_matches([')', ',']);
            if !span.is_empty() {
                parts.push(Span::parse(span)?);
            }
            if token.ends_with(')')
                && let ("complement", first) = open.pop()?
            {
                parts[first..].reverse();
                parts[first..].iter_mut().for_each(|part| part.is_reverse ^= true);
            }
        }
        (open.is_empty() && !parts.is_empty())
            .then(|| Self { parts, is_order: text.contains("order(") || text.contains("bond(") })
    }

    /// Splits the parts that pass the origin: SnapGene has their end below their start, and GFF3 past the
    /// length. `None` if the location begins outside a record of `len` letters.
    pub(crate) fn within(mut self, len: u64) -> Option<Self> {
        let is_inside = |part: &Span| {
            part.remote.is_some() || part.range.start < len + u64::from(part.range.is_empty())
        };
        (len > 0 && self.parts.iter().any(is_inside)).then_some(())?;
        let wrapped = |part: &Span| match part.range {
            _ if part.remote.is_some() => vec![part.clone()],
            Range { start, end } if end < start => {
                part.wrapped((end + len).saturating_sub(start), len)
            }
            Range { start, end } => part.wrapped(end - start, len),
        };
        self.parts = self.parts.iter().flat_map(wrapped).collect();
        Some(self)
    }

    /// The parts that hold letters of this record.
    pub(crate) fn parts(&self) -> impl Iterator<Item = &Span> + Clone {
        self.parts.iter().filter(|part| part.remote.is_none() && !part.range.is_empty())
    }

    /// Whether the parts are meant to be joined, and each holds letters of this record.
    pub(crate) fn is_joined(&self) -> bool {
        !self.is_order && self.parts().count() == self.parts.len()
    }

    /// The location after a circle of `len` letters is rotated by `turn`. `None` if it lies outside the circle.
    pub fn turned(&self, turn: Turn, len: u64) -> Option<Self> {
        let inside = self.clone().within(len)?;
        let is_reversed = turn.strand == Strand::Reverse;
        let old_origin = (len - turn.offset % len) % len;
        let mut parts: Vec<Span> = Vec::new();
        for mut part in inside.parts {
            if part.remote.is_some() {
                parts.push(part);
                continue;
            }
            let size = part.range.end - part.range.start;
            if is_reversed {
                part.range.start = len - part.range.end;
                part.is_reverse ^= true;
                part.open.reverse();
            }
            part.range.start += old_origin;
            for part in part.wrapped(size, len) {
                // Parts that only the old origin separated become one again.
                let last = parts.last_mut().filter(|last| {
                    let (low, high) =
                        if part.is_reverse { (&part, &**last) } else { (&**last, &part) };
                    let is_same_strand =
                        last.remote.is_none() && last.is_reverse == part.is_reverse;
                    is_same_strand
                        && !self.is_order
                        && [low.range.end, high.range.start] == [old_origin; 2]
                });
                match last {
                    Some(last) if part.is_reverse => {
                        (last.range.start, last.open[0]) = (part.range.start, part.open[0])
                    }
                    Some(last) => (last.range.end, last.open[1]) = (part.range.end, part.open[1]),
                    None => parts.push(part),
                }
            }
        }
        Some(Self { parts, is_order: self.is_order })
    }

    /// The location as GenBank writes it, for a circle of `len` letters.
    pub(crate) fn text(&self, len: u64, is_bond: bool) -> String {
        let is_reverse = self.parts.iter().all(|part| part.is_reverse);
        let mut texts: Vec<_> = (self.parts.iter())
            .map(|part| match part.is_reverse && !is_reverse {
                true => format!("complement({})", part.text(len)),
                false => part.text(len),
            })
            .collect();
        if is_reverse {
            texts.reverse();
        }
        let all = match &texts[..] {
            _ if is_bond => format!("bond({})", texts.join(",")),
            [only] => only.clone(),
            _ => format!("{}({})", if self.is_order { "order" } else { "join" }, texts.join(",")),
        };
        if is_reverse { format!("complement({all})") } else { all }
    }
}
