//! Drives Chromium by its DevTools protocol, over a pipe.
#![cfg(unix)]

use std::io::{BufRead, BufReader, Write};
use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::process::{Child, ChildStdout, Command, Stdio};

use serde_json::{Value, json};

const FLAGS: &str = "--headless --remote-debugging-pipe --disable-gpu --disable-quic --no-first-run \
                     --disable-background-networking --disable-component-update --disable-sync";

pub struct Chromium {
    child: Child,
    replies: BufReader<ChildStdout>,
    session: Value,
    sent: u64,
    pub events: Vec<Value>,
}

impl Chromium {
    /// `None` if there is none on the PATH. Its profile and its downloads go into the folder.
    pub fn open(address: &str, folder: &Path) -> Option<Self> {
        let runs =
            |name: &&str| Command::new(name).arg("--version").output().is_ok_and(|output| output.status.success());
        let program = ["chromium", "chromium-browser", "google-chrome"].into_iter().find(runs)?;
        let is_root = folder.metadata().unwrap().uid() == 0;
        // The protocol wants descriptors 3 and 4, which the shell can give without unsafe code.
        let mut child = Command::new("sh")
            .args(["-c", "exec \"$0\" \"$@\" 3<&0 4>&1 </dev/null >/dev/null 2>&1", program])
            .args(FLAGS.split(' ').chain(is_root.then_some("--no-sandbox")))
            .arg(format!("--user-data-dir={}", folder.join("profile").display()))
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let replies = BufReader::new(child.stdout.take().unwrap());
        let mut browser = Self { child, replies, session: Value::Null, sent: 0, events: Vec::new() };
        browser.call("Browser.setDownloadBehavior", json!({"behavior": "allow", "downloadPath": folder}));
        let target = browser.call("Target.createTarget", json!({"url": "about:blank"}))["targetId"].clone();
        browser.session =
            browser.call("Target.attachToTarget", json!({"targetId": target, "flatten": true}))["sessionId"].clone();
        ["Page", "Runtime", "Network", "Log"]
            .iter()
            .for_each(|domain| _ = browser.call(&format!("{domain}.enable"), json!({})));
        browser.resize(1280, 900);
        browser.call("Page.navigate", json!({"url": address}));
        browser.wait_for("location.protocol !== 'about:' && document.readyState === 'complete'");
        Some(browser)
    }

    fn call(&mut self, method: &str, params: Value) -> Value {
        self.sent += 1;
        let mut request = json!({"id": self.sent, "method": method, "params": params});
        if !self.session.is_null() {
            request["sessionId"] = self.session.clone();
        }
        write!(self.child.stdin.as_ref().unwrap(), "{request}\0").unwrap();
        loop {
            let mut bytes = Vec::new();
            self.replies.read_until(0, &mut bytes).unwrap();
            let reply: Value = serde_json::from_slice(bytes.strip_suffix(&[0]).expect("Chromium ended")).unwrap();
            if reply["id"] == self.sent {
                assert!(
                    reply["error"].is_null() && reply["result"]["exceptionDetails"].is_null(),
                    "{request}: {reply}"
                );
                return reply["result"].clone();
            }
            self.events.push(reply);
        }
    }

    pub fn value(&mut self, expression: &str) -> Value {
        self.call("Runtime.evaluate", json!({"expression": expression, "returnByValue": true}))["result"]["value"]
            .clone()
    }

    pub fn wait_for(&mut self, condition: &str) {
        let is_met = (0..1200).any(|_| {
            std::thread::sleep(std::time::Duration::from_millis(50));
            self.value(condition) == true
        });
        assert!(is_met, "{condition}");
    }

    pub fn wait_for_text(&mut self, selector: &str, text: &str) {
        self.wait_for(&format!(
            "Boolean(document.querySelector({})?.textContent.includes({}))",
            json!(selector),
            json!(text)
        ));
    }

    pub fn reload(&mut self) {
        self.value("window.isOld = true");
        self.call("Page.reload", json!({}));
        self.wait_for("!window.isOld && document.readyState === 'complete'");
    }

    pub fn type_text(&mut self, text: &str) {
        self.call("Input.insertText", json!({"text": text}));
    }

    /// Nothing was thrown or logged, and nothing was fetched but from there.
    pub fn assert_quiet(&self, home: &str) {
        for event in &self.events {
            let url = event["params"]["request"]["url"].as_str().unwrap_or("data:");
            assert!(url.starts_with("data:") || url.starts_with(home), "{event}");
            assert!(
                !["Runtime.exceptionThrown", "Runtime.consoleAPICalled", "Log.entryAdded"]
                    .map(Value::from)
                    .contains(&event["method"]),
                "{event}"
            );
        }
    }

    /// A property of the first element that matches.
    pub fn get(&mut self, selector: &str, property: &str) -> Value {
        self.value(&format!("document.querySelector({}).{property}", json!(selector)))
    }

    pub fn text(&mut self, selector: &str) -> String {
        self.get(selector, "textContent").as_str().unwrap().into()
    }

    pub fn hover(&mut self, selector: &str) -> [f64; 2] {
        self.get(selector, "scrollIntoView({block: 'center', behavior: 'instant'})");
        let bounds = self.get(selector, "getBoundingClientRect().toJSON()");
        let [x, y] = [("x", "width"), ("y", "height")]
            .map(|(start, size)| bounds[start].as_f64().unwrap() + bounds[size].as_f64().unwrap() / 2.0);
        self.call("Input.dispatchMouseEvent", json!({"type": "mouseMoved", "x": x, "y": y}));
        [x, y]
    }

    pub fn click(&mut self, selector: &str) {
        let [x, y] = self.hover(selector);
        for kind in ["mousePressed", "mouseReleased"] {
            self.call(
                "Input.dispatchMouseEvent",
                json!({"type": kind, "x": x, "y": y, "button": "left", "clickCount": 1}),
            );
        }
    }

    pub fn press(&mut self, key: &str, code: u32) {
        for kind in ["keyDown", "keyUp"] {
            self.call("Input.dispatchKeyEvent", json!({"type": kind, "key": key, "windowsVirtualKeyCode": code}));
        }
    }

    pub fn resize(&mut self, width: u32, height: u32) {
        self.call(
            "Emulation.setDeviceMetricsOverride",
            json!({"width": width, "height": height, "deviceScaleFactor": 1, "mobile": false}),
        );
    }
}

impl Drop for Chromium {
    fn drop(&mut self) {
        // It ends when its pipe closes, and takes its helper processes along.
        drop(self.child.stdin.take());
        _ = self.child.wait();
    }
}
