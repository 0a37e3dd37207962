//! A stack of crossfades. Each new layer fades in over all the older ones together, so a change
//! that falls due during a crossfade need not wait for it or cut it short.

use polyspeed_resample::internals::BLOCK;
use std::ops::Range;

#[derive(Clone, Copy)]
pub enum Fade {
    /// Over this many frames; 0 is a cut.
    Cross(i64),
    /// The older layers fade out over this many frames, but the new one is at full level at once.
    Under(i64),
}

struct Layer<T> {
    item: T,
    fade: Fade,
    elapsed_frames: i64,
    gains: [f32; BLOCK],
}

impl<T> Layer<T> {
    fn fade_frames(&self) -> i64 {
        let (Fade::Cross(frames) | Fade::Under(frames)) = self.fade;
        frames
    }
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
        self.layers.push(Layer {
            item,
            fade: Fade::Cross(0),
            elapsed_frames: 0,
            gains: [1.0; BLOCK],
        });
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
            self.layers.push(Layer { item, fade, elapsed_frames: 0, gains: [0.0; BLOCK] });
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
    pub fn layers(&self) -> impl Iterator<Item = (&T, Option<&[f32; BLOCK]>)> {
        self.layers
            .iter()
            .map(|layer| (&layer.item, (self.layers.len() > 1).then_some(&layer.gains)))
    }

    /// As [`Crossfade::layers`].
    pub fn layers_mut(&mut self) -> impl Iterator<Item = (&mut T, Option<&[f32; BLOCK]>)> {
        let is_fading = self.layers.len() > 1;
        self.layers.iter_mut().map(move |it| (&mut it.item, is_fading.then_some(&it.gains)))
    }

    /// Works out the gains for these frames of the block.
    #[inline(always)]
    pub fn advance(&mut self, span: Range<usize>) {
        if self.layers.len() == 1 {
            return;
        }
        let left_for_older = &mut [1.0_f32; BLOCK][span.clone()];
        for layer in self.layers.iter_mut().rev() {
            let step = (layer.fade_frames().max(1) as f32).recip();
            let first = layer.elapsed_frames as i32 + 1;
            let at_least = f32::from(matches!(layer.fade, Fade::Under(_)));
            for (index, (gain, left)) in
                layer.gains[span.clone()].iter_mut().zip(&mut *left_for_older).enumerate()
            {
                let progress = ((first + index as i32) as f32 * step).min(1.0);
                let share = progress * progress * (3.0 - 2.0 * progress);
                *gain = *left * share.max(at_least);
                *left *= 1.0 - share;
            }
            layer.elapsed_frames =
                (layer.elapsed_frames + span.len() as i64).min(layer.fade_frames() + 1);
        }
    }

    /// Drops the layers that have faded out. Call it between blocks.
    pub fn prune(&mut self) {
        let complete = |layer: &Layer<T>| layer.elapsed_frames >= layer.fade_frames();
        if let Some(newest @ 1..) = self.layers.iter().rposition(complete) {
            self.layers.drain(..newest);
            self.layers[0].gains = [1.0; BLOCK];
        }
    }
}
