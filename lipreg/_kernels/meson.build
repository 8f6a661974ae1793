kernels = [
  # The affine composition tree
  'balance',
  'runs',
  'folding',
  'chain',
  'merging',
  'spans',
  'curve',
  'sums',
  # Messages
  'message',
  'descent',
  'shelf',
  # Paths
  'window',
  'march',
  'arm',
  'path',
  'path_modes',
  'pooling',
  'gaps',
  # Trees
  'ordering',
  'heaps',
  'optimality',
  'tree',
  'tree_modes',
  'subtree_bounds',
  # Round the solvers
  'workspace',
  'scaling',
  'bounds',
  'driver',
]

checks = get_option('checks') ? 'True' : 'False'
cython_args = [
  '-Xlanguage_level=3',
  '-Xboundscheck=' + checks,
  '-Xinitializedcheck=' + checks,
  '-Xwraparound=False',
  '-Xcdivision=True',
  '-Xcpow=True',
  '-Xauto_pickle=False',
  '-Xautotestdict=False',
]
# The hot loops are specialised by passing constants to `cdef inline` functions.
c_args = [
  cc.get_argument_syntax() == 'msvc' ? '-DCYTHON_INLINE=__forceinline'
  : '-DCYTHON_INLINE=inline __attribute__((always_inline))',
]
if get_option('b_coverage')
  cython_args += '--line-directives'  # so that gcov counts the lines of the .pyx files
endif

# The memoryview code is compiled once, not into every module.
shared = 'lipreg._kernels._cyutility'
memoryviews = custom_target(
  output: '_cyutility.c',
  command: [
    meson.get_compiler('cython').cmd_array(),
    '--generate-shared=@OUTPUT@',
    '--module-name=' + shared,
  ],
)
py.extension_module('_cyutility', memoryviews, subdir: 'lipreg/_kernels', install: true)

foreach name : kernels
  py.extension_module(
    name,
    name + '.pyx',
    name == 'march' ? 'skip.c' : [],
    cython_args: cython_args + ['--shared=' + shared],
    c_args: c_args,
    dependencies: cc.find_library('m', required: false),
    subdir: 'lipreg/_kernels',
    install: true,
  )
  py.install_sources(name + '.pyi', subdir: 'lipreg/_kernels')
endforeach

py.install_sources('__init__.py', '_cyutility.pyi', 'threads.py', subdir: 'lipreg/_kernels')
