//! What the user asks for, and the deployments that it makes of some files.

use std::path::PathBuf;

use super::Deployment;
use super::joining::{Piece, by_instrument};
use crate::config::{self, Flag, Listed, Sources};
use crate::error::{Error, Result, bad_setting};
use crate::model::settings::{self, Needs, Origin, Purposes, Takes};
use crate::model::text::inert;
use crate::model::{Settings, Time};
use crate::pipeline::Recording;

/// Values stay text here, so that a flag is read and checked just as the deployment file is.
#[derive(Clone, Debug, Default)]
pub struct Options {
    pub deployment_file: Option<PathBuf>,
    pub flags: Vec<Flag>,
}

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
    /// Whatever was given to arrive at these settings.
    pub fn behind(settings: &Settings) -> Self {
        let given = config::listing(settings).into_iter().filter(|it| it.origin != Origin::Assumed);
        let flag = |it: Listed| {
            let text = it.value.as_str().map_or_else(|| it.value.to_string(), str::to_owned);
            (!it.value.is_null()).then_some(Flag { name: "setting", key: it.key, text })
        };
        Self { deployment_file: None, flags: given.filter_map(flag).collect() }
    }

    /// Takes one flag, such as `--window` with `600`.
    pub fn give(&mut self, name: &str, text: Option<&str>) -> Result<()> {
        let flags = || settings::keys().filter_map(|key| Some((key.name, key.flag?)));
        match (name, text) {
            ("--deployment", Some(path)) => self.deployment_file = Some(path.into()),
            ("--set", Some(assignment)) => {
                let (key, text) = assignment.split_once('=').ok_or_else(|| {
                    let given = inert(assignment);
                    bad_setting!(
                        "--set {given} has no value. Write it as --set turbulence.mask_ratio=5"
                    )
                })?;
                // A flag of its own beats it.
                let at = self.flags.partition_point(|flag| flag.name == "--set");
                self.flags
                    .insert(at, Flag { name: "--set", key: key.trim().into(), text: text.into() });
            }
            _ if flags().all(|(_, flag)| flag.name != name) => {
                let meant = config::nearest(name, flags().map(|(_, flag)| flag.name));
                let meant = meant.map_or(String::new(), |meant| format!(". Did you mean {meant}?"));
                return Err(bad_setting!("there is no setting {}{meant}", inert(name)));
            }
            _ => {
                for (key, flag) in flags().filter(|(_, flag)| flag.name == name) {
                    let text = match (flag.takes, text) {
                        (Takes::Value(_), Some(text)) => text.into(),
                        (Takes::Nothing { sets, .. }, None) => sets.to_string(),
                        (Takes::Value(_), None) => {
                            return Err(bad_setting!("{name} needs a value"));
                        }
                        (_, Some(_)) => return Err(bad_setting!("{name} takes no value")),
                    };
                    self.flags.push(Flag { name: flag.name, key: key.into(), text });
                }
            }
        }
        Ok(())
    }

    /// Defaults, sidecars, the deployment file and flags, merged. A recording supplies the sidecars
    /// and the start from which `--from` and `--to` count; without one they count from now.
    pub fn settings(&self, recording: Option<&Recording>) -> Result<Settings> {
        config::settings(&self.sources(recording))
    }

    /// For before a recording is open. Its times mean nothing, since they may count from its start.
    pub fn settings_before_open(&self) -> Result<Settings> {
        config::unordered_settings(&self.sources(None))
    }

    fn sources<'a>(&'a self, recording: Option<&'a Recording>) -> Sources<'a> {
        let start = recording.and_then(|it| Some(it.start?.plus_seconds(it.clock_offset_s)));
        Sources {
            recording: recording.map(|recording| recording.paths[0].as_path()),
            deployment: self.deployment_file.as_deref(),
            flags: self.flags.clone(),
            start: start.unwrap_or_else(|| chrono::Utc::now().naive_utc().into()),
        }
    }

    /// Files of one serial number are one deployment unless anything says otherwise: another
    /// sidecar, a new set-up, a recovery, or more than a day between them.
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
                names: [first, second].map(|it| it.recording.name()),
                sidecars_differ: first.shares_instrument_with(second),
            }),
            _ => Ok(opened),
        }
    }

    fn open_parting(
        &self,
        files: &[PathBuf],
        is_redeployed: fn(&Piece, &Piece, Option<Time>) -> bool,
    ) -> Result<Opened> {
        let (mut pieces, mut opened) = (Vec::new(), Opened::default());
        self.settings_before_open()?;
        for (named, path) in files.iter().enumerate() {
            let beside = Sources { recording: Some(path), ..self.sources(None) };
            let piece = config::unordered_settings(&beside)
                .and_then(|own| Piece::open(path, named, own.profiler.series, files.len() > 1));
            match piece {
                Ok(piece) => pieces.push(piece),
                Err(error) => opened.errors.push(error),
            }
        }
        let instruments = by_instrument(pieces);
        let is_alone = instruments.len() == 1;
        for pieces in instruments {
            let mut joined: Vec<Piece> = Vec::new();
            for piece in pieces {
                match joined.last_mut() {
                    Some(earlier) if self.goes_on(&piece, earlier, is_redeployed) => {
                        earlier.append(piece)
                    }
                    _ => joined.push(piece),
                }
            }
            let mut found = Vec::new();
            for Piece { file, end, .. } in joined {
                match self.deployment(file, is_alone) {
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

    /// A file that has no sidecar goes on with the settings of the files before it.
    fn goes_on(
        &self,
        later: &Piece,
        earlier: &Piece,
        is_redeployed: fn(&Piece, &Piece, Option<Time>) -> bool,
    ) -> bool {
        let sources = self.sources(Some(&earlier.file));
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

    /// The clock offset applies to an instrument that `is_alone`. Of several, their group sets it.
    fn deployment(&self, mut recording: Recording, is_alone: bool) -> Result<Deployment> {
        let early = config::unordered_settings(&self.sources(Some(&recording)))?;
        recording.clock_offset_s =
            early.analysis.clock_offset_s.filter(|_| is_alone).unwrap_or(0.0);
        let settings = self.settings(Some(&recording))?;
        Ok(Deployment::new(recording, settings))
    }

    /// Every file that is read, and so may not be written.
    pub fn inputs(&self, files: &[PathBuf]) -> Result<Vec<PathBuf>> {
        let buoy = self.settings_before_open()?.profiler.buoy_file.map(PathBuf::from);
        let named = files.iter().chain(&self.deployment_file).chain(&buoy).cloned();
        Ok(named.chain(files.iter().flat_map(|file| config::sidecars_of(file))).collect())
    }

    /// A warning for each flag that a `command` with these purposes does not use.
    pub fn unused_by(&self, command: &str, purposes: Purposes) -> Vec<String> {
        self.idle(|key| {
            (key.purposes & purposes == 0).then(|| format!("{command} does not use it"))
        })
    }

    /// A warning for each flag that applies to none of these deployments.
    pub fn unused_on(&self, deployments: &[Deployment]) -> Vec<String> {
        let profilers =
            deployments.iter().filter(|it| it.recording.setup.family.is_profiler()).count();
        self.idle(|key| {
            let wanted = match key.needs {
                _ if deployments.is_empty() => return None,
                Needs::Point if profilers == deployments.len() => {
                    "a point instrument, such as a Vector"
                }
                Needs::Profiler if profilers == 0 => "a profiler",
                Needs::Several if deployments.len() == 1 => "several instruments together",
                _ => return None,
            };
            Some(format!("it is for {wanted}"))
        })
    }

    /// A flag that sets two keys is idle only if both are.
    fn idle(&self, why: impl Fn(&settings::Key) -> Option<String>) -> Vec<String> {
        let typed = |flag: &Flag| match flag.name {
            "--set" => format!("--set {}", inert(&flag.key)),
            name => name.into(),
        };
        let reason = |flags: &[Flag]| {
            let reasons = flags.iter().map(|flag| why(config::key_named(&flag.key)?));
            let why = reasons.collect::<Option<Vec<_>>>()?.pop()?;
            Some(format!("{} did nothing, because {why}", typed(&flags[0])))
        };
        self.flags.chunk_by(|a, b| typed(a) == typed(b)).filter_map(reason).collect()
    }
}

fn is_in_span(deployment: &Deployment, end: Option<Time>) -> bool {
    let (span, recording) = (&deployment.settings.windows, &deployment.recording);
    let shifted = |time: Option<Time>| time.map(|time| time.plus_seconds(recording.clock_offset_s));
    span.from <= shifted(end) && span.to.is_none_or(|to| shifted(recording.start) < Some(to))
}
