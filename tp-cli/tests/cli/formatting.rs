//! What `tpv fmt` does to files.

use std::fs::{self, Permissions};
use std::os::unix::fs::{PermissionsExt, symlink};

use crate::sandbox::Sandbox;

const UNTIDY: &str = "msc a;   p: out caf\u{e9}  to env; /* kept */ endmsc;\n";

#[test]
fn check_lists_what_formatting_then_changes() {
    let sandbox = Sandbox::new(&[("a.msc", UNTIDY)]);
    sandbox
        .tpv("fmt . --check")
        .exits(1)
        .says("would format a.msc");
    let piped = sandbox
        .tpv("fmt - < a.msc")
        .exits(0)
        .says("/* kept */")
        .output;
    assert_eq!(sandbox.read("a.msc"), UNTIDY);
    sandbox.tpv("fmt .").exits(0).says("formatted a.msc");
    assert_eq!(sandbox.read("a.msc"), piped);
    assert_eq!(sandbox.tpv("fmt . --check").exits(0).output, "");
}

#[test]
fn a_file_keeps_its_encoding_its_permissions_and_its_links() {
    let encode = |text: &str| -> Vec<u8> {
        let text = format!("\u{feff}{}", text.replace('\n', "\r\n"));
        text.encode_utf16().flat_map(u16::to_le_bytes).collect()
    };
    let sandbox = Sandbox::new(&[("plain.txt", UNTIDY)]);
    let tidy = sandbox.tpv("fmt - < plain.txt").output;
    sandbox.write("real", encode(UNTIDY));
    let (real, link) = (sandbox.path("real"), sandbox.path("a.msc"));
    fs::set_permissions(&real, Permissions::from_mode(0o640)).unwrap();
    symlink("real", &link).unwrap();

    sandbox.tpv("fmt .").exits(0);
    assert_eq!(fs::read(&real).unwrap(), encode(&tidy));
    assert_eq!(real.metadata().unwrap().permissions().mode() & 0o777, 0o640);
    assert!(link.is_symlink());
    assert_eq!(fs::read_dir(sandbox.path("")).unwrap().count(), 3);
}

#[test]
fn a_file_with_a_syntax_error_is_left_alone_and_stops_no_other() {
    let broken = "msc a;   p: out to";
    let sandbox = Sandbox::new(&[("a.msc", broken), ("b.msc", UNTIDY)]);
    sandbox
        .tpv("fmt .")
        .exits(1)
        .says("syntax-error")
        .says("formatted b.msc");
    assert_eq!(sandbox.read("a.msc"), broken);
}
