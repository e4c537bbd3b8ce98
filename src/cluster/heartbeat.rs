//! The pause between two heartbeats. It ends early when a host that was thought to be away
//! calls, so that a host's return is noticed at once.

use std::collections::BTreeSet;
use std::sync::Mutex;
use std::time::Duration;

use tokio::sync::Notify;
use tokio::time::{sleep, timeout};

/// However often unknown hosts call, no wait is shorter than this.
const SHORTEST_PAUSE: Duration = Duration::from_millis(100);

#[derive(Debug, Default)]
pub struct HeartbeatTimer {
    wake_up: Notify,
    present: Mutex<BTreeSet<String>>,
}

impl HeartbeatTimer {
    pub fn note_call(&self, caller: &str) {
        if self
            .present
            .lock()
            .is_ok_and(|present| !present.contains(caller))
        {
            self.wake_up.notify_waiters();
        }
    }

    pub async fn wait(&self, longest: Duration) {
        let woken = timeout(longest, self.wake_up.notified());
        let _ = tokio::join!(sleep(SHORTEST_PAUSE), woken);
    }

    pub fn set_present(&self, host: &str, is_present: bool) {
        if let Ok(mut present) = self.present.lock() {
            present.remove(host);
            present.extend(is_present.then(|| host.to_owned()));
        }
    }
}
