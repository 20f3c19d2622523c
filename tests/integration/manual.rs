//! The commands that the README and the walk-throughs show, against the output that they show.
//!
//! In a `console` block, each command follows `$ `, and `...` stands for lines left out. A `text`
//! block is the screen of the monitor before it, and a comment `<!-- press 6 -->` types keys.
//! Blocks marked `sh` are not run: they need another computer, or install something.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use tempfile::TempDir;

use crate::support::{Process, Simulator, Terminal, eddytop, run, spawn, wait_until};

const TOP: &str = env!("CARGO_MANIFEST_DIR");

/// A reader who follows one page, in a folder that holds the example recordings.
struct Reader {
    folder: TempDir,
    /// By the port that the page shows. A later one replaces an earlier one.
    simulators: BTreeMap<String, Simulator>,
    background: Vec<Process>,
    monitor: Option<Terminal>,
    commands: usize,
}

impl Reader {
    /// Returns how many commands the page holds.
    fn follow(page: &str) -> usize {
        let folder = TempDir::new().unwrap();
        fs::create_dir(folder.path().join("recordings")).unwrap();
        for entry in fs::read_dir(Path::new(TOP).join("recordings")).unwrap().flatten() {
            fs::copy(entry.path(), folder.path().join("recordings").join(entry.file_name()))
                .unwrap();
        }
        let mut reader = Self {
            folder,
            simulators: BTreeMap::new(),
            background: Vec::new(),
            monitor: None,
            commands: 0,
        };
        let page = fs::read_to_string(Path::new(TOP).join(page)).unwrap();
        let parts = Vec::from_iter(page.split("```"));
        for (i, part) in parts.iter().enumerate() {
            match part.split_once('\n').filter(|_| i % 2 == 1) {
                Some(("console", block)) => format!("\n{}", block.replace("\\\n", ""))
                    .split("\n$ ")
                    .skip(1)
                    .for_each(|it| reader.enter(it)),
                Some(("text", screen)) => reader.look_for(screen),
                // A file is written if the words before it give its name.
                Some(("toml", text)) => {
                    if let Some(name) = parts[i - 1]
                        .trim_end()
                        .strip_suffix("`:")
                        .and_then(|it| it.rsplit('`').next())
                    {
                        fs::write(reader.folder.path().join(name), reader.with_true_ports(text))
                            .unwrap();
                    }
                }
                Some(_) => {}
                None => part.lines().for_each(|line| reader.read(line)),
            }
        }
        reader.quit();
        reader.commands
    }

    /// A line of prose, or a row of a table of commands.
    fn read(&mut self, line: &str) {
        if let Some((keys, _)) = line.strip_prefix("<!-- press ").and_then(|it| it.split_once(' '))
        {
            self.monitor.as_ref().unwrap().press(keys);
        }
        let commands =
            line.split('`').filter(|it| line.starts_with('|') && it.starts_with("eddytop "));
        commands.for_each(|command| self.enter(command));
    }

    /// A command, and the output that is shown below it.
    fn enter(&mut self, text: &str) {
        self.quit();
        let (typed, shown) = text.split_once('\n').unwrap_or((text, ""));
        let words = shlex::split(&self.with_true_ports(typed)).unwrap();
        let words = Vec::from_iter(words.iter().map(String::as_str));
        self.commands += 1;
        match &words[..] {
            ["eddytop", "simulate", args @ ..] if !args.contains(&"-o") => {
                let paths = args.iter().map(|arg| self.folder.path().join(arg));
                let paths = Vec::from_iter(
                    paths.map(|path| path.is_file().then(|| path.display().to_string())),
                );
                let args =
                    args.iter().zip(&paths).map(|(arg, path)| path.as_deref().unwrap_or(arg));
                self.simulators
                    .insert(shown.trim().into(), Simulator::start(&Vec::from_iter(args)));
            }
            ["nohup", "eddytop", args @ .., "&"] => {
                let mut command = eddytop(self.folder.path(), args);
                self.background.push(Process(spawn(command.stderr(std::process::Stdio::null()))));
                let capture = self.folder.path().join(args[args.len() - 1]);
                wait_until("it captures", || capture.metadata().is_ok_and(|it| it.len() > 5000));
            }
            ["pkill", "-f", _] => {
                let mut record = self.background.pop().unwrap();
                record.signal(rustix::process::Signal::TERM);
                assert!(record.wait().success());
            }
            ["eddytop", args @ ..]
                if args.is_empty() || ["demo", "live", "replay"].contains(&args[0]) =>
            {
                let monitor = Terminal::start(self.folder.path(), args);
                monitor.wait_for("q quit");
                self.monitor = Some(monitor);
            }
            ["eddytop", args @ ..] => {
                let done = run(self.folder.path(), args);
                let is_no_go = shown.lines().any(|line| line.starts_with("NO-GO"));
                let code = if shown.starts_with("error:") { 2 } else { is_no_go.into() };
                assert_eq!(done.code, Some(code), "{typed}: {done:?}");
                // What comes from a port depends on the time, but a recording always gives the same.
                let is_timeless = self.simulators.is_empty();
                let printed = [done.stdout, done.stderr].concat();
                for line in
                    self.with_true_ports(shown).lines().filter(|line| !["", "..."].contains(line))
                {
                    let is_it = |other| reads_the_same(line, other, is_timeless);
                    assert!(
                        printed.lines().any(is_it),
                        "`{typed}` did not print\n{line}\nbut\n{printed}"
                    );
                }
            }
            _ => panic!("this test does not know how to run `{typed}`"),
        }
    }

    fn with_true_ports(&self, text: &str) -> String {
        let is_end = |c: char| c.is_whitespace() || "\",;".contains(c);
        let replaced = |piece: &str| {
            let word = piece.trim_end_matches(is_end);
            self.simulators.get(word).map_or(piece.into(), |it| piece.replace(word, it.port()))
        };
        text.split_inclusive(is_end).map(replaced).collect()
    }

    /// The curves and numbers move, so the words are compared.
    fn look_for(&self, screen: &str) {
        let words = screen
            .split(|letter: char| !letter.is_ascii_alphabetic())
            .filter(|word| word.len() > 3);
        let monitor = self.monitor.as_ref().unwrap();
        monitor.wait_until(screen, |shown| words.clone().all(|word| shown.contains(word)));
    }

    fn quit(&mut self) {
        if let Some(mut monitor) = self.monitor.take() {
            monitor.press("q");
            assert!(monitor.wait_for_exit().success());
        }
    }
}

/// Word for word, and numbers up to their rounding. Unless `with_numbers`, counts and lengths of
/// time are left out.
fn reads_the_same(a: &str, b: &str, with_numbers: bool) -> bool {
    let is_kept = |word: &&str| {
        with_numbers || !word.contains(char::is_numeric) && !["s", "min"].contains(word)
    };
    let same = |(a, b): (&str, &str)| match (a.parse::<f64>(), b.parse::<f64>()) {
        (Ok(a), Ok(b)) => (a - b).abs() <= 0.015 * a.abs(),
        _ => a == b,
    };
    let [a, b] = [a, b].map(|line| line.split_whitespace().filter(is_kept));
    a.clone().count() == b.clone().count() && a.zip(b).all(same)
}

#[test]
fn the_readme() {
    assert!(Reader::follow("README.md") >= 10);
}

#[test]
fn a_mooring_from_the_deck_to_the_report() {
    assert!(Reader::follow("docs/deck-to-report.md") >= 20);
}

#[test]
fn the_deck_check() {
    assert!(Reader::follow("docs/deck-check.md") >= 5);
}

#[test]
fn the_watch_over_ssh() {
    assert!(Reader::follow("docs/watch-over-ssh.md") >= 5);
}

#[test]
fn the_file_to_a_figure() {
    assert!(Reader::follow("docs/file-to-figure.md") >= 5);
}

#[test]
fn the_pages_on_settings_and_moorings() {
    assert!(Reader::follow("docs/settings.md") + Reader::follow("docs/mooring.md") >= 4);
    let [page, file] = ["docs/mooring.md", "recordings/mooring.toml"]
        .map(|name| fs::read_to_string(Path::new(TOP).join(name)).unwrap());
    assert!(page.contains(&file));
}

#[test]
fn every_link_in_the_manual_leads_somewhere() {
    let docs = fs::read_dir(Path::new(TOP).join("docs")).unwrap().flatten().map(|it| it.path());
    let pages = docs.filter(|path| path.extension().is_some_and(|it| it == "md"));
    for page in pages.chain([Path::new(TOP).join("README.md")]) {
        let text = fs::read_to_string(&page).unwrap();
        // Formulas are indented, and hold brackets of their own.
        let text =
            String::from_iter(text.split_inclusive('\n').filter(|it| !it.starts_with("    ")));
        let links = text.split("](").skip(1).filter_map(|rest| Some(rest.split_once(')')?.0));
        for link in links.filter(|link| !link.starts_with("http")) {
            let (name, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if name.is_empty() { page.clone() } else { page.with_file_name(name) };
            assert!(target.exists(), "{link} in {page:?}");
            let is_it = |line: &str| {
                let heading = line.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
                line.starts_with('#')
                    && heading.replace(|it: char| !it.is_alphanumeric() && !"-_".contains(it), "")
                        == anchor
            };
            assert!(
                anchor.is_empty() || fs::read_to_string(target).unwrap().lines().any(is_it),
                "{link} in {page:?}"
            );
        }
    }
}
