//! The `inflow` command.

#[global_allocator]
static ALLOCATOR: inflow::cli::Allocator = inflow::cli::Allocator;

fn main() {
    inflow::cli::main();
}
