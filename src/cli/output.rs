//! Where results go: standard output, or a file that appears whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail};
use tempfile::NamedTempFile;

use crate::cli::identity;
use crate::cli::signals::{self, RemovedOnSignal};
use crate::staged;

/// As much as a pipe holds.
const BUFFER: usize = 1 << 16;

/// Whoever read the output has stopped, which is no error.
#[derive(Debug, thiserror::Error)]
#[error("the output pipe is closed")]
pub struct ClosedPipe;

enum Sink {
    /// Standard output, a device or a pipe.
    Stream(Box<dyn Write + Send>),
    Staged {
        file: NamedTempFile,
        path: PathBuf,
        replace: bool,
        _guard: RemovedOnSignal,
    },
}

/// A sink that remembers a failed write, so that the error can name the output rather than the
/// input that was being read.
pub struct Watched {
    sink: Sink,
    failure: Option<io::Error>,
}

impl Watched {
    fn watch<T>(&mut self, action: impl FnOnce(&mut dyn Write) -> io::Result<T>) -> io::Result<T> {
        let result = match &mut self.sink {
            Sink::Stream(stream) => action(stream),
            Sink::Staged { file, .. } => action(file.as_file_mut()),
        };
        result.map_err(|error| match error.kind() {
            io::ErrorKind::Interrupted => error,
            _ => self.failure.insert(error).kind().into(),
        })
    }
}

impl Write for Watched {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.watch(|sink| sink.write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.watch(|sink| sink.flush())
    }
}

pub struct Output {
    name: String,
    writer: BufWriter<Watched>,
    /// Its reader has gone.
    closed: bool,
}

impl Output {
    fn new(name: String, sink: Sink) -> Self {
        let writer = BufWriter::with_capacity(BUFFER, Watched { sink, failure: None });
        Self { name, writer, closed: false }
    }

    pub fn stdout() -> Self {
        // Rust's own standard output searches everything written for a line end.
        #[cfg(unix)]
        if let Ok(copy) = std::os::fd::AsFd::as_fd(&io::stdout()).try_clone_to_owned() {
            return Self::new("standard output".into(), Sink::Stream(Box::new(File::from(copy))));
        }
        Self::new("standard output".into(), Sink::Stream(Box::new(io::stdout())))
    }

    /// Fails at once if the file exists and is not to be replaced. `-` is standard output.
    pub fn create(path: &Path, replace: bool) -> Result<Self> {
        let name = path.display().to_string();
        if name == "-" {
            return Ok(Self::stdout());
        }
        if let Some(stream) = identity::open_stream(path) {
            return Ok(Self::new(name, Sink::Stream(Box::new(stream))));
        }
        let sink = match fs::metadata(path) {
            Ok(found) if found.is_dir() => bail!("{name}: is a directory"),
            Ok(found) if !found.is_file() => Sink::Stream(Box::new(
                File::options().write(true).open(path).context(name.clone())?,
            )),
            _ if !replace && path.symlink_metadata().is_ok() => {
                bail!("{name}: already exists; pass --force to replace it")
            }
            _ => {
                let (file, _guard) =
                    signals::guarded(|| staged::beside(path)).context(name.clone())?;
                Sink::Staged { file, path: path.into(), replace, _guard }
            }
        };
        Ok(Self::new(name, sink))
    }

    /// Like `create`, but never replaces one of `inputs`.
    pub fn apart_from(path: &Path, replace: bool, inputs: &[impl AsRef<Path>]) -> Result<Self> {
        if let Ok(real) = fs::canonicalize(path)
            && real.is_file()
            && inputs.iter().any(|input| fs::canonicalize(input).is_ok_and(|input| input == real))
        {
            bail!("{}: is an input too, and would be lost", path.display());
        }
        Self::create(path, replace)
    }

    /// Runs `work`, and blames the output if writing is what failed.
    pub fn with<T>(&mut self, work: impl FnOnce(&mut Writer) -> Result<T>) -> Result<T> {
        let result = work(&mut self.writer);
        match self.writer.get_mut().failure.take() {
            Some(failure) if failure.kind() == io::ErrorKind::BrokenPipe => Err(ClosedPipe.into()),
            Some(failure) => Err(anyhow!("{}: {failure}", self.name)),
            None => result,
        }
    }

    /// Like `with`, for one of a command's several outputs: once its reader has gone, `work` is
    /// cut short or skipped with no error, so that the others are still written whole.
    pub fn offer(&mut self, work: impl FnOnce(&mut Writer) -> Result<()>) -> Result<()> {
        if self.closed {
            return Ok(());
        }
        match self.with(work) {
            Err(error) if error.is::<ClosedPipe>() => self.closed = true,
            result => result?,
        }
        Ok(())
    }

    /// Whether `offer` found that nobody reads it any more.
    pub fn is_closed(&self) -> bool {
        self.closed
    }

    pub fn finish(mut self) -> Result<()> {
        self.offer(|out| Ok(out.flush()?))?;
        match self.writer.into_parts().0.sink {
            Sink::Stream(_) => Ok(()),
            Sink::Staged { file, path, replace, _guard } => {
                staged::commit(file, &path, replace).context(self.name)
            }
        }
    }

    /// Runs `work` and finishes.
    pub fn write(mut self, work: impl FnOnce(&mut Writer) -> Result<()>) -> Result<()> {
        self.with(work)?;
        self.finish()
    }
}

pub type Writer = BufWriter<Watched>;

/// Writes letters as the lines of a FASTA record.
pub struct Wrapped<W> {
    out: W,
    width: usize,
    column: usize,
}

/// The letters on a line, as samtools writes them.
pub const LINE: usize = 60;

impl<W: Write> Wrapped<W> {
    pub fn new(out: W) -> Self {
        Self::with_width(out, LINE)
    }

    /// A `width` of 0 puts all letters on one line.
    pub fn with_width(out: W, width: usize) -> Self {
        Self { out, width: if width == 0 { usize::MAX } else { width }, column: 0 }
    }

    pub fn finish(mut self) -> io::Result<()> {
        if self.column > 0 { self.out.write_all(b"\n") } else { Ok(()) }
    }
}

impl<W: Write> Write for Wrapped<W> {
    fn write(&mut self, letters: &[u8]) -> io::Result<usize> {
        let len = letters.len().min(self.width - self.column);
        self.out.write_all(&letters[..len])?;
        self.column += len;
        if self.column == self.width {
            self.out.write_all(b"\n")?;
            self.column = 0;
        }
        Ok(len)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}
