title: newmarkkit
author: the newmarkkit developers
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [".*", "**/.ipynb_checkpoints", "book/_build", "build", "dist", "newmarkkit-notebooks"]
execute:
  # The stored notebooks hold only pictures, so each is run for its working explorers.
  execute_notebooks: force
  timeout: 600
  stderr_output: error
parse:
  myst_enable_extensions: [colon_fence, dollarmath, amsmath]
sphinx:
  recursive_update: true
  extra_extensions: [sphinx.ext.autodoc, sphinx.ext.napoleon, newmarkkit.publishing.sphinx_extension]
  config:
    # The notebooks lie beside this folder.
    newmarkkit_pages: ..
    myst_heading_anchors: 3
    nb_execution_raise_on_error: true
    nb_merge_streams: true
    autodoc_member_order: bysource
    autodoc_typehints: none
    napoleon_attr_annotations: false
    napoleon_use_ivar: true
    napoleon_use_rtype: false
    default_role: code
    html_context: {default_mode: light}
    html_copy_source: true
    html_theme_options: {navbar_persistent: []}
