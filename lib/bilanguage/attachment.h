#ifndef WEFT_BILANGUAGE_ATTACHMENT_H_
#define WEFT_BILANGUAGE_ATTACHMENT_H_

#include <cstdint>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/types/span.h"
#include "base/storage/array.h"
#include "base/storage/key_index.h"
#include "base/storage/part.h"
#include "corpus/corpus.h"
#include "corpus/corpus_links.h"
#include "text/alignment.h"

namespace weft {

// Gives each target word to exactly one source word, whose words are then side by side. A word with
// several links goes to the one that predicts it best, and so does a word with none, among the
// owners of its linked neighbours: a Spanish preposition joins the word after it and a Japanese
// particle the word before, without either being told. Immutable and thread-safe.
class Attachment {
 public:
  static Attachment Train(const ParallelCorpus& corpus, const CorpusLinks& links, int threads = 1);

  static absl::StatusOr<Attachment> Load(const PartReader& part);
  void Save(const PartWriter& part) const;

  // A source position for each target word. Empty if the source is.
  std::vector<int32_t> Owners(WordSpan source, WordSpan target, absl::Span<const Link> links) const;

 private:
  struct Share;

  // Estimates the chance that `source` brings `target` with it.
  float Affinity(WordId source, WordId target) const;

  // The owners of linked words, and -1 for the rest.
  std::vector<int32_t> LinkedOwners(WordSpan source, WordSpan target,
                                    absl::Span<const Link> links) const;

  // Where others' words split those of an owner, it keeps one run and the rest become unlinked.
  void KeepBestRuns(WordSpan source, WordSpan target, std::vector<int32_t>& owners) const;

  // How many of the unlinked words `gap` go to `before`; the rest go to `after`.
  size_t Split(WordId before, WordSpan gap, WordId after) const;

  void Reestimate(const ParallelCorpus& corpus, const CorpusLinks& links, int threads);
  std::vector<Share> Shares(WordSpan source, WordSpan target, absl::Span<const Link> links) const;

  Array<float> source_counts_;
  Array<float> target_shares_;
  KeyIndex joint_index_;
  Array<float> joint_counts_;  // Less one, so that a pair is no evidence for itself.
};

}  // namespace weft

#endif  // WEFT_BILANGUAGE_ATTACHMENT_H_
