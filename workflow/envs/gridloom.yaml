# One environment for all rules, used only with `--sdm conda` in a checkout. The tests do not cover it.
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python>=3.11
  - pip
  - pip:
      - -r ../../requirements.txt
      - -e ../..
