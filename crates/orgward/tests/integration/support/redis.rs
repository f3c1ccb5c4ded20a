//! A real Redis, or Valkey, for one test.

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use super::{Running, free_port};

pub struct RedisServer {
    program: &'static str,
    port: u16,
    pub process: Option<Running>,
}

impl RedisServer {
    pub const PASSWORD: &str = "not-for-the-log";

    pub fn new() -> RedisServer {
        let is_here = |program: &&str| Command::new(program).arg("--version").output().is_ok();
        let program = ["valkey-server", "redis-server"].into_iter().find(is_here);
        let program = program.expect("this test needs Redis or Valkey: run scripts/test");
        let mut server = RedisServer { program, port: free_port(), process: None };
        server.start();
        server
    }

    pub fn url(&self) -> String {
        format!("redis://:{}@127.0.0.1:{}", RedisServer::PASSWORD, self.port)
    }

    /// Starts the server with no data.
    pub fn start(&mut self) {
        let mut command = Command::new(self.program);
        command.args(["--bind", "127.0.0.1", "--save", "", "--requirepass", RedisServer::PASSWORD]);
        let mut child = command
            .args(["--port", &self.port.to_string()])
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let mut log = BufReader::new(child.stdout.take().unwrap()).lines();
        self.process = Some(Running::adopt(child));
        assert!(log.any(|line| line.unwrap().contains("Ready to accept connections")));
    }

    pub fn kill(&mut self) {
        self.process = None;
    }
}
