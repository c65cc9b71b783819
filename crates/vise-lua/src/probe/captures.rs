//! Reads from Lua 5.4 bytecode which variables each function captures.

/// A variable from outside a function.
pub(super) struct Capture<'a> {
    pub(super) name: &'a str,
    /// Whether the function, or one inside it, assigns to it.
    pub(super) assigned: bool,
}

const SIGNATURE: &[u8] = b"\x1bLua\x54";
/// With 8-byte numbers, up to and including the main function's count of upvalues.
const HEADER_BYTES: usize = 32;
const OP_SETUPVAL: u32 = 10;

/// The captures of every function but the main one, in source order.
pub(super) fn by_function(bytecode: &[u8]) -> Option<Vec<Vec<Capture<'_>>>> {
    let mut reader = Reader(bytecode);
    reader.take(HEADER_BYTES)?.strip_prefix(SIGNATURE)?;
    let mut functions = Vec::new();
    reader.function(&mut functions)?;
    functions.remove(0);
    reader.0.is_empty().then_some(functions)
}

struct Reader<'a>(&'a [u8]);

impl<'a> Reader<'a> {
    /// Returns the upvalues of the enclosing function that this one assigns.
    fn function(&mut self, functions: &mut Vec<Vec<Capture<'a>>>) -> Option<Vec<u8>> {
        let place = functions.len();
        functions.push(Vec::new());
        // The source's name, the first and last lines, and three sizes.
        self.string()?;
        self.numbers(2)?;
        self.take(3)?;

        let mut assigned: Vec<u8> = (self.array::<4>()?.iter())
            .map(|bytes| u32::from_ne_bytes(*bytes))
            .filter(|instruction| instruction & 0x7f == OP_SETUPVAL)
            .map(|instruction| (instruction >> 16) as u8)
            .collect();
        self.constants()?;
        let upvalues = self.array::<3>()?;
        for _ in 0..self.number()? {
            assigned.extend(self.function(functions)?);
        }
        self.lines_and_locals()?;

        let mut outer = Vec::new();
        self.number()?;
        for (index, &[is_outer_local, outer_index, _]) in (0..=u8::MAX).zip(upvalues) {
            let name = str::from_utf8(self.string()?).ok()?;
            let assigned = assigned.contains(&index);
            functions[place].push(Capture { name, assigned });
            if assigned && is_outer_local == 0 {
                outer.push(outer_index);
            }
        }
        Some(outer)
    }

    fn constants(&mut self) -> Option<()> {
        const NUMBER: u8 = 3;
        const STRING: u8 = 4;
        for _ in 0..self.number()? {
            match self.take(1)?[0] & 0x0f {
                NUMBER => self.take(8)?,
                STRING => self.string()?,
                _ => continue,
            };
        }
        Some(())
    }

    fn lines_and_locals(&mut self) -> Option<()> {
        self.array::<1>()?;
        for _ in 0..self.number()? {
            self.numbers(2)?;
        }
        for _ in 0..self.number()? {
            self.string()?;
            self.numbers(2)?;
        }
        Some(())
    }

    fn take(&mut self, count: usize) -> Option<&'a [u8]> {
        self.0.split_off(..count)
    }

    /// Seven bits a byte, the highest first; the last byte has its top bit set.
    fn number(&mut self) -> Option<usize> {
        let mut number = 0;
        loop {
            let byte = self.take(1)?[0];
            number = number << 7 | usize::from(byte & 0x7f);
            if byte & 0x80 != 0 {
                return Some(number);
            }
        }
    }

    fn numbers(&mut self, count: usize) -> Option<()> {
        (0..count).try_for_each(|_| self.number().map(drop))
    }

    fn string(&mut self) -> Option<&'a [u8]> {
        let size = self.number()?;
        self.take(size.saturating_sub(1))
    }

    fn array<const WIDTH: usize>(&mut self) -> Option<&'a [[u8; WIDTH]]> {
        let count = self.number()?;
        Some(self.take(count.checked_mul(WIDTH)?)?.as_chunks().0)
    }
}
