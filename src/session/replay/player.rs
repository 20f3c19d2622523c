//! Playing recordings on one timeline.

use std::io::ErrorKind;
use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

use color_eyre::eyre::{Result, bail};
use crossbeam_channel::RecvTimeoutError;

use super::comparing::Comparing;
use super::following::Follower;
use super::playback::{Playback, Stop};
use super::{PlayerCommand, PlayerState};
use crate::analysis::Group;
use crate::deployment::Deployment;
use crate::model::Time;
use crate::model::time::duration_in_words;
use crate::monitor::MonitorCommand;
use crate::session::remarks::{Remark, SharedLog};
use crate::session::{Command, Session, Transport, View, WorkerHandle};
use crate::shell::shell_word;

const TICK: Duration = Duration::from_millis(100);
/// Playing yields to commands after this long.
const PLAY_BUDGET: Duration = Duration::from_millis(40);
const MESSAGE_LASTS: Duration = Duration::from_secs(5);
const LOOK_EVERY: Duration = Duration::from_millis(500);
/// A gap that would take longer than this to sit through is skipped.
const LONGEST_WAIT_S: f64 = 5.0;
const SPEEDS: [f64; 12] =
    [0.25, 0.5, 1.0, 2.0, 5.0, 10.0, 30.0, 100.0, 300.0, 1000.0, 10_000.0, f64::INFINITY];

#[derive(Clone, Copy, Debug)]
pub struct PlayOptions {
    pub speed: f64,
    pub follow: bool,
    pub paused: bool,
    /// How far in to open, unless `--from` is given; by default one window, so that spectra show.
    pub lead_s: Option<f64>,
}

impl Default for PlayOptions {
    fn default() -> Self {
        Self { speed: 1.0, follow: false, paused: false, lead_s: None }
    }
}

/// The group has at least one member. The first one's `--from` and `--to` bound the timeline.
pub fn start(group: &Group, options: PlayOptions) -> Result<Session> {
    let mut player = Player::open(group, options)?;
    let first = player.view();
    Ok(Session::spawn(first, move |worker| player.run(&worker).map(|()| Vec::new())))
}

fn info_command(member: &Deployment) -> String {
    format!("eddytop info {}", shell_word(&member.recording.paths[0].to_string_lossy()))
}

fn log_of(member: &Deployment) -> SharedLog {
    SharedLog::beside(member.recording.paths.last().map_or(Path::new(""), |path| path))
}

pub(super) struct Player {
    playbacks: Vec<Playback>,
    /// Pairs of an aided Vector and its profiler.
    aids: Vec<(usize, usize)>,
    comparing: Comparing,
    /// For each playback, when the files are still growing.
    followed: Vec<(Follower, Deployment)>,
    /// For each playback.
    logs: Vec<SharedLog>,
    looked: Instant,
    limits: (Time, Time),
    state: PlayerState,
    message_until: Instant,
    /// When the files last grew, and to what.
    grown: (Instant, u64),
}

impl Player {
    pub fn open(group: &Group, options: PlayOptions) -> Result<Self> {
        let members = &group.members;
        if let Some(empty) =
            members.iter().find(|member| member.recording.start.is_none() && !options.follow)
        {
            bail!(
                "{} holds a configuration but no samples. `{}` shows what is there",
                empty.recording.name(),
                info_command(empty)
            );
        }
        let playbacks = members
            .iter()
            .map(|member| Playback::open(member, options.follow))
            .collect::<Result<Vec<_>>>()?;
        let aid = |(vector, member): (usize, &Deployment)| {
            let profiler = member.aided_by.as_ref()?;
            Some((
                vector,
                members.iter().position(|other| other.recording.paths == profiler.paths)?,
            ))
        };
        let windows = &members[0].settings.windows;
        let state = PlayerState {
            position: Time::MIN,
            start: Time::MIN,
            end: Time::MAX,
            speed: options.speed,
            paused: options.paused,
            at_end: false,
            follow: options.follow,
            idle_s: 0.0,
            surveyed: 0.0,
            alarms: Vec::new(),
            message: None,
        };
        let mut player = Self {
            playbacks,
            aids: members.iter().enumerate().filter_map(aid).collect(),
            comparing: Comparing::start(group),
            followed: members
                .iter()
                .filter(|_| options.follow)
                .filter_map(|member| {
                    Some((Follower::new(member.recording.paths.last()?), member.clone()))
                })
                .collect(),
            logs: members.iter().map(log_of).collect(),
            looked: Instant::now(),
            limits: (windows.from.unwrap_or(Time::MIN), windows.to.unwrap_or(Time::MAX)),
            state,
            message_until: Instant::now(),
            grown: (Instant::now(), 0),
        };
        player.update_span();
        let PlayerState { start, end, .. } = player.state;
        if start > end {
            bail!(
                "there are no data between --from and --to. `{}` shows the time span",
                info_command(&members[0])
            );
        }
        let lead_s =
            options.lead_s.unwrap_or(windows.length_s).min(end.seconds_since(start) / 2.0).floor();
        player.seek(match windows.from {
            Some(_) => start,
            None if options.follow => end,
            None => start.plus_seconds(lead_s),
        })?;
        player.state.at_end = options.follow && windows.from.is_none();
        if windows.from.is_none() && !options.follow && options.lead_s.is_none() && lead_s >= 1.0 {
            player.say(format!("opened {} in; Home goes to the start", duration_in_words(lead_s)));
        }
        player.read_logs();
        Ok(player)
    }

    fn run(&mut self, worker: &WorkerHandle) -> Result<()> {
        let mut last_tick = Instant::now();
        let mut behind = false;
        loop {
            let tick = if self.state.is_live() { LOOK_EVERY } else { TICK };
            let wait =
                if behind { Duration::ZERO } else { tick.saturating_sub(last_tick.elapsed()) };
            let before = self.state.clone();
            let mut changed = match worker.commands.recv_timeout(wait) {
                Ok(first) => {
                    // A held key sends seeks faster than they can be done, so only the last is.
                    self.handle(std::iter::once(first).chain(worker.commands.try_iter()))?;
                    true
                }
                Err(RecvTimeoutError::Timeout) => false,
                Err(RecvTimeoutError::Disconnected) => return Ok(()),
            };
            let elapsed = std::mem::replace(&mut last_tick, Instant::now()).elapsed();
            behind = self.play(elapsed.min(5 * TICK).as_secs_f64())?;
            changed |= self.catch_up()? | self.watch_links()?;
            if changed
                || before != self.state
                || self.playbacks.iter().any(|playback| playback.monitor.is_outdated())
            {
                worker.publish(self.view());
            }
        }
    }

    pub fn handle(&mut self, commands: impl Iterator<Item = Command>) -> Result<()> {
        let mut target = None;
        for command in commands {
            match command {
                Command::Monitor(index, command) => self.tell_monitor(index, command),
                Command::Player(command) => {
                    self.state.message = None;
                    target = self.steer(command, target.unwrap_or(self.state.position)).or(target)
                }
                Command::Live(..) => {}
            }
        }
        target.map_or(Ok(()), |target| self.seek(target))
    }

    /// Notes go into the capture's log, and so do acknowledgements while it is followed.
    fn tell_monitor(&mut self, index: usize, command: MonitorCommand) {
        let Some(playback) = self.playbacks.get_mut(index) else { return };
        let is_note = matches!(command, MonitorCommand::Note(_));
        let is_shared = self.state.follow || is_note;
        let remarks = Remark::obey(&mut playback.monitor, command);
        let mut shared = remarks.iter().filter(|_| is_shared);
        if let Err(error) = shared.try_for_each(|(_, remark)| self.logs[index].add(remark)) {
            self.say(match error.kind() {
                ErrorKind::NotFound => "only you see that: this file has no event log".into(),
                _ => format!("only you see that: the event log cannot be written: {error}"),
            });
        } else if is_note {
            self.say("noted in the event log".into());
        }
        self.logs[index].read_on();
    }

    fn read_logs(&mut self) {
        let new = self.logs.iter_mut().flat_map(SharedLog::read_on);
        if let Some(latest) = new.map(|remark| remark.words.clone()).last() {
            self.say(format!("in the event log: {latest}"));
        }
    }

    /// Returns where to seek, if the command moves the position.
    fn steer(&mut self, command: PlayerCommand, from: Time) -> Option<Time> {
        let speed = self.state.speed;
        match command {
            PlayerCommand::TogglePause => self.state.paused ^= true,
            PlayerCommand::Faster => {
                self.state.speed = SPEEDS.into_iter().find(|&next| next > speed).unwrap_or(speed)
            }
            PlayerCommand::Slower => {
                self.state.speed = SPEEDS.into_iter().rfind(|&next| next < speed).unwrap_or(speed)
            }
            PlayerCommand::Skip(seconds) => {
                return Some(from.plus_seconds(seconds).clamp(self.state.start, self.state.end));
            }
            PlayerCommand::Step(seconds) => {
                self.state.paused = true;
                return self.steer(PlayerCommand::Skip(seconds), from);
            }
            PlayerCommand::SeekTo(time) => return Some(time),
            PlayerCommand::NextGap => return self.nearest("gap", self.gaps(), from, true),
            PlayerCommand::PreviousGap => return self.nearest("gap", self.gaps(), from, false),
            PlayerCommand::NextAlarm => return self.nearest("alarm", self.alarms(), from, true),
            PlayerCommand::PreviousAlarm => {
                return self.nearest("alarm", self.alarms(), from, false);
            }
        }
        None
    }

    fn gaps(&self) -> Vec<Time> {
        self.playbacks
            .iter()
            .flat_map(|playback| &playback.index.archive.gaps)
            .map(|gap| gap.from)
            .collect()
    }

    /// An alarm shows once its second is complete.
    fn alarms(&self) -> Vec<Time> {
        self.state.alarms.iter().map(|time| time.plus_seconds(1.1)).collect()
    }

    fn nearest(&mut self, kind: &str, times: Vec<Time>, from: Time, later: bool) -> Option<Time> {
        let times = times.into_iter().map(|time| time.clamp(self.state.start, self.state.end));
        let found = if later {
            times.filter(|&time| time > from).min()
        } else {
            times.filter(|&time| time < from).max()
        };
        let so_far = if self.playbacks.iter().all(|playback| playback.index.complete) {
            ""
        } else {
            " in what has been read so far"
        };
        self.state.paused |= found.is_some();
        self.say(match found {
            Some(time) => format!("paused at the {kind} of {}", time.date_and_time()),
            None => format!("no {} {kind}{so_far}", if later { "later" } else { "earlier" }),
        });
        found
    }

    fn seek(&mut self, target: Time) -> Result<()> {
        self.state.position = target.clamp(self.state.start, self.state.end);
        self.state.at_end = false;
        self.playbacks.iter_mut().try_for_each(|playback| playback.seek(self.state.position))
    }

    /// Plays what `elapsed_s` is worth. Returns whether there was no time for all of it.
    pub fn play(&mut self, elapsed_s: f64) -> Result<bool> {
        let state = &self.state;
        if state.paused || (state.at_end && !state.follow) {
            return Ok(false);
        }
        let flat_out = state.speed.is_infinite() || (state.follow && state.at_end);
        let target =
            if flat_out { Time::MAX } else { state.position.plus_seconds(state.speed * elapsed_s) };
        let (mut reached, mut next, mut behind) = (target.min(self.limits.1), None::<Time>, false);
        for (index, playback) in self.playbacks.iter_mut().enumerate() {
            let deadline = Instant::now() + PLAY_BUDGET;
            match playback.play_to(reached, Some(deadline))? {
                Stop::Before(time) => next = Some(next.map_or(time, |next| next.min(time))),
                Stop::SteppedBack(time) if index == 0 => (reached, behind) = (time, true),
                Stop::SteppedBack(_) => behind = true,
                Stop::OutOfTime => {
                    (reached, behind) =
                        (playback.played().unwrap_or(self.state.position).min(reached), true)
                }
                Stop::End => {}
            }
        }
        self.update_span();
        let finished = !behind && next.is_none_or(|next| next > self.limits.1);
        self.state.at_end = finished || (self.state.follow && self.state.at_end);
        self.state.position = if finished { self.state.end } else { reached.min(self.state.end) };
        if let Some(next) = next.filter(|_| !finished && !behind) {
            let gap_s = next.seconds_since(reached);
            if gap_s > LONGEST_WAIT_S * self.state.speed.max(1.0) {
                self.state.position = next.min(self.state.end);
                self.say(format!("skipped {} without data", duration_in_words(gap_s)));
            }
        }
        Ok(behind)
    }

    /// Returns whether the surveys have found more.
    pub fn catch_up(&mut self) -> Result<bool> {
        let mut changed = false;
        for playback in &mut self.playbacks {
            changed |= playback.catch_up(self.state.position)?;
            if let Some(failure) = &playback.index.failure {
                bail!("{failure}");
            }
        }
        if changed {
            self.state.alarms = self
                .playbacks
                .iter()
                .flat_map(|playback| playback.index.health.alarm_times())
                .collect();
        }
        if let Some(comparisons) = self.comparing.news()? {
            self.playbacks
                .iter_mut()
                .for_each(|playback| playback.monitor.set_comparisons(comparisons.clone()));
            changed = true;
        }
        self.update_span();
        let share = |playback: &Playback| {
            if playback.index.complete { 1.0 } else { playback.index.share_read.min(0.99) }
        };
        self.state.surveyed = self.playbacks.iter().map(share).fold(1.0, f64::min);
        let bytes = self.playbacks.iter().map(Playback::bytes_read).sum();
        if bytes != self.grown.1 || !self.state.at_end || self.state.paused {
            self.grown = (Instant::now(), bytes);
        }
        self.state.idle_s =
            if self.state.follow { self.grown.0.elapsed().as_secs() as f64 } else { 0.0 };
        if Instant::now() > self.message_until {
            self.state.message = None;
        }
        Ok(changed)
    }

    /// At the end of a growing capture, the alarms of a live link apply. Returns whether it looked.
    fn watch_links(&mut self) -> Result<bool> {
        if self.followed.is_empty() || self.looked.elapsed() < LOOK_EVERY {
            return Ok(false);
        }
        self.looked = Instant::now();
        self.read_logs();
        let followed = self.playbacks.iter_mut().zip(&mut self.followed).zip(&mut self.logs);
        for ((playback, (follower, member)), log) in followed {
            if follower.was_started_again() {
                *log = log_of(member);
                let health = playback.monitor.health_mut().clone();
                *playback = Playback::open(member, true)?;
                playback.seek(Time::MIN)?;
                *playback.monitor.health_mut() = health;
                (self.state.at_end, self.state.paused) = (true, false);
            }
            let link = follower.link(log.has_ended);
            if self.state.at_end && (!self.state.paused || link.lost.is_some()) {
                playback.monitor.health_mut().observe_link(link);
            }
        }
        Ok(true)
    }

    pub fn view(&mut self) -> View {
        self.playbacks.iter_mut().for_each(|it| it.monitor.set_live(self.state.is_live()));
        for &(vector, profiler) in &self.aids {
            let platform = self.playbacks[profiler].monitor.platform().clone();
            self.playbacks[vector].monitor.aid_with(platform);
        }
        let snapshot = |(playback, log): (&mut Playback, &SharedLog)| {
            let mut snapshot = playback.snapshot();
            if !log.remarks.is_empty() && snapshot.health.alarms.iter().any(|it| !it.acknowledged) {
                log.remarks
                    .iter()
                    .for_each(|it| it.acknowledge_in(&mut playback.monitor, snapshot.now));
                snapshot = playback.snapshot();
            }
            log.show_in(&mut snapshot);
            Arc::new(snapshot)
        };
        let instruments = self.playbacks.iter_mut().zip(&self.logs).map(snapshot).collect();
        View { instruments, sections: Vec::new(), transport: Transport::Replay(self.state.clone()) }
    }

    fn update_span(&mut self) {
        let spans = self.playbacks.iter().filter_map(|playback| playback.span);
        let (start, end) = spans.reduce(|(a, b), (c, d)| (a.min(c), b.max(d))).unwrap_or_default();
        (self.state.start, self.state.end) = (start.max(self.limits.0), end.min(self.limits.1));
    }

    fn say(&mut self, message: String) {
        (self.state.message, self.message_until) = (Some(message), Instant::now() + MESSAGE_LASTS);
    }
}

#[cfg(test)]
impl Player {
    pub fn position(&self) -> Time {
        self.state.position
    }

    /// With the rolling results up to date, however lately they were last worked out.
    pub fn settled_view(&mut self) -> View {
        self.playbacks.iter_mut().for_each(|playback| playback.monitor.refresh());
        self.view()
    }

    pub fn seek_without_survey(&mut self, target: Time) -> Result<()> {
        self.playbacks.iter_mut().try_for_each(|playback| playback.seek_with(target, false))
    }
}
