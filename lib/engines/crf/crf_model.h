// Translation by CRFs over word classes (Lehnen, Peter, Wuebker, Peitz and Ney 2013, "(Hidden)
// Conditional Random Fields Using Intermediate Classes for Statistical Machine Translation").
//
// A CRF over a whole target vocabulary is too slow to normalise, so two work in tandem. The hidden
// CRF gives the target's word classes from the source. Its alignment is a hidden variable: at each
// source word the last class continues, or one new class begins, or two do. The word CRF then
// chooses a word within each class, given the source word at which that class begins.
//
// Both read the source monotonically. A second tandem reads it in the order of its translation, and
// a third hidden CRF goes from target to source.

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
#include "engines/crf/crf_options.h"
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
  static absl::StatusOr<CrfModel> Train(const CrfCorpus& corpus, const CrfOptions& settings,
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
