// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_io_dicom_file_h
#define topoflow_io_dicom_file_h

#include "io/bytes.h"

#include <cstdint>
#include <map>
#include <vector>

// The structure of a DICOM file (PS3.5, chapter 7). The parser is ours because GDCM's ends the process on many damaged
// files and some sound ones, and loads all the pixels of each file that it is asked about.
namespace topoflow::detail::io::dicom
{

/** The elements that are kept. */
enum class Tag : std::uint32_t
{
  TransferSyntax = 0x0002'0010,
  ImageType = 0x0008'0008,
  InstanceUid = 0x0008'0018,
  AcquisitionTime = 0x0008'0032,
  SeriesDescription = 0x0008'103E,
  ComplexComponent = 0x0008'9208,
  SliceThickness = 0x0018'0050,
  EchoTime = 0x0018'0081,
  InversionTime = 0x0018'0082,
  SliceSpacing = 0x0018'0088,
  TriggerTime = 0x0018'1060,
  FrameTime = 0x0018'1063,
  FrameTimes = 0x0018'1065,
  ImagerSpacing = 0x0018'1164,
  ScannedSpacing = 0x0018'2010,
  EffectiveEchoTime = 0x0018'9082,
  EchoGroup = 0x0018'9114,
  FrameTypeGroup = 0x0018'9226,
  SiemensTileCount = 0x0019'100A,
  SeriesUid = 0x0020'000E,
  SeriesNumber = 0x0020'0011,
  AcquisitionNumber = 0x0020'0012,
  InstanceNumber = 0x0020'0013,
  Position = 0x0020'0032,
  Orientation = 0x0020'0037,
  TemporalIdentifier = 0x0020'0100,
  ContentGroup = 0x0020'9111,
  PositionGroup = 0x0020'9113,
  OrientationGroup = 0x0020'9116,
  TemporalIndex = 0x0020'9128,
  DimensionIndices = 0x0020'9157,
  SamplesPerPixel = 0x0028'0002,
  Photometric = 0x0028'0004,
  PlanarConfiguration = 0x0028'0006,
  FrameCount = 0x0028'0008,
  Rows = 0x0028'0010,
  Columns = 0x0028'0011,
  PixelSpacing = 0x0028'0030,
  BitsAllocated = 0x0028'0100,
  BitsStored = 0x0028'0101,
  PixelRepresentation = 0x0028'0103,
  Intercept = 0x0028'1052,
  Slope = 0x0028'1053,
  PaletteDescriptor = 0x0028'1101,
  RedPalette = 0x0028'1201,
  GreenPalette = 0x0028'1202,
  BluePalette = 0x0028'1203,
  MeasuresGroup = 0x0028'9110,
  RescaleGroup = 0x0028'9145,
  SiemensHeader = 0x0029'1010,
  SiemensHeaderInSecondBlock = 0x0029'1110,
  Detectors = 0x0054'0022,
  UihTileCount = 0x0065'1050,
  UihTiles = 0x0065'1051,
  PhilipsBValueNumber = 0x2005'1412,
  PhilipsGradientNumber = 0x2005'1413,
  FrameOffsets = 0x3004'000C,
  DoseScaling = 0x3004'000E,
  SharedGroups = 0x5200'9229,
  FrameGroups = 0x5200'9230
};

/** Whatever is absent or malformed reads as empty. */
struct DataSet
{
  /** Without padding. */
  [[nodiscard]] std::string
  GetText(Tag tag) const;

  [[nodiscard]] std::vector<double>
  GetNumbers(Tag tag) const;

  [[nodiscard]] double
  GetNumber(Tag tag, double otherwise) const;

  [[nodiscard]] const std::vector<DataSet> &
  GetItems(Tag tag) const;

  /** The first. */
  [[nodiscard]] const DataSet &
  GetItem(Tag tag) const;

  std::map<Tag, std::string>          values; // binary numbers are in the machine's byte order
  std::map<Tag, std::vector<DataSet>> sequences;
};

struct Extent
{
  std::size_t start;
  std::size_t length;
};

/** Where a file's pixels are. */
struct PixelData
{
  [[nodiscard]] std::shared_ptr<ByteSource>
  Open() const;

  std::string         path;
  std::string         syntax;
  std::size_t         deflatedFrom{ 0 }; // unless 0, extents count within what is deflated from there on
  std::vector<Extent> extents;           // one, or the fragments of compressed frames; none without an image
  bool                isEncapsulated{ false };
  bool                isBigEndian{ false };
  bool                isInWords{ false };
  bool                isFloatingPoint{ false };
};

/** Reads up to the pixels. Throws BadInput if the file ends before they do. */
DataSet
Parse(const std::string & path, PixelData & pixels);

} // namespace topoflow::detail::io::dicom

#endif
