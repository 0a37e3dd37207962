//! Painting egui's output with OpenGL.

use baseview::gl::GlContext;
use baseview::{HandlerError, MouseCursor, WindowContext};
use egui::{CursorIcon, FullOutput};
use egui_glow::{Painter, glow};
use std::ffi::c_void;
use std::mem::transmute;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;

pub struct Surface {
    gl: GlContext,
    painter: Painter,
    cursor: CursorIcon,
}

/// Leaves no context current, even after a failure: the thread may be the host's.
fn with_current<T>(
    gl: &GlContext,
    action: impl FnOnce() -> Result<T, HandlerError>,
) -> Result<T, HandlerError> {
    // SAFETY: the context is used on its window's thread alone.
    unsafe {
        gl.make_current()?;
        let result = catch_unwind(AssertUnwindSafe(action));
        gl.make_not_current()?;
        result.unwrap_or_else(|panic| resume_unwind(panic))
    }
}

impl Surface {
    pub fn new(window: &WindowContext) -> Result<Self, HandlerError> {
        let gl = window.gl_context().ok_or(std::io::Error::other("there is no OpenGL"))?;
        let painter = with_current(&gl, || {
            // baseview leaves vsync on under Windows, where each frame would then stall the host.
            let set_swap_interval =
                cfg!(windows).then(|| gl.get_proc_address(c"wglSwapIntervalEXT"));
            if let Some(address) = set_swap_interval.filter(|address| !address.is_null()) {
                // SAFETY: this is that function's type, and its context is current.
                unsafe { transmute::<*const c_void, extern "system" fn(i32) -> i32>(address)(0) };
            }
            // SAFETY: the addresses are those of the current context.
            let functions =
                unsafe { glow::Context::from_loader_function_cstr(|it| gl.get_proc_address(it)) };
            Ok(Painter::new(Arc::new(functions), "", None, true)?)
        })?;
        Ok(Self { gl, painter, cursor: CursorIcon::Default })
    }

    pub fn max_texture_side(&self) -> usize {
        self.painter.max_texture_side()
    }

    pub fn paint(
        &mut self,
        window: &WindowContext,
        context: &egui::Context,
        output: &mut FullOutput,
    ) -> Result<(), HandlerError> {
        let (pixels, scale) = (window.size().physical.into(), output.pixels_per_point);
        let meshes = context.tessellate(std::mem::take(&mut output.shapes), scale);
        with_current(&self.gl, || {
            self.painter.clear(pixels, [0.0, 0.0, 0.0, 1.0]);
            let textures = &mut output.textures_delta;
            self.painter.paint_and_update_textures(pixels, scale, &meshes, textures);
            Ok(self.gl.swap_buffers()?)
        })?;
        let cursor = output.platform_output.cursor_icon;
        if std::mem::replace(&mut self.cursor, cursor) != cursor {
            // A theme may lack a shape, which is no reason to stop.
            let _ = window.set_mouse_cursor(shape(cursor));
        }
        Ok(())
    }
}

impl Drop for Surface {
    fn drop(&mut self) {
        // Without its own context, the painter would delete the textures of whichever is current.
        let _ = with_current(&self.gl, || {
            self.painter.destroy();
            Ok(())
        });
    }
}

fn shape(icon: CursorIcon) -> MouseCursor {
    match icon {
        CursorIcon::PointingHand | CursorIcon::Grab => MouseCursor::Hand,
        CursorIcon::Grabbing => MouseCursor::HandGrabbing,
        CursorIcon::Crosshair => MouseCursor::Crosshair,
        CursorIcon::Text => MouseCursor::Text,
        CursorIcon::ResizeVertical => MouseCursor::NsResize,
        CursorIcon::ResizeHorizontal => MouseCursor::EwResize,
        CursorIcon::ResizeNwSe => MouseCursor::NwseResize,
        _ => MouseCursor::Default,
    }
}
