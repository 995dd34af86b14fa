//! Notes the anchors of an archive's old frames, once the appended text is seen to repeat some of their bytes.
//!
//! Each byte is noted at the position where it was used last. So a new version matches the last one, as it would
//! have if both had been added at once.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use ahash::AHashMap;

use super::anchors::{Anchors, REACH, STRIDE};
use super::history::History;
use super::landmarks::{self, LANDMARK_LEN, landmarks};
use crate::cancel;
use crate::error::Result;
use crate::grammar::draft::Draft;
use crate::grammar::text::Frames;

#[derive(Default)]
pub(super) struct OldFrames {
    pub(super) frames: Arc<Frames>,
    /// For each frame that has not been noted, ranges of its bytes with their positions in the text.
    unnoted: BTreeMap<usize, Vec<(Range<usize>, u64)>>,
    /// The last frame that has each landmark.
    frame_with: AHashMap<u32, u32>,
}

impl OldFrames {
    pub(super) fn new(frames: Arc<Frames>) -> Self {
        Self { frames, ..Self::default() }
    }

    /// Notes the last frame, and those that have no landmarks. `history` has the archive's records.
    pub(super) fn begin(
        &mut self,
        history: &History,
        draft: &Draft,
        anchors: &mut Anchors,
    ) -> Result<()> {
        let first = self.frames.positions().start;
        for (slice, position) in history.last_uses(draft) {
            if position + REACH > history.len() {
                let frame = self.frames.containing(first + slice.start);
                let local = |at: u64| (first + at - self.frames.positions_of(frame).start) as usize;
                let uses = self.unnoted.entry(frame).or_default();
                uses.push((local(slice.start)..local(slice.end), position));
            }
        }
        for frame in Vec::from_iter(self.unnoted.keys().copied()) {
            let has_landmarks = self.frames.with_packed(frame, |_, packed| {
                let stored = landmarks::in_packed(packed);
                stored.map(|all| self.frame_with.extend(all.map(|one| (one, frame as u32))))
            });
            if has_landmarks.is_none() || frame + 1 == self.frames.count() {
                self.note(frame, anchors)?;
            }
        }
        Ok(())
    }

    /// Notes the frames in which some new `bytes` may have matches of `shortest` bytes.
    pub(super) fn note_for(
        &mut self,
        bytes: &[u8],
        shortest: u64,
        anchors: &mut Anchors,
    ) -> Result<()> {
        if self.unnoted.is_empty() {
            return Ok(());
        }
        let frames = if shortest < LANDMARK_LEN as u64 {
            Vec::from_iter(self.unnoted.keys().copied())
        } else {
            let found = landmarks(bytes).filter_map(|landmark| self.frame_with.get(&landmark));
            found.map(|&frame| frame as usize).collect()
        };
        frames.into_iter().try_for_each(|frame| self.note(frame, anchors))
    }

    fn note(&mut self, frame: usize, anchors: &mut Anchors) -> Result<()> {
        let Some(uses) = self.unnoted.remove(&frame) else { return Ok(()) };
        cancel::check();
        let bytes = self.frames.unpacked(frame).ok_or_else(|| Frames::damaged(frame))?;
        let mut found = Vec::new();
        for (range, position) in uses {
            for (position, stride) in (position..).step_by(STRIDE).zip(bytes[range].chunks(STRIDE))
            {
                anchors.note(stride, position, &mut found);
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;
    use testkit::inputs::{mutated, random};

    use crate::{Archive, Builder};

    const RESIDUES: &[u8] = b"ACDEFGHIKLMNPQRSTVWY";
    const FRAME: usize = 1 << 20;

    fn with_small_frames(mut builder: Builder) -> Builder {
        builder.quick(true).frame_len(FRAME as u64);
        builder
    }

    /// An archive of six frames, and its text.
    fn six_frames(rng: &mut Rng) -> (Archive, Vec<u8>) {
        let text = random(rng, RESIDUES, 6 * FRAME);
        let mut builder = with_small_frames(Builder::new());
        builder.raw(true).add("old", &text[..]).unwrap();
        (builder.finish().unwrap(), text)
    }

    #[test]
    fn an_append_unpacks_only_the_ends_of_the_pool_and_the_frames_that_it_repeats() {
        let mut rng = Rng::with_seed(0);
        let (archive, text) = six_frames(&mut rng);
        let version = mutated(&mut rng, &text[2 * FRAME + 999..][..50_000], 10);
        let new = [version, random(&mut rng, RESIDUES, FRAME)].concat();
        let mut builder = with_small_frames(Builder::extending(&archive).unwrap());
        builder.raw(true).add("new", &new[..]).unwrap();
        assert!(builder.store.text.old.unnoted.keys().eq(&[1, 3, 4]));

        let grown = builder.finish().unwrap();
        assert!(grown.info().pool_bytes < 7 * FRAME as u64 + 1000, "{grown:?}");
        let record = grown.record(1).unwrap();
        assert!(record.extract(0..record.len()).unwrap() == new);
    }

    #[test]
    fn appended_proteins_find_matches_that_are_shorter_than_a_landmark() {
        let mut rng = Rng::with_seed(0);
        let (archive, text) = six_frames(&mut rng);
        let proteins =
            (0..100).map(|number| (format!("p{number}"), &text[number * 60_000..][..400]));
        let mut builder = with_small_frames(Builder::extending(&archive).unwrap());
        builder.add_records("proteins", &Vec::from_iter(proteins)).unwrap();
        let grown = builder.finish().unwrap();
        assert!(grown.info().pool_bytes < 6 * FRAME as u64 + 1000, "{grown:?}");
    }
}
