//! Figures as SVG.

mod chart;
mod cube;
mod scale;

use std::collections::{BTreeSet, HashSet};
use std::error::Error as StdError;

use plotters::coord::Shift;
use plotters::prelude::*;

pub(super) use cube::{TURNED, edge_on};

use super::text::{clean, wrap};
use crate::error::{Error, Result};
use crate::report::{Figure, Report};

/// plotters draws on whole units, so a unit is a quarter of a pixel.
const PIXEL: i32 = 4;
const WIDTH: i32 = 520 * PIXEL;
const LINE_HEIGHT: i32 = 20 * PIXEL;
const TITLE_CHARACTERS: usize = 64;

// The HTML page's style sheet knows these colours by value, to exchange them in dark mode.
const INK: RGBColor = RGBColor(0x1f, 0x23, 0x28);
const FAINT: RGBColor = RGBColor(0x6e, 0x77, 0x81);
const GRID: RGBColor = RGBColor(0xe4, 0xe8, 0xec);
/// Told apart with any kind of colour vision, on white and on black.
const SERIES: [RGBColor; 6] = [
    RGBColor(0x1f, 0x7f, 0xd0),
    RGBColor(0xe6, 0x8a, 0x00),
    RGBColor(0x00, 0x9e, 0x73),
    RGBColor(0xcc, 0x79, 0xa7),
    RGBColor(0x56, 0xb4, 0xe9),
    RGBColor(0x9a, 0x7b, 0x4f),
];

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Drawn<T> = std::result::Result<T, Box<dyn StdError>>;

/// Points in the drawing's own units. As one path they take a tenth of the space that plotters' circles do.
struct Dots {
    colour: RGBColor,
    places: BTreeSet<(i32, i32)>,
}

/// A file name and its picture, for every figure. The names cannot lead out of a directory.
pub(crate) fn files(report: &Report) -> impl Iterator<Item = (String, Result<String>)> {
    let mut taken = HashSet::new();
    let figures = report.audits.iter().flat_map(|audit| audit.figures.iter().map(move |figure| (audit, figure)));
    figures.map(move |(audit, figure)| {
        let (name, _) = name_and_title(figure);
        let stem =
            if report.audits.len() == 1 { slug(name) } else { format!("{}-{}", slug(&audit.subject), slug(name)) };
        let mut names = (1..).map(|copy| if copy == 1 { format!("{stem}.svg") } else { format!("{stem}-{copy}.svg") });
        (names.find(|name| taken.insert(name.clone())).expect("numbers never run out"), svg(figure, true))
    })
}

fn slug(text: &str) -> String {
    let words: Vec<_> = text.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty()).collect();
    if words.is_empty() { "figure".to_owned() } else { words.join("-").to_lowercase().chars().take(80).collect() }
}

pub(super) fn name_and_title(figure: &Figure) -> (&str, &str) {
    match figure {
        Figure::Chart(chart) => (&chart.name, &chart.title),
        Figure::Cloud(cloud) => (&cloud.name, &cloud.title),
    }
}

pub(super) fn svg(figure: &Figure, with_title: bool) -> Result<String> {
    let (name, title) = name_and_title(figure);
    let title =
        if with_title { wrap(&clean(title), TITLE_CHARACTERS).into_iter().take(4).collect() } else { Vec::new() };
    draw(figure, &title).map_err(|error| Error::output(format!("cannot draw the figure '{}': {error}", clean(name))))
}

fn draw(figure: &Figure, title: &[String]) -> Drawn<String> {
    let top = if title.is_empty() { 0 } else { title.len() as i32 * LINE_HEIGHT + 10 * PIXEL };
    let height = top + if matches!(figure, Figure::Cloud(_)) { WIDTH } else { 380 * PIXEL };
    let mut text = String::new();
    let dots = {
        let root = SVGBackend::with_string(&mut text, (WIDTH as u32, height as u32)).into_drawing_area();
        root.fill(&WHITE)?;
        for (line, words) in (0..).zip(title) {
            root.draw_text(words, &font(15, INK), (12 * PIXEL, 10 * PIXEL + line * LINE_HEIGHT))?;
        }
        let area = root.split_vertically(top).1;
        let dots = match figure {
            Figure::Chart(chart) => chart::draw(&area, chart)?,
            Figure::Cloud(cloud) => cube::draw(&area, cloud)?,
        };
        root.present()?;
        dots
    };
    let content =
        text.split_once('>').and_then(|(_, rest)| rest.rsplit_once("</svg>")).ok_or("plotters wrote no SVG")?.0;
    let size = format!(r#"width="{}" height="{}" viewBox="0 0 {WIDTH} {height}""#, WIDTH / PIXEL, height / PIXEL);
    let dots: String = dots.iter().map(Dots::path).collect();
    Ok(format!("<svg xmlns=\"http://www.w3.org/2000/svg\" {size} stroke-linejoin=\"round\">{content}{dots}</svg>\n"))
}

/// Text of so many pixels. plotters takes a size for the height of a line, which is 1.24 of it.
fn font(pixels: i32, colour: RGBColor) -> TextStyle<'static> {
    ("sans-serif", f64::from(pixels * PIXEL) * 1.24).into_font().color(&colour)
}

impl Dots {
    fn path(&self) -> String {
        let RGBColor(red, green, blue) = self.colour;
        let diameter = match self.places.len() {
            0..=100 => 6 * PIXEL,
            101..=1000 => 4 * PIXEL,
            _ => 2 * PIXEL,
        };
        let moves: String = self.places.iter().map(|(x, y)| format!("M{x} {y}h0")).collect();
        let stroke = format!("stroke=\"#{red:02X}{green:02X}{blue:02X}\" stroke-width=\"{diameter}\"");
        format!("<path {stroke} stroke-linecap=\"round\" d=\"{moves}\"/>\n")
    }
}
