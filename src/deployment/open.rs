//! Opening files as deployments.

use std::path::PathBuf;

use super::joining::{Piece, by_instrument};
use super::mooring::Mooring;
use super::planned;
use super::{Deployment, Options};
use crate::config::{self, Sources};
use crate::error::{Error, Result};
use crate::model::{Settings, Time};

/// Whether a piece begins a new deployment after earlier ones, given the planned recovery.
type IsRedeployed = fn(&Piece, &Piece, Option<Time>) -> bool;

/// In the order first named, with an error for each file or deployment that cannot be used.
#[derive(Default)]
pub struct Opened {
    pub deployments: Vec<Deployment>,
    pub errors: Vec<Error>,
}

impl Opened {
    /// For a caller that stops at the first error.
    pub fn all(self) -> Result<Vec<Deployment>> {
        self.errors.into_iter().next().map_or(Ok(self.deployments), Err)
    }
}

impl Options {
    /// Files of one serial number are one deployment unless anything says otherwise: another
    /// sidecar or section, a new set-up, a recovery, or more than a day between them. A mooring's
    /// file stands for the recordings that it names.
    pub fn open(&self, files: &[PathBuf]) -> Result<Opened> {
        self.open_parting(files, Piece::is_redeployed_after)
    }

    /// For a recorder's files, where each start of the instrument may be a deployment of its own.
    #[cfg(feature = "app")]
    pub fn open_each_start(&self, files: &[PathBuf]) -> Result<Opened> {
        self.open_parting(files, |later, earlier, recovery| {
            later.is_restarted_after(earlier) || later.is_redeployed_after(earlier, recovery)
        })
    }

    /// For one series of samples, which goes on through every deployment that has the same settings.
    pub fn open_series(&self, files: &[PathBuf]) -> Result<Opened> {
        let opened = self.open_parting(files, |_, _, _| false)?;
        match &opened.deployments[..] {
            [first, second, ..] => Err(Error::NotOneRecord {
                names: [first, second].map(Deployment::name),
                sidecars_differ: first.shares_instrument_with(second),
                are_sections: first.settings.name != second.settings.name,
            }),
            _ => Ok(opened),
        }
    }

    fn open_parting(&self, files: &[PathBuf], is_redeployed: IsRedeployed) -> Result<Opened> {
        let (options, mut opened) = (self.with_mooring_among(files)?, Opened::default());
        options.settings_before_open()?;
        let mooring = options.mooring()?;
        let files = mooring.recordings(files, &mut opened.errors);
        let mut pieces = Vec::new();
        for named in 0..files.len() {
            match options.piece(&files, named, &mooring) {
                Ok(piece) => pieces.extend(Some(piece).filter(|it| mooring.wants(it))),
                Err(error) => opened.errors.push(error),
            }
        }
        let instruments = by_instrument(pieces);
        if opened.errors.is_empty() {
            mooring.require_matches(&instruments)?;
        }
        let is_alone = instruments.len() == 1;
        for pieces in instruments {
            let mut joined: Vec<Piece> = Vec::new();
            for piece in pieces {
                match joined.last_mut() {
                    Some(earlier) if options.goes_on(&piece, earlier, is_redeployed) => {
                        earlier.append(piece)
                    }
                    _ => joined.push(piece),
                }
            }
            let mut found = Vec::new();
            for piece in joined {
                let end = piece.end;
                match options.deployment(piece, is_alone) {
                    Ok(deployment) => found.push((is_in_span(&deployment, end), deployment)),
                    Err(error) => opened.errors.push(error),
                }
            }
            // `--from` and `--to` may choose among an instrument's deployments.
            let chooses = found.iter().any(|(is_in_span, _)| *is_in_span);
            let chosen = found.into_iter().filter(|(is_in_span, _)| *is_in_span || !chooses);
            opened.deployments.extend(chosen.map(|(_, deployment)| deployment));
        }
        Ok(opened)
    }

    /// Its section shows only once it is open, and may then choose another series.
    fn piece(&self, files: &[PathBuf], named: usize, mooring: &Mooring) -> Result<Piece> {
        let path = &files[named];
        let series = |section| {
            let beside = Sources { recording: Some(path), ..self.sources(None, section) };
            config::unordered_settings(&beside).map(|own| own.profiler.series)
        };
        let (common, several) = (series(None)?, files.len() > 1);
        let mut piece = Piece::open(path, named, common, several)?;
        let section = mooring.section_of(path, &piece.file.setup)?;
        if section.is_some() && series(section)? != common {
            piece = Piece::open(path, named, series(section)?, several)?;
        }
        piece.section = section;
        Ok(piece)
    }

    /// A file that has no sidecar goes on with the settings of the files before it.
    fn goes_on(&self, later: &Piece, earlier: &Piece, is_redeployed: IsRedeployed) -> bool {
        let sources = self.sources(Some(&earlier.file), earlier.section);
        let path = later.file.paths[0].as_path();
        let [before, own] =
            [sources.clone(), Sources { recording: Some(path), ..sources }].map(|it| {
                config::unordered_settings(&it)
                    .ok()
                    .map(|all| Settings { origins: [].into(), ..all })
            });
        let recovery = before.as_ref().zip(earlier.file.start);
        let recovery = recovery.and_then(|(all, start)| all.deployment.recovery_after(start));
        (own == before || config::sidecars_of(path).is_empty())
            && !is_redeployed(later, earlier, recovery)
    }

    /// A clock offset for all applies to an instrument that `is_alone`; of several, their group sets it.
    fn deployment(
        &self,
        Piece { mut file, section, .. }: Piece,
        is_alone: bool,
    ) -> Result<Deployment> {
        let offset_s =
            |sources| config::unordered_settings(&sources).map(|all| all.analysis.clock_offset_s);
        let (own_s, for_all_s) =
            (offset_s(self.sources(Some(&file), section))?, offset_s(self.sources(None, None))?);
        file.clock_offset_s = own_s.filter(|_| is_alone || own_s != for_all_s).unwrap_or(0.0);
        let settings = planned::settings(self.sources(Some(&file), section), Some(&file.setup))?;
        Ok(Deployment::new(file, settings))
    }

    /// Every file that is read, and so may not be written.
    pub fn inputs(&self, files: &[PathBuf]) -> Result<Vec<PathBuf>> {
        let options = self.with_mooring_among(files)?;
        let mut found = Vec::from_iter(files.iter().chain(&options.deployment_file).cloned());
        let mut named = vec![options.settings_before_open()?];
        for (number, section) in options.mooring()?.sections.iter().enumerate() {
            found.extend(section.recordings());
            named.push(config::unordered_settings(&options.sources(None, Some(number)))?);
        }
        named.extend(found.iter().filter_map(|path| {
            config::unordered_settings(&Sources {
                recording: Some(path),
                ..options.sources(None, None)
            })
            .ok()
        }));
        found.extend(Vec::from_iter(found.iter().flat_map(|path| config::sidecars_of(path))));
        let named =
            named.into_iter().flat_map(|all| [all.profiler.buoy_file, all.deployment.expect_file]);
        found.extend(named.flatten().map(PathBuf::from));
        Ok(found)
    }
}

fn is_in_span(deployment: &Deployment, end: Option<Time>) -> bool {
    let (span, recording) = (&deployment.settings.windows, &deployment.recording);
    let shifted = |time: Option<Time>| time.map(|time| time.plus_seconds(recording.clock_offset_s));
    span.from <= shifted(end) && span.to.is_none_or(|to| shifted(recording.start) < Some(to))
}
