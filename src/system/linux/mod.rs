//! Linux, on any processor.

mod cores;
mod files;
mod glibc;
mod heap;
mod memory;
mod process;
mod run;

pub(super) use self::cores::{current_core, leave_core};
pub use self::files::{FileIdentity, exchange, is_stdin_a_device, make_executable, open_descriptor};
pub use self::glibc::own_glibc;
pub use self::heap::prepare_heap;
pub(super) use self::memory::{address_space_limit, on_new_stack};
pub use self::process::{exit_with, prepare_process};
pub use self::run::execute;
