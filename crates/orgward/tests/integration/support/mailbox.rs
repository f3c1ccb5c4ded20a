//! SMTP listeners on loopback: a small one of our own, and aiosmtpd.

use std::io::{self, BufRead};
use std::process::Stdio;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel};

use base64::prelude::{BASE64_STANDARD, Engine};
use orgward_platform::mail::MailServer;
use orgward_server::app::Settings;
use parking_lot::Mutex;
use serde_json::{Value, json};
use tokio::io::{AsyncBufReadExt, AsyncWriteExt, BufReader};
use tokio::net::{TcpSocket, TcpStream};
use tokio::runtime::Runtime;

use super::peers::TIMEOUT;
use super::{Running, TestApp, postgres_if_chosen, python, text};

/// Returns each message as JSON: its `recipients`, its `plain` and `html` parts, and its headers
/// under their lower-case names.
pub struct Mailbox {
    pub port: u16,
    listener: Listener,
    arrivals: Receiver<Value>,
    pub unread: Vec<Value>,
}

enum Listener {
    Own { runtime: Runtime, idle: Option<TcpSocket>, rules: Rules },
    Aiosmtpd { _process: Running },
}

impl Mailbox {
    /// Accepts mail for everyone but `bounce@`.
    pub fn new() -> Mailbox {
        let mut mailbox = Mailbox::down();
        mailbox.come_up();
        mailbox
    }

    /// Accepts mail only after a login with this user and password.
    pub fn with_login(user: &str, password: &str) -> Mailbox {
        let login = BASE64_STANDARD.encode(format!("\0{user}\0{password}"));
        let mut mailbox = Mailbox::bind(Some(login));
        mailbox.come_up();
        mailbox
    }

    /// From now on gives this reply at one step: `EHLO`, `MAIL`, `RCPT`, or `.` for a message's end.
    pub fn refuse(&self, step: &'static str, reply: &str) {
        let Listener::Own { rules, .. } = &self.listener else {
            panic!("aiosmtpd refuses nothing")
        };
        *rules.refusal.lock() = (step, reply.to_owned());
    }

    /// Reserves a port, but refuses connections until `come_up` is called.
    pub fn down() -> Mailbox {
        Mailbox::bind(None)
    }

    fn bind(login: Option<String>) -> Mailbox {
        let socket = TcpSocket::new_v4().unwrap();
        socket.bind(([127, 0, 0, 1], 0).into()).unwrap();
        let port = socket.local_addr().unwrap().port();
        let (deliver, arrivals) = channel();
        let (runtime, rules) =
            (Runtime::new().unwrap(), Rules { login, deliver, refusal: Arc::default() });
        let listener = Listener::Own { runtime, idle: Some(socket), rules };
        Mailbox { port, listener, arrivals, unread: Vec::new() }
    }

    pub fn come_up(&mut self) {
        let Listener::Own { runtime, idle, rules } = &mut self.listener else {
            panic!("aiosmtpd is up from the start");
        };
        let _inside = runtime.enter();
        let (listener, rules) = (idle.take().unwrap().listen(128).unwrap(), rules.clone());
        runtime.spawn(async move {
            while let Ok((stream, _)) = listener.accept().await {
                tokio::spawn(rules.clone().converse(stream));
            }
        });
    }

    /// A third-party listener, with the options of `peers/smtp_server.py`. It also supports TLS.
    pub fn aiosmtpd(options: &[&str]) -> Mailbox {
        let mut command = python("smtp_server.py");
        command.args(options).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null());
        let mut child = command.spawn().unwrap();
        let mut lines = io::BufReader::new(child.stdout.take().unwrap()).lines();
        let listener = Listener::Aiosmtpd { _process: Running::adopt(child) };
        let port = lines.next().expect("aiosmtpd didn't start").unwrap().parse().unwrap();
        let (deliver, arrivals) = channel();
        std::thread::spawn(move || {
            let mut messages = lines.map_while(Result::ok);
            messages.try_for_each(|line| deliver.send(serde_json::from_str(&line).unwrap()))
        });
        Mailbox { port, listener, arrivals, unread: Vec::new() }
    }

    pub fn url(&self) -> String {
        format!("smtp://127.0.0.1:{}", self.port)
    }

    /// Starts a server that uses this mailbox as the platform's mail server, and lets tenants use
    /// loopback.
    pub fn app(&self, model: &str) -> TestApp {
        let server = MailServer {
            url: self.url().parse().unwrap(),
            from: "App <app@example.com>".parse().unwrap(),
        };
        let allowed_targets = vec!["127.0.0.1".parse().unwrap()];
        let settings =
            Settings { mail_server: Some(server), allowed_targets, ..Settings::default() };
        TestApp::start(model, settings, postgres_if_chosen())
    }

    /// Waits for a message with this in its subject, to `<name>@example.com` or to a whole address.
    #[track_caller]
    pub fn message(&mut self, name: &str, subject: &str) -> Value {
        let address = if name.contains('@') { name.to_owned() } else { super::email(name) };
        let fits = |mail: &Value| {
            mail["recipients"][0] == address && text(&mail["subject"]).contains(subject)
        };
        loop {
            if let Some(at) = self.unread.iter().position(fits) {
                return self.unread.remove(at);
            }
            let Ok(mail) = self.arrivals.recv_timeout(TIMEOUT) else {
                panic!("no mail for {name}, only {:?}", self.unread);
            };
            self.unread.push(mail);
        }
    }

    /// Waits for such a message, and returns the token in its link. The plain and HTML parts must
    /// both have the link.
    #[track_caller]
    pub fn token(&mut self, name: &str, subject: &str) -> String {
        let mail = self.message(name, subject);
        let link = text(&mail["plain"]).lines().find(|line| line.starts_with("http")).unwrap();
        assert!(text(&mail["html"]).contains(&format!("href=\"{link}\"")), "{mail}");
        link.rsplit(['/', '=']).next().unwrap().to_owned()
    }

    /// Whether a message has arrived that the test hasn't read.
    pub fn has_unread(&mut self) -> bool {
        !self.unread.is_empty() || self.arrivals.try_recv().is_ok()
    }
}

/// How our own listener answers.
#[derive(Clone)]
struct Rules {
    /// What must follow `AUTH PLAIN`.
    login: Option<String>,
    deliver: Sender<Value>,
    refusal: Arc<Mutex<(&'static str, String)>>,
}

impl Rules {
    async fn converse(self, stream: TcpStream) -> io::Result<()> {
        let (reader, mut writer) = stream.into_split();
        let mut lines = BufReader::new(reader).lines();
        let (mut is_let_in, mut recipients) = (self.login.is_none(), Vec::new());
        writer.write_all(b"220 localhost\r\n").await?;
        while let Some(line) = lines.next_line().await? {
            let (verb, rest) = line.split_once(' ').unwrap_or((&line, ""));
            let (refused_step, refusal) = self.refusal.lock().clone();
            let reply = match verb {
                _ if verb == refused_step => refusal,
                "EHLO" => "250-localhost\r\n250-8BITMIME\r\n250 AUTH PLAIN".to_owned(),
                "AUTH" => {
                    is_let_in = rest.strip_prefix("PLAIN ") == self.login.as_deref();
                    if is_let_in { "235 Welcome" } else { "535 Wrong credentials" }.to_owned()
                }
                "QUIT" => return writer.write_all(b"221 Bye\r\n").await,
                _ if !is_let_in => "530 Authentication required".to_owned(),
                "MAIL" | "RSET" => {
                    recipients.clear();
                    "250 OK".to_owned()
                }
                "RCPT" => match rest.split(['<', '>']).nth(1).unwrap() {
                    to if to.starts_with("bounce@") => format!("550 <{to}> has no mailbox"),
                    to => {
                        recipients.push(to.to_owned());
                        "250 OK".to_owned()
                    }
                },
                "DATA" => {
                    writer.write_all(b"354 Go on\r\n").await?;
                    let mut message = String::new();
                    loop {
                        let line = lines.next_line().await?.ok_or(io::ErrorKind::UnexpectedEof)?;
                        if line == "." {
                            break;
                        }
                        message.extend([line.strip_prefix('.').unwrap_or(&line), "\r\n"]);
                    }
                    if refused_step == "." {
                        refusal
                    } else {
                        _ = self.deliver.send(describe(&message, &recipients));
                        "250 OK".to_owned()
                    }
                }
                _ => "502 Not implemented".to_owned(),
            };
            writer.write_all(format!("{reply}\r\n").as_bytes()).await?;
        }
        Ok(())
    }
}

fn describe(message: &str, recipients: &[String]) -> Value {
    let message = mailparse::parse_mail(message.as_bytes()).unwrap();
    let mut seen = json!({"recipients": recipients});
    for kind in ["plain", "html"] {
        let part = message.parts().find(|part| part.ctype.mimetype == format!("text/{kind}"));
        seen[kind] = part.unwrap().get_body().unwrap().into();
    }
    for header in &message.headers {
        seen[header.get_key().to_lowercase()] = header.get_value().into();
    }
    seen
}
