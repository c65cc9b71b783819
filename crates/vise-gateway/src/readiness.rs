use tokio::sync::Mutex;
use tokio::time::{Instant, timeout};
use vise_store::LeaseStore;

use crate::settings::Settings;

/// Asks a store whether it can write. Anyone may ask and a probe writes, so those who ask at once share one.
#[derive(Default)]
pub(crate) struct Readiness {
    /// When the latest probe ended, and whether it passed.
    latest: Mutex<Option<(Instant, bool)>>,
}

impl Readiness {
    pub(crate) async fn of(&self, store: &dyn LeaseStore) -> bool {
        let asked = Instant::now();
        let probe = async {
            let mut latest = self.latest.lock().await;
            if let Some((ended, has_passed)) = *latest
                && ended > asked
            {
                return has_passed;
            }
            let has_passed = store.ping().await.is_ok();
            *latest = Some((Instant::now(), has_passed));
            has_passed
        };
        timeout(Settings::STORE_GRACE, probe).await.unwrap_or(false)
    }
}
