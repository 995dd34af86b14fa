//! What the pictures share.

use std::fmt::{Display, Write as _};
use std::io::{self, Write};

/// The width of a label's letter, in pixels.
pub(super) const LETTER: f64 = 6.4;

/// Styles of text.
pub(super) const RIGHT_ALIGNED: &str = r#"text-anchor="end""#;
pub(super) const GREY: &str = r##"fill="#555""##;

/// Text that cannot be taken for markup, with the characters that XML forbids replaced.
fn escaped(text: &str) -> String {
    let is_forbidden = |c: char| c.is_control() || matches!(c, '\u{FFFE}' | '\u{FFFF}');
    html_escape::encode_quoted_attribute(&text.replace(is_forbidden, "\u{FFFD}")).into()
}

pub(super) fn shortened(text: &str, most: usize) -> String {
    if text.chars().count() <= most {
        text.into()
    } else {
        text.chars().take(most - 1).chain(['…']).collect()
    }
}

/// An SVG picture that is being drawn. A `style` is a string of further attributes. All text is escaped.
#[derive(Default)]
pub(super) struct Picture(String);

impl Picture {
    fn add(&mut self, element: impl Display) {
        _ = writeln!(self.0, "{element}");
    }

    pub(super) fn text(&mut self, [x, y]: [f64; 2], text: &str, style: &str) {
        self.add(format_args!(r#"<text x="{x:.1}" y="{y:.1}" {style}>{}</text>"#, escaped(text)));
    }

    /// A bold line at the left margin.
    pub(super) fn heading(&mut self, y: f64, size: u32, text: &str) {
        self.text([16.0, y], text, &format!(r#"font-size="{size}" font-weight="bold""#));
    }

    pub(super) fn shape(&mut self, path: &str, colour: &str) {
        self.add(format_args!(r#"<path d="{path}" fill="{colour}"/>"#));
    }

    pub(super) fn line(&mut self, path: &str, colour: &str, width: f64) {
        self.add(format_args!(
            r#"<path d="{path}" fill="none" stroke="{colour}" stroke-width="{width}"/>"#
        ));
    }

    pub(super) fn rect(&mut self, [x, y, width, height]: [f64; 4], colour: &str, style: &str) {
        let place =
            format_args!(r#"x="{x:.1}" y="{y:.1}" width="{width:.1}" height="{height:.1}""#);
        self.add(format_args!(r#"<rect {place} fill="{colour}" {style}/>"#));
    }

    pub(super) fn dot(&mut self, [x, y]: [f64; 2], radius: f64, colour: &str) {
        self.add(format_args!(r#"<circle cx="{x:.1}" cy="{y}" r="{radius}" fill="{colour}"/>"#));
    }

    /// An entry of a legend.
    pub(super) fn key(&mut self, [x, y]: [f64; 2], colour: &str, meaning: &str) {
        self.rect([x, y - 11.0, 16.0, 14.0], colour, r##"stroke="#ccc""##);
        self.text([x + 20.0, y], meaning, "");
    }

    pub(super) fn with_tooltip(&mut self, tooltip: &str, draw: impl FnOnce(&mut Self)) {
        self.add(format_args!("<g><title>{}</title>", escaped(tooltip)));
        draw(self);
        self.add("</g>");
    }

    /// Writes the picture, on a white background.
    pub(super) fn write(&self, out: &mut impl Write, width: f64, height: f64) -> io::Result<()> {
        let size = format!(r#"width="{width}" height="{height}" viewBox="0 0 {width} {height}""#);
        let font = r#"font-family="sans-serif" font-size="11""#;
        writeln!(out, r#"<svg xmlns="http://www.w3.org/2000/svg" {size} {font}>"#)?;
        writeln!(out, "<rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n{}</svg>", self.0)
    }
}

/// A colour of the viridis scale, from dark at 0 to yellow at 1.
pub(super) fn colour(share: f64) -> String {
    format!("#{:x}", colorous::VIRIDIS.eval_continuous(share))
}
