//! Compiles the library that is preloaded into SIPp, so that its users need no C compiler.

use std::path::PathBuf;
use std::{env, fs, io};

const SOURCE: &str = "glue/sipp_shim.c";

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed={SOURCE}");
    let library = PathBuf::from(env::var_os("OUT_DIR").unwrap_or_default()).join("sipp_shim.so");
    if env::var("CARGO_CFG_TARGET_OS").as_deref() == Ok("linux") {
        let compiled = cc::Build::new().try_get_compiler().is_ok_and(|compiler| {
            let mut command = compiler.to_command();
            command.args(["-O2", "-shared", "-fPIC", SOURCE, "-ldl", "-o"]);
            command.arg(&library).status().is_ok_and(|it| it.success())
        });
        if compiled {
            return Ok(());
        }
        println!("cargo::warning=cannot compile {SOURCE}, so this build cannot run SIPp scenarios");
    }
    fs::write(library, [])
}
