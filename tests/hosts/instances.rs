//! Many instances, made and destroyed on several threads, leave nothing behind. It runs in a
//! process of its own, because it reads the whole process's memory and threads.
#![cfg(target_os = "linux")]

use rig::live::child::{Display, in_child};
use rig::{Plugin, signal};

fn status(field: &str) -> usize {
    let status = std::fs::read_to_string("/proc/self/status").unwrap();
    status
        .lines()
        .find_map(|line| line.strip_prefix(field)?.split_whitespace().next()?.parse().ok())
        .unwrap()
}

fn make_and_destroy_100() {
    let work = || {
        let mut plugins: Vec<Plugin> = (0..25)
            .map(|_| Plugin::new(48_000.0, &[("Rate", "1.5"), ("Source", "Sine")]))
            .collect();
        let outputs: Vec<_> =
            plugins.iter_mut().map(|plugin| plugin.run(&signal::silence(6000))).collect();
        assert!(
            outputs.iter().all(|output| *output == outputs[0])
                && rig::meter::peak(&outputs[0]) > 0.4
        );
    };
    // Joined one by one, since a scope does not wait for its threads to exit.
    [(); 4]
        .map(|()| std::thread::spawn(work))
        .into_iter()
        .for_each(|thread| thread.join().unwrap());
}

/// The bytes in use on the heap, which the plugin shares with this process.
#[cfg(target_env = "gnu")]
fn heap_bytes() -> usize {
    unsafe extern "C" {
        fn mallinfo2() -> Counts;
    }
    #[repr(C)]
    struct Counts([usize; 10]);
    // SAFETY: glibc's function takes nothing, and returns ten counts by value.
    let Counts([_, _, _, _, mapped, _, _, allocated, ..]) = unsafe { mallinfo2() };
    mapped + allocated
}

#[test]
#[cfg(target_env = "gnu")]
fn a_hundred_instances_leave_no_memory_or_thread_behind() {
    in_child("instances", Display::None, || {
        let threads = status("Threads:");
        make_and_destroy_100();
        let before = heap_bytes();
        make_and_destroy_100();
        let leaked = heap_bytes().saturating_sub(before);
        assert!(leaked < 20_000, "{leaked} bytes were left by 100 instances");
        assert_eq!(status("Threads:"), threads);
    });
}
