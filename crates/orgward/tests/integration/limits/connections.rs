//! Clients that are too many, too slow or too large, against a process whose memory is capped.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpStream;

use crate::support::*;

/// The most memory that the server may use for all of a test's clients together.
const MEMORY_CAP_MIB: u64 = 350;

struct Site {
    server: Running,
    backend: Client,
    key: String,
    _app: TestApp,
}

impl Site {
    fn serve(options: &[&str]) -> Site {
        let mut app = TestApp::new();
        let key = text(&app.acme().key(ACME, &["checks:run"])["secret"]).to_owned();
        app.stop();
        let server = Running::serve(app.command(&["serve"]).args(options));
        Site { backend: app.backend.at(&server.url), server, key, _app: app }
    }

    fn connect(&self) -> TcpStream {
        TcpStream::connect(self.server.url.trim_start_matches("http://")).unwrap()
    }

    fn begin_post(&self, framing: &str) -> TcpStream {
        let mut stream = self.connect();
        let head = "POST /v1/check HTTP/1.1\r\nHost: x\r\nContent-Type: application/json";
        write!(stream, "{head}\r\nX-API-Key: {}\r\n{framing}\r\n\r\n", self.key).unwrap();
        stream
    }

    fn assert_is_well(&self) {
        assert!(self.backend.allows("olga", "data:write", ACME));
        let peak = self.server.peak_mib();
        assert!(peak < MEMORY_CAP_MIB, "{peak} MiB");
    }
}

/// Returns the response's status code, or an empty string if the connection is closed.
fn status(stream: &TcpStream) -> String {
    let mut line = String::new();
    _ = BufReader::new(stream).read_line(&mut line);
    line.split(' ').nth(1).unwrap_or_default().to_owned()
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "needs Linux, to read the use of memory")]
fn one_connection_too_many_is_refused_until_another_closes() {
    let site = Site::serve(&["--max-connections", "8"]);
    let idle = [(); 8].map(|()| site.connect());
    site.backend.get("/healthz").problem(503, "busy");
    drop(idle);
    eventually(|| {
        site.backend.try_send("GET", "/healthz", b"").ok().filter(|answer| answer.status == 200)
    });
    site.assert_is_well();
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "needs Linux, to read the use of memory")]
fn what_is_too_large_is_refused_before_it_has_arrived() {
    let site = Site::serve(&[]);
    assert_eq!(status(&site.begin_post("Content-Length: 10000000000")), "413");
    let mut endless = site.begin_post("Transfer-Encoding: chunked");
    endless.write_all("1\r\n \r\n".repeat((1 << 20) + 1).as_bytes()).unwrap();
    assert_eq!(status(&endless), "413");
    let mut long_headers = site.connect();
    _ = write!(long_headers, "GET / HTTP/1.1\r\nCookie: {}", "x".repeat(64 << 10));
    // The server may close the connection with unread bytes, which loses the response.
    assert!(["431", ""].contains(&&*status(&long_headers)));
    site.assert_is_well();
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "needs Linux, to read the use of memory")]
fn six_hundred_megabytes_of_stalled_bodies_are_shed_or_timed_out() {
    let site = Site::serve(&[]);
    let nearly_all = vec![b' '; (1 << 20) - 1];
    let stall = |_| {
        let mut stream = site.begin_post("Content-Length: 1048576");
        stream.write_all(&nearly_all).map(|()| stream).unwrap()
    };
    let stalled: Vec<_> = (0..600).map(stall).collect();
    let question = json!({"user": "olga", "permission": "data:write", "org": "acme", "owner": "x".repeat(200)});
    let large_batch = json!({"checks": vec![question; 1000]});
    site.backend.post("/v1/check/batch", large_batch).ok();
    site.assert_is_well();
    // Socket timeouts don't follow the test's clock, so this really takes 30 seconds.
    let mut statuses: Vec<_> = stalled.iter().map(status).collect();
    statuses.sort();
    statuses.dedup();
    assert_eq!(statuses, ["408", "503"]);
    site.assert_is_well();
}
