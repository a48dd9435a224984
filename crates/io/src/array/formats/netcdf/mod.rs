//! netCDF: its classic format, and the conventions that also hold where it is stored as HDF5.

mod attributes;
pub(super) mod classic;
mod dimensions;
mod packing;

#[cfg(feature = "hdf5")]
pub(super) use attributes::{Attribute, Attributes};
#[cfg(feature = "hdf5")]
pub(super) use dimensions::{Dimension, with_dimensions};
pub(crate) use packing::Packing;
