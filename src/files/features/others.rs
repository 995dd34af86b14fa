//! The features of SnapGene and GFF3 files.

use ahash::AHashMap;
use roxmltree::Node;

use super::{Feature, Location, Qualifier};
use crate::builder::annotated::{gff, snapgene};
use crate::builder::lines::{fields, lines};

fn snapgene_feature(feature: Node) -> Feature {
    let span = |segment: Node| {
        let (first, last) = segment.attribute("range")?.split_once('-')?;
        first
            .parse()
            .ok()
            .zip(last.parse().ok())
            .filter(|_| segment.attribute("type") != Some("gap"))
    };
    let mut qualifiers = Vec::new();
    for qualifier in feature.children().filter(|child| child.has_tag_name("Q")) {
        let key = qualifier.attribute("name").unwrap_or("note");
        let values = qualifier.children().filter_map(|value| {
            ["text", "predef", "int"].into_iter().find_map(|kind| value.attribute(kind))
        });
        qualifiers.extend(values.map(|value| Qualifier::new(key, &without_markup(value))));
    }
    // It is the label, unless one was imported with the feature.
    let key =
        if qualifiers.iter().any(|qualifier| qualifier.key == "label") { "name" } else { "label" };
    qualifiers.extend(feature.attribute("name").map(|name| Qualifier::new(key, name)));
    let is_reverse = feature.attribute("directionality") == Some("2");
    Feature {
        kind: feature.attribute("type").unwrap_or("misc_feature").into(),
        location: Location::of_spans(feature.children().filter_map(span), is_reverse),
        qualifiers,
    }
}

/// SnapGene keeps some values as HTML.
fn without_markup(value: &str) -> String {
    let Some(html) = value.strip_prefix("<html>") else { return value.into() };
    html.split('<').map(|part| part.split_once('>').map_or(part, |(_, text)| text)).collect()
}

pub(super) fn in_snapgene(file: &[u8]) -> Result<Vec<Feature>, String> {
    let Some(packet) = snapgene::features(file) else { return Ok(Vec::new()) };
    let text = String::from_utf8_lossy(packet);
    let xml = roxmltree::Document::parse(&text).map_err(|error| error.to_string())?;
    Ok(xml
        .descendants()
        .filter(|node| node.has_tag_name("Feature"))
        .map(snapgene_feature)
        .collect())
}

/// The lines of one feature: each one's span and phase.
struct GffFeature {
    feature: Feature,
    is_reverse: bool,
    lines: Vec<((u32, u32), u32)>,
}

impl GffFeature {
    fn finish(mut self) -> Feature {
        self.lines.sort_unstable();
        let (_, phase) = self.lines[if self.is_reverse { self.lines.len() - 1 } else { 0 }];
        if phase > 0 {
            self.feature.qualifiers.push(Qualifier::new("codon_start", &(phase + 1).to_string()));
        }
        let location =
            Location::of_spans(self.lines.iter().map(|&(span, _)| span), self.is_reverse);
        Feature { location, ..self.feature }
    }
}

/// By their record's name. Lines that share an ID are one feature, and so are a parent's CDS lines.
pub(super) fn in_gff(file: &[u8]) -> AHashMap<Vec<u8>, Vec<Feature>> {
    let text = |field: &[u8]| String::from_utf8_lossy(&gff::decoded(field)).into_owned();
    let mut drafts: Vec<(Vec<u8>, GffFeature)> = Vec::new();
    let mut numbers = AHashMap::new();
    for line in lines(file).filter(|line| !line.text.starts_with(b"#")) {
        let [record, _, kind, first, last, _, strand, phase, attributes] =
            fields(line.text).collect::<Vec<_>>()[..]
        else {
            continue;
        };
        let Some(span) = text(first).parse().ok().zip(text(last).parse().ok()) else { continue };
        let pair = |pair: &[u8]| {
            let at = pair.iter().position(|&byte| byte == b'=')?;
            Some(Qualifier::new(&text(pair[..at].trim_ascii()), &text(&pair[at + 1..])))
        };
        let qualifiers = attributes.split(|&byte| byte == b';').filter_map(pair).collect();
        let feature = Feature { kind: text(kind), location: Location::default(), qualifiers };
        let group = feature.value("Parent").filter(|_| kind == b"CDS").or(feature.value("ID"));
        let key = group.map(|group| (record, kind, strand, group.to_owned()));
        let number = key.map_or(drafts.len(), |key| *numbers.entry(key).or_insert(drafts.len()));
        if number == drafts.len() {
            let draft = GffFeature { feature, is_reverse: strand == b"-", lines: Vec::new() };
            drafts.push((gff::decoded(record), draft));
        }
        drafts[number].1.lines.push((span, text(phase).parse().unwrap_or(0) % 3));
    }
    let mut all = AHashMap::<_, Vec<_>>::new();
    drafts
        .into_iter()
        .for_each(|(record, draft)| all.entry(record).or_default().push(draft.finish()));
    all
}
