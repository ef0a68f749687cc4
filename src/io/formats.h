// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_io_formats_h
#define topoflow_io_formats_h

#include "io/bytes.h"
#include "io/errors.h"
#include "io/raster.h"
#include "io/text.h"
#include "io/units.h"

#include <functional>
#include <map>

// What each file format provides. Front ends use image_file.h, labels.h and write_image.h instead.
namespace topoflow::detail::io
{

enum class Format
{
  Nifti,
  Nrrd,
  MetaImage,
  Mgh,
  Tiff,
  Png,
  Jpeg,
  Bmp,
  Dicom,
  Other
};

inline bool
IsPicture(Format format)
{
  return format >= Format::Tiff && format <= Format::Bmp;
}

/** In lower case, with the dot. ".nii.gz" is one extension. */
std::string
GetExtension(const std::string & path);

/** Goes by the file's first bytes, and by its extension where those say nothing. */
Format
GetInputFormat(const std::string & path);

/** Goes by the extension. Throws BadInput if that format cannot be written. */
Format
GetOutputFormat(const std::string & path);

/** A segment of a 3D Slicer segmentation. */
struct Segment
{
  std::string name;
  unsigned    layer;       // the channel that holds it
  unsigned    storedValue; // its value in that channel
  unsigned    label;
  /** What else the file says of it and a result should repeat, such as its "ID", "Color" and "Tags". */
  std::map<std::string, std::string> fields;
};

/** What it takes to get at some of a file's voxels. */
enum class Access
{
  InPlace, // nothing more
  InOrder, // unpacking all that comes before them
  BySlice, // decoding their slices
  Whole    // decoding the file
};

struct ImageHeader
{
  Geometry                 geometry;
  SampleType               type{ SampleType::UInt8 }; // holds the values, once any scale factor is applied
  unsigned                 channels{ 1 };             // without alpha
  bool                     isColor{ false };
  std::size_t              volumes{ 1 };
  Access                   access{ Access::BySlice };
  std::vector<Segment>     segments;
  std::vector<std::string> warnings;
  std::array<bool, 3>      hasSpacing{ true, true, true };
  bool                     isLossy{ false };
  bool                     spansFiles{ false }; // other files in its folder hold more of the image
};

inline std::size_t
GetSliceBytes(const ImageHeader & header)
{
  return header.geometry.size[0] * header.geometry.size[1] * header.channels * GetSampleSize(header.type);
}

/** Pixels that follow one another in one channel of one slice. */
struct Stretch
{
  std::size_t volume;
  unsigned    channel;
  std::size_t z;
  std::size_t first;
  std::size_t count;
};

/** A stretch as its file stores it. Pixel i is slope * data[i * stride] + intercept. */
struct Samples
{
  const void * data{ nullptr };
  SampleType   type{ SampleType::UInt8 };
  std::size_t  stride{ 1 };
  double       slope{ 1 };
  double       intercept{ 0 };
};

/** An open file whose header has been read. Errors are BadInput with the cause alone: ImageFile names the file. */
class ImageReader
{
public:
  virtual ~ImageReader() = default;

  /** The samples stay valid until the next call. The fastest order is rising, with a stretch's channels in turn. */
  virtual Samples
  Read(const Stretch & stretch) = 0;

  /** Checks what reading may not have reached: the file's length, or its checksum. */
  virtual void
  Verify()
  {}

  ImageHeader header;
  std::size_t pixelBytes{ 4 }; // what Read() fetches for each pixel of a stretch
};

using Reader = std::unique_ptr<ImageReader>;

/** Where a file keeps all its voxels in one block. Strides count samples, and the pixels of a slice are evenly apart.
 */
struct Block
{
  /** Volume after volume, with `samplesPerPixel` channels side by side. */
  Block(const ImageHeader & header, std::size_t samplesPerPixel);

  /** Bytes that `path` holds, plain or compressed, from `start` on. */
  void
  SetFile(const std::string & path, Compression compression, std::size_t start = 0);

  std::function<std::shared_ptr<ByteSource>()> open;
  Access                                       access{ Access::Whole };
  std::size_t                                  offset{ 0 };
  bool                                         isSwapped{ false };
  Samples                                      samples; // without data
  std::size_t                                  sliceStride;
  std::size_t                                  volumeStride;
  std::size_t                                  channelStride{ 1 };
};

Reader
OpenBlock(const ImageHeader & header, const Block & block);

/** What the numbers in a file mean. In a mask with a colour palette they are its indices. */
enum class Content
{
  Intensities,
  TimeSeries, // intensities in one volume or many
  Head,       // intensities on a grid in millimetres, from the first volume unless another is asked for
  Labels
};

/** What the user says about the images that are read. */
struct ReadOptions
{
  std::vector<double>     spacing;
  std::string             unit;
  std::string             series;
  std::optional<unsigned> volume;
  std::optional<unsigned> channel;
};

/** A reader gives every volume and channel. It may use the choice among them to settle what a file leaves open. */
struct Request : ReadOptions
{
  Content content{ Content::Intensities };
  bool    isCompanion{ false }; // the options are meant for another image, and hold here only where there is a choice
};

struct SeriesName
{
  std::string number;
  std::string description;
  std::string size;
  std::string uid;
};

/** Throws BadInput, with a list of them all, unless the request picks exactly one. */
std::size_t
ChooseSeries(const std::vector<SeriesName> & all, const Request & request);

/** Runs `read`, and says which file it refused if that is one among several. */
template <typename TFunction>
auto
NamingPart(const std::string & path, bool isPart, const TFunction & read)
{
  try
  {
    return read();
  }
  catch (const BadInput & error)
  {
    throw BadInput((isPart ? "in " + Quoted(std::filesystem::path(path).filename().string()) + ", " : "") +
                   error.what());
  }
}

/** With the reader of its format, which is one of those below. */
Reader
OpenFile(const std::string & path, const Request & request);

Reader
OpenNifti(const std::string & path, const Request & request);

Reader
OpenNrrd(const std::string & path, const Request & request);

Reader
OpenMetaImage(const std::string & path, const Request & request);

Reader
OpenMgh(const std::string & path, const Request & request);

Reader
OpenTiff(const std::string & path, const Request & request);

Reader
OpenPng(const std::string & path, const Request & request);

Reader
OpenDicom(const std::string & path, const Request & request);

Reader
OpenWithItk(const std::string & path, const Request & request);

/** Searches subfolders too, as on a scanner's disc. Null if there is no DICOM image. */
Reader
OpenDicomFolder(const std::string & folder, const Request & request);

/** The series in a DICOM folder. */
std::vector<SeriesName>
ListDicomSeries(const std::string & folder);

Reader
OpenSliceFolder(const std::string & folder, const Request & request);

/** An image on its way to a file. */
struct OutputImage : ImageHeader
{
  /** Gives `count` voxels from `first` on, in the header's type, valid until the next call. */
  std::function<const void *(std::size_t first, std::size_t count)> read;
  /** For the formats whose extension leaves that open. */
  bool isCompressed{ true };
  bool isDisplacement{ false };
};

/** Writes and closes: every channel side by side, or else one after another. Returns the size if it was compressed. */
std::size_t
WriteVoxels(const OutputImage & image, FileWriter & file, bool channelsApart = false);

/** One value for each stored axis, without loss. */
std::string
JoinAxes(const Geometry & geometry, const char * separator, const std::function<double(unsigned)> & valueAt);

/** With the writer of its extension, which is one of those below. Throws std::system_error unless all is written. */
void
WriteFile(const std::string & path, const OutputImage & image);

void
WriteNifti(const std::string & path, const OutputImage & image);

void
WriteNrrd(const std::string & path, const OutputImage & image);

void
WriteMetaImage(const std::string & path, const OutputImage & image);

void
WriteMgh(const std::string & path, const OutputImage & image);

void
WriteTiff(const std::string & path, const OutputImage & image);

void
WritePng(const std::string & path, const OutputImage & image);

} // namespace topoflow::detail::io

#endif
