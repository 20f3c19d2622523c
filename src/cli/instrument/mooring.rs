//! `eddytop instrument` with a mooring's file.

use std::path::PathBuf;

use color_eyre::eyre::{Result, bail};

use crate::cli::options::Options;
use crate::model::text::{inert, one_of};
use crate::session::live::Candidates;

/// The port, the options, and which of a mooring's instruments may answer there. `named` is a port,
/// or a mooring's file.
pub fn resolve(named: &str, options: &Options) -> Result<(String, Options, Candidates)> {
    let files = [PathBuf::from(named)];
    let mut instruments = options.each_instrument(&files)?;
    if instruments.is_empty() {
        let mooring = options.mooring()?;
        let chosen = mooring.chosen.map(|number| vec![mooring.sections[number].clone()]);
        let (is_certain, sections) = (chosen.is_some(), chosen.unwrap_or(mooring.sections));
        return Ok((named.into(), options.clone(), Candidates { sections, is_certain }));
    }
    let sections = Vec::from_iter(instruments.iter().map(|(section, _)| section.clone()));
    let mut ports = Vec::from_iter(sections.iter().filter_map(|section| section.port.clone()));
    ports.dedup();
    let port = match &ports[..] {
        [only] => only.clone(),
        [] => bail!(
            "{} gives no port for it. Add a line such as port = \"COM3\", or name the port and give the file with --deployment",
            inert(named)
        ),
        _ => {
            let names = Vec::from_iter(sections.iter().map(|section| section.name.as_str()));
            bail!("an action is for one instrument. Give --only with {}", one_of(&names))
        }
    };
    let options = match instruments.len() {
        1 => instruments.remove(0).1,
        _ => options.with_mooring_among(&files)?,
    };
    Ok((port, options, Candidates { sections, is_certain: true }))
}
