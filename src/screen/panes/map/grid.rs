//! How a mesh of any size is fitted into a pane.

use std::ops::Range;

use basement_vm::node::Position;
use ratatui::layout::{Rect, Size};

/// The columns and rows that a node can have with its links, roomiest first.
const CELLS: [Size; 9] = [
    Size::new(13, 5),
    Size::new(9, 3),
    Size::new(7, 2),
    Size::new(5, 2),
    Size::new(4, 2),
    Size::new(3, 2),
    Size::new(4, 1),
    Size::new(3, 1),
    Size::new(2, 1),
];

const CLOSE_UP: Size = Size::new(4, 2);

/// Which patches are in view, and how large each is drawn.
#[derive(Debug)]
pub struct Grid {
    pub cell: Size,
    /// How many nodes wide and high a patch is.
    pub side: u32,
    pub columns: Range<u32>,
    pub rows: Range<u32>,
}

impl Grid {
    /// A mesh that is too large is shown in patches, or close up around `centre`.
    pub fn fit((width, height): (u32, u32), area: Rect, close_up: Option<Position>) -> Grid {
        let room = |cell: Size| {
            let (columns, rows) = (area.width / cell.width, area.height / cell.height);
            (u32::from(columns).max(1), u32::from(rows).max(1))
        };
        let fits = |&cell: &Size| room(cell).0 >= width && room(cell).1 >= height;
        let cell = match close_up {
            Some(_) => CELLS
                .into_iter()
                .take_while(|&cell| cell != CLOSE_UP)
                .find(fits)
                .unwrap_or(CLOSE_UP),
            None => CELLS
                .into_iter()
                .find(fits)
                .unwrap_or(CELLS[CELLS.len() - 1]),
        };
        let (columns, rows) = room(cell);
        let side = match close_up {
            Some(_) => 1,
            None => width.div_ceil(columns).max(height.div_ceil(rows)),
        };
        let around = |centre: u32, size: u32, room: u32| {
            let count = size.div_ceil(side);
            let start = centre
                .saturating_sub(room / 2)
                .min(count.saturating_sub(room));
            start..count.min(start + room)
        };
        let centre = close_up.unwrap_or_default();
        Grid {
            cell,
            side,
            columns: around(centre.x, width, columns),
            rows: around(centre.y, height, rows),
        }
    }

    pub fn size(&self) -> Size {
        let (columns, rows) = (self.columns.len() as u16, self.rows.len() as u16);
        Size::new(columns * self.cell.width, rows * self.cell.height)
    }

    /// The first node of each patch.
    pub fn corners(&self) -> impl Iterator<Item = Position> {
        let corner = |x: u32, y: u32| Position {
            x: x * self.side,
            y: y * self.side,
        };
        let row = move |y| self.columns.clone().map(move |x| corner(x, y));
        self.rows.clone().flat_map(row)
    }

    /// Where a patch is drawn with its links, if the grid is drawn in `area`.
    pub fn place(&self, corner: Position, area: Rect) -> Rect {
        let column = (corner.x / self.side - self.columns.start) as u16;
        let row = (corner.y / self.side - self.rows.start) as u16;
        let Size { width, height } = self.cell;
        Rect::new(
            area.x + column * width,
            area.y + row * height,
            width,
            height,
        )
    }

    pub fn holds(&self, corner: Position, node: Position) -> bool {
        let within = |start: u32, at: u32| (start..start + self.side).contains(&at);
        within(corner.x, node.x) && within(corner.y, node.y)
    }
}
