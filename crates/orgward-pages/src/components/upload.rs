//! File uploads. The file's field holds its content in base64, so that a following form can send
//! the file again in a hidden field.

use axum::body::Bytes;
use axum::http::{HeaderMap, header};
use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine};
use futures_util::stream;
use orgward_server::error::{Code, Error, Result};
use orgward_server::features::import;
use orgward_server::message;

use super::Values;

pub(super) const MAX_POST_BYTES: usize = import::MAX_BYTES / 3 * 4 + (64 << 10);
const MAX_FIELDS: usize = 20;

/// Parses the fields of a POST, whether it is multipart or URL-encoded.
pub(super) async fn form(headers: &HeaderMap, bytes: Bytes) -> Result<Values> {
    let boundary = headers
        .get(header::CONTENT_TYPE)
        .and_then(|value| multer::parse_boundary(value.to_str().ok()?).ok());
    let Some(boundary) = boundary else { return Ok(Values::parse(&bytes)) };
    let cut_off = |_| Error::new(Code::BadRequest, message!("page-upload-cut-off"));
    let (mut parts, mut fields) =
        (multer::Multipart::new(stream::iter([Ok::<_, Error>(bytes)]), boundary), Vec::new());
    while fields.len() < MAX_FIELDS
        && let Some(part) = parts.next_field().await.map_err(cut_off)?
    {
        let (name, is_file) =
            (part.name().unwrap_or_default().to_owned(), part.file_name().is_some());
        let value = part.bytes().await.map_err(cut_off)?;
        fields.push((
            name,
            if is_file {
                BASE64_URL_SAFE_NO_PAD.encode(value)
            } else {
                String::from_utf8_lossy(&value).into_owned()
            },
        ));
    }
    Ok(fields.into_iter().collect())
}

pub fn file(form: &Values, name: &str) -> Result<Bytes> {
    BASE64_URL_SAFE_NO_PAD
        .decode(form.get(name))
        .map(Into::into)
        .map_err(|_| Error::invalid(name, message!("page-not-a-file")))
}
