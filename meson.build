project(
  'lipreg',
  'c',
  'cython',
  version: '0.1.0',
  license: 'BSD-3-Clause',
  meson_version: '>=1.3',
  default_options: ['buildtype=release', 'c_std=c11'],
)

py = import('python').find_installation(pure: false)
cc = meson.get_compiler('c')

# A fused multiply-add rounds differently, and results must not depend on the processor.
add_project_arguments(cc.get_supported_arguments('-ffp-contract=off'), language: 'c')

subdir('lipreg')
