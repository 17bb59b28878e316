//! The released items of `msc-lsp`.

use std::io;

use msc_lsp::{serve, serve_stdio};

fn functions() {
    let _: fn(&lsp_server::Connection) -> io::Result<()> = serve;
    let _: fn() -> io::Result<()> = serve_stdio;
}
