# find_package(RoseNets) gives the target RoseNets::client.
include(CMakeFindDependencyMacro)
find_dependency(absl)
find_dependency(Protobuf)
find_dependency(gRPC CONFIG)
include(${CMAKE_CURRENT_LIST_DIR}/RoseNetsTargets.cmake)
