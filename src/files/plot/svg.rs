//! What the pictures share.

use std::io::{self, Write};

/// The width of a letter of a label, at most.
pub const LETTER: f64 = 6.4;

/// Text that cannot be taken for markup, with the characters that XML forbids replaced.
pub fn escaped(text: &str) -> String {
    let escape = |c: char| match c {
        '&' | '<' | '>' | '"' | '\'' => format!("&#{};", u32::from(c)),
        '\u{FFFE}' | '\u{FFFF}' => '\u{FFFD}'.into(),
        c => if c.is_control() { '\u{FFFD}' } else { c }.into(),
    };
    text.chars().map(escape).collect()
}

pub fn shortened(text: &str, most: usize) -> String {
    if text.chars().count() <= most {
        text.into()
    } else {
        text.chars().take(most - 1).chain(['…']).collect()
    }
}

/// `value` with a unit that suits ticks `step` apart.
pub fn tick_label(value: u64, step: u64) -> String {
    let power = ((step * 5).ilog10() / 3).min(6);
    let unit =
        ["", " k", " M", " G", " T", " P", " E"][if value == 0 { 0 } else { power as usize }];
    format!("{}{unit}", value as f64 / 1000f64.powi(power as i32))
}

/// A round distance between ticks that gives a scale of `len` letters at most ten.
pub fn tick_step(len: u64) -> u64 {
    let decade = 10u64.pow((len / 10).max(1).ilog10());
    let mut steps = [1, 2, 5].into_iter().map(|factor| factor * decade);
    steps.find(|step| len / step <= 10).unwrap_or(10 * decade)
}

/// Opens a picture with a white ground.
pub fn begin(out: &mut impl Write, width: f64, height: f64) -> io::Result<()> {
    writeln!(
        out,
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" font-family="sans-serif" font-size="11">"#
    )?;
    writeln!(out, r#"<rect width="100%" height="100%" fill="white"/>"#)
}

/// A bold line at the left margin.
pub fn heading(out: &mut impl Write, y: f64, size: u32, text: &str) -> io::Result<()> {
    writeln!(
        out,
        r#"<text x="16" y="{y}" font-size="{size}" font-weight="bold">{}</text>"#,
        escaped(text)
    )
}

/// A colour of the viridis scale, from dark at 0 to yellow at 1.
pub fn colour(share: f64) -> String {
    const STOPS: [[f64; 3]; 4] =
        [[68.0, 1.0, 84.0], [49.0, 104.0, 142.0], [53.0, 183.0, 121.0], [230.0, 200.0, 30.0]];
    let place = share.min(1.0) * 3.0;
    let low = (place as usize).min(2);
    let part = place - low as f64;
    let [r, g, b] =
        [0, 1, 2].map(|c| (STOPS[low][c] * (1.0 - part) + STOPS[low + 1][c] * part) as u8);
    format!("#{r:02x}{g:02x}{b:02x}")
}
