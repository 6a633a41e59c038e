//! The `anticoord` program.

fn main() -> std::process::ExitCode {
    quiet_mesa();
    anticoord::cli::main()
}

/// Mesa's layer for choosing a display's GPU prints errors on a machine that has no display.
fn quiet_mesa() {
    let is_set = |name| std::env::var_os(name).is_some();
    if cfg!(target_os = "linux")
        && !["XDG_RUNTIME_DIR", "NODEVICE_SELECT", "MESA_VK_DEVICE_SELECT", "DRI_PRIME"].into_iter().any(is_set)
    {
        // SAFETY: no other thread exists yet that could be reading the environment.
        unsafe { std::env::set_var("NODEVICE_SELECT", "1") };
    }
}
