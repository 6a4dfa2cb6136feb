//! A running `cacsim serve`, and the least of HTTP with which to ask it.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Command, Stdio};

use serde_json::Value;

use crate::support::*;

pub struct LabServer {
    child: Child,
    pub address: String,
    pub host: String,
    pub query: String,
}

impl LabServer {
    pub fn start(desk: &Desk, arguments: &[&str]) -> Self {
        let mut command = Command::new(PROGRAM);
        command.current_dir(desk.path(".")).args(["serve", "--port", "0", "--no-open"]).args(arguments);
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
        let address = BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        let (host, query) = address.strip_prefix("http://").unwrap().split_once('/').unwrap();
        Self { child, host: host.into(), query: query.into(), address }
    }

    /// The status, and the rest unread. Version 1.0 spares the reader chunks.
    pub fn send(&self, line: &str, headers: &str, body: &str) -> (u16, BufReader<TcpStream>) {
        let mut stream = TcpStream::connect(&self.host).unwrap();
        _ = write!(stream, "{line} HTTP/1.0\r\n{headers}Content-Length: {}\r\n\r\n{body}", body.len());
        let mut reader = BufReader::new(stream);
        let head: Vec<String> =
            reader.by_ref().lines().map(Result::unwrap).take_while(|line| !line.is_empty()).collect();
        (head[0].split(' ').nth(1).unwrap().parse().unwrap(), reader)
    }

    /// The answers as they come.
    pub fn stream(&self, path: &str, question: &Value) -> impl Iterator<Item = Value> + use<> {
        let headers = format!("Host: {0}\r\nOrigin: http://{0}\r\n", self.host);
        let (status, reader) = self.send(&format!("POST /{path}{}", self.query), &headers, &question.to_string());
        assert_eq!(status, 200);
        reader.lines().map(|line| serde_json::from_str(&line.unwrap()).unwrap())
    }

    /// The last answer.
    pub fn ask(&self, path: &str, question: &Value) -> Value {
        self.stream(path, question).last().expect("the lab gave no answer")
    }
}

impl Drop for LabServer {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}
