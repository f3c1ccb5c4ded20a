//! Reads exports and public keys from files, allowing for how other tools may have saved them.

use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::path::Path;

use anyhow::{Context, bail, ensure};
use orgward_core::chain::{Line, Link, PublicKeys, SignedHead, Unreadable};

/// Far larger than any entry or list of keys.
const MAX_BYTES: u64 = 16 << 20;

/// Opens a text file, and skips any byte-order mark.
fn open(path: &Path) -> anyhow::Result<BufReader<File>> {
    let mut reader = BufReader::with_capacity(1 << 16, File::open(path)?);
    match reader.fill_buf()? {
        [0xef, 0xbb, 0xbf, ..] => reader.consume(3),
        [0x1f, 0x8b, ..] | [b'P', b'K', 3, 4, ..] => {
            bail!("it is a compressed file: unpack it first")
        }
        [0xff, 0xfe, ..] | [0xfe, 0xff, ..] | [_, 0, ..] | [0, ..] => {
            bail!(
                "it is not UTF-8 text (is it UTF-16?): download it straight to a file, as `curl -o` does"
            )
        }
        _ => {}
    }
    Ok(reader)
}

pub fn read_keys(path: &Path) -> anyhow::Result<PublicKeys> {
    let read = || {
        let keys: Option<PublicKeys> = serde_json::from_reader(open(path)?.take(MAX_BYTES)).ok();
        let keys = keys.filter(|set| set.keys.iter().any(|key| key.is_ed25519()));
        keys.context("it doesn't hold audit keys: save the response of GET /v1/audit/keys")
    };
    read().with_context(|| format!("can't read {}", path.display()))
}

/// Reads a file that holds only a signed head, in any JSON formatting.
pub fn read_head(path: &Path) -> Option<SignedHead> {
    serde_json::from_reader(open(path).ok()?.take(MAX_BYTES)).ok()
}

pub enum Found {
    Line(Line),
    /// Neither an entry nor a head.
    Damage,
    DamagedHead,
    /// The file stops in the middle of a line.
    TruncatedLine,
}

/// Reads an export one line at a time.
pub struct Export {
    name: String,
    reader: BufReader<File>,
    text: Vec<u8>,
    has_begun: bool,
    /// The number of the last line that was read, counting from 1.
    pub line_number: u64,
}

impl Export {
    pub fn open(path: &Path) -> anyhow::Result<Export> {
        let name = path.display().to_string();
        let reader = open(path).with_context(|| format!("can't read {name}"))?;
        Ok(Export { name, reader, text: Vec::new(), has_begun: false, line_number: 0 })
    }

    /// Reads the next line. Fails if the file is not an export at all.
    pub fn next_line(&mut self) -> anyhow::Result<Option<Found>> {
        self.read().with_context(|| format!("can't read {}", self.name))
    }

    pub fn next_entry(&mut self) -> anyhow::Result<Option<Link>> {
        Ok(if let Some(Found::Line(Line::Entry(link))) = self.next_line()? {
            Some(link)
        } else {
            None
        })
    }

    fn read(&mut self) -> anyhow::Result<Option<Found>> {
        self.text.clear();
        while self.text.trim_ascii().is_empty() {
            self.text.clear();
            if self.reader.by_ref().take(MAX_BYTES).read_until(b'\n', &mut self.text)? == 0 {
                ensure!(self.has_begun, "it is empty");
                return Ok(None);
            }
            self.line_number += 1;
        }
        let is_first = !std::mem::replace(&mut self.has_begun, true);
        Ok(Some(match Line::read(&self.text) {
            Ok(line) => Found::Line(line),
            Err(Unreadable::NewerFormat(format)) => {
                bail!(
                    "line {} is in format {format}: upgrade Orgward, and if it is the newest, the line was altered",
                    self.line_number
                )
            }
            Err(_)
                if str::from_utf8(&self.text).is_err_and(|error| error.error_len().is_some()) =>
            {
                bail!(
                    "line {} is not UTF-8: the file was saved in another encoding, or damaged",
                    self.line_number
                )
            }
            Err(Unreadable::Excerpt) if is_first => {
                bail!(
                    "it is an excerpt. Only a whole tenant's log, exported with no filter, can be verified"
                )
            }
            Err(_) if is_first && !self.text.windows(7).any(|part| part == b"\"chain\"") => {
                bail!(self.what_it_is())
            }
            Err(Unreadable::NotJson)
                if self.reader.fill_buf()?.is_empty() && !self.text.ends_with(b"\n") =>
            {
                Found::TruncatedLine
            }
            Err(Unreadable::MalformedHead) => Found::DamagedHead,
            Err(_) => Found::Damage,
        }))
    }

    fn what_it_is(&self) -> String {
        let answer: serde_json::Value = serde_json::from_slice(&self.text).unwrap_or_default();
        match (self.text.trim_ascii(), answer["status"].as_u64()) {
            (text, _) if text.starts_with(b"seq,") => {
                "it is CSV. Only an export as JSON Lines can be verified".to_owned()
            }
            (b"{" | b"[", _) => {
                "it has been reformatted. An export has one entry a line, as from `jq -c`"
                    .to_owned()
            }
            (_, Some(status)) => {
                format!("it holds an error {status} from the server, not an export")
            }
            _ => "it is not an export of an audit log".to_owned(),
        }
    }
}
