"""Compile the kernels: every module under src/ that imports cython.

GLPART_CHECKED=1 gives the bounds-checked build that the tests run on. The kernels use only Python's stable
ABI, so one build serves every CPython from 3.11 on.
"""

import os
import re
import sys
import sysconfig
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

CHECKED = os.environ.get("GLPART_CHECKED") == "1"
BUILD = "build/abi3-checked" if CHECKED else "build/abi3"
# Equal input gives equal labels only if every platform rounds and overflows alike. So no product is fused
# with a sum, as it would be on Arm.
ALIKE = ["-ffp-contract=off", "-fwrapv", "-fsigned-char"]
FLAGS = ["/O2", "/fp:precise"] if sys.platform == "win32" else ["-O1" if CHECKED else "-O3", "-g0", *ALIKE]
STANDARD = ["/std:c++17"] if sys.platform == "win32" else ["-std=c++17"]
# A Python without the GIL has no stable ABI.
STABLE = sys.implementation.name == "cpython" and not sysconfig.get_config_var("Py_GIL_DISABLED")
# This names the modules *.abi3.so, which would override the ending that a build for Windows asks for.
NAMED_STABLE = STABLE and "SETUPTOOLS_EXT_SUFFIX" not in os.environ
MACROS = [("Py_LIMITED_API", "0x030B0000")] * STABLE + [("_GLIBCXX_ASSERTIONS", "1")] * CHECKED
DIRECTIVES = {
    "language_level": 3,
    "boundscheck": CHECKED,
    "initializedcheck": CHECKED,
    "wraparound": False,
    "cdivision": True,
    "infer_types": True,
    # Nothing pickles a kernel or inspects its functions, and the code for that is slow to compile.
    "auto_pickle": False,
    "binding": False,
}

kernels = [
    Extension(
        ".".join(path.relative_to("src").with_suffix("").parts),
        [path.as_posix()],
        language="c++",
        extra_compile_args=FLAGS + STANDARD,
        define_macros=MACROS,
        py_limited_api=NAMED_STABLE,
    )
    for path in sorted(Path("src").rglob("*.py"))
    if re.search("^import cython$", path.read_text(encoding="utf-8"), re.MULTILINE)
]
# Cython's support code for typed arrays is compiled once, into this module, and not into every kernel.
SHARED = "glpart._native._cython"
shared = Extension(
    SHARED,
    [f"{BUILD}/cpp/_cython.c"],
    extra_compile_args=FLAGS,
    define_macros=MACROS,
    py_limited_api=NAMED_STABLE,
)


def remove_leftovers(build: Path) -> None:
    """What an earlier version left there would be installed too, and an old kernel would hide its module."""
    compiled = {own.name for own in [shared, *kernels]}
    for path in build.glob("lib*/**/*.*"):
        *folders, name = path.relative_to(build).parts[1:]
        is_kernel, module = path.suffix in (".so", ".pyd"), ".".join([*folders, name.partition(".")[0]])
        if not (module in compiled if is_kernel else Path("src", *folders, name).exists()):
            path.unlink()


if __name__ == "__main__":
    remove_leftovers(Path(BUILD))
    cores = os.cpu_count() or 1
    setup(
        ext_modules=cythonize(
            [shared, *kernels],
            shared_utility_qualified_name=SHARED,
            build_dir=f"{BUILD}/cpp",
            include_path=["src"],
            compiler_directives=DIRECTIVES,
            nthreads=cores if sys.platform == "linux" else 0,
        ),
        options={
            "build": {"build_base": BUILD},
            "build_ext": {"parallel": cores},
            "bdist_wheel": {"py_limited_api": "cp311" if STABLE else False},
        },
    )
