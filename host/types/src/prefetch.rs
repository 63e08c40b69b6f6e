//! Asking for memory before it is needed, so that several cache misses overlap.

/// Starts to load the cache line of `place`. It is only a hint, and the address need not be valid.
#[inline(always)]
#[allow(unsafe_code)]
pub fn prefetch<T>(place: *const T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 has SSE, and a prefetch neither faults nor changes memory.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(place.cast());
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = place;
}

/// [`prefetch`], for every line that the value may lie in.
#[inline(always)]
pub fn prefetch_all<T>(place: *const T) {
    const LINE_BYTES: usize = 64;
    let last = size_of::<T>().saturating_sub(align_of::<T>());
    (0..last).step_by(LINE_BYTES).for_each(|offset| prefetch(place.wrapping_byte_add(offset)));
    prefetch(place.wrapping_byte_add(last));
}
