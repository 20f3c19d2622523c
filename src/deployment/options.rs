//! What the user asks for.

use std::path::PathBuf;

use super::{Deployment, planned};
use crate::config::{self, Flag, Listed, Sources};
use crate::error::{Result, bad_setting};
use crate::model::Settings;
use crate::model::settings::{self, Needs, Origin, Purposes, Takes};
use crate::model::text::inert;
use crate::pipeline::Recording;

/// Values stay text here, so that a flag is read and checked just as the deployment file is.
#[derive(Clone, Debug, Default)]
pub struct Options {
    pub deployment_file: Option<PathBuf>,
    /// The name of the one instrument of a mooring that is wanted.
    pub only: Option<String>,
    pub flags: Vec<Flag>,
}

impl Options {
    /// Whatever was given to arrive at these settings.
    pub fn behind(settings: &Settings) -> Self {
        let given = config::listing(settings).into_iter().filter(|it| it.origin > Origin::PlanFile);
        let flag = |it: Listed| {
            let text = it.value.as_str().map_or_else(|| it.value.to_string(), str::to_owned);
            (!it.value.is_null()).then_some(Flag { name: "setting", key: it.key, text })
        };
        Self { flags: given.filter_map(flag).collect(), ..Self::default() }
    }

    /// Takes one flag, such as `--window` with `600`.
    pub fn give(&mut self, name: &str, text: Option<&str>) -> Result<()> {
        let flags = || settings::keys().filter_map(|key| Some((key.name, key.flag?)));
        match (name, text) {
            ("--deployment", Some(path)) => self.deployment_file = Some(path.into()),
            ("--only", Some(name)) => self.only = Some(name.into()),
            ("--exclude", Some(span)) => self.flags.push(Flag {
                name: "--exclude",
                key: "exclude".into(),
                text: span.into(),
            }),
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

    /// Defaults, the plan file, sidecars, the deployment file and flags, merged. With no recording, times
    /// count from now. Of a mooring's sections, only the one that `--only` names is used.
    pub fn settings(&self, recording: Option<&Recording>) -> Result<Settings> {
        planned::settings(
            self.sources(recording, self.mooring()?.chosen),
            recording.map(|it| &*it.setup),
        )
    }

    /// For before a recording is open. Its times mean nothing, since they may count from its start.
    pub fn settings_before_open(&self) -> Result<Settings> {
        config::unordered_settings(&self.sources(None, None))
    }

    /// A recording supplies the sidecars, and the start from which `--from` and `--to` count.
    pub(super) fn sources<'a>(
        &'a self,
        recording: Option<&'a Recording>,
        section: Option<usize>,
    ) -> Sources<'a> {
        let start = recording.and_then(|it| Some(it.start?.plus_seconds(it.clock_offset_s)));
        Sources {
            recording: recording.map(|recording| recording.paths[0].as_path()),
            deployment: self.deployment_file.as_deref(),
            section,
            flags: self.flags.clone(),
            start: start.unwrap_or_else(|| chrono::Utc::now().naive_utc().into()),
        }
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
            let reasons = flags.iter().map(|flag| {
                why(config::key_named(if flag.key == "exclude" {
                    "windows.from"
                } else {
                    &flag.key
                })?)
            });
            let why = reasons.collect::<Option<Vec<_>>>()?.pop()?;
            Some(format!("{} did nothing, because {why}", typed(&flags[0])))
        };
        self.flags.chunk_by(|a, b| typed(a) == typed(b)).filter_map(reason).collect()
    }
}
