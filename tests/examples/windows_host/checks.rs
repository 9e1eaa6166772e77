//! The checks. Each takes the path of the plugin's DLL.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use anyhow::{Context, Result, ensure};
use windows_sys::Win32::UI::HiDpi::DPI_AWARENESS_CONTEXT_PER_MONITOR_AWARE;
use windows_sys::Win32::UI::Input::KeyboardAndMouse::*;

use crate::clap::Clap;
use crate::imports::{self, DPI_AWARENESS, FRAMES_DRAWN};
use crate::plugin::{Plugin, Scale};
use crate::vst3::Vst3;
use crate::window::{SCALE, Window, click, clipboard, mouse, press, run_for};

/// The editor's first size, and places in it, in points.
const SIZE: [f64; 2] = [1180.0, 740.0];
const TITLE: [f64; 2] = [500.0, 20.0];
const OPEN_BUTTON: [f64; 2] = [927.0, 25.0];
const FILTER_FIELD: [f64; 2] = [300.0, 163.0];
const CORNER: [f64; 2] = [1175.0, 735.0];

type Check = Box<dyn Fn(&str) -> Result<()>>;
type Load = fn(&str) -> Result<Box<dyn Plugin>>;

pub fn all() -> Vec<(String, Check)> {
    let formats: [(_, Load); 2] = [
        ("VST3", |path| Ok(Box::new(Vst3::new(imports::load(path)?)?))),
        ("CLAP", |path| Ok(Box::new(Clap::new(imports::load(path)?)?))),
    ];
    let mut checks: Vec<(String, Check)> = Vec::new();
    for (format, load) in formats {
        let mut add = |name: &str, check: Box<dyn Fn(&mut dyn Plugin, Window) -> Result<()>>| {
            let run = move |path: &str| {
                let mut plugin = load(path)?;
                let result = check(&mut *plugin, Window::open()?);
                plugin.close();
                result
            };
            checks.push((format!("{format} {name}"), Box::new(run)));
        };
        add("keys: they reach the host after a click", Box::new(keys_reach_the_host));
        add("keys: a text field takes them", Box::new(a_text_field_takes_keys));
        add("size: it follows the corner", Box::new(the_size_follows_the_corner));
        for scale in [Scale::Before, Scale::After, Scale::Never] {
            for (awareness, per_monitor) in [("system", false), ("per-monitor", true)] {
                add(
                    &format!("size: {awareness} DPI, scale set {scale:?}"),
                    Box::new(move |plugin, window| it_fits(plugin, window, scale, per_monitor)),
                );
            }
        }
        for (call, fails) in [
            ("swapping buffers", &imports::FAIL_SWAP),
            ("taking the context", &imports::FAIL_MAKE_CURRENT),
            ("releasing the context", &imports::FAIL_RELEASE),
        ] {
            add(
                &format!("OpenGL: {call} fails"),
                Box::new(move |plugin, window| an_error_closes_the_editor(plugin, window, fails)),
            );
        }
    }
    checks.push(("VST3 frame: it is released with its window".into(), Box::new(no_frame_is_kept)));
    checks
}

fn open(plugin: &mut dyn Plugin, window: Window, scale: Scale) -> Result<()> {
    let before = FRAMES_DRAWN.load(Relaxed);
    plugin.open(window, scale)?;
    run_for(1.5);
    ensure!(FRAMES_DRAWN.load(Relaxed) > before, "the editor drew nothing");
    Ok(())
}

/// Keeps a fault in the opening size from hiding the controls that another check clicks.
fn open_uncropped(plugin: &mut dyn Plugin, window: Window) -> Result<()> {
    open(plugin, window, Scale::Before)?;
    window.resize(window.child().context("the editor is closed")?.size());
    run_for(0.5);
    Ok(())
}

fn ensure_size(window: Window, points: [f64; 2], scale: f64) -> Result<()> {
    let wanted = points.map(|side| (side * scale) as i32);
    let (frame, editor) = (window.size(), window.child().context("the editor is closed")?.size());
    ensure!([frame, editor] == [wanted; 2], "frame {frame:?}, editor {editor:?}, not {wanted:?}");
    Ok(())
}

fn keys_reach_the_host(plugin: &mut dyn Plugin, window: Window) -> Result<()> {
    open_uncropped(plugin, window)?;
    ensure!(press(&[VK_SPACE]) == [VK_SPACE], "Space is lost before any click");
    click(TITLE);
    for keys in [&[VK_SPACE][..], &[VK_CONTROL, VK_S], &[VK_F5], &[VK_RETURN]] {
        let seen = press(keys);
        ensure!(seen == keys, "after a click, the host saw {seen:?} of the keys {keys:?}");
    }
    Ok(())
}

fn a_text_field_takes_keys(plugin: &mut dyn Plugin, window: Window) -> Result<()> {
    open_uncropped(plugin, window)?;
    click(OPEN_BUTTON);
    click(FILTER_FIELD);
    let typed: [&[_]; 7] = [
        &[VK_SHIFT, VK_A],
        &[VK_SPACE],
        &[VK_X],
        &[VK_BACK],
        &[VK_B],
        &[VK_CONTROL, VK_A],
        &[VK_CONTROL, VK_C],
    ];
    let seen = typed.map(press).concat();
    ensure!(seen.is_empty(), "the host saw {seen:?} during typing");
    ensure!(clipboard() == "A b", "the field holds {:?}", clipboard());
    for keys in [&[VK_END][..], &[VK_CONTROL, VK_V], typed[5], typed[6], &[VK_RETURN]] {
        press(keys);
    }
    ensure!(clipboard() == "A bA b", "after pasting, the field holds {:?}", clipboard());
    ensure!(press(&[VK_SPACE]) == [VK_SPACE], "Space is lost after typing");
    Ok(())
}

fn the_size_follows_the_corner(plugin: &mut dyn Plugin, window: Window) -> Result<()> {
    open_uncropped(plugin, window)?;
    let before = window.size();
    mouse(CORNER, true);
    run_for(0.5);
    mouse(CORNER.map(|side| side - 200.0), false);
    run_for(0.5);
    let (frame, editor) = (window.size(), window.child().context("the editor is closed")?.size());
    let has_followed = (0..2).all(|axis| (280..320).contains(&(before[axis] - frame[axis])));
    ensure!(has_followed && frame == editor, "frame {frame:?}, editor {editor:?}");
    Ok(())
}

fn it_fits(plugin: &mut dyn Plugin, window: Window, scale: Scale, per_monitor: bool) -> Result<()> {
    if per_monitor {
        DPI_AWARENESS.store(DPI_AWARENESS_CONTEXT_PER_MONITOR_AWARE, Relaxed);
    }
    open(plugin, window, scale)?;
    ensure_size(window, SIZE, SCALE).context("at the first opening")?;
    plugin.close();
    open(plugin, window, scale)?;
    ensure_size(window, SIZE, SCALE).context("at the second opening")
}

fn an_error_closes_the_editor(
    plugin: &mut dyn Plugin,
    window: Window,
    fails: &AtomicBool,
) -> Result<()> {
    open_uncropped(plugin, window)?;
    fails.store(true, Relaxed);
    click(TITLE);
    ensure!(!fails.load(Relaxed), "the editor did not make the call");
    ensure!(window.child().is_none(), "the editor is still open");
    plugin.close();
    open(plugin, window, Scale::Before).context("at the second opening")
}

fn no_frame_is_kept(path: &str) -> Result<()> {
    let mut plugin = Vst3::new(imports::load(path)?)?;
    open(&mut plugin, Window::open()?, Scale::Never)?;
    plugin.remove();
    let removed = plugin.frame_references()?;
    plugin.release_view();
    let counts = [removed, plugin.frame_references()?];
    ensure!(counts == [0, 0], "references after removing and after releasing: {counts:?}");
    Ok(())
}
