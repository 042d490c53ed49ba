//! Reading and writing files.

use std::path::PathBuf;

use pyo3::prelude::*;
use sfmt::{Access, Check, Metadata, Writer};
use sfmt_any::AnyColumn;

use crate::column::Column;
use crate::convert::Raised;
use crate::threads::on_every_core;

#[pyclass(frozen, module = "sfmt._native")]
pub struct File(sfmt::File<'static>);

#[pymethods]
impl File {
    #[new]
    fn open(py: Python<'_>, path: PathBuf, in_memory: bool) -> PyResult<Self> {
        let access = if in_memory { Access::InMemory } else { Access::Mapped };
        py.detach(|| sfmt::File::open_with(path, access)).raised().map(Self)
    }

    #[staticmethod]
    fn from_bytes(bytes: &[u8]) -> PyResult<Self> {
        sfmt::File::from_reader(bytes).raised().map(Self)
    }

    fn len(&self) -> usize {
        self.0.columns().len()
    }

    fn names(&self) -> PyResult<Vec<String>> {
        self.0
            .columns()
            .map(|column| column.raised().map(|column| column.name().to_owned()))
            .collect()
    }

    fn metadata(&self) -> PyResult<Metadata> {
        self.0.metadata().raised()
    }

    fn column_metadata(&self, name: &str) -> PyResult<Metadata> {
        self.0.find(name).and_then(|column| column.metadata()).raised()
    }

    fn column(&self, name: &str) -> PyResult<Column> {
        AnyColumn::open(&self.0.find(name).raised()?).raised().map(Column)
    }

    fn validate(&self, py: Python<'_>, quick: bool) -> PyResult<()> {
        on_every_core(py, || {
            self.0.validate(if quick { Check::Quick } else { Check::Full }).into_result()
        })?
        .raised()
    }
}

/// Writes a file atomically or, without a path, returns its bytes.
#[pyfunction]
pub fn write(
    py: Python<'_>,
    path: Option<PathBuf>,
    columns: Vec<(String, Py<Column>, Metadata)>,
    metadata: Metadata,
) -> PyResult<Vec<u8>> {
    let written = on_every_core(py, || {
        let mut bytes = Vec::new();
        let mut writer = match path {
            Some(path) => Writer::create(path)?,
            None => Writer::new(&mut bytes),
        };
        writer.set_metadata(&metadata)?;
        for (name, column, metadata) in &columns {
            column.get().0.add_to(&mut writer, name, metadata)?;
        }
        writer.finish()?;
        sfmt_any::Result::Ok(bytes)
    });
    written?.raised()
}
