//! The part of a mesh that one host has.

use std::fmt;
use std::str::FromStr;

use crate::machine::Heading;
use crate::node::Position;

/// The nodes from `first` to `last`, which are its north-west and south-east corners.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Rectangle {
    pub first: Position,
    pub last: Position,
}

impl Rectangle {
    pub fn contains(self, Position { x, y }: Position) -> bool {
        (self.first.x..=self.last.x).contains(&x) && (self.first.y..=self.last.y).contains(&y)
    }

    pub fn overlaps(self, other: Rectangle) -> bool {
        let (x, y) = (
            self.first.x.max(other.first.x),
            self.first.y.max(other.first.y),
        );
        self.contains(Position { x, y }) && other.contains(Position { x, y })
    }

    pub fn nodes(self) -> usize {
        (self.last.x - self.first.x + 1) as usize * (self.last.y - self.first.y + 1) as usize
    }

    /// The outermost row or column in a direction.
    pub(super) fn side(self, heading: Heading) -> impl Iterator<Item = Position> {
        let Rectangle {
            mut first,
            mut last,
        } = self;
        match heading {
            Heading::North => last.y = first.y,
            Heading::South => first.y = last.y,
            Heading::West => last.x = first.x,
            Heading::East => first.x = last.x,
        }
        (first.y..=last.y).flat_map(move |y| (first.x..=last.x).map(move |x| Position { y, x }))
    }
}

impl fmt::Display for Rectangle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}-{}", self.first, self.last)
    }
}

impl FromStr for Rectangle {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Rectangle, &'static str> {
        let corner = |text: &str| {
            let (x, y) = text.split_once(',')?;
            let (x, y) = (x.trim().parse().ok()?, y.trim().parse().ok()?);
            Some(Position { y, x })
        };
        let (first, last) = text.split_once('-').unwrap_or((text, text));
        let corners = corner(first).zip(corner(last));
        let rectangle = corners.map(|(first, last)| Rectangle { first, last });
        rectangle
            .filter(|rectangle| rectangle.contains(rectangle.first))
            .ok_or("write the north-west and the south-east node like 0,0-4,9")
    }
}
