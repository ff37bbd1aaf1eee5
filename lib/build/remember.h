#ifndef WEFT_BUILD_REMEMBER_H_
#define WEFT_BUILD_REMEMBER_H_

#include <cstddef>
#include <filesystem>

#include "absl/status/statusor.h"
#include "corpus/parallel_text.h"

namespace weft {

struct RememberReport {
  size_t added = 0;     // Sources that had no correction.
  size_t replaced = 0;  // Sources that had one.
  size_t total = 0;
};

// Adds pairs to a model's corrections, which win over the pairs of its corpus. Of several for one
// source, the last wins. The folder changes as in ReplaceModel(), and calls that overlap take
// turns. `corpus` gets the model's languages.
absl::StatusOr<RememberReport> Remember(const std::filesystem::path& model, CorpusRequest corpus,
                                        int threads);

}  // namespace weft

#endif  // WEFT_BUILD_REMEMBER_H_
