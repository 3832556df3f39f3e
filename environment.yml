# All that tools/demo.sh and tools/test.sh need, without root:
#   conda env create -f environment.yml && conda activate ratebound
name: ratebound
channels:
  - conda-forge
  - nodefaults
dependencies:
  - cxx-compiler
  - cmake>=3.25
  - ninja
  - cli11
  - doctest
  - eigen>=3.4
  - fmt
  - glpk
  - icu
  - jq
  - libboost-devel
  - libhwy
  - libsbml
  - libzip
  - nlohmann_json
  - pugixml
  - tbb-devel
