//! The annotation of GenBank, EMBL, SnapGene and GFF3 records, parsed from the file that an archive stores.

mod location;

pub use location::{Location, Span};

use super::gff::features::GffFeatures;
use super::{genbank, snapgene};
use crate::archive::utf16::ByteOrder;
use crate::archive::{Format, Record, Sample};
use crate::error::{Error, Result};
use crate::formats::document::Document;
use crate::observer::{Observer, warning};
use crate::warning::and_more;

/// The qualifiers that may name a feature, the best first. The last two are GFF3's and ApE's.
const NAMING: [&str; 5] = ["label", "gene", "product", "Name", "ApEinfo_label"];

#[derive(Clone, Debug)]
pub(crate) struct Qualifier {
    pub(crate) key: String,
    pub(crate) value: Option<String>,
    pub(crate) is_quoted: bool,
    /// The qualifier's lines in its flat file, so that writing it again changes no byte.
    pub(crate) lines: Vec<String>,
}

impl Qualifier {
    pub(super) fn new(key: &str, value: &str) -> Self {
        let is_quoted = !matches!(key, "codon_start" | "transl_table");
        Self { key: key.into(), value: Some(value.into()), is_quoted, lines: Vec::new() }
    }

    pub(super) fn flag(key: &str) -> Self {
        Self { value: None, ..Self::new(key, "") }
    }
}

/// Each location and residue of a value such as `(pos:213..215,aa:Sec)`.
pub(crate) fn positions_in(value: &str) -> impl Iterator<Item = (&str, &str)> {
    value.split("pos:").skip(1).filter_map(|rest| {
        let (place, rest) = rest.split_once(",aa:")?;
        Some((place, rest.split([')', ',']).next()?))
    })
}

/// An annotated part of a record, such as a gene.
#[derive(Clone, Debug)]
pub struct Feature {
    pub(crate) kind: String,
    pub(crate) location: Location,
    pub(crate) qualifiers: Vec<Qualifier>,
    /// Whether the feature's parts are residues that are bound to each other: GenBank's `bond`.
    pub(crate) is_bond: bool,
}

impl Feature {
    /// A feature of a type such as `CDS`, with qualifiers such as `("gene", "lacZ")`.
    pub fn new(kind: &str, location: Location, qualifiers: &[(String, String)]) -> Self {
        let qualifiers = qualifiers.iter().map(|(key, value)| Qualifier::new(key, value)).collect();
        Self::with(kind, location, qualifiers)
    }

    pub(super) fn with(kind: &str, location: Location, qualifiers: Vec<Qualifier>) -> Self {
        Self { kind: kind.into(), location, qualifiers, is_bond: false }
    }

    /// The features that a record's file gives it. A damaged archive or malformed features are an error.
    pub fn of_record(record: Record) -> Result<Vec<Self>> {
        Ok(annotation(record)?.features)
    }

    pub(crate) fn has(&self, key: &str) -> bool {
        self.qualifiers.iter().any(|pair| pair.key == key && pair.value.as_deref() != Some("false"))
    }

    pub(crate) fn values(&self, key: &str) -> impl Iterator<Item = &str> {
        let named = self.qualifiers.iter().filter(move |qualifier| qualifier.key == key);
        named.filter_map(|qualifier| qualifier.value.as_deref()).filter(|value| !value.is_empty())
    }

    pub(crate) fn value(&self, key: &str) -> Option<&str> {
        self.values(key).next()
    }

    /// The label, gene or product, else the locus tag, else the type. A hypothetical product yields to the tag.
    pub(crate) fn name(&self) -> &str {
        let is_hypothetical = |name: &&str| name.to_ascii_lowercase().contains("hypothetical");
        let name = NAMING.into_iter().find_map(|key| self.value(key));
        name.filter(|name| !is_hypothetical(name))
            .or(self.value("locus_tag"))
            .or(name)
            .unwrap_or(&self.kind)
    }
}

/// All that a file says of one record, besides its letters.
#[derive(Clone, Debug, Default)]
pub(crate) struct Annotation {
    /// A flat file's `LOCUS` or `ID` line.
    pub(crate) first_line: String,
    /// GenBank's lines between the first line and the features.
    pub(crate) head: Vec<String>,
    /// The name on a `LOCUS` or `ID` line.
    pub(crate) locus: Vec<u8>,
    /// Whether the file calls the record linear, and does not merely leave the topology open.
    pub(crate) is_linear: bool,
    pub(crate) features: Vec<Feature>,
    /// Whether the file is not UTF-8, so that each byte was read as one character.
    pub(crate) is_latin1: bool,
    /// A message for each thing that was left out or guessed.
    pub(crate) doubts: Vec<String>,
}

impl Annotation {
    /// The features that mark some of the record's letters, unlike `source` and `region`.
    pub(crate) fn named(&self) -> impl Iterator<Item = &Feature> {
        self.features.iter().filter(|feature| {
            !matches!(&feature.kind[..], "source" | "region")
                && feature.location.parts().next().is_some()
        })
    }

    pub(super) fn leave_out(&mut self, what: &str, fault: &str) {
        self.doubts.push(format!("{what} is left out, since it {fault}"));
    }

    /// Warns of the first few doubts. `place` is what messages call the record.
    pub(crate) fn warn(&self, place: &str, observer: &Observer) {
        const MOST_SHOWN: usize = 5;
        let unshown = self.doubts.len().saturating_sub(MOST_SHOWN);
        for (doubt, number) in self.doubts.iter().take(MOST_SHOWN).zip(1..) {
            warning!(
                observer,
                Annotation,
                "{place}: {doubt}{}",
                and_more(if number == MOST_SHOWN { unshown } else { 0 })
            );
        }
    }

    /// Fits the features to a record of `len` letters, and leaves out any that lie past its end.
    pub(crate) fn within(mut self, len: u64) -> Self {
        for feature in std::mem::take(&mut self.features) {
            let what =
                || format!("{} at {}", feature.name(), feature.location.text(len, feature.is_bond));
            let Some(location) = feature.location.clone().within(len) else {
                self.leave_out(&what(), &format!("lies past the record's {len} letters"));
                continue;
            };
            // Only GFF3 may give a feature across the origin an end past the length.
            if !self.first_line.is_empty()
                && feature.location.parts().any(|part| part.range.end > len)
            {
                self.doubts.push(format!(
                    "{} passes the record's end, and is taken to go round its origin",
                    what()
                ));
            }
            self.features.push(Feature { location, ..feature });
        }
        self
    }
}

pub(crate) fn annotation(record: Record) -> Result<Annotation> {
    let first = record.archive.record_range(record.sample().index).start;
    Ok(annotations(record.sample())?.swap_remove(record.index() - first))
}

/// An annotation for each of a sample's records. It is empty in a format without features.
pub(crate) fn annotations(sample: Sample) -> Result<Vec<Annotation>> {
    let format = sample.format();
    if !matches!(format, Format::GenBank | Format::Embl | Format::SnapGene | Format::Gff) {
        return Ok(vec![Annotation::default(); sample.records().len()]);
    }
    let mut file = Vec::new();
    sample.decompress(&mut file)?;
    if let Some(text) = ByteOrder::of(&file).and_then(|order| order.decode(&file)) {
        file = text.into_bytes();
    }
    let unreadable = |cause| Error::Malformed(format!("its features cannot be read: {cause}"));
    let document = Document::read(format, &file, sample.name()).map_err(unreadable)?;
    let in_gff = GffFeatures::read(if format == Format::Gff { &file } else { &[] });
    let mut entries = &document.entries[..];
    let annotation = |record: Record| {
        // An earlier release may have stored fewer records of concatenated files than are found today.
        let Some(at) = entries.iter().position(|entry| entry.name == record.name()) else {
            return Ok(Annotation::default());
        };
        let entry = &entries[at];
        entries = &entries[at + 1..];
        let annotation = match format {
            Format::SnapGene => Annotation {
                is_linear: !entry.circular,
                ..snapgene::features::read(&file[entry.head.clone()]).map_err(unreadable)?
            },
            Format::Gff => in_gff.of_record(&entry.name, record.len(), entry.circular),
            _ => genbank::features::read(&file[entry.head.clone()], format),
        };
        Ok(Annotation { locus: entry.locus.clone(), ..annotation.within(record.len()) })
    };
    let mut all = sample.records().map(annotation).collect::<Result<Vec<_>>>()?;
    if let Some(first) = all.first_mut() {
        in_gff.note_strays(document.entries.iter().map(|entry| &entry.name[..]), first);
    }
    Ok(all)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The features of the last record, each as its name and its location.
    fn read(file: &[u8]) -> Vec<String> {
        let mut builder = crate::Builder::new();
        builder.add("file", file).unwrap();
        let archive = builder.finish().unwrap();
        let sample = archive.samples().next().unwrap();
        let annotation = annotations(sample).unwrap().pop().unwrap();
        annotation
            .named()
            .map(|feature| {
                format!("{} {}", feature.name(), feature.location.text(20, false).replace('<', ""))
            })
            .collect()
    }

    const EXPECTED: [&str; 2] = ["rep A complement(join(16..20,1..3))", "misc_feature 5"];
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
