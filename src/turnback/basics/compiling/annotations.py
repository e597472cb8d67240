"""The types to compile a function for, when there are no values yet to take them from."""

from __future__ import annotations

from typing import Annotated, Any, get_args, get_origin, get_type_hints

import numpy as np
from numba import typeof

from turnback.basics.arrays import Bools, Floats, Ints

_ELEMENTS = {Floats: np.float64, Ints: np.int64, Bools: np.bool_}


def annotated_types(function: Any) -> tuple[Any, ...]:
    """Return Numba's types for the arguments of a compiled function, as its annotations give them."""
    annotations = get_type_hints(function.py_func, include_extras=True)
    return tuple(typeof(_sample(annotation)) for name, annotation in annotations.items() if name != "return")


def _sample(annotation: Any) -> object:
    """Return a value of a kind of number, array or tuple."""
    kind, axes = get_args(annotation) if get_origin(annotation) is Annotated else (annotation, 1)
    if kind in _ELEMENTS:
        return np.zeros((2,) * axes, _ELEMENTS[kind])
    if get_origin(kind) is tuple:
        return tuple(map(_sample, get_args(kind)))
    if issubclass(kind, tuple):
        return kind(*map(_sample, get_type_hints(kind, include_extras=True).values()))
    return kind()
