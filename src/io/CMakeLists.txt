# The file library, which the program and the Python package share. The ITK module does not need it.
set(modules ITKExpat ITKIOBMP ITKIOGDCM ITKIOImageBase ITKIOJPEG ITKMetaIO ITKNIFTI ITKNrrdIO ITKPNG ITKZLIB)
if(MGHIO IN_LIST ITK_MODULES_ENABLED)
  list(APPEND modules MGHIO)
  set_property(SOURCE itk_formats.cxx PROPERTY COMPILE_DEFINITIONS TOPOFLOW_HAS_MGH)
endif()
# Debian's ITK has its own libtiff, and does not install the headers.
find_file(TopoFlow_ITK_TIFF_HEADER itk_tiff.h PATHS ${ITKTIFF_INCLUDE_DIRS} ${ITKCommon_INCLUDE_DIRS} NO_DEFAULT_PATH)
if(TopoFlow_ITK_TIFF_HEADER)
  list(APPEND modules ITKTIFF)
else()
  find_package(TIFF REQUIRED)
  set(tiff_library TIFF::TIFF)
endif()
topoflow_import_itk(TopoFlow::ITKIO ${modules})
find_package(Threads REQUIRED)

add_library(TopoFlowFiles STATIC ${TopoFlow_FILE_SOURCES})
target_link_libraries(TopoFlowFiles PUBLIC TopoFlowSolvers PRIVATE TopoFlow::ITKIO ${tiff_library} Threads::Threads)
# Slow to optimise, and no voxel passes through its own code.
set_property(SOURCE itk_formats.cxx PROPERTY COMPILE_OPTIONS "$<$<CXX_COMPILER_ID:GNU,Clang,AppleClang>:-O0>")
