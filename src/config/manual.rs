//! The pages of the manual that follow from the table of settings.

use super::listing;
use crate::model::Settings;
use crate::model::settings::{Key, SECTIONS, Takes, keys};
use crate::model::text::one_of;
use crate::testing::assert_current;

const OPENING: &str = "\
# This is an example of a deployment file, which keeps the settings for one deployment. Use it like this:
#
#     eddytop process FILE --deployment deployment.toml
#
# Every key is optional. Each is shown here as a comment, with its default value. A key that has no fixed default shows a
# value marked \"example\". Remove the # only from the keys whose values you know, because the outputs label all other
# values as assumed. settings.md gives the accepted spellings.

version = 1
";

fn comment(text: &str) -> String {
    let mut lines = vec![String::from("#")];
    for word in text.split(' ') {
        match lines.last_mut().filter(|line| line.len() + word.len() < 120) {
            Some(line) => line.extend([" ", word]),
            None => lines.push(format!("# {word}")),
        }
    }
    lines.join("\n") + "\n"
}

fn help(key: &Key) -> String {
    let words = Vec::from_iter(key.choices.iter().map(|choice| choice.word));
    let words = (!words.is_empty()).then(|| format!(" Give {}.", one_of(&words)));
    let flag = key.flag.map(|flag| match flag.takes {
        Takes::Value(_) => format!(" Its option is {}.", flag.name),
        Takes::Nothing { sets, .. } => format!(" The option {} makes it {sets}.", flag.name),
    });
    let mut text = comment(
        &[Some(key.help_with_range()), words, flag].into_iter().flatten().collect::<String>(),
    );
    for choice in key.choices.iter().filter(|choice| !choice.help.is_empty()) {
        text += &format!("#   {}: {}\n", choice.word, choice.help);
    }
    text
}

#[test]
fn the_example_file_is_current() {
    let defaults = listing(&Settings::default());
    assert!(defaults.iter().map(|it| it.key.as_str()).eq(keys().map(|key| key.name)));
    let (mut text, mut defaults) = (OPENING.to_owned(), defaults.iter());
    for section in SECTIONS {
        text += &format!("\n{}[{}]\n", comment(section.help), section.name);
        for (key, default) in section.keys.iter().zip(&mut defaults) {
            assert_eq!(key.example.is_some(), default.value.is_null(), "{}", key.name);
            let value = key.example.map(|example| format!("{example}  # example"));
            let value = value.unwrap_or_else(|| default.value.to_string().replace(',', ", "));
            text += &format!("{}#{} = {value}\n", help(key), &key.name[section.name.len() + 1..]);
        }
    }
    assert_current("docs/deployment.example.toml", &text);
}
