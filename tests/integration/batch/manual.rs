use super::*;

#[test]
fn completions_and_the_man_page_know_the_commands_and_their_options() {
    let folder = Folder::with(&[]);
    for shell in ["bash", "zsh", "fish", "powershell"] {
        let script = folder.exits(0, &format!("completions {shell}")).stdout;
        assert!(script.contains("export") && script.contains("head-position"), "{shell}");
    }
    let page = folder.exits(0, "man").stdout;
    for words in [
        ".TH eddytop 1",
        "EDDYTOP PROCESS",
        "EDDYTOP SIMULATE VECTOR",
        r"\-\-spectra",
        r"\-\-motion\-cutoff",
    ] {
        assert!(page.contains(words), "{words}");
    }
}
