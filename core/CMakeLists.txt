add_compile_options($<$<CONFIG:Release>:-O3>)
# Only the pragmas that ask for vector lanes; no threads. No lane ever changes the order of a sum.
add_compile_options(-fopenmp-simd -fno-trapping-math)
add_folder(base base PUBLIC
  absl::flat_hash_map absl::flat_hash_set absl::int128 absl::statusor absl::strings absl::time Threads::Threads
  PRIVATE PkgConfig::libutf8proc)
add_folder(shop shop PUBLIC rosenets_base)
add_folder(products products PUBLIC rosenets_shop)
add_folder(platforms platforms PUBLIC rosenets_products nlohmann_json::nlohmann_json PRIVATE fmt::fmt)
add_folder(graph graph PUBLIC rosenets_shop)
add_folder(report report PUBLIC rosenets_shop absl::hash absl::int128 PRIVATE OpenSSL::Crypto)
add_folder(select select PUBLIC rosenets_shop)
add_folder(score score PUBLIC rosenets_graph rosenets_select)
add_folder(kinds kinds PUBLIC rosenets_score)
add_folder(answer answer PUBLIC rosenets_kinds)
add_folder(tune tune PUBLIC rosenets_answer absl::str_format)
add_folder(eval eval PUBLIC rosenets_tune)
