"""BLAS and LAPACK, called so that other threads go on. SciPy's wrappers and NumPy's `@` hold Python's lock.

A band has a row for each column of its lower triangle, from the diagonal down: transposed, LAPACK's storage.
"""

import ctypes
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.linalg import cython_blas, cython_lapack

_capsule_name = ctypes.PYFUNCTYPE(ctypes.c_char_p, ctypes.py_object)(("PyCapsule_GetName", ctypes.pythonapi))
_capsule_pointer = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)(
    ("PyCapsule_GetPointer", ctypes.pythonapi)
)


def _routine(module: Any, name: str) -> Callable[..., None]:
    """From the table that SciPy exports for compiled code. Every argument goes by reference."""
    capsule = module.__pyx_capi__[name]
    function = ctypes.CFUNCTYPE(None)(_capsule_pointer(capsule, _capsule_name(capsule)))
    return lambda *arguments: function(*map(_reference, arguments))


def _reference(value: bytes | float | np.ndarray) -> Any:
    if isinstance(value, np.ndarray):
        return ctypes.c_void_p(value.ctypes.data)
    if isinstance(value, bytes):
        return value
    return ctypes.byref(ctypes.c_double(value) if isinstance(value, float) else ctypes.c_int(value))


_dpbtrf = _routine(cython_lapack, "dpbtrf")
_dtbsv, _dgemv, _dsyrk = (_routine(cython_blas, name) for name in ("dtbsv", "dgemv", "dsyrk"))


def factor_band(band: np.ndarray) -> bool:
    """Cholesky's L, in place. False if the band is not positive definite."""
    failed = np.zeros(1, dtype=np.intc)
    _dpbtrf(b"L", len(band), band.shape[1] - 1, _dense(band), band.shape[1], failed)
    return not failed[0]


def solve_band(band: np.ndarray, right: np.ndarray, transposed: bool = False) -> None:
    """With L or Lᵀ, in place."""
    assert right.shape == band.shape[:1]
    shape = len(band), band.shape[1] - 1
    _dtbsv(b"L", b"T" if transposed else b"N", b"N", *shape, _dense(band), band.shape[1], _dense(right), 1)


def times(matrix: np.ndarray, vector: np.ndarray) -> np.ndarray:
    assert vector.shape == matrix.shape[1:]
    stored, flipped, lead = _by_columns(matrix)
    product = np.zeros(len(matrix))
    _dgemv(b"T" if flipped else b"N", *stored.shape, 1.0, stored, lead, _dense(vector), 1, 0.0, product, 1)
    return product


def gram(matrix: np.ndarray) -> np.ndarray:
    """matrixᵀ·matrix."""
    (height, size), (stored, flipped, lead) = matrix.shape, _by_columns(matrix)
    product = np.zeros((size, size), order="F")
    _dsyrk(b"L", b"N" if flipped else b"T", size, height, 1.0, stored, lead, 0.0, product, max(size, 1))
    return product + np.tril(product, -1).T


def _dense(array: np.ndarray) -> np.ndarray:
    assert array.flags.c_contiguous and array.dtype == float
    return array


def _by_columns(matrix: np.ndarray) -> tuple[np.ndarray, bool, int]:
    """The matrix as BLAS sees it, whether that is its transpose, and the distance between its columns."""
    flipped = matrix.strides[0] > matrix.itemsize
    stored = matrix.T if flipped else matrix
    assert stored.dtype == float and (stored.strides[0] == stored.itemsize or not stored.size)
    return stored, flipped, max(stored.strides[1] // stored.itemsize, len(stored), 1)
