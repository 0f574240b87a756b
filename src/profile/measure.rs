//! One run, in a process of its own: so its peak memory is its own, and nothing that it does can end the sweep.

use std::fs::File;
use std::io::{self, Read, Seek};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use super::{Record, Run, Status};

/// How long a process gets beyond its own timeout to report and end.
const GRACE: Duration = Duration::from_secs(5);
const POLL: Duration = Duration::from_millis(10);

/// Runs `program solve`. An error means that no process could be run.
pub fn measure(run: &Run<'_>, program: &Path) -> io::Result<Record> {
    // Files, unlike pipes, never fill up while we wait.
    let (stdout, stderr) = (tempfile::tempfile()?, tempfile::tempfile()?);
    let mut command = Command::new(program);
    command.args(["solve", "--json"]).arg(&run.game.path).args(run.options());
    let began = Instant::now();
    let mut child = command.stdin(Stdio::null()).stdout(stdout.try_clone()?).stderr(stderr.try_clone()?).spawn()?;
    let exit = loop {
        match child.try_wait()? {
            Some(exit) => break Some(exit),
            None if began.elapsed() < run.settings.timeout.saturating_add(GRACE) => std::thread::sleep(POLL),
            None => break child.kill().and_then(|()| child.wait()).map(|_| None)?,
        }
    };
    let seconds = began.elapsed().as_secs_f64();
    let (status, reason) = match (serde_json::from_str(&content(stdout)?), exit) {
        (Ok(summary), _) => return Ok(Record::of_summary(run, summary, seconds)),
        (_, None) => (Status::Timeout, "stopped well past its time".to_owned()),
        (_, Some(exit)) if exit.code() == Some(2) => {
            (Status::Error, content(stderr)?.trim().trim_start_matches("error: ").to_owned())
        }
        (_, Some(exit)) => (Status::Killed, format!("ended without an answer ({exit})")),
    };
    Ok(Record::unanswered(run, status, seconds, Some(reason)))
}

fn content(mut file: File) -> io::Result<String> {
    let mut bytes = Vec::new();
    file.rewind().and_then(|()| file.read_to_end(&mut bytes))?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}
