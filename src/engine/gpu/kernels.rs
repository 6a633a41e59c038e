//! The compiled shaders, and the layouts of their three bind groups.

use std::num::NonZeroU64;

use wgpu::BufferBindingType;

use super::device::Device;
use super::records::Call;
use super::tiling::Shape;
use crate::ensemble::chance::Chance;

const SOURCE: &str = concat!(
    include_str!("../../../shaders/shared.wgsl"),
    include_str!("../../../shaders/planes.wgsl"),
    include_str!("../../../shaders/draw.wgsl"),
    include_str!("../../../shaders/cutoffs.wgsl"),
    include_str!("../../../shaders/chance.wgsl"),
    include_str!("../../../shaders/visits.wgsl"),
    include_str!("../../../shaders/step.wgsl"),
    include_str!("../../../shaders/registers.wgsl"),
);

/// Matches `GROUP` in `shaders/shared.wgsl`.
pub(super) const GROUP: u32 = 64;

#[derive(Clone, Copy)]
pub(super) enum Kernel {
    DrawStarts,
    DrawPlanes,
    Classify,
    PlanVisits,
    StepRows,
    CountPieces,
    StepHubs,
    CopyLanes,
    CompareLanes,
    CountLanes,
    SignOff,
}

/// In the order of [`Kernel`].
const ENTRY_POINTS: [&str; 11] = [
    "draw_starts",
    "draw_planes",
    "classify",
    "plan_visits",
    "step_rows",
    "count_pieces",
    "step_hubs",
    "copy_lanes",
    "compare_lanes",
    "count_lanes",
    "sign_off",
];

/// The bind groups, by their numbers in the shaders.
#[derive(Clone, Copy)]
pub(super) enum Group {
    Batch,
    Registers,
    Tile,
}

pub(super) struct Kernels {
    layouts: [wgpu::BindGroupLayout; 3],
    pipelines: [wgpu::ComputePipeline; ENTRY_POINTS.len()],
}

impl Kernels {
    pub(super) fn new(gpu: &Device, shape: &Shape, chance: &Chance) -> Self {
        let device = &gpu.device;
        let [read, write] = [true, false].map(|read_only| BufferBindingType::Storage { read_only });
        let bindings: [&[_]; 3] =
            [&[BufferBindingType::Uniform, read, write], &[read, write], &[read, read, write, write]];
        let layouts = bindings.map(|kinds| {
            let entry = |(&ty, binding)| wgpu::BindGroupLayoutEntry {
                binding,
                visibility: wgpu::ShaderStages::COMPUTE,
                ty: wgpu::BindingType::Buffer {
                    ty,
                    has_dynamic_offset: ty == BufferBindingType::Uniform,
                    min_binding_size: None,
                },
                count: None,
            };
            let entries: Vec<_> = kinds.iter().zip(0..).map(entry).collect();
            device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label: None, entries: &entries })
        });
        let bind_group_layouts = &layouts.each_ref().map(Some);
        let layout =
            device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor { bind_group_layouts, ..Default::default() });
        let module = device.create_shader_module(wgpu::ShaderModuleDescriptor {
            label: None,
            source: wgpu::ShaderSource::Wgsl(SOURCE.into()),
        });
        let constants = &[
            ("QUADS", shape.quads.into()),
            ("DRAWN", shape.is_drawn.into()),
            ("SHARED", shape.is_shared.into()),
            ("GENERAL", shape.form.is_general.into()),
            ("INERTIA", shape.form.has_inertia.into()),
            ("PLACES", shape.form.has_places.into()),
            ("FOLDS", shape.folds.into()),
            ("PARTIAL", chance.turn.is_some().into()),
            ("FLIP", chance.flip.is_some().into()),
            ("LOGIT", chance.logit.is_some().into()),
            ("CHOOSER", (chance.chooser as u32).into()),
        ];
        let pipelines = ENTRY_POINTS.map(|entry_point| {
            device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
                label: Some(entry_point),
                layout: Some(&layout),
                module: &module,
                entry_point: Some(entry_point),
                compilation_options: wgpu::PipelineCompilationOptions {
                    constants,
                    zero_initialize_workgroup_memory: false,
                },
                cache: None,
            })
        });
        Self { layouts, pipelines }
    }

    pub(super) fn pipeline(&self, kernel: Kernel) -> &wgpu::ComputePipeline {
        &self.pipelines[kernel as usize]
    }

    pub(super) fn bind(&self, gpu: &Device, group: Group, buffers: &[&wgpu::Buffer]) -> wgpu::BindGroup {
        let mut entries = Vec::new();
        for (&buffer, binding) in buffers.iter().zip(0..) {
            let size = NonZeroU64::new(size_of::<Call>() as u64)
                .filter(|_| buffer.usage().contains(wgpu::BufferUsages::UNIFORM));
            entries.push(wgpu::BindGroupEntry {
                binding,
                resource: wgpu::BindingResource::Buffer(wgpu::BufferBinding { buffer, offset: 0, size }),
            });
        }
        gpu.device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: None,
            layout: &self.layouts[group as usize],
            entries: &entries,
        })
    }
}

/// A device reports only that a shader is invalid. This says where, and needs no adapter.
#[test]
fn the_shaders_are_valid() {
    use wgpu::naga::valid::{Capabilities, ValidationFlags, Validator};

    let module = wgpu::naga::front::wgsl::parse_str(SOURCE).unwrap_or_else(|e| panic!("{}", e.emit_to_string(SOURCE)));
    if let Err(error) = Validator::new(ValidationFlags::all(), Capabilities::default()).validate(&module) {
        panic!("{}", error.emit_to_string(SOURCE));
    }
}
