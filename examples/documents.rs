//! A small search of documents: compresses a folder, and shows the lines that hold a misspelt word, with
//! their context.
//!
//! `cargo run --example documents -- [WORD] [FOLDER]`

use slpcpm::files::Input;
use slpcpm::grep::GrepOptions;

fn main() -> slpcpm::Result<()> {
    let mut arguments = std::env::args().skip(1);
    let word = arguments.next().unwrap_or("pigeonhol".into());
    let folder = arguments.next().unwrap_or("docs".into());
    let archive = Input::default().compress(&[folder.into()], None)?;

    let options = GrepOptions::new().edits(1.into()).ignore_case(true).word(true).context(1, 1);
    let grep = options.build([word])?;
    grep.each_sample(&archive, |document| {
        let mut title = Some(document.name.clone());
        document.lines(|line| {
            title.take().inspect(|title| println!("\n{title}"));
            let mut shown = line.text.to_vec();
            for stretch in grep.stretches(line.text).into_iter().rev() {
                shown.splice(stretch.clone(), [b"[", &line.text[stretch], b"]"].concat());
            }
            let mark = if line.is_selected { '>' } else { ' ' };
            println!("{:>5} {mark} {}", line.number, String::from_utf8_lossy(&shown));
            Ok(())
        })?;
        Ok(())
    })
}
