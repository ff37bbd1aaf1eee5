#include "server/request_links.h"

#include "weft/v1/weft.pb.h"

namespace weft {
namespace {

constexpr uint32_t NumberTag(uint32_t field) { return field << 3; }
constexpr uint32_t BytesTag(uint32_t field) { return field << 3 | 2; }

// Removes a number of up to 28 bits.
inline bool TakeNumber(absl::string_view& bytes, uint32_t& number) {
  number = 0;
  for (int shift = 0; shift < 28 && !bytes.empty(); shift += 7) {
    const auto byte = static_cast<uint8_t>(bytes.front());
    bytes.remove_prefix(1);
    number |= (byte & 0x7FU) << shift;
    if (byte < 0x80) return true;
  }
  return false;
}

// Removes a field that has a length, as all do down to a hypothesis'.
inline bool TakeField(absl::string_view& bytes, uint32_t& tag, absl::string_view& content) {
  uint32_t size = 0;
  if (!TakeNumber(bytes, tag) || tag != BytesTag(tag >> 3) || !TakeNumber(bytes, size) ||
      size > bytes.size()) {
    return false;
  }
  content = {bytes.data(), size};
  bytes.remove_prefix(size);
  return true;
}

// Writes a number in exactly `size` bytes, which must be enough.
void OverwriteNumber(size_t number, char* at, size_t size) {
  for (; size > 1; --size, number >>= 7) *at++ = static_cast<char>(number | 0x80);
  *at = static_cast<char>(number);
}

}  // namespace

inline bool RequestLinks::AddLink(absl::string_view message) {
  Link& link = links_.emplace_back();
  for (uint32_t tag = 0, number = 0; !message.empty();) {
    if (!TakeNumber(message, tag) || !TakeNumber(message, number)) return false;
    const bool is_source = tag == NumberTag(v1::Link::kSourceFieldNumber);
    if (!is_source && tag != NumberTag(v1::Link::kTargetFieldNumber)) return false;
    (is_source ? link.source : link.target) = static_cast<int32_t>(number);
  }
  return true;
}

template <RequestLinks::Level kLevel>
bool RequestLinks::Copy(absl::string_view message, std::string& rest) {
  constexpr uint32_t kInner[] = {v1::ScoreNBestRequest::kListsFieldNumber,
                                 v1::NBestList::kHypothesesFieldNumber,
                                 v1::Hypothesis::kLinksFieldNumber};
  if (kLevel == kList) first_hypotheses_.push_back(starts_.size());
  if (kLevel == kHypothesis) starts_.push_back(links_.size());
  while (!message.empty()) {
    const char* const field = message.data();
    uint32_t tag = 0;
    absl::string_view content;
    if (!TakeField(message, tag, content)) return false;
    if (tag != BytesTag(kInner[kLevel])) {
      rest.append(field, message.data() - field);
    } else if constexpr (kLevel == kHypothesis) {
      if (!AddLink(content)) return false;
    } else {
      // The message can only shrink, so its new length fits where the old one was.
      if (static_cast<uint8_t>(*field) != tag) return false;
      const size_t length_bytes = content.data() - field - 1;
      const size_t begin = rest.append(field, 1 + length_bytes).size();
      if (!Copy<static_cast<Level>(kLevel + 1)>(content, rest)) return false;
      OverwriteNumber(rest.size() - begin, &rest[begin - length_bytes], length_bytes);
    }
  }
  return true;
}

std::optional<RequestLinks> RequestLinks::Take(absl::string_view request, std::string& rest) {
  constexpr size_t kUsualLinkBytes = 6;
  RequestLinks links;
  links.links_.reserve(request.size() / kUsualLinkBytes);
  rest.clear();
  rest.reserve(request.size());
  if (!links.Copy<kRequest>(request, rest)) return std::nullopt;
  links.starts_.push_back(links.links_.size());
  return links;
}

}  // namespace weft
