#include "client/cli/score_encoding.h"

#include <google/protobuf/io/coded_stream.h>
#include <google/protobuf/unknown_field_set.h>

#include <algorithm>
#include <cstdint>
#include <initializer_list>
#include <string>
#include <utility>

#include "weft/v1/weft.pb.h"

namespace weft {

void AddEncodedHypothesis(const NBestEntry& entry, v1::NBestList& list) {
  using Stream = google::protobuf::io::CodedOutputStream;
  constexpr uint32_t kNumber = 0;  // The wire types.
  constexpr uint32_t kBytes = 2;
  constexpr size_t kLongestField = 7;  // A tag and a 32-bit number.

  thread_local std::string buffer;
  const size_t fields = 1 + 5 * entry.segmentation.size() + 3 * entry.links.size();
  buffer.resize(std::max(buffer.size(), entry.target.text.size() + fields * kLongestField));
  auto* const begin = reinterpret_cast<uint8_t*>(buffer.data());
  uint8_t* at = begin;
  const auto put = [&](uint32_t field, uint32_t type, uint32_t value) {
    at = Stream::WriteVarint32ToArray(value, Stream::WriteTagToArray(field << 3 | type, at));
  };
  // A link or a segment is short enough for its length to take one byte.
  const auto put_message = [&](uint32_t field,
                               std::initializer_list<std::pair<int, int32_t>> numbers) {
    put(field, kBytes, 0);
    uint8_t* const content = at;
    for (const auto& [number, value] : numbers) put(number, kNumber, value);
    content[-1] = static_cast<uint8_t>(at - content);
  };

  put(v1::Hypothesis::kTextFieldNumber, kBytes, entry.target.text.size());
  at = Stream::WriteStringToArray(entry.target.text, at);
  for (const Segment& s : entry.segmentation) {
    put_message(v1::Hypothesis::kSegmentationFieldNumber,
                {{v1::Segment::kSourceBeginFieldNumber, s.source_begin},
                 {v1::Segment::kSourceEndFieldNumber, s.source_end},
                 {v1::Segment::kTargetBeginFieldNumber, s.target_begin},
                 {v1::Segment::kTargetEndFieldNumber, s.target_end}});
  }
  for (const Link link : entry.links) {
    put_message(v1::Hypothesis::kLinksFieldNumber, {{v1::Link::kSourceFieldNumber, link.source},
                                                    {v1::Link::kTargetFieldNumber, link.target}});
  }
  v1::NBestList::GetReflection()
      ->MutableUnknownFields(&list)
      ->AddLengthDelimited(v1::NBestList::kHypothesesFieldNumber)
      ->assign(buffer, 0, at - begin);
}

}  // namespace weft
