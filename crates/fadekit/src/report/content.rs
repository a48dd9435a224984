//! A report, whatever it is shown on.

use super::plot::Plot;
use super::table::Table;
use crate::notice::Notice;

/// A job's result for people. The program prints its notes and tables; `html` adds the plots.
///
/// Its wording and layout may change from one release to the next. Names in it come from users'
/// files as they are, control characters included.
///
/// ```
/// use fadekit::report::Block;
///
/// let model = fadekit::Model::named("lte-epa", &Default::default())?;
/// let report = fadekit::capacity(&model, &Default::default())?.report;
/// assert_eq!(report.title(), "Mutual information of the model lte-epa");
/// assert!(report.blocks().iter().any(|block| matches!(block, Block::Table(_))));
/// # Ok::<(), fadekit::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Report {
    title: String,
    notices: Vec<Notice>,
    blocks: Vec<Block>,
}

/// A part of a [`Report`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Block {
    /// A paragraph. A line that begins with two spaces is a command.
    Note(String),
    /// Text whose spacing must stay.
    Listing(String),
    /// Rows of cells.
    Table(Table),
    /// Plots that stand side by side, under their heading.
    Plots(String, Vec<Plot>),
}

impl Report {
    /// A report of these `blocks`.
    pub fn new(title: impl Into<String>, blocks: Vec<Block>) -> Self {
        Self { title: title.into(), notices: Vec::new(), blocks }
    }

    /// What it is about.
    pub fn title(&self) -> &str {
        &self.title
    }

    /// Its parts, in order.
    pub fn blocks(&self) -> &[Block] {
        &self.blocks
    }

    /// The job's notices, which a page shows first.
    pub fn notices(&self) -> &[Notice] {
        &self.notices
    }

    pub(crate) fn set_title(&mut self, title: impl Into<String>) {
        self.title = title.into();
    }

    pub(crate) fn set_notices(&mut self, notices: &[Notice]) {
        self.notices = notices.to_vec();
    }

    pub(crate) fn note(&mut self, text: impl Into<String>) {
        self.blocks.push(Block::Note(text.into()));
    }

    pub(crate) fn table(&mut self, table: Table) {
        self.blocks.push(Block::Table(table));
    }

    pub(crate) fn plots(&mut self, heading: &str, plots: Vec<Plot>) {
        self.blocks.push(Block::Plots(heading.into(), plots));
    }
}
