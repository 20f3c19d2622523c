//! Naming the instrument on a silent line, and beginning its test.

use crate::instruments::DRIVERS;
use crate::instruments::dialogue::Action;
use crate::model::Family;
use crate::session::live::{LiveCommand, LiveState};
use crate::session::{Command, Transport};
use crate::tui::{Reply, Scene};

pub fn port<'a>(scene: &Scene<'a>) -> Option<&'a LiveState> {
    match &scene.view.transport {
        Transport::Live(links) => links.get(scene.instrument),
        Transport::Replay(_) => None,
    }
}

fn numbered() -> impl Iterator<Item = (u32, Family)> {
    (1..).zip(DRIVERS.iter().filter(|it| it.dialogue().is_some()).map(|driver| driver.family()))
}

pub fn family_question() -> String {
    let choices = numbered().map(|(number, family)| format!("{number} {}", family.keyword));
    format!("Which instrument? {}", Vec::from_iter(choices).join(", "))
}

pub fn family_named(answer: &str) -> Result<Family, String> {
    let is_it = |(number, family): &(u32, Family)| {
        answer.parse() == Ok(*number) || answer.eq_ignore_ascii_case(family.keyword)
    };
    Ok(numbered().find(is_it).ok_or("Give one of the numbers.")?.1)
}

/// The dialogue asks before it sends.
pub fn wake(family: Family, scene: &Scene) -> Reply {
    let commands = [LiveCommand::SetFamily(family), LiveCommand::Act(Action::Test)];
    Reply::All(commands.map(|command| Reply::Send(Command::Live(scene.instrument, command))).into())
}
