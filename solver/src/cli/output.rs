//! Where output goes. A file is replaced in one step, and only if this program wrote it.

use std::fs::{self, File};
use std::io::{self, BufWriter, Read, Write};
use std::path::{Path, PathBuf};

use crate::cli::failure::Failure;

/// Marks a file that is being written, and is to replace the one without it.
pub const DRAFT_SUFFIX: &str = ".selfforce-draft";
/// As many as Linux follows.
const MAX_LINKS: usize = 40;

/// Produces a document.
pub type Content<'a> = &'a mut dyn FnMut(&mut dyn Write) -> io::Result<()>;

pub enum Destination {
    Stdout,
    /// A pipe or a device, which can only be written from start to end.
    Stream(PathBuf),
    File(PathBuf),
}

impl Destination {
    pub fn new(path: Option<&Path>) -> Result<Self, Failure> {
        let Some(path) = path.filter(|path| !["-", "/dev/stdout"].map(Path::new).contains(path))
        else {
            return Ok(Self::Stdout);
        };
        match fs::metadata(path) {
            Ok(found) if found.is_dir() => Err(Failure::in_file(path, "this is a folder")),
            Ok(found) if !found.is_file() || path.starts_with("/dev/fd") => {
                Ok(Self::Stream(path.into()))
            }
            // Replacing the target keeps the link.
            Ok(_) if path.is_symlink() => Ok(Self::File(fs::canonicalize(path)?)),
            Err(_) if path.is_symlink() => Self::new(Some(&end_of_links(path)?)),
            Err(_) if !folder_of(path).is_dir() => {
                Err(Failure::in_file(path, "its folder does not exist"))
            }
            _ => Ok(Self::File(path.into())),
        }
    }

    /// Like [`Self::new`], but refuses a file that exists and has none of `marks` near its start.
    pub fn claim(path: Option<&Path>, marks: &[&str]) -> Result<Self, Failure> {
        let destination = Self::new(path)?;
        if let Self::File(path) = &destination {
            let start = start_of(path)?;
            if !start.is_empty() && !marks.iter().any(|mark| start.contains(mark)) {
                return Err(unrelated(path, "this command did not write it"));
            }
        }
        Ok(destination)
    }

    pub fn write(&self, content: Content) -> Result<(), Failure> {
        if let Self::File(path) = self {
            let failed =
                |error| Failure::Failed(format!("cannot write {}: {error}", path.display()));
            return replace(path, content).map_err(failed);
        }
        let mut out = self.open_stream()?;
        content(&mut out)?;
        Ok(out.flush()?)
    }

    /// Opens a destination that is not a [`Self::File`].
    pub fn open_stream(&self) -> io::Result<BufWriter<Box<dyn Write + Send>>> {
        Ok(BufWriter::new(match self {
            Self::Stdout => Box::new(io::stdout()),
            Self::Stream(path) | Self::File(path) => {
                Box::new(File::options().append(true).open(path)?)
            }
        }))
    }
}

/// The path that a link leads to, which need not exist.
fn end_of_links(link: &Path) -> Result<PathBuf, Failure> {
    let mut path = link.to_owned();
    for _ in 0..MAX_LINKS {
        let Ok(target) = fs::read_link(&path) else {
            return Ok(path);
        };
        path = path.parent().unwrap_or(Path::new(".")).join(target);
    }
    Err(Failure::in_file(link, "its links lead in a circle"))
}

/// The first few thousand bytes of a file, or nothing if there is no such file.
pub fn start_of(path: &Path) -> Result<String, Failure> {
    let mut start = Vec::new();
    match File::open(path).and_then(|file| file.take(4096).read_to_end(&mut start)) {
        Err(error) if error.kind() != io::ErrorKind::NotFound => Err(Failure::in_file(path, error)),
        _ => Ok(String::from_utf8_lossy(&start).into()),
    }
}

/// The refusal to replace a file that this program did not write.
pub fn unrelated(path: &Path, why: &str) -> Failure {
    let problem = format!("refusing to overwrite the file ({why}); choose another name");
    Failure::in_file(path, problem)
}

/// The refusal to replace earlier output unasked.
pub fn occupied(path: &Path, what: &str) -> Failure {
    let problem = format!("it holds {what}; choose another name, or pass --overwrite");
    Failure::in_file(path, problem)
}

/// The folder that a path lies in.
pub fn folder_of(path: &Path) -> &Path {
    let named = path.parent().filter(|folder| *folder != Path::new(""));
    named.unwrap_or(Path::new("."))
}

pub fn with_suffix(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(suffix);
    name.into()
}

/// Leaves either the old file or the whole new one, whenever the process or the machine dies.
fn replace(path: &Path, content: Content) -> io::Result<()> {
    // With a fixed name, the next run clears away what a killed one left.
    let draft = with_suffix(path, DRAFT_SUFFIX);
    let written = File::create(&draft).and_then(|file| {
        let mut out = BufWriter::new(&file);
        content(&mut out)?;
        out.flush()?;
        if let Ok(old) = fs::metadata(path) {
            // Some network file systems have no permissions to set.
            let _ = file.set_permissions(old.permissions());
        }
        sync(&file)
    });
    written
        .and_then(|()| fs::rename(&draft, path))
        .inspect_err(|_| {
            let _ = fs::remove_file(&draft);
        })?;
    sync_folder_of(path)
}

/// Waits until the file is on the disk, if its file system can tell.
pub fn sync(file: &File) -> io::Result<()> {
    /// ENOTTY and ENOTSUP, which macOS gives on a network share.
    const APPLE_REFUSALS: [Option<i32>; 2] = [Some(25), Some(45)];
    file.sync_all().or_else(|error| match error.kind() {
        io::ErrorKind::Unsupported | io::ErrorKind::InvalidInput => Ok(()),
        _ if cfg!(target_vendor = "apple") && APPLE_REFUSALS.contains(&error.raw_os_error()) => {
            Ok(())
        }
        _ => Err(error),
    })
}

/// Makes the file's name survive a power cut, where folders can be opened at all.
pub fn sync_folder_of(path: &Path) -> io::Result<()> {
    File::open(folder_of(path)).map_or(Ok(()), |folder| sync(&folder))
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use super::*;

    #[test]
    fn a_file_that_cannot_be_synced_is_no_failure() {
        let file = File::options().write(true).open("/dev/null").unwrap();
        assert!(file.sync_all().is_err());
        sync(&file).unwrap();
    }
}
