//! Ending a process together with those that it started.

use std::process::Child;

/// Does not reap the process, so that its group's id cannot pass to another before the kill.
#[cfg(unix)]
pub fn has_ended(child: &mut Child) -> bool {
    use rustix::process::{Pid, WaitId, WaitIdOptions as Options, waitid};
    let options = Options::EXITED | Options::NOHANG | Options::NOWAIT;
    !matches!(
        waitid(WaitId::Pid(Pid::from_child(child)), options),
        Ok(None)
    )
}

/// Kills the group that the process leads, and each group that a descendant has started, as
/// `timeout` does.
#[cfg(unix)]
pub fn kill(child: &mut Child) {
    use rustix::process::{Pid, Signal, kill_process_group};
    let leader = Pid::from_child(child).as_raw_nonzero().get();
    for group in groups(leader).into_iter().filter_map(Pid::from_raw) {
        _ = kill_process_group(group, Signal::KILL);
    }
}

/// The leader's group, and those led by a child of any member of one. Without Linux's `/proc` it is
/// the first alone.
#[cfg(unix)]
fn groups(leader: i32) -> Vec<i32> {
    let stat = |entry: std::fs::DirEntry| {
        let id: i32 = entry.file_name().to_str()?.parse().ok()?;
        let bytes = std::fs::read(entry.path().join("stat")).ok()?;
        // The state, the parent and the group follow the name, which may hold anything.
        let after_name = bytes.rsplit(|&byte| byte == b')').next()?;
        let mut fields = str::from_utf8(after_name).ok()?.split_whitespace().skip(1);
        let [parent, group] = [(); 2].map(|()| fields.next()?.parse::<i32>().ok());
        Some((id, (parent?, group?)))
    };
    let entries = std::fs::read_dir("/proc").into_iter().flatten().flatten();
    let processes: std::collections::HashMap<_, _> = entries.filter_map(stat).collect();
    let mut groups = vec![leader];
    while let Some((&id, _)) = processes.iter().find(|&(id, (parent, group))| {
        let is_ours = processes
            .get(parent)
            .is_some_and(|(_, group)| groups.contains(group));
        id == group && is_ours && !groups.contains(id)
    }) {
        groups.push(id);
    }
    groups
}

#[cfg(not(unix))]
pub fn has_ended(child: &mut Child) -> bool {
    !matches!(child.try_wait(), Ok(None))
}

#[cfg(not(unix))]
pub fn kill(child: &mut Child) {
    _ = child.kill();
}
