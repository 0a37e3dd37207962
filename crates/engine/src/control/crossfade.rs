//! A stack of layers, each of which fades in over all the older ones.

use super::fade::{Fade, smooth_step};
use super::gains::{FULL, Gains, SILENT};
use std::ops::Range;

struct Layer<T> {
    item: T,
    fade: Fade,
    elapsed_frames: i64,
    gains: Gains,
}

pub struct Crossfade<T> {
    /// Oldest first, and never empty.
    layers: Vec<Layer<T>>,
    max_layers: usize,
}

impl<T> Crossfade<T> {
    pub fn new(item: T, max_layers: usize) -> Self {
        let mut crossfade = Self { layers: Vec::with_capacity(max_layers), max_layers };
        crossfade.reset(item);
        crossfade
    }

    pub fn reset(&mut self, item: T) {
        self.layers.clear();
        self.layers.push(Layer { item, fade: Fade::CUT, elapsed_frames: 1, gains: FULL });
    }

    pub fn depth(&self) -> usize {
        self.layers.len()
    }

    pub fn has_room(&self) -> bool {
        self.layers.len() < self.max_layers
    }

    /// Does nothing unless there is room.
    pub fn push(&mut self, item: T, fade: Fade) {
        if self.has_room() {
            self.layers.push(Layer { item, fade, elapsed_frames: 0, gains: SILENT });
        }
    }

    pub fn current(&self) -> &T {
        &self.layers[self.layers.len() - 1].item
    }

    pub fn current_mut(&mut self) -> &mut T {
        let newest = self.layers.len() - 1;
        &mut self.layers[newest].item
    }

    pub fn items_mut(&mut self) -> impl Iterator<Item = &mut T> {
        self.layers.iter_mut().map(|layer| &mut layer.item)
    }

    /// Each layer, with its gains over the block unless it is alone.
    pub fn layers(&self) -> impl Iterator<Item = (&T, Option<&Gains>)> {
        self.layers
            .iter()
            .map(|layer| (&layer.item, (self.layers.len() > 1).then_some(&layer.gains)))
    }

    /// As [`Crossfade::layers`].
    pub fn layers_mut(&mut self) -> impl Iterator<Item = (&mut T, Option<&Gains>)> {
        let is_fading = self.layers.len() > 1;
        self.layers.iter_mut().map(move |it| (&mut it.item, is_fading.then_some(&it.gains)))
    }

    /// Works out the gains for these frames of the block.
    #[inline(always)]
    pub fn advance(&mut self, span: Range<usize>) {
        if self.layers.len() == 1 {
            return;
        }
        let (mut left, entries) = (FULL, span.start..span.end + 1);
        for Layer { fade, elapsed_frames, gains, .. } in self.layers.iter_mut().rev() {
            let shape = |progress: f32| smooth_step(progress.into()) as f32;
            let first = *elapsed_frames as i32;
            let elapsed = (0..entries.len()).map(|index| (first + index as i32) as f32);
            fade.take_share(shape, elapsed, &mut gains[entries.clone()], &mut left);
            *elapsed_frames = (*elapsed_frames + span.len() as i64).min(fade.frames);
        }
    }

    /// Drops the layers that have faded out. Call it between blocks.
    pub fn prune(&mut self) {
        let complete = |layer: &Layer<T>| layer.elapsed_frames == layer.fade.frames;
        if let Some(newest @ 1..) = self.layers.iter().rposition(complete) {
            self.layers.drain(..newest);
            self.layers[0].gains = FULL;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn overlapping_fades_add_up_to_one_and_run_on_through_blocks_of_any_length() {
        let mut stack = Crossfade::new(0, 3);
        let mut last_gains = [1.0, 0.0, 0.0];
        for (block, count) in [64, 1, 2, 64, 1, 40, 64, 64, 64].into_iter().enumerate() {
            if let 1 | 4 = block {
                stack.push(stack.current() + 1, Fade::over(200));
            }
            stack.advance(0..count);
            let layers = || stack.layers().map(|(item, gains)| (*item, gains.unwrap_or(&FULL)));
            for (item, gains) in layers() {
                assert_eq!(gains[0], std::mem::replace(&mut last_gains[item], gains[count]));
            }
            let sum_at = |index: usize| layers().map(|(_, gains)| gains[index]).sum::<f32>();
            assert!((0..=count).all(|index| (sum_at(index) - 1.0).abs() < 1e-6));
            stack.prune();
        }
        assert_eq!((stack.depth(), last_gains[2]), (1, 1.0));
    }
}
