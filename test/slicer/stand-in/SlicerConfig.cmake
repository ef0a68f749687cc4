# Stands in for a build tree of 3D Slicer, with the variables that TopoFlow reads from one.
set(Slicer_CLIMODULES_BIN_DIR lib/Slicer/cli-modules)
set(Slicer_INSTALL_CLIMODULES_BIN_DIR ./${Slicer_CLIMODULES_BIN_DIR})
set(Slicer_USE_FILE CTest)
set(Slicer_EXTENSION_GENERATE_CONFIG CMakePackageConfigHelpers)
set(Slicer_EXTENSION_CPACK CPack)
