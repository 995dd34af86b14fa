//! Decompresses gzip, zstd and xz, which are recognised by their content.

use std::io::{self, BufRead, BufReader, Cursor, Read};

use flate2::bufread::GzDecoder;

use crate::observer::{Observer, warning};

/// The bytes that `peek` reads: enough for any magic number.
const HEAD: u64 = 16;
/// Downloads and pipelines sometimes compress a compressed file again, but never this often.
const MOST_LAYERS: usize = 4;

const GZIP: &[u8] = b"\x1F\x8B\x08";
const ZSTD: &[u8] = b"\x28\xB5\x2F\xFD";
const XZ: &[u8] = b"\xFD7zXZ\0";

/// Reads a stream's first bytes, and puts them back.
pub(crate) fn peek<'a>(mut input: impl Read + 'a) -> io::Result<(Vec<u8>, impl Read + 'a)> {
    let mut head = Vec::new();
    input.by_ref().take(HEAD).read_to_end(&mut head)?;
    Ok((head.clone(), Cursor::new(head).chain(input)))
}

/// The decompressed content of `input`. A `raw` file loses at most one layer, as the rest may be its content.
pub(crate) fn decompressed<'a>(
    input: impl Read + 'a,
    raw: bool,
    observer: &Observer,
) -> io::Result<Box<dyn Read + 'a>> {
    let mut content: Box<dyn Read> = Box::new(input);
    for _ in 0..if raw { 1 } else { MOST_LAYERS } {
        let (head, input) = peek(content)?;
        // A file that is cut within its magic number is left for the decoder to refuse.
        let is_cut = |magic: &[u8]| !raw && head.len() > 1 && magic.starts_with(&head);
        let begins = |magic: &[u8]| head.starts_with(magic) || is_cut(magic);
        let skippable_frame = matches!(head[..], [0x50..=0x5F, 0x2A, 0x4D, 0x18, ..]);
        content = if begins(GZIP) {
            Box::new(NamedDecoder { kind: "gzip", decoder: Gzip::new(input, observer.clone()) })
        } else if begins(ZSTD) || skippable_frame {
            let mut decoder = zstd::Decoder::new(input)?;
            decoder.window_log_max(if usize::BITS == 64 { 31 } else { 30 })?;
            Box::new(NamedDecoder { kind: "zstd", decoder })
        } else if begins(XZ) {
            let decoder = liblzma::read::XzDecoder::new_multi_decoder(input);
            Box::new(NamedDecoder { kind: "xz", decoder })
        } else {
            return Ok(Box::new(input));
        };
    }
    Ok(content)
}

/// A decoder whose errors name its format.
struct NamedDecoder<R> {
    kind: &'static str,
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
    observer: Observer,
}

/// The size of flate2's default buffer.
const GZIP_BUFFER: usize = 1 << 15;

fn is_bgzip<R>(member: &GzDecoder<R>) -> bool {
    let extra = member.header().and_then(|header| header.extra());
    extra.is_some_and(|extra| extra.starts_with(b"BC\x02\0"))
}

/// Skips zeros, and returns whether anything follows them.
fn skip_padding(input: &mut impl BufRead) -> io::Result<bool> {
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
    fn new(input: R, observer: Observer) -> Self {
        let input = BufReader::with_capacity(GZIP_BUFFER, input);
        Self { member: Some(GzDecoder::new(input)), member_has_content: false, observer }
    }

    fn next_member(&mut self) -> io::Result<()> {
        let Some(ended) = self.member.take() else { return Ok(()) };
        // bgzip cut between two blocks is still sound gzip. Only its empty last block tells.
        let block_must_follow = is_bgzip(&ended) && self.member_has_content;
        let mut input = ended.into_inner();
        self.member = skip_padding(&mut input)?.then(|| GzDecoder::new(input));
        self.member_has_content = false;
        match &self.member {
            None if block_must_follow => {
                return Err(io::Error::other("bgzip's end-of-file block is missing"));
            }
            Some(next) if block_must_follow && next.header().is_some() && !is_bgzip(next) => {
                warning!(
                    self.observer,
                    Misread,
                    "plain gzip follows bgzip that lacks its end, and so may be cut short"
                );
            }
            _ => {}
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
