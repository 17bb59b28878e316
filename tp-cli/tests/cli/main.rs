//! The `tpv` binary, end to end.

mod audit;
mod baseline;
mod browser;
mod commands;
mod configuration;
mod expected_failures;
mod fixtures;
mod formatting;
mod pairing;
mod pictures;
mod process;
mod reports;
mod sandbox;
mod shards;
mod titan;
mod titan_layers;
mod titan_logs;
mod titan_stand_ins;
mod watching;

use sandbox::Sandbox;

/// A purpose that asks, and is answered in one of two ways.
fn purpose(name: &str) -> String {
    format!(
        "msc {name};
  p: out ask to env;
  p: alt begin;
    in yes from env;
    condition pass;
  alt;
    in no from env;
    condition fail;
  alt end;
endmsc;
"
    )
}

/// Test cases for [`purpose`].
const VALID: &str = "a: p ! ask -> b\nb: p ? yes -> pass\n   p ? no -> fail\n";
const INVALID: &str = "a: p ! ask -> b\nb: p ? yes -> pass\n   p ? no -> pass\n";
const VALID_SCRIPT: &str = r#"echo '{"type":"send","port":"p","message":"ask"}'
echo '{"type":"wait"}'
read -r line
case $line in *'"yes"'*) verdict=pass ;; *) verdict=fail ;; esac
echo '{"type":"verdict","verdict":"'$verdict'"}'
"#;

/// Each result of `tpv validate` as `STATUS PURPOSE TEST_CASE CODE...`.
#[track_caller]
fn results(sandbox: &Sandbox, arguments: &str) -> Vec<String> {
    let report = sandbox.tpv(&format!("validate --format json {arguments}"));
    let line = |result: &serde_json::Value| {
        let findings = result["findings"].as_array().unwrap().iter();
        let fields = ["status", "purpose", "test_case"].map(|key| &result[key]);
        let words = fields.into_iter().chain(findings.map(|it| &it["code"]));
        let mut words: Vec<_> = words.filter_map(|it| it.as_str()).collect();
        words.dedup();
        words.join(" ")
    };
    let report = report.json();
    report["results"]
        .as_array()
        .unwrap()
        .iter()
        .map(line)
        .collect()
}
