/// Calls a function that does not exist, so the program links only if no path leads to a panic.
#[panic_handler]
fn panic(info: &core::panic::PanicInfo) -> ! {
    unsafe extern "C" {
        safe fn a_panic_is_reachable() -> !;
    }
    // Keeps the places of any panics in the assembly, for whoever has to find them.
    core::hint::black_box(info);
    a_panic_is_reachable()
}
