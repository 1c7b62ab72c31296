format: jb-book
root: book/index
parts:
  - caption: Getting started
    chapters:
      - file: book/start/install
      - file: notebooks/assess-your-own-slope
      - file: notebooks/calibrate-your-own-model
      - file: notebooks/assess-a-zoned-dam
      - file: book/start/reports
      - file: book/start/books
      - file: book/start/troubleshooting
  - caption: Lessons
    chapters:
      - file: notebooks/lesson-1-the-sliding-block
      - file: notebooks/lesson-2-ground-motions
      - file: notebooks/lesson-3-many-records
      - file: notebooks/lesson-4-flexible-masses
      - file: notebooks/lesson-5-where-ky-comes-from
      - file: notebooks/lesson-6-from-hazard-to-slip
  - caption: Worked examples
    chapters:
      - file: notebooks/example-centrifuge
      - file: notebooks/example-embankment-period
      - file: notebooks/example-finite-element
      - file: notebooks/example-reinforced-embankment
      - file: notebooks/example-piled-slope
  - caption: Reference
    chapters:
      - file: book/reference/conventions
      - file: book/reference/methods
        sections:
          - file: book/reference/rigid
          - file: book/reference/flexible
          - file: book/reference/empirical
          - file: book/reference/motions
          - file: book/reference/studies
          - file: book/reference/selection
          - file: book/reference/calibration
          - file: book/reference/planes
          - file: book/reference/sections
          - file: book/reference/slices
          - file: book/reference/stress
          - file: book/reference/restraint
          - file: book/reference/site
          - file: book/reference/hazard
      - file: book/reference/formats
      - file: book/reference/section-files
      - file: book/reference/libraries
      - file: book/reference/hazard-files
      - file: book/reference/figures
      - file: book/reference/explorers
      - file: book/reference/api
      - file: book/reference/verification
      - file: book/reference/verification-hazard
      - file: book/reference/verification-dams
      - file: book/reference/benchmarks
      - file: book/reference/data
      - file: book/reference/citing
      - file: book/reference/contributing
