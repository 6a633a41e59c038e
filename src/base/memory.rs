//! Refuses work that is bound to run out of memory, since running out aborts the process.

use crate::base::error::{Result, ensure};

/// Below this, asking costs more than it can save.
const WORTH_ASKING: u64 = 64 << 20;

/// Whether the process may take `bytes` more.
pub(crate) fn has_room(bytes: u64) -> bool {
    // The pages are never touched, so this costs nothing, and it meets `ulimit` and the system's own bound.
    let is_granted = || usize::try_from(bytes).is_ok_and(|bytes| memmap2::MmapMut::map_anon(bytes).is_ok());
    bytes < WORTH_ASKING || (is_granted() && group_limit().is_none_or(|limit| bytes <= limit))
}

/// Fails unless it may. `what` goes before "would take" in the message.
pub(crate) fn check_room(bytes: u64, what: impl FnOnce() -> String) -> Result<()> {
    ensure!(
        has_room(bytes),
        "{} would take about {:.1} GiB of memory, more than this process can get",
        what(),
        bytes as f64 / f64::from(1 << 30)
    );
    Ok(())
}

/// The tightest limit of the Linux control groups that it is in, as in a container or a Slurm job.
fn group_limit() -> Option<u64> {
    let groups = std::fs::read_to_string("/proc/self/cgroup").ok()?;
    let own = std::path::Path::new("/sys/fs/cgroup").join(groups.lines().find_map(|line| line.strip_prefix("0::/"))?);
    own.ancestors()
        .filter_map(|group| std::fs::read_to_string(group.join("memory.max")).ok()?.trim().parse().ok())
        .min()
}
