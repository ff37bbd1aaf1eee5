#include "corpus/corpus_links.h"

#include <algorithm>
#include <utility>

namespace weft {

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

absl::StatusOr<CorpusLinks> CorpusLinks::Load(const PartReader& part) {
  CorpusLinks result;
  WEFT_ASSIGN_OR_RETURN(result.links_, part.Get<Link>("links"));
  WEFT_ASSIGN_OR_RETURN(result.starts_, part.Get<uint64_t>("link-starts"));
  const Array<uint64_t>& starts = result.starts_;
  if ((!starts.empty() && starts.back() != result.links_.size()) ||
      !std::is_sorted(starts.begin(), starts.end())) {
    return part.Damaged("link-starts");
  }
  return result;
}

void CorpusLinks::Save(const PartWriter& part) const {
  part.Put("links", links_);
  part.Put("link-starts", starts_);
}

CorpusLinks CorpusLinks::WithSidesSwapped() const {
  std::vector<Link> links(links_.begin(), links_.end());
  for (Link& link : links) std::swap(link.source, link.target);
  CorpusLinks result = *this;
  result.links_ = Array<Link>(std::move(links));
  return result;
}

}  // namespace weft
