//! Writing a file so that a reader sees either all of the old one or all of the new.

use std::fs::{self, OpenOptions};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::error::{Error, Result};

/// Replaces the file at `path` in one step. A device or FIFO is written to instead, and a link is followed.
pub(crate) fn replace(path: &Path, bytes: &[u8]) -> Result<()> {
    let write = || {
        if is_stream(path) {
            return OpenOptions::new().append(true).open(path)?.write_all(bytes);
        }
        let target = resolve(path);
        let mut draft = draft_beside(&target)?;
        draft.write_all(bytes)?;
        if let Ok(old) = fs::metadata(&target) {
            draft.as_file().set_permissions(old.permissions())?;
        }
        draft.as_file().sync_data()?;
        draft.persist(target).map(drop).map_err(|refused| refused.error)
    };
    write().map_err(|error| cannot_write(path, &error))
}

/// Fails where [`replace`] would, and leaves nothing behind.
pub(crate) fn check_writable(path: &Path) -> Result<()> {
    if is_stream(path) {
        Ok(())
    } else {
        draft_beside(&resolve(path)).map(drop).map_err(|error| cannot_write(path, &error))
    }
}

/// Whether `path` is there to be written to and not replaced. `/dev/fd/3` is, even when it leads to a regular file.
pub(crate) fn is_stream(path: &Path) -> bool {
    ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc/self/fd"].iter().any(|prefix| path.starts_with(prefix))
        || fs::metadata(path).is_ok_and(|metadata| !metadata.is_file() && !metadata.is_dir())
}

/// The one name of a file that need not exist yet.
pub(crate) fn resolve(path: &Path) -> PathBuf {
    fs::canonicalize(path).unwrap_or_else(|_| {
        let path = fs::read_link(path).map_or_else(|_| path.to_owned(), |target| directory(path).join(target));
        let is_file_name = !path.as_os_str().to_string_lossy().ends_with(std::path::is_separator);
        match (fs::canonicalize(directory(&path)), path.file_name()) {
            (Ok(directory), Some(name)) if is_file_name => directory.join(name),
            _ => path.join("."),
        }
    })
}

fn directory(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn draft_beside(target: &Path) -> io::Result<NamedTempFile> {
    match fs::metadata(target) {
        Ok(old) if old.is_dir() => return Err(io::Error::other("it is a directory")),
        Ok(old) if old.permissions().readonly() => return Err(io::Error::other("it is read-only")),
        Err(error) if error.kind() != ErrorKind::NotFound || target.as_os_str().to_string_lossy().ends_with("/.") => {
            return Err(error);
        }
        _ => {}
    }
    // Opened as any new file is, so that it gets the usual permissions and not those of a secret.
    let create = |path: &Path| OpenOptions::new().write(true).create_new(true).open(path);
    tempfile::Builder::new().prefix(".rngaudit-").make_in(directory(target), create)
}

pub(crate) fn cannot_write(path: &Path, error: &io::Error) -> Error {
    let cause =
        if error.kind() == ErrorKind::NotFound { "there is no such directory".into() } else { error.to_string() };
    Error::output(format!("cannot write '{}': {cause}", path.display()))
}

#[cfg(all(test, unix))]
mod tests {
    use std::os::unix::fs::{PermissionsExt, symlink};

    use super::*;

    #[test]
    fn a_reader_of_the_old_file_keeps_it_and_links_and_permissions_stay() {
        let directory = tempfile::tempdir().unwrap();
        let (file, link) = (directory.path().join("report"), directory.path().join("link"));
        symlink("report", &link).unwrap();
        replace(&link, b"old").unwrap();
        fs::set_permissions(&file, fs::Permissions::from_mode(0o640)).unwrap();
        let reader = fs::File::open(&file).unwrap();
        check_writable(&link).unwrap();
        replace(&link, b"new").unwrap();
        assert_eq!(
            (io::read_to_string(reader).unwrap(), fs::read_to_string(&file).unwrap()),
            ("old".into(), "new".into())
        );
        assert_eq!(fs::metadata(&file).unwrap().permissions().mode() & 0o777, 0o640);
        assert!(link.is_symlink());
        assert_eq!(fs::read_dir(directory.path()).unwrap().count(), 2);
    }

    #[test]
    #[cfg(target_os = "linux")]
    fn a_fifo_is_written_to_and_stays_one() {
        let directory = tempfile::tempdir().unwrap();
        let fifo = directory.path().join("fifo");
        rustix::fs::mkfifoat(rustix::fs::CWD, &fifo, rustix::fs::Mode::RWXU).unwrap();
        std::thread::scope(|scope| {
            scope.spawn(|| replace(&fifo, b"text").unwrap());
            assert_eq!(fs::read(&fifo).unwrap(), b"text");
        });
        assert!(is_stream(&fifo));
    }

    #[test]
    fn what_cannot_be_written_is_known_beforehand() {
        let directory = tempfile::tempdir().unwrap();
        for (name, cause) in [("", "is a directory"), ("no/x", "no such directory"), ("no/", "no such directory")] {
            let message = check_writable(&directory.path().join(name)).unwrap_err().to_string();
            assert!(message.contains(cause), "{name}: {message}");
        }
    }
}
