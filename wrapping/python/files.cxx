// SPDX-License-Identifier: Apache-2.0
// Paths arrive as bytes, and messages leave as bytes, since neither need be UTF-8. Grids travel as dictionaries.
#include "files.h"

#include "io/alignment.h"
#include "io/frames.h"
#include "io/labels.h"
#include "io/nifti_placement.h"
#include "io/write_image.h"

#include <pybind11/stl.h>

#include <cstring>
#include <mutex>

namespace py = pybind11;

namespace topoflow::python
{
namespace
{
using namespace detail::io;

/** Voxels that Python views without a copy. */
struct Bytes
{
  std::shared_ptr<void> owner;
  void *                data;
  std::size_t           size;
};

py::dict
ToPython(const Geometry & grid)
{
  py::dict fields;
  fields["size"] = grid.size;
  fields["spacing"] = grid.spacing;
  fields["origin"] = grid.origin;
  fields["axes"] = grid.axes;
  fields["dimension"] = grid.storedDimension;
  fields["has_position"] = grid.hasPosition;
  fields["unit"] = py::bytes(grid.unit);
  fields["nifti"] =
    grid.nifti ? py::bytes(reinterpret_cast<const char *>(&*grid.nifti), sizeof *grid.nifti) : py::bytes();
  return fields;
}

Geometry
ToGeometry(const py::dict & fields)
{
  Geometry   grid;
  const auto get = [&fields](const char * key, auto & value) {
    value = fields[key].cast<std::remove_reference_t<decltype(value)>>();
  };
  get("size", grid.size);
  get("spacing", grid.spacing);
  get("origin", grid.origin);
  get("axes", grid.axes);
  get("dimension", grid.storedDimension);
  get("has_position", grid.hasPosition);
  grid.unit = NameUnit(fields["unit"].cast<std::string>());
  if (const auto nifti = fields["nifti"].cast<std::string>(); nifti.size() == sizeof(NiftiPlacement))
  {
    std::memcpy(&grid.nifti.emplace(), nifti.data(), nifti.size());
  }
  return grid;
}

/** The grid, the bytes, NumPy's name for their type, and the number of channels. */
template <typename TValue>
py::tuple
ToPython(Raster<TValue> raster, SampleType type)
{
  const auto values = std::make_shared<std::vector<TValue>>(std::move(raster.values));
  const char kind = IsFloatingPoint(type) ? 'f' : (IsSigned(type) ? 'i' : 'u');
  return py::make_tuple(ToPython(raster.geometry),
                        Bytes{ values, values->data(), values->size() * sizeof(TValue) },
                        Text(kind, GetSampleSize(type)),
                        raster.channels);
}

/** In the file's own type. */
Raster<char>
ReadStored(ImageFile & file)
{
  const SampleType  type = file.GetHeader().type;
  const std::size_t size = GetSampleSize(type);
  file.RequireMemoryPerVoxel(static_cast<double>(size * file.GetHeader().channels));
  Raster<char>        raster{ file.GetGeometry(), file.CountChannels(), {} };
  std::vector<double> values;
  std::vector<char>   bytes;
  raster.values.reserve(raster.geometry.GetVoxelCount() * raster.channels * size);
  for (const Box & part : Split(GetBox(raster.geometry), 1 << 14))
  {
    values.resize(part.GetNumberOfVoxels() * raster.channels);
    file.Read(part, values.data());
    ConvertTo(type, values.data(), values.size(), bytes);
    raster.values.insert(raster.values.end(), bytes.begin(), bytes.end());
  }
  file.Verify();
  return raster;
}

/** Runs without the interpreter lock, but one at a time: the libraries of NRRD and MetaImage keep global state. */
template <typename TFunction>
auto
RunUnlocked(const TFunction & work)
{
  static std::mutex mutex;
  const auto        raise = [](PyObject * kind, const std::string & message) {
    PyErr_SetObject(kind, py::bytes(message).attr("decode")("utf-8", "replace").ptr());
    return py::error_already_set();
  };
  try
  {
    const py::gil_scoped_release unlocked;
    const std::lock_guard        lock(mutex);
    return work();
  }
  catch (const BadInput & error)
  {
    throw raise(PyExc_ValueError, error.what());
  }
  catch (const std::runtime_error & error)
  {
    throw raise(PyExc_OSError, error.what());
  }
}

class Files : public Session
{
public:
  Files(std::vector<double>     spacing,
        std::string             unit,
        std::string             series,
        std::optional<unsigned> volume,
        std::optional<unsigned> channel)
    : m_Options{ std::move(spacing), std::move(unit), std::move(series), volume, channel }
  {}

  [[nodiscard]] const ReadOptions &
  GetOptions() const override
  {
    return m_Options;
  }

  void
  Warn(const std::string & message) override
  {
    m_Messages.push_back(message);
  }

  void
  Inform(const std::string & message) override
  {
    m_Messages.push_back(message);
  }

  std::vector<py::bytes>
  TakeMessages()
  {
    std::vector<py::bytes> messages(m_Messages.begin(), m_Messages.end());
    m_Messages.clear();
    return messages;
  }

  py::tuple
  Read(const std::string & path, bool isHead)
  {
    SampleType   type{};
    Raster<char> raster = RunUnlocked([&] {
      ImageFile file(path, *this, isHead ? Content::Head : Content::Intensities, MaximumStreamedVoxelCount);
      type = file.GetHeader().type;
      return ReadStored(file);
    });
    return ToPython(std::move(raster), type);
  }

  py::tuple
  ReadMask(const std::string & path, const std::string & segment)
  {
    const auto read = [&] {
      ImageFile file(path, *this, Content::Labels);
      file.RequireMemoryPerVoxel(2 * sizeof(Label));
      return ReadLabels(file, segment, *this);
    };
    return ToPython(RunUnlocked(read), SampleType::UInt32);
  }

  py::tuple
  ReadOnGrid(const std::string & path, const py::dict & fields, bool isMask)
  {
    const Geometry grid = ToGeometry(fields);
    return isMask ? ToPython(RunUnlocked([&] { return ReadMaskOnGrid(path, "", grid, *this); }), SampleType::UInt32)
                  : ToPython(RunUnlocked([&] { return ReadWeightsOnGrid(path, grid, *this); }), SampleType::Float32);
  }

  /** Returns how many there are. */
  std::size_t
  OpenFrames(const std::vector<std::string> & paths, unsigned dimension)
  {
    return RunUnlocked([&] { return m_Frames.emplace(paths, dimension, *this).GetCount(); });
  }

  py::tuple
  ReadFrame(std::size_t frame)
  {
    return ToPython(RunUnlocked([&] { return m_Frames.value().Read(frame, *this); }), SampleType::Float32);
  }

  void
  Write(const std::string & path, const py::dict & fields, const py::buffer & voxels, char kind, unsigned channels)
  {
    const py::buffer_info buffer = voxels.request();
    OutputImage           image;
    image.geometry = ToGeometry(fields);
    image.type = FindSampleType(buffer.itemsize, kind != 'u', kind == 'f').value_or(SampleType::UInt8);
    image.channels = channels;
    image.isColor = channels == 3 && image.type == SampleType::UInt8;
    image.read = [&buffer, channels](std::size_t first, std::size_t /*count*/) {
      return static_cast<const char *>(buffer.ptr) + first * channels * buffer.itemsize;
    };
    RunUnlocked([&] {
      GetOutputs().Reserve(path);
      WriteImage(path, image, *this);
      GetOutputs().Commit();
    });
  }

private:
  ReadOptions              m_Options;
  std::vector<std::string> m_Messages;
  std::optional<Frames>    m_Frames;
};

/** The number and the UID of each. */
py::list
ListSeries(const std::string & folder)
{
  py::list list;
  for (const SeriesName & series : RunUnlocked([&] { return ListDicomSeries(folder); }))
  {
    list.append(py::make_tuple(py::bytes(series.number), py::bytes(series.uid)));
  }
  return list;
}

py::list
ListGrids(const py::dict & fields)
{
  py::list list;
  for (const Geometry & grid : ListPlacements(ToGeometry(fields)))
  {
    list.append(ToPython(ConvertUnit(grid, "mm")));
  }
  return list;
}
} // namespace

void
DefineFiles(py::module_ & module)
{
  py::class_<Bytes>(module, "Bytes", py::buffer_protocol(), py::module_local()).def_buffer([](const Bytes & bytes) {
    return py::buffer_info(static_cast<std::uint8_t *>(bytes.data), static_cast<py::ssize_t>(bytes.size));
  });
  py::class_<Files>(module, "Files", py::module_local())
    .def(py::init<std::vector<double>, std::string, std::string, std::optional<unsigned>, std::optional<unsigned>>())
    .def("take_messages", &Files::TakeMessages)
    .def("read", &Files::Read)
    .def("read_mask", &Files::ReadMask)
    .def("read_on_grid", &Files::ReadOnGrid)
    .def("open_frames", &Files::OpenFrames)
    .def("read_frame", &Files::ReadFrame)
    .def("write", &Files::Write);
  module.def("is_dicom", [](const std::string & path) { return GetInputFormat(path) == Format::Dicom; });
  module.def("list_dicom_series", &ListSeries);
  module.def("list_placements", &ListGrids);
  module.def("get_millimeters", [](const std::string & unit) { return GetUnitRatio(NameUnit(unit), "mm"); });
}
} // namespace topoflow::python
