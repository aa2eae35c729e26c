#!/bin/sh
# Builds the Windows installer on Linux, and tries it in a new Wine prefix. The argument is a Python with TRIM.
set -eu
folder=${TRIM_WINE:-$HOME/.cache/trim-wine}
sh packaging/linux/qt_libraries.sh nsis xvfb xauth

rm -rf build/bundle build/pyinstaller  # Wine cannot delete the links in a bundle for Linux.
.ci/wine packaging/make_installer.py bundle
"$1" packaging/make_installer.py wrap

export WINEPREFIX="$PWD/build/wine" WINEDEBUG=-all LC_ALL=C.UTF-8
rm -rf "$WINEPREFIX"
cp -a "$folder/prefix" "$WINEPREFIX"
# Wine lacks parts of these, which Windows has. They go where Windows keeps them, so the installed files stay as built.
for name in ucrtbase icuuc bcryptprimitives mscms; do cp "$folder/py/$name.dll" "$WINEPREFIX/drive_c/windows/system32/"; done
override() { wine reg add "HKCU\\Software\\Wine\\$1DllOverrides" /v "$2" /d "$3" /f; }
# Windows merges a user's file types with the machine's. Wine reads only the machine's, so the user's are linked to them.
target=$(printf %s '\Registry\Machine\Software\Classes' | iconv -t UTF-16LE | od -An -v -tx1 | xargs | tr ' ' ,)
printf '%s\n' '' '[Software\\Classes]' '#link' "\"SymbolicLinkValue\"=hex(6):$target" >> "$WINEPREFIX/user.reg"
export WINEDLLOVERRIDES="ucrtbase,mscms=b"
for name in ucrtbase mscms; do
    override "" $name builtin
    for program in python trim trimgui; do override "AppDefaults\\$program.exe\\" $name native; done
done >/dev/null 2>&1
wineserver --wait

export WINEDLLOVERRIDES="winedbg.exe,winemenubuilder.exe=d" PYTHONPATH="Z:$PWD"
# With Microsoft's ucrtbase, Wine can write standard output only to a pipe.
# shellcheck disable=SC2016
xvfb-run --auto-servernum --server-args "-screen 0 1366x768x24" \
    bash -o pipefail -c 'wine "$0" packaging/try_installer.py </dev/null 2>&1 | cat' "$folder/py/python.exe"
