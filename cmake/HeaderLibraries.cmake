# The two header-only libraries of the program. They are downloaded where they are not installed, as on the machines that
# build Slicer's extensions and the wheels.
include(FetchContent)

# topoflow_find_headers(<package> <least version> <repository> <commit>) gives the target <package>::<package>.
function(topoflow_find_headers package version repository commit)
  find_package(${package} ${version} QUIET)
  if(${package}_FOUND)
    return()
  endif()
  message(STATUS "${package} is not installed, so it is taken from ${repository}")
  # Naming a folder without a CMakeLists.txt keeps the library's own build out of this one.
  FetchContent_Declare(${package} GIT_REPOSITORY "${repository}" GIT_TAG ${commit} SOURCE_SUBDIR include)
  FetchContent_MakeAvailable(${package})
  string(TOLOWER ${package} name)
  add_library(${package}::${package} INTERFACE IMPORTED)
  target_include_directories(${package}::${package} INTERFACE "${${name}_SOURCE_DIR}/include")
endfunction()

topoflow_find_headers(CLI11 2 https://github.com/CLIUtils/CLI11.git 70f8072f9dd2292fd0b9f9e5f58e279f60483ed3) # 2.1.2
topoflow_find_headers(nlohmann_json 3.7 https://github.com/nlohmann/json.git bc889afb4c5bf1c0d8ee29ef35eaaf4c8bef8a5d) # 3.11.2
