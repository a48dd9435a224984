//! What the readers refuse at once. Every limit lies above real use.

/// The most elements of one array: 64 GiB as complex doubles.
pub const MAX_ELEMENTS: usize = u32::MAX as usize;

/// The most axes of one array.
pub const MAX_AXES: usize = 32;

/// The deepest nesting of structs, cells or groups.
pub const MAX_NESTING: usize = 32;

/// The most arrays in one file, counting those inside cells and structs.
pub const MAX_ARRAYS: usize = 1 << 21;

/// The most bytes of a header or of a list of names.
pub const MAX_HEADER_BYTES: usize = 1 << 20;

/// The most bytes that compressed data may grow to.
pub const MAX_INFLATED_BYTES: u64 = 64 << 30;

/// The most that they may grow by, beyond the first 64 MiB. Deflate itself cannot pass 1032.
pub const MAX_INFLATION: u64 = 1100;

/// The most cells of a table from a workbook or from vectors, each of which takes some 30 bytes.
pub const MAX_TABLE_CELLS: usize = 1 << 27;

/// The most bytes of an unpacked workbook: a full sheet of a million rows and some 25 columns.
pub const MAX_WORKBOOK_BYTES: usize = 1 << 30;

/// The most bytes of a text file.
pub const MAX_TEXT_BYTES: u64 = 4 << 30;
