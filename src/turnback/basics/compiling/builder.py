"""The process that `ahead` starts. Its arguments name the functions to build."""

import pkgutil
import sys

from turnback.basics.compiling.annotations import annotated_types

if __name__ == "__main__":
    for function in map(pkgutil.resolve_name, sys.argv[1:]):
        function.compile(annotated_types(function))
