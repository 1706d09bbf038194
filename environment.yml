# micromamba create -f environment.yml, from this folder.
# Snakemake is not on conda-forge, so the packages come from pip, at the versions that `make` installs.
name: bdris-wpt
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python=3.11
  - pip
  - pip:
      - -r requirements.txt
      - -e .
