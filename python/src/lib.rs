//! The compiled part of the Python package. `eddytop/_native.pyi` describes it.

use std::ffi::OsString;
use std::path::PathBuf;

use eddytop::datasets::{self, Attribute, Contents, Failure, Variable};
use numpy::PyArray1;
use pyo3::prelude::*;

pyo3::import_exception!(eddytop._errors, Error);
pyo3::import_exception!(eddytop._errors, MissingFileError);

/// A name, dimensions, a NumPy type, attributes and values.
type Array<'py> =
    (String, Vec<(String, usize)>, &'static str, Vec<Attribute>, Bound<'py, PyArray1<u8>>);
/// Attributes, arrays and warnings.
type Parts<'py> = (Vec<Attribute>, Vec<Array<'py>>, Vec<String>);

#[pyfunction]
fn samples(py: Python<'_>, files: Vec<PathBuf>, flags: Vec<OsString>) -> PyResult<Parts<'_>> {
    parts(py, py.detach(|| datasets::samples(&files, &flags)))
}

#[pyfunction]
fn figures(py: Python<'_>, files: Vec<PathBuf>, flags: Vec<OsString>) -> PyResult<Parts<'_>> {
    parts(py, py.detach(|| datasets::figures(&files, &flags)))
}

fn parts(py: Python<'_>, result: Result<Contents, Failure>) -> PyResult<Parts<'_>> {
    let contents = result.map_err(|failure| match failure.is_missing_file {
        true => MissingFileError::new_err(failure.message),
        false => Error::new_err(failure.message),
    })?;
    let array = |variable: Variable| {
        let (name, dimensions) = (variable.name().to_owned(), variable.dimensions().to_vec());
        let (value_type, attributes) = (variable.value_type(), variable.attributes());
        Ok((
            name,
            dimensions,
            value_type,
            attributes,
            PyArray1::from_vec(py, variable.into_bytes()?),
        ))
    };
    let arrays = contents.variables.into_iter().map(array).collect::<PyResult<_>>()?;
    Ok((contents.attributes, arrays, contents.warnings))
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add_function(wrap_pyfunction!(samples, module)?)?;
    module.add_function(wrap_pyfunction!(figures, module)?)
}
