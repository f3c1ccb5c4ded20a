//! Unpacks a ZIP archive of several files, or one file that is compressed with gzip.

use std::io::{Cursor, Read};

use flate2::read::MultiGzDecoder;
use orgward_platform::error::{Code, Error, Result};
use orgward_platform::message;
use zip::ZipArchive;

use super::{MAX_BYTES, unusable};

pub const MAX_UNPACKED_BYTES: usize = 64 << 20;
/// Keycloak writes 50 users to a file unless it is told otherwise.
const MAX_FILES: usize = 2000;

/// A name, and the content.
type File = (String, Vec<u8>);

/// How many more bytes may be unpacked. Declared sizes may be false, so this counts real ones.
pub struct Budget {
    left: usize,
    most_bytes: usize,
    most_files: usize,
}

impl Budget {
    /// Only the backend has a use for a whole export, and anyone can sign up and upload one.
    pub fn new(is_backend: bool) -> Budget {
        let (most_bytes, most_files) =
            if is_backend { (MAX_UNPACKED_BYTES, MAX_FILES) } else { (MAX_BYTES, 10) };
        Budget { left: most_bytes, most_bytes, most_files }
    }

    fn exceeded(&self) -> Error {
        let (mib, files) = (self.most_bytes >> 20, self.most_files);
        Error::new(Code::TooLarge, message!("import-archive-too-large", mib, files))
    }

    fn read(&mut self, packed: impl Read) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        packed.take(self.left as u64 + 1).read_to_end(&mut bytes).map_err(|_| damaged())?;
        self.left = self.left.checked_sub(bytes.len()).ok_or_else(|| self.exceeded())?;
        Ok(bytes)
    }

    /// Returns `None` if the bytes are not compressed.
    pub fn gunzip(&mut self, bytes: &[u8]) -> Result<Option<Vec<u8>>> {
        bytes.starts_with(b"\x1f\x8b").then(|| self.read(MultiGzDecoder::new(bytes))).transpose()
    }

    /// Returns `None` if the bytes are not an archive of files. A
    /// spreadsheet is a ZIP archive too.
    pub fn unzip(&mut self, bytes: &[u8]) -> Result<Option<Vec<File>>> {
        let archive = is_zip(bytes).then(|| ZipArchive::new(Cursor::new(bytes)).ok());
        let Some(mut archive) = archive.flatten() else { return Ok(None) };
        let mut wanted = Vec::new();
        for index in 0..archive.len() {
            let file = archive.by_index_raw(index).map_err(|_| damaged())?;
            let path = String::from_utf8_lossy(file.name_raw()).replace('\\', "/");
            if path.ends_with(".xml") || path.ends_with(".rels") {
                return Ok(None);
            }
            // macOS adds hidden files to an archive.
            let name = path.rsplit('/').next().unwrap_or_default();
            if !name.is_empty() && !name.starts_with('.') {
                wanted.push((index, String::from_iter(name.chars().take(100))));
            }
        }
        if wanted.len() > self.most_files {
            return Err(self.exceeded());
        }
        let files = wanted.into_iter().map(|(index, name)| {
            Ok((name, self.read(archive.by_index(index).map_err(|_| damaged())?)?))
        });
        files.collect::<Result<_>>().map(Some)
    }
}

pub fn is_zip(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04")
}

fn damaged() -> Error {
    unusable(message!("import-archive-damaged"))
}
