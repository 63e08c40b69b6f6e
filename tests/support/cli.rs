//! Running the real binary in a folder of its own.

use std::path::Path;
use std::process::Command;

use serde_json::Value;
use tempfile::TempDir;

pub struct Folder(TempDir);

pub struct Ran {
    pub status: Option<i32>,
    pub out: String,
    pub err: String,
}

impl Folder {
    /// A folder that holds these files.
    pub fn with<B: AsRef<[u8]>>(files: &[(&str, B)]) -> Folder {
        let folder = TempDir::new().unwrap();
        for (name, bytes) in files {
            std::fs::write(folder.path().join(name), bytes).unwrap();
        }
        Folder(folder)
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }

    /// Runs `tickgate` with these words.
    pub fn run(&self, words: &str) -> Ran {
        let mut command = Command::new(env!("CARGO_BIN_EXE_tickgate"));
        command.args(words.split_whitespace()).current_dir(self.path()).env_remove("TICKGATE_LOG");
        let output = command.output().unwrap();
        let [out, err] = [output.stdout, output.stderr].map(|it| String::from_utf8(it).unwrap());
        Ran { status: output.status.code(), out, err }
    }
}

impl Ran {
    #[track_caller]
    pub fn ok(self) -> Ran {
        assert_eq!(self.status, Some(0), "{}", self.err);
        self
    }

    /// The run failed, and its last words hold `cause`.
    #[track_caller]
    pub fn refused(&self, cause: &str) {
        assert_eq!(self.status, Some(2), "{}", self.err);
        assert!(self.err.contains(cause), "{cause:?} is not in {:?}", self.err);
    }

    /// The output's JSON lines of one type, each as the values of these fields. Null is `-`.
    #[track_caller]
    pub fn events(&self, kind: &str, fields: &str) -> Vec<String> {
        assert_eq!(self.status, Some(0), "{}", self.err);
        let plain = |value: &Value| match value {
            Value::Null => "-".to_owned(),
            Value::String(text) => text.clone(),
            other => other.to_string(),
        };
        let brief = |event: Value| {
            fields.split(' ').map(|field| plain(&event[field])).collect::<Vec<_>>().join(" ")
        };
        let events = self.out.lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
        events.filter(|event| event["type"] == kind).map(brief).collect()
    }
}
