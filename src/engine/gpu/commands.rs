//! Queues dispatches, submits them in short batches, and reads results back.

use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use wgpu::BufferUsages as Usage;

use super::Gpu;
use super::kernels::{GROUP, Kernel};
use super::records::Call;
use super::tiling::MOST_GATHERS;
use crate::error::Result;

/// A multiple of every device's alignment for uniform offsets.
const CALL_BYTES: usize = size_of::<Call>().next_multiple_of(256);
const MOST_CALLS: usize = 256;
/// A device that takes this long over one submission has hung.
const PATIENCE: Duration = Duration::from_secs(600);

pub(super) struct Commands<'a> {
    gpu: &'a Gpu<'a>,
    pub(super) call_buffer: wgpu::Buffer,
    calls: Vec<u8>,
    encoder: Option<wgpu::CommandEncoder>,
    /// The quads that the queued dispatches gather, at most.
    gathers: u64,
}

impl<'a> Commands<'a> {
    pub(super) fn new(gpu: &'a Gpu<'a>) -> Self {
        let call_buffer = gpu.device.buffer((MOST_CALLS * CALL_BYTES) as u64, Usage::UNIFORM | Usage::COPY_DST);
        Self { gpu, call_buffer, calls: Vec::new(), encoder: None, gathers: 0 }
    }

    pub(super) fn encoder(&mut self) -> &mut wgpu::CommandEncoder {
        self.encoder.get_or_insert_with(|| self.gpu.device.device.create_command_encoder(&Default::default()))
    }

    /// Runs the invocations from `call.first` to `call.end`, in as many dispatches as that takes.
    pub(super) fn dispatch(&mut self, kernel: Kernel, groups: [&wgpu::BindGroup; 3], call: Call, gathers: u64) {
        let (gpu, most) = (self.gpu, self.gpu.device.bounds.workgroups * GROUP);
        if self.gathers + gathers > MOST_GATHERS {
            self.submit();
        }
        for first in (call.first..call.end).step_by(most as usize) {
            if self.calls.len() == MOST_CALLS * CALL_BYTES {
                self.submit();
            }
            let (end, offset) = (call.end.min(first + most), self.calls.len());
            self.calls.extend(bytemuck::bytes_of(&Call { first, end, ..call }));
            self.calls.resize(offset + CALL_BYTES, 0);
            let mut pass = self.encoder().begin_compute_pass(&Default::default());
            pass.set_pipeline(gpu.kernels.pipeline(kernel));
            pass.set_bind_group(0, groups[0], &[offset as u32]);
            pass.set_bind_group(1, groups[1], &[]);
            pass.set_bind_group(2, groups[2], &[]);
            pass.dispatch_workgroups((end - first).div_ceil(GROUP), 1, 1);
            gpu.dispatches.fetch_add(1, Relaxed);
        }
        self.gathers += gathers;
    }

    fn submit(&mut self) -> Option<wgpu::SubmissionIndex> {
        let queue = &self.gpu.device.queue;
        queue.write_buffer(&self.call_buffer, 0, &self.calls);
        self.calls.clear();
        self.gathers = 0;
        queue.submit(self.encoder.take().map(wgpu::CommandEncoder::finish))
    }

    /// Writes to a buffer after everything queued so far.
    pub(super) fn write<T: bytemuck::Pod>(&mut self, buffer: &wgpu::Buffer, offset: u64, content: &[T]) {
        if self.encoder.is_some() {
            self.submit();
        }
        self.gpu.device.queue.write_buffer(buffer, offset, bytemuck::cast_slice(content));
    }

    /// Waits for everything queued, and returns `words` words of `buffer` from word `first` on.
    pub(super) fn read(&mut self, buffer: &wgpu::Buffer, first: u64, words: u64) -> Result<Vec<u32>> {
        let device = self.gpu.device;
        let staging = device.buffer(4 * words, Usage::MAP_READ | Usage::COPY_DST);
        self.encoder().copy_buffer_to_buffer(buffer, 4 * first, &staging, 0, 4 * words);
        let submission_index = self.submit();
        let (sender, mapped) = std::sync::mpsc::channel();
        staging.map_async(wgpu::MapMode::Read, .., move |result| _ = sender.send(result));
        device
            .device
            .poll(wgpu::PollType::Wait { submission_index, timeout: Some(PATIENCE) })
            .map_err(|e| device.error(e))?;
        // The other worker's poll may be the one that runs the callback.
        mapped.recv_timeout(PATIENCE).map_err(|e| device.error(e))?.map_err(|e| device.error(e))?;
        self.gpu.readbacks.fetch_add(1, Relaxed);
        let view = staging.get_mapped_range(..).map_err(|e| device.error(e))?;
        Ok(view.as_chunks().0.iter().take(words as usize).map(|&bytes| u32::from_le_bytes(bytes)).collect())
    }
}
