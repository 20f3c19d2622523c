//! `eddytop completions` and `eddytop man`.

use std::io::{self, Write};

use clap_complete::Shell;
use clap_mangen::Man;
use color_eyre::Result;

use super::Outcome;

#[derive(clap::Args)]
pub struct CompletionsArgs {
    #[arg(ignore_case = true)]
    shell: Shell,
}

#[derive(clap::Args)]
pub struct ManArgs {}

pub fn completions(args: CompletionsArgs, mut program: clap::Command) -> Result<Outcome> {
    // The generator panics if it cannot write, as on a closed pipe.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut program, "eddytop", &mut script);
    io::stdout().write_all(&script)?;
    Ok(Outcome::Fine)
}

/// One page, with a section for each command, and the options that they share given once.
pub fn man(_args: ManArgs, program: clap::Command) -> Result<Outcome> {
    let mut program = program.disable_help_subcommand(true);
    program.build();
    let mut page = Vec::new();
    let whole = Man::new(without_shared(&program).0);
    whole.render_title(&mut page)?;
    whole.render_name_section(&mut page)?;
    whole.render_synopsis_section(&mut page)?;
    whole.render_description_section(&mut page)?;
    whole.render_options_section(&mut page)?;
    write_commands(&mut page, &program)?;
    writeln!(
        page,
        ".SH SHARED OPTIONS\nThese mean the same on the start screen and in every command that takes them."
    )?;
    write_as_subsections(&mut page, |part| Man::new(shared()).render_options_section(part))?;
    whole.render_version_section(&mut page)?;
    io::stdout().write_all(&page)?;
    Ok(Outcome::Fine)
}

fn shared() -> clap::Command {
    <super::options::Options as clap::Args>::augment_args(
        clap::Command::new("shared").disable_help_flag(true),
    )
}

/// With the shared options hidden if it has them all, and whether it has.
fn without_shared(command: &clap::Command) -> (clap::Command, bool) {
    let shared = shared();
    let is_shared = |arg: &clap::Arg| {
        shared
            .get_arguments()
            .any(|it| it.get_id() == arg.get_id() && it.get_help() == arg.get_help())
    };
    let shares_all = command.get_arguments().filter(|arg| is_shared(arg)).count()
        == shared.get_arguments().count();
    let own = command.clone().mut_args(|arg| {
        let hidden = arg.is_hide_set() || arg.get_id() == "help" || shares_all && is_shared(&arg);
        arg.hide(hidden)
    });
    (own, shares_all)
}

fn write_commands(page: &mut Vec<u8>, parent: &clap::Command) -> io::Result<()> {
    for command in parent.get_subcommands().filter(|command| !command.is_hide_set()) {
        let (own, shares_all) = without_shared(command);
        let name = command.get_bin_name().unwrap_or(command.get_name());
        writeln!(page, ".SH \"{}\"", name.to_uppercase())?;
        let man = Man::new(own);
        write_as_subsections(page, |part| {
            man.render_synopsis_section(part)?;
            man.render_description_section(part)?;
            man.render_options_section(part)
        })?;
        if shares_all {
            let shown =
                |arg: &&clap::Arg| !arg.is_hide_set() && arg.get_id().as_str().starts_with("--");
            let names = command.get_arguments().filter(shown).map(|arg| arg.get_id().as_str());
            let names = Vec::from_iter(names).join(", ").replace('-', "\\-");
            writeln!(page, ".PP\nIt also uses these SHARED OPTIONS: {names}.")?;
        }
        write_commands(page, command)?;
    }
    Ok(())
}

fn write_as_subsections(
    page: &mut Vec<u8>,
    render: impl Fn(&mut Vec<u8>) -> io::Result<()>,
) -> io::Result<()> {
    let mut part = Vec::new();
    render(&mut part)?;
    for line in String::from_utf8_lossy(&part).lines() {
        match line.strip_prefix(".SH ") {
            Some("SYNOPSIS" | "DESCRIPTION" | "OPTIONS") => writeln!(page, ".PP")?,
            Some(heading) => writeln!(page, ".SS {heading}")?,
            None => writeln!(page, "{line}")?,
        }
    }
    Ok(())
}
