//! `anticoord devices`

use serde_json::json;

use super::Exit;
use super::console::{counted, say, say_json};
use crate::engine::cpu::Simd;
use crate::engine::gpu::Adapter;
use crate::error::Result;
use crate::support::parallel;

/// List the GPU adapters and the CPU's instruction sets
///
/// WGPU_BACKEND (vulkan, metal, dx12 or gl) and WGPU_ADAPTER_NAME narrow the adapters, here and in
/// every other command. --adapter picks among them by number.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  anticoord devices")]
pub(super) struct Devices {}

impl Devices {
    pub(super) fn run(self, json: bool) -> Result<Exit> {
        let (threads, adapters) = (parallel::thread_count(None)?, Adapter::available());
        let simd: Vec<String> = Simd::available().iter().map(Simd::to_string).collect();
        if json {
            return say_json(
                &json!({ "cpu": { "arch": std::env::consts::ARCH, "threads": threads, "simd": simd }, "adapters": adapters }),
            );
        }
        say(format_args!(
            "cpu: {}, {}, {}",
            std::env::consts::ARCH,
            counted(threads, "thread", "threads"),
            simd.join(" ")
        ))?;
        for adapter @ Adapter { index, driver, hardware, .. } in &adapters {
            say(format_args!(
                "gpu {index}: {adapter}, {driver}{}",
                if *hardware { "" } else { " (used only with --backend gpu or --adapter)" }
            ))?;
        }
        if adapters.is_empty() { say("gpu: no adapter was found, so jobs run on the CPU") } else { Ok(Exit::Done) }
    }
}
