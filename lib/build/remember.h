// Adding pairs to a saved model's memory, and removing them. Each call is one ModelEdit, and a
// `corpus` is read in the model's languages.

#ifndef WEFT_BUILD_REMEMBER_H_
#define WEFT_BUILD_REMEMBER_H_

#include <cstddef>
#include <filesystem>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "corpus/parallel_text.h"

namespace weft {

struct RememberOptions {
  bool check_language = true;
  bool check_step = true;
  int threads = 1;
};

struct RememberReport {
  size_t added = 0;     // Sources that had no correction.
  size_t replaced = 0;  // Sources that had one.
  size_t total = 0;
};

// Adds pairs to a model's corrections, which win over the pairs of its corpus. Of several for one
// source, the last wins. Pairs that are out of step or break placeholders are named and left out.
absl::StatusOr<RememberReport> Remember(const std::filesystem::path& model,
                                        const CorpusRequest& corpus,
                                        const RememberOptions& options);

struct ForgetReport {
  size_t corrections = 0;
  size_t corpus_pairs = 0;
};

// Removes the pairs of `corpus`, and every pair that has one of `sources`, from a model's
// corrections and memory. The manifest keeps their hashes, so that later builds leave them out.
absl::StatusOr<ForgetReport> Forget(const std::filesystem::path& model, const CorpusRequest& corpus,
                                    const std::vector<std::string>& sources);

}  // namespace weft

#endif  // WEFT_BUILD_REMEMBER_H_
