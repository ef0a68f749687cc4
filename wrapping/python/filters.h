// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_python_filters_h
#define topoflow_python_filters_h

#include <cstddef>
#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <string>
#include <variant>
#include <vector>

// The filters behind plain data, so that no file has to compile both ITK and pybind11.
namespace topoflow::python
{
/** Contiguous voxels, the channels of each together. */
struct Voxels
{
  std::variant<float *, double *, std::uint8_t *, std::uint32_t *> data;
  /** NumPy's order: [z,] y, x, channels. */
  std::vector<std::size_t> shape;
  /** Keeps an output's data alive. An input's belongs to the caller, and is only read. */
  std::shared_ptr<void> owner;
};

struct InputImage
{
  Voxels              voxels;
  std::vector<double> spacing;
  std::vector<double> origin;
  std::vector<double> direction; // row by row
};

using Setting = std::variant<double, std::string, std::vector<double>>;

/** What a function keeps from one call to the next, as tracking does between frames. */
struct Memory
{
  std::shared_ptr<void> state;
};

/** The arguments of a Python function, under their Python names; the first is always "image". What is absent keeps
 * the filter's default. */
struct Call
{
  std::map<std::string, InputImage> images;
  std::map<std::string, Setting>    settings;
  /** Gets the finished fraction, on the calling thread, and returns false to stop the filter. It must not throw. */
  std::function<bool(double)> reportProgress;
  Memory *                    memory{ nullptr };
};

using Counts = std::vector<std::size_t>;
using Result = std::variant<double,
                            std::size_t,
                            std::string,
                            Counts,
                            std::map<std::uint32_t, Counts>,
                            std::vector<double>,
                            std::vector<std::string>,
                            Voxels,
                            std::vector<Voxels>>;
using Results = std::map<std::string, Result>;

Results
MakeSurface(const Call & call);

/** Prepares ITK for life in an interpreter. Call it once, before any filter. */
void
InitializeItk();

/** Runs the filter behind the Python function of that name, and adds what it warned of as "warnings".
 * Bad input throws std::invalid_argument, and a lack of memory std::bad_alloc. */
Results
RunFilter(const std::string & function, const Call & call);
} // namespace topoflow::python

#endif
