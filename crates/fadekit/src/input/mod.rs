//! Users' measurements: arrays with named axes, and tables.

mod arrays;
mod data;
mod hints;
mod matrices;
mod options;
mod ports;
mod remarks;
mod tables;
mod tones;
mod vectors;

pub use arrays::{Input, Selection, read_array};
pub use data::Data;
pub use hints::{example_flags, example_ports, example_shape};
pub use matrices::{Matrices, read_matrices};
pub use options::{ArrayOptions, Chip};
pub use remarks::report as report_remarks;
pub use tables::{
    Classes, Decimal, Group, IMPOSSIBLE_ANGLE, TableOptions, UserTable, classes, count_rows,
    doubts_of_radians, each_group, group_table, is_table, labels, leave_out_placeholders,
    list_distinct, metres_in_unit, name_lines, open_table, rename_flag,
};
pub use tones::{are_tones_unused, name_tones, seeks_guards, unused_tones};
pub use vectors::Vector;
