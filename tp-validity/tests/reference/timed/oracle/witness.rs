//! A run that shows a fault.

use std::fmt;
use std::rc::Rc;

/// A step of a run, and the rest of the run. The last step names the fault.
#[derive(Clone)]
pub struct Witness(Rc<(String, Option<Witness>)>);

impl Witness {
    pub(super) fn end(fault: String) -> Self {
        Self(Rc::new((format!("=> {fault}"), None)))
    }

    fn steps(&self) -> impl Iterator<Item = &str> {
        std::iter::successors(Some(self), |it| it.0.1.as_ref()).map(|it| it.0.0.as_str())
    }

    pub(super) fn deviates(&self) -> bool {
        self.steps().any(|it| it.starts_with('~'))
    }

    pub(super) fn after(self, step: String) -> Self {
        Self(Rc::new((step, Some(self))))
    }
}

/// Ticks in a row are added up.
impl fmt::Display for Witness {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut seconds = 0.0;
        for step in self.steps() {
            match step.parse::<f64>() {
                Ok(tick) => seconds += tick,
                Err(_) if seconds == 0.0 => write!(f, " {step}")?,
                Err(_) => write!(f, " +{}s {step}", std::mem::take(&mut seconds))?,
            }
        }
        Ok(())
    }
}
