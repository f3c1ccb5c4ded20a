//! A server in a process of its own, whose statements and memory can be counted.

use std::io::Write;
use std::net::TcpStream;

use crate::support::*;

pub struct Metered {
    pub server: Running,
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

    /// Sends the head of a request on behalf of a user, and leaves the rest to the test.
    pub fn begin(&self, user: &str, method_and_path: &str, body_bytes: usize) -> TcpStream {
        self.begin_framed(user, method_and_path, &format!("Content-Length: {body_bytes}"))
    }

    pub fn begin_framed(&self, user: &str, method_and_path: &str, framing: &str) -> TcpStream {
        let stream = TcpStream::connect(self.server.url.trim_start_matches("http://")).unwrap();
        self.write_head(stream, user, method_and_path, framing)
    }

    /// Asks for a path twice on one connection, since the kernel may buffer all of one 4 MB answer.
    pub fn leave_unread(&self, user: &str, path: &str) -> TcpStream {
        let get = format!("GET {path}");
        self.write_head(self.begin(user, &get, 0), user, &get, "Content-Length: 0")
    }

    fn write_head(
        &self,
        mut stream: TcpStream,
        user: &str,
        method_and_path: &str,
        framing: &str,
    ) -> TcpStream {
        let headers: String = (self.acting(user).headers.iter())
            .map(|(name, value)| format!("{name}: {value}\r\n"))
            .collect();
        let body = format!("Content-Type: application/json\r\n{framing}\r\n");
        write!(stream, "{method_and_path} HTTP/1.1\r\nHost: x\r\n{headers}{body}\r\n").unwrap();
        stream
    }

    /// Waits until at least `count` requests are waiting for a turn at a resource.
    pub fn until_waiting(&self, resource: &str, count: u64) {
        let sample = format!("requests_waiting{{resource=\"{resource}\"}}");
        eventually(|| (self.metric(&sample) >= count).then_some(()));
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

    /// Fails if the queries of `requests` return more rows.
    #[track_caller]
    pub fn within_rows(&self, most: u64, requests: impl FnOnce()) {
        let before = self.metric("database_rows_total");
        requests();
        let read = self.metric("database_rows_total") - before;
        assert!(read <= most, "{read} rows");
    }

    /// Repeats a request, and fails unless most of its work is done on the worker threads.
    #[track_caller]
    pub fn is_for_workers(&self, request: impl Fn()) {
        let ticks = || ["tokio", "worker"].map(|threads| self.server.ticks_of(threads));
        let before = ticks();
        let used = loop {
            request();
            let used = [0, 1].map(|at| ticks()[at].saturating_sub(before[at]));
            if used[0] + used[1] >= 60 {
                break used;
            }
        };
        assert!(used[0] < used[1], "{used:?}");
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
