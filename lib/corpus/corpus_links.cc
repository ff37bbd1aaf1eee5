#include "corpus/corpus_links.h"

#include <algorithm>
#include <utility>

#include "base/storage/varint.h"

namespace weft {
namespace {

// Lets a link be read from any byte before it.
constexpr size_t kLinkPadding = size_t{2} * kLongestVarint;

}  // namespace

void CorpusLinks::Builder::Add(absl::Span<const Link> links) {
  const auto first = links_.insert(links_.end(), links.begin(), links.end());
  std::sort(first, links_.end());
  links_.erase(std::unique(first, links_.end()), links_.end());
  starts_.push_back(links_.size());
}

CorpusLinks CorpusLinks::Builder::Build() && {
  CorpusLinks result;
  result.links_ = Array<Link>(std::move(links_));
  result.starts_ = Array<uint64_t>(std::move(starts_));
  return result;
}

CorpusLinks::CorpusLinks(const std::vector<Links>& pairs) {
  Builder builder;
  for (const Links& links : pairs) builder.Add(links);
  *this = std::move(builder).Build();
}

absl::StatusOr<CorpusLinks> CorpusLinks::Load(const PartReader& part, size_t count) {
  WEFT_ASSIGN_OR_RETURN(const Array<uint8_t> bytes, part.Get<uint8_t>("packed-links"));
  if (bytes.size() < kLinkPadding) return part.Damaged("packed-links");
  const uint8_t* at = bytes.begin();
  const uint8_t* end = bytes.end() - kLinkPadding;
  Builder builder;
  for (Links links; at < end && count > 0; --count, links.clear()) {
    for (uint64_t left = ReadVarint(at); left > 0; --left) {
      if (at >= end) return part.Damaged("packed-links");
      const auto source = static_cast<int32_t>(ReadVarint(at) % INT32_MAX);
      links.push_back({source, static_cast<int32_t>(ReadVarint(at) % INT32_MAX)});
    }
    builder.Add(links);
  }
  return std::move(builder).Build();
}

void CorpusLinks::Save(const PartWriter& part) const {
  std::vector<uint8_t> bytes;
  for (size_t pair = 0; pair < size(); ++pair) {
    AppendVarint((*this)[pair].size(), bytes);
    for (const Link link : (*this)[pair]) {
      AppendVarint(link.source, bytes);
      AppendVarint(link.target, bytes);
    }
  }
  bytes.resize(bytes.size() + kLinkPadding);
  part.Put("packed-links", bytes);
}

CorpusLinks CorpusLinks::WithSidesSwapped() const {
  std::vector<Link> links(links_.begin(), links_.end());
  for (Link& link : links) std::swap(link.source, link.target);
  CorpusLinks result = *this;
  result.links_ = Array<Link>(std::move(links));
  return result;
}

}  // namespace weft
