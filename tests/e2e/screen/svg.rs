//! A terminal's screen as SVG. Lines and dots are drawn as shapes, and each letter is
//! pinned to its cell, so that the picture does not depend on the reader's fonts.

use std::collections::BTreeMap;
use std::fmt::Write;

use vt100::{Cell, Color, Screen};

const WIDTH: u32 = 9;
const HEIGHT: u32 = 18;
const MARGIN: u32 = 12;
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
        for &(x, character, _) in cells {
            if character != ' ' && !self.shape(character, (x, y), look.ink) {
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
            writeln!(
                self.text,
                "<text x='{x}' y='{y}' fill='{ink}'{weight}>{text}</text>"
            )
            .unwrap();
        }
    }
}

pub fn of(screen: &Screen) -> String {
    let (rows, columns) = (screen.size().0.get(), screen.size().1.get());
    let mut picture = Picture::default();
    for row in 0..rows {
        let cells = (0..columns).filter_map(|column| {
            let cell = screen.cell(row, column)?;
            let character = cell.contents().chars().next().unwrap_or(' ');
            Some((
                MARGIN + u32::from(column) * WIDTH,
                character,
                Look::of(cell),
            ))
        });
        for run in cells.collect::<Vec<_>>().chunk_by(|a, b| a.2 == b.2) {
            picture.run(run, MARGIN + u32::from(row) * HEIGHT);
        }
    }
    let width = u32::from(columns) * WIDTH + 2 * MARGIN;
    let height = u32::from(rows) * HEIGHT + 2 * MARGIN;
    let mut svg = format!(
        "<svg xmlns='http://www.w3.org/2000/svg' width='{width}' height='{height}' \
         viewBox='0 0 {width} {height}' {FONT}>\n\
         <rect width='{width}' height='{height}' rx='8' fill='{}'/>\n",
        hex(PAPER)
    );
    for (&colour, path) in picture.papers.iter().chain(&picture.shapes) {
        if !path.is_empty() {
            writeln!(svg, "<path fill='{}' d='{path}'/>", hex(colour)).unwrap();
        }
    }
    svg + &picture.text + "</svg>\n"
}
