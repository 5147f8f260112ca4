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

/// The limit of a container, or of a batch system's job.
fn control_group() -> Option<u64> {
    let groups = std::fs::read_to_string("/proc/self/cgroup").ok()?;
    let files = groups.lines().filter_map(|line| match line.split_once(':')?.1.split_once(':')? {
        ("", path) => Some(("/sys/fs/cgroup", path, "memory.max")),
        ("memory", path) => Some(("/sys/fs/cgroup/memory", path, "memory.limit_in_bytes")),
        _ => None,
    });
    let limits = files.flat_map(|(root, path, file)| {
        let read =
            move |group: &std::path::Path| std::fs::read_to_string(format!("{root}{}/{file}", group.display())).ok();
        std::path::Path::new(path).ancestors().filter_map(move |group| read(group)?.trim().parse().ok())
    });
    limits.min()
}
