# For conda and for Binder. The bounds are those of pyproject.toml; a test keeps them equal.
name: monte-carlo
channels:
  - conda-forge
dependencies:
  - python=3.12
  - pip
  - jupyterlab>=4.7
  - anywidget>=0.9.18
  - ipywidgets>=8.1.5
  - matplotlib-base>=3.10.7
  - numpy>=2.1
  - pillow>=10.4
  - psutil>=6.0
  - scipy>=1.15
  - tqdm>=4.66
