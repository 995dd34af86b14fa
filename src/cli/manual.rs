//! `slpcpm completions` and `slpcpm man`.

use std::io::Write;

use anyhow::Result;
use clap::CommandFactory;
use clap_mangen::Man;

use crate::cli::Cli;
use crate::cli::output::Output;

#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  slpcpm completions bash > ~/.local/share/bash-completion/completions/slpcpm"
)]
pub struct CompletionArgs {
    /// The shell
    shell: clap_complete::Shell,
}

pub fn completions(args: &CompletionArgs) -> Result<()> {
    // The generator panics if a write fails, so it writes to memory.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Cli::command(), "slpcpm", &mut script);
    Output::stdout().write(|out| Ok(out.write_all(&script)?))
}

/// One page, with a section for each command.
pub fn man_page() -> Result<()> {
    let mut command = Cli::command().disable_help_subcommand(true);
    command.build();
    Output::stdout().write(|out| {
        let page = Man::new(command.clone());
        page.render_title(out)?;
        page.render_name_section(out)?;
        page.render_synopsis_section(out)?;
        page.render_description_section(out)?;
        let examples = crate::cli::EXAMPLES.replace('-', "\\-");
        let status = crate::cli::EXIT_STATUS.replace('-', "\\-");
        writeln!(out, ".SH EXAMPLES\n.nf\n{examples}\n.fi\n.SH \"EXIT STATUS\"\n{status}")?;
        for subcommand in command.get_subcommands() {
            let page = Man::new(subcommand.clone());
            let mut body = Vec::new();
            page.render_description_section(&mut body)?;
            page.render_synopsis_section(&mut body)?;
            page.render_options_section(&mut body)?;
            let body = String::from_utf8_lossy(&body)
                .replace(".SH DESCRIPTION\n", "")
                .replace(".SH ", ".SS ");
            write!(out, ".SH \"SLPCPM {}\"\n{body}", subcommand.get_name().to_uppercase())?;
        }
        Ok(page.render_version_section(out)?)
    })
}
