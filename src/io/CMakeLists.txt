# The file library, which the program and the Python package share. The ITK module does not need it.
set(modules ITKExpat ITKGDCM ITKIOBMP ITKIOImageBase ITKIOJPEG ITKMetaIO ITKNIFTI ITKNrrdIO ITKPNG ITKZLIB)

# The other formats that this ITK reads. Shared libraries are loaded when a file needs them. A wheel that carries its own
# ITK links them instead.
find_package(ITK REQUIRED COMPONENTS ITKCommon) # for the list of its modules
set(own_formats BMP DCMTK GDCM JPEG LSM MGH Meta Nifti Nrrd PNG TIFF)
foreach(module IN LISTS ITK_MODULES_ENABLED)
  file(STRINGS "${ITK_MODULES_DIR}/${module}.cmake" factories REGEX "_FACTORY_NAMES")
  string(REGEX MATCHALL "ImageIO::[A-Za-z0-9]+" formats "${factories}")
  list(TRANSFORM formats REPLACE "ImageIO::" "")
  list(REMOVE_ITEM formats ${own_formats})
  foreach(format IN LISTS formats)
    if(ITK_BUILD_SHARED AND UNIX AND TARGET ${module} AND NOT (SKBUILD AND TopoFlow_ITK_NOTICE))
      string(APPEND loaded_formats " X(${format}, \"$<TARGET_SONAME_FILE:${module}>\")")
    else()
      string(APPEND linked_formats " X(${format})")
      list(APPEND modules ${module})
    endif()
  endforeach()
endforeach()
file(GENERATE OUTPUT itk_format_list.h
  CONTENT "#define TOPOFLOW_LOADED_FORMATS(X)${loaded_formats}\n#define TOPOFLOW_LINKED_FORMATS(X)${linked_formats}\n")

# ITK has its own libtiff, but only a build tree has its headers.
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
target_include_directories(TopoFlowFiles PRIVATE "${CMAKE_CURRENT_BINARY_DIR}")
target_link_libraries(TopoFlowFiles PUBLIC TopoFlowSolvers PRIVATE TopoFlow::ITKIO ${tiff_library} Threads::Threads)
# Slow to optimise, and no voxel passes through their own code.
set_property(SOURCE dicom_frames.cxx dicom_gdcm.cxx formats.cxx frames.cxx itk_formats.cxx metaimage.cxx nifti.cxx nrrd.cxx
    outputs.cxx slice_folder.cxx tiff.cxx tiff_ome.cxx tiff_stack.cxx units.cxx
  PROPERTY COMPILE_OPTIONS "$<$<CXX_COMPILER_ID:GNU,Clang,AppleClang>:-O0>")
