//! What is wrong with the service as a whole. Each problem is in every panel's warnings, and in `health`.

use std::collections::BTreeMap;

use base::printable;
use tokio::sync::watch;

/// A problem for each subject that has one.
#[derive(Clone, Default)]
pub struct Problems(watch::Sender<BTreeMap<String, String>>);

impl Problems {
    /// A new problem is logged. With `None`, the subject is well again.
    pub fn set(&self, subject: &str, problem: Option<&str>) {
        let problem = problem.map(printable);
        self.0.send_if_modified(|all| {
            let has_changed = all.get(subject) != problem.as_ref();
            match problem {
                Some(problem) if has_changed => {
                    log::warn!("{problem}");
                    all.insert(subject.into(), problem);
                }
                Some(_) => {}
                None => drop(all.remove(subject)),
            }
            has_changed
        });
    }

    pub fn all(&self) -> Vec<String> {
        self.0.borrow().values().cloned().collect()
    }

    pub(super) fn changes(&self) -> watch::Receiver<BTreeMap<String, String>> {
        self.0.subscribe()
    }
}
