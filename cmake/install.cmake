# What `cmake --install` puts where, and the Debian package of the same.
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

install(TARGETS rosenets-server rosenets)
install(DIRECTORY proto/rosenets TYPE INCLUDE)
install(FILES deploy/rosenets.service DESTINATION lib/systemd/system)
foreach(program rosenets rosenets-server)
  install(FILES deploy/completion.bash RENAME ${program}
    DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
endforeach()
set(manual ${CMAKE_INSTALL_DATADIR}/doc/rosenets)
install(FILES README.md CHANGELOG.md LICENSE DESTINATION ${manual})
install(DIRECTORY docs DESTINATION ${manual})
install(FILES deploy/alerts.yml deploy/Caddyfile deploy/rosenets.service DESTINATION ${manual}/deploy)
install(PROGRAMS deploy/nats-password.sh deploy/send-webhook.sh DESTINATION ${manual}/deploy)

set(package ${CMAKE_INSTALL_LIBDIR}/cmake/RoseNets)
set_target_properties(rosenets_client PROPERTIES EXPORT_NAME client)
set_target_properties(rosenets_proto PROPERTIES EXPORT_NAME proto)
install(TARGETS rosenets_client rosenets_proto EXPORT RoseNetsTargets
  INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(FILES client/client.h DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/rosenets)
install(DIRECTORY ${PROJECT_BINARY_DIR}/proto/rosenets TYPE INCLUDE FILES_MATCHING PATTERN *.h)
install(EXPORT RoseNetsTargets NAMESPACE RoseNets:: DESTINATION ${package})
write_basic_package_version_file(RoseNetsConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES cmake/RoseNetsConfig.cmake ${PROJECT_BINARY_DIR}/RoseNetsConfigVersion.cmake
  DESTINATION ${package})

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_NAME rosenets)
set(CPACK_PACKAGE_CONTACT "The RoseNets project")
set(CPACK_PACKAGE_DESCRIPTION
  "The server, its command-line tool, the API's definitions and a C++ client library.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION net)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS "ca-certificates, passwd, tzdata")
# Debian 13 keeps names such as US/Eastern apart.
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS tzdata-legacy)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "libgrpc++-dev, libprotobuf-dev, protobuf-compiler-grpc")
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA
  ${PROJECT_SOURCE_DIR}/deploy/debian/postinst ${PROJECT_SOURCE_DIR}/deploy/debian/prerm)
include(CPack)
