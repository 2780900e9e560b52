file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cc)
add_library(rosenets_core STATIC ${sources})
target_compile_options(rosenets_core PRIVATE $<$<CONFIG:Release>:-O3>)
target_link_libraries(rosenets_core PUBLIC
  absl::flat_hash_map absl::flat_hash_set absl::statusor absl::strings absl::time Threads::Threads)
