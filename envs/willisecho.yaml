# The dependencies of pyproject.toml, for Conda. A test keeps the two lists the same.
name: willisecho
channels:
  - conda-forge
  - bioconda
dependencies:
  - python>=3.11
  - jinja2>=3.1
  - joblib>=1.4
  - llvmlite>=0.44
  - matplotlib-base>=3.9
  - meshio>=5.3
  - numba>=0.61,<0.69
  - numpy>=2.0
  - openpyxl>=3.1
  - pandas>=2.2
  - pillow>=11
  - pyarrow>=17
  - pydantic>=2.9
  - pydicom>=3
  - pygments>=2.18
  - pyyaml>=6
  - rich>=13
  - scikit-fem>=10
  - scikit-learn>=1.6
  - scipy>=1.14
  - snakemake-minimal>=9,<10
  - snakemake-executor-plugin-slurm>=1
  - threadpoolctl>=3.5
  - typer>=0.15
  - pip
  - pip:
      - rocrate>=0.16
      - svzerod>=3.2
