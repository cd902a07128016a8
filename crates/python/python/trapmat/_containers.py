"""From lists, data frames, columns of vectors and lazy arrays to NumPy's arrays.

NumPy's own conversion drops a mask and turns a missing value into NaN, so both are sought first. No
library is imported here: nobody has its objects without having imported it.
"""

import collections
import math
import numbers
import sys
from typing import Any

import numpy as np
from numpy.typing import NDArray

from trapmat import _native
from trapmat._errors import ConversionError

_ROWS = list, tuple, collections.deque
_MASKED = "the array has masked entries; fill them first"
_MISSING = "the data has a missing value; fill it in, or drop its row"

# NumPy's most axes.
_MAX_DEPTH = 64


def _is_a(x: object, module: str, *names: str) -> bool:
    found = sys.modules.get(module)
    return found is not None and isinstance(x, tuple(getattr(found, name, ()) for name in names))


def is_sparse(x: object) -> bool:
    module = sys.modules.get("scipy.sparse")
    return module is not None and bool(module.issparse(x))


def is_dask(x: object) -> bool:
    return _is_a(x, "dask.array", "Array")


def is_linear_operator(x: object) -> bool:
    return _is_a(x, "scipy.sparse.linalg", "LinearOperator")


def is_torch_tracing() -> bool:
    """Whether PyTorch records or transforms what is done to tensors. It cannot see into NumPy."""
    torch = sys.modules["torch"]
    if torch._C._get_tracing_state() or torch._C._are_functorch_transforms_active():
        return True
    # PyTorch's tracers have this attribute. A mode that only watches, such as a counter, has not.
    modes = map(torch._C._get_dispatch_stack_at, range(torch._C._len_torch_dispatch_stack()))
    return any(hasattr(mode, "_mode_key") for mode in modes)


def _needs_torch(x: Any) -> bool:
    has_graph = x.requires_grad and sys.modules["torch"].is_grad_enabled()
    return has_graph or not x.is_cpu or is_torch_tracing()


def is_column(x: object) -> bool:
    """Whether it is one column of a table, each of whose rows may be a vector."""
    return (
        _is_a(x, "pandas", "Series", "Index")
        or _is_a(x, "pandas.api.extensions", "ExtensionArray")
        or _is_a(x, "pyarrow", "Array", "ChunkedArray")
        or _is_a(x, "polars", "Series")
    )


def _arrow_has_null(column: Any) -> bool:
    if hasattr(column, "chunks"):
        return any(map(_arrow_has_null, column.chunks))
    column = getattr(column, "storage", column)
    if column.null_count:
        return True
    if hasattr(column, "dictionary"):
        return _arrow_has_null(column.dictionary_decode())
    if hasattr(column, "run_ends"):
        runs = column.find_physical_offset(), column.find_physical_length()
        return _arrow_has_null(column.values.slice(*runs))
    if _is_a(column, "pyarrow", "StructArray"):
        return any(map(_arrow_has_null, column.flatten()))
    return hasattr(column.type, "value_field") and _arrow_has_null(column.flatten())


def _polars_has_null(column: Any) -> bool:
    if column.null_count():
        return True
    if _is_a(column.dtype, "polars", "Struct"):
        return any(map(_polars_has_null, column.struct.unnest().get_columns()))
    is_list = _is_a(column.dtype, "polars", "List", "Array") and len(column) > 0
    return is_list and _polars_has_null(column.explode())


def _pandas_has_null(column: Any) -> bool:
    """In a plain column of floats, NaN is a number as it is in NumPy."""
    if isinstance(column.dtype, np.dtype):
        return False
    if hasattr(column.dtype, "pyarrow_dtype"):
        return _arrow_has_null(getattr(column, "array", column).__arrow_array__())
    return bool(np.any(column.isna()))


def _has_null(x: Any) -> bool:
    if _is_a(x, "pandas", "DataFrame"):
        typed = (j for j, dtype in enumerate(x.dtypes) if not isinstance(dtype, np.dtype))
        return any(_pandas_has_null(x.iloc[:, j]) for j in typed)
    if _is_a(x, "pyarrow", "Table", "RecordBatch"):
        return any(map(_arrow_has_null, x.columns))
    if _is_a(x, "pyarrow", "Array", "ChunkedArray"):
        return _arrow_has_null(x)
    if _is_a(x, "polars", "DataFrame", "Series"):
        return any(map(_polars_has_null, [x] if is_column(x) else x.get_columns()))
    return is_column(x) and _pandas_has_null(x)


def loaded(x: Any) -> Any:
    """The value of a Dask array or data frame. Anything else stays as it is."""
    if is_dask(x) and not math.isnan(x.nbytes) and not is_sparse(x._meta):
        _native.check_memory(x.nbytes)
    return x.compute() if is_dask(x) or _is_a(x, "dask.dataframe", "DataFrame", "Series") else x


def checked(x: Any, depth: int = 0) -> Any:
    """`x` with its lazy parts loaded, if it has no masked or missing entry."""
    if type(x) is np.ndarray or isinstance(x, numbers.Number):
        return x
    if isinstance(x, _ROWS):
        kinds = set(map(type, x))
        is_plain = all(kind is np.ndarray or issubclass(kind, numbers.Number) for kind in kinds)
        return x if is_plain or depth == _MAX_DEPTH else [checked(row, depth + 1) for row in x]
    x = loaded(x)
    if x is None:
        raise ConversionError(f"expected numbers, and got a NoneType, so {_MISSING}")
    if _has_null(x):
        raise ConversionError(_MISSING)
    if isinstance(x, np.ndarray) and np.any(getattr(x, "mask", False)):
        raise ValueError(_MASKED)
    if _is_a(x, "torch", "Tensor") and _needs_torch(x):
        raise TypeError("this tensor needs trapmat.torch.apply(operator, x), which keeps its graph")
    return x


def _stacked(cells: NDArray[Any]) -> NDArray[Any]:
    """An array of objects, with one more axis if they are vectors."""
    kinds = set(map(type, cells.flat))
    if not any(issubclass(kind, _ROWS) or hasattr(kind, "ndim") for kind in kinds):
        return cells
    if all(issubclass(kind, numbers.Number | np.generic) for kind in kinds):
        return cells
    rows = []
    for i, cell in enumerate(cells.flat):
        if cell is None or isinstance(cell, float) or not np.ndim(row := as_array(cell)):
            raise ValueError(f"the vector of row {i} is missing; fill it in, or drop its row")
        rows.append(row)
        if row.shape != rows[0].shape:
            raise ValueError(f"row {i} has shape {row.shape}, and row 0 has {rows[0].shape}")
    _native.check_memory(len(rows) * rows[0].nbytes)
    return np.stack(rows).reshape(*cells.shape, *rows[0].shape)


def has_one_column(x: Any) -> bool:
    return hasattr(x, "columns") and len(x.columns) == 1


def as_array(x: Any) -> NDArray[Any]:
    is_narrow = False
    if type(x) is not np.ndarray:
        x = checked(x)
        is_narrow = has_one_column(x)
        if is_sparse(x):
            raise TypeError("a sparse matrix cannot stand here; give x.toarray()")
        # Some files' arrays, such as netCDF's, show their mask only once they are read.
        x = np.asarray(checked(np.asanyarray(x)))
    array: NDArray[Any] = x
    array = _stacked(array) if array.dtype == object and array.ndim else array
    # A table whose only column holds vectors is that column.
    return array[:, 0] if is_narrow and array.ndim > 2 else array
