//! An allocation that fails ends in UNKNOWN, not in an abort.
//!
//! An allocator may not unwind. So the thread that failed raises a flag and waits, and the watchdog answers for it.

use std::alloc::{GlobalAlloc, Layout, System};
use std::io::{self, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use super::output::{ANSWERED, Exit, JSON};

/// After this long the watchdog is taken to have no memory either.
const PATIENCE: Duration = Duration::from_secs(1);
const HUGE_PAGE: usize = 2 << 20;

static FAILED: AtomicBool = AtomicBool::new(false);

/// The system's allocator, except that it never returns null, and asks for huge pages for large blocks.
pub struct Allocator;

// SAFETY: every call goes to the system's allocator unchanged, and nothing here unwinds.
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        granted(unsafe { System.alloc(layout) }, layout.size())
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        granted(unsafe { System.alloc_zeroed(layout) }, layout.size())
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        granted(unsafe { System.realloc(block, layout, size) }, size)
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { System.dealloc(block, layout) }
    }
}

#[inline]
fn granted(block: *mut u8, size: usize) -> *mut u8 {
    if block.is_null() {
        fail()
    }
    if size >= HUGE_PAGE {
        prefer_huge_pages(block, size);
    }
    block
}

/// Tables of BDD nodes are read at random, so with small pages most reads also miss the processor's table of pages.
#[cfg(target_os = "linux")]
#[cold]
fn prefer_huge_pages(block: *mut u8, size: usize) {
    use rustix::mm::{Advice, madvise};
    // The advice covers whole pages, since the system can only resize a mapping that is all of one kind.
    let offset = block.addr() % rustix::param::page_size();
    // SAFETY: this advice changes neither the contents of the pages nor the rights to them.
    _ = unsafe { madvise(block.wrapping_sub(offset).cast(), offset + size, Advice::LinuxHugepage) };
}

#[cfg(not(target_os = "linux"))]
fn prefer_huge_pages(_: *mut u8, _: usize) {}

pub fn has_failed() -> bool {
    FAILED.load(Ordering::Relaxed)
}

/// Allocates nothing.
extern "C" fn fail() -> ! {
    FAILED.store(true, Ordering::Relaxed);
    std::thread::sleep(PATIENCE);
    let mut stdout = io::stdout().lock();
    if !ANSWERED.swap(true, Ordering::Relaxed) {
        let json = "{\"version\": 1, \"verdict\": \"UNKNOWN\", \"reason\": \"out of memory\"}\n";
        _ = stdout.write_all(if JSON.load(Ordering::Relaxed) { json } else { "UNKNOWN\nout of memory\n" }.as_bytes());
    }
    std::process::exit(Exit::Unknown as i32)
}

/// To be called before any thread starts.
pub fn prepare() {
    // This allocates the buffer that `fail` relies on.
    _ = io::stdout();
    #[cfg(unix)]
    {
        unsafe extern "C" {
            #[link_name = "_ZSt15set_new_handlerPFvvE"]
            safe fn set_new_handler(handler: extern "C" fn() -> !) -> usize;
        }
        // The SAT solver is C++, where a failed `new` would otherwise abort. It brings that language's library along.
        use cadical as _;
        set_new_handler(fail);
    }
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    tune_glibc();
}

#[cfg(all(target_os = "linux", target_env = "gnu"))]
fn tune_glibc() {
    unsafe extern "C" {
        safe fn mallopt(option: i32, value: i32) -> i32;
    }
    const M_TOP_PAD: i32 = -2;
    const M_MMAP_THRESHOLD: i32 = -3;
    const M_ARENA_MAX: i32 = -8;
    if let Some(bytes) = crate::run::memory::address_space() {
        // Each arena reserves 64 MiB, which would use up a tight `ulimit -v` before any work is done.
        mallopt(M_ARENA_MAX, (bytes >> 29).clamp(1, 256) as i32);
    } else {
        // By default a thread's heap grows and shrinks by a system call for every few pages.
        mallopt(M_TOP_PAD, 16 << 20);
        mallopt(M_MMAP_THRESHOLD, 16 << 20);
    }
}
