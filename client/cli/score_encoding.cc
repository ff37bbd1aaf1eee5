#include "client/cli/score_encoding.h"

#include <google/protobuf/unknown_field_set.h>

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <utility>

#include "weft/v1/weft.pb.h"

namespace weft {
namespace {

constexpr uint32_t kNumberWireType = 0;
constexpr uint32_t kBytesWireType = 2;
constexpr size_t kLongestField = 6;  // A tag and a 32-bit number.

// The field's number is below 16.
char* PutField(uint32_t field, uint32_t type, uint32_t value, char* at) {
  *at++ = static_cast<char>(field << 3 | type);
  for (; value >= 0x80; value >>= 7) *at++ = static_cast<char>(value | 0x80);
  *at++ = static_cast<char>(value);
  return at;
}

char* PutText(uint32_t field, absl::string_view text, char* at) {
  return std::copy(text.begin(), text.end(), PutField(field, kBytesWireType, text.size(), at));
}

// A link or a segment is short enough for its length to take one byte.
template <typename... Numbers>
char* PutPositions(uint32_t field, char* at, Numbers... numbers) {
  char* const content = at = PutField(field, kBytesWireType, 0, at);
  ((at = PutField(numbers.first, kNumberWireType, numbers.second, at)), ...);
  content[-1] = static_cast<char>(at - content);
  return at;
}

char* PutAlignment(const NBestEntry& entry, char* at) {
  for (const Link link : entry.links) {
    at = PutPositions(v1::Hypothesis::kLinksFieldNumber, at,
                      std::pair(v1::Link::kSourceFieldNumber, link.source),
                      std::pair(v1::Link::kTargetFieldNumber, link.target));
  }
  if (!entry.links.empty()) return at;
  for (const Segment& s : entry.segmentation) {
    at = PutPositions(v1::Hypothesis::kSegmentationFieldNumber, at,
                      std::pair(v1::Segment::kSourceBeginFieldNumber, s.source_begin),
                      std::pair(v1::Segment::kSourceEndFieldNumber, s.source_end),
                      std::pair(v1::Segment::kTargetBeginFieldNumber, s.target_begin),
                      std::pair(v1::Segment::kTargetEndFieldNumber, s.target_end));
  }
  return at;
}

}  // namespace

char* ListEncoder::Room(size_t bytes) {
  if (buffer_.size() < size_ + bytes) buffer_.resize(2 * (size_ + bytes));
  return buffer_.data() + size_;
}

void ListEncoder::SetSource(absl::string_view source) {
  char* const at = Room(kLongestField + source.size());
  size_ += PutText(v1::NBestList::kSourceFieldNumber, source, at) - at;
}

void ListEncoder::AddHypothesis(const NBestEntry& entry, bool aligned) {
  const size_t fields = 2 + 5 * entry.segmentation.size() + 3 * entry.links.size();
  char* const begin = Room(entry.target.text.size() + fields * kLongestField);
  // Its length comes first, but is known last.
  char* const content = begin + kLongestField;
  char* end = PutText(v1::Hypothesis::kTextFieldNumber, entry.target.text, content);
  if (aligned) end = PutAlignment(entry, end);
  const size_t length = end - content;
  char* const at = PutField(v1::NBestList::kHypothesesFieldNumber, kBytesWireType, length, begin);
  std::memmove(at, content, length);
  size_ += at - begin + length;
}

void ListEncoder::MoveTo(v1::ScoreNBestRequest& request) {
  if (size_ == 0) return;
  v1::ScoreNBestRequest::GetReflection()
      ->MutableUnknownFields(&request)
      ->AddLengthDelimited(v1::ScoreNBestRequest::kListsFieldNumber)
      ->assign(buffer_, 0, std::exchange(size_, 0));
}

}  // namespace weft
