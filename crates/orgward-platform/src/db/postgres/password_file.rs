//! libpq's password file, whose lines are `host:port:database:user:password`.

use std::path::Path;

/// The password on the first line that matches. Like libpq, ignores a file that others can read.
pub async fn look_up(file: &Path, wanted: [&str; 4]) -> Option<String> {
    #[cfg(unix)]
    if std::os::unix::fs::MetadataExt::mode(&tokio::fs::metadata(file).await.ok()?) & 0o077 != 0 {
        tracing::warn!(file = %file.display(), "ignoring a password file that others can read");
        return None;
    }
    let text = tokio::fs::read_to_string(file).await.ok()?;
    text.lines().filter(|line| !line.starts_with('#')).find_map(|line| {
        let fields = split(line);
        let matches = fields.iter().zip(wanted).all(|(field, one)| field == "*" || field == one);
        (matches && fields.len() > wanted.len()).then(|| fields[wanted.len()..].join(":"))
    })
}

fn split(line: &str) -> Vec<String> {
    let (mut fields, mut field, mut characters) = (Vec::new(), String::new(), line.chars());
    while let Some(character) = characters.next() {
        match character {
            ':' => fields.push(std::mem::take(&mut field)),
            '\\' => field.push(characters.next().unwrap_or('\\')),
            _ => field.push(character),
        }
    }
    fields.push(field);
    fields
}
