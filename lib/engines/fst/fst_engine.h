#ifndef WEFT_ENGINES_FST_FST_ENGINE_H_
#define WEFT_ENGINES_FST_FST_ENGINE_H_

#include <string>
#include <utility>
#include <vector>

#include "decode/engine.h"
#include "decode/lattice/lattice_text.h"
#include "engines/fst/fst_model.h"
#include "lm/word_lm.h"

namespace weft {

class PairOptions;

// Translates by composition with an n-gram transducer over source:target pairs, and shortest path
// (Bangalore, Haffner and Kanthak, sections 3.2 and 4).
class FstEngine final : public Engine {
 public:
  // `tokenize` is for the words of source lattices.
  FstEngine(FstModel model, Vocabulary source_words, Vocabulary target_words, WordLm lm,
            WordTokenizer tokenize)
      : model_(std::move(model)),
        source_words_(std::move(source_words)),
        target_words_(std::move(target_words)),
        lm_(std::move(lm)),
        tokenize_(std::move(tokenize)) {}

  const FstModel& model() const { return model_; }

  Capabilities capabilities() const override {
    return {Capability::kGivesLattice, Capability::kTakesLattice};
  }
  absl::Status Check(const SearchSettings& settings) const override;
  Weights DefaultWeights() const override;

  absl::StatusOr<std::vector<Hypothesis>> Translate(const Sentence& source,
                                                    const SearchOptions& options) const override;

  // With Reordering::kOutput, the lattice before the output is permuted.
  absl::StatusOr<std::string> Lattice(const Sentence& source,
                                      const SearchOptions& options) const override;

  // Without reordering every source path is searched; with it, those that do best without.
  absl::StatusOr<std::vector<Path>> TranslateLattice(absl::string_view lattice,
                                                     const SearchOptions& options) const override;

 private:
  PairOptions OptionsFor(const SourceLattice& source, const SearchOptions& options) const;

  absl::StatusOr<WordLattice> Search(const PairOptions& pairs, const SearchOptions& options) const;

  // The best paths of one search, in source order unless that is Reordering::kSource.
  absl::StatusOr<std::vector<Path>> Decode(const SourceLattice& source,
                                           const SearchOptions& options) const;

  Path ReadPath(const PairOptions& pairs, const LatticePath& path, Reordering reordering) const;

  // Translates each source again with reordering, and merges the lists.
  absl::StatusOr<std::vector<Path>> Reorder(absl::Span<const Path> paths,
                                            const SearchOptions& options) const;

  Reordering ReorderingOf(const SearchOptions& options) const {
    return options.reordering.value_or(model_.setting.reordering);
  }

  const FstModel model_;
  const Vocabulary source_words_;
  const Vocabulary target_words_;
  const WordLm lm_;
  const WordTokenizer tokenize_;
};

}  // namespace weft

#endif  // WEFT_ENGINES_FST_FST_ENGINE_H_
