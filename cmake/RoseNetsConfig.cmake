# find_package(RoseNets) gives the target RoseNets::client.
include(CMakeFindDependencyMacro)
find_dependency(absl)
find_package(Protobuf CONFIG QUIET)
if(NOT Protobuf_FOUND)
  find_dependency(Protobuf MODULE)
endif()
find_dependency(gRPC CONFIG)
include(${CMAKE_CURRENT_LIST_DIR}/RoseNetsTargets.cmake)
