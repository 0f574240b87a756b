//! How much memory the process uses, and how much it can get.

use std::fs::read_to_string;
use std::path::Path;
use std::process::Command;
use std::sync::LazyLock;

use crate::collections::distinct;

/// Resident bytes, or 0 where the platform does not tell.
pub fn in_use() -> u64 {
    // On Linux the crate walks every page table, which is too slow for a value that is polled.
    let portable = || Some(memory_stats::memory_stats()?.physical_mem as u64);
    field("/proc/self/status", "VmRSS:").or_else(portable).unwrap_or(0)
}

/// The most bytes that were ever resident; the present number where the platform keeps no such record.
pub fn peak() -> u64 {
    field("/proc/self/status", "VmHWM:").unwrap_or_else(in_use)
}

// A limit that is passed unwinds to where the budget began. Without unwinding it would end the caller's program.
#[cfg(panic = "abort")]
compile_error!(
    "inflow stops at a timeout or a memory cap by unwinding, so it needs `panic = \"unwind\"` in your profile"
);

/// Assumed of a machine that does not tell its memory.
const USUAL_MACHINE: u64 = 8 << 30;

/// Half of the tightest limit that the platform reports: a table that grows needs twice its size for a moment.
pub fn available() -> Option<u64> {
    let groups = read_to_string("/proc/self/cgroup").unwrap_or_default();
    let container = control_group_limit(Path::new("/sys/fs/cgroup"), &groups);
    let machine = field("/proc/meminfo", "MemTotal:").or_else(|| *BY_SYSCTL).unwrap_or(USUAL_MACHINE);
    [container, Some(machine), address_space()].into_iter().flatten().min().map(|bytes| bytes / 2)
}

/// The machine's memory on macOS and the BSDs.
static BY_SYSCTL: LazyLock<Option<u64>> = LazyLock::new(|| {
    let ask = |key: &str| Command::new("sysctl").args(["-n", key]).output().ok();
    ["hw.memsize", "hw.physmem"]
        .into_iter()
        .find_map(|key| String::from_utf8(ask(key)?.stdout).ok()?.trim().parse().ok())
});

/// A size that the kernel gives in KiB, in bytes.
fn field(file: &str, key: &str) -> Option<u64> {
    Some(read_to_string(file).ok()?.split_once(key)?.1.split_whitespace().next()?.parse::<u64>().ok()? << 10)
}

/// The tightest limit of the listed groups and their ancestors, in either version of the interface.
fn control_group_limit(mount: &Path, groups: &str) -> Option<u64> {
    let paths = groups.lines().filter_map(|line| Some(Path::new(line.split_once(":/")?.1)));
    let files = distinct(paths.flat_map(Path::ancestors)).into_iter().flat_map(|group| {
        [mount.join(group).join("memory.max"), mount.join("memory").join(group).join("memory.limit_in_bytes")]
    });
    files.filter_map(|file| read_to_string(file).ok()?.trim().parse().ok()).min()
}

/// The limit of `ulimit -v` or `ulimit -d`, which counts reserved bytes such as stacks too.
#[cfg(unix)]
pub fn address_space() -> Option<u64> {
    use rustix::process::{Resource, getrlimit};
    [Resource::As, Resource::Data].into_iter().filter_map(|resource| getrlimit(resource).current).min()
}

#[cfg(not(unix))]
pub fn address_space() -> Option<u64> {
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_limit_on_an_enclosing_group_counts() {
        let mount = tempfile::tempdir().unwrap();
        for (file, text) in
            [("job/step/memory.max", "max\n"), ("job/memory.max", "4096\n"), ("memory/old/memory.limit_in_bytes", "77")]
        {
            let path = mount.path().join(file);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, text).unwrap();
        }
        assert_eq!(control_group_limit(mount.path(), "0::/job/step\n"), Some(4096));
        assert_eq!(control_group_limit(mount.path(), "4:memory:/old\n3:cpu:/\n"), Some(77));
        assert_eq!(control_group_limit(mount.path(), "0::/other\n"), None);
    }
}
