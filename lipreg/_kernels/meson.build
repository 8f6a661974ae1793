# The layers, from the most basic. __init__.py says what each is for.
layers = {
  'core': ['solver', 'switches', 'workspace'],
  'act': [
    'affine_chain',
    'affine_nodes',
    'affine_sums',
    'balance',
    'folding',
    'shear_chain',
    'shear_nodes',
    'shear_sums',
  ],
  'messages': ['checkpoints', 'descent', 'message'],
  'path': ['isotonic_path', 'scan', 'unimodal_path'],
  'tree': ['isotonic_tree', 'ordering', 'step_hook', 'unimodal_tree'],
  'certificates': ['duality', 'optimality'],
  'fast_paths/window': ['window', 'window_loop', 'window_scan'],
  'fast_paths/heaps': ['heaps', 'huber_stacks', 'quantile_heaps'],
  'fast_paths/tight': ['coarse', 'guess', 'huber_newton', 'rigid', 'slack'],
  'fast_paths/modes': [
    'candidates',
    'horizon',
    'pruned_sweep',
    'short_search',
    'summit',
    'summit_forces',
    'summit_region',
    'summit_walk',
    'tree_pruning',
  ],
  'fast_paths': ['path_search', 'pooling'],
  'stages': [
    'bulk',
    'feasibility',
    'gaps',
    'joining',
    'outliers',
    'pipeline',
    'rivals',
    'scaling',
    'shape',
    'survey',
    'ties',
    'total_loss',
    'tree_shape',
  ],
  'graph': [
    'adjacency',
    'coarse_grid',
    'contraction',
    'envelopes',
    'gaps',
    'harmonic',
    'refit',
    'risers',
    'rounds',
    'shape',
    'simplex',
    'solver',
    'violations',
  ],
  'splitting': ['dominance', 'relaxation', 'scatter', 'shapes', 'solver', 'table', 'two_way'],
  'smooth': [
    'active_set',
    'automatic',
    'chains',
    'coarsening',
    'density',
    'elimination',
    'evidence',
    'fitting',
    'frame',
    'hampel',
    'held_values',
    'interior_point',
    'likelihood',
    'loosening',
    'mode_search',
    'modes',
    'newton_step',
    'precise_elimination',
    'pressure_bound',
    'section',
    'solver',
    'starts',
  ],
  'drivers': ['choice', 'driver', 'solvers'],
  'curves': ['curve', 'interpolation', 'turning'],
  'labels': ['numbering'],
}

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
if get_option('checks')
  c_args += '-DLIPREG_CHECKS'  # scratch memory is poisoned when it is given back
endif
cython = meson.get_compiler('cython').cmd_array()
if get_option('b_coverage')
  cython_args += '--line-directives'  # so that gcov counts the lines of the .pyx files
endif

# The memoryview code is compiled once, not into every module.
shared = 'lipreg._kernels._cyutility'
memoryviews = custom_target(
  output: '_cyutility.c',
  command: [cython, '--generate-shared=@OUTPUT@', '--module-name=' + shared],
)
cython_args += '--shared=' + shared
py.extension_module('_cyutility', memoryviews, subdir: 'lipreg/_kernels', install: true)

fs = import('fs')
libm = cc.find_library('m', required: false)
headers = []
foreach layer, names : layers
  folder = 'lipreg/_kernels' / layer
  # Modules of different layers may have the same name, so each layer is built apart.
  build_folder = 'modules' / layer
  py.install_sources(layer / '__init__.py', subdir: folder)
  sources = []
  c_files = []
  foreach name : names
    sources += layer / name + '.pyx'
    c_files += name + '.c'
  endforeach
  # Cython takes longer to start than to translate a module, so it gets a layer at a time.
  if not get_option('incremental')
    find = 'import glob, sys; print(*glob.glob("*.pxd", root_dir=sys.argv[1]))'
    found = run_command(py, '-c', find, meson.current_source_dir() / layer, check: true)
    foreach header : found.stdout().split()
      headers += layer / header
    endforeach
    sources = custom_target(
      layer.underscorify(),
      input: sources,
      output: c_files,
      command: [cython, cython_args, '@INPUT@', '-o', '@OUTDIR@'],
      depend_files: headers,
      build_subdir: build_folder,
    ).to_list()
  endif

  foreach k : range(names.length())
    name = names[k]
    py.extension_module(
      name,
      sources[k],
      cython_args: cython_args,
      c_args: c_args,
      dependencies: libm,
      build_subdir: build_folder,
      subdir: folder,
      install: true,
    )
    # Only the modules that Python imports have a stub.
    if fs.exists(layer / name + '.pyi')
      py.install_sources(layer / name + '.pyi', subdir: folder)
    endif
  endforeach
endforeach

py.install_sources('__init__.py', subdir: 'lipreg/_kernels')
py.install_sources('core/errors.py', 'core/threads.py', subdir: 'lipreg/_kernels/core')
