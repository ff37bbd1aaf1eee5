#ifndef WEFT_BUILD_ADD_CHECKER_H_
#define WEFT_BUILD_ADD_CHECKER_H_

#include <cstddef>
#include <filesystem>

#include "absl/status/statusor.h"
#include "corpus/parallel_text.h"

namespace weft {

struct AddedChecker {
  size_t training_pairs = 0;
  size_t dev_pairs = 0;
};

// Gives a saved model the parts "profiles" and "checker", and leaves its others as they are. With
// an empty `training`, it learns from the pairs that the model keeps. `dev` may be empty too.
absl::StatusOr<AddedChecker> AddChecker(const std::filesystem::path& model, CorpusRequest training,
                                        CorpusRequest dev, int threads);

}  // namespace weft

#endif  // WEFT_BUILD_ADD_CHECKER_H_
