//! Nothing is overwritten or left behind, and text stays text.

use super::*;

#[test]
fn a_file_is_replaced_only_by_force_and_an_input_never() {
    let folder = Folder::with(&[("v.nc", &VECTOR), ("old.mat", b"precious")]);
    for command in ["export", "process"] {
        folder.refuses(&format!("{command} v.nc -o old.mat"), "--force");
        folder.refuses(&format!("{command} v.nc -o ./v.nc --force"), "is an input");
        folder.refuses(
            &format!("{command} v.nc -o old.mat --force --from +1h"),
            "between --from and --to",
        );
        folder.refuses(&format!("{command} v.nc -o none/out.csv"), "does not exist");
        folder.refuses(&format!("{command} v.nc -o out.xlsx"), ".nc, .mat or .csv");
    }
    assert!(folder.read("old.mat") == b"precious" && folder.read("v.nc") == *VECTOR);
    folder.exits(0, "export v.nc --to +5s -o old.mat --force");
    assert!(folder.read("old.mat").starts_with(b"MATLAB 5.0"));
    assert_eq!(folder.names(), ["old.mat", "v.nc"]);
    let permissions = |name| folder.path(name).metadata().unwrap().permissions();
    assert_eq!(permissions("old.mat"), permissions("v.nc"));
}

#[test]
fn options_beyond_their_limits_are_refused_before_any_file_is_read() {
    let folder = Folder::with(&[]);
    for (options, words) in [
        ("--window 1e9", "--window: windows.length_s = 1e9: it must be from 1 to 3600"),
        ("--motion-cutoff -1", "from 0.005 to 1"),
        ("--segment 301", "longer than the window"),
        ("--head-position 480,-70,-270", "millimetres"),
        ("--set turbulence.mask_ration=2", "Did you mean turbulence.mask_ratio?"),
    ] {
        folder.refuses(&format!("process absent {options}"), words);
    }
}

#[cfg(unix)]
#[test]
fn hostile_names_and_comments_stay_inert() {
    const NAME: &str = "=cmd|\x1b[2J\n<b>";
    // The user configuration follows those of the hardware and the head.
    let mut bytes = VECTOR.clone();
    let (record, sum) = bytes[272..784].split_at_mut(510);
    record[256..272].copy_from_slice(b"=1+1\x1b]0;x\x07<b>\x9b\"\0");
    sum.copy_from_slice(&checksum(record));
    let folder = Folder::with(&[(NAME, &bytes)]);
    assert!(folder.exits(0, &format!("info {NAME}")).stdout.contains("=1+1?]0;x?<b>?\""));
    for (code, line) in [
        (0, "info"),
        (0, "info --json"),
        (0, "process"),
        (0, "process -o -"),
        (2, "export --from +1h -o -"),
    ] {
        let Finished { stdout, stderr, .. } = folder.exits(code, &format!("{line} {NAME}"));
        let all = stdout + &stderr;
        assert!(all.contains("=cmd|?[2J?<b>"), "{line}: {all}");
        assert!(!all.contains(|c: char| c.is_control() && c != '\n'), "{line}: {all:?}");
    }
    let rows = folder.rows(&format!("process {NAME}"));
    assert!(rows.iter().flat_map(Row::values).all(|cell| !cell.starts_with('=')));
}

#[test]
fn a_reader_that_leaves_early_is_no_error() {
    let folder = Folder::with(&[("v", &VECTOR)]);
    for args in
        [&["export", "v", "-o", "-"][..], &["process", "v", "--json", "--spectra"], &["man"]]
    {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut command = support::eddytop(folder.0.path(), args);
        command.stdout(writer).stderr(std::process::Stdio::piped());
        let output = support::spawn(&mut command).wait_with_output().unwrap();
        assert!(output.status.success(), "{args:?}: {}", String::from_utf8_lossy(&output.stderr));
    }
}

#[cfg(unix)]
#[test]
fn a_long_job_shows_progress_and_leaves_nothing_when_interrupted() {
    let folder = Folder::with(&[("v", &VECTOR)]);
    // Sparse, so it costs no disk; its zeros take far longer to read than this test lasts.
    let long = fs::File::options().append(true).open(folder.path("v")).unwrap();
    long.set_len(100_000_000_000).unwrap();
    let mut terminal = support::Terminal::start(folder.0.path(), &["process", "v", "-o", "out.nc"]);
    terminal.wait_for(" left");
    assert_eq!(folder.names().len(), 2);
    terminal.press("\x03");
    assert!(!terminal.wait_for_exit().success());
    assert_eq!(folder.names(), ["v"]);
}

#[test]
fn a_failure_keeps_its_exit_status_when_the_reader_has_gone() {
    let folder = Folder::with(&[("v", &VECTOR)]);
    let lines = [
        ("process v missing", 2),
        ("info v missing", 2),
        ("export v missing -o -", 2),
        ("process v", 0),
    ];
    for (line, code) in lines {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_eddytop"));
        let finished =
            command.args(line.split(' ')).current_dir(folder.path("")).stdout(writer).output();
        assert_eq!(finished.unwrap().status.code(), Some(code), "{line}");
    }
}

#[test]
fn no_command_replaces_a_sidecar_or_a_deployment_file() {
    let kept =
        ["v.userdata.json", "other.userdata.json", "v.orient", "v.eddytop.toml", "plan.toml"];
    let contents: [&[u8]; 5] = [b"{}", b"{}", b"DECLINATION = 1", b"", b""];
    let folder = Folder::with(&Vec::from_iter(
        kept.into_iter().zip(contents).chain([("v.vec", &VECTOR[..])]),
    ));
    for name in kept {
        folder.refuses(
            &format!("simulate vector --seconds 1 -o {name} --force"),
            "never overwritten",
        );
    }
    for name in &kept[..2] {
        folder.refuses(&format!("check v.vec -o {name} --force"), "never overwritten");
    }
    assert_eq!(kept.map(|name| folder.read(name)), contents);
}

/// The binary, started by a shell that has run `before`.
#[cfg(unix)]
fn after_shell(folder: &Folder, before: &str, line: &str) -> std::process::Command {
    let mut command = std::process::Command::new("sh");
    command.args(["-c", &format!("{before}; exec \"$0\" {line}"), support::BINARY]);
    command.current_dir(folder.path(""));
    command
}

#[cfg(unix)]
#[test]
fn a_limit_on_the_size_of_a_file_is_an_error_that_leaves_nothing() {
    let folder = Folder::with(&[("v", &VECTOR)]);
    for line in
        ["export v -o o.csv", "export v -o o.nc", "report v -o o.html", "simulate vector -o o"]
    {
        let output = support::output(&mut after_shell(&folder, "ulimit -f 20", line));
        let said = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.code() == Some(2) && said.contains("ulimit -f"), "{line}: {said}");
        assert_eq!(folder.names(), ["v"], "{line}");
    }
}

#[cfg(unix)]
#[test]
fn no_signal_leaves_a_hidden_file_and_one_that_is_ignored_stays_so() {
    use std::os::unix::process::ExitStatusExt;

    use rustix::process::Signal;
    let cases = [
        ("true", [Signal::ALARM; 2]),
        ("true", [Signal::TERM; 2]),
        ("trap '' HUP", [Signal::HUP, Signal::USR1]),
    ];
    for (before, signals) in cases {
        let folder = Folder::with(&[]);
        let line = "simulate vector --seconds 9000000 -o o";
        let mut child = support::Process(support::spawn(&mut after_shell(&folder, before, line)));
        support::wait_until("the file is begun", || !folder.names().is_empty());
        child.signal(signals[0]);
        if signals[0] != signals[1] {
            // Longer than the program takes to act on a signal.
            std::thread::sleep(std::time::Duration::from_millis(300));
            child.signal(signals[1]);
        }
        assert_eq!((child.wait().signal(), folder.names()), (Some(signals[1].as_raw()), vec![]));
    }
}

#[cfg(unix)]
#[test]
fn many_variables_need_few_open_files() {
    let profiler = simulate("workhorse --seconds 300 --cells 60");
    let folder = Folder::with(&[("a", &profiler), ("b", &profiler)]);
    let line = "process a b --window 1 --clock-offset 0 -o o.nc";
    let output = support::output(&mut after_shell(&folder, "ulimit -n 32", line));
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
}
