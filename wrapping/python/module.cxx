// SPDX-License-Identifier: Apache-2.0
// The extension module topoflow._native. The package's Python code has converted and shaped all that arrives here.
// Arrays travel by the buffer protocol, which ties the module to no version of NumPy.
#include "files.h"
#include "filters.h"

#include "topoflow/maxflow/flow_network.h"

#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <chrono>
#include <exception>
#include <stdexcept>
#include <utility>

namespace py = pybind11;

namespace topoflow::python
{
namespace
{
/** Lets a solver that runs without the interpreter lock hear of Ctrl-C and call back into Python. */
class Watcher
{
public:
  explicit Watcher(py::object callback = py::none())
    : m_Callback(std::move(callback))
  {}

  /** Throws what a signal handler or the callback raises. It seldom takes the lock, since that can mean waiting. */
  void
  Visit(double fraction)
  {
    const auto now = std::chrono::steady_clock::now();
    if (now < m_NextVisit)
    {
      return;
    }
    const py::gil_scoped_acquire lock;
    if (PyErr_CheckSignals() != 0)
    {
      throw py::error_already_set();
    }
    Report(fraction);
    m_NextVisit = std::chrono::steady_clock::now() + std::chrono::milliseconds(50);
  }

  /** Needs the lock. */
  void
  Report(double fraction) const
  {
    if (!m_Callback.is_none())
    {
      m_Callback(fraction);
    }
  }

private:
  py::object                            m_Callback;
  std::chrono::steady_clock::time_point m_NextVisit;
};

template <typename TValue, typename... TOthers>
Voxels
ViewVoxels(const py::buffer_info & buffer)
{
  if (buffer.format.back() == py::format_descriptor<TValue>::c)
  {
    return { static_cast<TValue *>(buffer.ptr), { buffer.shape.begin(), buffer.shape.end() }, nullptr };
  }
  if constexpr (sizeof...(TOthers) > 0)
  {
    return ViewVoxels<TOthers...>(buffer);
  }
  throw std::logic_error("no filter takes voxels of the format " + buffer.format);
}

py::buffer_info
ExposeVoxels(const Voxels & voxels)
{
  const auto expose = [&voxels](auto * data) {
    const std::vector<py::ssize_t> shape(voxels.shape.begin(), voxels.shape.end());
    std::vector<py::ssize_t>       strides(shape.size(), sizeof(*data));
    for (std::size_t axis = shape.size() - 1; axis > 0; --axis)
    {
      strides[axis - 1] = strides[axis] * shape[axis];
    }
    return py::buffer_info(data, shape, strides);
  };
  return std::visit(expose, voxels.data);
}

InputImage
ViewRaster(const py::handle & raster)
{
  return { ViewVoxels<float, double, std::uint32_t>(raster.attr("voxels").cast<py::buffer>().request()),
           raster.attr("spacing").cast<std::vector<double>>(),
           raster.attr("origin").cast<std::vector<double>>(),
           raster.attr("direction").attr("ravel")().cast<std::vector<double>>() };
}

Setting
ReadSetting(const std::string & name, const py::handle & value)
{
  try
  {
    return value.cast<Setting>();
  }
  catch (const py::cast_error &)
  {
    throw std::invalid_argument(name + " cannot be " + py::repr(value).cast<std::string>());
  }
}

/** ITK's pipeline is left by its own abort, and only then does the exception that asked for it go on. */
Results
RunUnlocked(const std::string & function, Call & call, Watcher & watcher)
{
  std::exception_ptr interruption;
  call.reportProgress = [&](double fraction) {
    try
    {
      if (!interruption && fraction < 1.0)
      {
        watcher.Visit(fraction);
      }
    }
    catch (...)
    {
      interruption = std::current_exception();
    }
    return !interruption;
  };
  try
  {
    const py::gil_scoped_release unlocked;
    Results                      results = RunFilter(function, call);
    if (!interruption)
    {
      return results;
    }
  }
  catch (...)
  {
    if (!interruption)
    {
      throw;
    }
  }
  std::rethrow_exception(interruption);
}

py::dict
Run(const std::string & function,
    const py::dict &    rasters,
    const py::dict &    settings,
    const py::object &  progress,
    Memory *            memory)
{
  Call call;
  call.memory = memory;
  for (const auto & [name, raster] : rasters)
  {
    call.images[name.cast<std::string>()] = ViewRaster(raster);
  }
  for (const auto & [key, value] : settings)
  {
    const auto name = key.cast<std::string>();
    call.settings[name] = ReadSetting(name, value);
  }
  const py::object asArray = py::module_::import("numpy").attr("asarray");
  Watcher          watcher(progress);
  py::dict         results;
  for (const auto & [name, result] : RunUnlocked(function, call, watcher))
  {
    const py::object value = py::cast(result);
    results[name.c_str()] = std::holds_alternative<Voxels>(result) ? asArray(value) : value;
  }
  watcher.Report(1.0);
  return results;
}

/** Returns the value of the flow, and overwrites each capacity with its arc's flow. `ends` holds each arc's two nodes,
 * and `sides` gets each node's side. */
template <typename TCapacity>
TCapacity
SolveNetwork(const py::buffer & ends,
             const py::buffer & capacities,
             const py::buffer & sides,
             std::size_t        source,
             std::size_t        sink)
{
  const py::buffer_info arcs = capacities.request(true);
  const py::buffer_info nodes = sides.request(true);
  const auto *          end = static_cast<const std::int64_t *>(ends.request().ptr);
  auto *                amounts = static_cast<TCapacity *>(arcs.ptr);
  Watcher               watcher;

  const py::gil_scoped_release unlocked;
  FlowNetwork<TCapacity>       network(nodes.size);
  network.ReserveArcs(arcs.size);
  for (py::ssize_t arc = 0; arc < arcs.size; ++arc)
  {
    network.AddArc(end[2 * arc], end[2 * arc + 1], amounts[arc]);
  }
  network.Solve(source, sink, [&watcher] { watcher.Visit(0.0); });
  for (py::ssize_t arc = 0; arc < arcs.size; ++arc)
  {
    amounts[arc] = network.GetFlow(arc);
  }
  for (py::ssize_t node = 0; node < nodes.size; ++node)
  {
    static_cast<NodeSide *>(nodes.ptr)[node] = network.GetSide(node);
  }
  return network.GetFlowValue();
}
} // namespace
} // namespace topoflow::python

PYBIND11_MODULE(_native, module)
{
  using namespace topoflow::python;
  InitializeItk();
  module.attr("version") = TOPOFLOW_VERSION;
  py::class_<Voxels>(module, "Voxels", py::buffer_protocol(), py::module_local()).def_buffer(&ExposeVoxels);
  py::class_<Memory>(module, "Memory", py::module_local()).def(py::init());
  DefineFiles(module);
  module.def("run", &Run);
  module.def("solve_integer_network", &SolveNetwork<std::int64_t>);
  module.def("solve_real_network", &SolveNetwork<double>);
}
