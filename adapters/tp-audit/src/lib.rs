//! Drafts the purpose of a test that has no chart, and tries the test against the rules of its protocol.
//!
//! A purpose that is drawn from a test proves little by itself. The worth of an audit lies in the
//! [`Rule`]s, which widen that purpose by what a correct SUT may also do.
//!
//! ```
//! let directory = tempfile::tempdir()?;
//! let file = directory.path().join("ping.xml");
//! let steps = r#"<send><![CDATA[INVITE sip:a@b SIP/2.0]]></send> <recv response="486"/>"#;
//! std::fs::write(&file, format!("<scenario>{steps}</scenario>"))?;
//!
//! let chart = tp_audit::sipp::draft(&file, Default::default(), &|rule| rule.is_default).unwrap();
//! assert!(chart.contains("in 100(INVITE) from env;"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod draft;
mod outcome;
mod paced;
mod rule;
pub mod sipp;
#[doc(hidden)]
pub mod titan;
mod trial;

use tp_validity::explain::Explanation;

pub use draft::text::PORT;
pub use outcome::Audit;
pub use rule::Rule;

/// The rules of all protocols. Those whose findings matter most come first.
pub fn rules() -> impl Iterator<Item = Rule> {
    sipp::rules()
}

/// What the codes mean that only an audit gives.
pub fn explanations() -> impl Iterator<Item = Explanation> {
    let remarks = [outcome::SET_ASIDE, outcome::UNFOLLOWED_FLOW];
    let own = rules().filter(|it| tp_validity::explain::find(it.code.name).is_none());
    let rules = own.map(|it| Explanation::new("Rules of SIP", &it.code));
    rules.chain(remarks.map(|it| Explanation::new("Remarks of an audit", &it)))
}
