//! The app's logo and colour, as the operator configures them.

use std::fmt;
use std::io::Read;
use std::path::Path;
use std::str::FromStr;

use axum::body::Bytes;

const MAX_LOGO_BYTES: u64 = 512 << 10;
/// The contrast ratio that WCAG requires for text.
const READABLE: f64 = 4.5;

#[derive(Clone, Debug)]
pub struct Brand {
    pub app_url: Option<String>,
    pub logo: Option<Logo>,
    pub color: Color,
}

impl Default for Brand {
    fn default() -> Brand {
        Brand { app_url: None, logo: None, color: Color([0x4f, 0x46, 0xe5]) }
    }
}

#[derive(Clone, Debug)]
pub struct Logo {
    pub content_type: &'static str,
    pub bytes: Bytes,
}

impl Logo {
    /// Reads a logo, and detects its format from the content, not from the file's name.
    pub fn read(path: &Path) -> Result<Logo, String> {
        let mut bytes = Vec::new();
        let read = std::fs::File::open(path)
            .and_then(|file| file.take(MAX_LOGO_BYTES + 1).read_to_end(&mut bytes));
        if read.map_err(|error| format!("can't read it: {error}"))? as u64 > MAX_LOGO_BYTES {
            return Err("a logo is at most 512 KiB".to_owned());
        }
        let content_type = match &bytes[..] {
            [0x89, b'P', b'N', b'G', ..] => "image/png",
            [0xff, 0xd8, 0xff, ..] => "image/jpeg",
            [b'R', b'I', b'F', b'F', _, _, _, _, b'W', b'E', b'B', b'P', ..] => "image/webp",
            text if text.windows(4).any(|tag| tag == b"<svg") => "image/svg+xml",
            _ => return Err("expected an SVG (in UTF-8), PNG, JPEG or WebP image".to_owned()),
        };
        Ok(Logo { content_type, bytes: bytes.into() })
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Color(pub [u8; 3]);

impl Color {
    const WHITE: Color = Color([255; 3]);
    const BLACK: Color = Color([0; 3]);

    /// White or black, whichever is readable on this colour.
    pub fn ink(self) -> Color {
        if self.contrast(Color::WHITE) >= READABLE { Color::WHITE } else { Color::BLACK }
    }

    /// This colour, darkened or lightened just enough to be readable as text on `background`.
    pub fn readable_on(self, background: Color) -> Color {
        let ink = background.ink();
        let mut shades = (0..=100).map(|percent| self.mixed(ink, percent));
        shades.find(|shade| shade.contrast(background) >= READABLE).unwrap_or(ink)
    }

    fn mixed(self, other: Color, percent: u16) -> Color {
        Color(std::array::from_fn(|at| {
            ((u16::from(self.0[at]) * (100 - percent) + u16::from(other.0[at]) * percent) / 100)
                as u8
        }))
    }

    fn contrast(self, other: Color) -> f64 {
        let [one, other] = [self, other].map(|color| color.luminance() + 0.05);
        one.max(other) / one.min(other)
    }

    fn luminance(self) -> f64 {
        let [red, green, blue] = self.0.map(|channel| match f64::from(channel) / 255.0 {
            dim if dim <= 0.04045 => dim / 12.92,
            bright => ((bright + 0.055) / 1.055).powf(2.4),
        });
        0.2126 * red + 0.7152 * green + 0.0722 * blue
    }
}

impl FromStr for Color {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Color, Self::Err> {
        let digits = text.strip_prefix('#').unwrap_or(text);
        let digits: String = digits
            .chars()
            .flat_map(|digit| vec![digit; if digits.len() == 3 { 2 } else { 1 }])
            .collect();
        let mut channels = [0; 3];
        hex::decode_to_slice(digits, &mut channels)
            .map_err(|_| "expected a colour like #0f766e")?;
        Ok(Color(channels))
    }
}

impl fmt::Display for Color {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "#{}", hex::encode(self.0))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_brand_colour_gives_readable_text() {
        assert_eq!(Color::WHITE.contrast(Color::BLACK).round(), 21.0);
        assert_eq!("#f80".parse(), Ok(Color([0xff, 0x88, 0])));
        for number in 0..4096 {
            let color: Color = format!("{number:03x}").parse().expect("three digits");
            assert!(color.ink().contrast(color) >= READABLE, "{color}");
            for background in [Color([0xf0; 3]), Color([0x24; 3])] {
                assert!(color.readable_on(background).contrast(background) >= READABLE, "{color}");
            }
        }
    }
}
