//! A terminal's screens as a moving SVG. Lines and dots are drawn as shapes, and each letter is
//! pinned to its cell, so that the picture does not depend on the reader's fonts.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::ops::Range;

use vt100::{Cell, Color, Screen};

const WIDTH: u32 = 9;
const HEIGHT: u32 = 18;
const MARGIN: u32 = 12;
/// The columns in a piece of a row. A piece is drawn anew when any of its cells changes.
const PIECE: u16 = 20;
const FONT: &str =
    "font-family='ui-monospace,Menlo,Consolas,DejaVu Sans Mono,monospace' font-size='15'";

type Rgb = [u8; 3];
const PAPER: Rgb = [0x16, 0x1b, 0x22];
const INK: Rgb = [0xe6, 0xed, 0xf3];

/// The box-drawing characters that have a light arm in a direction, and a heavy one.
#[rustfmt::skip]
const ARMS: [((i32, i32), &str, &str); 4] = [
    ((0, -1), "│╎└┘├┤┴┼╯╰┢┪┱┲┷╅╆╈", "┃╏┗┛┡┩┹┺┠┨╃╄╇╉╊"),
    ((0, 1), "│╎┌┐├┤┬┼╭╮┡┩┯╃╄╇", "┃╏┏┓┢┪┱┲┠┨╅╆╈╉╊"),
    ((-1, 0), "─╌┐┘┤┬┴┼╮╯┲┺┨╄╆╊", "━╍┓┛┩┪┱┹┯┷╃╅╇╈╉"),
    ((1, 0), "─╌┌└├┬┴┼╭╰┱┹┠╃╅╉", "━╍┏┗┡┢┲┺┯┷╄╆╇╈╊"),
];

/// The column and row of each dot of a Braille character, by its bit.
const DOTS: [(u32, u32); 8] = [
    (0, 0),
    (0, 1),
    (0, 2),
    (1, 0),
    (1, 1),
    (1, 2),
    (0, 3),
    (1, 3),
];

#[derive(Clone, Copy, PartialEq)]
struct Look {
    ink: Rgb,
    paper: Rgb,
    is_bold: bool,
    is_underlined: bool,
}

impl Look {
    fn of(cell: &Cell) -> Look {
        let (mut ink, mut paper) = (rgb(cell.fgcolor(), INK), rgb(cell.bgcolor(), PAPER));
        if cell.inverse() {
            (ink, paper) = (paper, ink);
        }
        if cell.dim() {
            ink = std::array::from_fn(|at| ink[at] / 5 * 3 + paper[at] / 5 * 2);
        }
        Look {
            ink,
            paper,
            is_bold: cell.bold(),
            is_underlined: cell.underline(),
        }
    }
}

/// The screen takes its colours from the cube of the 256-colour palette.
fn rgb(colour: Color, default: Rgb) -> Rgb {
    let Color::Idx(index @ 16..232) = colour else {
        return default;
    };
    [36, 6, 1].map(|place| [0, 95, 135, 175, 215, 255][usize::from((index - 16) / place % 6)])
}

fn hex([red, green, blue]: Rgb) -> String {
    format!("#{red:02x}{green:02x}{blue:02x}")
}

#[derive(Default)]
struct Picture {
    /// The outlines of rectangles, by colour.
    papers: BTreeMap<Rgb, String>,
    shapes: BTreeMap<Rgb, String>,
    text: String,
}

fn rectangle(path: &mut String, (x, y): (u32, u32), width: u32, height: u32) {
    write!(path, "M{x} {y}h{width}v{height}h-{width}z").unwrap();
}

impl Picture {
    /// Draws a character that is a shape, and says whether it is one.
    fn shape(&mut self, character: char, (x, y): (u32, u32), ink: Rgb) -> bool {
        let mut path = String::new();
        let gap = if "╌╎╍╏".contains(character) {
            2
        } else {
            0
        };
        for (direction, light, heavy) in ARMS {
            let thickness =
                u32::from(light.contains(character)) + 2 * u32::from(heavy.contains(character));
            let (left, top) = (WIDTH / 2, HEIGHT / 2);
            let (corner, width, height) = match direction {
                _ if thickness == 0 => continue,
                (0, -1) => ((left, gap), thickness, top + thickness - 2 * gap),
                (0, _) => ((left, top + gap), thickness, HEIGHT - top - 2 * gap),
                (-1, _) => ((gap, top), left + thickness - gap, thickness),
                _ => ((left, top), WIDTH - left - gap, thickness),
            };
            rectangle(&mut path, (x + corner.0, y + corner.1), width, height);
        }
        if character == '▌' {
            rectangle(&mut path, (x + 2, y), 5, HEIGHT);
        }
        if let '\u{2800}'..='\u{28ff}' = character {
            let dots = DOTS
                .iter()
                .zip(0..)
                .filter(|(_, bit)| character as u32 >> bit & 1 == 1);
            for ((column, row), _) in dots {
                rectangle(&mut path, (x + 1 + column * 4, y + 1 + row * 9 / 2), 3, 3);
            }
        }
        *self.shapes.entry(ink).or_default() += &path;
        !path.is_empty()
    }

    /// Draws cells that look alike.
    fn run(&mut self, cells: &[(u32, char, Look)], y: u32) {
        let (start, _, look) = cells[0];
        let width = cells.len() as u32 * WIDTH;
        if look.paper != PAPER {
            rectangle(
                self.papers.entry(look.paper).or_default(),
                (start, y),
                width,
                HEIGHT,
            );
        }
        if look.is_underlined {
            rectangle(
                self.shapes.entry(look.ink).or_default(),
                (start, y + HEIGHT - 2),
                width,
                1,
            );
        }
        let (mut columns, mut text) = (Vec::new(), String::new());
        for same in cells.chunk_by(|a, b| a.1 == b.1 && "─━".contains(a.1)) {
            let (x, character, _) = same[0];
            if same.len() > 1 {
                let (path, thickness) =
                    (self.shapes.entry(look.ink), 1 + u32::from(character == '━'));
                let length = same.len() as u32 * WIDTH;
                rectangle(path.or_default(), (x, y + HEIGHT / 2), length, thickness);
            } else if character != ' ' && !self.shape(character, (x, y), look.ink) {
                columns.push(x.to_string());
                text.push(character);
            }
        }
        if !text.is_empty() {
            let text = text
                .replace('&', "&amp;")
                .replace('<', "&lt;")
                .replace('>', "&gt;");
            let weight = if look.is_bold {
                " font-weight='bold'"
            } else {
                ""
            };
            let (x, y, ink) = (columns.join(" "), y + HEIGHT - 4, hex(look.ink));
            write!(
                self.text,
                "<text x='{x}' y='{y}' fill='{ink}'{weight}>{text}</text>"
            )
            .unwrap();
        }
    }
}

/// Some cells of a row as SVG, at the top of the picture.
fn piece(screen: &Screen, row: u16, columns: Range<u16>) -> String {
    let cells = columns.filter_map(|column| {
        let cell = screen.cell(row, column)?;
        let character = cell.contents().chars().next().unwrap_or(' ');
        Some((u32::from(column) * WIDTH, character, Look::of(cell)))
    });
    let mut picture = Picture::default();
    for run in cells.collect::<Vec<_>>().chunk_by(|a, b| a.2 == b.2) {
        picture.run(run, 0);
    }
    let mut svg = String::new();
    for (&colour, path) in picture.papers.iter().chain(&picture.shapes) {
        if !path.is_empty() {
            write!(svg, "<path fill='{}' d='{path}'/>", hex(colour)).unwrap();
        }
    }
    svg + &picture.text
}

/// The screens one after another, each for so many seconds, in a loop.
///
/// A piece of a row is written once, however often it is shown. Each place on the screen is a
/// `use`, whose reference goes from piece to piece.
pub fn of(screens: &[&Screen], seconds: f64) -> String {
    let (rows, columns) = (screens[0].size().0.get(), screens[0].size().1.get());
    let length = seconds * screens.len() as f64;
    let (mut ids, mut pieces, mut places) = (BTreeMap::new(), String::new(), String::new());
    for row in 0..rows {
        for start in (0..columns).step_by(PIECE.into()) {
            let mut id_in = |screen: &&Screen| {
                let next = format!("#p{:x}", ids.len());
                let id = ids.entry(piece(screen, row, start..start + PIECE));
                let id = id.or_insert_with_key(|svg| {
                    writeln!(pieces, "<g id='{}'>{svg}</g>", &next[1..]).unwrap();
                    next
                });
                id.clone()
            };
            let mut shown: Vec<(usize, String)> =
                screens.iter().map(&mut id_in).enumerate().collect();
            // This is what stands where nothing can move.
            let still = shown[shown.len() / 4].1.clone();
            shown.dedup_by(|later, earlier| later.1 == earlier.1);
            write!(
                places,
                "<use y='{}' xlink:href='{still}'>",
                u32::from(row) * HEIGHT
            )
            .unwrap();
            if shown.len() > 1 {
                let share = |frame: usize| format!("{:.3}", frame as f64 / screens.len() as f64);
                let (times, values): (Vec<_>, Vec<_>) = shown
                    .into_iter()
                    .map(|(frame, id)| (share(frame), id))
                    .unzip();
                write!(
                    places,
                    "<animate attributeName='xlink:href' dur='{length:.2}s' repeatCount='indefinite' \
                     calcMode='discrete' keyTimes='{}' values='{}'/>",
                    times.join(";"),
                    values.join(";")
                )
                .unwrap();
            }
            places += "</use>\n";
        }
    }
    let width = u32::from(columns) * WIDTH + 2 * MARGIN;
    let height = u32::from(rows) * HEIGHT + 2 * MARGIN;
    format!(
        "<svg xmlns='http://www.w3.org/2000/svg' xmlns:xlink='http://www.w3.org/1999/xlink' \
         width='{width}' height='{height}' \
         viewBox='0 0 {width} {height}' {FONT}>\n\
         <rect width='{width}' height='{height}' rx='8' fill='{}'/>\n\
         <defs>\n{pieces}</defs>\n\
         <g transform='translate({MARGIN} {MARGIN})' shape-rendering='crispEdges'>\n{places}</g>\n</svg>\n",
        hex(PAPER)
    )
}
