add_folder(compat . PUBLIC gRPC::grpc++ PRIVATE protobuf::libprotobuf)
if(TARGET absl::log_sink_registry)
  target_link_libraries(rosenets_compat PRIVATE absl::log_globals absl::log_initialize absl::log_sink_registry)
endif()
