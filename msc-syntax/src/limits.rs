//! Sizes past which a file is refused, with the code `limit-exceeded`.

/// The size of the largest file that is read: 64 MiB.
pub const MAX_FILE_BYTES: usize = 64 << 20;

/// How deep frames, documents and reference expressions may nest.
pub const MAX_NESTING: usize = 256;

/// How many statements, nodes and items of lists a file may have.
pub const MAX_ITEMS: usize = 2_000_000;

/// How many syntax errors are reported in one file before the rest is left unread.
pub const MAX_SYNTAX_ERRORS: usize = 100;
