set(out ${CMAKE_CURRENT_BINARY_DIR})

# add_protos(TARGET STEM...) compiles the messages and the services of each STEM.proto.
function(add_protos target)
  add_library(${target} STATIC)
  foreach(stem ${ARGN})
    add_custom_command(
      OUTPUT ${out}/${stem}.pb.cc ${out}/${stem}.pb.h ${out}/${stem}.grpc.pb.cc ${out}/${stem}.grpc.pb.h
      COMMAND ${PROTOC} -I ${CMAKE_CURRENT_SOURCE_DIR} --cpp_out ${out} --grpc_out ${out}
        --plugin=protoc-gen-grpc=${GRPC_CPP_PLUGIN} ${stem}.proto
      DEPENDS ${stem}.proto)
    target_sources(${target} PRIVATE ${out}/${stem}.pb.cc ${out}/${stem}.grpc.pb.cc)
    # The files of messages define the same names, so they cannot share a unit.
    set_source_files_properties(${out}/${stem}.pb.cc PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
  endforeach()
  target_include_directories(${target} SYSTEM PUBLIC $<BUILD_INTERFACE:${out}>)
  target_link_libraries(${target} PUBLIC gRPC::grpc++ protobuf::libprotobuf)
  target_compile_options(${target} PRIVATE -w)  # Its warnings are Protobuf's to fix.
endfunction()

add_protos(rosenets_proto rosenets/v1/recommender rosenets/v1/admin)
add_protos(rosenets_reflection_proto grpc/health/v1/health grpc/reflection/v1alpha/reflection
  grpc/reflection/v1/reflection)

# The messages on disk. They have no service.
add_library(rosenets_records_proto STATIC)
foreach(stem records/v1/records records/v1/format3)
  add_custom_command(OUTPUT ${out}/${stem}.pb.cc ${out}/${stem}.pb.h
    COMMAND ${PROTOC} -I ${CMAKE_CURRENT_SOURCE_DIR} --cpp_out ${out} ${stem}.proto
    DEPENDS ${stem}.proto rosenets/v1/recommender.proto rosenets/v1/admin.proto)
  target_sources(rosenets_records_proto PRIVATE ${out}/${stem}.pb.cc)
endforeach()
set_target_properties(rosenets_records_proto PROPERTIES UNITY_BUILD OFF)
target_include_directories(rosenets_records_proto SYSTEM PUBLIC ${out})
target_link_libraries(rosenets_records_proto PUBLIC rosenets_proto)
target_compile_options(rosenets_records_proto PRIVATE -w)

add_folder(translate translate PUBLIC rosenets_tune rosenets_products rosenets_report rosenets_proto
  PRIVATE rosenets_records_proto fmt::fmt)

add_folder(logs . PRIVATE gRPC::grpc++ protobuf::libprotobuf)
if(TARGET absl::log_sink_registry)
  target_link_libraries(rosenets_logs PRIVATE absl::log_globals absl::log_initialize absl::log_sink_registry)
endif()
