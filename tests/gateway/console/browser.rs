//! Headless Chromium, driven by its DevTools protocol over pipes.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::thread;

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::harness::{PATIENCE, eventually, skip_without};

const FLAGS: [&str; 9] = [
    "--headless",
    "--remote-debugging-pipe",
    "--disable-gpu",
    "--no-first-run",
    // These keep it off the network.
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
];

pub struct Browser {
    child: Child,
    messages: Receiver<Value>,
    last_id: u64,
    session: Option<Value>,
    /// The page's uncaught exceptions, and what the browser refused it or failed to load.
    pub errors: Vec<Value>,
    _profile: TempDir,
}

impl Browser {
    /// `None`, with a notice, if there is no `chromium`.
    pub fn open(url: &str) -> Option<Browser> {
        let path = std::env::var_os("PATH").unwrap_or_default();
        if !std::env::split_paths(&path).any(|folder| folder.join("chromium").is_file()) {
            skip_without("chromium");
            return None;
        }
        let profile = TempDir::new().unwrap();
        let mut command = Command::new("sh");
        // It reads descriptor 3, and writes 4.
        command.args(["-c", r#"exec chromium "$@" 3<&0 4>&1 >/dev/null"#, "sh"]).args(FLAGS);
        command.arg(format!("--user-data-dir={}", profile.path().display()));
        // Its sandbox refuses to run as root.
        command.args(rustix::process::geteuid().is_root().then_some("--no-sandbox"));
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null());
        let mut child = command.spawn().unwrap();
        let output = BufReader::new(child.stdout.take().unwrap());
        let (sender, messages) = mpsc::channel();
        thread::spawn(move || {
            let mut all = output.split(0).map_while(Result::ok);
            all.try_for_each(|message| sender.send(serde_json::from_slice(&message).unwrap()))
        });
        let errors = Vec::new();
        let mut browser =
            Browser { child, messages, last_id: 0, session: None, errors, _profile: profile };
        let target = browser.call("Target.createTarget", json!({"url": "about:blank"}));
        let attach = json!({"targetId": target["targetId"], "flatten": true});
        browser.session = Some(browser.call("Target.attachToTarget", attach)["sessionId"].take());
        browser.call("Runtime.enable", json!({}));
        browser.call("Log.enable", json!({}));
        browser.call("Page.navigate", json!({"url": url}));
        Some(browser)
    }

    fn call(&mut self, method: &str, params: Value) -> Value {
        self.last_id += 1;
        let mut call = json!({"id": self.last_id, "method": method, "params": params});
        if let Some(session) = &self.session {
            call["sessionId"] = session.clone();
        }
        self.child.stdin.as_ref().unwrap().write_all(format!("{call}\0").as_bytes()).unwrap();
        loop {
            let mut message = self.messages.recv_timeout(PATIENCE).expect("Chromium answers");
            if message["id"] == self.last_id {
                return message["result"].take();
            } else if message["method"] == "Runtime.exceptionThrown"
                || message["params"]["entry"]["level"] == "error"
            {
                self.errors.push(message);
            }
        }
    }

    pub fn evaluate(&mut self, expression: &str) -> Value {
        let params = json!({"expression": expression, "returnByValue": true});
        self.call("Runtime.evaluate", params)["result"]["value"].take()
    }

    /// Types into the element that `selector` finds.
    pub fn type_in(&mut self, selector: &str, text: &str) {
        self.evaluate(&format!("document.querySelector({selector:?}).focus()"));
        self.call("Input.insertText", json!({"text": text}));
    }

    /// Waits until the element that `selector` finds has this text in it.
    #[track_caller]
    pub fn await_text(&mut self, selector: &str, text: &str) {
        let expression = format!("document.querySelector({selector:?})?.textContent");
        eventually(&format!("{text:?} in {selector}"), || {
            self.evaluate(&expression).as_str()?.contains(text).then_some(())
        });
    }
}

impl Drop for Browser {
    fn drop(&mut self) {
        // The end of its pipe makes it close its other processes, which a kill would not wait for.
        self.child.stdin = None;
        while self.messages.recv_timeout(PATIENCE).is_ok() {}
        self.child.kill().ok();
        self.child.wait().ok();
    }
}
