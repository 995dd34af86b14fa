//! Keeps the parts of frames that stand more than once in the records, after their frames have left the cache.
//!
//! The rest of the pool lies in the order of the records. So a pass over them unpacks each frame about once,
//! however scattered their copies are.

use std::cmp::Reverse;
use std::io::{Read, Seek, SeekFrom, Write};
use std::ops::Range;

use tempfile::SpooledTempFile;

use crate::grammar::Grammar;

/// Past this many bytes, the copy moves to a temporary file that has no name.
const IN_MEMORY: usize = 1 << 26;

pub(super) struct Reused {
    /// Ranges of the pool, in order. Each lies within one frame, and has its place in `copy` once it is saved.
    parts: Vec<(Range<u64>, Option<u64>)>,
    copy: SpooledTempFile,
}

impl Reused {
    pub(super) fn new(grammar: &Grammar) -> Self {
        let symbols = grammar.symbols();
        let mut uses = vec![0u8; symbols.len()];
        for &id in (0..grammar.record_count()).flat_map(|record| grammar.top(record)) {
            uses[id as usize] = uses[id as usize].saturating_add(1);
        }
        let mut slices = Vec::new();
        for (id, symbol) in symbols.iter().enumerate().rev() {
            let copies = if symbol.children().count() == 1 { u8::MAX } else { uses[id] };
            for child in symbol.children() {
                uses[child as usize] = uses[child as usize].saturating_add(copies);
            }
            slices.extend(grammar.text_slice(symbol).map(|slice| (slice, uses[id] > 1)));
        }
        slices.sort_unstable_by_key(|(slice, _)| (slice.start, Reverse(slice.end)));

        let mut parts: Vec<(Range<u64>, _)> = Vec::new();
        let mut covered = 0;
        for (Range { start, end }, is_repeated) in slices {
            let reused_end = if is_repeated { end } else { end.min(covered) };
            covered = covered.max(end);
            match parts.last_mut() {
                Some((last, _)) if start < last.end => last.end = last.end.max(reused_end),
                _ => parts.extend((start < reused_end).then_some((start..reused_end, None))),
            }
        }
        Self { parts, copy: SpooledTempFile::new(IN_MEMORY) }
    }

    /// Saves the parts of the frame that has these `positions` and `bytes`. If there is no room for them, the
    /// frame is only unpacked more often.
    pub(super) fn save(&mut self, positions: Range<u64>, bytes: &[u8]) -> Option<()> {
        let before = |at: u64| self.parts.partition_point(|(part, _)| part.start < at);
        let within = before(positions.start)..before(positions.end);
        let parts = &mut self.parts[within];
        parts.first().filter(|(_, place)| place.is_none())?;
        let local = |at: u64| (at - positions.start) as usize;
        let all = Vec::from_iter(
            parts.iter().map(|(part, _)| &bytes[local(part.start)..local(part.end)]),
        );
        let mut end = self.copy.seek(SeekFrom::End(0)).ok()?;
        self.copy.write_all(&all.concat()).ok()?;
        for (part, place) in parts {
            *place = Some(end);
            end += part.end - part.start;
        }
        Some(())
    }

    /// The bytes of a range of the pool, if they have been saved.
    pub(super) fn read(&mut self, range: &Range<u64>) -> Option<Vec<u8>> {
        let next = self.parts.partition_point(|(part, _)| part.end < range.end);
        let (part, place) = self.parts.get(next)?;
        self.copy.seek(SeekFrom::Start((*place)? + range.start.checked_sub(part.start)?)).ok()?;
        let mut bytes = vec![0; (range.end - range.start) as usize];
        self.copy.read_exact(&mut bytes).ok().map(|()| bytes)
    }
}
