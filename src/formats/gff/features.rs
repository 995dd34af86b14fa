//! The features of a GFF3 file.

use ahash::AHashMap;

use crate::formats::features::{Annotation, Feature, Location, Qualifier, Span};
use crate::formats::gff::decoded;
use crate::formats::lines::{fields, lines, words};

/// GFF3 may give a type by its Sequence Ontology accession. These are the types that are told from others.
const TERMS: [(&str, &str); 2] = [("SO:0000316", "CDS"), ("SO:0000001", "region")];

/// One line of a feature.
#[derive(Clone)]
struct GffRow {
    span: Span,
    phase: u32,
    /// The line's rank in the order of reading, if the file gives one.
    part: Option<u32>,
}

#[derive(Clone)]
struct GffFeature {
    feature: Feature,
    rows: Vec<GffRow>,
}

/// The features of a file, by the name of their record.
#[derive(Default)]
pub(crate) struct GffFeatures {
    by_record: AHashMap<Vec<u8>, Vec<GffFeature>>,
    /// The numbers of the lines that are meant as features, but cannot be read.
    malformed: Vec<u64>,
}

fn text(field: &[u8]) -> String {
    String::from_utf8_lossy(&decoded(field)).into_owned()
}

/// Parses a line into its record's name, its feature and its row.
fn parse(line: &[u8]) -> Option<(Vec<u8>, Feature, GffRow)> {
    let fields: Vec<_> = fields(line).collect();
    let [record, _, kind, first, last, _, strand, phase, ref rest @ ..] = fields[..] else {
        return None;
    };
    let attributes = (rest.len() < 2).then(|| rest.first().copied().unwrap_or_default())?;
    let [first, last] = [first, last].map(|field| text(field).parse::<u32>().ok().map(u64::from));
    let pair = |pair: &[u8]| match pair.iter().position(|&byte| byte == b'=') {
        Some(at) => Some(Qualifier::new(&text(pair[..at].trim_ascii()), &text(&pair[at + 1..]))),
        None => Some(text(pair.trim_ascii()))
            .filter(|key| key.len() > 1)
            .map(|key| Qualifier::flag(&key)),
    };
    let qualifiers = attributes.split(|&byte| byte == b';').filter_map(pair).collect();
    let kind = text(kind);
    let term = TERMS.iter().find(|(accession, _)| *accession == kind);
    let mut feature =
        Feature::with(term.map_or(&kind, |(_, term)| term), Location::default(), qualifiers);
    // NCBI marks an open end with a range, and Prodigal with a 1.
    let is_open = |key, side| {
        feature.has(key)
            || feature.value("partial").is_some_and(|ends| ends.as_bytes().get(side) == Some(&b'1'))
    };
    let open = [is_open("start_range", 0), is_open("end_range", 1)];
    let part = feature.value("part").and_then(|part| part.split('/').next()?.parse().ok());
    feature
        .qualifiers
        .retain(|pair| !matches!(&pair.key[..], "start_range" | "end_range" | "part"));
    let span = Span {
        range: first?.saturating_sub(1)..last?,
        is_reverse: strand == b"-",
        open,
        remote: None,
    };
    let phase = text(phase).parse().unwrap_or(0) % 3;
    Some((decoded(record), feature, GffRow { span, phase, part }))
}

impl GffFeature {
    /// Puts the rows in the order of reading. Files list them in that order, or else by position.
    fn order(&mut self, len: u64, is_circular: bool) {
        let rows = &mut self.rows;
        let is_reverse = rows[0].span.is_reverse;
        if rows.iter().all(|row| row.part.is_some()) {
            return rows.sort_by_key(|row| row.part);
        }
        let is_in_trans =
            self.feature.values("exception").any(|text| text.contains("trans-splicing"));
        if is_in_trans || rows.iter().any(|row| row.span.is_reverse != is_reverse) {
            return;
        }
        rows.sort_by_key(|row| (row.span.range.start, row.span.range.end));
        let origin_gap = rows[0].span.range.start as i64 + len as i64
            - rows[rows.len() - 1].span.range.end as i64;
        if is_circular || origin_gap == 0 {
            // On a circle, a feature begins after its widest gap.
            let gap =
                |at: usize| rows[at].span.range.start as i64 - rows[at - 1].span.range.end as i64;
            let first =
                (1..rows.len()).filter(|&at| gap(at) > origin_gap).max_by_key(|&at| gap(at));
            rows.rotate_left(first.unwrap_or(0));
        }
        if is_reverse {
            rows.reverse();
        }
    }

    fn finish(mut self, len: u64, is_circular: bool) -> Feature {
        self.order(len, is_circular);
        if let phase @ 1.. = self.rows[0].phase {
            self.feature.qualifiers.retain(|pair| pair.key != "codon_start");
            self.feature.qualifiers.push(Qualifier::new("codon_start", &(phase + 1).to_string()));
        }
        let parts = self.rows.into_iter().map(|row| row.span).collect();
        Feature { location: Location { parts, is_order: false }, ..self.feature }
    }
}

impl GffFeatures {
    /// Parses a file. Lines that share an ID are one feature, and so are a parent's CDS lines that have no ID.
    pub(crate) fn read(file: &[u8]) -> Self {
        let mut all = Self::default();
        let mut numbers = AHashMap::new();
        for line in lines(file).filter(|line| !matches!(line.text[0], b'#' | b'>' | b';')) {
            let Some((record, feature, row)) = parse(line.text) else {
                let is_letters = words(line.text).flatten().all(|byte| !byte.is_ascii_digit());
                all.malformed.extend((!is_letters).then_some(line.number));
                continue;
            };
            let groups = match (feature.value("ID"), feature.value("Parent")) {
                (Some(id), _) => vec![Some(("ID", id))],
                (None, Some(parents)) if feature.kind == "CDS" => {
                    parents.split(',').map(|parent| Some(("Parent", parent))).collect()
                }
                _ => vec![None],
            };
            let features = all.by_record.entry(record.clone()).or_default();
            for group in groups {
                let key = group
                    .map(|(by, name)| (record.clone(), feature.kind.clone(), by, name.to_owned()));
                let number =
                    key.map_or(features.len(), |key| *numbers.entry(key).or_insert(features.len()));
                if number == features.len() {
                    features.push(GffFeature { feature: feature.clone(), rows: Vec::new() });
                }
                features[number].rows.push(row.clone());
            }
        }
        all
    }

    fn key(&self, name: &[u8]) -> Vec<u8> {
        if self.by_record.contains_key(name) { name.into() } else { decoded(name) }
    }

    pub(crate) fn of_record(&self, name: &[u8], len: u64, is_circular: bool) -> Annotation {
        let listed = self.by_record.get(&self.key(name)).into_iter().flatten();
        let features = listed.map(|feature| feature.clone().finish(len, is_circular)).collect();
        Annotation { features, ..Annotation::default() }
    }

    /// Adds a doubt for each malformed line, and for the features of each record that is not among `names`.
    pub(crate) fn note_strays<'n>(
        &self,
        names: impl Iterator<Item = &'n [u8]>,
        annotation: &mut Annotation,
    ) {
        let known: ahash::AHashSet<_> = names.map(|name| self.key(name)).collect();
        let mut strays: Vec<_> =
            self.by_record.keys().filter(|&name| !known.contains(name)).collect();
        strays.sort();
        for name in strays {
            let what = format!("the annotation of `{}`", String::from_utf8_lossy(name));
            annotation.leave_out(&what, "has no sequence of that name in the file");
        }
        for number in &self.malformed {
            annotation
                .leave_out(&format!("line {number}"), "is no feature of nine columns between tabs");
        }
    }
}
