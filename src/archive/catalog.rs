//! The archive's catalog: the grammar's counts, the frames of text, the samples, and the directories and links.

use super::attributes::{Attributes, Form, Origin, TreeEntry, put_optional, take_optional};
use super::file_type::{FileType, Format};
use super::numbers::{put_number, put_string, take_fixed, take_number, take_string};
use crate::grammar::text::FrameEntry;

/// The most bytes of a catalog, and of its samples' names together.
pub(super) const MAX_CATALOG: usize = 1 << 28;

/// The bits of a sample's flags.
const NUCLEOTIDE: u8 = 1;
const HAS_CAVEAT: u8 = 2;
const REFUSES_SEARCH: u8 = 4;
/// The two bits above are the number of the sample's form.
const FORM_SHIFT: u32 = 3;
const FORMS: [Form; 4] = [Form::Unknown, Form::AsGiven, Form::Unpacked, Form::KeptPacked];

/// Why a sample may not be what its owner takes it for.
#[derive(Clone, Debug)]
pub(crate) struct Caveat {
    pub(crate) message: String,
    /// Searching the sample would only mislead.
    pub(crate) refuses_search: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct SampleEntry {
    pub(crate) name: String,
    pub(crate) file_type: FileType,
    pub(crate) nucleotide: bool,
    pub(crate) records: u64,
    /// The number of bytes that decompression gives.
    pub(crate) size: u64,
    /// The CRC-32 of the decompressed bytes; 0 for a grammar, which may be too long to expand.
    pub(crate) checksum: u32,
    pub(crate) caveat: Option<Caveat>,
    pub(crate) origin: Origin,
}

#[derive(Clone, Debug)]
pub(crate) struct Counts {
    pub(crate) pool_bases: u64,
    pub(crate) leaves: u64,
    pub(crate) rules: u64,
    pub(crate) tops: u64,
}

#[derive(Debug)]
pub(super) struct Catalog {
    pub(super) counts: Counts,
    pub(super) frames: Vec<FrameEntry>,
    pub(super) samples: Vec<SampleEntry>,
    pub(super) tree: Vec<TreeEntry>,
}

/// What the last entry had. An entry has only what differs, so that the files of two versions of a tree have
/// equal entries, which cost nothing once they are packed.
#[derive(Default)]
struct Last {
    name: Vec<u8>,
    time: i64,
    /// The bytes of all names so far.
    all_names: usize,
}

impl Last {
    fn put_name(&mut self, name: &[u8], out: &mut Vec<u8>) {
        let shared = name.iter().zip(&self.name).take_while(|(a, b)| a == b).count();
        put_number(out, shared as u64);
        put_string(out, &name[shared..]);
        name.clone_into(&mut self.name);
        self.all_names += name.len();
    }

    fn take_name(&mut self, bytes: &mut &[u8]) -> Option<Vec<u8>> {
        let shared = take_number(bytes).filter(|&shared| shared <= self.name.len() as u64)?;
        self.name.truncate(shared as usize);
        self.name.extend_from_slice(take_string(bytes)?);
        self.all_names += self.name.len();
        (self.all_names <= MAX_CATALOG).then(|| self.name.clone())
    }
}

impl SampleEntry {
    /// The entry of a sample of one record, which has no size yet.
    pub(crate) fn new(name: String, format: Format) -> Self {
        let file_type = FileType { format, utf16: None, has_dots: false };
        Self {
            name,
            file_type,
            nucleotide: false,
            records: 1,
            size: 0,
            checksum: 0,
            caveat: None,
            origin: Origin::default(),
        }
    }

    fn put(&self, last: &mut Last, out: &mut Vec<u8>) {
        last.put_name(self.name.as_bytes(), out);
        let caveat_flags =
            |caveat: &Caveat| HAS_CAVEAT | (REFUSES_SEARCH * u8::from(caveat.refuses_search));
        let flags =
            (NUCLEOTIDE * u8::from(self.nucleotide)) | self.caveat.as_ref().map_or(0, caveat_flags);
        out.extend([self.file_type.number(), flags | (self.origin.form as u8) << FORM_SHIFT]);
        put_number(out, self.records);
        put_number(out, self.size);
        out.extend(self.checksum.to_le_bytes());
        self.caveat.iter().for_each(|caveat| put_string(out, caveat.message.as_bytes()));
        put_optional(&self.origin.path, out);
        self.origin.attributes.put(&mut last.time, out);
    }

    fn take(last: &mut Last, bytes: &mut &[u8]) -> Option<Self> {
        let name = String::from_utf8(last.take_name(bytes)?).ok()?;
        let file_type = FileType::with_number(*bytes.split_off_first()?)?;
        let flags = *bytes.split_off_first()?;
        let form = *FORMS.get(usize::from(flags >> FORM_SHIFT))?;
        let records = take_number(bytes)?;
        let size = take_number(bytes)?;
        let checksum = take_fixed::<4>(bytes)? as u32;
        let mut caveat = None;
        if flags & HAS_CAVEAT != 0 {
            let message = str::from_utf8(take_string(bytes)?).ok()?.into();
            caveat = Some(Caveat { message, refuses_search: flags & REFUSES_SEARCH != 0 });
        }
        let nucleotide = flags & NUCLEOTIDE != 0;
        let path = take_optional(bytes)?;
        let origin = Origin { form, path, attributes: Attributes::take(&mut last.time, bytes)? };
        Some(Self { name, file_type, nucleotide, records, size, checksum, caveat, origin })
    }
}

impl Counts {
    pub(super) fn take(mut number: impl FnMut() -> Option<u64>) -> Option<Self> {
        Some(Self { pool_bases: number()?, leaves: number()?, rules: number()?, tops: number()? })
    }
}

impl Catalog {
    /// The catalog's bytes, unless it is past the limit.
    pub(super) fn encode(&self) -> Option<Vec<u8>> {
        let Counts { pool_bases, leaves, rules, tops } = self.counts;
        let mut out = Vec::new();
        for count in [pool_bases, leaves, rules, tops, self.frames.len() as u64] {
            put_number(&mut out, count);
        }
        for frame in &self.frames {
            put_number(&mut out, frame.len);
            put_number(&mut out, frame.packed_len);
            out.extend(frame.checksum.to_le_bytes());
        }
        put_number(&mut out, self.samples.len() as u64);
        let mut last = Last::default();
        self.samples.iter().for_each(|sample| sample.put(&mut last, &mut out));
        put_number(&mut out, self.tree.len() as u64);
        for entry in &self.tree {
            last.put_name(&entry.path, &mut out);
            put_optional(&entry.target, &mut out);
            entry.attributes.put(&mut last.time, &mut out);
        }
        (last.all_names.max(out.len()) <= MAX_CATALOG).then_some(out)
    }

    pub(super) fn decode(mut bytes: &[u8]) -> Option<Self> {
        let bytes = &mut bytes;
        let counts = Counts::take(|| take_number(bytes))?;
        let frames = (0..take_number(bytes)?).map(|_| {
            let len = take_number(bytes)?;
            let packed_len = take_number(bytes)?;
            Some(FrameEntry { len, packed_len, checksum: take_fixed::<4>(bytes)? as u32 })
        });
        let frames = frames.collect::<Option<_>>()?;
        let mut last = Last::default();
        let samples = (0..take_number(bytes)?).map(|_| SampleEntry::take(&mut last, bytes));
        let samples = samples.collect::<Option<_>>()?;
        let tree = (0..take_number(bytes)?).map(|_| {
            let path = last.take_name(bytes)?;
            let target = take_optional(bytes)?;
            Some(TreeEntry { path, target, attributes: Attributes::take(&mut last.time, bytes)? })
        });
        let tree = tree.collect::<Option<_>>()?;
        bytes.is_empty().then_some(Self { counts, frames, samples, tree })
    }
}
