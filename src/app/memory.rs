//! How much memory the system allows, for runs without `--memory-limit`.

use std::sync::LazyLock;

/// In bytes, less a margin for what the meter does not see: stacks, slack and vectors that are about to double.
pub static ALLOWANCE: LazyLock<Option<usize>> = LazyLock::new(|| {
    let resident = [available(), control_group()].into_iter().flatten().map(|bytes| bytes / 3 * 2);
    // Each thread's heap reserves far more addresses than it fills.
    resident.chain(address_space().map(|bytes| bytes / 4)).min().and_then(|bytes| bytes.try_into().ok())
});

#[cfg(unix)]
fn address_space() -> Option<u64> {
    let limits = [rlimit::Resource::AS, rlimit::Resource::DATA].map(|resource| resource.get_soft().ok());
    limits.into_iter().flatten().filter(|&limit| limit != rlimit::INFINITY).min()
}

#[cfg(not(unix))]
fn address_space() -> Option<u64> {
    None
}

fn available() -> Option<u64> {
    let report = std::fs::read_to_string("/proc/meminfo").ok()?;
    let kibibytes: u64 = report.split_once("MemAvailable:")?.1.split_whitespace().next()?.parse().ok()?;
    Some(kibibytes << 10)
}

/// What is left of the limits of a container, or of a batch system's job.
fn control_group() -> Option<u64> {
    let groups = std::fs::read_to_string("/proc/self/cgroup").ok()?;
    let folders = groups.lines().filter_map(|line| match line.split_once(':')?.1.split_once(':')? {
        ("", path) => Some(("/sys/fs/cgroup", path)),
        ("memory", path) => Some(("/sys/fs/cgroup/memory", path)),
        _ => None,
    });
    let ancestors = folders.flat_map(|(root, path)| {
        std::path::Path::new(path).ancestors().map(move |group| format!("{root}{}", group.display()))
    });
    ancestors.filter_map(|folder| room_in(|file| std::fs::read_to_string(format!("{folder}/{file}")).ok())).min()
}

/// A group's lowest limit, less what it holds and cannot give back. Its cache of files it can.
fn room_in(read: impl Fn(&str) -> Option<String>) -> Option<u64> {
    let number = |file: &str| read(file)?.trim().parse::<u64>().ok();
    let limit = ["memory.max", "memory.high", "memory.limit_in_bytes"].into_iter().filter_map(number).min()?;
    let statistics = read("memory.stat").unwrap_or_default();
    let cached =
        |line: &str| line.strip_prefix("inactive_file ").or(line.strip_prefix("active_file "))?.parse::<u64>().ok();
    let used = number("memory.current").or_else(|| number("memory.usage_in_bytes")).unwrap_or(0);
    // The group's use may be about to fall, so a little room is always tried.
    Some(limit.saturating_sub(used.saturating_sub(statistics.lines().filter_map(cached).sum())).max(limit / 16))
}

#[test]
fn a_group_has_room_up_to_its_lowest_limit() {
    let files = [
        ("memory.max", "max\n"),
        ("memory.high", "1000\n"),
        ("memory.current", "700\n"),
        ("memory.stat", "anon 400\ninactive_file 300\n"),
    ];
    assert_eq!(
        room_in(|file| files.iter().find(|(name, _)| *name == file).map(|(_, text)| text.to_string())),
        Some(600)
    );
}
