//! How much memory the process uses, and how much it can get.

/// Resident bytes, or 0 where the platform does not tell.
pub fn in_use() -> u64 {
    memory_stats::memory_stats().map_or(0, |stats| stats.physical_mem as u64)
}

/// Half of the tightest limit that the platform reports: a table that grows needs twice its size for a moment.
pub fn available() -> Option<u64> {
    let read = |path: &str| std::fs::read_to_string(path).ok();
    let container = read("/sys/fs/cgroup/memory.max").and_then(|text| text.trim().parse::<u64>().ok());
    let machine =
        read("/proc/meminfo").and_then(|text| Some(text.split_whitespace().nth(1)?.parse::<u64>().ok()? << 10));
    [container, machine, address_space()].into_iter().flatten().min().map(|bytes| bytes / 2)
}

#[cfg(unix)]
fn address_space() -> Option<u64> {
    rustix::process::getrlimit(rustix::process::Resource::As).current
}

#[cfg(not(unix))]
fn address_space() -> Option<u64> {
    None
}
