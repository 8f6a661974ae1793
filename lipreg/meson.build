version = configure_file(
  input: '_version.py.in',
  output: '_version.py',
  configuration: {'VERSION': meson.project_version()},
)

py.install_sources(version, '__init__.py', '_version.pyi', 'act.py', 'py.typed', subdir: 'lipreg')

# The layers, from the most basic. docs/contributing.md says what each is for.
foreach layer : ['_reading', '_shapes', '_fitting', '_functions', 'estimators']
  install_subdir(
    layer,
    install_dir: py.get_install_dir() / 'lipreg',
    install_tag: 'python-runtime',
    exclude_directories: '__pycache__',
  )
endforeach

subdir('_kernels')
