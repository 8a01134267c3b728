#!/usr/bin/env bash
# Install Windows's Python and semirep's dependencies into the folder $1, and prepare Wine to run them.
# It needs micromamba, and Debian's wine64 and gcc-mingw-w64-x86-64-win32. $2 is the folder of the project's own Python.
set -euo pipefail
home=$1 bin=$2
export WINEPREFIX=$home/wine WINEDEBUG=-all

micromamba create --quiet --yes --prefix "$home/python" --channel conda-forge --platform win-64 python=3.12 >/dev/null
"$bin/uv" pip install --quiet --native-tls --python "$bin/python" --python-platform windows --python-version 3.12 \
  --target "$home/python/Lib/site-packages" --constraint constraints.txt --requirements pyproject.toml --extra terrain pymoo

# Wine 8 lacks three things. Python's queries of WMI crash it.
rm -f "$home/python/DLLs/_wmi.pyd"
# Wheels that are written in Rust take their random numbers from this function.
cat >"$home/random.c" <<'C'
#include <windows.h>
BOOLEAN NTAPI SystemFunction036(PVOID, ULONG);
__declspec(dllexport) BOOL WINAPI ProcessPrng(PBYTE data, SIZE_T size) { return SystemFunction036(data, size); }
C
/usr/lib/wine/wine64 wineboot --init
x86_64-w64-mingw32-gcc -shared -o "$WINEPREFIX/drive_c/windows/system32/bcryptprimitives.dll" "$home/random.c" -ladvapi32
# The third is a complete C library. The tests choose Microsoft's own, which comes with Python, by WINEDLLOVERRIDES.
