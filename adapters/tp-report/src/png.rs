//! Pictures as PNG, for the places that show no SVG.

use std::collections::BTreeSet;

use resvg::tiny_skia::{Pixmap, Transform};
use resvg::usvg::{FontdbResolver, Group, Node, Options, Resolvers, Tree, fontdb};

/// Each pixel takes four bytes while it is drawn.
const MOST_PIXELS: f32 = 64e6;
/// Laying out text takes far more memory than its markup.
const MOST_BYTES: usize = 4 << 20;
/// Small text is hard to read with one pixel for each of the SVG.
const SCALES: [f32; 2] = [2.0, 1.0];

/// A picture as the bytes of a PNG file.
#[derive(Debug)]
#[non_exhaustive]
pub struct Png {
    /// The whole file.
    pub bytes: Vec<u8>,
    /// The characters that no font of this machine has. Each is drawn as a box.
    pub missing: BTreeSet<char>,
}

/// Why there is no PNG of a picture.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum PngError {
    /// It would not fit in memory.
    #[error("the picture is too large for a PNG, which may have {} million pixels", MOST_PIXELS / 1e6)]
    TooLarge,
    /// The renderer's own complaint.
    #[error("the picture cannot be drawn: {0}")]
    Refused(String),
}

/// Draws what [`svg::render`](crate::svg::render) has written, at twice its size if that fits.
pub fn from_svg(svg: &str) -> Result<Png, PngError> {
    let refused = |cause: &dyn ToString| PngError::Refused(cause.to_string());
    if svg.len() > MOST_BYTES {
        return Err(PngError::TooLarge);
    }
    let font = &fonts(svg.is_ascii());
    let resolvers = Resolvers {
        font,
        ..Resolvers::default()
    };
    let tree = Tree::from_str(svg, &Options::default(), &resolvers).map_err(|it| refused(&it))?;
    let (width, height) = (tree.size().width(), tree.size().height());
    let fits = |scale: &f32| width * height * scale * scale <= MOST_PIXELS;
    let scale = SCALES.into_iter().find(fits).ok_or(PngError::TooLarge)?;
    let pixels = Pixmap::new((width * scale) as u32, (height * scale) as u32);
    let mut pixels = pixels.ok_or(PngError::TooLarge)?;
    resvg::render(
        &tree,
        Transform::from_scale(scale, scale),
        &mut pixels.as_mut(),
    );
    let mut missing = BTreeSet::new();
    add_missing(tree.root(), &mut missing);
    let bytes = pixels.encode_png().map_err(|it| refused(&it))?;
    Ok(Png { bytes, missing })
}

/// The layout assumes this font, so it is built in, and a picture is the same on each machine.
fn fonts(is_ascii: bool) -> FontdbResolver {
    FontdbResolver::new(move || {
        let mut fonts = fontdb::Database::new();
        for font in [dejavu::sans_mono::regular(), dejavu::sans_mono::bold()] {
            fonts.load_font_data(font.to_vec());
        }
        // They are slow to load, and are only the fallback for other scripts.
        if !is_ascii {
            fonts.load_system_fonts();
        }
        fonts
    })
}

fn add_missing(group: &Group, missing: &mut BTreeSet<char>) {
    for node in group.children() {
        match node {
            Node::Group(inner) => add_missing(inner, missing),
            Node::Text(text) => {
                let glyphs = text.layouted().iter().flat_map(|it| &it.positioned_glyphs);
                missing.extend(
                    glyphs
                        .filter(|it| it.id.0 == 0)
                        .flat_map(|it| it.text.chars()),
                );
            }
            _ => {}
        }
    }
}
