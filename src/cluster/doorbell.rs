//! Is rung when a host that was thought away has called, so that it is greeted at once.

use std::collections::BTreeSet;
use std::sync::Mutex;
use std::time::Duration;

use tokio::sync::Notify;
use tokio::time::{sleep, timeout};

/// However often strangers call, no wait is shorter than this.
const SHORTEST_PAUSE: Duration = Duration::from_millis(100);

#[derive(Debug, Default)]
pub struct Doorbell {
    rung: Notify,
    present: Mutex<BTreeSet<String>>,
}

impl Doorbell {
    pub fn ring(&self, caller: &str) {
        if self
            .present
            .lock()
            .is_ok_and(|present| !present.contains(caller))
        {
            self.rung.notify_waiters();
        }
    }

    pub async fn wait(&self, longest: Duration) {
        let rung = timeout(longest, self.rung.notified());
        let _ = tokio::join!(sleep(SHORTEST_PAUSE), rung);
    }

    pub fn note(&self, host: &str, is_present: bool) {
        if let Ok(mut present) = self.present.lock() {
            present.remove(host);
            present.extend(is_present.then(|| host.to_owned()));
        }
    }
}
