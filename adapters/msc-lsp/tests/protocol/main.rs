//! Tests of the server as an editor sees it.

mod client;
mod diagnostics;
mod editing;
mod navigation;
mod robustness;
mod variables;

/// A well-formed purpose, with text outside ASCII before things that matter.
const PURPOSE: &str = "\
msc ping;
  p: instance port;
  sut: instance;
  p: /* 😀 */ label ask; out zurück to sut;
  sut: in zurück from p;
  p, sut: alt begin;
    sut: out yes to p;
    p: in yes from sut after ask;
    p: condition pass;
  alt;
    sut: out no to p;
    p: in no from sut;
    p: condition fail;
  alt end;
  p: endinstance;
  sut: endinstance;
endmsc;
";
