//! What GenBank, EMBL, SnapGene and GFF3 files say of their records, read again from the stored file.

mod location;
mod others;
mod table;

pub use location::{Location, Span};

use crate::archive::utf16::ByteOrder;
use crate::archive::{Format, Record, Sample};
use crate::builder::annotated::{Document, gff};
use crate::error::{Error, Result};

/// The qualifiers that may name a feature, the best first. The last two are GFF3's and ApE's.
const NAMING: [&str; 5] = ["label", "gene", "product", "Name", "ApEinfo_label"];

#[derive(Clone, Debug)]
pub(crate) struct Qualifier {
    pub(crate) key: String,
    pub(crate) value: Option<String>,
    pub(crate) is_quoted: bool,
}

impl Qualifier {
    fn new(key: &str, value: &str) -> Self {
        let is_quoted = !matches!(key, "codon_start" | "transl_table");
        Self { key: key.into(), value: Some(value.into()), is_quoted }
    }
}

/// An annotated part of a record, such as a gene.
#[derive(Clone, Debug)]
pub struct Feature {
    pub(crate) kind: String,
    pub(crate) location: Location,
    pub(crate) qualifiers: Vec<Qualifier>,
}

impl Feature {
    /// `kind` is a type such as `CDS`, and the qualifiers are pairs such as `("gene", "lacZ")`.
    pub fn new(kind: &str, location: Location, qualifiers: &[(String, String)]) -> Self {
        let qualifiers = qualifiers.iter().map(|(key, value)| Qualifier::new(key, value)).collect();
        Self { kind: kind.into(), location, qualifiers }
    }

    /// Those that a record's file gives it.
    ///
    /// # Errors
    ///
    /// If its archive is damaged, or its features are malformed.
    pub fn of_record(record: Record) -> Result<Vec<Self>> {
        let first = record.archive.record_range(record.sample().index).start;
        Ok(annotations(record.sample())?.swap_remove(record.index() - first).features)
    }

    pub(crate) fn value(&self, key: &str) -> Option<&str> {
        let own = self.qualifiers.iter().filter(|qualifier| qualifier.key == key);
        own.filter_map(|qualifier| qualifier.value.as_deref()).find(|value| !value.is_empty())
    }

    /// Its label, gene or product, or else its type.
    pub(crate) fn name(&self) -> &str {
        NAMING.into_iter().find_map(|key| self.value(key)).unwrap_or(&self.kind)
    }
}

/// All that a file has of one record, besides its letters.
#[derive(Clone, Debug, Default)]
pub(crate) struct Annotation {
    /// A flat file's `LOCUS` or `ID` line, and GenBank's lines from there to its features.
    pub(crate) first_line: String,
    pub(crate) head: Vec<String>,
    /// The name on a `LOCUS` or `ID` line.
    pub(crate) locus: Vec<u8>,
    /// The file says so, and does not merely leave it open.
    pub(crate) is_linear: bool,
    pub(crate) features: Vec<Feature>,
    /// Further features, whose locations are malformed or vague.
    pub(crate) unread: usize,
}

impl Annotation {
    /// The features that stand for some of its letters, and not for the whole record.
    pub(crate) fn named(&self) -> impl Iterator<Item = &Feature> {
        self.features.iter().filter(|feature| {
            !matches!(&feature.kind[..], "source" | "region")
                && feature.location.parts().next().is_some()
        })
    }

    pub(crate) fn within(mut self, len: u64) -> Self {
        let within =
            |feature: Feature| Some(Feature { location: feature.location.within(len)?, ..feature });
        self.features = self.features.into_iter().filter_map(within).collect();
        self
    }
}

/// One for each of a sample's records. Other formats have empty ones.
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
    let unreadable = |cause| Error::Invalid(format!("its features cannot be read: {cause}"));
    let document = Document::read(format, &file, sample.name()).map_err(unreadable)?;
    let by_name = others::in_gff(if format == Format::Gff { &file } else { &[] });
    let mut entries = &document.entries[..];
    let annotation = |record: Record| {
        // An earlier release may have stored fewer records of a glued file than are found today.
        let Some(at) = entries.iter().position(|entry| entry.name == record.name()) else {
            return Ok(Annotation::default());
        };
        let entry = &entries[at];
        entries = &entries[at + 1..];
        let annotation = match format {
            Format::SnapGene => {
                let features =
                    others::in_snapgene(&file[entry.head.clone()]).map_err(unreadable)?;
                Annotation { features, is_linear: !entry.circular, ..Annotation::default() }
            }
            Format::Gff => {
                let own =
                    by_name.get(&entry.name).or_else(|| by_name.get(&gff::decoded(&entry.name)));
                Annotation { features: own.cloned().unwrap_or_default(), ..Annotation::default() }
            }
            _ => table::read(&file[entry.head.clone()], format == Format::GenBank),
        };
        Ok(Annotation { locus: entry.locus.clone(), ..annotation.within(record.len()) })
    };
    sample.records().map(annotation).collect()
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
        let annotation = annotations(sample).unwrap().pop().unwrap();
        annotation
            .named()
            .map(|feature| {
                format!("{} {}", feature.name(), feature.location.text(20).replace('<', ""))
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
