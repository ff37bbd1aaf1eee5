#ifndef WEFT_CORPUS_CORPUS_LINKS_H_
#define WEFT_CORPUS_CORPUS_LINKS_H_

#include <cstdint>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/types/span.h"
#include "base/storage/array.h"
#include "base/storage/part.h"
#include "text/alignment.h"

namespace weft {

// The links of each pair of a corpus, stored end to end. Immutable, thread-safe and cheap to copy.
class CorpusLinks {
 public:
  class Builder {
   public:
    // Sorts the next pair's links, and drops repeats.
    void Add(absl::Span<const Link> links);
    CorpusLinks Build() &&;

   private:
    std::vector<Link> links_;
    std::vector<uint64_t> starts_ = {0};
  };

  CorpusLinks() = default;
  CorpusLinks(const std::vector<Links>& pairs);  // NOLINT(google-explicit-constructor)

  // Unpacks the pairs that were saved. It may stop after `count` of them.
  static absl::StatusOr<CorpusLinks> Load(const PartReader& part, size_t count = SIZE_MAX);
  // In about two bytes a link.
  void Save(const PartWriter& part) const;

  absl::Span<const Link> operator[](size_t pair) const {
    return links_.Slice(starts_[pair], starts_[pair + 1]);
  }
  size_t size() const { return starts_.empty() ? 0 : starts_.size() - 1; }
  bool empty() const { return size() == 0; }

  // The links from target to source, each pair's in the order that they have here.
  CorpusLinks WithSidesSwapped() const;

 private:
  Array<Link> links_;
  Array<uint64_t> starts_;
};

}  // namespace weft

#endif  // WEFT_CORPUS_CORPUS_LINKS_H_
