site_name: pial
site_dir: build/manual
use_directory_urls: false # so that it opens from the disk
copyright: pial is research software, and no medical device.
theme: {name: readthedocs, highlightjs: false}
hooks: [scripts/manual.py]
validation: {anchors: warn, omitted_files: warn}
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [python]
          options:
            filters: ["!^_"]
            inherited_members: true
            members_order: source
            separate_signature: true
            show_bases: false
            show_if_no_docstring: true
            show_signature_annotations: true
            show_source: false

nav:
  - index.md
  - Begin: [install.md, start.md, gui.md]
  - Guides: [implanted.md, meg-eeg.md, planning.md, cluster.md]
  - From other tools: [python.md, terms.md, matlab.md]
  - Inputs: [frames.md, formats.md, tables.md, limits.md, heads.md, coregister.md, prepare.md]
  - Head models: [forward.md, calibrate.md, map.md, simulate.md]
  - Methods: [localize.md, choosing.md, beamformers.md, linear.md, focal.md, particles.md]
  - Results: [resolution.md, morph.md, figures.md, report.md]
  - Evidence: [study.md, papers.md, performance.md]
  - Reference: [reference/commands.md, reference/python.md, reference/c.md, h5.md, architecture.md]
