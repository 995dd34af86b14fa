//! The features and primers of a SnapGene file.

use roxmltree::{Document, Node};

use crate::formats::features::{Annotation, Feature, Location, Qualifier, Span};
use crate::formats::snapgene::{self, FEATURES, PRIMERS};

/// Parses a range such as `1-20`, which counts from `first` and includes both ends.
fn span(range: &str, first: u64, is_reverse: bool) -> Option<Span> {
    let (start, last) = range.split_once('-')?;
    let [start, last] = [start, last].map(|text| text.parse::<u32>().ok().map(u64::from));
    let range = start?.checked_sub(first)?..last? + 1 - first;
    Some(Span { range, is_reverse, ..Span::default() })
}

fn character(entity: &str) -> Option<char> {
    match entity {
        "amp" => Some('&'),
        "lt" => Some('<'),
        "gt" => Some('>'),
        "quot" => Some('"'),
        "apos" => Some('\''),
        "nbsp" => Some(' '),
        _ => char::from_u32(match entity.strip_prefix('#')?.strip_prefix(['x', 'X']) {
            Some(digits) => u32::from_str_radix(digits, 16).ok()?,
            None => entity[1..].parse().ok()?,
        }),
    }
}

/// A value as plain text. SnapGene keeps some values as HTML.
fn without_markup(value: &str) -> String {
    let Some(html) = value.strip_prefix("<html>") else { return value.into() };
    let mut text = String::new();
    for part in html.split('<') {
        let (tag, rest) = part.split_once('>').unwrap_or(("", part));
        let name = tag.trim_start_matches('/').split([' ', '/']).next().unwrap_or_default();
        if ["br", "p", "div", "li"].contains(&name) && !text.ends_with(' ') {
            text.push(' ');
        }
        let mut pieces = rest.split('&');
        text.extend(pieces.next());
        for piece in pieces {
            match piece.split_once(';').and_then(|(entity, rest)| Some((character(entity)?, rest)))
            {
                Some((letter, rest)) => text += &format!("{letter}{rest}"),
                None => text += &format!("&{piece}"),
            }
        }
    }
    text.trim().into()
}

fn qualifiers(node: Node) -> Vec<Qualifier> {
    let key = node.attribute("name").unwrap_or("note");
    let value = |value: Node| {
        let parts = ["predef", "text", "int"].into_iter().filter_map(|kind| value.attribute(kind));
        let text = parts.map(without_markup).reduce(|first, next| format!("{first}:{next}"))?;
        // A translation has commas between its segments, and shows its stop.
        let text = if key == "translation" {
            text.replace(',', "").trim_end_matches('*').into()
        } else {
            text
        };
        Some(Qualifier::new(key, &text))
    };
    let all: Vec<_> = node.children().filter_map(value).collect();
    if all.is_empty() { vec![Qualifier::flag(key)] } else { all }
}

fn feature(node: Node) -> Option<Feature> {
    let kind = node.attribute("type").unwrap_or("misc_feature");
    let is_reverse = node.attribute("directionality") == Some("2");
    let children = |tag| node.children().filter(move |child| child.has_tag_name(tag));
    let segments = || children("Segment").filter(|node| node.attribute("type") != Some("gap"));
    let part = |segment: Node| span(segment.attribute("range")?, 1, is_reverse);
    let mut parts: Vec<_> = segments().map(part).collect::<Option<_>>()?;
    if is_reverse {
        parts.reverse();
    }
    let mut all: Vec<_> = children("Q").flat_map(qualifiers).collect();
    // The editor changes the frame, and leaves an imported qualifier as it was.
    if let Some(frame) = node.attribute("readingFrame").filter(|_| kind == "CDS") {
        let frame = frame.trim_start_matches('-');
        let had_one = all.extract_if(.., |pair| pair.key == "codon_start").count() > 0;
        all.extend((had_one || frame != "1").then(|| Qualifier::new("codon_start", frame)));
    }
    for (segment, number) in segments().zip(1..) {
        let note = |name| Qualifier::new("note", &format!("segment {number}: {name}"));
        all.extend(segment.attribute("name").map(note));
    }
    // The name is the label, unless a label was imported with the feature.
    let key = if all.iter().any(|pair| pair.key == "label") { "name" } else { "label" };
    all.extend(node.attribute("name").map(|name| Qualifier::new(key, name)));
    (!parts.is_empty()).then(|| Feature::with(kind, Location { parts, is_order: false }, all))
}

/// A feature for each site at which a primer binds. The file also lists weaker sites than the editor shows.
fn primer_sites(primer: Node, limits: Option<Node>) -> Vec<Feature> {
    let is_shown = |site: &Node| {
        let limit = |key| limits?.attribute(key)?.parse::<f64>().ok();
        let length = site.attribute("annealedBases").map(|bases| bases.len() as f64);
        let melting = site.attribute("meltingTemperature").and_then(|text| text.parse().ok());
        let both = [
            length.zip(limit("minContinuousMatchLen")),
            melting.zip(limit("minMeltingTemperature")),
        ];
        both.into_iter().flatten().all(|(value, least)| value >= least)
    };
    let sites = primer.children().filter(|node| node.has_tag_name("BindingSite")).filter(is_shown);
    let place = |site: Node| {
        span(site.attribute("location")?, 0, site.attribute("boundStrand") == Some("1"))
    };
    let mut spans: Vec<_> = sites.filter_map(place).collect();
    // Each site may stand twice, once simplified.
    spans.sort_by_key(|span| (span.range.start, span.range.end, span.is_reverse));
    spans.dedup();
    let attributes =
        [("name", "label", ""), ("description", "note", ""), ("sequence", "note", "sequence: ")];
    let qualifier = |(attribute, key, lead): (&str, &str, &str)| {
        let text =
            Some(without_markup(primer.attribute(attribute)?)).filter(|text| !text.is_empty())?;
        Some(Qualifier::new(key, &format!("{lead}{text}")))
    };
    let all: Vec<_> = attributes.into_iter().filter_map(qualifier).collect();
    let location = |span| Location { parts: vec![span], is_order: false };
    spans
        .into_iter()
        .map(|span| Feature::with("primer_bind", location(span), all.clone()))
        .collect()
}

pub(crate) fn read(file: &[u8]) -> Result<Annotation, String> {
    let mut annotation = Annotation::default();
    for packet in [FEATURES, PRIMERS].into_iter().filter_map(|kind| snapgene::packet(file, kind)) {
        let text = String::from_utf8_lossy(packet);
        let xml = Document::parse(&text).map_err(|error| error.to_string())?;
        let limits = xml.descendants().find(|node| node.has_tag_name("HybridizationParams"));
        for node in xml.descendants() {
            let (found, fault) = match node.tag_name().name() {
                "Feature" => (Vec::from_iter(feature(node)), "has no range that can be read"),
                "Primer" => (primer_sites(node, limits), "is a primer that binds nowhere"),
                _ => continue,
            };
            if found.is_empty() {
                annotation.leave_out(node.attribute("name").unwrap_or("a feature"), fault);
            }
            annotation.features.extend(found);
        }
    }
    Ok(annotation)
}
