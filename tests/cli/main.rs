//! The command line, as a user runs it.

#[cfg(unix)]
mod access;
mod cases;
mod circles;
mod containers;
mod defaults;
mod diff;
mod faults;
mod features;
mod files;
mod formats;
mod grep;
mod index;
#[cfg(unix)]
mod losses;
mod patterns;
mod people;
mod reading;
mod regions;
mod screen;
mod tandem;
mod text;
#[cfg(unix)]
mod trees;

use std::fs;

use tempfile::TempDir;

/// A scratch folder in which commands run.
struct Folder(TempDir);

struct Outcome {
    code: i32,
    stdout: Vec<u8>,
    stderr: String,
}

impl Folder {
    fn with(files: &[(&str, &[u8])]) -> Self {
        let folder = Self(TempDir::new().unwrap());
        files.iter().for_each(|(name, content)| folder.write(name, content));
        folder
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        let path = self.0.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
    }

    fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.0.path().join(name)).unwrap()
    }

    fn listing(&self) -> Vec<String> {
        let entries = self.0.path().read_dir().unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    fn command(&self, line: &str) -> std::process::Command {
        let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_slpcpm"));
        command.current_dir(self.0.path()).args(line.split_whitespace());
        command
    }

    fn run_with(&self, line: &str, stdin: &[u8]) -> Outcome {
        let output =
            assert_cmd::Command::from_std(self.command(line)).write_stdin(stdin).output().unwrap();
        Outcome {
            code: output.status.code().unwrap(),
            stdout: output.stdout,
            stderr: String::from_utf8_lossy(&output.stderr).into(),
        }
    }

    fn run(&self, line: &str) -> Outcome {
        self.run_with(line, b"")
    }

    #[track_caller]
    fn bytes(&self, line: &str) -> Vec<u8> {
        let outcome = self.run(line);
        assert_eq!(outcome.code, 0, "{line}: {}", outcome.stderr);
        outcome.stdout
    }

    /// The lines of a command that succeeds, without the header and with spaces for tabs.
    #[track_caller]
    fn rows(&self, line: &str) -> Vec<String> {
        let text = String::from_utf8_lossy(&self.bytes(line)).into_owned();
        text.lines().filter(|row| !row.starts_with('#')).map(|row| row.replace('\t', " ")).collect()
    }

    /// The command must exit with 2, say all of `words`, and leave no file behind.
    #[track_caller]
    fn fails(&self, line: &str, words: &[&str]) {
        let before = self.listing();
        let outcome = self.run(line);
        assert_eq!(outcome.code, 2, "{line}: {}", outcome.stderr);
        assert!(
            words.iter().all(|word| outcome.stderr.contains(word)),
            "{line}: {}",
            outcome.stderr
        );
        assert_eq!(self.listing(), before);
    }

    #[track_caller]
    fn warns(&self, line: &str, words: &str) {
        let Outcome { code, stderr, .. } = self.run(line);
        assert!(
            code == 0 && stderr.contains("warning") && stderr.contains(words),
            "{line}: {stderr}"
        );
    }
}
