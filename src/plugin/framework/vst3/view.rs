//! The window within a VST3 host's.

use super::controller::Controller;
use super::keys::keystroke;
use crate::plugin::face::{Edit, Host};
use crate::plugin::framework::lock;
use crate::plugin::framework::window::Gui;
use std::cell::{Cell, RefCell};
use std::ffi::{CStr, c_void};
use std::mem::ManuallyDrop;
use std::rc::{Rc, Weak};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::thread::ThreadId;
use vst3::Steinberg::Linux::{IRunLoop, IRunLoopTrait, ITimerHandler, ITimerHandlerTrait};
use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComRef, ComWrapper};

const PLATFORM: FIDString = if cfg!(target_os = "windows") {
    kPlatformTypeHWND
} else if cfg!(target_os = "macos") {
    kPlatformTypeNSView
} else {
    kPlatformTypeX11EmbedWindowID
};
/// Elsewhere the window runs on the host's UI thread.
const HAS_OWN_THREAD: bool = cfg!(not(any(target_os = "windows", target_os = "macos")));
const TIMER_MS: u64 = 15;

/// All of a view, for the UI thread alone. The component and the timer point to it too.
pub struct Embedding {
    gui: Gui,
    controller: Arc<Controller>,
    /// The object that owns this.
    pub view: Cell<*mut IPlugView>,
    frame: RefCell<Option<ComPtr<IPlugFrame>>>,
    timer: RefCell<Option<(ComPtr<IRunLoop>, ComPtr<ITimerHandler>)>>,
    has_ticked: Arc<AtomicBool>,
    wanted_size: Arc<Mutex<Option<[u32; 2]>>>,
    has_plugin: Cell<bool>,
}

impl Embedding {
    pub fn new(gui: Gui, controller: Arc<Controller>) -> Self {
        let (frame, timer, has_ticked, wanted_size) = Default::default();
        let (view, has_plugin) = (Cell::new(std::ptr::null_mut()), Cell::new(true));
        Self { gui, controller, view, frame, timer, has_ticked, wanted_size, has_plugin }
    }

    /// The plugin is going, so the window closes for good.
    pub fn abandon(&self) {
        self.has_plugin.set(false);
        self.close();
    }

    fn close(&self) {
        self.stop_timer();
        self.gui.close();
        // Closing ends any gesture.
        self.controller.send();
    }

    fn pass_on_requests(&self) {
        self.controller.send();
        let wanted = lock(&self.wanted_size).take();
        if let Some(size) = wanted.filter(|_| self.frame.borrow().is_some()) {
            self.gui.ask_for(size, |size| self.resize_frame(size));
        }
    }

    fn resize_frame(&self, size: [u32; 2]) -> bool {
        let frame = self.frame.borrow().clone();
        // SAFETY: the frame is counted, and the view is alive while its window is open.
        frame.is_none_or(|frame| unsafe {
            frame.resizeView(self.view.get(), &mut rectangle(size)) == kResultOk
        })
    }

    /// The host's run loop is the only way onto its UI thread on Linux.
    fn start_timer(self: &Rc<Self>) {
        self.stop_timer();
        let run_loop = self.frame.borrow().as_ref().and_then(|frame| frame.cast::<IRunLoop>());
        let timer = ComWrapper::new(Timer(Rc::downgrade(self))).to_com_ptr::<ITimerHandler>();
        // SAFETY: both are counted, and the timer is taken out again before it is dropped.
        let running = run_loop.zip(timer).filter(|(run_loop, timer)| unsafe {
            run_loop.registerTimer(timer.as_ptr(), TIMER_MS) == kResultOk
        });
        self.timer.replace(running);
    }

    fn stop_timer(&self) {
        self.has_ticked.store(false, Ordering::Relaxed);
        if let Some((run_loop, timer)) = self.timer.take() {
            // SAFETY: as in `start_timer`.
            unsafe { run_loop.unregisterTimer(timer.as_ptr()) };
        }
    }
}

struct Timer(Weak<Embedding>);

impl Class for Timer {
    type Interfaces = (ITimerHandler,);
}

impl ITimerHandlerTrait for Timer {
    unsafe fn onTimer(&self) {
        if let Some(embedding) = self.0.upgrade() {
            embedding.has_ticked.store(true, Ordering::Relaxed);
            embedding.pass_on_requests();
        }
    }
}

/// The editor's way to the host.
struct Line {
    controller: Arc<Controller>,
    wanted_size: Arc<Mutex<Option<[u32; 2]>>>,
    /// Some hosts have no timer, and some never run it. They hear of edits when the window closes.
    has_ticked: Arc<AtomicBool>,
    ui_thread: ThreadId,
    /// Its count may be touched on the UI thread alone.
    embedding: ManuallyDrop<Weak<Embedding>>,
}

// SAFETY: `embedding` is used and dropped only on the thread that made it.
unsafe impl Send for Line {}
// SAFETY: as above.
unsafe impl Sync for Line {}

impl Line {
    fn is_on_ui_thread(&self) -> bool {
        std::thread::current().id() == self.ui_thread
    }
}

impl Host for Line {
    fn edit(&self, edit: Edit) {
        self.controller.push(edit);
        if self.is_on_ui_thread() {
            self.controller.send();
        } else if !self.has_ticked.load(Ordering::Relaxed) {
            self.controller.apply(edit);
        }
    }

    fn mark_modified(&self) {
        self.controller.mark_modified();
        if self.is_on_ui_thread() {
            self.controller.send();
        }
    }

    fn resize(&self, size: [u32; 2]) -> bool {
        *lock(&self.wanted_size) = Some(size);
        if self.is_on_ui_thread() {
            self.embedding.upgrade().into_iter().for_each(|it| it.pass_on_requests());
        }
        true
    }
}

impl Drop for Line {
    fn drop(&mut self) {
        if self.is_on_ui_thread() {
            // SAFETY: it is not used again.
            unsafe { ManuallyDrop::drop(&mut self.embedding) };
        }
    }
}

pub struct View(pub Rc<Embedding>);

impl Class for View {
    type Interfaces = (IPlugView, IPlugViewContentScaleSupport);
}

impl Drop for View {
    fn drop(&mut self) {
        self.0.close();
    }
}

fn rectangle([width, height]: [u32; 2]) -> ViewRect {
    ViewRect { left: 0, top: 0, right: width as int32, bottom: height as int32 }
}

fn size_of(rect: &ViewRect) -> [u32; 2] {
    [rect.right.saturating_sub(rect.left), rect.bottom.saturating_sub(rect.top)]
        .map(|side| side.max(0) as u32)
}

fn outcome(is_done: bool) -> tresult {
    if is_done { kResultOk } else { kResultFalse }
}

// SAFETY, for all below: see the note of the module above.

impl IPlugViewTrait for View {
    unsafe fn isPlatformTypeSupported(&self, kind: FIDString) -> tresult {
        outcome(!kind.is_null() && unsafe { CStr::from_ptr(kind) == CStr::from_ptr(PLATFORM) })
    }

    unsafe fn attached(&self, parent: *mut c_void, kind: FIDString) -> tresult {
        let this = &self.0;
        let is_supported = unsafe { self.isPlatformTypeSupported(kind) } == kResultOk;
        if !is_supported || !this.has_plugin.get() || this.gui.is_open() {
            return kResultFalse;
        }
        let has_ticked = Arc::clone(&this.has_ticked);
        if HAS_OWN_THREAD {
            this.start_timer();
        }
        let line = Line {
            controller: Arc::clone(&this.controller),
            wanted_size: Arc::clone(&this.wanted_size),
            has_ticked,
            ui_thread: std::thread::current().id(),
            embedding: ManuallyDrop::new(if HAS_OWN_THREAD {
                Weak::new()
            } else {
                Rc::downgrade(this)
            }),
        };
        let is_open = this.gui.open_in(parent, Arc::new(line), |size| this.resize_frame(size));
        if !is_open {
            this.close();
        }
        outcome(is_open)
    }

    unsafe fn removed(&self) -> tresult {
        self.0.close();
        kResultOk
    }

    unsafe fn onWheel(&self, _: f32) -> tresult {
        kResultFalse
    }

    unsafe fn onKeyDown(&self, letter: char16, code: int16, held: int16) -> tresult {
        outcome(self.0.gui.offer(keystroke(letter, code, held, true)))
    }

    unsafe fn onKeyUp(&self, letter: char16, code: int16, held: int16) -> tresult {
        outcome(self.0.gui.offer(keystroke(letter, code, held, false)))
    }

    unsafe fn getSize(&self, size: *mut ViewRect) -> tresult {
        outcome(
            unsafe { size.as_mut() }
                .map(|size| *size = rectangle(self.0.gui.tell_size()))
                .is_some(),
        )
    }

    unsafe fn onSize(&self, size: *mut ViewRect) -> tresult {
        outcome(unsafe { size.as_ref() }.is_some_and(|size| self.0.gui.set_size(size_of(size))))
    }

    unsafe fn onFocus(&self, _: TBool) -> tresult {
        kResultOk
    }

    unsafe fn setFrame(&self, frame: *mut IPlugFrame) -> tresult {
        self.0.stop_timer();
        self.0.frame.replace(unsafe { ComRef::from_raw(frame) }.map(|frame| frame.to_com_ptr()));
        if HAS_OWN_THREAD && self.0.gui.is_open() {
            self.0.start_timer();
        }
        kResultOk
    }

    unsafe fn canResize(&self) -> tresult {
        kResultTrue
    }

    unsafe fn checkSizeConstraint(&self, rect: *mut ViewRect) -> tresult {
        let Some(rect) = (unsafe { rect.as_mut() }) else { return kInvalidArgument };
        let [width, height] = self.0.gui.constrain(size_of(rect)).map(|side| side as int32);
        (rect.right, rect.bottom) =
            (rect.left.saturating_add(width), rect.top.saturating_add(height));
        kResultOk
    }
}

impl IPlugViewContentScaleSupportTrait for View {
    unsafe fn setContentScaleFactor(&self, scale: f32) -> tresult {
        outcome(self.0.gui.set_scale(scale.into(), |size| self.0.resize_frame(size)))
    }
}
