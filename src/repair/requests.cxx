// SPDX-License-Identifier: Apache-2.0
#include "topoflow/repair.h"

#include <algorithm>
#include <charconv>
#include <stdexcept>
#include <string_view>

namespace topoflow::detail
{
namespace
{

std::string_view
Trim(std::string_view text)
{
  text.remove_prefix(std::min(text.find_first_not_of(' '), text.size()));
  return text.substr(0, text.find_last_not_of(' ') + 1);
}

template <typename TNumber>
bool
ReadNumber(std::string_view text, TNumber & number)
{
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  return error == std::errc() && end == text.data() + text.size();
}

[[noreturn]] void
Refuse(const std::string & word, const std::string & cause)
{
  throw std::invalid_argument("The Betti numbers '" + word + "' " + cause + ".");
}

BettiRequest
ReadRequest(const std::string & word, std::string_view numbers, unsigned int dimension)
{
  std::vector<int> values;
  for (std::size_t begin = 0, end = 0; begin <= numbers.size(); begin = end + 1)
  {
    end = std::min(numbers.find(',', begin), numbers.size());
    const std::string_view item = Trim(numbers.substr(begin, end - begin));
    int                    value = AnyNumber;
    if (item != "any" && (!ReadNumber(item, value) || value < 0))
    {
      Refuse(word, "must be whole numbers from 0 up, or the word any, with commas between them");
    }
    values.push_back(value);
  }
  if (dimension == 2 && values.size() == 3 && values[2] <= 0)
  {
    values.pop_back();
  }
  if (values.size() != dimension)
  {
    Refuse(word,
           dimension == 2 ? "must be two in 2D: components and holes"
                          : "must be three in 3D: components, handles and cavities");
  }
  const BettiRequest request{ values[0], values[1], dimension == 3 ? values[2] : 0 };
  if (request[0] == 0 && (request[1] > 0 || request[2] > 0))
  {
    Refuse(word, "are impossible: with no component there is nothing else");
  }
  return request;
}

} // namespace

BettiRequests
ParseBettiRequests(const std::vector<std::string> & words, unsigned int dimension)
{
  BettiRequests requests;
  for (const std::string & word : words)
  {
    const std::string_view text = word;
    const std::size_t      equals = text.find('=');
    const BettiRequest     request =
      ReadRequest(word, equals == std::string::npos ? text : text.substr(equals + 1), dimension);
    std::int64_t label = 0;
    if (equals != std::string::npos && (!ReadNumber(Trim(text.substr(0, equals)), label) || label == 0))
    {
      Refuse(word, "must name their label by a whole number other than 0, which is the background");
    }
    if (label != 0 ? requests.byLabel.emplace(label, request).first->second != request
                   : requests.others.value_or(request) != request)
    {
      Refuse(word, "contradict an earlier request");
    }
    requests.others = label == 0 ? request : requests.others;
  }
  return requests;
}

} // namespace topoflow::detail
