# What cmake --install and cpack deliver.
include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

set(manuals ${PROJECT_BINARY_DIR}/man1)
set(completions ${PROJECT_BINARY_DIR}/completions)
file(MAKE_DIRECTORY ${manuals} ${completions})
configure_file(tools/unitsel.bash ${completions}/unitsel COPYONLY)

# Each tool writes its own manual and completion, from the option table behind its --help.
get_property(tools DIRECTORY tools PROPERTY BUILDSYSTEM_TARGETS)
foreach(tool ${tools})
  add_custom_command(OUTPUT ${manuals}/${tool}.1 DEPENDS ${tool}
    COMMAND ${tool} --print-manual > ${manuals}/${tool}.1)
  list(APPEND descriptions ${manuals}/${tool}.1)
  if(NOT tool STREQUAL "unitsel")
    add_custom_command(OUTPUT ${completions}/${tool} DEPENDS ${tool}
      COMMAND ${tool} --print-completion > ${completions}/${tool})
    list(APPEND descriptions ${completions}/${tool})
  endif()
endforeach()
add_custom_target(unitsel_descriptions ALL DEPENDS ${descriptions})

# unitsel-mpi is a package of its own, so that the others do not bring Open MPI with them.
set(CMAKE_INSTALL_DEFAULT_COMPONENT_NAME main)
list(REMOVE_ITEM tools unitsel-mpi)
install(TARGETS ${tools})
if(TARGET unitsel-mpi)
  install(TARGETS unitsel-mpi COMPONENT mpi)
endif()
install(DIRECTORY ${manuals} TYPE MAN)
install(DIRECTORY ${completions} DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion)
install(DIRECTORY examples DESTINATION ${CMAKE_INSTALL_DATADIR}/unitsel PATTERN __pycache__ EXCLUDE)
install(DIRECTORY docs TYPE DOC)
install(FILES README.md TYPE DOC OPTIONAL)
install(FILES LICENSE TYPE DOC RENAME copyright)

set(package ${CMAKE_INSTALL_LIBDIR}/cmake/unitsel)
install(TARGETS unitsel_api EXPORT unitsel-targets INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY lib/api/include/ TYPE INCLUDE)
install(EXPORT unitsel-targets NAMESPACE unitsel:: DESTINATION ${package})
# The installed header only grows, so a program that asks for an older version can have this one.
write_basic_package_version_file(unitsel-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES cmake/unitsel-config.cmake ${PROJECT_BINARY_DIR}/unitsel-config-version.cmake
        DESTINATION ${package})

set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "the unitsel authors")
set(CPACK_RESOURCE_FILE_LICENSE ${PROJECT_SOURCE_DIR}/LICENSE)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
    "Tools and a C++ library that find, rank and score the units\nwith the highest value of a counterfactual objective.")
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
# The tools need only the shared libraries; these are for linking libunitsel.a.
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS
    "libcadical-dev, libfmt-dev, libhwy-dev, libpugixml-dev, libtbb-dev, zlib1g-dev")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS bash-completion)
set(CPACK_DEB_COMPONENT_INSTALL ON)
set(CPACK_DEBIAN_MAIN_PACKAGE_NAME unitsel)
set(CPACK_DEBIAN_MPI_PACKAGE_DEPENDS "unitsel, openmpi-bin")
include(CPack)
