//! Words of a printed command, quoted for the shell that the user will paste it into.

use crate::model::text::inert;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    Posix,
    CommandPrompt,
    PowerShell,
}

/// A name as it must be typed in a command, as inert text.
pub fn shell_word(name: &str) -> String {
    let kind =
        if cfg!(windows) { on_windows(|name| std::env::var(name).ok()) } else { Kind::Posix };
    quoted(&inert(name), kind)
}

/// From the environment, which `variable` reads.
fn on_windows(variable: impl Fn(&str) -> Option<String>) -> Kind {
    // PowerShell adds the user's own folder of modules to the system's.
    let modules = variable("PSModulePath").zip(variable("USERPROFILE"));
    if variable("MSYSTEM").is_some() {
        Kind::Posix
    } else if modules.is_some_and(|(folders, home)| folders.contains(&home)) {
        Kind::PowerShell
    } else {
        Kind::CommandPrompt
    }
}

/// Double quotes are used wherever they are enough, since both of Windows's shells accept them.
fn quoted(word: &str, kind: Kind) -> String {
    let is_plain = |letter: char| letter.is_alphanumeric() || r"_-./\:".contains(letter);
    match kind {
        Kind::Posix => shlex::try_quote(word).map_or_else(|_| word.into(), String::from),
        _ if !word.is_empty() && word.chars().all(is_plain) => word.into(),
        Kind::PowerShell if word.contains(['$', '`', '"', '“', '”', '„']) => {
            let doubled = |it| std::iter::repeat_n(it, 1 + usize::from("'‘’‚‛".contains(it)));
            format!("'{}'", String::from_iter(word.chars().flat_map(doubled)))
        }
        Kind::PowerShell => format!("\"{word}\""),
        // A percent sign can be escaped only outside quotes, and a backslash would escape a quote.
        Kind::CommandPrompt => {
            let part = |part: &str| {
                let backslashes = &part[part.trim_end_matches('\\').len()..];
                format!("\"{}{backslashes}\"", part.replace('"', "\"\""))
            };
            Vec::from_iter(word.split('%').map(part)).join("^%")
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_shell_gets_the_name_back_as_it_was() {
        let cases = [
            (r"D:\tow\3.vec", r"D:\tow\3.vec", r"D:\tow\3.vec"),
            ("tow 3 & 4.vec", r#""tow 3 & 4.vec""#, r#""tow 3 & 4.vec""#),
            ("it's $5.vec", r#""it's $5.vec""#, "'it''s $5.vec'"),
            (r"a\%PATH%.vec", r#""a\\"^%"PATH"^%".vec""#, r#""a\%PATH%.vec""#),
        ];
        for (name, command_prompt, power_shell) in cases {
            assert_eq!(quoted(name, Kind::CommandPrompt), command_prompt);
            assert_eq!(quoted(name, Kind::PowerShell), power_shell);
            assert_eq!(shlex::split(&quoted(name, Kind::Posix)).unwrap(), [name]);
        }
    }

    #[test]
    fn the_shell_is_known_by_its_variables() {
        let kind = |modules: &str, git_bash: Option<&str>| {
            on_windows(|name| match name {
                "PSModulePath" => Some(format!(r"{modules}C:\Program Files\WindowsPowerShell")),
                "USERPROFILE" => Some(r"C:\Users\deck".into()),
                _ => git_bash.map(String::from),
            })
        };
        assert_eq!(kind("", None), Kind::CommandPrompt);
        assert_eq!(kind(r"C:\Users\deck\Documents\Modules;", None), Kind::PowerShell);
        assert_eq!(kind("", Some("MINGW64")), Kind::Posix);
    }
}
