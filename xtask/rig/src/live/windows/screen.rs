//! Reading the screen.

use std::ptr::null_mut;
use windows_sys::Win32::Graphics::Gdi::*;

/// Red, green and blue, row by row from the top left of the screen.
pub fn pixels(size: [u32; 2]) -> Vec<[u8; 3]> {
    let [width, height] = size.map(|side| side as i32);
    let bmi_header = BITMAPINFOHEADER {
        biSize: size_of::<BITMAPINFOHEADER>() as u32,
        biWidth: width,
        biHeight: -height,
        biPlanes: 1,
        biBitCount: 32,
        ..Default::default()
    };
    let format = BITMAPINFO { bmiHeader: bmi_header, ..Default::default() };
    // SAFETY: the bitmap holds four bytes for each pixel, and they are read before it is deleted.
    unsafe {
        let (screen, mut bits) = (GetDC(null_mut()), null_mut());
        let bitmap = CreateDIBSection(screen, &format, DIB_RGB_COLORS, &mut bits, null_mut(), 0);
        assert!(!bits.is_null(), "there is no room for a screenshot");
        let copy = CreateCompatibleDC(screen);
        SelectObject(copy, bitmap);
        assert_ne!(BitBlt(copy, 0, 0, width, height, screen, 0, 0, SRCCOPY), 0);
        GdiFlush();
        let pixels = std::slice::from_raw_parts(bits.cast::<[u8; 4]>(), (width * height) as usize);
        let pixels = pixels.iter().map(|&[blue, green, red, _]| [red, green, blue]).collect();
        DeleteDC(copy);
        DeleteObject(bitmap);
        ReleaseDC(null_mut(), screen);
        pixels
    }
}
