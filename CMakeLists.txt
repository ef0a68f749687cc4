cmake_minimum_required(VERSION 3.21)
project(TopoFlow VERSION 0.1.0 LANGUAGES C CXX)

if(NOT CMAKE_CXX_STANDARD OR CMAKE_CXX_STANDARD LESS 17)
  set(CMAKE_CXX_STANDARD 17)
endif()
set(CMAKE_CXX_STANDARD_REQUIRED ON)

include(cmake/Sources.cmake)
set(TopoFlow_LIBRARIES TopoFlow)
set(ITK_USE_KWSTYLE OFF) # clang-format keeps the style, and KWStyle would demand ITK's own copyright notice.

if(ITK_SOURCE_DIR)
  # Inside ITK's tree, as a remote module.
  itk_module_impl()
  return()
endif()

if(Slicer_DIR)
  # As an extension of 3D Slicer, whose Extensions Manager shows these.
  include(cmake/WebAddress.cmake)
  set(EXTENSION_HOMEPAGE "${TopoFlow_WEB_ADDRESS}/blob/main/docs/slicer.md")
  set(EXTENSION_CONTRIBUTORS "TopoFlow contributors")
  set(EXTENSION_DESCRIPTION "Extracts brains, grows painted strokes and repairs masks, with the topology that you ask for. Also matches two images by optimal transport.")
  set(EXTENSION_ICONURL "${TopoFlow_WEB_ADDRESS}/raw/main/TopoFlow.png")
  set(EXTENSION_SCREENSHOTURLS "${TopoFlow_WEB_ADDRESS}/raw/main/docs/images/repair.png")
  set(EXTENSION_DEPENDS "NA")
  set(EXTENSION_LICENSE_FILE "${PROJECT_SOURCE_DIR}/LICENSE")
  set(EXTENSION_README_FILE "${PROJECT_SOURCE_DIR}/README.md")
  configure_file(apps/slicer/TopoFlow.json.in TopoFlow.json @ONLY)

  find_package(Slicer REQUIRED)
  include(${Slicer_USE_FILE})
  include(cmake/Standalone.cmake)
  include(${Slicer_EXTENSION_GENERATE_CONFIG})
  include(${Slicer_EXTENSION_CPACK})
  return()
endif()

find_package(ITK 5.2 REQUIRED COMPONENTS ITKCommon)
if(EXISTS "${ITK_CMAKE_DIR}/ITKModuleExternal.cmake" AND NOT TopoFlow_STANDALONE)
  # Against an ITK build tree.
  find_package(ITK REQUIRED)
  list(APPEND CMAKE_MODULE_PATH "${ITK_CMAKE_DIR}")
  include(ITKModuleExternal)
  if(SKBUILD) # The itk-topoflow wheel takes only this component.
    install(FILES LICENSE DESTINATION "${SKBUILD_METADATA_DIR}/licenses" COMPONENT PythonWheelRuntimeLibraries)
  endif()
else()
  # Against an installed ITK, which has no module macros.
  include(cmake/Standalone.cmake)
endif()
