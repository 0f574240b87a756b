//! What the integration tests share.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::Command;

pub const BINARY: &str = env!("CARGO_BIN_EXE_inflow");

/// A path in the repository.
pub fn source(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// The path of a bundled game, such as `paper/send-all`.
pub fn game(name: &str) -> String {
    source(&format!("games/{name}.toml")).display().to_string()
}

/// A command that has ended.
#[derive(Debug)]
pub struct Ran {
    /// `None` if a signal ended it.
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Ran {
    pub fn of(command: &mut assert_cmd::Command) -> Ran {
        let output = command.output().expect("the command starts");
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Ran { code: output.status.code(), stdout: text(&output.stdout), stderr: text(&output.stderr) }
    }

    /// Asserts the exit status.
    #[track_caller]
    pub fn exits(self, code: i32) -> Ran {
        assert_eq!(self.code, Some(code), "\nstdout:\n{}\nstderr:\n{}", self.stdout, self.stderr);
        self
    }

    /// Asserts that the input was refused, in a message with these words.
    #[track_caller]
    pub fn refuses(self, words: &str) {
        assert!(self.stdout.is_empty() && self.stderr.contains(words), "expected `{words}`: {self:#?}");
        self.exits(2);
    }

    #[track_caller]
    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.stdout).expect("standard output is one JSON value")
    }
}

/// A temporary folder in which commands run.
pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Folder {
        Folder(tempfile::tempdir().expect("a temporary folder"))
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), content).unwrap();
    }

    #[track_caller]
    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    /// The names in a subfolder, sorted.
    pub fn list(&self, name: &str) -> Vec<String> {
        let entries = std::fs::read_dir(self.path(name)).unwrap();
        let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    pub fn command(&self, program: &str, args: &[&str]) -> assert_cmd::Command {
        let mut command = assert_cmd::Command::new(program);
        command.args(args).current_dir(self.0.path());
        command
    }

    pub fn run(&self, program: &str, args: &[&str]) -> Ran {
        Ran::of(&mut self.command(program, args))
    }

    pub fn inflow(&self, args: &[&str]) -> Ran {
        self.run(BINARY, args)
    }

    /// Runs a shell script that has `inflow` on its path.
    pub fn shell(&self, script: &str) -> Ran {
        let folder = Path::new(BINARY).parent().unwrap().display();
        let path = format!("{folder}:{}", std::env::var("PATH").unwrap_or_default());
        Ran::of(self.command("bash", &["-c", script]).env("PATH", path))
    }
}

/// Whether all these programs are on the path. See [`available`].
pub fn tools(programs: &[&str]) -> bool {
    let succeeds = |program| Command::new("sh").args(["-c", "command -v \"$0\"", program]).output().unwrap().status;
    programs.iter().all(|program| available(program, succeeds(program).success()))
}

/// Returns `present`. Without its tool a test says that it is skipped, past the harness's capture; in CI it fails.
pub fn available(tool: &str, present: bool) -> bool {
    if !present {
        assert!(std::env::var_os("CI").is_none(), "{tool} is not installed, and CI skips no test");
        let test = std::thread::current().name().unwrap_or("a test").to_owned();
        _ = writeln!(std::io::stderr(), "SKIPPED {test}: {tool} is not installed");
    }
    present
}

/// The Python that `$INFLOW_PYTHON` names, or `python3`, if it can import Spot. See [`available`].
pub fn python_with_spot() -> Option<String> {
    let python = std::env::var("INFLOW_PYTHON").unwrap_or("python3".to_owned());
    let imports = Command::new(&python).args(["-c", "import spot"]).output().is_ok_and(|ran| ran.status.success());
    available("Spot (conda-forge's spot)", imports).then_some(python)
}

/// Its one proposition has a huge BDD in every variable order.
pub const HARD_GAME: &str = r#"
inputs = ["a[97]"]
outputs = ["b[97]"]
guarantees = ["G F ^[0 <= i < 97, 0 < j < 9] (a[i] && b[(i * i * j + j * j * i + j) % 97])"]
"#;
