#ifndef WEFT_ENGINES_CRF_CRF_MODEL_H_
#define WEFT_ENGINES_CRF_CRF_MODEL_H_

#include <optional>
#include <vector>

#include "absl/status/statusor.h"
#include "base/parallel/checkpoints.h"
#include "base/parallel/communicator.h"
#include "base/storage/part.h"
#include "classes/class_map.h"
#include "corpus/corpus.h"
#include "corpus/corpus_links.h"
#include "engines/crf/crf_settings.h"
#include "engines/crf/hidden_crf.h"
#include "engines/crf/word_crf.h"
#include "text/alignment.h"

namespace weft {

// Source words to target classes, then classes to words.
struct CrfTandem {
  HiddenCrf hidden;
  WordCrf words;
};

// What the CRFs learn from.
struct CrfCorpus {
  const ParallelCorpus& training;
  CorpusLinks links;
  const ClassMap& source_classes;
  const ClassMap& target_classes;
  // Training stops when these pairs, in the ids of `training`, no longer become more likely.
  const Sentences& held_out_source;
  const Sentences& held_out_target;
  CorpusLinks held_out_links;
};

// All the CRFs of a translation model. Immutable, mappable and thread-safe.
class CrfModel {
 public:
  // Several ranks need `checkpoints` in a folder that they share.
  static absl::StatusOr<CrfModel> Train(const CrfCorpus& corpus, const CrfSettings& settings,
                                        uint64_t seed, const Communicator& comm = {},
                                        const Checkpoints& checkpoints = {});

  // With the classes that it was trained on.
  static absl::StatusOr<CrfModel> Load(const PartReader& part, const ClassMap& source_classes,
                                       const ClassMap& target_classes);
  void Save(const PartWriter& part) const;

  // Reads the source as written.
  const CrfTandem& monotone() const { return *monotone_; }

  // Reads it in the order of its translation. Null if it was not trained.
  const CrfTandem* reordered() const { return reordered_ ? &*reordered_ : nullptr; }

  // From target words to source classes, reordered. Null if it was not trained.
  const HiddenCrf* reverse() const { return reverse_ ? &*reverse_ : nullptr; }

  const ClassMap& source_classes() const { return source_classes_; }
  const ClassMap& target_classes() const { return monotone_->words.classes; }

 private:
  CrfModel() = default;

  ClassMap source_classes_;
  std::optional<CrfTandem> monotone_;
  std::optional<CrfTandem> reordered_;
  std::optional<HiddenCrf> reverse_;
};

// The same links from the target's side.
Links SwapSides(Links links);

}  // namespace weft

#endif  // WEFT_ENGINES_CRF_CRF_MODEL_H_
