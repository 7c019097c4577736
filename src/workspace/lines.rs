//! Between byte offsets and lines and columns.

use std::sync::Arc;

use super::Span;

/// Columns are counted from the nearest multiple of this, so a minified line costs no more than a short one.
const BLOCK: usize = 256;

/// Both count from 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Position {
    pub line: u32,
    pub column: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ColumnUnit {
    Utf8,
    Utf16,
    /// Characters.
    Utf32,
}

impl ColumnUnit {
    /// A character's whole width is counted at its first byte.
    fn width(self, byte: u8) -> u32 {
        match (self, byte) {
            (Self::Utf8, _) => 1,
            (_, 0x80..0xC0) => 0,
            (Self::Utf16, 0xF0..) => 2,
            _ => 1,
        }
    }

    fn count(self, bytes: &[u8]) -> u32 {
        bytes.iter().map(|&byte| self.width(byte)).sum()
    }
}

/// Lines end with LF, CRLF or a lone CR.
pub struct LineIndex {
    text: Arc<str>,
    starts: Vec<u32>,
    /// The length, in each `ColumnUnit`, of the text before each block. Empty for ASCII.
    blocks: Vec<[u32; 3]>,
}

impl LineIndex {
    pub fn new(text: Arc<str>) -> Self {
        let bytes = text.as_bytes();
        let ends = memchr::memchr2_iter(b'\n', b'\r', bytes).filter(|&at| !bytes[at..].starts_with(b"\r\n"));
        let starts = std::iter::once(0).chain(ends.map(|at| at as u32 + 1)).collect();
        let mut blocks = Vec::new();
        if !text.is_ascii() {
            let mut before = [0; 3];
            blocks.push(before);
            for block in bytes.chunks_exact(BLOCK) {
                for unit in [ColumnUnit::Utf8, ColumnUnit::Utf16, ColumnUnit::Utf32] {
                    before[unit as usize] += unit.count(block);
                }
                blocks.push(before);
            }
        }
        Self { text, starts, blocks }
    }

    pub fn line_of(&self, offset: u32) -> u32 {
        self.starts.partition_point(|&start| start <= offset) as u32 - 1
    }

    /// Without its line end. A line past the last is the empty span at the end of the text.
    pub fn line_span(&self, line: u32) -> Span {
        let start_of = |line: usize| self.starts.get(line).map_or(self.text.len(), |&start| start as usize);
        let start = start_of(line as usize);
        let content = self.text[start..start_of(line as usize + 1)].trim_end_matches(['\r', '\n']);
        Span::new(start, start + content.len())
    }

    /// An offset past the end counts as the end.
    pub fn position(&self, offset: u32, unit: ColumnUnit) -> Position {
        let offset = self.text.floor_char_boundary(offset as usize) as u32;
        let line = self.line_of(offset);
        let column = self.units_before(offset, unit) - self.units_before(self.starts[line as usize], unit);
        Position { line, column }
    }

    /// Always a character boundary: a column past its line's end counts as that end.
    pub fn offset(&self, position: Position, unit: ColumnUnit) -> u32 {
        let line = self.line_span(position.line);
        let wanted = self.units_before(line.start, unit).saturating_add(position.column);
        let offset = if self.blocks.is_empty() { wanted } else { self.offset_after_units(wanted, unit) };
        self.text.floor_char_boundary(offset.min(line.end) as usize) as u32
    }

    fn units_before(&self, offset: u32, unit: ColumnUnit) -> u32 {
        let block = offset as usize / BLOCK;
        self.blocks.get(block).map_or(offset, |before| {
            before[unit as usize] + unit.count(&self.text.as_bytes()[block * BLOCK..offset as usize])
        })
    }

    fn offset_after_units(&self, wanted: u32, unit: ColumnUnit) -> u32 {
        let block = self.blocks.partition_point(|before| before[unit as usize] <= wanted) - 1;
        let mut units = self.blocks[block][unit as usize];
        let passed = self.text.as_bytes()[block * BLOCK..].iter().take_while(|&&byte| {
            units += unit.width(byte);
            units <= wanted
        });
        (block * BLOCK + passed.count()) as u32
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn positions_agree_with_counting_by_hand() {
        let mut random = fastrand::Rng::with_seed(1);
        let (mut text, mut expected) = (String::new(), Vec::new());
        for line in 0..40 {
            let mut columns = [0; 3];
            for _ in 0..random.usize(1..600) {
                expected.push((text.len() as u32, line, columns));
                let character = ['a', 'é', '中', '😀'][random.usize(..4)];
                text.push(character);
                columns = [columns[0] + character.len_utf8(), columns[1] + character.len_utf16(), columns[2] + 1];
            }
            expected.push((text.len() as u32, line, columns));
            text.push_str(["\n", "\r\n", "\r"][random.usize(..3)]);
        }
        let index = LineIndex::new(text.into());
        for (offset, line, columns) in expected {
            for unit in [ColumnUnit::Utf8, ColumnUnit::Utf16, ColumnUnit::Utf32] {
                let position = Position { line, column: columns[unit as usize] as u32 };
                assert_eq!(index.position(offset, unit), position);
                assert_eq!(index.offset(position, unit), offset);
            }
        }
    }

    #[test]
    fn positions_out_of_range_are_clamped() {
        let index = LineIndex::new("a😀\r\nb".into());
        let offset = |line, column| index.offset(Position { line, column }, ColumnUnit::Utf16);
        assert_eq!([offset(0, 2), offset(0, u32::MAX), offset(u32::MAX, 3)], [1, 5, 8]);
        assert_eq!(index.position(99, ColumnUnit::Utf16), Position { line: 1, column: 1 });
    }
}
