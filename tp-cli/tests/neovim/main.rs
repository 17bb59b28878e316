//! `tpv lsp` under a real editor, set up as the manual says.

use std::path::Path;
use std::time::Duration;

const CHART: &str = "\
msc ping;
p: /* 😀 */ out zurück to sut
sut: in zurück from p;
p: condition pass;
endmsc;
";

#[test]
#[ignore = "needs Neovim"]
fn neovim_shows_fixes_renames_and_formats_a_chart() {
    let manual = Path::new(env!("CARGO_MANIFEST_DIR")).join("../docs/editors.md");
    let manual = std::fs::read_to_string(manual).unwrap();
    let setup = manual.split("```").find_map(|it| it.strip_prefix("lua\n"));
    let directory = tempfile::tempdir().unwrap();
    let write = |name, text: &str| std::fs::write(directory.path().join(name), text).unwrap();
    write("init.lua", setup.unwrap());
    write("session.lua", include_str!("session.lua"));
    write("a chart.msc", CHART);

    let binaries = Path::new(env!("CARGO_BIN_EXE_tpv")).parent().unwrap();
    let path = format!("{}:{}", binaries.display(), std::env::var("PATH").unwrap());
    assert_cmd::Command::new("nvim")
        .args(["--headless", "-n", "-i", "NONE", "-u", "init.lua"])
        .args(["-c", "luafile session.lua", "a chart.msc"])
        .current_dir(&directory)
        .env("PATH", path)
        .env("XDG_CACHE_HOME", directory.path())
        .env("XDG_STATE_HOME", directory.path())
        .timeout(Duration::from_secs(120))
        .assert()
        .success();
    assert_eq!(
        std::fs::read_to_string(directory.path().join("a chart.msc")).unwrap(),
        "\
msc ping;
  p: /* 😀 */ out zurück to server;
  server: in zurück from p;
  p: condition pass;
endmsc;
"
    );
}
