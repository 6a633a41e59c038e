//! Finding adapters, and a device whose failures are errors and not panics.

use std::sync::{Arc, OnceLock};

use serde::Serialize;
use wgpu::DeviceType;

use crate::error::{Error, Result};

const REMEDY: &str = "install your card's Vulkan, Metal or DirectX 12 driver (on Debian, mesa-vulkan-drivers also gives a software one), or use --backend cpu";

/// A graphics adapter that can run compute shaders.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Adapter {
    /// The name that its driver reports.
    pub name: String,
    /// `discrete`, `integrated`, `virtual`, `software` or `unknown`.
    pub kind: &'static str,
    /// The graphics interface, such as `vulkan`.
    pub api: &'static str,
    /// The driver and its version.
    pub driver: String,
    /// Whether it is a real GPU, which the automatic choice requires.
    pub hardware: bool,
}

impl Adapter {
    /// The adapters that `WGPU_BACKEND` and `WGPU_ADAPTER_NAME` allow, the best first.
    pub fn available() -> Vec<Self> {
        adapters().iter().map(Self::describe).collect()
    }

    fn describe(adapter: &wgpu::Adapter) -> Self {
        let info = adapter.get_info();
        // Some drivers do not admit that they run on the CPU.
        let emulated = ["llvmpipe", "lavapipe", "softpipe", "swiftshader", "basic render"]
            .iter()
            .any(|name| info.name.to_lowercase().contains(name));
        let kind = match info.device_type {
            _ if emulated => "software",
            DeviceType::DiscreteGpu => "discrete",
            DeviceType::IntegratedGpu => "integrated",
            DeviceType::VirtualGpu => "virtual",
            DeviceType::Cpu => "software",
            DeviceType::Other => "unknown",
        };
        let driver = format!("{} {}", info.driver, info.driver_info).trim().to_owned();
        Self {
            name: info.name,
            kind,
            api: info.backend.to_str(),
            driver,
            hardware: !["software", "unknown"].contains(&kind),
        }
    }
}

/// A variable that the program and the Python package set before they look for adapters: Mesa's
/// layer for choosing a display's GPU prints errors on a machine that has no display.
pub fn driver_variable() -> Option<(&'static str, &'static str)> {
    let is_set = |name| std::env::var_os(name).is_some();
    let is_chosen =
        ["XDG_RUNTIME_DIR", "NODEVICE_SELECT", "MESA_VK_DEVICE_SELECT", "DRI_PRIME"].into_iter().any(is_set);
    (cfg!(target_os = "linux") && !is_chosen).then_some(("NODEVICE_SELECT", "1"))
}

fn wanted_name() -> Option<String> {
    std::env::var("WGPU_ADAPTER_NAME").ok().filter(|name| !name.is_empty())
}

fn adapters() -> Vec<wgpu::Adapter> {
    // OpenGL only on request: probing it is slow and noisy on machines without a display.
    let backends = wgpu::Backends::from_env().unwrap_or(wgpu::Backends::PRIMARY);
    let flags = wgpu::InstanceFlags::empty().with_env();
    let instance = wgpu::Instance::new(wgpu::InstanceDescriptor {
        backends,
        flags,
        ..wgpu::InstanceDescriptor::new_without_display_handle_from_env()
    });
    let mut found = pollster::block_on(instance.enumerate_adapters(backends));
    let wanted = wanted_name().unwrap_or_default().to_lowercase();
    found.retain(|adapter| {
        let computes = adapter.get_downlevel_capabilities().flags.contains(wgpu::DownlevelFlags::COMPUTE_SHADERS);
        computes && adapter.get_info().name.to_lowercase().contains(&wanted)
    });
    let rank = |kind| ["discrete", "integrated", "virtual", "unknown"].iter().position(|&known| known == kind);
    found.sort_by_cached_key(|adapter| rank(Adapter::describe(adapter).kind).unwrap_or(usize::MAX));
    found
}

/// The limits that shape the work. Tests lower them.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Bounds {
    pub(crate) binding_bytes: u64,
    pub(crate) workgroups: u32,
}

pub(crate) struct Device {
    pub(crate) adapter: Adapter,
    pub(crate) bounds: Bounds,
    pub(super) device: wgpu::Device,
    pub(super) queue: wgpu::Queue,
    failure: Arc<OnceLock<String>>,
}

impl Device {
    /// Opens the best adapter; `None` if `hardware_only` and that is not hardware.
    pub(crate) fn open(hardware_only: bool) -> Result<Option<Self>> {
        let best = adapters().into_iter().next();
        if hardware_only && best.as_ref().is_none_or(|adapter| !Adapter::describe(adapter).hardware) {
            return Ok(None);
        }
        let adapter = best.ok_or_else(|| {
            Error::Device(match wanted_name() {
                Some(name) => format!(
                    "no GPU adapter matches WGPU_ADAPTER_NAME={name}; unset it to see them all with `anticoord devices`"
                ),
                None => format!("no GPU adapter was found; {REMEDY}"),
            })
        })?;
        let (offered, described) = (adapter.limits(), Adapter::describe(&adapter));
        // Within 2 GiB every index in the shaders fits 32 bits.
        let binding_bytes = offered.max_storage_buffer_binding_size.min(offered.max_buffer_size).min(1 << 31);
        let bounds =
            Bounds { binding_bytes, workgroups: offered.max_compute_workgroups_per_dimension.min(u16::MAX.into()) };
        let request =
            adapter.request_device(&wgpu::DeviceDescriptor { required_limits: offered, ..Default::default() });
        let (device, queue) = pollster::block_on(request)
            .map_err(|e| Error::Device(format!("cannot open {}: {e}; {REMEDY}", described.name)))?;
        let failure = Arc::new(OnceLock::new());
        let (on_error, on_loss) = (failure.clone(), failure.clone());
        device.on_uncaptured_error(Arc::new(move |error| _ = on_error.set(error.to_string())));
        device.set_device_lost_callback(move |_, reason| _ = on_loss.set(format!("the device was lost {reason}")));
        Ok(Some(Self { adapter: described, bounds, device, queue, failure }))
    }

    pub(super) fn error(&self, cause: impl std::fmt::Display) -> Error {
        let cause = self.failure.get().cloned().unwrap_or_else(|| cause.to_string());
        Error::Device(format!("the GPU ({}) failed: {}", self.adapter.name, cause.trim()))
    }

    /// Runs `work`, and reports any failure of the device so far. wgpu panics on some of them.
    pub(super) fn guard<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        match std::panic::catch_unwind(std::panic::AssertUnwindSafe(work)) {
            Ok(result) if self.failure.get().is_none() => result,
            _ => Err(self.error("its driver gave up")),
        }
    }

    /// A zeroed storage buffer.
    pub(super) fn storage(&self, bytes: u64) -> wgpu::Buffer {
        use wgpu::BufferUsages as Usage;
        self.buffer(bytes, Usage::STORAGE | Usage::COPY_SRC | Usage::COPY_DST)
    }

    pub(super) fn buffer(&self, bytes: u64, usage: wgpu::BufferUsages) -> wgpu::Buffer {
        let size = bytes.max(1).next_multiple_of(super::records::QUAD_BYTES);
        // The driver would accept more than the bounds that a test has lowered.
        assert!(size <= self.bounds.binding_bytes || !usage.contains(wgpu::BufferUsages::STORAGE));
        self.device.create_buffer(&wgpu::BufferDescriptor { label: None, size, usage, mapped_at_creation: false })
    }

    pub(super) fn upload<T: bytemuck::Pod>(&self, content: &[T]) -> wgpu::Buffer {
        let buffer = self.storage(size_of_val(content) as u64);
        self.queue.write_buffer(&buffer, 0, bytemuck::cast_slice(content));
        buffer
    }

    /// A function that makes the device fail, as a driver reset would.
    #[cfg(test)]
    pub(crate) fn breaker(&self) -> impl Fn() + use<> {
        let device = self.device.clone();
        move || device.destroy()
    }
}
