version = configure_file(
  input: '_version.py.in',
  output: '_version.py',
  configuration: {'VERSION': meson.project_version()},
)

py.install_sources(
  version,
  '__init__.py',
  '_api.py',
  '_arguments.py',
  '_errors.py',
  '_estimator_state.py',
  '_explanations.py',
  '_fit.py',
  '_forest.py',
  '_ids.py',
  '_losses.py',
  '_positions.py',
  '_problem.py',
  '_samples.py',
  '_solve.py',
  '_sorting.py',
  '_state.py',
  '_times.py',
  '_topology.py',
  '_version.pyi',
  'act.py',
  'estimators.py',
  'py.typed',
  subdir: 'lipreg',
)

subdir('_kernels')
