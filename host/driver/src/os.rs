//! The few system calls that the standard library lacks.
#![allow(unsafe_code)]

use std::fs::File;
use std::io;
use std::sync::atomic::AtomicU32;
use std::time::Duration;

/// Keeps the calling thread on one CPU.
#[cfg(target_os = "linux")]
pub fn pin_thread(cpu: usize) -> io::Result<()> {
    let missing = || io::Error::other(format!("this process cannot run on CPU {cpu}"));
    if cpu >= libc::CPU_SETSIZE as usize {
        return Err(missing());
    }
    // SAFETY: all zeros is the empty set, `cpu` is within it, and the size passed is its own.
    let status = unsafe {
        let mut set: libc::cpu_set_t = std::mem::zeroed();
        libc::CPU_SET(cpu, &mut set);
        libc::sched_setaffinity(0, size_of_val(&set), &set)
    };
    if status == 0 { Ok(()) } else { Err(missing()) }
}

/// Keeps the calling thread on one CPU.
#[cfg(not(target_os = "linux"))]
pub fn pin_thread(_cpu: usize) -> io::Result<()> {
    Err(io::Error::other("pinning a thread needs Linux"))
}

/// Has the C library map each large allocation by itself. A table then grows without being copied,
/// and a burst's buffers go back to the system. Left alone, glibc keeps up to 32 MB ones in its heap.
pub fn map_large_allocations() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    for setting in [libc::M_MMAP_THRESHOLD, libc::M_TRIM_THRESHOLD] {
        // SAFETY: the call takes no pointer, and the allocator locks what it changes.
        unsafe { libc::mallopt(setting, 512 << 10) };
    }
}

/// Sleeps while `word` is 1, for at most `timeout`. It may return early.
#[cfg(target_os = "linux")]
pub(crate) fn wait(word: &AtomicU32, timeout: Duration) {
    let timeout =
        libc::timespec { tv_sec: timeout.as_secs() as _, tv_nsec: timeout.subsec_nanos() as _ };
    // SAFETY: the kernel only reads the word and the timeout, which outlive the call.
    unsafe { libc::syscall(libc::SYS_futex, word.as_ptr(), libc::FUTEX_WAIT, 1, &timeout) };
}

/// Ends a [`wait`] on `word`, in this process or another.
#[cfg(target_os = "linux")]
pub(crate) fn wake(word: &AtomicU32) {
    // SAFETY: the kernel uses the address only as a key.
    unsafe { libc::syscall(libc::SYS_futex, word.as_ptr(), libc::FUTEX_WAKE, 1) };
}

#[cfg(not(target_os = "linux"))]
pub(crate) fn wait(_word: &AtomicU32, timeout: Duration) {
    std::thread::sleep(timeout.min(Duration::from_micros(200)));
}

#[cfg(not(target_os = "linux"))]
pub(crate) fn wake(_word: &AtomicU32) {}

/// Marks a file as served until it is closed, even by the death of its process. The mark is a
/// lock on its first byte, which is apart from the lock that a host takes on the whole file.
#[cfg(target_os = "linux")]
pub(crate) fn mark_served(file: &File) {
    lock_first_byte(file, libc::F_OFD_SETLK);
}

/// `None` where the system cannot tell.
#[cfg(target_os = "linux")]
pub(crate) fn is_served(file: &File) -> Option<bool> {
    lock_first_byte(file, libc::F_OFD_GETLK).map(|lock| i32::from(lock.l_type) != libc::F_UNLCK)
}

#[cfg(target_os = "linux")]
fn lock_first_byte(file: &File, command: libc::c_int) -> Option<libc::flock> {
    use std::os::fd::AsRawFd;

    // SAFETY: all zeros is a valid `flock`, and it and the file outlive the call.
    unsafe {
        let mut lock: libc::flock = std::mem::zeroed();
        (lock.l_type, lock.l_len) = (libc::F_WRLCK as _, 1);
        (libc::fcntl(file.as_raw_fd(), command, &mut lock) == 0).then_some(lock)
    }
}

#[cfg(not(target_os = "linux"))]
pub(crate) fn mark_served(_file: &File) {}

#[cfg(not(target_os = "linux"))]
pub(crate) fn is_served(_file: &File) -> Option<bool> {
    None
}

pub(crate) fn page_bytes() -> usize {
    // SAFETY: the call takes no pointer.
    unsafe { libc::sysconf(libc::_SC_PAGESIZE) as usize }
}
