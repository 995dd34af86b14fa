//! The catalog of formats 1 and 2.

use crate::archive::catalog::{Catalog, Caveat, Counts, SampleEntry};
use crate::archive::file_type::FileType;
use crate::archive::numbers::take_fixed;

fn integer(bytes: &mut &[u8]) -> Option<u64> {
    match take_fixed::<1>(bytes)? {
        small @ ..251 => Some(small),
        251 => take_fixed::<2>(bytes),
        252 => take_fixed::<4>(bytes),
        253 => take_fixed::<8>(bytes),
        _ => None,
    }
}

fn string(bytes: &mut &[u8]) -> Option<String> {
    let len = usize::try_from(integer(bytes)?).ok()?;
    str::from_utf8(bytes.split_off(..len)?).ok().map(String::from)
}

fn flag(bytes: &mut &[u8]) -> Option<bool> {
    take_fixed::<1>(bytes).filter(|&flag| flag < 2).map(|flag| flag == 1)
}

fn sample(bytes: &mut &[u8]) -> Option<SampleEntry> {
    Some(SampleEntry {
        name: string(bytes)?,
        file_type: FileType::with_number(*bytes.split_off_first()?)?,
        nucleotide: flag(bytes)?,
        records: integer(bytes)?,
        size: integer(bytes)?,
        checksum: integer(bytes)?.try_into().ok()?,
        caveat: match flag(bytes)? {
            true => Some(Caveat { message: string(bytes)?, refuses_search: flag(bytes)? }),
            false => None,
        },
        origin: Default::default(),
    })
}

pub(in crate::archive) fn catalog(mut bytes: &[u8]) -> Option<Catalog> {
    let bytes = &mut bytes;
    let counts = Counts::take(|| integer(bytes))?;
    let samples = (0..integer(bytes)?).map(|_| sample(bytes)).collect::<Option<_>>()?;
    bytes.is_empty().then_some(Catalog { counts, frames: Vec::new(), samples, tree: Vec::new() })
}
