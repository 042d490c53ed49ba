//! Keeping turns on one core. Those of a virtual machine differ in speed for seconds at a time, and a
//! twin would otherwise run on the one that the main process leaves idle.

use libc::cpu_set_t;

/// Runs `turn` on the first core that this thread may use.
pub fn on_first<T>(turn: impl FnOnce() -> T) -> T {
    // SAFETY: zeros are an empty set, the call is told its size, and each index is below that.
    let (allowed, first) = unsafe {
        let (mut allowed, mut first) = std::mem::zeroed();
        assert_eq!(libc::sched_getaffinity(0, size_of::<cpu_set_t>(), &mut allowed), 0);
        let core = (0..libc::CPU_SETSIZE as usize).find(|&core| libc::CPU_ISSET(core, &allowed));
        libc::CPU_SET(core.expect("it runs on some core"), &mut first);
        (allowed, first)
    };
    confine(&first);
    let result = turn();
    confine(&allowed);
    result
}

fn confine(cores: &cpu_set_t) {
    // SAFETY: the call is told the size of the set, and only reads it.
    assert_eq!(unsafe { libc::sched_setaffinity(0, size_of::<cpu_set_t>(), cores) }, 0);
}
