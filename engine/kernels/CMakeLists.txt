ratebound_library(
  banded_sweeps.cpp convolution.cpp dense_product.cpp elimination_kernel.cpp grouped_sweeps.cpp jump_lanes.cpp
  parallel_parts.cpp shifted_systems.cpp sweeps.cpp
  USES ratebound::engine_matrix TBB::tbb hwy::hwy)
# The kernels keep a row's lanes in an array of vectors, which the sizeless SVE and RVV types cannot form.
target_compile_definitions(ratebound_engine_kernels PRIVATE
  "HWY_DISABLED_TARGETS=(HWY_SSSE3|HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128|HWY_RVV)")
# Each file includes itself again for every instruction set.
set_target_properties(ratebound_engine_kernels PROPERTIES UNITY_BUILD OFF)
