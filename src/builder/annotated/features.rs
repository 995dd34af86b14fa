//! The features of GenBank, EMBL, SnapGene and GFF3 records, read again from the stored file.

use std::ops::Range;

use super::{Document, snapgene};
use crate::archive::utf16::ByteOrder;
use crate::archive::{Format, Sample};
use crate::builder::lines::{fields, lines, words};
use crate::error::{Error, Result};

/// The qualifiers that may name a feature, the best first. The last two are GFF3's and ApE's.
const NAMING: [&str; 5] = ["label", "gene", "product", "Name", "ApEinfo_label"];

/// A named part of a record.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Feature {
    /// Its label, gene or product, or else its type.
    pub(crate) name: String,
    /// None passes the origin.
    pub(crate) parts: Vec<Range<u64>>,
    pub(crate) is_reverse: bool,
}

/// A feature as its file has it. Positions count from 1, with both ends included.
#[derive(Default)]
struct Raw {
    kind: String,
    spans: Vec<(u64, u64)>,
    is_reverse: bool,
    qualifiers: Vec<(String, String)>,
}

impl Raw {
    /// `None` if it stands for the whole record, or lies outside it.
    fn finish(self, len: u64) -> Option<Feature> {
        let named =
            |key: &str| self.qualifiers.iter().find(|(own, value)| own == key && !value.is_empty());
        let name =
            NAMING.into_iter().find_map(named).map_or(&self.kind, |(_, value)| value).clone();
        let parts = self.spans.iter().flat_map(|&(first, last)| {
            // Across the origin, SnapGene's end is below its start, and GFF3's is past the length.
            let end = if last < first { last.saturating_add(len) } else { last };
            [first.saturating_sub(1)..end.min(len), 0..end.saturating_sub(len).min(len)]
        });
        let parts: Vec<_> = parts.filter(|part| !part.is_empty()).collect();
        let is_whole = matches!(&self.kind[..], "source" | "region");
        (!is_whole && !parts.is_empty()).then_some(Feature {
            name,
            parts,
            is_reverse: self.is_reverse,
        })
    }
}

/// The spans of a location such as `complement(join(<1..20,45))`. Those in other records, and those
/// between two letters, are left out.
fn spans(location: &str) -> Vec<(u64, u64)> {
    let span = |text: &str| {
        let text = text.replace(['<', '>', ' '], "");
        let (first, last) = text.split_once("..").unwrap_or((&text, &text));
        first.parse().ok().zip(last.parse().ok())
    };
    location.split(['(', ')', ',']).filter_map(span).collect()
}

/// The feature table that follows the last opening line of some annotation.
fn in_flat_file(annotation: &[u8]) -> Vec<Raw> {
    /// A feature's type stands 5 columns in, and all else about it 21.
    const DEEP: usize = 12;
    let mut all: Vec<Raw> = Vec::new();
    let mut locations: Vec<String> = Vec::new();
    let mut margin = 0;
    let mut in_table = false;
    for line in lines(annotation) {
        let mut text = line.text;
        let mut indent = line.indent.saturating_sub(margin);
        if let Some(rest) = text.strip_prefix(b"FT ").filter(|_| indent == 0) {
            text = rest.trim_ascii_start();
            indent = line.text.len() - text.len();
        } else if indent == 0 || !in_table {
            let keyword = words(text).next().unwrap_or_default();
            in_table = keyword == b"FEATURES";
            if matches!(keyword, b"LOCUS" | b"ID") && (indent == 0 || all.is_empty()) {
                margin = line.indent;
                all.clear();
                locations.clear();
            }
            continue;
        }
        let text = String::from_utf8_lossy(text);
        let Some((feature, location)) =
            all.last_mut().zip(locations.last_mut()).filter(|_| indent >= DEEP)
        else {
            let (kind, location) = text.split_once(char::is_whitespace).unwrap_or((&text, ""));
            all.push(Raw { kind: kind.into(), ..Raw::default() });
            locations.push(location.trim().into());
            continue;
        };
        match (text.strip_prefix('/'), feature.qualifiers.last_mut()) {
            (_, Some((_, value))) if value.matches('"').count() % 2 == 1 => {
                *value += &format!(" {text}")
            }
            (Some(qualifier), _) => {
                let (key, value) = qualifier.split_once('=').unwrap_or((qualifier, ""));
                feature.qualifiers.push((key.into(), value.into()));
            }
            (None, Some((_, value))) => *value += &format!(" {text}"),
            (None, None) => *location += &text,
        }
    }
    for (feature, location) in all.iter_mut().zip(locations) {
        feature.spans = spans(&location);
        feature.is_reverse = location.contains("complement");
        for (_, value) in &mut feature.qualifiers {
            let bare = value.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
            *value = bare.unwrap_or(value).replace("\"\"", "\"");
        }
    }
    all
}

fn in_snapgene(file: &[u8]) -> Result<Vec<Raw>, String> {
    let Some(packet) = snapgene::features(file) else { return Ok(Vec::new()) };
    let text = String::from_utf8_lossy(packet);
    let xml = roxmltree::Document::parse(&text).map_err(|error| error.to_string())?;
    let raw = |feature: roxmltree::Node| {
        let span = |segment: roxmltree::Node| {
            let (first, last) = segment.attribute("range")?.split_once('-')?;
            first
                .parse()
                .ok()
                .zip(last.parse().ok())
                .filter(|_| segment.attribute("type") != Some("gap"))
        };
        Raw {
            kind: feature.attribute("type").unwrap_or_default().into(),
            spans: feature.children().filter_map(span).collect(),
            is_reverse: feature.attribute("directionality") == Some("2"),
            qualifiers: vec![(
                "label".into(),
                feature.attribute("name").unwrap_or_default().into(),
            )],
        }
    };
    Ok(xml.descendants().filter(|node| node.has_tag_name("Feature")).map(raw).collect())
}

/// The features of all records, each with its record's name.
fn in_gff(file: &[u8]) -> ahash::AHashMap<Vec<u8>, Vec<Raw>> {
    let decoded =
        |text: &[u8]| percent_encoding::percent_decode(text).decode_utf8_lossy().into_owned();
    let mut all = ahash::AHashMap::<_, Vec<_>>::new();
    for line in lines(file).filter(|line| !line.text.starts_with(b"#")) {
        let [record, _, kind, first, last, _, strand, _, attributes] =
            fields(line.text).collect::<Vec<_>>()[..]
        else {
            continue;
        };
        let pair = |pair: &[u8]| {
            let at = pair.iter().position(|&byte| byte == b'=')?;
            Some((decoded(pair[..at].trim_ascii()), decoded(&pair[at + 1..])))
        };
        all.entry(decoded(record).into_bytes()).or_default().push(Raw {
            kind: decoded(kind),
            spans: Vec::from_iter(decoded(first).parse().ok().zip(decoded(last).parse().ok())),
            is_reverse: strand == b"-",
            qualifiers: attributes.split(|&byte| byte == b';').filter_map(pair).collect(),
        });
    }
    all
}

/// Those of one of a sample's records, by its number there.
pub(crate) fn features(sample: Sample, number: usize) -> Result<Vec<Feature>> {
    let format = sample.format();
    let Some(record) = sample.records().nth(number) else { return Ok(Vec::new()) };
    if !matches!(format, Format::GenBank | Format::Embl | Format::SnapGene | Format::Gff) {
        return Ok(Vec::new());
    }
    let mut file = Vec::new();
    sample.decompress(&mut file)?;
    if let Some(text) = ByteOrder::of(&file).and_then(|order| order.decode(&file)) {
        file = text.into_bytes();
    }
    let unreadable = |cause| Error::Invalid(format!("its features cannot be read: {cause}"));
    let raw = match format {
        Format::SnapGene => in_snapgene(&file).map_err(unreadable)?,
        Format::Gff => in_gff(&file).remove(record.name()).unwrap_or_default(),
        _ => {
            let document = Document::read(format, &file, sample.name()).map_err(unreadable)?;
            let letters = document.entries.get(number).and_then(|entry| entry.sequence.first());
            in_flat_file(&file[..letters.map_or(0, |letters| letters.start)])
        }
    };
    Ok(raw.into_iter().filter_map(|raw| raw.finish(record.len())).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Those of the last record, each as its name, its strand and its parts.
    fn read(file: &[u8]) -> Vec<String> {
        let mut builder = crate::Builder::new();
        builder.add("file", file).unwrap();
        let archive = builder.finish().unwrap();
        let sample = archive.samples().next().unwrap();
        let shown = |Feature { name, parts, is_reverse }| {
            format!("{name} {} {parts:?}", if is_reverse { '-' } else { '+' })
        };
        features(sample, sample.records().len() - 1).unwrap().into_iter().map(shown).collect()
    }

    const EXPECTED: [&str; 2] = ["rep A - [15..20, 0..3]", "misc_feature + [4..5]"];
    const TABLE: &str = "     source          1..20
     CDS             complement(join(<16..20,
                     1..3))
                     /note=\"two lines,
                     /gene=not this\"
                     /gene=\"rep
                     A\"
     misc_feature    5
     variation       7^8
";

    #[test]
    fn every_format_gives_the_same_features() {
        let genbank = |table| {
            format!(
                "LOCUS       p 20 bp DNA circular\nFEATURES             Location/Qualifiers\n\
                 {table}ORIGIN\n        1 gattacaggc atcgttagcc\n//\n"
            )
        };
        let two = genbank("     gene            1..9\n") + &genbank(TABLE);
        assert_eq!(read(two.as_bytes()), EXPECTED);
        assert_eq!(read(two.replace('\n', "\r\n").as_bytes()), EXPECTED);

        let table: String = TABLE.lines().map(|line| format!("FT{}\n", &line[2..])).collect();
        let embl = format!(
            "ID   p; ; circular; DNA; ; SYN; 20 BP.\n{table}SQ   Sequence 20 BP;\n     \
             gattacaggc atcgttagcc 20\n//\n"
        );
        assert_eq!(read(embl.as_bytes()), EXPECTED);

        let gff = "##gff-version 3\np\t.\tCDS\t16\t23\t.\t-\t0\tID=1;Name=rep%20A\n\
                   q\t.\tgene\t1\t9\t.\t+\t.\t.\np\t.\tmisc_feature\t5\t5\t.\t.\t.\t.\n\
                   ##FASTA\n>p\ngattacaggcatcgttagcc\n";
        assert_eq!(read(gff.as_bytes()), EXPECTED);

        let packet = |kind: u8, content: &[u8]| {
            [&[kind][..], &(content.len() as u32).to_be_bytes(), content].concat()
        };
        let xml = br#"<Features><Feature name="rep A" type="CDS" directionality="2">
            <Segment range="16-3"/></Feature>
            <Feature type="misc_feature"><Segment range="5-5"/></Feature></Features>"#;
        let cookie = packet(9, b"SnapGene\0\x01\0\x0f\0\x13");
        let snapgene = [cookie, packet(0, b"\x01gattacaggcatcgttagcc"), packet(10, xml)];
        assert_eq!(read(&snapgene.concat()), EXPECTED);
    }
}
