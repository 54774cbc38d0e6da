//! What the user can say about a file that is to be read.

/// A format that can be read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// GeoDa's lists of neighbours.
    Gal,
    /// GeoDa's list of links with a number each, which is also that of KWT.
    Gwt,
    /// ArcGIS's binary format.
    Swm,
    /// Matrix Market.
    Market,
    /// An INLA graph.
    Inla,
    /// The whole matrix as a table.
    Square,
    /// A table with a row for each link.
    Links,
}

/// How to read a file.
#[derive(Clone, Copy, Debug)]
pub struct Reading<'a> {
    /// Its format, or `None` to tell that from the content.
    pub format: Option<Format>,
    /// A label of the WHATWG Encoding Standard, such as "UTF-8".
    pub encoding: &'a str,
}

impl Default for Reading<'_> {
    fn default() -> Self {
        Self { format: None, encoding: "UTF-8" }
    }
}
