//! Compresses an output in the format that its name ends in.

use std::io::{self, Write};
use std::path::Path;

use bzip2::write::BzEncoder;
use liblzma::stream::{LzmaOptions, Stream};
use liblzma::write::XzEncoder;
use lz4_flex::frame::{FrameEncoder, FrameInfo};

use super::packer::Packer;
use crate::builder::sniff;

/// The default level of `xz` and `lzma`.
const XZ_LEVEL: u32 = 6;
/// The most bytes in a block of bgzip.
const BGZIP_BLOCK: usize = 0xFF00;

/// Compresses the bytes of one output. gzip is written as bgzip, which samtools can index.
pub struct Packing {
    packer: Packer,
    encoder: Encoder,
}

/// An encoder, with the bytes that it has made and that are not yet written.
enum Encoder {
    /// The bytes that wait for a block to fill.
    Bgzip(Vec<u8>),
    Zstd(zstd::Encoder<'static, Vec<u8>>),
    Xz(XzEncoder<Vec<u8>>),
    Bzip2(BzEncoder<Vec<u8>>),
    Lz4(Box<FrameEncoder<Vec<u8>>>),
}

fn write_bgzip_block(bytes: &[u8], out: &mut dyn Write) -> io::Result<()> {
    /// Where the header has the block's size, less one.
    const SIZE_AT: usize = 16;

    let header = flate2::GzBuilder::new().extra(*b"BC\x02\0\0\0");
    let mut encoder = header.write(Vec::new(), Default::default());
    encoder.write_all(bytes)?;
    let mut block = encoder.finish()?;
    let size = u16::try_from(block.len() - 1).map_err(io::Error::other)?;
    block[SIZE_AT..][..2].copy_from_slice(&size.to_le_bytes());
    out.write_all(&block)
}

impl Packing {
    /// Begins the format that `path` ends in: `.gz`, `.bgz`, `.zst`, `.xz`, `.bz2`, `.lzma` or `.lz4`. Any other
    /// name gives `None`.
    pub fn for_name(path: &Path) -> io::Result<Option<Self>> {
        let Some(packer) = Packer::named_by(path) else { return Ok(None) };
        let encoder = match packer {
            Packer::Gzip => Encoder::Bgzip(Vec::new()),
            Packer::Zstd => {
                let mut encoder = zstd::Encoder::new(Vec::new(), 0)?;
                encoder.include_checksum(true)?;
                Encoder::Zstd(encoder)
            }
            Packer::Xz => Encoder::Xz(XzEncoder::new(Vec::new(), XZ_LEVEL)),
            Packer::Lzma => {
                let stream = Stream::new_lzma_encoder(&LzmaOptions::new_preset(XZ_LEVEL)?)?;
                Encoder::Xz(XzEncoder::new_stream(Vec::new(), stream))
            }
            Packer::Bzip2 => Encoder::Bzip2(BzEncoder::new(Vec::new(), Default::default())),
            Packer::Lz4 => {
                let frame = FrameInfo::new().content_checksum(true);
                Encoder::Lz4(Box::new(FrameEncoder::with_frame_info(frame, Vec::new())))
            }
        };
        Ok(Some(Self { packer, encoder }))
    }

    /// Whether an output that begins with `head` is in this format already.
    pub fn is_needless_for(&self, head: &[u8]) -> bool {
        sniff::packer(head) == Some(self.packer)
    }

    /// Compresses the next bytes, and writes as much as is ready to `out`.
    pub fn write(&mut self, bytes: &[u8], out: &mut dyn Write) -> io::Result<()> {
        let ready = match &mut self.encoder {
            Encoder::Bgzip(waiting) => {
                waiting.extend_from_slice(bytes);
                let (blocks, _) = waiting.as_chunks::<BGZIP_BLOCK>();
                blocks.iter().try_for_each(|block| write_bgzip_block(block, out))?;
                waiting.drain(..blocks.len() * BGZIP_BLOCK);
                return Ok(());
            }
            Encoder::Zstd(encoder) => encoder.write_all(bytes).map(|()| encoder.get_mut()),
            Encoder::Xz(encoder) => encoder.write_all(bytes).map(|()| encoder.get_mut()),
            Encoder::Bzip2(encoder) => encoder.write_all(bytes).map(|()| encoder.get_mut()),
            Encoder::Lz4(encoder) => encoder.write_all(bytes).map(|()| encoder.get_mut()),
        };
        out.write_all(&std::mem::take(ready?))
    }

    /// Writes the rest, and the format's end.
    pub fn finish(self, out: &mut dyn Write) -> io::Result<()> {
        let rest = match self.encoder {
            Encoder::Bgzip(waiting) => {
                if !waiting.is_empty() {
                    write_bgzip_block(&waiting, out)?;
                }
                return write_bgzip_block(&[], out);
            }
            Encoder::Zstd(encoder) => encoder.finish()?,
            Encoder::Xz(encoder) => encoder.finish()?,
            Encoder::Bzip2(encoder) => encoder.finish()?,
            Encoder::Lz4(encoder) => encoder.finish()?,
        };
        out.write_all(&rest)
    }
}
