#!/usr/bin/env bash
# Install the committed project from a built wheel, follow the tutorial with it, and then install it from a git URL,
# beside the lowest Snakemake that it allows. The folders have spaces in their names. It needs the uv of `make lint`.
set -euo pipefail
# pip compiles nothing here, so Python must keep the bytecode of what it loads.
unset PYTHONDONTWRITEBYTECODE
export OMP_NUM_THREADS=1 # the matrices are small, and the tests run beside this
checkout=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

"${PYTHON:-python3}" -m venv "$scratch/my env"
export PATH="$scratch/my env/bin:$PATH"
"$checkout/.venv/bin/uv" pip install --quiet --python "$scratch/my env/bin/python" --requirement "$checkout/requirements.txt"
python -m pip wheel --quiet --no-deps --wheel-dir "$scratch/dist" "$checkout"
python -m pip install --quiet --no-compile --constraint "$checkout/requirements.txt" "$scratch"/dist/*.whl

try() {
    bdris-wpt init "$scratch/$1"
    cd "$scratch/$1"
    snakemake "${@:2}" --configfile config/quick.yaml >run.log 2>&1 || { cat run.log; exit 1; }
    test -s results/figures/fig3b.pdf
}

try "from a wheel" figures

mkdir "$scratch/tutorial"
python "$checkout/tests/pages.py" "$checkout/docs/tutorial.md" "$scratch/tutorial"
# It ends in 1 unless the archive holds the wheel's source, and in 3 for the tutorial's plug-in.
bdris-wpt verify "$scratch/tutorial/results/archive/bdris-wpt.zip" --strict --sample 0 || test $? = 3

lowest=$(sed -n 's/.*"snakemake>=\([0-9.]*\),.*/\1/p' "$checkout/pyproject.toml")
python -m pip install --quiet --no-compile "snakemake==$lowest"
python -m pip install --quiet --no-deps --force-reinstall "git+file://${checkout// /%20}"
try "from git" results/figures/fig3b.pdf
grep -q '^\[100%\]' run.log
bdris-wpt trace fig3b | grep -c "commit $(git -C "$checkout" rev-parse HEAD)" >/dev/null
echo "Both installations work, the second with Snakemake $(snakemake --version)."
