//! The head and the feature table of a GenBank or EMBL record.

use crate::Format;
use crate::formats::features::{Annotation, Feature, Location, Qualifier};
use crate::formats::lines::{lines, words};
use crate::formats::spaces::{made_plain, trim_start};

/// A line with this indent continues a feature. The type stands 5 columns in, and the other lines 21.
const CONTINUATION_INDENT: usize = 12;

/// A feature while it is read: its type, its location, and the lines of each qualifier.
#[derive(Default)]
struct FeatureText {
    kind: String,
    location: String,
    qualifiers: Vec<Vec<String>>,
    in_quotes: bool,
}

impl FeatureText {
    fn add(&mut self, text: &str) {
        match (text.strip_prefix('/').filter(|_| !self.in_quotes), self.qualifiers.last_mut()) {
            (Some(_), _) => self.qualifiers.push(vec![text.into()]),
            (None, Some(last)) => last.push(text.into()),
            (None, None) => self.location += text,
        }
        // Editors leave lone quotes inside a value, so only one at a line's end closes it.
        let opens =
            self.in_quotes || text.split_once('=').is_some_and(|(_, value)| value.starts_with('"'));
        let closing_quotes = text.len() - text.trim_end_matches('"').len();
        let is_only_opening =
            !self.in_quotes && text.ends_with("=\"") && text.matches('"').count() == 1;
        let is_empty_value = !self.in_quotes && text.ends_with("=\"\"");
        self.in_quotes =
            opens && !is_empty_value && (closing_quotes.is_multiple_of(2) || is_only_opening);
    }

    fn finish(self, annotation: &mut Annotation) {
        let qualifier = |lines: Vec<String>| {
            let text = &lines.join(" ")[1..];
            let (key, value) =
                text.split_once('=').map_or((text, None), |(key, value)| (key, Some(value)));
            let quoted = value.and_then(|value| value.strip_prefix('"')?.strip_suffix('"'));
            let mut value =
                quoted.map(|value| value.replace("\"\"", "\"")).or(value.map(String::from));
            if matches!(key, "translation" | "transl_except" | "anticodon") {
                value = value.map(|value| value.replace(' ', ""));
            }
            Qualifier { key: key.into(), value, is_quoted: quoted.is_some(), lines }
        };
        let qualifiers = self.qualifiers.into_iter().map(qualifier).collect();
        let mut feature = Feature::with(&self.kind, Location::default(), qualifiers);
        let written = self.location.trim();
        feature.is_bond = written.contains("bond(");
        match Location::parse(written) {
            Some(location) => annotation.features.push(Feature { location, ..feature }),
            None => annotation.leave_out(
                feature.name(),
                &format!("has a vague or malformed location, `{written}`"),
            ),
        }
    }
}

/// Parses the lines that a record has before its letters.
pub(crate) fn read(record: &[u8], format: Format) -> Annotation {
    let is_latin1 = str::from_utf8(record).is_err();
    let decoded = |text: &[u8]| match is_latin1 {
        true => text.iter().copied().map(char::from).collect(),
        false => String::from_utf8_lossy(text).into_owned(),
    };
    let mut annotation = Annotation { is_latin1, ..Annotation::default() };
    let mut features: Vec<FeatureText> = Vec::new();
    let mut all = lines(record);
    let Some(first) = all.next() else { return annotation };
    let first_line = made_plain(first.text);
    let is_linear =
        |word: &[u8]| word.strip_suffix(b";").unwrap_or(word).eq_ignore_ascii_case(b"linear");
    annotation.is_linear = words(&first_line).skip(2).any(is_linear);
    let mut in_table = false;
    let mut in_head = format == Format::GenBank;
    for line in all {
        let mut text = line.text;
        let mut indent = line.indent.saturating_sub(first.indent);
        if let Some(rest) = text
            .strip_prefix(b"FT")
            .filter(|rest| indent == 0 && trim_start(rest).len() < rest.len())
        {
            text = trim_start(rest);
            indent = line.text.len() - text.len();
        } else if indent == 0 || !in_table {
            let plain = made_plain(text);
            let keyword = words(&plain).next().filter(|_| indent == 0).unwrap_or_default();
            in_table = keyword == b"FEATURES";
            in_head &= !matches!(keyword, b"FEATURES" | b"BASE" | b"CONTIG" | b"ORIGIN");
            annotation.head.extend(in_head.then(|| " ".repeat(indent) + &decoded(text)));
            continue;
        }
        let text = decoded(text);
        match features.last_mut().filter(|_| indent >= CONTINUATION_INDENT) {
            Some(feature) => feature.add(&text),
            None => {
                let (kind, location) = text.split_once(char::is_whitespace).unwrap_or((&text, ""));
                features.push(FeatureText {
                    kind: kind.into(),
                    location: location.into(),
                    ..FeatureText::default()
                });
            }
        }
    }
    annotation.first_line = decoded(&first_line);
    features.into_iter().for_each(|feature| feature.finish(&mut annotation));
    annotation
}
