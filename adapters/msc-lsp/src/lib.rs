//! A language server for Message Sequence Charts.
