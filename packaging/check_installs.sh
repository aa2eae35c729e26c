#!/bin/sh
# Installs TRIM outside the checkout, from a wheel and from a git URL, and runs it there.
set -eu
checkout=$(pwd)
python="$checkout/$1"
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

# A repository of the files as they are now, committed or not.
git init --quiet repository
git -C "$checkout" --git-dir "$scratch/repository/.git" --work-tree "$checkout" add --all
git -C repository -c user.name=TRIM -c user.email=trim@example.invalid commit --quiet --message "Check the install"

"$python" -m pip wheel --quiet --no-deps --wheel-dir wheels "$checkout"
"$python" -m venv venv
# The second install is as on a machine without a compiler.
export CC=false
for source in wheels/*.whl "git+file://$scratch/repository"; do
    venv/bin/pip install --quiet --constraint "$checkout/constraints.txt" "$source"
    venv/bin/python -c 'from trimgui.kernels import compiled; assert compiled(), "the kernels are missing"'
    venv/bin/trim demo
    venv/bin/trim self-test
    # A window that is still open after some seconds has started well.
    status=0
    QT_QPA_PLATFORM=offscreen HOME="$scratch" timeout 6 venv/bin/trimgui trim-demo/movie.tif || status=$?
    [ "$status" = 124 ]
    venv/bin/pip uninstall --quiet --yes trimgui
done
