//! Formula files as text.

use std::path::{Path, PathBuf};
use std::{fs, io};

use crate::limits;

/// Whose file it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    /// It comes with the product.
    BuiltIn,
    /// A user has added it.
    Own,
}

/// One formula file.
#[derive(Clone, Debug)]
pub struct Source {
    /// Where it came from, for messages.
    pub path: PathBuf,
    /// Its path inside the formula directory, with `/` as the separator.
    pub name: String,
    /// Its text, with `\n` line ends.
    pub text: String,
    /// Whose it is.
    pub origin: Origin,
    /// The text of the built-in file whose place it takes.
    pub replaced: Option<String>,
}

impl Source {
    /// A formula file held in memory.
    pub fn new(name: &str, text: &str) -> Self {
        Self {
            path: name.into(),
            name: name.to_owned(),
            text: text
                .trim_start_matches('\u{feff}')
                .replace("\r\n", "\n")
                .replace('\r', "\n"),
            origin: Origin::BuiltIn,
            replaced: None,
        }
    }

    /// Reads every `.sf` file under the directories, sorted by name.
    /// The first holds the built-in files, and the others a user's own.
    pub fn read_directories(directories: &[PathBuf]) -> io::Result<Vec<Self>> {
        let (mut sources, mut reader) = (Vec::new(), Reader::default());
        for (place, directory) in directories.iter().enumerate() {
            reader.read(directory, "")?;
            let found = std::mem::take(&mut reader.sources);
            sources = match place {
                0 => with_origins(found, directory),
                _ => Self::overlay(sources, found),
            };
        }
        sources.sort_by(|a, b| a.name.cmp(&b.name));
        Ok(sources)
    }

    /// Reads a user's folder, which must hold a formula file.
    pub fn read_own(directory: &Path) -> io::Result<Vec<Self>> {
        let mut reader = Reader::default();
        reader.read(directory, "")?;
        if reader.sources.is_empty() {
            let message = format!(
                "{}: no file in this folder ends in .sf",
                directory.display()
            );
            return Err(io::Error::other(message));
        }
        Ok(reader.sources)
    }

    /// Files that are held in memory, by name and text, under the limits of those in a folder.
    pub fn from_texts<'a>(
        files: impl IntoIterator<Item = (&'a str, &'a str)>,
    ) -> io::Result<Vec<Self>> {
        let mut sources = Vec::new();
        for (name, text) in files {
            if sources.len() == limits::FILES || text.chars().count() > limits::FILE_SIZE {
                return Err(io::Error::other(format!(
                    "{name}: there may be at most {} formula files, of {} bytes each",
                    limits::FILES,
                    limits::FILE_SIZE
                )));
            }
            sources.push(Self::new(&name.replace('\\', "/"), text));
        }
        Ok(sources)
    }

    /// Adds a user's own files, each of which replaces one of the same name unless it is a copy.
    /// Sorts by name.
    pub fn overlay(mut sources: Vec<Self>, own: Vec<Self>) -> Vec<Self> {
        for mut file in own {
            file.origin = Origin::Own;
            if let Some(place) = sources.iter().position(|other| other.name == file.name) {
                if sources[place].text == file.text {
                    continue;
                }
                let old = sources.swap_remove(place);
                file.replaced = match old.origin {
                    Origin::BuiltIn => Some(old.text),
                    Origin::Own => old.replaced,
                };
            }
            sources.push(file);
        }
        sources.sort_by(|a, b| a.name.cmp(&b.name));
        sources
    }

    /// Whether it is one of the built-in files that only check the others, or replaces one.
    pub(crate) fn is_check(&self) -> bool {
        self.name.starts_with("checks/")
            && (self.origin == Origin::BuiltIn || self.replaced.is_some())
    }

    /// Whether it is a user's own, and replaces none.
    pub(crate) fn is_added(&self) -> bool {
        self.origin == Origin::Own && self.replaced.is_none()
    }

    /// The name by which `use` finds this file.
    pub(crate) fn stem(&self) -> &str {
        let file = self.name.rsplit('/').next().unwrap_or_default();
        file.rsplit_once('.').map_or(file, |(stem, _)| stem)
    }

    pub(crate) fn line_of(&self, offset: usize) -> usize {
        1 + self
            .text
            .bytes()
            .take(offset)
            .filter(|&byte| byte == b'\n')
            .count()
    }
}

/// The 64-bit FNV-1a hash of the files' names and texts.
pub fn hash(sources: &[Source]) -> String {
    let texts = sources
        .iter()
        .flat_map(|source| [&source.name, &source.text]);
    let bytes = texts.flat_map(|text| text.bytes().chain([0]));
    let step = |hash: u64, byte: u8| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
    format!("{:016x}", bytes.fold(0xcbf2_9ce4_8422_2325, step))
}

/// Marks the files that a user has put among the built-in ones, which are those in the list.
fn with_origins(mut sources: Vec<Source>, directory: &Path) -> Vec<Source> {
    if let Ok(list) = fs::read_to_string(directory.join("built-in.txt")) {
        for source in &mut sources {
            let covers = |entry: &str| {
                source.name == entry || entry.ends_with('/') && source.name.starts_with(entry)
            };
            if !list.lines().any(covers) {
                source.origin = Origin::Own;
            }
        }
    }
    sources
}

#[derive(Default)]
struct Reader {
    sources: Vec<Source>,
    /// So that no link leads to a folder twice.
    visited: Vec<PathBuf>,
    entries: usize,
}

impl Reader {
    fn read(&mut self, directory: &Path, prefix: &str) -> io::Result<()> {
        let named = |path: &Path, error: io::Error| {
            io::Error::new(error.kind(), format!("{}: {error}", path.display()))
        };
        let too_many = || {
            let message = format!(
                "a folder of formulas may hold at most {} formula files, among {} files in all",
                limits::FILES,
                limits::FOLDER_ENTRIES
            );
            named(directory, io::Error::other(message))
        };
        let real = fs::canonicalize(directory).map_err(|error| named(directory, error))?;
        let is_link = !prefix.is_empty() && directory.is_symlink();
        if is_link
            && self
                .visited
                .iter()
                .any(|seen| real.starts_with(seen) || seen.starts_with(&real))
        {
            return Ok(());
        }
        if is_link || prefix.is_empty() {
            self.visited.push(real);
        }
        let mut paths = Vec::new();
        for entry in fs::read_dir(directory).map_err(|error| named(directory, error))? {
            paths.push(entry?.path());
            self.entries += 1;
            if self.entries > limits::FOLDER_ENTRIES {
                return Err(too_many());
            }
        }
        paths.sort();
        for path in paths {
            let file_name = path.file_name().unwrap_or_default().to_string_lossy();
            if file_name.starts_with('.') || file_name == "target" {
                continue;
            }
            let name = format!("{prefix}{file_name}");
            if path.is_dir() {
                self.read(&path, &format!("{name}/"))?;
            } else if file_name.to_lowercase().ends_with(".sf") {
                let text = read_text(&path).map_err(|error| named(&path, error))?;
                self.sources.push(Source {
                    path,
                    ..Source::new(&name, &text)
                });
                if self.sources.len() > limits::FILES {
                    return Err(too_many());
                }
            }
        }
        Ok(())
    }
}

/// Reads UTF-8, or UTF-16 with a byte-order mark.
fn read_text(path: &Path) -> io::Result<String> {
    let metadata = fs::metadata(path)?;
    if !metadata.is_file() {
        return Err(io::Error::other("this is not a regular file"));
    }
    if metadata.len() > limits::FILE_SIZE as u64 {
        let message = format!(
            "a formula file may hold at most {} bytes",
            limits::FILE_SIZE
        );
        return Err(io::Error::other(message));
    }
    let bytes = fs::read(path)?;
    let utf16 = |unit: fn([u8; 2]) -> u16| {
        let units: Vec<u16> = bytes.as_chunks().0.iter().copied().map(unit).collect();
        String::from_utf16_lossy(&units)
    };
    Ok(match bytes[..] {
        [0xff, 0xfe, ..] => utf16(u16::from_le_bytes),
        [0xfe, 0xff, ..] => utf16(u16::from_be_bytes),
        // A legacy code page is harmless in a comment, and gets a caret anywhere else.
        _ => String::from_utf8_lossy(&bytes).into_owned(),
    })
}
