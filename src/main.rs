//! The `stonec` program. The library does all the work, so this only chooses an allocator.

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    stonec::main()
}
