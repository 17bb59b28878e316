//! A language server for Message Sequence Charts and state tables.
//!
//! It shows the diagnostics of `tpv check` while a chart is typed, with their quick fixes, and
//! offers navigation, completion, renaming, an outline, hover, colours and formatting. It checks
//! nothing itself: it only translates between the protocol and the other crates.
//!
//! ```no_run
//! msc_lsp::serve_stdio()?;
//! # Ok::<(), std::io::Error>(())
//! ```

mod data;
mod document;
mod features;
mod names;
mod positions;
mod related_files;
mod server;
mod uri;
mod variables;

use std::io;

use lsp_server::Connection;

pub use server::serve;

/// Serves one editor on standard input and output, until it says `exit`.
///
/// It is an error if the editor breaks the protocol, or leaves without a `shutdown`.
pub fn serve_stdio() -> io::Result<()> {
    let (connection, threads) = Connection::stdio();
    let served = serve(&connection);
    drop(connection);
    // After an error the reader may wait for input for ever, so it is not joined.
    served?;
    threads.join()
}
