# For `snakemake --sdm conda`. Each job takes bdris-wpt itself from where Snakemake has it.
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      # generated: pins, by `make generated`
      - beautifulsoup4==4.15.0
      - cvxpy==1.9.4
      - h5py==3.16.0
      - matplotlib==3.11.2
      - numpy==2.4.6
      - pandas==3.1.2
      - pyarrow==27.0.0
      - pydantic==2.14.4
      - pylatexenc==2.11
      - pyyaml==6.0.5
      - rocrate==0.16.0
      - scikit-rf==2.3.0
      - scipy==1.17.1
      - scs==3.2.8 ; platform_machine == 'x86_64' and sys_platform == 'darwin'
      - scs==3.4.0 ; platform_machine != 'x86_64' or sys_platform != 'darwin'
      - seaborn==0.13.2
      # end of generated
