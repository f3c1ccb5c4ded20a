//! The chart as an image. It has no background, and its colours stand out from white and black.

use super::chart::{Bar, Group};

const TEXT_COLOR: &str = "#767c86";
const OWN_COLOR: &str = "#6d70f3";
const PEER_COLOR: &str = "#8f96a1";

const WIDTH: usize = 720;
const LINE_HEIGHT: usize = 22;
const BARS_START: f64 = 170.0;
const LONGEST_BAR: f64 = 460.0;

pub fn draw(groups: &[Group]) -> String {
    let (mut shapes, mut y) = (String::new(), 0);
    for Group { title, bars } in groups {
        y += LINE_HEIGHT;
        shapes += &format!("<text x=\"4\" y=\"{y}\" font-weight=\"bold\">{title}</text>\n");
        for (at, bar) in bars.iter().enumerate() {
            y += LINE_HEIGHT;
            shapes += &draw_bar(bar, y, if at == 0 { OWN_COLOR } else { PEER_COLOR });
        }
        y += LINE_HEIGHT / 2;
    }
    format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{y}" viewBox="0 0 {WIDTH} {y}" role="img" font-family="system-ui, sans-serif" font-size="14" fill="{TEXT_COLOR}">
<title>Requests a second, beside the peers. Each group has its own scale.</title>
{shapes}</svg>
"#
    )
}

fn draw_bar(Bar { name, figure, share }: &Bar, baseline: usize, color: &str) -> String {
    let (length, top) = ((share * LONGEST_BAR).max(1.0), baseline - 13);
    let (name_end, figure_start) = (BARS_START - 8.0, BARS_START + length + 8.0);
    format!(
        r#"<text x="{name_end}" y="{baseline}" text-anchor="end">{name}</text>
<rect x="{BARS_START}" y="{top}" width="{length:.1}" height="16" rx="2" fill="{color}"/>
<text x="{figure_start:.1}" y="{baseline}">{figure}</text>
"#
    )
}
