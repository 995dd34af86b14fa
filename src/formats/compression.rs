//! Decompresses gzip, zstd, xz, bzip2, lzma and lz4, which are recognised by their content.

use std::io::{self, BufRead, BufReader, Cursor, Read};

use flate2::bufread::GzDecoder;
use liblzma::read::XzDecoder;
use liblzma::stream::Stream;

use super::packer::Packer;
use crate::builder::sniff;

/// Downloads and pipelines sometimes compress a compressed file again, but never this often.
const MOST_LAYERS: usize = 4;

/// The magic numbers whose first two bytes begin no text.
const BINARY_MAGIC: [(Packer, &[u8]); 4] = [
    (Packer::Gzip, b"\x1F\x8B\x08"),
    (Packer::Zstd, b"\x28\xB5\x2F\xFD"),
    (Packer::Xz, b"\xFD7zXZ\0"),
    (Packer::Lz4, b"\x04\x22\x4D\x18"),
];

/// Reads a stream's first bytes, and puts them back.
pub(crate) fn peek<'a>(mut input: impl Read + 'a) -> io::Result<(Vec<u8>, impl Read + 'a)> {
    let mut head = Vec::new();
    input.by_ref().take(sniff::MAGIC_LEN).read_to_end(&mut head)?;
    Ok((head.clone(), Cursor::new(head).chain(input)))
}

/// The decompressed content of `input`. A `raw` file loses at most one layer, as the rest may be its content.
pub(crate) fn decompressed<'a>(input: impl Read + 'a, raw: bool) -> io::Result<Box<dyn Read + 'a>> {
    let mut content: Box<dyn Read> = Box::new(input);
    for _ in 0..if raw { 1 } else { MOST_LAYERS } {
        let (head, input) = peek(content)?;
        // A file that is cut within its magic number is left for the decoder to refuse.
        let is_cut = |magic: &[u8]| !raw && head.len() > 1 && magic.starts_with(&head);
        let cut = BINARY_MAGIC.into_iter().find(|(_, magic)| is_cut(magic));
        let Some(kind) = sniff::packer(&head).or(cut.map(|(kind, _)| kind)) else {
            return Ok(Box::new(input));
        };
        content = Box::new(NamedDecoder { kind, decoder: decoder(kind, input)? });
    }
    Ok(content)
}

fn decoder<'a>(kind: Packer, input: impl Read + 'a) -> io::Result<Box<dyn Read + 'a>> {
    Ok(match kind {
        Packer::Gzip => Box::new(Gzip::new(input)),
        Packer::Zstd => {
            let mut decoder = zstd::Decoder::new(input)?;
            decoder.window_log_max(if usize::BITS == 64 { 31 } else { 30 })?;
            Box::new(decoder)
        }
        Packer::Xz => Box::new(XzDecoder::new_multi_decoder(input)),
        Packer::Bzip2 => Box::new(bzip2::read::MultiBzDecoder::new(input)),
        Packer::Lzma => {
            // Unlike the plain lzma decoder, this one refuses bytes after the stream's end.
            let stream = Stream::new_auto_decoder(u64::MAX, liblzma::stream::CONCATENATED)?;
            Box::new(XzDecoder::new_stream(input, stream))
        }
        Packer::Lz4 => Box::new(Lz4(lz4_flex::frame::FrameDecoder::new(BufReader::new(input)))),
    })
}

/// All the frames of an lz4 file. The crate's decoder reports an end after each frame.
struct Lz4<R: Read>(lz4_flex::frame::FrameDecoder<BufReader<R>>);

impl<R: Read> Read for Lz4<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let len = self.0.read(buffer)?;
            if len > 0 || buffer.is_empty() || self.0.get_mut().fill_buf()?.is_empty() {
                return Ok(len);
            }
        }
    }
}

/// A decoder whose errors name its format.
struct NamedDecoder<R> {
    kind: Packer,
    decoder: R,
}

impl<R: Read> Read for NamedDecoder<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let explain = |error: io::Error| {
            io::Error::new(
                error.kind(),
                format!("truncated or damaged {} data: {error}", self.kind),
            )
        };
        self.decoder.read(buffer).map_err(explain)
    }
}

/// The members of a gzip file, plain or bgzip, with any zeros that pad them.
struct Gzip<R> {
    /// The member that is being read, or `None` after the last.
    member: Option<GzDecoder<BufReader<R>>>,
    member_has_content: bool,
}

/// The size of flate2's default buffer.
const GZIP_BUFFER: usize = 1 << 15;

fn is_bgzip<R>(member: &GzDecoder<R>) -> bool {
    let extra = member.header().and_then(|header| header.extra());
    extra.is_some_and(|extra| extra.starts_with(b"BC\x02\0"))
}

/// Skips zeros, and returns whether anything follows them.
pub(super) fn skip_padding(input: &mut impl BufRead) -> io::Result<bool> {
    loop {
        let bytes = input.fill_buf()?;
        let zeros = bytes.iter().take_while(|&&byte| byte == 0).count();
        if zeros == 0 {
            return Ok(!bytes.is_empty());
        }
        input.consume(zeros);
    }
}

impl<R: Read> Gzip<R> {
    fn new(input: R) -> Self {
        let input = BufReader::with_capacity(GZIP_BUFFER, input);
        Self { member: Some(GzDecoder::new(input)), member_has_content: false }
    }

    fn next_member(&mut self) -> io::Result<()> {
        let Some(ended) = self.member.take() else { return Ok(()) };
        // bgzip cut between two blocks is still sound gzip. Only its empty last block tells.
        let block_must_follow = is_bgzip(&ended) && self.member_has_content;
        let mut input = ended.into_inner();
        self.member = skip_padding(&mut input)?.then(|| GzDecoder::new(input));
        self.member_has_content = false;
        let goes_on =
            self.member.as_ref().is_some_and(|next| next.header().is_none() || is_bgzip(next));
        if block_must_follow && !goes_on {
            return Err(io::Error::other("bgzip's end-of-file block is missing"));
        }
        Ok(())
    }
}

impl<R: Read> Read for Gzip<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = &mut self.member {
            let len = member.read(buffer)?;
            if len > 0 || buffer.is_empty() {
                self.member_has_content |= len > 0;
                return Ok(len);
            }
            self.next_member()?;
        }
        Ok(0)
    }
}
