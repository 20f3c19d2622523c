//! The user's command, run whenever an alarm is raised or ends. It has a thread of its own, so
//! nothing waits for it.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, Read, Seek};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, RecvTimeoutError, Sender, bounded};

use crate::health::{Alarm, Level};
use crate::model::Time;
use crate::model::text::inert;

/// After this long, the next run no longer waits for the one before.
const SLOW_AFTER: Duration = Duration::from_secs(5);
const MOST_RUNNING: usize = 16;
const MOST_WAITING: usize = 64;
const LOOK_EVERY: Duration = Duration::from_millis(50);
const IDLE_LOOK_EVERY: Duration = Duration::from_secs(2);
/// Of what a failed run wrote on standard error.
const COMPLAINT_BYTES: u64 = 300;

/// Names without `EDDYTOP_`, and values.
pub type Variables = Vec<(&'static str, String)>;
type LogLine = (Level, String);

pub struct AlarmCommand {
    /// By kind: the alarms that it was last told of.
    told: BTreeMap<&'static str, Alarm>,
    calls: Option<Sender<Call>>,
    log: (Sender<LogLine>, Receiver<LogLine>),
    ended: Receiver<()>,
}

struct Call {
    /// For the log, such as `link-lost raised`.
    about: String,
    variables: Variables,
}

struct Run {
    about: String,
    child: Child,
    began: Instant,
    errors: Option<File>,
}

impl AlarmCommand {
    pub fn start(command: &str) -> Self {
        let ((calls, waiting), log) = (bounded(MOST_WAITING), bounded(4 * MOST_WAITING));
        let (command, lines, (running, ended)) = (command.to_owned(), log.0.clone(), bounded(0));
        std::thread::spawn(move || {
            serve(&command, &waiting, |line| _ = lines.try_send(line));
            drop(running);
        });
        Self { told: BTreeMap::new(), calls: Some(calls), log, ended }
    }

    /// `latched` holds every alarm by its kind. `whose` says of which instrument they are.
    pub fn follow(&mut self, latched: Vec<(&'static str, Alarm)>, whose: impl Fn() -> Variables) {
        let latched = BTreeMap::from_iter(latched);
        for (state, kind, alarm) in changes(&self.told, &latched) {
            let level = if alarm.level == Level::Alarm { "alarm" } else { "warning" };
            let mut variables = whose();
            variables.extend([
                ("STATE", state.into()),
                ("KIND", kind.into()),
                ("LEVEL", level.into()),
                ("MESSAGE", alarm.words.clone()),
                ("ADVICE", alarm.advice.into()),
            ]);
            let about = format!("{kind} {state}");
            let call = Call { about: about.clone(), variables };
            if self.calls.as_ref().is_some_and(|calls| calls.try_send(call).is_err()) {
                let _ = self.log.0.try_send(trouble(&about, "was not run: too many are waiting"));
            }
        }
        self.told = latched;
    }

    pub fn take_log(&self) -> Vec<LogLine> {
        self.log.1.try_iter().collect()
    }

    /// Gives the runs that are waiting a moment to start. Those that have started go on.
    pub fn close(&mut self) {
        self.calls = None;
        let _ = self.ended.recv_timeout(Duration::from_millis(300));
    }
}

/// An alarm may have been raised and have ended between two looks.
fn changes<'a>(
    before: &'a BTreeMap<&'static str, Alarm>,
    now: &'a BTreeMap<&'static str, Alarm>,
) -> Vec<(&'static str, &'static str, &'a Alarm)> {
    let goes_on = |alarms: &BTreeMap<_, Alarm>, kind, since: Option<Time>| {
        alarms.get(kind).filter(|alarm| alarm.since == since).map(|alarm| alarm.active)
    };
    let mut changes = Vec::new();
    for (&kind, old) in before {
        if old.active && goes_on(now, kind, old.since) != Some(true) {
            changes.push(("ended", kind, old));
        }
    }
    for (&kind, new) in now {
        match (goes_on(before, kind, new.since), new.active) {
            (None, false) => changes.extend([("raised", kind, new), ("ended", kind, new)]),
            (None | Some(false), true) => changes.push(("raised", kind, new)),
            _ => {}
        }
    }
    changes
}

fn trouble(about: &str, words: &str) -> LogLine {
    (Level::Warning, format!("The --on-alarm command for {about} {words}"))
}

/// Runs the calls in order.
fn serve(command: &str, calls: &Receiver<Call>, log: impl Fn(LogLine)) {
    let mut slow: Vec<Run> = Vec::new();
    loop {
        let call = calls.recv_timeout(IDLE_LOOK_EVERY);
        slow.retain_mut(|run| run.outcome().map(&log).is_none());
        let call = match call {
            Ok(call) => call,
            Err(RecvTimeoutError::Timeout) => continue,
            Err(RecvTimeoutError::Disconnected) => return,
        };
        if slow.len() >= MOST_RUNNING {
            log(trouble(&call.about, "was not run: too many earlier runs have not ended"));
            continue;
        }
        match Run::start(command, &call) {
            Ok(mut run) => loop {
                if let Some(line) = run.outcome() {
                    break log(line);
                } else if run.began.elapsed() > SLOW_AFTER {
                    log(trouble(&run.about, "is slow, and is left running"));
                    break slow.push(run);
                }
                std::thread::sleep(LOOK_EVERY);
            },
            Err(error) => log(trouble(&call.about, &format!("could not start: {error}"))),
        }
    }
}

impl Run {
    /// Its output must reach neither the screen nor the lines of JSON.
    fn start(command: &str, call: &Call) -> io::Result<Self> {
        let (mut shell, errors) = (in_shell(command), tempfile::tempfile().ok());
        for (name, value) in &call.variables {
            // The Command Prompt reads a variable's value as part of the command.
            let is_syntax = |letter| cfg!(windows) && "&|<>^\"()".contains(letter);
            shell.env(format!("EDDYTOP_{name}"), inert(value).replace(is_syntax, " "));
        }
        let stderr = errors.as_ref().and_then(|file| file.try_clone().ok());
        shell.stdin(Stdio::null()).stdout(Stdio::null());
        let child = shell.stderr(stderr.map_or(Stdio::null(), Stdio::from)).spawn()?;
        Ok(Self { about: call.about.clone(), child, began: Instant::now(), errors })
    }

    /// `None` while it runs.
    fn outcome(&mut self) -> Option<LogLine> {
        let why = match self.child.try_wait().transpose()? {
            Ok(status) if status.success() => {
                return Some((
                    Level::Info,
                    format!("The --on-alarm command ran for {}", self.about),
                ));
            }
            Ok(status) => status.to_string(),
            Err(error) => error.to_string(),
        };
        let mut said = Vec::new();
        if let Some(mut file) = self.errors.take() {
            let _ = file.rewind().and_then(|()| file.take(COMPLAINT_BYTES).read_to_end(&mut said));
        }
        let said = Vec::from_iter(String::from_utf8_lossy(&said).split_whitespace()).join(" ");
        Some(trouble(&self.about, format!("failed with {why}. {said}").trim_end()))
    }
}

/// In a group of its own, so that Ctrl-C does not cut off a call for help.
#[cfg(unix)]
fn in_shell(command: &str) -> Command {
    use std::os::unix::process::CommandExt;
    // A service's user has a shell that refuses every command.
    let refuses =
        |shell: &str| shell.is_empty() || shell.ends_with("/nologin") || shell.ends_with("/false");
    let own = std::env::var("SHELL").ok().filter(|shell| !refuses(shell));
    let mut shell = Command::new(own.as_deref().unwrap_or("/bin/sh"));
    shell.args(["-c", command]).process_group(0);
    shell
}

#[cfg(windows)]
fn in_shell(command: &str) -> Command {
    use std::os::windows::process::CommandExt;
    let mut shell = Command::new(std::env::var_os("COMSPEC").unwrap_or("cmd.exe".into()));
    shell.raw_arg(format!("/S /C \"{command}\""));
    shell
}

#[cfg(test)]
mod tests {
    use super::*;

    fn latch(since_s: f64, active: bool) -> BTreeMap<&'static str, Alarm> {
        let (since, words) = (Some(Time::default().plus_seconds(since_s)), String::new());
        let alarm =
            Alarm { level: Level::Alarm, words, advice: "", since, active, acknowledged: false };
        [("tilt", alarm)].into()
    }

    #[test]
    fn each_raising_and_each_end_is_told_once() {
        let none = BTreeMap::new;
        for (before, now, expected) in [
            (none(), latch(1.0, true), "raised"),
            (latch(1.0, true), latch(1.0, true), ""),
            (latch(1.0, true), latch(1.0, false), "ended"),
            (latch(1.0, true), none(), "ended"),
            (latch(1.0, false), none(), ""),
            (latch(1.0, false), latch(1.0, true), "raised"),
            (none(), latch(1.0, false), "raised ended"),
            (latch(1.0, true), latch(2.0, true), "ended raised"),
        ] {
            let states = Vec::from_iter(changes(&before, &now).into_iter().map(|it| it.0));
            assert_eq!(states.join(" "), expected, "{before:?} to {now:?}");
        }
    }

    #[test]
    #[cfg(unix)]
    fn an_instruments_text_is_never_run() {
        let folder = tempfile::tempdir().unwrap();
        let serial = "$(touch a) `touch b`; touch c\" & touch d";
        let (calls, waiting) = bounded(1);
        let variables =
            vec![("SERIAL", serial.into()), ("AT", folder.path().display().to_string())];
        calls.send(Call { about: "a test".into(), variables }).unwrap();
        drop(calls);
        serve(r#"cd "$EDDYTOP_AT" && printf %s "$EDDYTOP_SERIAL" > told"#, &waiting, drop);
        assert_eq!(std::fs::read_to_string(folder.path().join("told")).unwrap(), serial);
        assert_eq!(folder.path().read_dir().unwrap().count(), 1);
    }
}
