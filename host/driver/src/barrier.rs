//! Orders the processor's accesses as a device sees them.
//!
//! Rust's fences order them only among processors. On AArch64 a device is further out, in the
//! outer shareable domain. x86-64 keeps these orders by itself, so only the compiler is held back.
#![allow(unsafe_code)]

/// Earlier reads come before every later access.
#[inline]
pub(crate) fn after_read() {
    #[cfg(target_arch = "aarch64")]
    // SAFETY: a barrier changes no register and no memory.
    unsafe {
        std::arch::asm!("dmb oshld", options(nostack, preserves_flags));
    }
    #[cfg(not(target_arch = "aarch64"))]
    fence();
}

/// Every earlier access comes before later writes. Reads count too, because a doorbell lets the
/// card overwrite the completions that the host has read.
#[inline]
pub(crate) fn before_write() {
    #[cfg(target_arch = "aarch64")]
    // SAFETY: a barrier changes no register and no memory.
    unsafe {
        std::arch::asm!("dmb osh", options(nostack, preserves_flags));
    }
    #[cfg(not(target_arch = "aarch64"))]
    fence();
}

#[cfg(not(target_arch = "aarch64"))]
#[inline]
fn fence() {
    use std::sync::atomic::Ordering::SeqCst;

    if cfg!(target_arch = "x86_64") {
        std::sync::atomic::compiler_fence(SeqCst);
    } else {
        std::sync::atomic::fence(SeqCst);
    }
}
