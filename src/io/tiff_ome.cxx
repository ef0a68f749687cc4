// SPDX-License-Identifier: Apache-2.0
// The XML of OME-TIFF, through Expat.
#include "io/tiff_stack.h"

#if __has_include("itk_expat.h")
#  include "itk_expat.h"
#else
#  include "expat.h"
#endif

#include <algorithm>

namespace topoflow::detail::io
{
namespace
{

namespace fs = std::filesystem;

struct Element
{
  [[nodiscard]] std::string
  Get(const std::string & key, const std::string & otherwise = "") const
  {
    const auto found = attributes.find(key);
    return found == attributes.end() ? otherwise : found->second;
  }

  [[nodiscard]] std::size_t
  GetCount(const std::string & key, double otherwise) const
  {
    return ToCount(ParseNumber(Get(key), otherwise));
  }

  std::map<std::string, std::string> attributes;
  std::string                        text;
};

struct Image
{
  Element              image;
  Element              pixels;
  Element              channel; // the last
  std::vector<Element> data;    // each TiffData, with the attributes and text of its UUID
};

struct Document
{
  Element            root;
  Element            binaryOnly;
  std::vector<Image> images;
  int                depth{ 0 };
  std::string *      text{ nullptr };
};

extern "C" void
StartElement(void * state, const XML_Char * qualifiedName, const XML_Char ** attributes)
{
  Document &        document = *static_cast<Document *>(state);
  const std::string qualified = qualifiedName;
  const std::string name = Text(++document.depth, qualified.substr(qualified.find(':') + 1));
  Image * const     image = document.images.empty() ? nullptr : &document.images.back();
  Element * element = name == "1OME" ? &document.root : (name == "2BinaryOnly" ? &document.binaryOnly : nullptr);
  document.text = nullptr;
  if (name == "2Image")
  {
    element = &document.images.emplace_back().image;
  }
  else if (image != nullptr && (name == "3Pixels" || name == "4TiffData"))
  {
    element = name == "3Pixels" ? &image->pixels : &image->data.emplace_back();
  }
  else if (image != nullptr && name == "4Channel")
  {
    element = &image->channel;
  }
  else if (image != nullptr && name == "5UUID" && !image->data.empty())
  {
    element = &image->data.back();
    document.text = &element->text;
  }
  for (; element != nullptr && *attributes != nullptr; attributes += 2)
  {
    element->attributes[attributes[0]] = attributes[1];
  }
}

extern "C" void
EndElement(void * state, const XML_Char * /*name*/)
{
  --static_cast<Document *>(state)->depth;
  static_cast<Document *>(state)->text = nullptr;
}

extern "C" void
AddText(void * state, const XML_Char * text, int length)
{
  if (std::string * const kept = static_cast<Document *>(state)->text)
  {
    kept->append(text, length);
  }
}

Document
ParseXml(const std::string & xml)
{
  const std::string text = Trim(xml);
  std::string       cause;
  for (const char * encoding : { static_cast<const char *>(nullptr), "ISO-8859-1" }) // which some call UTF-8
  {
    const std::unique_ptr<XML_ParserStruct, void (*)(XML_Parser)> parser(XML_ParserCreate(encoding), XML_ParserFree);
    Document                                                      document;
    XML_SetUserData(parser.get(), &document);
    XML_SetElementHandler(parser.get(), StartElement, EndElement);
    XML_SetCharacterDataHandler(parser.get(), AddText);
    if (XML_Parse(parser.get(), text.data(), static_cast<int>(text.size()), 1) == XML_STATUS_OK)
    {
      return document;
    }
    cause = XML_ErrorString(XML_GetErrorCode(parser.get()));
  }
  throw BadInput("its OME description is damaged (" + cause + ")");
}

/** A file of a set may leave the description to another, which is a TIFF file or plain XML. */
Document
ReadCompanion(const std::string & path)
{
  if (!fs::is_regular_file(path))
  {
    throw BadInput("its OME description is in " + Quoted(path) + ", which is missing");
  }
  return ParseXml(GetInputFormat(path) == Format::Tiff
                    ? ReadTiffDescription(path)
                    : TextHeader(path, [](const std::string &) { return false; }).Join());
}

void
ReadSpacing(const Element & pixels, TiffStack & stack)
{
  for (unsigned axis = 0; axis < 3; ++axis)
  {
    const std::string key = std::string("PhysicalSize") + "XYZ"[axis];
    const std::string unit = NameUnit(pixels.Get(key + "Unit", "um"));
    const double      spacing = ParseNumber(pixels.Get(key), 0);
    stack.unit = spacing > 0 && stack.unit.empty() ? unit : stack.unit;
    if (spacing > 0 && (unit == stack.unit || (IsLength(unit) && IsLength(stack.unit))))
    {
      stack.spacing[axis] = spacing * GetUnitRatio(unit, stack.unit);
    }
  }
}

TiffStack
MakeStack(const Image & image, const std::string & uuid, const std::string & path, std::size_t samples)
{
  TiffStack   stack;
  std::string order = image.pixels.Get("DimensionOrder", "XYCZT");
  order.erase(0, 2);
  RequireSound(order.size() == 3 && std::is_permutation(order.begin(), order.end(), "CZT"));
  for (const char kind : order)
  {
    const std::size_t length = image.pixels.GetCount(std::string("Size") + kind, 1);
    stack.axes.push_back(
      { kind,
        std::max<std::size_t>(
          1,
          length / (kind == 'C' ? std::max<std::size_t>(1, image.channel.GetCount("SamplesPerPixel", samples)) : 1)) });
  }
  ReadSpacing(image.pixels, stack);

  const auto isInFirstFile = [&](const Element & data) {
    return data.Get("FileName") == image.data[0].Get("FileName");
  };
  const bool isInOneFile = std::all_of(image.data.begin(), image.data.end(), isInFirstFile);
  for (const Element & data : image.data)
  {
    // A file may have been renamed since it was written.
    const fs::path  named = fs::path(path).parent_path() / fs::path(data.Get("FileName")).filename();
    std::error_code ignored;
    const bool      isHere = data.Get("FileName").empty() || (!uuid.empty() && Trim(data.text) == uuid) ||
                        fs::equivalent(named, path, ignored) ||
                        (uuid.empty() && isInOneFile && !fs::exists(named, ignored));
    const std::size_t plane =
      stack.GetPlane(data.GetCount("FirstC", 0), data.GetCount("FirstZ", 0), data.GetCount("FirstT", 0));
    const double otherwise = data.Get("IFD").empty() ? static_cast<double>(stack.CountPlanes()) : 1;
    stack.pages[plane] = { isHere ? path : named.string(),
                           data.GetCount("IFD", 0),
                           data.GetCount("PlaneCount", ParseNumber(data.Get("NumPlanes"), otherwise)) };
  }
  return stack;
}

} // namespace

TiffStack
ParseOme(const std::string & xml, const std::string & path, const TiffPageSize & page, const Request & request)
{
  Document          document = ParseXml(xml);
  const std::string uuid = document.root.Get("UUID");
  if (const fs::path companion = document.binaryOnly.Get("MetadataFile"); !companion.empty())
  {
    document = ReadCompanion((fs::path(path).parent_path() / companion.filename()).string());
  }
  std::vector<TiffStack>   stacks;
  std::vector<SeriesName>  names;
  std::vector<std::size_t> here;
  std::size_t              nextPage = 0;
  for (const Image & image : document.images)
  {
    const Element & pixels = image.pixels;
    TiffStack &     stack = stacks.emplace_back(MakeStack(image, uuid, path, page.samples));
    if (stack.pages.empty())
    {
      stack.pages[0] = { path, nextPage, stack.CountPlanes() };
      nextPage += stack.CountPlanes();
    }
    if (std::any_of(stack.pages.begin(), stack.pages.end(), [&](auto & pair) { return pair.second.path == path; }))
    {
      here.push_back(names.size());
    }
    const std::string size = pixels.Get("SizeX") + " x " + pixels.Get("SizeY") + " x " + pixels.Get("SizeZ");
    names.push_back({ Text(names.size()), image.image.Get("Name"), size, image.image.Get("ID") });
  }
  if (stacks.empty())
  {
    return {};
  }
  // Where each position has a file of its own, every file describes them all.
  const bool isImplied = here.size() == 1 && (request.series.empty() || request.isCompanion);
  return stacks[isImplied ? here.front() : ChooseSeries(names, request)];
}

} // namespace topoflow::detail::io
