# Finds every library. If some are missing or too old, it names them all, and says what to do.
set(unmet "")

# need_package(NAME VERSION [CONFIG]) finds a CMake package of at least that version.
macro(need_package name version)
  find_package(${name} QUIET ${ARGN})
  if(NOT ${name}_FOUND)
    list(APPEND unmet "${name} ${version} or newer: not found")
  elseif(${name}_VERSION AND ${name}_VERSION VERSION_LESS ${version})
    list(APPEND unmet "${name} ${version} or newer: found ${${name}_VERSION}")
  endif()
endmacro()

# need_module(NAME VERSION) makes the target PkgConfig::NAME from a pkg-config module.
macro(need_module name version)
  pkg_check_modules(${name} QUIET IMPORTED_TARGET ${name})
  if(NOT ${name}_FOUND)
    list(APPEND unmet "${name} ${version} or newer: not found by pkg-config")
  elseif(${name}_VERSION VERSION_LESS ${version})
    list(APPEND unmet "${name} ${version} or newer: found ${${name}_VERSION}")
  endif()
endmacro()

if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 12)
  list(APPEND unmet "g++ 12 or newer: found ${CMAKE_CXX_COMPILER_VERSION}")
endif()

find_package(Threads REQUIRED)
find_package(PkgConfig REQUIRED)
need_package(absl 20220623)
# Only Protobuf's own package knows which parts of Abseil it needs, but Debian does not ship that.
find_package(Protobuf CONFIG QUIET)
if(NOT Protobuf_FOUND)
  need_package(Protobuf 3.21 MODULE)
endif()
need_package(gRPC 1.51 CONFIG)
need_package(Boost 1.81 CONFIG COMPONENTS iostreams url)
need_package(CLI11 2.1)
need_package(fmt 9.1)
need_package(spdlog 1.10)
need_package(nlohmann_json 3.11)
need_package(OpenSSL 3.0)
need_package(prometheus-cpp 1.0)
need_package(ZLIB 1.2)
need_module(rocksdb 7.8)
need_module(liblz4 1.9)
need_module(libxxhash 0.8)
need_module(libnats 3.4)
need_module(libutf8proc 2.6)
need_module(libzip 1.7)
need_module(libcurl 7.84)
need_module(expat 2.5)
# Not need_module, whose cached re2_FOUND would make gRPC's own search skip defining its target.
pkg_check_modules(RE2 QUIET IMPORTED_TARGET re2)
if(NOT RE2_FOUND)
  list(APPEND unmet "re2: not found by pkg-config")
endif()
find_library(CSV_LIBRARY csv)
find_path(CSV_INCLUDE_DIR csv.h)
if(NOT CSV_LIBRARY OR NOT CSV_INCLUDE_DIR)
  list(APPEND unmet "libcsv 3.0 or newer: not found")
endif()

# These run during the build, so a cross-compilation needs the host's.
find_program(PROTOC protoc)
find_program(GRPC_CPP_PLUGIN grpc_cpp_plugin)
if(NOT PROTOC OR NOT GRPC_CPP_PLUGIN)
  list(APPEND unmet "the programs protoc and grpc_cpp_plugin: not found")
endif()

if(BUILD_TESTING)
  need_package(GTest 1.12)
  need_package(benchmark 1.7)
  find_program(GRPC_PYTHON_PLUGIN grpc_python_plugin REQUIRED)
endif()

if(unmet)
  list(JOIN unmet "\n  " lines)
  message(FATAL_ERROR "RoseNets needs:\n  ${lines}\n"
    "Install their development packages. On Debian, `./dev build` does that. If they are "
    "installed outside the usual folders, name their prefix in CMAKE_PREFIX_PATH. If this system "
    "does not have them, use the container image. docs/building.md describes each way.")
endif()
