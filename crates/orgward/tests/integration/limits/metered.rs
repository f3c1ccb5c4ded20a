//! A server in a process of its own, whose statements and memory can be counted.

use crate::support::*;

pub struct Metered {
    server: Running,
    pub backend: Client,
    pub app: TestApp,
}

impl Metered {
    /// Serves the data that a test has prepared in `app`.
    pub fn serve(mut app: TestApp) -> Metered {
        app.stop();
        let server = Running::serve(&mut app.command(&["serve"]));
        Metered { backend: app.backend.at(&server.url), server, app }
    }

    pub fn acting(&self, user: &str) -> Client {
        self.app.acting(user).at(&self.server.url)
    }

    /// The value of the sample that has this name and these labels.
    pub fn metric(&self, sample: &str) -> u64 {
        let scrape = self.backend.get("/metrics").ok();
        let prefix = format!("orgward_{sample} ");
        let value = text(&scrape).lines().find_map(|line| line.strip_prefix(&prefix));
        value.unwrap_or_else(|| panic!("no {sample} in {scrape}")).parse().unwrap()
    }

    /// Fails if `requests` take more statements. Leave room for those of the background tasks.
    #[track_caller]
    pub fn within_statements(&self, most: u64, requests: impl FnOnce()) {
        let before = self.metric("database_statements_total");
        requests();
        let used = self.metric("database_statements_total") - before;
        assert!(used <= most, "{used} statements");
    }

    /// Fails if `requests` raise the server's peak memory by more.
    #[track_caller]
    pub fn within_mib(&self, most: u64, requests: impl FnOnce()) {
        let before = self.server.peak_mib();
        requests();
        let grown = self.server.peak_mib() - before;
        assert!(grown <= most, "grew by {grown} MiB");
    }
}
